// Faults and subtypes are recognised by the names of their classes, which a minifier changes.
import { sharedByCopies } from './copies.js';

const restored = sharedByCopies('restored class names', () => new Set<string>());

/** Gives a class the name that it has in its source file. */
export function restoreName(type: object, name: string): void {
  if (Reflect.defineProperty(type, 'name', { value: name, configurable: true })) restored.add(name);
}

/** Whether a class is known to have this name again, so that no other class can be meant by it. */
export function isRestored(name: string): boolean {
  return restored.has(name);
}

/** Whether this package is itself in a bundle whose classes were renamed. */
export const IS_MINIFIED = !class Unminified {}.name.includes('Unminified');

/** Minifiers drop a name, or shorten it to two characters; to three only in a bundle as large as one with this package. */
export function looksMinified(name: string): boolean {
  return name.length <= (IS_MINIFIED ? 3 : 2);
}
