import { ANY_TYPE } from '../../schema/built-in-types.js';
import { derivationSteps, type SchemaType } from '../../schema/model.js';
import { Mismatch, overLimit, within } from '../../schema/values/primitive.js';
import type { Fields } from '../../support/objects.js';
import { quote } from '../../support/wording.js';
import { SOAP_ENCODING_NAMESPACE, SOAP12_ENCODING_NAMESPACE } from '../../xml/names.js';
import { stepTo } from '../object/entries.js';
import { splitArrayType } from '../plan/arrays.js';
import type { ArrayPlan, ElementPlan } from '../plan/plans.js';
import { readElement } from './element.js';
import type { Input } from './input.js';
import { findType } from './instance-attributes.js';

/** What an encoded array says about itself, in the attributes of SOAP 1.1 or 1.2. */
function shapeOf({ reader }: Input): { itemType: string | undefined; sizes: number[] } | undefined {
  const arrayType = reader.attribute('arrayType', SOAP_ENCODING_NAMESPACE);
  if (arrayType !== undefined) {
    const { qname, ranks } = splitArrayType(arrayType);
    return { itemType: ranks.length === 1 ? qname : undefined, sizes: ranks.at(-1)?.split(',').map(Number) ?? [] };
  }
  const itemType = reader.attribute('itemType', SOAP12_ENCODING_NAMESPACE);
  const arraySize = reader.attribute('arraySize', SOAP12_ENCODING_NAMESPACE);
  if (itemType === undefined && arraySize === undefined) return undefined;
  return { itemType, sizes: arraySize?.trim().split(/\s+/).map(Number) ?? [] };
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
  const coordinates = text.replace(/[\s[\]]/g, '').split(',');
  const index = coordinates.reduce(
    (flat, coordinate, axis) => (axis === 0 ? 0 : flat * (sizes[axis] ?? 0)) + Number(coordinate),
    0,
  );
  if (!Number.isInteger(index) || index < 0)
    throw within(new Mismatch('an index such as [2]', quote(text)), `@${attribute}`);
  return index;
}

function fold(items: unknown[], sizes: readonly number[]): unknown[] {
  return sizes.slice(1).reduceRight((flat, size) => {
    if (!Number.isInteger(size) || size < 1) return flat;
    return Array.from({ length: Math.ceil(flat.length / size) }, (_, row) => flat.slice(row * size, (row + 1) * size));
  }, items);
}

function fillGap(input: Input, items: unknown[], length: number): void {
  const gap = length - items.length;
  if (gap <= 0) return;
  if (input.references) input.references.grow(gap);
  else if (length > input.limits.maxReferenceExpansion)
    throw overLimit(input.limits, 'maxReferenceExpansion', 'items in a sparse array');
  while (items.length < length) items.push(null);
}

export function readArray(input: Input, plan: ArrayPlan, container: Fields | undefined): unknown[] {
  const { reader } = input;
  const item = input.model.elementPlan(plan.item);
  const { itemType, sizes = [] } = (plan.encoded ? shapeOf(input) : undefined) ?? {};
  const named = itemType === undefined ? undefined : findType(input, itemType);
  const impliedType = named && named !== item.type.type && derivationSteps(named, item.type.type) ? named : undefined;
  if (sizes.length > input.limits.maxDepth) throw overLimit(input.limits, 'maxDepth', 'dimensions');

  const items: unknown[] = [];
  input.references?.started(items);
  let index = (plan.encoded ? indexIn(input, 'offset', sizes) : undefined) ?? 0;
  for (; ; index++) {
    const hasItem = reader.nextChild();
    if (reader.characters !== '')
      throw new Mismatch('the items of an array', `the text ${quote(reader.characters.trim())}`);
    if (!hasItem) return fold(items, sizes);
    if (plan.encoded) index = indexIn(input, 'position', sizes) ?? index;
    else if (!reader.is(item.namespace, item.name) && (input.validate || reader.name !== item.name)) {
      throw new Mismatch(`the element ${quote(item.name)}`, `the element ${quote(reader.name)}`);
    }
    fillGap(input, items, index);
    try {
      items[index] = readElement(input, item, container, impliedType);
    } catch (error) {
      throw within(error, stepTo(item.name, index));
    }
    input.hiddenType = undefined;
  }
}
