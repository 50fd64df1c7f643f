import type { SchemaType } from '../../schema/model.js';
import { unlessBroken } from '../../schema/schema-set.js';
import { asBuffer } from '../../schema/values/binary.js';
import { dateToXml } from '../../schema/values/date-time.js';
import { type Fields, isObject, setOwn } from '../../support/objects.js';
import { isBytes, isDate } from '../../support/realm.js';
import type { DataModel } from '../model.js';
import { TEXT_KEY, TYPE_KEY } from '../plan/layout.js';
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

class JsonConversion {
  /** The objects that are being converted, each with the length of the path to it. */
  private readonly open = new Map<object, number>();
  private readonly path: string[] = [];

  convert(value: unknown, type: SchemaType | undefined, model: DataModel | undefined): Json {
    if (!isObject(value)) return scalarToJson(value);
    if (isDate(value)) return dateToXml(value) ?? null;
    if (isBytes(value)) {
      return binaryForm(type) === 'hexBinary'
        ? asBuffer(value).toString('hex').toUpperCase()
        : asBuffer(value).toString('base64');
    }
    const depth = this.open.get(value);
    if (depth !== undefined) {
      const steps = this.path.slice(0, depth).map((step) => `/${step.replaceAll('~', '~0').replaceAll('/', '~1')}`);
      return { $ref: `#${steps.join('')}` };
    }
    this.open.set(value, this.path.length);
    const json = Array.isArray(value) ? this.convertItems(value, type, model) : this.convertFields(value, type, model);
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
export function toJson(value: unknown, type?: SchemaType, model?: DataModel): Json {
  return new JsonConversion().convert(value, type, model);
}
