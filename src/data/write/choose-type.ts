import { ANY_TYPE, builtInType } from '../../schema/built-in-types.js';
import { CASTILE_NAMESPACE, classNameOf, derivationSteps, labelOf, type SchemaType } from '../../schema/model.js';
import { detachedFormatting } from '../../schema/values/codec.js';
import { Mismatch, within } from '../../schema/values/primitive.js';
import { unlessMismatch } from '../../schema/values/restricted.js';
import { type Fields, isRecord } from '../../support/objects.js';
import { describeValue, listOf, quote, suggest } from '../../support/wording.js';
import { SOAP_ENCODING_NAMESPACE } from '../../xml/names.js';
import { notASubtype } from '../mismatch.js';
import type { DataModel } from '../model.js';
import { planOf } from '../object/data-object.js';
import { fieldOf } from '../object/entries.js';
import { TYPE_KEY } from '../plan/layout.js';
import type { ComplexPlan, ElementPlan, TypePlan } from '../plan/plans.js';
import { checkSubtype, concreteSubtypes, takesAnyValue } from '../subtypes.js';
import type { Output } from './output.js';

function builtInFor(value: unknown): string | undefined {
  if (typeof value === 'string' || typeof value === 'boolean') return typeof value;
  if (typeof value === 'number') return Object.is(value, value | 0) ? 'int' : 'double';
  if (typeof value === 'bigint') return BigInt.asIntN(64, value) === value ? 'long' : 'integer';
  if (value instanceof Date) return 'dateTime';
  return value instanceof Uint8Array ? 'base64Binary' : undefined;
}

function labelledType(model: DataModel, label: unknown, declared: SchemaType): SchemaType {
  if (typeof label !== 'string') throw within(new Mismatch('the name of a type', describeValue(label)), TYPE_KEY);
  const [type, another] = model.typesLabelled(label, declared);
  if (type && !another) return type;
  const options = declared.kind === 'complex' ? [declared, ...concreteSubtypes(declared, model.schemas)] : [];
  const labels = options.filter((option) => option.name !== undefined).map((option) => model.typeLabel(option));
  const reason = `${quote(label)} names ${another ? 'several types' : `no subtype of ${labelOf(declared)}`}${suggest(label, labels)}`;
  throw within(new Mismatch(`the name of ${labelOf(declared)} or of a subtype`, quote(label), reason), TYPE_KEY);
}

/** A data object's type, or its namesake where the object comes from another contract. */
function ownType(model: DataModel, object: Fields, declared: SchemaType): SchemaType | undefined {
  const plan = planOf(object);
  if (!plan || plan.type === declared) return plan?.type;
  const { namespace, name } = plan.type;
  const type = name === undefined ? undefined : model.schemas.findType({ namespace, name });
  if (type && derivationSteps(type, declared)) return type;
  if (type && declared.name !== undefined && plan.model.schemas === model.schemas && !derivationSteps(declared, type)) {
    throw notASubtype(labelOf(type), declared);
  }
  if (name !== undefined && !type && declared === ANY_TYPE)
    throw notASubtype(name, declared, 'these schemas do not define');
  return undefined;
}

function fitsShape(plan: ComplexPlan, object: Fields): boolean {
  if (Object.keys(object).some((key) => object[key] !== undefined && !plan.keys.has(key))) return false;
  return plan.layout.elements.every(({ key, min, many, declaration }) => {
    const value = fieldOf(object, plan, key);
    if (value === undefined) return min === 0;
    const member = plan.model.elementPlan(declaration).type;
    if (many || value === null) return many ? Array.isArray(value) : declaration.nillable;
    if (member.kind !== 'simple') return typeof value === 'object';
    return unlessMismatch(() => member.codec.format(value, detachedFormatting(true))) !== undefined;
  });
}

/** TypeScript's types leave no mark on a value, so a schema generated from them lets the value's shape tell its type. */
function typeByShape(declared: ComplexPlan, object: Fields): SchemaType | undefined {
  const { type, model } = declared;
  if (type.source?.attribute('subtypes', CASTILE_NAMESPACE) !== 'by-shape') return undefined;
  const subtypes = concreteSubtypes(type, model.schemas);
  for (let prototype = Object.getPrototypeOf(object); prototype; prototype = Object.getPrototypeOf(prototype)) {
    const named = [type, ...subtypes].find((candidate) => classNameOf(candidate) === prototype.constructor?.name);
    if (named && !(named.abstract && named === type)) return named;
  }
  if (!type.abstract && Object.keys(object).every((key) => object[key] === undefined || declared.keys.has(key)))
    return type;

  const plans = subtypes.map((subtype) => model.typePlan(subtype)).filter((plan) => plan.kind === 'complex');
  const fitting = plans.filter((plan) => fitsShape(plan, object)).map((plan) => plan.type);
  const closest = fitting.filter(
    (candidate) => !fitting.some((other) => other !== candidate && derivationSteps(candidate, other)),
  );
  if (closest.length > 1) {
    const names = listOf(closest.map((candidate) => quote(model.typeLabel(candidate))));
    throw new Mismatch(`${TYPE_KEY}, to tell whether it is ${names}`, 'an object that fits each of them');
  }
  // Where none fits, the one that shares most keys gives the most telling error.
  const shared = (plan: ComplexPlan): number => Object.keys(object).filter((key) => plan.keys.has(key)).length;
  const [best, second] = [...(type.abstract ? [] : [declared]), ...plans].sort((a, b) => shared(b) - shared(a));
  return closest[0] ?? (best && (!second || shared(best) > shared(second)) ? best.type : undefined);
}

function typeOfObject({ model }: Output, declared: TypePlan, object: Fields): SchemaType | undefined {
  const label = object[TYPE_KEY];
  if (label !== undefined) return labelledType(model, label, declared.type);
  return (
    ownType(model, object, declared.type) ?? (declared.kind === 'complex' ? typeByShape(declared, object) : undefined)
  );
}

/** The plan by which `value` is written under `element`. Where it is not the declared one, it needs an `xsi:type`. */
export function choosePlan(output: Output, element: ElementPlan, value: unknown): TypePlan {
  const { model } = output;
  const declared = element.type;
  if (isRecord(value)) {
    const type = typeOfObject(output, declared, value);
    if (!type || type === declared.type) return declared;
    checkSubtype(type, element.declaration, output.validate);
    if (type.kind === 'complex') return model.typePlan(type);
    return takesAnyValue(declared.type) ? model.boxPlan(type) : declared;
  }
  if (declared.type !== ANY_TYPE) return declared;
  const builtIn = builtInFor(value);
  if (builtIn) return model.typePlan(builtInType(builtIn));
  const array =
    output.encoder && Array.isArray(value)
      ? model.schemas.findType({ namespace: SOAP_ENCODING_NAMESPACE, name: 'Array' })
      : undefined;
  return array ? model.typePlan(array) : declared;
}
