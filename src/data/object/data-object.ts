import { labelOf, type SchemaType } from '../../schema/model.js';
import { constraintValue } from '../../schema/values/simple-codec.js';
import { sharedByCopies } from '../../support/copies.js';
import { defineOwn, type Fields } from '../../support/objects.js';
import type { XmlName } from '../../xml/names.js';
import type { OpenRecord } from '../open/node.js';
import type { AttributePlan, ComplexPlan } from '../plan/plans.js';
import { createChild } from './create-child.js';
import { type Json, toJson } from './json.js';
import type { RecordedOrder } from './order.js';
import { type Sequence, sequenceOf } from './sequence.js';

type ItemOf<Value> = Value extends readonly (infer Item)[] ? Item : Value;

/** What every data object can do. Its own enumerable properties are its data. */
export interface DataObjectMethods<Shape = Fields> {
  /** Creates an empty object of the property's type, and sets the property to it or, for an array, appends it. */
  createDataObject<Key extends keyof Shape & string>(
    property: Key,
  ): DataObject<unknown extends Shape[Key] ? Fields : NonNullable<ItemOf<NonNullable<Shape[Key]>>>>;
  /** For an anonymous type, the name of the element that declares it. */
  getTypeName(): string;
  getTypeNamespaceURI(): string;
  /** Its elements and text in document order. */
  getSequence(): Sequence;
  toJSON(): { [key: string]: Json };
}

/** A value of a complex schema type, whose properties are described by `Shape`. */
export type DataObject<Shape = Fields> = Shape & DataObjectMethods<Shape>;

/** What a document said that the properties cannot show. */
export interface Annotations {
  /** The element of a document's root. */
  root?: XmlName | undefined;
  order?: RecordedOrder | undefined;
  /** Set where its open content has become properties. */
  open?: OpenRecord | undefined;
  /** By key and index: the `xsi:type` of values that have no place for a `$type`. */
  types?: Map<string, (SchemaType | undefined)[]> | undefined;
}

// One class for all types: the engine then builds every object through the same quick path.
class Instance {
  readonly #plan: ComplexPlan;
  #container: Fields | undefined;
  #annotations: Annotations | undefined;

  constructor(plan: ComplexPlan, container: Fields | undefined) {
    this.#plan = plan;
    this.#container = container;
  }

  static owns(value: object): boolean {
    return #plan in value;
  }

  static planOf(value: object): ComplexPlan | undefined {
    return #plan in value ? value.#plan : otherOwnerOf(value)?.planOf(value);
  }

  static lastContainerOf(value: object): Fields | undefined {
    return #plan in value ? value.#container : otherOwnerOf(value)?.lastContainerOf(value);
  }

  static noteContainer(value: object, container: Fields | undefined): void {
    if (#plan in value) value.#container = container;
    else otherOwnerOf(value)?.noteContainer(value, container);
  }

  static annotationsOf(value: object): Annotations | undefined {
    return #plan in value ? value.#annotations : otherOwnerOf(value)?.annotationsOf(value);
  }

  static annotate(value: object, annotations: Annotations | undefined): void {
    if (#plan in value) value.#annotations = annotations;
    else otherOwnerOf(value)?.annotate(value, annotations);
  }

  createDataObject(this: Instance & DataObject, property: string): DataObject {
    return createChild(this, this.#plan, property);
  }

  getTypeName(): string {
    return labelOf(this.#plan.type);
  }

  getTypeNamespaceURI(): string {
    return this.#plan.type.namespace;
  }

  getSequence(this: Instance & DataObject): Sequence {
    return sequenceOf(this, this.#plan);
  }

  toJSON(): Json {
    return toJson(this, this.#plan.type, this.#plan.model);
  }
}

Object.defineProperty(Instance, 'name', { value: 'DataObject' });

const classes = sharedByCopies<(typeof Instance)[]>('data objects', () => []);
classes.push(Instance);

/** For a data object from another copy of this package: the class that can reach its private fields. */
function otherOwnerOf(value: object): typeof Instance | undefined {
  if (classes.length === 1) return undefined;
  for (const other of classes) if (other.owns(value)) return other;
  return undefined;
}

export const { planOf, lastContainerOf, noteContainer, annotationsOf, annotate } = Instance;

export function newDataObject(plan: ComplexPlan, container: Fields | undefined): DataObject {
  const object: unknown = plan.subclass ? new plan.subclass(plan, container) : new Instance(plan, container);
  return object as DataObject;
}

export function isDataObject(value: unknown): value is DataObject {
  return typeof value === 'object' && value !== null && planOf(value) !== undefined;
}

export function isInheritedKey(key: string): boolean {
  return key in Instance.prototype;
}

export type Subclass = new (plan: ComplexPlan, container: Fields | undefined) => object;

/**
 * An absent attribute reads as its default, yet stays absent: the default is inherited, never an own property. An
 * object whose prototype was set after it was made would get a hidden class of its own for every property.
 */
export function subclassWithDefaults(
  attributes: readonly AttributePlan[],
  integersAsNumbers: boolean,
): Subclass | undefined {
  let subclass: typeof Instance | undefined;
  for (const { key, codec, constraint } of attributes) {
    if (!constraint || isInheritedKey(key)) continue;
    subclass ??= class extends Instance {};
    Object.defineProperty(subclass.prototype, key, {
      get: () => constraintValue(codec, constraint, integersAsNumbers),
      set(this: object, value: unknown) {
        defineOwn(this, key, value);
      },
    });
  }
  // To a comparison or a log, it is a data object like any other.
  if (subclass) Reflect.deleteProperty(subclass.prototype, 'constructor');
  return subclass;
}
