import { statSync } from 'node:fs';
import { importFile, startFailure } from '../components/load-class.js';
import { ContractError, messageOf, usageError } from '../support/errors.js';
import { parseExactJson } from '../support/exact-json.js';
import { isComponentPath } from '../support/locations.js';
import { type Fields, isObject, isTable } from '../support/objects.js';
import { A_STRING, AN_OBJECT, checkOptions, type OptionRules, rule } from '../support/options.js';
import { isError } from '../support/realm.js';
import { describeValue } from '../support/wording.js';
import { LONGEST_TIMER } from '../transport/deadline.js';
import { describeFileProblem, readJsonText } from '../xml/fetch-file.js';
import type { FaultOverride } from './replies.js';

/** How a mock answers one operation. */
export interface Override<Reply = unknown> {
  /** What a call resolves to, or a function of the arguments that gives it. What the schema requires is added. */
  readonly reply?: Reply | undefined;
  readonly fault?: FaultOverride | undefined;
  /** SOAP headers of the response or the fault. */
  readonly headers?: Readonly<Fields> | undefined;
  /** Milliseconds before the answer. */
  readonly delay?: number | undefined;
}

const ANYTHING = (): undefined => undefined;

const RULES: OptionRules<Override> = {
  reply: ANYTHING,
  fault: rule(
    "a declared fault's name, or an object",
    (value) => typeof value === 'string' || isTable(value) || isError(value),
  ),
  headers: AN_OBJECT,
  delay: rule('a number of milliseconds', (value) => typeof value === 'number' && value >= 0 && value <= LONGEST_TIMER),
};

const FAULT_RULES = {
  faultName: A_STRING,
  code: A_STRING,
  subcodes: rule('an array of strings', (value) => Array.isArray(value) && value.every((code) => !A_STRING(code))),
  reason: A_STRING,
  actor: A_STRING,
  detail: ANYTHING,
};

/** Checks an entry's form. A function alone stands for `{ reply }`. */
export function overrideOf(entry: unknown): Override {
  if (typeof entry === 'function') return { reply: entry };
  if (!isTable(entry) || isError(entry))
    throw usageError(`expected { reply }, { fault }, { delay } or a function, but found ${describeValue(entry)}`);
  checkOptions(entry, RULES);
  const override: Override = entry;
  const { reply, fault, headers } = override;
  if (reply !== undefined && fault !== undefined) throw usageError('give a reply or a fault, not both');
  if (isObject(fault) && !isError(fault)) checkOptions(fault, FAULT_RULES, 'fault.');
  if (!isTable(reply) || !isTable(reply['$headers'])) return override;
  const { $headers, ...rest } = reply;
  return { ...override, reply: rest, headers: { ...$headers, ...headers } };
}

async function readModule(file: string): Promise<unknown> {
  try {
    statSync(file);
  } catch (cause) {
    throw usageError(describeFileProblem(cause), { cause });
  }
  const module = await importFile(file).catch((error: unknown) => {
    throw startFailure(error, { position: { file } }, 'loading this file failed');
  });
  if (!isObject(module)) return module;
  const { default: main = {}, ...named } = module;
  const entries: unknown = await main;
  return isTable(entries) ? { ...named, ...entries } : entries;
}

/** The entries of a JSON file, or of a module that exports them by name or as its default. */
export async function readOverrides(file: string): Promise<Fields> {
  const text = isComponentPath(file) ? undefined : await readJsonText(file);
  try {
    const entries = text === undefined ? await readModule(file) : parseExactJson(text);
    if (isTable(entries)) return entries;
    throw usageError(`expected an object with an entry for each operation, but found ${describeValue(entries)}`);
  } catch (cause) {
    throw cause instanceof ContractError ? cause : new ContractError(messageOf(cause), { file, cause });
  }
}
