import { planArray } from '../../data/plan/arrays.js';
import type { ArrayPlan } from '../../data/plan/plans.js';
import { ANY_SIMPLE_TYPE, defineSequence } from '../../schema/built-in-types.js';
import type { ComplexType, ElementDeclaration, SchemaType, SimpleType } from '../../schema/model.js';
import type { SchemaSet } from '../../schema/schema-set.js';
import { SOAP_ENCODING_NAMESPACE } from '../../xml/names.js';

/** An element's type. SOAP encoding's `string` and the like are their simple types. */
export function typeOf({ type }: ElementDeclaration): SchemaType {
  return (type.kind === 'complex' && type.namespace === SOAP_ENCODING_NAMESPACE && type.simpleContent) || type;
}

/** On the wire, a simple type is a complex one with simple content and no attributes. */
export function asComplex(type: SchemaType): ComplexType {
  return type.kind === 'complex' ? type : { ...defineSequence('', '', []), particle: undefined, simpleContent: type };
}

/** The type of the text that it may hold. */
export function textOf(type: SchemaType): SimpleType | undefined {
  return type.kind === 'simple' ? type : (type.simpleContent ?? (type.mixed ? ANY_SIMPLE_TYPE : undefined));
}

export function encodedArrayOf(type: SchemaType, schemas: SchemaSet): ArrayPlan | undefined {
  const plan = type.kind === 'complex' ? planArray(type, schemas) : undefined;
  return plan?.encoded ? plan : undefined;
}
