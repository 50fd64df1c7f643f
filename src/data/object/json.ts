import type { SchemaType } from '../../schema/model.js';
import { unlessBroken } from '../../schema/schema-set.js';
import { asBuffer } from '../../schema/values/binary.js';
import { dateToXml } from '../../schema/values/date-time.js';
import { digitsOf, isDecimalObject } from '../../schema/values/decimal-class.js';
import { isCdata } from '../../support/cdata.js';
import { type Fields, isObject, setOwn } from '../../support/objects.js';
import { isBytes, isDate } from '../../support/realm.js';
import { isMap, toEntries } from '../keyed-values.js';
import type { DataModel } from '../model.js';
import { TEXT_KEY, TYPE_KEY } from '../plan/layout.js';
import { planOf } from './data-object.js';
import { describingPlan, propertyType } from './property-type.js';
import { textByGap } from './sequence.js';

export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

/** Whether bytes of this type are written in hexadecimal. In a union, the first binary member decides. */
function binaryForm(type: SchemaType | undefined): string | undefined {
  if (type?.kind !== 'simple') return undefined;
  const { variety } = type;
  if (variety.kind === 'atomic') return variety.builtIn.endsWith('Binary') ? variety.builtIn : undefined;
  return variety.kind === 'list' ? binaryForm(variety.item) : variety.members.map(binaryForm).find(Boolean);
}

function scalarToJson(value: unknown): Json {
  if (typeof value === 'number' && !Number.isFinite(value)) return String(value).replace('Infinity', 'INF');
  if (typeof value === 'bigint') return String(value);
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean' ? value : null;
}

/** A record is an object for JavaScript, and a list of entries in a message. */
type RecordForm = 'object' | 'entries';

class JsonConversion {
  /** The objects that are being converted, each with the length of the path to it. */
  private readonly open = new Map<object, number>();
  private readonly path: string[] = [];

  constructor(private readonly records: RecordForm) {}

  convert(value: unknown, type: SchemaType | undefined, model: DataModel | undefined): Json {
    if (!isObject(value)) return scalarToJson(value);
    if (isCdata(value)) return String(value);
    if (isDate(value)) return dateToXml(value) ?? null;
    if (isBytes(value)) {
      return binaryForm(type) === 'hexBinary'
        ? asBuffer(value).toString('hex').toUpperCase()
        : asBuffer(value).toString('base64');
    }
    if (type?.kind === 'simple' && isDecimalObject(value)) return digitsOf(value);
    const depth = this.open.get(value);
    if (depth !== undefined) {
      const steps = this.path.slice(0, depth).map((step) => `/${step.replaceAll('~', '~0').replaceAll('/', '~1')}`);
      return { $ref: `#${steps.join('')}` };
    }
    this.open.set(value, this.path.length);
    const json = Array.isArray(value)
      ? this.convertItems(value, type, model)
      : (this.convertKeyed(value, type, model) ?? this.convertFields(value, type, model));
    this.open.delete(value);
    return json;
  }

  private step(key: string, value: unknown, type: SchemaType | undefined, model: DataModel | undefined): Json {
    this.path.push(key);
    const json = this.convert(value, type, model);
    this.path.pop();
    return json;
  }

  private convertItems(items: readonly unknown[], type: SchemaType | undefined, model: DataModel | undefined): Json {
    const plan = type && model?.typePlan(type);
    const itemType = plan?.kind === 'array' ? unlessBroken(() => plan.item.type) : type;
    return Array.from(items, (item, index) => this.step(String(index), item, itemType, model));
  }

  /** Undefined for what is neither a record nor a Map. */
  private convertKeyed(value: Fields, type: SchemaType | undefined, model: DataModel | undefined): Json | undefined {
    const plan = type && !planOf(value) ? model?.typePlan(type) : undefined;
    const entries = plan?.kind === 'array' ? plan.entries : undefined;
    if (entries?.form === 'record' && this.records === 'object')
      return Object.fromEntries(
        Object.entries(value).map(([key, held]) => [key, this.step(key, held, entries.value.type, model)]),
      );
    return entries || isMap(value) ? this.convertItems(toEntries(value, entries), type, model) : undefined;
  }

  private convertFields(object: Fields, declared: SchemaType | undefined, model: DataModel | undefined): Json {
    const plan = describingPlan(object, declared, model);
    const json: { [key: string]: Json } = {};
    const isSubtype = plan?.type.name !== undefined && declared && plan.type.name !== declared.name;
    if (isSubtype && plan.type.base && (declared.name !== undefined || plan.model === model))
      json[TYPE_KEY] = plan.model.typeLabel(plan.type);
    for (const [key, value] of Object.entries(object)) {
      if (value === undefined) continue;
      if (key === TEXT_KEY && plan?.mixed) json[key] = textByGap(object, plan);
      else
        setOwn(
          json,
          key,
          this.step(key, value, plan && isObject(value) ? propertyType(plan, key) : undefined, plan?.model),
        );
    }
    return json;
  }
}

/** The JSON form of a value of `type`. Where an object contains itself, the inner one is `{ $ref: '#/pointer' }`. */
export function toJson(value: unknown, type?: SchemaType, model?: DataModel, records: RecordForm = 'object'): Json {
  return new JsonConversion(records).convert(value, type, model);
}
