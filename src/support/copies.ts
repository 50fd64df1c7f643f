// One process may hold several copies of this package: its ES module and CommonJS builds, or two releases.

/** Copies share their inner state only within one release. A test keeps this equal to the package's version. */
export const RELEASE = '0.1.0';

/** The one value that all copies of this release have under a name. */
export function sharedByCopies<Value>(name: string, create: () => Value): Value {
  const key = Symbol.for(`castile@${RELEASE}.${name}`);
  if (!(key in globalThis)) Object.defineProperty(globalThis, key, { value: create() });
  return Reflect.get(globalThis, key);
}

const markOf = (name: string): symbol => Symbol.for(`castile.${name}`);

/** Whether this is the prototype of the branded class itself, from any copy. */
export function isBrandedAs(prototype: object, name: string): boolean {
  return Object.hasOwn(prototype, markOf(name));
}

const isOrdinaryInstance = Function.prototype[Symbol.hasInstance];

/** Makes `instanceof type` hold for instances from any copy. A subclass of `type` keeps the ordinary check. */
export function brand(type: { readonly prototype: object }, name: string): void {
  const mark = markOf(name);
  Object.defineProperty(type.prototype, mark, { value: true });
  Object.defineProperty(type, Symbol.hasInstance, {
    configurable: true,
    writable: true,
    value(this: unknown, value: unknown): boolean {
      if (this !== type) return isOrdinaryInstance.call(this, value);
      return typeof value === 'object' && value !== null && mark in value && value !== type.prototype;
    },
  });
}
