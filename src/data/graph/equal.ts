import { qualifiedLabelOf, type SchemaType } from '../../schema/model.js';
import { detachedFormatting, type FormatContext } from '../../schema/values/codec.js';
import { dateToXml } from '../../schema/values/date-time.js';
import { unlessMismatch } from '../../schema/values/restricted.js';
import { simpleCodec } from '../../schema/values/simple-codec.js';
import { cached, type Fields, getOwn, isRecord } from '../../support/objects.js';
import { isBytes, isDate } from '../../support/realm.js';
import { formatName } from '../../xml/names.js';
import { isMap } from '../keyed-values.js';
import type { DataModel } from '../model.js';
import { arrange } from '../object/arrange.js';
import { planOf } from '../object/data-object.js';
import { describingPlan, propertyType } from '../object/property-type.js';
import { TEXT_KEY, TYPE_KEY } from '../plan/layout.js';
import type { ComplexPlan } from '../plan/plans.js';

const FORMATTING: FormatContext = {
  ...detachedFormatting({ validate: false }),
  qualify: (namespace, name) => formatName({ namespace, name }),
};

/** Whether two values that are neither arrays nor objects would be written alike. */
export function sameScalar(a: unknown, b: unknown, type?: SchemaType): boolean {
  if (Object.is(a, b)) return true;
  if (isDate(a) && isDate(b)) return dateToXml(a) === dateToXml(b);
  if (isBytes(a) && isBytes(b)) return Buffer.compare(a, b) === 0;
  if (type?.kind !== 'simple' || type.variety.kind === 'union') return false;
  const codec = simpleCodec(type.variety.kind === 'list' ? type.variety.item : type);
  return unlessMismatch(() => codec.format(a, FORMATTING) === codec.format(b, FORMATTING)) ?? false;
}

/** The order of an object's elements, and its text with adjacent runs joined. Undefined where it cannot be written. */
export function outlineOf(object: Fields, plan: ComplexPlan): string | undefined {
  const parts = unlessMismatch(() => arrange(object, plan))?.map(({ key, value }) =>
    key === TEXT_KEY ? value : `\0${key}\0`,
  );
  return parts?.join('');
}

class Comparison {
  /** Pairs that are being compared, and so are taken for equal: that ends cycles. */
  private readonly assumed = new Map<Fields, Set<Fields>>();

  values(a: unknown, b: unknown, type: SchemaType | undefined, model: DataModel | undefined): boolean {
    if (a === b && a !== 0) return true;
    if (isMap(a) || isMap(b)) return isMap(a) && isMap(b) && this.values([...a], [...b], undefined, model);
    if (Array.isArray(a) && Array.isArray(b)) {
      const plan = type && model?.typePlan(type);
      const itemType = plan?.kind === 'array' ? plan.item.type : type;
      return a.length === b.length && a.every((item, index) => this.values(item, b[index], itemType, model));
    }
    return isRecord(a) && isRecord(b) ? this.objects(a, b, type, model) : sameScalar(a, b, type);
  }

  private objects(a: Fields, b: Fields, declared: SchemaType | undefined, model: DataModel | undefined): boolean {
    const partners = cached(this.assumed, a, () => new Set());
    if (partners.has(b)) return true;
    partners.add(b);

    const typed = planOf(a) ?? planOf(b);
    const [planA, planB] = [a, b].map((object) =>
      describingPlan(object, declared ?? typed?.type, model ?? typed?.model),
    );
    if ((planA && qualifiedLabelOf(planA.type)) !== (planB && qualifiedLabelOf(planB.type))) return false;
    const byOutline = planA?.sequenced && planB ? outlineOf(a, planA) : undefined;
    if (planB && byOutline !== undefined && byOutline !== outlineOf(b, planB)) return false;

    for (const key of new Set([...Object.keys(a), ...Object.keys(b)])) {
      if ((key === TYPE_KEY && planA) || (key === TEXT_KEY && byOutline !== undefined)) continue;
      const property = planA?.layout.byKey.get(key);
      const absent = key.startsWith('$') || (property?.kind === 'element' && property.many) ? [] : undefined;
      const [left = absent, right = absent] = [getOwn(a, key), getOwn(b, key)];
      if (!this.values(left, right, planA && propertyType(planA, key), planA?.model)) return false;
    }
    return true;
  }
}

/** Whether two values would be saved as the same XML: the same types, values and order. Either may be a plain object. */
export function deepEqual(a: unknown, b: unknown): boolean {
  return new Comparison().values(a, b, undefined, undefined);
}
