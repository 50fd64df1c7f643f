import { brand } from '../support/copies.js';
import { CastileError, usageError } from '../support/errors.js';

export interface SoapFaultDetails<Detail = unknown> extends ErrorOptions {
  /** `Client`, `Server` or their SOAP 1.2 names, or `{namespace}name`. The default is `Server`. */
  readonly code?: string | undefined;
  readonly reason: string;
  /** Each in the form `{namespace}name`. */
  readonly subcodes?: readonly string[] | undefined;
  /** Which of the operation's declared faults this is. */
  readonly faultName?: string | undefined;
  readonly detail?: Detail;
  /** The XML text of each element that stood beside a declared fault's own. It is read, and never sent. */
  readonly extraDetail?: readonly string[] | undefined;
  readonly actor?: string | undefined;
}

/** The service answered with a fault. A service may throw one too, to choose the code and the reason itself. */
export class SoapFault<Detail = unknown> extends CastileError {
  override name = 'SoapFault';
  readonly reason: string;
  readonly subcodes: readonly string[];
  /** The declared fault that `detail` belongs to, if it belongs to one. */
  readonly faultName: string | undefined;
  /** A declared fault's value. Any other detail is an object of what the schemas know, with the rest under `$any`. */
  readonly detail: Detail;
  /** The XML text of each element that stood beside a declared fault's own. */
  readonly extraDetail: readonly string[];
  readonly actor: string | undefined;
  /** Where replies must be signed: whether this one was. Anyone on the way could have written one that was not. */
  readonly verified: boolean | undefined = undefined;

  constructor(details: SoapFaultDetails<Detail>) {
    if (typeof details?.reason !== 'string')
      throw usageError("a SoapFault needs a reason, as in new SoapFault({ code: 'Client', reason: 'no such order' })");
    const { code = 'Server', subcodes = [], reason } = details;
    super(code, `${[code, ...subcodes].join(' / ')}: ${reason}`, details);
    this.reason = reason;
    this.subcodes = subcodes;
    this.faultName = details.faultName;
    this.detail = details.detail as Detail;
    this.extraDetail = details.extraDetail ?? [];
    this.actor = details.actor;
  }
}

brand(SoapFault, 'SoapFault');

export function isSoapFault(error: unknown): error is SoapFault {
  return error instanceof SoapFault;
}

const RECEIVED = Symbol.for('castile.SoapFault.received');

/** Marks a fault as another service's answer: to our own callers, that is an undeclared exception. */
export function markReceived(fault: SoapFault, verified?: boolean): SoapFault {
  if (verified !== undefined) Object.assign(fault, { verified });
  if (verified === false) fault.message += ' (unverified: this fault is not signed)';
  return Object.defineProperty(fault, RECEIVED, { value: true });
}

export function wasReceived(fault: SoapFault): boolean {
  return RECEIVED in fault;
}
