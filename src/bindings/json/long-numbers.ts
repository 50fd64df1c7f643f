import type { CodecSettings } from '../../data/codec-settings.js';
import type { DataModel } from '../../data/model.js';
import { TYPE_KEY, VALUE_KEY } from '../../data/plan/layout.js';
import type { ComplexPlan } from '../../data/plan/plans.js';
import { takesAnyValue } from '../../data/subtypes.js';
import { builtInType } from '../../schema/built-in-types.js';
import type { SchemaType, SimpleType } from '../../schema/model.js';
import { detachedFormatting } from '../../schema/values/codec.js';
import { NUMBERS } from '../../schema/values/numbers.js';
import { unlessMismatch } from '../../schema/values/restricted.js';
import { simpleCodec } from '../../schema/values/simple-codec.js';
import { limitExceeded } from '../../support/limits.js';
import { type Fields, isObject, isRecord } from '../../support/objects.js';
import { itemType, memberType, planOfJson } from './members.js';

/** A JSON number that a double would round. It waits as text until its type is known. */
export class LongNumber {
  constructor(readonly text: string) {}

  toString(): string {
    return this.text;
  }
}

/** Making a bigint of such a string would take seconds. */
const hasTooManyDigits = (json: unknown, maxDigits: number): boolean =>
  typeof json === 'string' && json.length > maxDigits && /^[+-]?\d+$/.test(json);

function holdsLongNumber(json: unknown, maxDigits: number): boolean {
  if (!isObject(json)) return hasTooManyDigits(json, maxDigits);
  return json instanceof LongNumber || Object.values(json).some((held) => holdsLongNumber(held, maxDigits));
}

function takesNumbers({ variety }: SimpleType): boolean {
  if (variety.kind === 'atomic') return variety.builtIn in NUMBERS;
  return variety.kind === 'list' ? takesNumbers(variety.item) : variety.members.some(takesNumbers);
}

const simpleTypeOf = (type: SchemaType | undefined): SimpleType | undefined =>
  type?.kind === 'complex' ? type.simpleContent : type;

/** Its digits for an exact numeric type. For any other it is a number, which a double takes and a string refuses. */
function asSimple(text: string, { variety }: SimpleType): string | number {
  if (variety.kind === 'list') return asSimple(text, variety.item);
  if (variety.kind === 'atomic')
    return variety.builtIn in NUMBERS && !/^(float|double)$/.test(variety.builtIn) ? text : Number(text);
  const takes = (member: SimpleType): boolean =>
    unlessMismatch(() => simpleCodec(member).format(asSimple(text, member), detachedFormatting({ validate: true }))) !==
    undefined;
  const member = variety.members.find(takes);
  return member ? asSimple(text, member) : Number(text);
}

function asValue(text: string, type: SchemaType, model: DataModel): unknown {
  if (takesAnyValue(type) && !/e/i.test(text))
    return { [TYPE_KEY]: model.typeLabel(builtInType(text.includes('.') ? 'decimal' : 'integer')), [VALUE_KEY]: text };
  const simple = simpleTypeOf(type);
  return simple ? asSimple(text, simple) : Number(text);
}

/** In a TypeScript union the fields show the type: a long number may be there for a bigint, a number or, wrongly, a string. */
function planFor(object: Fields, type: SchemaType, model: DataModel): ComplexPlan | undefined {
  const planWith = (standIn: (text: string) => unknown): ComplexPlan | undefined => {
    const fields = Object.entries(object).map(([key, held]) => [
      key,
      held instanceof LongNumber ? standIn(held.text) : held,
    ]);
    return planOfJson(Object.fromEntries(fields), type, model);
  };
  const asBigint = (text: string): unknown => (/^-?\d{1,40}$/.test(text) ? BigInt(text) : Number(text));
  const plans = [asBigint, Number, String].map(planWith);
  return plans.find((plan) => plan?.type !== type) ?? plans[0];
}

function settle(json: unknown, declared: SchemaType | undefined, settings: CodecSettings): unknown {
  const {
    model,
    limits: { maxDigits },
  } = settings;
  const type = declared && itemType(declared, model);
  const simple = simpleTypeOf(type);
  const isTooLong =
    json instanceof LongNumber
      ? json.text.length > maxDigits
      : hasTooManyDigits(json, maxDigits) && simple && takesNumbers(simple);
  if (isTooLong) throw limitExceeded('maxDigits', maxDigits, 'characters in a number or a date');
  if (!isObject(json)) return json;
  if (json instanceof LongNumber) return type ? asValue(json.text, type, model) : json.text;
  if (Array.isArray(json)) return json.map((item) => settle(item, type, settings));
  const plan = type && isRecord(json) ? planFor(json, type, model) : undefined;
  return Object.fromEntries(
    Object.entries(json).map(([key, held]) => [key, settle(held, plan && memberType(plan, key), settings)]),
  );
}

/** The JSON with each long number in the form that its type takes; where no type is known, as a string of its digits. */
export function settleNumbers(json: unknown, type: SchemaType | undefined, settings: CodecSettings): unknown {
  return holdsLongNumber(json, settings.limits.maxDigits) ? settle(json, type, settings) : json;
}
