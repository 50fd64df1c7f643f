import { AsyncLocalStorage } from 'node:async_hooks';
import type { DataObject } from '../data/object/data-object.js';
import { usageError } from '../support/errors.js';
import type { Fields } from '../support/objects.js';

interface TypeSource {
  createDataObject(namespace: string, type: string): DataObject;
}

// Shared through the global object, in case a component imports another copy of this package.
const KEY = Symbol.for('castile.currentComponent');
const shared: typeof globalThis & { [KEY]?: AsyncLocalStorage<TypeSource> } = globalThis;
shared[KEY] ??= new AsyncLocalStorage();
const current = shared[KEY];

/** Runs a component's code, and all that it awaits, with `createDataObject` working on its types. */
export function runWithTypes<Result>(types: TypeSource, work: () => Result): Result {
  return current.run(types, work);
}

/** Inside a component's method: an empty data object of one of that component's types. */
export function createDataObject<Shape = Fields>(namespace: string, type: string): DataObject<Shape> {
  const types = current.getStore();
  if (!types)
    throw usageError(
      "createDataObject works inside a component's methods; elsewhere, call it on a proxy or on an XmlDas",
    );
  return types.createDataObject(namespace, type) as DataObject<Shape>;
}
