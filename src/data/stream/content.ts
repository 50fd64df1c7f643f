// The elements on the way to the rows. Each is open while its content arrives, and keeps none of it.
import { Mismatch, within } from '../../schema/values/primitive.js';
import { type Fields, setOwn } from '../../support/objects.js';
import { plural, quote } from '../../support/wording.js';
import { SOAP_ENCODING_NAMESPACE } from '../../xml/names.js';
import { wrongCount } from '../mismatch.js';
import { annotate, newDataObject } from '../object/data-object.js';
import { stepTo } from '../object/entries.js';
import type { ComplexPlan } from '../plan/plans.js';
import { typeByName } from '../read/array.js';
import { ContentReader } from '../read/children.js';
import { describeElement } from '../read/content-drift.js';
import { readElement } from '../read/element.js';
import type { ArrayStart, Input } from '../read/input.js';
import { NotStreamable } from './not-streamable.js';

/** The content of an object or of an array, read by the general reader a piece at a time. */
export interface Content {
  /** By key, how many children have been read and let go. */
  readonly passed: ReadonlyMap<string, number>;
  /** The local name of the children that a step of a path means. Undefined where they may have any. */
  nameFor(step: string): string | undefined;
  /** The key of the child that was read last, and its index if it may repeat. */
  readonly last: readonly [key: string, index?: number];
  /** Reads on to the end tag, and returns a value that holds only what is new. */
  read(): unknown;
  finish(): void;
}

export class ObjectContent implements Content {
  readonly passed = new Map<string, number>();
  last: Content['last'] = [''];
  private readonly reader: ContentReader;
  private readonly singles: Set<string>;

  constructor(
    private readonly input: Input,
    readonly plan: ComplexPlan,
    private readonly object: Fields,
  ) {
    this.reader = new ContentReader(input, plan, object);
    this.singles = new Set(Object.keys(object));
  }

  nameFor(step: string): string {
    return step.slice(step.indexOf('}') + 1);
  }

  read(): Fields {
    const { plan, object, passed, singles } = this;
    this.reader.readPiece();
    const fresh = newDataObject(plan, undefined);
    for (const key of Object.keys(object)) {
      if (singles.has(key)) continue;
      const held = object[key];
      const declared = plan.layout.byKey.get(key);
      const property = declared?.kind === 'element' ? declared : undefined;
      if (!Array.isArray(held) || property?.many === false) {
        singles.add(key);
        setOwn(fresh, key, held);
        this.last = [key];
      } else if (held.length > 0) {
        const count = (passed.get(key) ?? 0) + held.length;
        if (property && count > property.max && this.input.validate) throw wrongCount(property, count);
        passed.set(key, count);
        setOwn(fresh, key, held.splice(0));
        if (!key.startsWith('$')) this.last = [key, count - 1];
      }
    }
    annotate(object, undefined);
    return fresh;
  }

  finish(): void {
    // The counts are judged by the lengths of the arrays.
    for (const { key, min, max } of this.plan.arrays) {
      const count = this.passed.get(key);
      if (count) setOwn(this.object, key, new Array(count > max ? count : Math.min(count, Math.max(min, 1))));
    }
    this.reader.finish();
  }
}

export class ArrayContent implements Content {
  readonly passed = new Map<string, number>();
  private count = 0;

  constructor(
    private readonly input: Input,
    private readonly start: ArrayStart,
  ) {
    if (start.sizes.length > 1 || start.plan.dimensions > 1) throw new NotStreamable('an array of several dimensions');
    this.refuseSparse('offset');
  }

  get last(): Content['last'] {
    return [this.start.item.name, this.count - 1];
  }

  nameFor(): undefined {
    return undefined;
  }

  read(): unknown[] {
    const items: unknown[] = [];
    const { reader } = this.input;
    for (;;) {
      const hasItem = reader.nextChild();
      if (reader.characters !== '')
        throw new Mismatch('the items of an array', `the text ${quote(reader.characters.trim())}`);
      if (!hasItem) return items;
      items.push(this.readItem(this.count++));
    }
  }

  finish(): void {
    const [length = 0] = this.start.sizes;
    if (length > 0 && length !== this.count)
      this.input.drift?.report(`the ${plural(length, 'item')} that the array claims`, String(this.count));
  }

  private readItem(index: number): unknown {
    const { input, start } = this;
    const { reader, drift } = input;
    const { item } = start;
    this.refuseSparse('position');
    if (!start.plan.encoded && !reader.is(item.namespace, item.name)) {
      if (input.validate || reader.name !== item.name)
        throw new Mismatch(`the element ${quote(item.name)}`, `the element ${quote(reader.name)}`);
      drift?.report(describeElement(item), describeElement(reader), item.name);
    }
    try {
      drift?.enter(item.name, index);
      const value = readElement(input, item, undefined, start.isUntyped ? typeByName(input) : start.impliedType);
      drift?.leave();
      input.hiddenType = undefined;
      return value;
    } catch (error) {
      throw within(error, stepTo(item.name, index));
    }
  }

  private refuseSparse(attribute: string): void {
    if (this.input.reader.attribute(attribute, SOAP_ENCODING_NAMESPACE) !== undefined)
      throw new NotStreamable('a sparse array');
  }
}
