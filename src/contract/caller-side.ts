import type { DriftLog } from '../data/drift.js';
import { reporting } from '../data/mismatch.js';
import { ANY_KEY, type ElementProperty, TEXT_KEY } from '../data/plan/layout.js';
import { Mismatch } from '../schema/values/primitive.js';
import { ValidationError } from '../support/errors.js';
import { type Fields, getOwn, isRecord, isTable, setOwn } from '../support/objects.js';
import { listOf, plural, quote } from '../support/wording.js';
import { formatName } from '../xml/names.js';
import { isHolder } from './holder.js';
import type { Operation } from './model.js';
import type { Signature } from './signature.js';

function wrongArguments(operation: Operation, expected: string, actual: string, hint = ''): ValidationError {
  return new ValidationError({
    path: operation.name,
    expected,
    actual,
    reason: `expected ${expected}, but found ${actual}${hint}`,
  });
}

/** Throws a helpful error for `add({ a, b })` where `add(a, b)` is meant. */
function rejectWholeElement(operation: Operation, { parameters = [] }: Signature, args: readonly unknown[]): void {
  const [only] = args;
  const first = parameters[0]?.property;
  if (args.length !== 1 || !isTable(only) || (first && !first.many && first.declaration.type.kind !== 'simple')) return;
  const keys = parameters.map(({ property }) => property.key);
  if (!Object.keys(only).every((key) => keys.includes(key)) || isHolder(only)) return;
  const hint = "; pass them by position, or set the option parameterStyle: 'bare'";
  throw wrongArguments(operation, `the arguments (${keys.join(', ')})`, 'one object of them', hint);
}

/** The value of the request's element for a call with these arguments. */
export function requestFor(operation: Operation, signature: Signature, args: readonly unknown[]): unknown {
  const { parameters } = signature;
  const most = parameters?.length ?? 1;
  if (parameters) rejectWholeElement(operation, signature, args);
  if (args.length > most && args.slice(most).some((extra) => extra !== undefined)) {
    const names = parameters?.map(({ property }) => property.key) ?? [operation.input.element.name];
    throw wrongArguments(operation, `${plural(most, 'argument')} (${names.join(', ')})`, String(args.length));
  }
  if (!parameters) {
    if (isHolder(args[0]))
      throw wrongArguments(operation, 'the request element', 'a Holder', '; this operation has no INOUT parameter');
    return args[0] === undefined && operation.input.element.type.kind === 'complex' ? {} : args[0];
  }
  const request: Fields = {};
  for (const [index, { property, inOut }] of parameters.entries()) {
    const argument = args[index];
    if (isHolder(argument) && !inOut) {
      throw wrongArguments(operation, `a value for ${property.key}`, 'a Holder', '; only an INOUT parameter takes one');
    }
    setOwn(request, property.key, isHolder(argument) ? argument.value : argument);
  }
  return request;
}

const nameIn = (xml: string): string | undefined => /^<(?:[^\s:/>]+:)?([^\s/>]+)/.exec(xml)?.[1];

/** What the response has that its contract does not: the XML of elements, or else text. */
function strayContent(response: Fields): string[] {
  const stray = response[ANY_KEY] ?? response[TEXT_KEY];
  return Array.isArray(stray) ? stray.map(String) : [];
}

/**
 * One output. Where it is absent and something unknown is there, that may be the output under another name, or an error
 * message, or a new field beside an empty result. The caller would get none of it, so this is a value that cannot be read.
 */
function outputOf(response: Fields, property: ElementProperty, log: DriftLog | undefined): unknown {
  const value = getOwn(response, property.key);
  const isMissing = value === undefined || (property.many && Array.isArray(value) && value.length === 0);
  const stray = isMissing ? strayContent(response) : [];
  if (stray.length === 0) return value;
  const names = response[ANY_KEY] ? [...new Set(stray.map((xml) => nameIn(xml) ?? ''))] : [];
  const expected = `the element ${quote(formatName(property))}`;
  const found =
    names.length > 0 ? `the element ${listOf(names.map(quote), 'and')}` : `the text ${quote(stray.join('').trim())}`;
  const actual = names.includes(property.name) ? 'one of that name in another namespace' : found;
  const fix = `the service may be of another version than its WSDL, and parameterStyle: 'bare' gives the XML under ${names.length > 0 ? ANY_KEY : TEXT_KEY}`;
  const mismatch = new Mismatch(expected, actual, `expected ${expected}, but found ${actual}; ${fix}`);
  return reporting(() => {
    if (!log) throw mismatch;
    return log.replace(mismatch, stray.join(''), property.key);
  }, property.key);
}

/**
 * Puts INOUT outputs into the caller's holders, and returns the other outputs: undefined for none, the value for one,
 * and an object for several. So `divide(7, 2, rest)` returns 3 and sets `rest.value` to 1.
 */
export function resultFrom(
  { parameters = [], outputs }: Signature,
  args: readonly unknown[],
  response: unknown,
  log?: DriftLog,
): unknown {
  if (!outputs || !isRecord(response)) return response;
  let remaining = outputs;
  for (const [index, { property }] of parameters.entries()) {
    const argument = args[index];
    if (!isHolder(argument)) continue;
    argument.value = outputOf(response, outputs.find(({ key }) => key === property.key) ?? property, log);
    delete response[property.key];
    remaining = remaining.filter(({ key }) => key !== property.key);
  }
  const [first] = remaining;
  if (remaining.length > 1) return response;
  const result = first && outputOf(response, first, log);
  const [dropped] = strayContent(response);
  // Where the output is missing, onInvalid has had the rest.
  if (dropped !== undefined && (!first || result === getOwn(response, first.key)))
    log?.warnIfUnheard(
      `${response[ANY_KEY] ? `the element ${quote(nameIn(dropped) ?? '')}` : 'text'} beside its result`,
    );
  for (const key in response)
    if (key.startsWith('@')) log?.warnIfUnheard(`the attribute ${quote(key.slice(1))} beside its result`);
  return result;
}
