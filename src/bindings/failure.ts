import type { Operation } from '../contract/model.js';
import { SoapFault } from '../contract/soap-fault.js';

/** Why a call has no result, in a form that its caller may see. Each binding has its own status or code for each kind. */
export class Failure {
  readonly operation: Operation | undefined;
  /** HTTP headers for the response. */
  readonly headers: Readonly<Record<string, string>>;
  /** For an invalid value: where it is in the request. */
  readonly path: string | undefined;

  constructor(
    readonly kind: 'malformed' | 'invalid' | 'unknown' | 'tooLarge' | 'unauthenticated' | 'fault' | 'incident',
    readonly fault: SoapFault,
    { operation, headers = {}, path }: Partial<Pick<Failure, 'operation' | 'headers' | 'path'>> = {},
  ) {
    this.operation = operation;
    this.headers = headers;
    this.path = path;
  }
}

export const clientFailure = (kind: Failure['kind'], reason: string): Failure =>
  new Failure(kind, new SoapFault({ code: 'Client', reason }));
