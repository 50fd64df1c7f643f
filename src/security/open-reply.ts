import { Envelope } from '../envelope/envelope.js';
import type { IncomingMessage } from '../envelope/message.js';
import { isUntrusted, type SealedRequest, untrusted } from '../envelope/protection.js';
import { messageOf } from '../support/errors.js';
import type { Limits } from '../support/limits.js';
import type { Sealed } from './apply-plan.js';
import type { Expectations } from './expectations.js';
import { DS, XENC } from './names.js';
import { isSecurityHeader } from './secured-envelope.js';
import { SecurityElement } from './security-element.js';
import { unseal } from './unseal.js';

export interface ExpectedReply extends Expectations {
  /** A fault whose signature does not pass is given as unverified. By default it is refused. */
  readonly forgivesFaults?: boolean;
  /** Further checks of the security header of a reply that is no fault. */
  readonly checkHeader?: ((security: SecurityElement | undefined) => void) | undefined;
}

function isSigned({ headers, reader }: Envelope): boolean {
  return headers
    .filter(isSecurityHeader)
    .map(({ bookmark }) => new SecurityElement(reader.reopen(bookmark)))
    .some((security) => security.all(DS, 'Signature').length + security.all(XENC, 'EncryptedData').length > 0);
}

/** A fault may come in the clear. By a policy it counts as verified only if its Body is signed, whatever replies sign. */
function expectedOfFault(expected: ExpectedReply): ExpectedReply {
  const { signature, forgivesFaults } = expected;
  return {
    ...expected,
    encrypted: undefined,
    signature: signature && forgivesFaults ? { ...signature, parts: { ...signature.parts, body: true } } : signature,
  };
}

function openReply(
  reply: IncomingMessage,
  expected: ExpectedReply,
  request: Sealed,
  limits: Limits,
): ReturnType<SealedRequest['open']> {
  const mustSign = expected.signature !== undefined;
  const envelope = new Envelope(reply.text, limits).open({ lenient: true });
  const { isFault } = envelope;
  const unverified = { message: reply, verified: mustSign ? false : undefined };
  // A service that could not check a request answers with a fault that it has not secured.
  if (isFault && !(mustSign && isSigned(envelope))) return unverified;
  if (!mustSign && !expected.encrypted && !reply.text.includes(XENC) && !envelope.headers.some(isSecurityHeader)) {
    expected.checkHeader?.(undefined);
    return unverified;
  }
  try {
    const { message, security, signedInfo } = unseal(reply, isFault ? expectedOfFault(expected) : expected, limits);
    // Both ends may trust one list, or share one key.
    if (signedInfo && request.signatures.some((own) => own.signedInfo.equals(signedInfo)))
      throw untrusted('it is our own request');
    if (!isFault) expected.checkHeader?.(security);
    return { message: message(), verified: mustSign || undefined };
  } catch (error) {
    if (isFault && expected.forgivesFaults && isUntrusted(error)) return unverified;
    throw error;
  }
}

/** A request, with the checks of its reply. */
export function awaitingReply(request: Sealed, expected: ExpectedReply, limits: Limits): SealedRequest {
  const checksReplies = Boolean(expected.signature ?? expected.encrypted);
  return {
    text: request.text,
    carriesSecret: request.carriesSecret,
    checksReplies,
    open(reply) {
      if (!checksReplies && !expected.checkHeader && !reply.text.includes(XENC))
        return { message: reply, verified: undefined };
      try {
        return openReply(reply, expected, request, limits);
      } catch (cause) {
        throw isUntrusted(cause) ? untrusted(`the reply is not trusted: ${messageOf(cause)}`, { cause }) : cause;
      }
    },
  };
}

/** One request, whose reply must pass the checks of any of these. A refusal is that of the first. */
export function awaitingAnyOf(first: SealedRequest, others: readonly SealedRequest[]): SealedRequest {
  return {
    ...first,
    open(reply) {
      let refusal: unknown;
      for (const each of [first, ...others]) {
        try {
          return each.open(reply);
        } catch (error) {
          if (!isUntrusted(error)) throw error;
          refusal ??= error;
        }
      }
      throw refusal;
    },
  };
}
