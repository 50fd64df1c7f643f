import { usageError } from './errors.js';
import { DEFAULT_LIMITS, type Limits } from './limits.js';
import { isObject, isRecord } from './objects.js';
import { describeValue, listOf, suggest } from './wording.js';

/** Says what an option must be, or returns undefined where `value` is that. */
export type OptionRule = (value: unknown) => string | undefined;

/** One rule for each option, so that a misspelt or mistyped one is refused instead of ignored. */
export type OptionRules<Options> = { readonly [Name in keyof Options]-?: OptionRule };

export const rule =
  (expected: string, test: (value: unknown) => boolean): OptionRule =>
  (value) =>
    test(value) ? undefined : expected;

export const A_STRING = rule('a string', (value) => typeof value === 'string');
export const A_BOOLEAN = rule('true or false', (value) => typeof value === 'boolean');
export const A_FUNCTION = rule('a function', (value) => typeof value === 'function');
export const AN_OBJECT = rule('an object', isRecord);
export const A_LOGGER = rule(
  'a logger, such as console',
  (value) => isObject(value) && typeof value['error'] === 'function',
);
export const A_POSITIVE_NUMBER = rule('a number above zero', (value) => typeof value === 'number' && value > 0);

export function oneOf(...choices: readonly string[]): OptionRule {
  return rule(listOf(choices.map((choice) => `'${choice}'`)), (value) => choices.some((choice) => choice === value));
}

export function checkOptions(options: unknown, rules: Readonly<Record<string, OptionRule>>, prefix = ''): void {
  if (!isRecord(options)) throw usageError(`the options must be an object, not ${describeValue(options)}`);
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(rules, name))
      throw usageError(`there is no option "${prefix}${name}"${suggest(name, Object.keys(rules))}`);
    const expected = value === undefined ? undefined : rules[name]?.(value);
    if (expected) throw usageError(`the option "${prefix}${name}" must be ${expected}, not ${describeValue(value)}`);
  }
}

const LIMIT_RULES = Object.fromEntries(
  [...Object.keys(DEFAULT_LIMITS), 'maxMemory'].map((name) => [name, A_POSITIVE_NUMBER]),
);

/** The default limits, with those that are given in their place. */
export function resolveLimits(given: Partial<Limits> | undefined): Limits {
  if (given === undefined) return DEFAULT_LIMITS;
  checkOptions(given, LIMIT_RULES, 'limits.');
  return { ...DEFAULT_LIMITS, ...withoutUndefined(given) };
}

export function withoutUndefined<Options extends object>(options: Options): Options {
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as Options;
}
