import { DateTime } from '../../schema/values/date-time.js';
import { isCdata } from '../../support/cdata.js';
import { isAsyncIterable, isBlob } from '../../support/late-values.js';
import { type Fields, isRecord, setOwn } from '../../support/objects.js';
import { isBytes, isDate } from '../../support/realm.js';
import { isMap } from '../keyed-values.js';
import { type Annotations, annotate, annotationsOf, newDataObject, planOf } from '../object/data-object.js';
import { recordedOrderOf, recordOrder } from '../object/order.js';

/** A value that shares nothing changeable with `value`, except the objects that `mapObject` lets it share. */
export function copyValue(value: unknown, mapObject: (object: Fields) => unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => copyValue(item, mapObject));
  if (isMap(value)) return new Map(copyValue([...value], mapObject) as [unknown, unknown][]);
  if (isDate(value)) return value instanceof DateTime ? new DateTime(value) : new Date(value);
  if (isBytes(value)) return Buffer.isBuffer(value) ? Buffer.from(value) : new Uint8Array(value);
  return isRecord(value) && !isCdata(value) && !isBlob(value) && !isAsyncIterable(value) ? mapObject(value) : value;
}

/** An object's annotations as they are now, safe from later changes. */
export function copyAnnotations(object: Fields, mapObject: (object: Fields) => unknown = (same) => same): Annotations {
  const order = recordedOrderOf(object);
  const slots = order?.slots.map(({ key, value }) => ({ key, value: isRecord(value) ? mapObject(value) : value }));
  return { ...annotationsOf(object), order: order && slots && { ...order, slots } };
}

/** Gives an object annotations of its own. Its properties must be set already. */
export function applyAnnotations(object: Fields, annotations: Annotations): void {
  const { order } = annotations;
  annotate(object, { ...annotations, order: undefined });
  if (order) recordOrder(object, { ...order, slots: [...order.slots] });
}

/** An empty object of the same type, or class, as `object`. */
export function emptyLike(object: Fields, container?: Fields): Fields {
  const plan = planOf(object);
  return plan ? newDataObject(plan, container) : Object.create(Object.getPrototypeOf(object));
}

/** Copies a data object and all that it holds, with its types and its order. The copy has no container. */
export function deepCopy<Value>(value: Value): Value {
  const copies = new Map<Fields, Fields>();
  const copyObject = (object: Fields, container: Fields | undefined): Fields => {
    const known = copies.get(object);
    if (known) return known;
    const copy = emptyLike(object, container);
    copies.set(object, copy);
    for (const [key, held] of Object.entries(object))
      setOwn(
        copy,
        key,
        copyValue(held, (child) => copyObject(child, copy)),
      );
    const annotations = copyAnnotations(object, (child) => copies.get(child) ?? child);
    if (annotations.order || annotations.types || annotations.root || annotations.open)
      applyAnnotations(copy, annotations);
    return copy;
  };
  return copyValue(value, (object) => copyObject(object, undefined)) as Value;
}
