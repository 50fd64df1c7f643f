// The bindings know WS-Security through these shapes alone, so its code loads only with `castile/security`.

import type { User } from '../contract/call-context.js';
import type { Operation, Port } from '../contract/model.js';
import type { Requirement } from '../contract/policy.js';
import type { SecurityStatement } from '../contract/security-statement.js';
import type { SoapFault } from '../contract/soap-fault.js';
import { CastileError, codeOf } from '../support/errors.js';
import type { Limits } from '../support/limits.js';
import { cached, isObject } from '../support/objects.js';
import type { OptionRule } from '../support/options.js';
import type { Channel, ChannelOptions } from '../transport/channel.js';
import type { HeaderFields } from '../transport/message.js';
import type { TransportOptions } from '../transport/options.js';
import type { AddressingVersion } from './addressing.js';
import type { IncomingMessage, OutgoingMessage } from './message.js';

/** Gives the text of the envelope, with its security header. */
export type Seal = (message: OutgoingMessage) => string;

/** A call whose request is about to be secured. */
export interface Call {
  /** Whose policies apply. A token service that is known by its address alone has none. */
  readonly subject: { readonly port: Port; readonly operation: Operation } | undefined;
  readonly url: string;
  readonly channel: Channel;
  readonly addressing: AddressingVersion | undefined;
  readonly limits: Limits;
  readonly options: ChannelOptions & {
    readonly checkPolicy?: boolean | undefined;
    readonly strict?: boolean | undefined;
  };
  /** The user has written a security header by hand. */
  readonly hasOwnSecurityHeader: boolean;
}

export interface SealedRequest {
  /** The envelope. */
  readonly text: string;
  /** It holds a password or a bearer token that is not encrypted. */
  readonly carriesSecret: boolean;
  /** Credentials that the policy wants outside the message. */
  readonly transport?: TransportOptions | undefined;
  /** Its reply must be signed or encrypted, so an empty one is an error. */
  readonly checksReplies: boolean;
  /** The reply as it may be read. `verified` is set where replies are checked, and is false only for a fault. */
  open(reply: IncomingMessage): { message: IncomingMessage; verified: boolean | undefined };
  /** Hears of a fault. True if the service has lost its security context, so that a new call may succeed. */
  recoversFrom?(fault: SoapFault): boolean;
}

export interface CallerProtection {
  /** Undefined where it does whatever the policy says, and so makes all checks itself. */
  readonly provides: readonly Requirement[] | undefined;
  /** Throws `POLICY_UNMET` for a detail of the policy that it cannot meet. */
  seal(message: OutgoingMessage, call: Call): SealedRequest | Promise<SealedRequest>;
}

export interface Admission {
  /** The request as it may be read. */
  readonly message: IncomingMessage;
  readonly user: User | undefined;
  readonly seal: Seal | undefined;
}

/** Checks the requests of a protected service. Its methods reject with the errors of `untrusted()` or `challenge()`. */
export interface ServiceGuard {
  readonly statement: SecurityStatement;
  /** A requirement that only an envelope can meet, such as a signature, if it has one. */
  readonly needsSoap: string | undefined;
  /** Its replies get a signature inside the Body. */
  readonly signsInBody: boolean;
  /** Checks the HTTP Basic credentials alone, and gives the user's name. The two below take that as `checked`. */
  checkBasic(headers: HeaderFields): Promise<string>;
  /** Checks a request of a binding that has no envelope. */
  admitHttp(headers: HeaderFields, checked?: Promise<string>): Promise<User | undefined>;
  /** @param read Is called only once the HTTP headers have passed. */
  admitSoap(
    headers: HeaderFields,
    read: () => IncomingMessage,
    limits: Limits,
    checked?: Promise<string>,
  ): Promise<Admission>;
  /** Warnings about its settings, to be given at start. */
  warnings(): Promise<string[]>;
  /** Where a port's own policy says something else than it does, each as a phrase whose subject is the policy. */
  conflictsWith(port: Port): string[];
}

export const ASSEMBLE = Symbol.for('castile.security');

/** What a function of `castile/security` returns. */
export interface SecurityMeasure {
  readonly kind: string;
  readonly [ASSEMBLE]: {
    forCaller(measures: readonly SecurityMeasure[]): CallerProtection;
    forService(measures: readonly SecurityMeasure[]): ServiceGuard;
  };
}

export const signsInBody = (measures: readonly SecurityMeasure[] | undefined): boolean =>
  measures?.some(({ kind }) => kind === 'envelopedSignature') ?? false;

const BODY_BLIND = ['usernameToken', 'timestamp', 'securityHeader'];

/** Whether a proxy's measures may sign or encrypt the Body, which then has to be in memory. */
export const coversBody = (measures: readonly SecurityMeasure[] | undefined): boolean =>
  measures?.some(({ kind }) => !BODY_BLIND.includes(kind)) ?? false;

export const A_LIST_OF_MEASURES: OptionRule = (value) => {
  if (Array.isArray(value) && value.every((item) => isObject(item) && ASSEMBLE in item)) return undefined;
  const isUncalled = Array.isArray(value) && value.some((item) => typeof item === 'function');
  return `an array of what the functions of castile/security return${isUncalled ? ' when they are called, as in usernameToken({ … })' : ''}`;
};

/** A message has not passed a check. The reason is for the log, or for the program that made the call: never for the peer. */
export function untrusted(reason: string, options?: ErrorOptions): CastileError {
  return new CastileError('UNTRUSTED', reason, options);
}

/** The HTTP credentials are missing or wrong, which is answered with 401. */
export function challenge(reason: string): CastileError {
  return new CastileError('UNAUTHENTICATED', reason);
}

export const isUntrusted = (error: unknown): boolean => codeOf(error) === 'UNTRUSTED' || isChallenge(error);
export const isChallenge = (error: unknown): boolean => codeOf(error) === 'UNAUTHENTICATED';

export const UNTRUSTED_REASON = 'The request could not be authenticated';

export function challengeHeaders(service: string): Record<string, string> {
  return { 'www-authenticate': `Basic realm="${encodeURIComponent(service)}", charset="UTF-8"` };
}

const protections = new WeakMap<readonly SecurityMeasure[], CallerProtection>();

/** Throws where the measures do not go together. */
export function protectionOf({
  security,
}: {
  readonly security?: readonly SecurityMeasure[] | undefined;
}): CallerProtection | undefined {
  const first = security?.[0];
  return first && cached(protections, security, () => first[ASSEMBLE].forCaller(security));
}
