import type { CodecSettings } from '../../data/codec-settings.js';
import { fromEntries } from '../../data/keyed-values.js';
import { annotationsOf, type DataObject, isInheritedKey, newDataObject } from '../../data/object/data-object.js';
import { stepTo } from '../../data/object/entries.js';
import { recordOrder, type Slot } from '../../data/object/order.js';
import { bracedKey, NIL_KEY, TYPE_KEY, VALUE_KEY } from '../../data/plan/layout.js';
import type { ComplexPlan } from '../../data/plan/plans.js';
import { takesAnyValue } from '../../data/subtypes.js';
import type { SchemaType, SimpleType } from '../../schema/model.js';
import { isSwaRef } from '../../schema/values/attachment-ref.js';
import { BASE64 } from '../../schema/values/binary.js';
import { detachedFormatting } from '../../schema/values/codec.js';
import { Mismatch, within } from '../../schema/values/primitive.js';
import { literalContext } from '../../schema/values/restricted.js';
import { simpleCodec } from '../../schema/values/simple-codec.js';
import { cached, type Fields, getOwn, isRecord, setOwn } from '../../support/objects.js';
import { describeValue } from '../../support/wording.js';
import { DOCUMENT_SCOPE } from '../../xml/scope.js';
import { memberType, planOfJson } from './members.js';

function readSimple(json: unknown, type: SimpleType, { model, limits }: CodecSettings): unknown {
  const codec = simpleCodec(type);
  if (json === '' && !codec.mayBeEmpty) return null;
  const attached = json !== '' && isSwaRef(type) && BASE64.accept(json);
  if (attached) return attached;
  const namespaces: string[] = [];
  const qualify = (namespace: string, name: string): string =>
    namespace === '' ? name : `p${namespaces.push(namespace) - 1}:${name}`;
  const text = codec.format(json, { ...detachedFormatting({ validate: false }), qualify });
  return codec.parse(text, {
    ...literalContext({ text, scope: DOCUMENT_SCOPE }, { validate: false, integersAsNumbers: model.integersAsNumbers }),
    limits,
    resolvePrefix: (prefix) => (prefix === '' ? '' : namespaces[Number(prefix.slice(1))]),
  });
}

function readMember(held: unknown, key: string, plan: ComplexPlan, object: Fields, settings: CodecSettings): unknown {
  const type = memberType(plan, key);
  const property = plan.layout.byKey.get(key);
  const step = (item: unknown, index?: number): unknown => {
    try {
      return readLeniently(item, type, settings, object);
    } catch (error) {
      throw within(error, stepTo(key, index));
    }
  };
  if (property?.kind === 'element' && property.many) return held === null ? [] : [held].flat().map(step);
  return !property && plan.layout.openMany && Array.isArray(held) && !key.startsWith('@') ? held.map(step) : step(held);
}

/** The slots with the values that they hold, by which the order follows later edits. */
function slotsOf(object: Fields, slots: readonly Slot[]): Slot[] {
  const values = new Map<string, Iterator<unknown>>();
  return slots.map(({ key }) => ({
    key,
    value: cached(values, key, () => [getOwn(object, key)].flat().values()).next().value,
  }));
}

/** Its keys come in the order that the XML reader gives them: `$type` first, and empty arrays last. */
function readObject(
  json: Fields,
  plan: ComplexPlan,
  declared: SchemaType,
  settings: CodecSettings,
  container: Fields | undefined,
): DataObject {
  const object = newDataObject(plan, container);
  const label = settings.model.typeLabel(plan.type);
  if (plan.type !== declared) object[TYPE_KEY] = label;
  for (const [key, held] of Object.entries(json)) {
    if (key === TYPE_KEY && (plan.type !== declared || held === label)) continue;
    // An unknown key must not hide a method.
    const isInTheWay = isInheritedKey(key) && !memberType(plan, key);
    const ownKey = isInTheWay ? bracedKey({ namespace: '', name: key }) : key;
    setOwn(object, ownKey, readMember(held, key, plan, object, settings));
  }
  if (json[NIL_KEY] !== true)
    for (const { key } of plan.arrays) if (!Object.hasOwn(object, key)) setOwn(object, key, []);
  const order = annotationsOf(json)?.order;
  if (order) recordOrder(object, { slots: slotsOf(object, order.slots), deliberate: false });
  return object;
}

/** The value of a type, from JSON with no long numbers left. Missing keys and facets are forgiven, and unknown keys stay. */
export function readLeniently(
  json: unknown,
  type: SchemaType | undefined,
  settings: CodecSettings,
  container?: Fields,
): unknown {
  if (json === null || !type) return json;
  const { model } = settings;
  const declared = model.typePlan(type);
  const plan = isRecord(json) && planOfJson(json, type, model);
  if (plan) return readObject(json, plan, type, settings, container);
  if (declared.kind === 'simple') return readSimple(json, declared.type, settings);
  if (declared.kind === 'array') {
    if (!Array.isArray(json)) throw new Mismatch('an array', describeValue(json));
    const readItem = (item: unknown, level: number): unknown =>
      level < declared.dimensions && Array.isArray(item)
        ? item.map((inner) => readItem(inner, level + 1))
        : readLeniently(item, declared.item.type, settings, container);
    const items = readItem(json, 0) as unknown[];
    return declared.entries ? fromEntries(items, declared.entries) : items;
  }
  if (takesAnyValue(type))
    return Array.isArray(json) ? json.map((item) => readLeniently(item, type, settings, container)) : json;
  // Text with attributes may be given as the text alone.
  if (declared.content) return readObject({ [VALUE_KEY]: json }, declared, type, settings, container);
  throw new Mismatch('an object', describeValue(json));
}
