import type { SchemaType } from '../../schema/model.js';
import type { SimpleCodec } from '../../schema/values/codec.js';
import type { ElementPlan, SimplePlan, TypePlan } from '../plan/plans.js';
import { takesAnyValue } from '../subtypes.js';
import type { Input } from './input.js';

/** The plan of an element whose `xsi:type` names this type. */
export function planFor({ model }: Input, element: ElementPlan, type: SchemaType | undefined): TypePlan {
  if (type === undefined || type === element.type.type) return element.type;
  return type.kind === 'simple' && takesAnyValue(element.type.type) ? model.boxPlan(type) : model.typePlan(type);
}

/** The codec that reads an element of this subtype. Undefined where that judges the text, and the declared type then reads it. */
export function codecFor(input: Input, { type: declared }: ElementPlan, plan: SimplePlan): SimpleCodec | undefined {
  if (
    declared === plan ||
    declared.kind !== 'simple' ||
    declared.type.variety.kind === 'union' ||
    declared.codec.freeText
  )
    return plan.codec;
  // The declared type decides the value's JavaScript type.
  return input.log ? declared.codec : undefined;
}
