import { AsyncLocalStorage } from 'node:async_hooks';
import type { DataObject } from '../data/object/data-object.js';
import { usageError } from '../support/errors.js';
import type { Fields } from '../support/objects.js';

interface TypeSource {
  createDataObject(namespace: string, type: string): DataObject;
}

/** Following async work slows all of a process, so one component's types may apply wherever no other's do. */
class CurrentTypes extends AsyncLocalStorage<TypeSource> {
  takesDefault = false;
  #default: TypeSource | undefined;

  override getStore(): TypeSource | undefined {
    return super.getStore() ?? this.#default;
  }

  runWith<Result>(types: TypeSource, work: () => Result): Result {
    if (this.takesDefault) this.#default ??= types;
    return this.getStore() === types ? work() : this.run(types, work);
  }
}

// Shared through the global object, in case a component imports another copy of this package.
const KEY = Symbol.for('castile.currentComponent');
const shared: typeof globalThis & { [KEY]?: AsyncLocalStorage<TypeSource> } = globalThis;
shared[KEY] ??= new CurrentTypes();
const current = shared[KEY];

/** Runs a component's code, and all that it awaits, with `createDataObject` working on its types. */
export function runWithTypes<Result>(types: TypeSource, work: () => Result): Result {
  return current instanceof CurrentTypes ? current.runWith(types, work) : current.run(types, work);
}

/** For a process that runs nothing but components. `createDataObject` then needs no context for the first of them. */
export function defaultToFirstTypes(): void {
  if (current instanceof CurrentTypes) current.takesDefault = true;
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
