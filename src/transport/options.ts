import type { Limits } from '../support/limits.js';
import { A_POSITIVE_NUMBER, AN_OBJECT, type OptionRules, rule } from '../support/options.js';

/** How requests travel. Given once, they serve the WSDL, its imports and the calls. */
export interface TransportOptions {
  /** Milliseconds for a whole call, to the last byte of the reply. The default is 60,000. */
  readonly timeout?: number | undefined;
  readonly signal?: AbortSignal | undefined;
  readonly httpHeaders?: Readonly<Record<string, string>> | undefined;
  readonly limits?: Partial<Limits> | undefined;
}

export const TRANSPORT_RULES: OptionRules<TransportOptions> = {
  timeout: A_POSITIVE_NUMBER,
  signal: rule('an AbortSignal', (value) => value instanceof AbortSignal),
  httpHeaders: AN_OBJECT,
  limits: AN_OBJECT,
};
