import type { FieldShape, MethodShape, Shape } from '../contract/shape.js';
import { cached } from '../support/objects.js';
import { plural, suggest } from '../support/wording.js';
import { kindOf } from './interfaces.js';

/** Whether the caller sends a value or receives it. `either` accepts whatever one of the two directions does. */
type Direction = 'sent' | 'received' | 'either';

/** The kinds that a writer takes for another, as `given>declared`. */
const CONVERSIONS = ['number>bigint', 'number>Decimal', 'bigint>Decimal', 'bigint>number', 'string>Date'];

export const asMethodName = (name: string): string => name.charAt(0).toLowerCase() + name.slice(1);

function describe(shape: Shape): string {
  if (shape.kind === 'simple') return `a ${kindOf(shape.builtIn)}`;
  return shape.kind === 'array' ? 'an array' : 'an object';
}

function kindsAgree(mine: string, theirs: string, direction: Direction): boolean {
  const [given, declared] = [kindOf(mine), kindOf(theirs)];
  const asValue = (kind: string): string => (kind === 'Decimal' ? 'string' : kind);
  if (asValue(given) === asValue(declared)) return true;
  if (direction !== 'received' && CONVERSIONS.includes(`${given}>${declared}`)) return true;
  return direction === 'either' && CONVERSIONS.includes(`${declared}>${given}`);
}

/** Finds only what is certain to go wrong: where either side leaves a type open, it passes. */
class Comparison {
  private readonly compared = new Map<Shape, Set<Shape>>();

  constructor(private readonly direction: Direction) {}

  shapes(mine: Shape, theirs: Shape, path: string): string | undefined {
    const known = ['simple', 'array', 'object'];
    const partners = cached(this.compared, mine, () => new Set<Shape>());
    if (!known.includes(mine.kind) || !known.includes(theirs.kind) || partners.has(theirs)) return undefined;
    partners.add(theirs);
    // Every value fits the type {}.
    if (mine.kind === 'object' && mine.fields.length === 0) return undefined;
    if (mine.kind === 'object' && theirs.kind === 'object') return this.objects(mine, theirs, path);
    if (mine.kind === 'array' && theirs.kind === 'array') return this.shapes(mine.item, theirs.item, `${path}[]`);
    if (mine.kind === 'simple' && theirs.kind === 'simple' && kindsAgree(mine.builtIn, theirs.builtIn, this.direction))
      return undefined;
    return `${path} is ${describe(mine)} here, and ${describe(theirs)} there`;
  }

  private objects(
    mine: Extract<Shape, { kind: 'object' }>,
    theirs: Extract<Shape, { kind: 'object' }>,
    path: string,
  ): string | undefined {
    const [own, other] = [mine.fields, theirs.fields];
    const namesakeIn = (fields: readonly FieldShape[], { name }: FieldShape): FieldShape | undefined =>
      fields.find((field) => field.name === name);
    for (const field of own.filter(({ name }) => !name.startsWith('$'))) {
      const partner = namesakeIn(other, field);
      const problem = partner && this.shapes(field.shape, partner.shape, `${path}.${field.name}`);
      if (problem) return problem;
      if (!partner && !field.optional && !theirs.open && this.direction !== 'either')
        return `${path} has no field ${field.name} there${suggest(
          field.name,
          other.map(({ name }) => name),
        )}`;
    }
    const lacking =
      this.direction === 'sent' && !mine.open && other.find((field) => !field.optional && !namesakeIn(own, field));
    return lacking ? `${path} needs the field ${lacking.name} there` : undefined;
  }
}

const leastOf = (parameters: readonly FieldShape[]): number =>
  parameters.findLastIndex(({ optional }) => !optional) + 1;

function methodMismatch(mine: MethodShape, theirs: MethodShape, isImplementation: boolean): string | undefined {
  const { name } = mine;
  if (mine.parameters && theirs.parameters) {
    const [own, other] = [mine.parameters, theirs.parameters];
    // A method need not declare the parameters that it does not use.
    if (leastOf(other) > own.length || (!isImplementation && leastOf(own) > other.length))
      return `${name} takes ${plural(own.length, 'parameter')} here, and ${other.length} there`;
    const comparison = new Comparison(isImplementation ? 'either' : 'sent');
    for (const [index, parameter] of own.entries()) {
      const partner = other[index];
      const problem = partner && comparison.shapes(parameter.shape, partner.shape, parameter.name);
      if (problem) return `in ${name}, the parameter ${problem}`;
    }
  }
  if (!mine.result || mine.result.kind === 'any') return undefined;
  if (!theirs.result)
    return mine.result.kind === 'object' && mine.result.fields.every(({ optional }) => optional)
      ? undefined
      : `${name} returns ${describe(mine.result)} here, and nothing there`;
  const problem = new Comparison(isImplementation ? 'either' : 'received').shapes(mine.result, theirs.result, 'result');
  return problem && `in ${name}, the ${problem}`;
}

/**
 * Why calls of the wanted methods ("here") cannot be answered by those on offer ("there"); undefined where they can.
 * @param isImplementation Those on offer are a class's own, and not its contract's.
 */
export function mismatchOf(
  wanted: readonly MethodShape[],
  offered: readonly MethodShape[],
  { isImplementation = false } = {},
): string | undefined {
  for (const method of wanted) {
    const namesakes = offered.filter(({ name }) => asMethodName(name) === asMethodName(method.name));
    if (namesakes.length === 0)
      return `there is no ${isImplementation ? 'method' : 'operation'} ${method.name}${suggest(
        method.name,
        offered.map(({ name }) => name),
      )}`;
    const problems = namesakes.map((other) => methodMismatch(method, other, isImplementation));
    if (problems.every(Boolean)) return problems[0];
  }
  return undefined;
}
