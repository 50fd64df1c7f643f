import { ANY_TYPE, builtInType } from '../../schema/built-in-types.js';
import { derivationSteps, labelOf, type SchemaType } from '../../schema/model.js';
import { Mismatch, within } from '../../schema/values/primitive.js';
import { isCdata } from '../../support/cdata.js';
import { type Fields, isRecord } from '../../support/objects.js';
import { isBytes, isDate } from '../../support/realm.js';
import { describeValue, quote, suggest } from '../../support/wording.js';
import { SOAP_ENCODING_NAMESPACE } from '../../xml/names.js';
import { notASubtype } from '../mismatch.js';
import type { DataModel } from '../model.js';
import { planOf } from '../object/data-object.js';
import { TYPE_KEY } from '../plan/layout.js';
import type { ElementPlan, TypePlan } from '../plan/plans.js';
import { checkSubtype, concreteSubtypes, takesAnyValue } from '../subtypes.js';
import { structuralFamily, typeByShape, typeOfWiderObject } from './by-shape.js';
import type { Output } from './output.js';

/** The built-in type that a simple value has where no schema says. */
export function builtInFor(value: unknown): string | undefined {
  if (isCdata(value)) return 'string';
  if (typeof value === 'string' || typeof value === 'boolean') return typeof value;
  if (typeof value === 'number') return Object.is(value, value | 0) ? 'int' : 'double';
  if (typeof value === 'bigint') return BigInt.asIntN(64, value) === value ? 'long' : 'integer';
  if (isDate(value)) return 'dateTime';
  return isBytes(value) ? 'base64Binary' : undefined;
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

function typeOfObject({ model, dropping }: Output, declared: TypePlan, object: Fields): SchemaType | undefined {
  const label = object[TYPE_KEY];
  const labelled = label === undefined ? undefined : labelledType(model, label, declared.type);
  const family = declared.kind === 'complex' ? structuralFamily(declared) : null;
  if (!family || declared.kind !== 'complex') return labelled ?? ownType(model, object, declared.type);
  if (family.length === 1) return family[0];
  // A value may pass from one TypeScript type to any other that it fits, so a mark counts only within the family.
  const mark = labelled ?? planOf(object)?.type;
  const marked = mark && family.find(({ name, namespace }) => name === mark.name && namespace === mark.namespace);
  if (marked && (labelled || marked !== declared.type)) return marked;
  return (dropping ? typeOfWiderObject : typeByShape)(declared, family, object);
}

/** Whether its `$type` is the caller's own word. A data object of a subtype has one from birth. */
export function statesItsType(object: Fields): boolean {
  if (object[TYPE_KEY] === undefined) return false;
  const base = planOf(object)?.type.base;
  return base?.kind !== 'complex' || base === ANY_TYPE;
}

/** The plan by which `value` is written under `element`. Where it is not the declared one, it needs an `xsi:type`. */
export function choosePlan(output: Output, element: ElementPlan, value: unknown): TypePlan {
  const { model } = output;
  const declared = element.type;
  if (declared.kind === 'array' && declared.entries) return declared;
  if (isRecord(value) && !(declared.type === ANY_TYPE && isCdata(value))) {
    const type = typeOfObject(output, declared, value);
    if (!type || (type === declared.type && type.kind === 'complex')) return declared;
    checkSubtype(type, element.declaration, output.validate);
    if (type.kind === 'complex') return model.typePlan(type);
    return takesAnyValue(declared.type) || declared.kind === 'simple' ? model.boxPlan(type) : declared;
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
