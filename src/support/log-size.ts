import { isObject } from './objects.js';

const MOST_CHARACTERS = 1_000_000;
const CHARACTERS_A_VALUE = 20;
const DEEPEST = 200;

/** Whether a logger could serialise a value without filling the heap. What is shared counts each time, as in JSON. */
export function fitsInLog(value: unknown): boolean {
  let left = MOST_CHARACTERS;
  const above = new Set<object>();
  const fits = (item: unknown): boolean => {
    const size = typeof item === 'string' || Array.isArray(item) ? item.length : 0;
    left -= CHARACTERS_A_VALUE + (ArrayBuffer.isView(item) ? item.byteLength : size);
    if (left < 0 || above.size > DEEPEST) return false;
    if (!isObject(item) || ArrayBuffer.isView(item) || above.has(item)) return true;
    above.add(item);
    const result = Object.getOwnPropertyNames(item).every(
      // A stack is built when it is read, and repeats the message.
      (key) => key === 'stack' || fits(Object.getOwnPropertyDescriptor(item, key)?.value),
    );
    above.delete(item);
    return result;
  };
  return fits(value);
}
