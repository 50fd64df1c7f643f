// Objects that keep their content somewhere other than in properties, and so would pass for empty ones.
import * as types from 'node:util/types';

const tagOf = (value: object): string => Object.prototype.toString.call(value).slice(8, -1);

/** A collection, a promise, an iterator or a boxed value. No property of it is data, even if a schema has a `size`. */
export function isWrapper(value: object): boolean {
  return (
    types.isMap(value) ||
    types.isSet(value) ||
    types.isPromise(value) ||
    types.isBoxedPrimitive(value) ||
    types.isAnyArrayBuffer(value) ||
    ArrayBuffer.isView(value) ||
    /^(Weak(Map|Set|Ref)|Blob|File|URLSearchParams)$|Iterator|Generator$/.test(tagOf(value))
  );
}

/** What to call such an object, as in "a Map". Undefined for a plain object, or an instance of an ordinary class. */
export function opaqueKind(value: object): string | undefined {
  if (typeof Reflect.get(value, 'then') === 'function') return 'a Promise';
  const tag = tagOf(value);
  if (tag !== 'Object' && tag !== 'Module')
    return types.isBoxedPrimitive(value) ? `a ${tag} object` : `${/^[AEIO]/.test(tag) ? 'an' : 'a'} ${tag}`;
  if (Symbol.asyncIterator in value) return 'an async iterable';
  return Symbol.iterator in value || typeof Reflect.get(value, 'next') === 'function' ? 'an iterable' : undefined;
}

/** As `opaqueKind`, where only own properties are read. A user's class that has some is then plain enough. */
export function opaqueKindOfTable(value: object): string | undefined {
  const kind = opaqueKind(value);
  if (kind === undefined) return undefined;
  const isReadable = kind !== 'a Promise' && kind !== 'an Error' && !isWrapper(value) && Object.keys(value).length > 0;
  return isReadable ? undefined : kind;
}
