import { Mismatch, within } from '../../schema/values/primitive.js';
import { isCdata } from '../../support/cdata.js';
import { ValidationError } from '../../support/errors.js';
import { HeapLimitError } from '../../support/heap.js';
import { lateItems } from '../../support/late-values.js';
import { OWN_TEXT_LIMITS } from '../../support/limits.js';
import { type Fields, getOwn } from '../../support/objects.js';
import { describeValue, quote } from '../../support/wording.js';
import type { XmlName } from '../../xml/names.js';
import { XmlReader } from '../../xml/reader.js';
import type { ReaderOptions } from '../../xml/tag-scanner.js';
import { ANY_KEY, type ElementProperty, TEXT_KEY } from '../plan/layout.js';
import { openElementName } from '../plan/open-content.js';
import type { ComplexPlan } from '../plan/plans.js';
import { isDataObject } from './data-object.js';

/** One child element, or one run of text, of an object's content. */
export interface Entry {
  readonly key: string;
  readonly value: unknown;
  /** Its index in its property's array; undefined where the property holds one value. */
  readonly index: number | undefined;
  /** Undefined for text. */
  readonly name: XmlName | undefined;
  /** Set where the type declares the element. */
  readonly property: ElementProperty | undefined;
}

export function stepTo(key: string, index: number | undefined): string {
  return index === undefined ? key : `${key}[${index + 1}]`;
}

export function fieldOf(object: Fields, plan: ComplexPlan, key: string): unknown {
  return plan.shadowsPrototype ? getOwn(object, key) : object[key];
}

const WIDE = 64;

/** Whether an object lists all its data, and has few of a wide type's elements: then going by its keys is much quicker. */
export function isSparse(object: Fields, { layout: { elements } }: ComplexPlan): boolean {
  if (elements.length <= WIDE) return false;
  const isPlain = Object.getPrototypeOf(object) === Object.prototype || isDataObject(object);
  return isPlain && Object.keys(object).length * 8 < elements.length;
}

/** The elements that an object may have, in schema order. */
export function possibleElements(object: Fields, plan: ComplexPlan): readonly ElementProperty[] {
  if (!isSparse(object, plan)) return plan.layout.elements;
  return Object.keys(object)
    .map((key) => plan.layout.byKey.get(key))
    .filter((property) => property?.kind === 'element')
    .sort((a, b) => a.index - b.index);
}

/** Whether the array under a key holds repeated content, and so is not the one value of a list. */
export function isRepeated({ layout }: ComplexPlan, key: string): boolean {
  const property = layout.byKey.get(key);
  if (property) return property.kind === 'element' && property.many;
  return key === TEXT_KEY || key === ANY_KEY || (layout.openMany && !key.startsWith('@'));
}

export function requireArray(value: unknown, key: string): readonly unknown[] {
  const items = Array.isArray(value) ? value : lateItems(value);
  if (items) return items;
  throw within(new Mismatch('an array, as the element can repeat', describeValue(value)), key);
}

/** Runs `use` on a reader at the root of a `$any` item, and blames the item for any flaw in its text. */
export function withFragment<Result>(
  xml: unknown,
  use: (reader: XmlReader) => Result,
  options: ReaderOptions = { limits: OWN_TEXT_LIMITS },
): Result {
  if (typeof xml !== 'string') throw new Mismatch('the XML text of one element', describeValue(xml));
  try {
    const reader = new XmlReader(xml, options);
    reader.readRoot();
    return use(reader);
  } catch (error) {
    if (!(error instanceof ValidationError) || error instanceof HeapLimitError) throw error;
    throw new Mismatch('the XML text of one element', quote(xml), error.reason);
  }
}

function specialEntries(key: string, held: unknown): Entry[] {
  return (Array.isArray(held) ? held : [held]).map((value: unknown, index) => {
    try {
      if (key === TEXT_KEY && typeof value !== 'string' && !isCdata(value))
        throw new Mismatch('a string', describeValue(value));
      const name = key === TEXT_KEY ? undefined : withFragment(value, ({ namespace, name }) => ({ namespace, name }));
      return { key, value, index, name, property: undefined };
    } catch (error) {
      throw within(error, stepTo(key, index));
    }
  });
}

/** An object's content by key: declared elements in schema order, then open ones, `$any` and `$text`. */
export function collectEntries(object: Fields, plan: ComplexPlan): Map<string, Entry[]> {
  const { layout } = plan;
  const entries = new Map<string, Entry[]>();
  const add = (key: string, held: unknown, many: boolean, name: XmlName, property?: ElementProperty): void => {
    const values = many ? Array.from(requireArray(held, key)) : [held];
    if (values.length === 0) return;
    entries.set(
      key,
      values.map((value, index) => ({ key, value, index: many ? index : undefined, name, property })),
    );
  };

  for (const property of possibleElements(object, plan)) {
    const held = fieldOf(object, plan, property.key);
    if (held !== undefined) add(property.key, held, property.many, property, property);
  }
  for (const [key, held] of layout.wildcards.length > 0 ? Object.entries(object) : []) {
    const name = held === undefined || plan.keys.has(key) ? undefined : openElementName(layout, key);
    if (name) add(key, held, layout.openMany && Array.isArray(held), name);
  }
  for (const key of [ANY_KEY, TEXT_KEY]) {
    if (object[key] !== undefined) entries.set(key, specialEntries(key, object[key]));
  }
  return entries;
}
