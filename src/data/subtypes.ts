import { ANY_TYPE } from '../schema/built-in-types.js';
import {
  type ComplexType,
  derivationSteps,
  type ElementDeclaration,
  labelOf,
  type SchemaType,
} from '../schema/model.js';
import type { SchemaSet } from '../schema/schema-set.js';
import { Mismatch } from '../schema/values/primitive.js';
import { listOf } from '../support/wording.js';
import { notASubtype } from './mismatch.js';

/** Throws unless `type` may stand in for the element's declared type. */
export function checkSubtype(type: SchemaType, element: ElementDeclaration, validate: boolean): void {
  const declared = element.type;
  const steps = derivationSteps(type, declared);
  if (!steps) throw notASubtype(labelOf(type), declared);
  const blocked = [...element.blocked, ...(declared.kind === 'complex' ? declared.blocked : [])];
  const step = validate ? steps.find((method) => blocked.includes(method)) : undefined;
  if (step) throw notASubtype(labelOf(type), declared, `derives by ${step}, and the schema blocks that here`);
}

/** Where this is declared, a simple value needs a box to keep its type in. */
export function takesAnyValue(declared: SchemaType): boolean {
  return declared === ANY_TYPE || (declared.base === ANY_TYPE && declared.kind === 'simple');
}

export function concreteSubtypes(type: ComplexType, schemas: SchemaSet): ComplexType[] {
  return schemas.subtypesOf(type).filter((subtype) => !subtype.abstract);
}

/** @param marker How a subtype is named: `xsi:type` in a document, `$type` in an object. */
export function abstractType(type: ComplexType, schemas: SchemaSet, marker: string): Mismatch {
  const names = concreteSubtypes(type, schemas).map(labelOf);
  const expected = `${marker} with a subtype of ${labelOf(type)}${names.length > 0 ? ` (${listOf(names)})` : ''}`;
  return new Mismatch(expected, `the abstract type ${labelOf(type)}`);
}
