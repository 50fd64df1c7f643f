import { ASSEMBLE, type SecurityMeasure } from '../envelope/protection.js';
import { sharedByCopies } from '../support/copies.js';
import { usageError } from '../support/errors.js';
import { isRecord } from '../support/objects.js';
import { checkOptions, type OptionRule } from '../support/options.js';
import { IDENTITY } from '../transport/cookies.js';
import { fingerprint } from '../transport/fingerprint.js';
import { protectCaller } from './caller.js';
import { Guard } from './guard.js';
import type { Settings } from './settings.js';

/** Kept apart from the measures, so that logging one shows no secret. */
const held = sharedByCopies('measures', () => new WeakMap<SecurityMeasure, Settings>());

/** @param list The whole list, where these are only a part of it. */
export function merge(measures: readonly SecurityMeasure[], list = measures): Settings {
  const kinds = measures.map(({ kind }) => kind);
  const twice = kinds.find((kind, index) => kinds.indexOf(kind) !== index);
  if (twice) throw usageError(`the option "security" has ${twice} twice`);
  if (!measures.every((each) => held.has(each)))
    throw usageError('the option "security" mixes measures from two copies of Castile');
  const settings: Settings = Object.assign({}, ...measures.map((each) => held.get(each)));
  const sign = settings.envelopedSignature;
  return sign
    ? {
        ...settings,
        envelopedSignature: (message) =>
          sign(
            message,
            list.map(({ kind }) => kind),
          ),
      }
    : settings;
}

/** `fromPolicy` assembles any list that it is in. */
const policyIn = (measures: readonly SecurityMeasure[]): SecurityMeasure[typeof ASSEMBLE] | undefined =>
  measures.find(({ kind }) => kind === 'fromPolicy')?.[ASSEMBLE];

const ASSEMBLY: SecurityMeasure[typeof ASSEMBLE] = {
  forCaller: (measures) => policyIn(measures)?.forCaller(measures) ?? protectCaller(merge(measures)),
  forService: (measures) => policyIn(measures)?.forService(measures) ?? new Guard(merge(measures)),
};

/** @param identity The credentials by which it says who the caller is, if it does. */
export function measureOf(
  kind: string,
  assembly: SecurityMeasure[typeof ASSEMBLE],
  identity?: readonly unknown[],
): SecurityMeasure {
  const created = { kind, [ASSEMBLE]: assembly };
  if (identity) Object.defineProperty(created, IDENTITY, { value: fingerprint(kind, ...identity) });
  return created;
}

/** A measure that is merged with the others in its list. */
export function measure<Kind extends keyof Settings>(
  kind: Kind,
  settings: Required<Settings>[Kind],
  identity?: readonly unknown[],
): SecurityMeasure {
  const created = measureOf(kind, ASSEMBLY, identity);
  held.set(created, { [kind]: settings });
  return created;
}

/** A wrong value of one of these may well be a secret, so no message repeats it. */
const SECRET_OPTIONS = ['passphrase', 'key', 'pfx', 'token', 'users', 'verify', 'nonces'];

export function check(
  name: string,
  options: object,
  optionRules: Readonly<Record<string, OptionRule>>,
  ...required: string[]
): void {
  const given: unknown = options ?? {};
  if (!isRecord(given)) throw usageError(`${name} takes an object of options`);
  for (const option of SECRET_OPTIONS) {
    const expected = given[option] === undefined ? undefined : optionRules[option]?.(given[option]);
    if (expected) throw usageError(`the option "${option}" must be ${expected}`);
  }
  checkOptions(given, optionRules);
  const missing = required.find((option) => given[option] === undefined);
  if (missing !== undefined) throw usageError(`${name} needs the option "${missing}"`);
}
