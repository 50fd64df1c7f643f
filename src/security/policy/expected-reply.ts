// What a policy demands of a reply.

import type { KeyObject } from 'node:crypto';
import { type Call, untrusted } from '../../envelope/protection.js';
import { warnIfRejected } from '../../support/warnings.js';
import type { Sealed } from '../apply-plan.js';
import { CERTIFICATE_TOKEN, hasParts, unionOf } from '../message-parts.js';
import { WSSE11, WSU } from '../names.js';
import type { ExpectedReply } from '../open-reply.js';
import type { SecurityElement } from '../security-element.js';
import type { ExchangePolicy } from './alternatives.js';
import type { Credentials } from './credentials.js';
import type { SecurityPolicy } from './security-policy.js';

const CONFIRMATION = 'SignatureConfirmation';

/** A Timestamp is signed wherever the service has a token to do that with. Castile's first release named one that it did not use. */
export function signsReply({ binding, signed, timestamp, recipient, isCastiles }: SecurityPolicy): boolean {
  if (binding === 'symmetric') return timestamp || hasParts(signed);
  return (
    binding === 'asymmetric' && (hasParts(signed) || (timestamp && recipient.signature !== undefined && !isCastiles))
  );
}

export const encryptsReply = (policy: SecurityPolicy): boolean =>
  hasParts(policy.encrypted) || (policy.arrangement.encryptSignature && signsReply(policy));

/** The alternatives that a reply may follow. Whoever forges one must not be able to choose that it has no signed Body. */
export function acceptedReplies({ reply, otherReplies = [] }: ExchangePolicy): [SecurityPolicy, ...SecurityPolicy[]] {
  const isAsSafe = (other: SecurityPolicy): boolean =>
    (other.signed.body || !reply.signed.body) && (signsReply(other) || !signsReply(reply));
  return [
    reply,
    ...otherReplies.filter((other) => other.unsupported.length + other.unread.length === 0 && isAsSafe(other)),
  ];
}

/** Each signature of the request must be confirmed, and no other. */
function checkConfirmations(security: SecurityElement | undefined, { signatures }: Sealed): void {
  const confirmations = security?.all(WSSE11, CONFIRMATION) ?? [];
  if (confirmations.length === 0) throw untrusted(`it has no ${CONFIRMATION}, which the policy requires`);
  const values = confirmations
    .map((each) => Buffer.from(each.attribute('Value') ?? '', 'base64'))
    .filter(({ length }) => length > 0);
  if (
    values.length !== signatures.length ||
    !signatures.every(({ value }) => values.some((other) => other.equals(value)))
  )
    throw untrusted(`its ${CONFIRMATION} is not that of our request`);
}

/** Under TLS an unsigned Timestamp proves nothing, and many services leave it out. */
function checkHasTimestamp(security: SecurityElement | undefined, { options }: Call): void {
  if (security?.optional(WSU, 'Timestamp')) return;
  if (options.strict) throw untrusted('it has no Timestamp, which the policy requires');
  warnIfRejected(
    options.onDrift?.({ path: 'Header/Security', expected: 'a Timestamp, as the policy has', actual: 'none' }),
    'onDrift',
  );
}

/** @param key What the reply is encrypted for: our private key, or the secret of the symmetric binding. */
export function expectedReply(
  policy: SecurityPolicy,
  request: Sealed,
  key: KeyObject | undefined,
  credentials: Credentials,
  call: Call,
): ExpectedReply {
  const { check, certificate } = credentials;
  const { arrangement, timestamp, confirmsSignatures } = policy;
  const isSigned = signsReply(policy);
  const signed = [
    ...(confirmsSignatures ? [CONFIRMATION] : []),
    ...(arrangement.protectTokens ? [CERTIFICATE_TOKEN] : []),
  ];
  const hidden = arrangement.encryptSignature && isSigned ? ['Signature'] : [];
  return {
    signature: isSigned
      ? {
          ...check,
          signed: undefined,
          timestamp,
          parts: unionOf(policy.signed, { security: signed }),
          partsAreRequired: false,
          own: certificate,
          secret: policy.binding === 'symmetric' ? key?.export() : undefined,
        }
      : undefined,
    decryptor: key && { key, allow: check.allow },
    encrypted: encryptsReply(policy) ? unionOf(policy.encrypted, { security: hidden }) : undefined,
    freshness: check,
    clockOffset: check.clockOffset,
    signedForm: encryptsReply(policy) ? (arrangement.encryptBeforeSigning ? 'encrypted' : 'plain') : undefined,
    // A policy seldom says how faults are protected, and services differ.
    forgivesFaults: true,
    checkHeader(security) {
      if (timestamp) checkHasTimestamp(security, call);
      if (confirmsSignatures) checkConfirmations(security, request);
    },
  };
}
