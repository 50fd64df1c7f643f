import { ANY_TYPE, BUILT_IN_TYPES } from '../../schema/built-in-types.js';
import { derivationSteps, type SchemaType } from '../../schema/model.js';
import { Mismatch, overLimit, within } from '../../schema/values/primitive.js';
import { checkPieces, mapSlices } from '../../support/long-text.js';
import { cached, type Fields } from '../../support/objects.js';
import { plural, quote } from '../../support/wording.js';
import { SOAP_ENCODING_NAMESPACE, SOAP12_ENCODING_NAMESPACE } from '../../xml/names.js';
import { stepTo } from '../object/entries.js';
import { splitArrayType } from '../plan/arrays.js';
import type { ArrayPlan, ElementPlan } from '../plan/plans.js';
import { Shortcuts, type TagForm } from '../plan/shortcuts.js';
import { describeElement } from './content-drift.js';
import { readElement } from './element.js';
import { readForm } from './form.js';
import type { Input } from './input.js';
import { findType } from './instance-attributes.js';
import { learnForm } from './learn-form.js';
import { planOrOpen } from './open-types.js';

/** What an encoded array says about itself, in the attributes of SOAP 1.1 or 1.2. */
function shapeOf({ reader }: Input): { itemType: string | undefined; sizes: number[] } | undefined {
  const arrayType = reader.attribute('arrayType', SOAP_ENCODING_NAMESPACE);
  if (arrayType !== undefined) {
    const { qname, ranks } = splitArrayType(checkPieces(arrayType, ','));
    return { itemType: ranks.length === 1 ? qname : undefined, sizes: ranks.at(-1)?.split(',').map(Number) ?? [] };
  }
  const itemType = reader.attribute('itemType', SOAP12_ENCODING_NAMESPACE);
  const arraySize = reader.attribute('arraySize', SOAP12_ENCODING_NAMESPACE);
  if (itemType === undefined && arraySize === undefined) return undefined;
  return {
    itemType,
    sizes: arraySize === undefined ? [] : checkPieces(arraySize, ' ').trim().split(/\s+/).map(Number),
  };
}

/** Where any type may stand, an element with the attributes of an encoded array is one, even with no `xsi:type`. */
export function encodedArrayType(input: Input, element: ElementPlan): SchemaType | undefined {
  if (!input.references || element.type.type !== ANY_TYPE || !shapeOf(input)) return undefined;
  return input.model.schemas.findType({ namespace: SOAP_ENCODING_NAMESPACE, name: 'Array' });
}

/** The flat index that a `position` or an `offset` such as `[1,2]` names. */
function indexIn(input: Input, attribute: string, sizes: readonly number[]): number | undefined {
  const text = input.reader.attribute(attribute, SOAP_ENCODING_NAMESPACE);
  if (text === undefined) return undefined;
  const coordinates = mapSlices(checkPieces(text, ','), (slice) => slice.replace(/[\s[\]]/g, '')).split(',');
  const index = coordinates.reduce(
    (flat, coordinate, axis) => (axis === 0 ? 0 : flat * (sizes[axis] ?? 0)) + Number(coordinate),
    0,
  );
  if (!Number.isInteger(index) || index < 0)
    throw within(new Mismatch('an index such as [2]', quote(text)), `@${attribute}`);
  return index;
}

/** Accounts for values that the message does not spell out. */
function imply(input: Input, count: number): void {
  const { references, limits } = input;
  input.impliedItems += count;
  if (references) references.grow(count);
  else if (input.impliedItems > limits.maxReferenceExpansion)
    throw overLimit(limits, 'maxReferenceExpansion', 'items left out of sparse arrays');
}

function fillGap(input: Input, items: unknown[], length: number): void {
  if (length > items.length) imply(input, length - items.length);
  while (items.length < length) items.push(null);
}

/** The other sizes may multiply to Infinity, which a zero would turn into NaN. */
const product = (sizes: readonly number[]): number =>
  sizes.includes(0) ? 0 : sizes.reduce((total, size) => total * size, 1);
const isSize = (size: number): boolean => Number.isInteger(size) && size >= 0;

/** Turns the items of an array with several dimensions into its rows, in place, as references may point to it. */
function fold(input: Input, items: unknown[], [first = Number.NaN, ...inner]: readonly number[]): void {
  if (!inner.every(isSize)) return;
  const perRow = product(inner);
  const filledRows = items.length === 0 ? 0 : Math.floor((items.length - 1) / perRow) + 1;
  const rowCount = Math.max(isSize(first) ? first : 0, filledRows);
  fillGap(input, items, rowCount * perRow);
  const flat = items.splice(0);
  let next = 0;
  const rowAt = (axis: number): unknown => {
    const size = inner[axis];
    if (size === undefined) return flat[next++];
    // The message spends no text on a row, and rows of one item or none can be made without end.
    if (perRow === 0 || size === 1) imply(input, 1);
    const row: unknown[] = [];
    while (row.length < size) row.push(rowAt(axis + 1));
    return row;
  };
  while (items.length < rowCount) items.push(rowAt(0));
}

/** The items' declaration. A grid is as good as arrays inside arrays, but it must nest as deeply as the type does. */
function itemOf(input: Input, plan: ArrayPlan, rank: number): { item: ElementPlan; dimensions: number | undefined } {
  let item = planOrOpen(input, plan.item);
  let { dimensions } = plan;
  while (dimensions < rank && item.type.kind === 'array') {
    dimensions += item.type.dimensions;
    item = planOrOpen(input, item.type.item);
  }
  return { item, dimensions: item.type.type === ANY_TYPE && dimensions < rank ? undefined : dimensions };
}

function checkSizes(sizes: readonly number[], dimensions: number | undefined): void {
  const rank = Math.max(sizes.length, 1);
  if (dimensions !== undefined && dimensions !== rank)
    throw new Mismatch(`an array with ${plural(dimensions, 'dimension')}`, `one with ${rank}`);
  if (!sizes.slice(1).every((size) => isSize(size) && size > 0))
    throw new Mismatch('the size of each dimension', quote(`[${sizes}]`));
}

/** An item may give its type by its name, as `soapenc:int` does. */
export function typeByName({ reader, model }: Input): SchemaType | undefined {
  return reader.namespace === SOAP_ENCODING_NAMESPACE
    ? (BUILT_IN_TYPES.get(reader.name) ?? model.schemas.findType(reader))
    : undefined;
}

const itemShortcuts = new WeakMap<ArrayPlan, Map<ElementPlan, Shortcuts>>();

const shortcutsOf = (plan: ArrayPlan, item: ElementPlan): Shortcuts =>
  cached(
    cached(itemShortcuts, plan, () => new Map()),
    item,
    () => new Shortcuts(),
  );

/** @param form That of the next child. With none, the reader is on the item. */
function readItem(
  input: Input,
  item: ElementPlan,
  index: number,
  form: TagForm | undefined,
  container: Fields | undefined,
  impliedType?: SchemaType,
): unknown {
  try {
    input.drift?.enter(item.name, index);
    const value = form ? readForm(input, form, container) : readElement(input, item, container, impliedType);
    input.drift?.leave();
    input.hiddenType = undefined;
    return value;
  } catch (error) {
    throw within(error, stepTo(item.name, index));
  }
}

export function readArray(input: Input, plan: ArrayPlan, container: Fields | undefined): unknown[] {
  const { reader } = input;
  const { itemType, sizes = [] } = (plan.encoded ? shapeOf(input) : undefined) ?? {};
  if (sizes.length > input.limits.maxDepth) throw overLimit(input.limits, 'maxDepth', 'dimensions');
  const { item, dimensions } = itemOf(input, plan, sizes.length);
  const named = itemType === undefined ? undefined : findType(input, itemType);
  const impliedType = named && named !== item.type.type && derivationSteps(named, item.type.type) ? named : undefined;
  const isUntyped = plan.encoded && !impliedType && item.type.type === ANY_TYPE;

  if (input.suspender?.suspendArray({ plan, item, sizes, impliedType, isUntyped })) return [];

  const items: unknown[] = [];
  (input.references ?? input.literalReferences)?.started(items);
  const offset = plan.encoded ? indexIn(input, 'offset', sizes) : undefined;
  let isSparse = offset !== undefined;
  const shortcuts = input.takesShortcuts ? shortcutsOf(plan, item) : undefined;
  for (let index = offset ?? 0; ; index++) {
    // The first item has the array's sizes checked, and one after a gap has that filled.
    const start = shortcuts && index > 0 && index === items.length ? reader.nextStartTag() : -1;
    const form = start < 0 ? undefined : shortcuts?.find(reader, start, input.mode, undefined)?.form;
    if (form && form.impliedType === impliedType) {
      items.push(readItem(input, item, index, form, container));
      continue;
    }
    const hasItem = reader.nextChild();
    if (reader.characters !== '')
      throw new Mismatch('the items of an array', `the text ${quote(reader.characters.trim())}`);
    if (!hasItem) break;
    if (plan.encoded) {
      if (items.length === 0) checkSizes(sizes, dimensions);
      const position = indexIn(input, 'position', sizes);
      isSparse ||= position !== undefined;
      index = position ?? index;
    } else if (!reader.is(item.namespace, item.name)) {
      if (input.validate || reader.name !== item.name)
        throw new Mismatch(`the element ${quote(item.name)}`, `the element ${quote(reader.name)}`);
      input.drift?.report(describeElement(item), describeElement(reader), item.name);
    }
    fillGap(input, items, index);
    const type = isUntyped ? typeByName(input) : impliedType;
    if (shortcuts?.isDue()) {
      const isPlain = type === impliedType && (plan.encoded || reader.is(item.namespace, item.name));
      const learnt = isPlain ? learnForm(input, item, type) : undefined;
      shortcuts.learn(
        learnt && {
          form: learnt,
          from: undefined,
          next: undefined,
          key: item.name,
          property: undefined,
          rival: undefined,
        },
      );
    }
    items[index] = readItem(input, item, index, undefined, container, type);
  }

  // Senders miscount, so a plain list is as long as its items, whatever size it claims.
  const [length = 0] = sizes;
  if (sizes.length > 1 && sizes.length === (dimensions ?? sizes.length)) fold(input, items, sizes);
  else if (isSparse && sizes.length === 1 && isSize(length)) fillGap(input, items, length);
  else if (sizes.length === 1 && length > 0 && length !== items.length)
    input.drift?.report(`the ${plural(length, 'item')} that the array claims`, String(items.length));
  return items;
}
