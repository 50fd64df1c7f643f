import { labelOf, type SchemaType } from '../schema/model.js';
import { Mismatch, within } from '../schema/values/primitive.js';
import { describeWildcard } from '../schema/wildcard.js';
import { ValidationError } from '../support/errors.js';
import { listOf, nearest, plural, quote } from '../support/wording.js';
import type { XmlName } from '../xml/names.js';
import type { Expectation, State } from './plan/automaton.js';
import type { ElementProperty, Layout } from './plan/layout.js';

const isStackOverflow = (error: unknown): boolean => error instanceof RangeError && /call stack/i.test(error.message);

/** Only a `maxDepth` that was raised far above its default lets content come to this. */
function tooDeep(cause: unknown): ValidationError {
  const reason =
    "the content is nested more deeply than the runtime's stack allows; Node's flag --stack-size raises that";
  return new ValidationError({
    code: 'LIMIT_EXCEEDED',
    limit: 'maxDepth',
    expected: 'less nesting',
    actual: 'more',
    reason,
    cause,
  });
}

/** Runs a reader or a writer, and turns its mismatch into a `ValidationError`. */
export function reporting<Result>(work: () => Result, rootStep?: string, line?: () => number): Result {
  try {
    return work();
  } catch (error) {
    if (isStackOverflow(error)) throw tooDeep(error);
    if (!(error instanceof Mismatch)) throw error;
    const { code, expected, actual, reason, limit, steps } = error;
    const path = [...(rootStep ? [rootStep] : []), ...steps.toReversed()].join('/');
    throw new ValidationError({ code, path, expected, actual, reason, limit, line: error.line ?? line?.() });
  }
}

export function describeNamespace(namespace: string): string {
  return namespace === '' ? 'no namespace' : `the namespace ${quote(namespace)}`;
}

function describeExpected(expectations: readonly Expectation[]): string {
  const elements = expectations.flatMap((item) => (item.kind === 'element' ? [quote(item.name)] : []));
  const wildcards = expectations.flatMap((item) => (item.kind === 'wildcard' ? [describeWildcard(item)] : []));
  return [...(elements.length > 0 ? [`the element ${listOf(elements)}`] : []), ...wildcards].join(', or ');
}

/** The content ends, or goes on with `actual`, where the content model requires something. */
export function missingElement(state: State, actual = 'nothing'): unknown {
  const required = state.expected({ requiredOnly: true });
  const [only] = required;
  const mismatch = new Mismatch(describeExpected(required) || 'content that this type makes impossible', actual);
  return required.length === 1 && only?.kind === 'element' ? within(mismatch, only.key) : mismatch;
}

export function wrongCount(property: ElementProperty, count: number): unknown {
  if (count === 0) return within(new Mismatch(describeExpected([property]), 'nothing'), property.key);
  const bound =
    count > property.max ? `at most ${plural(property.max, 'item')}` : `at least ${plural(property.min, 'item')}`;
  return within(new Mismatch(bound, count > property.max ? 'more' : String(count)), property.key);
}

/** `found` cannot come next. In an object, whose keys have no order, that means something is missing or excludes it. */
export function unexpectedElement(layout: Layout, state: State, found: XmlName, { inObject = false } = {}): unknown {
  const actual = `the element ${quote(found.name)}`;
  const declared = layout.findElement(found);
  const [namesake] = layout.elementsNamed(found.name);
  if (namesake && !declared) {
    const expected = `${actual} in ${describeNamespace(namesake.namespace)}`;
    return within(new Mismatch(expected, `it in ${describeNamespace(found.namespace)}`), namesake.key);
  }
  const allowed = state.expected();
  const isLater = declared && allowed.every((item) => item.kind === 'wildcard' || item.index < declared.index);
  if (!state.final && (isLater || (!declared && layout.wildcards.length > 0)))
    return missingElement(state, inObject ? undefined : actual);

  const expected = allowed.length === 0 ? 'no more elements' : describeExpected(allowed);
  const where = declared
    ? inObject
      ? 'cannot go with the properties before it'
      : 'cannot stand here'
    : `is not part of ${labelOf(layout.type)}`;
  const guess = declared
    ? undefined
    : nearest(
        found.name.slice(0, 200),
        layout.elements.map(({ name }) => name),
      );
  const reason = `${actual} ${where}; ${guess ? `did you mean ${quote(guess)}?` : `expected ${expected}`}`;
  return within(new Mismatch(expected, actual, reason), declared?.key ?? found.name.slice(0, 200));
}

export function abstractElement(name: string, actual = `the abstract element ${quote(name)}`): Mismatch {
  return new Mismatch(`a member of the substitution group of ${quote(name)}`, actual);
}

export function notASubtype(actual: string, declared: SchemaType, problem = 'does not derive from it'): Mismatch {
  return new Mismatch(`the type ${labelOf(declared)} or a subtype`, `the type ${actual}, which ${problem}`);
}
