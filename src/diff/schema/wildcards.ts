import type { Contract } from '../../contract/model.js';
import { portsOf } from '../../contract/ports.js';
import { candidatesFor } from '../../data/plan/layout.js';
import { type ElementDeclaration, isModelGroup, type Particle, type SchemaType } from '../../schema/model.js';
import { unlessBroken } from '../../schema/schema-set.js';
import type { Wildcard } from '../../schema/wildcard.js';
import { cached } from '../../support/objects.js';
import { listOf } from '../../support/wording.js';
import { encodedArrayOf } from './shape.js';

/** Stands for every namespace that no wildcard names. */
const ELSEWHERE = '##elsewhere';

export const strictnessOf = ({ process }: Wildcard): number => ['skip', 'lax', 'strict'].indexOf(process);

/** One namespace of each kind that these wildcards can tell apart. */
export function namespacesOf(wildcards: readonly (Wildcard | undefined)[]): string[] {
  return [...new Set([...wildcards.flatMap((wildcard) => wildcard?.namespaces ?? []), ELSEWHERE])];
}

export function wildcardInWords({ negated, namespaces, process }: Wildcard): string {
  const names = namespaces.map((namespace) => namespace || 'none').sort();
  const allowed =
    names.length === 0 && negated ? 'any namespace' : `${negated ? 'any namespace but' : 'namespace'} ${listOf(names)}`;
  return `${allowed}, ${process}`;
}

export function leavesOf(particle: Particle | undefined): Particle[] {
  if (!particle) return [];
  return isModelGroup(particle.term) ? particle.term.particles.flatMap(leavesOf) : [particle];
}

/** The top-level definitions that no operation names, at any depth: only a wildcard or `anyType` can carry them. */
interface Loose {
  readonly elements: readonly ElementDeclaration[];
  readonly types: readonly SchemaType[];
}

function findLoose(contract: Contract): Loose {
  const { schemas } = contract.model;
  const operations = portsOf(contract).flatMap((port) => port.operations);
  const parts = operations.flatMap(
    (one) =>
      unlessBroken(() =>
        [one.input, one.output ?? [], one.input.headers, one.output?.headers ?? [], one.faults].flat(),
      ) ?? [],
  );
  const reached = new Set<ElementDeclaration | SchemaType | undefined>(parts.map(({ element }) => element));
  const bases = new Set<SchemaType | undefined>();
  for (const item of reached) {
    if (item?.kind === 'element') {
      for (const member of candidatesFor(item, schemas)) reached.add(member);
      reached.add(unlessBroken(() => item.type));
    } else if (item?.kind === 'complex') {
      for (const { term } of leavesOf(item.particle)) if (term.kind === 'element') reached.add(term);
      for (const next of [...schemas.subtypesOf(item), ...item.attributes.map(({ type }) => type)]) reached.add(next);
      reached.add(encodedArrayOf(item, schemas)?.item);
    }
    for (let base = item?.kind === 'element' ? undefined : item?.base; base; base = base.base) bases.add(base);
  }
  const elements = schemas.names('element').flatMap((name) => unlessBroken(() => schemas.findElement(name)) ?? []);
  const types = schemas.names('type').flatMap((name) => unlessBroken(() => schemas.findType(name)) ?? []);
  return {
    elements: elements.filter((element) => !reached.has(element) && !element.abstract),
    types: types.filter((type) => type.kind === 'complex' && !type.abstract && !reached.has(type) && !bases.has(type)),
  };
}

const looseParts = new WeakMap<Contract, Loose>();

export const looseIn = (contract: Contract): Loose => cached(looseParts, contract, () => findLoose(contract));
