import { nameFlaw } from '../schema/build-common.js';
import { checkReachable } from '../schema/check.js';
import { type ElementDeclaration, isModelGroup, type Particle, type SchemaType } from '../schema/model.js';
import { ContractError } from '../support/errors.js';
import { cached } from '../support/objects.js';
import type { Message, Operation } from './model.js';

export interface OperationFlaws {
  /** Why no call can be made. */
  readonly error?: string;
  /** What is broken in the parts that a call can do without. */
  readonly warnings?: readonly string[];
}

const wrapperFlaws = new WeakMap<Message, string>();

/** An rpc wrapper takes its operation's name. JSON can carry any such name, so only a SOAP message is refused. */
export function checkWrapperName(message: Message): void {
  const flaw = cached(wrapperFlaws, message, () => (message.spread ? '' : (nameFlaw(message.element.name) ?? '')));
  if (flaw) throw new ContractError(`${flaw}, so no SOAP message can carry it`);
}

function flawOf(check: () => unknown): string | undefined {
  try {
    check();
    return undefined;
  } catch (error) {
    if (error instanceof ContractError) return error.message;
    throw error;
  }
}

/** The flaw in the content that every value of the term must have. */
function unavoidableFlaw(term: Particle['term'], known: Map<Particle['term'], string | undefined>): string | undefined {
  if (known.has(term) || term.kind === 'wildcard') return known.get(term);
  known.set(term, undefined);
  const within = (particle: Particle | undefined): string | undefined =>
    particle && particle.min > 0 ? unavoidableFlaw(particle.term, known) : undefined;
  let flaw: string | undefined;
  if (isModelGroup(term)) {
    const flaws = term.particles.map(within);
    flaw = term.kind === 'choice' && !flaws.every(Boolean) ? undefined : flaws.find(Boolean);
  } else {
    flaw = flawOf(() => term.type.kind === 'simple' && checkReachable([term]));
    if (flaw === undefined && term.type.kind === 'complex' && !term.nillable) flaw = within(term.type.particle);
  }
  known.set(term, flaw);
  return flaw;
}

/** Finds what is broken in the operations of one contract, whose sound types it visits only once. */
export class FlawFinder {
  private readonly sound = new Set<SchemaType | Particle['term']>();

  of(operation: Operation): OperationFlaws {
    const error =
      flawOf(() => [checkWrapperName(operation.input), operation.output]) ??
      unavoidableFlaw(operation.input.element, new Map());
    if (error !== undefined) return { error };
    const { input, output, faults } = operation;
    const parts = [input, ...input.headers, ...(output ? [output, ...output.headers] : []), ...faults];
    const warnings = [...new Set(parts.flatMap(({ element }) => this.reachableFrom(element) ?? []))];
    return warnings.length > 0 ? { warnings } : {};
  }

  private reachableFrom(element: ElementDeclaration): string | undefined {
    const flaw = flawOf(() => checkReachable([element], this.sound));
    // A walk that stops has marked types whose content it never came to.
    if (flaw !== undefined) this.sound.clear();
    return flaw;
  }
}
