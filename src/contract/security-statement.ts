import type { Requirement } from './policy.js';

/** What a protected service asks of requests, and what it does to replies. */
export interface SecurityStatement {
  readonly requests: readonly Requirement[];
  readonly replies: readonly Requirement[];
}
