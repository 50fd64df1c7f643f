import type { BindingKind } from '../contract/component.js';
import { usageError } from '../support/errors.js';
import { suggest } from '../support/wording.js';
import type { Binding } from './binding.js';
import { JSON_RPC } from './jsonrpc/binding.js';
import { REST } from './rest/binding.js';
import { SOAP } from './soap/binding.js';

/** The bindings that can be served and called. At a shared path, a request that none claims goes to the earliest. */
export const BINDINGS = [SOAP, JSON_RPC, REST] as const;

export type BuiltInKind = (typeof BINDINGS)[number]['kind'];

export interface BindingOptions {
  /** In place of the built-in ones. */
  readonly bindings?: readonly Binding[] | undefined;
}

export const bindingsOf = ({ bindings = BINDINGS }: BindingOptions): readonly Binding[] => bindings;

export function findBinding(kind: BindingKind, options: BindingOptions = {}): Binding {
  const all = bindingsOf(options);
  const binding = all.find((candidate) => candidate.kind === kind);
  if (binding) return binding;
  const names = all.map((other) => `binding.${other.kind}`);
  throw usageError(`there is no binding "binding.${kind}"${suggest(`binding.${kind}`, names)}`);
}
