import type { CodecSettings } from '../../data/codec-settings.js';
import { fromEntries } from '../../data/keyed-values.js';
import { annotationsOf, type DataObject, isInheritedKey, newDataObject } from '../../data/object/data-object.js';
import { stepTo } from '../../data/object/entries.js';
import { recordOrder, type Slot } from '../../data/object/order.js';
import { bracedKey, NIL_KEY, TYPE_KEY, VALUE_KEY } from '../../data/plan/layout.js';
import type { ComplexPlan } from '../../data/plan/plans.js';
import { reportCounts } from '../../data/read/content-drift.js';
import { checkingContext, parseAndReport, recoverValue } from '../../data/read/odd-values.js';
import { takesAnyValue } from '../../data/subtypes.js';
import { labelOf, type SchemaType, type SimpleType } from '../../schema/model.js';
import { isSwaRef } from '../../schema/values/attachment-ref.js';
import { BASE64 } from '../../schema/values/binary.js';
import { detachedFormatting, type ParseContext, type SimpleCodec } from '../../schema/values/codec.js';
import { NUMBERS } from '../../schema/values/numbers.js';
import { Mismatch, within } from '../../schema/values/primitive.js';
import { unlessMismatch } from '../../schema/values/restricted.js';
import { simpleCodec } from '../../schema/values/simple-codec.js';
import { STRINGS } from '../../schema/values/strings.js';
import { ContractError } from '../../support/errors.js';
import { cached, type Fields, getOwn, isRecord, setOwn } from '../../support/objects.js';
import { describeValue, quote } from '../../support/wording.js';
import { memberType, planOfJson } from './members.js';

type LenientSettings = CodecSettings & { readonly encoded?: boolean | undefined };

/** The text of a JSON value that is of another kind than its type calls for, such as `"7"` for an int. */
function textOf(json: unknown, codec: SimpleCodec): string | undefined {
  if (typeof json === 'string') return json;
  // A fraction has lost its spelling, which for a string is its value.
  const isExact =
    typeof json === 'number' && (Number.isSafeInteger(json) || (!Number.isInteger(json) && !codec.freeText));
  return isExact || typeof json === 'boolean' ? String(json) : undefined;
}

/** For JSON that does not fit its type at all. */
function replaceJson(json: unknown, mismatch: Mismatch, { log }: CodecSettings): unknown {
  if (!log) throw mismatch;
  return log.replace(mismatch, typeof json === 'string' ? json : JSON.stringify(json));
}

function readSimple(json: unknown, type: SimpleType, settings: CodecSettings): unknown {
  const { model, limits, log } = settings;
  const codec = simpleCodec(type);
  if (json === '' && !codec.mayBeEmpty) {
    log?.report('a value', json);
    return null;
  }
  const attached = json !== '' && isSwaRef(type) && BASE64.accept(json);
  if (attached) return attached;
  const namespaces: string[] = [];
  const qualify = (namespace: string, name: string): string =>
    namespace === '' ? name : `p${namespaces.push(namespace) - 1}:${name}`;
  const context: ParseContext = {
    validate: false,
    integersAsNumbers: model.integersAsNumbers,
    limits,
    noteId: () => {},
    resolvePrefix: (prefix) => (prefix === '' ? '' : namespaces[Number(prefix.slice(1))]),
  };
  let text: string;
  try {
    text = codec.format(json, { ...detachedFormatting({ validate: false }), qualify });
  } catch (error) {
    if (!log || !(error instanceof Mismatch)) throw error;
    const loose = textOf(json, codec);
    // A number is no spelling of a date or of bytes, however its digits may read.
    if (loose === undefined || (typeof json !== 'string' && !takesDigits(type)))
      return replaceJson(json, error, settings);
    const value = unlessMismatch(() => codec.parse(loose, context));
    if (value === undefined) return recoverValue(codec, loose, context, log, error);
    log.report(error.expected, loose);
    return value;
  }
  return log?.isHeard
    ? parseAndReport(codec, text, context, checkingContext(context), log)
    : codec.parse(text, context);
}

function takesDigits({ variety }: SimpleType): boolean {
  return (
    variety.kind === 'atomic' &&
    (variety.builtIn in NUMBERS || variety.builtIn in STRINGS || variety.builtIn === 'gYear')
  );
}

/** The type under a key. Undefined for a key that the type does not know, and where the contract fails to define it. */
function usableMemberType(plan: ComplexPlan, key: string, { model, log }: CodecSettings): SchemaType | undefined {
  try {
    const type = memberType(plan, key);
    if (type) model.typePlan(type);
    else if (!key.startsWith('$') && !(key.startsWith('@') && plan.type.attributeWildcard))
      log?.report(`only the keys that ${labelOf(plan.type)} has`, `the key ${quote(key)}`, key);
    return type;
  } catch (error) {
    if (!log || !(error instanceof ContractError)) throw error;
    log.report(`a type that the contract defines (${error.message})`, 'a value that is kept as JSON', key);
    return undefined;
  }
}

function readMember(held: unknown, key: string, plan: ComplexPlan, object: Fields, settings: LenientSettings): unknown {
  const { log } = settings;
  const type = usableMemberType(plan, key, settings);
  const property = plan.layout.byKey.get(key);
  const step = (item: unknown, index?: number): unknown => {
    try {
      log?.enter(key, index);
      if (item === null && property?.kind === 'element' && !property.declaration.nillable && !settings.encoded)
        log?.report('a value, as the element is not nillable', 'null');
      const value = readLeniently(item, type, settings, object);
      log?.leave();
      return value;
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
  settings: LenientSettings,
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
  if (json[NIL_KEY] !== true && settings.log?.isHeard)
    reportCounts(settings.log, plan, object, { isEncoded: settings.encoded === true });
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
  settings: LenientSettings,
  container?: Fields,
): unknown {
  if (json === null || !type) return json;
  const { model } = settings;
  const declared = model.typePlan(type);
  const plan = isRecord(json) && planOfJson(json, type, model);
  if (plan) return readObject(json, plan, type, settings, container);
  if (declared.kind === 'simple') return readSimple(json, declared.type, settings);
  if (declared.kind === 'array') {
    if (!Array.isArray(json)) return replaceJson(json, new Mismatch('an array', describeValue(json)), settings);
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
  return replaceJson(json, new Mismatch('an object', describeValue(json)), settings);
}
