import type { DataModel } from '../data/model.js';
import type { ElementProperty } from '../data/plan/layout.js';
import { type ElementDeclaration, isModelGroup, type Particle } from '../schema/model.js';
import { unlessBroken } from '../schema/schema-set.js';
import { cached } from '../support/objects.js';
import type { Operation } from './model.js';

export type ParameterStyle = 'wrapped' | 'bare';

export interface Parameter {
  readonly property: ElementProperty;
  /** The response has it too. */
  readonly inOut: boolean;
}

/** How an operation looks as a method. */
export interface Signature {
  /** The request's children, by position; undefined where the method takes the whole element. */
  readonly parameters: readonly Parameter[] | undefined;
  /** The response's children, INOUT ones included; undefined where the method returns the whole element. */
  readonly outputs: readonly ElementProperty[] | undefined;
}

function isPlainList({ max, term }: Particle, model: DataModel): boolean {
  if (term.kind === 'element') return !term.abstract && model.schemas.substitutesFor(term).length === 0;
  if (!isModelGroup(term) || (term.kind === 'choice' && term.particles.length > 1)) return false;
  return (max === 1 || term.particles.length <= 1) && term.particles.every((particle) => isPlainList(particle, model));
}

/** The children of an element that is nothing but a list of them. */
function childrenOf(element: ElementDeclaration, model: DataModel): readonly ElementProperty[] | undefined {
  const plan = model.typePlan(element.type);
  if (plan.kind !== 'complex') return undefined;
  const { particle, abstract, mixed, simpleContent, attributes } = plan.type;
  if (abstract || mixed || simpleContent || attributes.length > 0 || plan.layout.interleaved) return undefined;
  return !particle || isPlainList(particle, model) ? plan.layout.elements : undefined;
}

function isEchoed(input: ElementProperty, output: ElementProperty): boolean {
  if (input.key !== output.key || input.many !== output.many) return false;
  const [sent, returned] = [input, output].map(({ declaration }) => unlessBroken(() => declaration.type));
  // Two anonymous types are never the same type, so there the name has to decide.
  return (
    sent === returned || (sent?.name === undefined && returned?.name === undefined && sent?.kind === returned?.kind)
  );
}

function derive(operation: Operation, model: DataModel, style: ParameterStyle, outputsOf = childrenOf): Signature {
  const { input, output, parameterOrder } = operation;
  const isWrapped = operation.style === 'rpc' || input.spread || input.element.name === operation.name;
  const children = style === 'wrapped' && isWrapped ? childrenOf(input.element, model) : undefined;
  const unwrapsOutput = output?.spread ? style === 'wrapped' : children !== undefined && !input.spread;
  const outputs = output ? (unwrapsOutput ? outputsOf(output.element, model) : undefined) : [];
  const rank = ({ key }: ElementProperty): number => parameterOrder?.indexOf(key) ?? -1;
  const ordered = children?.every((child) => rank(child) >= 0)
    ? children.toSorted((a, b) => rank(a) - rank(b))
    : children;
  return {
    parameters: ordered?.map((property) => ({
      property,
      inOut: outputs?.some((other) => isEchoed(property, other)) ?? false,
    })),
    outputs,
  };
}

const signatures = { wrapped: new WeakMap<Operation, Signature>(), bare: new WeakMap<Operation, Signature>() };

/** An operation is wrapped where its request's element has its name and holds only a sequence of elements. */
export function signatureOf(operation: Operation, model: DataModel, style: ParameterStyle = 'wrapped'): Signature {
  return cached(signatures[style], operation, () => derive(operation, model, style));
}

/** The same for a lenient caller: a response whose type the contract fails to define is returned whole, as open content. */
export function openSignatureOf(operation: Operation, model: DataModel, style: ParameterStyle = 'wrapped'): Signature {
  return unlessBroken(() => signatureOf(operation, model, style)) ?? derive(operation, model, style, () => undefined);
}

/** The outputs that are not INOUT parameters: what a method returns. */
export function resultsOf({ parameters = [], outputs = [] }: Signature): ElementProperty[] {
  return outputs.filter((output) => !parameters.some(({ property, inOut }) => inOut && property.key === output.key));
}

/** A proxy with a `then` would pass for a promise, so an operation with one of these names gets a `$` before it. */
export function methodNameOf(operationName: string): string {
  return operationName === 'then' || operationName === 'createDataObject' || operationName === 'toJSON'
    ? `$${operationName}`
    : operationName;
}
