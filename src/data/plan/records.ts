import { isModelGroup, type Particle, type SimpleType } from '../../schema/model.js';
import { unlessBroken } from '../../schema/schema-set.js';
import { isSwaRef } from '../../schema/values/attachment-ref.js';
import type { SimpleCodec } from '../../schema/values/codec.js';

import { candidatesFor } from './layout.js';
import type { ComplexPlan, ElementPlan } from './plans.js';

export interface RecordAttribute {
  readonly key: string;
  readonly codec: SimpleCodec;
  readonly required: boolean;
  /** ` name="` */
  readonly start: string;
}

export interface RecordField {
  readonly key: string;
  readonly codec: SimpleCodec;
  readonly required: boolean;
  readonly element: ElementPlan;
}

/**
 * An element that is only a row of simple values in its own namespace. Long messages consist of these, so each has a
 * quick way to be written. That gives up at anything unusual or wrong, and the general way starts over.
 */
export interface RecordPlan {
  readonly plan: ComplexPlan;

  readonly attributes: readonly RecordAttribute[];
  readonly fields: readonly RecordField[];
}

/** An ID, a QName or an attachment leaves a trace in the document's state, which starting over would leave twice. */
export function leavesNoTrace(type: SimpleType): boolean {
  const { variety } = type;
  return (
    variety.kind === 'atomic' && !isSwaRef(type) && !['ID', 'IDREF', 'QName', 'NOTATION'].includes(variety.builtIn)
  );
}

function isRow({ min, max, term }: Particle, plan: ComplexPlan): boolean {
  if (max !== 1) return false;
  if (isModelGroup(term))
    return min === 1 && term.kind === 'sequence' && term.particles.every((particle) => isRow(particle, plan));
  return term.kind === 'element' && !term.abstract && candidatesFor(term, plan.model.schemas).length === 1;
}

export function planRecord(owner: ElementPlan): RecordPlan | undefined {
  const { type: plan } = owner;
  if (owner.special || plan.kind !== 'complex' || plan.sequenced || plan.shadowsPrototype) return undefined;
  const { particle, abstract } = plan.type;
  if (abstract || !particle || !isRow(particle, plan)) return undefined;

  const attributes: RecordAttribute[] = [];
  for (const { key, codec, required, start, namespace, constraint, declaration } of plan.attributes) {
    if (namespace !== '' || constraint || !leavesNoTrace(declaration.type)) return undefined;
    attributes.push({ key, codec, required, start });
  }
  const fields: RecordField[] = [];
  for (const { key, min, namespace, declaration } of plan.layout.elements) {
    const type = unlessBroken(() => declaration.type);
    if (namespace !== owner.namespace || type?.kind !== 'simple') return undefined;
    const element = unlessBroken(() => (leavesNoTrace(type) ? plan.model.elementPlan(declaration) : undefined));
    if (!element?.plain) return undefined;
    fields.push({ key, codec: element.plain, required: min > 0, element });
  }
  return { plan, attributes, fields };
}
