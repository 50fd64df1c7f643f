import { ANY_TYPE } from '../../schema/built-in-types.js';
import type { SchemaType } from '../../schema/model.js';
import { Mismatch, within } from '../../schema/values/primitive.js';
import { lateItems } from '../../support/late-values.js';
import { describeValue, plural } from '../../support/wording.js';
import { SOAP_ENCODING_NAMESPACE } from '../../xml/names.js';
import { toEntries } from '../keyed-values.js';
import { stepTo } from '../object/entries.js';
import type { ArrayPlan } from '../plan/plans.js';
import { writeElement } from './element.js';
import { SoapEncoder } from './encoder.js';
import type { Output } from './output.js';
import type { Tags } from './prefixes.js';

/** The items of an array with several dimensions, row by row, and the size of each dimension. */
function flatten(value: unknown, dimensions: number): { items: unknown[]; sizes: number[] } {
  let items = [value];
  const sizes: number[] = [];
  for (let axis = 0; axis < dimensions; axis++) {
    items = items.map((row) => lateItems(row) ?? row);
    const size = Array.isArray(items[0]) ? items[0].length : 0;
    items = items.flatMap((row) => {
      if (!Array.isArray(row)) throw new Mismatch('an array', describeValue(row));
      if (row.length !== size) throw new Mismatch(`rows of ${plural(size, 'item')} each`, `one of ${row.length}`);
      return Array.from(row);
    });
    sizes.push(size);
  }
  return { items, sizes };
}

function describeItemType(output: Output, type: SchemaType): string {
  const plan = output.model.typePlan(type);
  if (plan.kind === 'array' && type.namespace === SOAP_ENCODING_NAMESPACE) {
    return `${describeItemType(output, plan.item.type)}[${','.repeat(plan.dimensions - 1)}]`;
  }
  return type.name === undefined
    ? describeItemType(output, type.base ?? ANY_TYPE)
    : output.qualify(type.namespace, type.name);
}

export function writeArray(output: Output, plan: ArrayPlan, tags: Tags, value: unknown): void {
  const { items, sizes } = flatten(plan.entries ? toEntries(value, plan.entries) : value, plan.dimensions);
  const item = output.model.elementPlan(plan.item);
  if (plan.encoded) {
    const encoder = output.encoder ?? new SoapEncoder('1.1', undefined);
    output.text += encoder.describeArray(output, describeItemType(output, item.type.type), sizes);
  }
  if (items.length === 0) {
    output.text += '/>';
    return;
  }
  const { margin } = output;
  output.margin = margin && margin + output.indent;
  output.text += '>';
  for (const [index, each] of items.entries()) {
    output.text += output.margin;
    try {
      writeElement(output, item, each);
    } catch (error) {
      throw within(error, stepTo(item.name, index));
    }
  }
  output.margin = margin;
  output.text += margin + tags.end;
}
