import type { X509Certificate } from 'node:crypto';
import { Envelope } from '../envelope/envelope.js';
import type { IncomingMessage } from '../envelope/message.js';
import { isUntrusted, untrusted } from '../envelope/protection.js';
import { ValidationError } from '../support/errors.js';
import type { Limits } from '../support/limits.js';
import { checkEncryptedParts, checkSignedParts, type Verified } from './coverage.js';
import { decrypt, findEncrypted } from './decrypt.js';
import type { Expectations } from './expectations.js';
import { checkExpiry, checkTimestamp } from './freshness.js';
import { DS, WSU } from './names.js';
import type { ReplayKey } from './nonces.js';
import { DecryptionKeys } from './received-keys.js';
import { SecuredEnvelope } from './secured-envelope.js';
import type { SecurityElement } from './security-element.js';
import { checkAccepted } from './trust.js';
import { verifySignature } from './verify.js';

export interface Unsealed {
  /** Decrypted, and without its security header. It is made only for a message that has passed every check. */
  message(): IncomingMessage;
  readonly security: SecurityElement | undefined;
  readonly signer: X509Certificate | undefined;
  readonly signedInfo: Buffer | undefined;
  /** The signature, where a signed Timestamp bounds the time for which it must be remembered. */
  readonly replayKey: ReplayKey | undefined;
}

/** A signature covers MTOM parts as the base64 that they stand for. It covers no other part, so those are left behind. */
function withPartsInlined(message: IncomingMessage, limits: Limits): IncomingMessage {
  if (!message.parts) return message;
  const { links, reader } = new Envelope(message.text, limits).attach(message.parts).open().checkLinks();
  return { ...message, text: links?.inlined(0, reader.text.length) ?? message.text, parts: undefined };
}

function unlessRefused<Result>(attempt: () => Result): Result | undefined {
  try {
    return attempt();
  } catch (error) {
    if (isUntrusted(error)) return undefined;
    throw error;
  }
}

function decryptAndVerify(
  received: SecuredEnvelope,
  expected: Expectations,
): { plain: SecuredEnvelope; verified: Verified | undefined } {
  const { signature: check, decryptor, signedForm } = expected;
  const verify = (message: SecuredEnvelope): Verified | undefined => check && verifySignature(message, check);
  const { all, coversBody } = findEncrypted(received);
  if (expected.encrypted?.body && !coversBody) throw untrusted('its Body is not encrypted');
  if (expected.encrypted) checkEncryptedParts(received, expected.encrypted);
  if (all.length === 0) return { plain: received, verified: verify(received) };
  if (!decryptor) throw untrusted('it is encrypted; requireEncryption takes the key for that');
  const keys = new DecryptionKeys(decryptor);
  const isSignatureHidden = check !== undefined && !received.security?.optional(DS, 'Signature');
  const tokens = all.filter(({ place }) => place === 'security');
  const opened = isSignatureHidden && tokens.length > 0 ? decrypt(received, tokens, keys, decryptor.allow) : received;
  // The signature is over the encrypted form or over the plain one, and without a policy senders do not reliably say which.
  const early =
    signedForm === 'encrypted'
      ? verify(opened)
      : signedForm === 'plain'
        ? undefined
        : unlessRefused(() => verify(opened));
  const plain = decrypt(opened, opened === received ? all : findEncrypted(opened).all, keys, decryptor.allow);
  try {
    return { plain, verified: early ?? verify(plain) };
  } catch (error) {
    if (signedForm !== 'plain' || !unlessRefused(() => verify(opened))) throw error;
    throw untrusted('it was encrypted before it was signed, and the policy has the other order');
  }
}

/** Checks and decrypts a message. Throws an `untrusted` error, or a `ValidationError` if it is no envelope at all. */
export function unseal(incoming: IncomingMessage, expected: Expectations, limits: Limits): Unsealed {
  const { signature: check, encrypted, freshness, clockOffset } = expected;
  const message = check || encrypted ? withPartsInlined(incoming, limits) : incoming;
  const received = new SecuredEnvelope(message.text, limits);
  try {
    const { plain, verified } = decryptAndVerify(received, expected);
    if (check || encrypted) plain.refuseTrailers();
    if (verified && check) checkSignedParts(plain, verified, check);
    if (verified?.certificate && check?.accept) checkAccepted(verified.certificate, check.accept);
    const timestamp = plain.security?.optional(WSU, 'Timestamp');
    if (timestamp && freshness) checkTimestamp(timestamp, freshness, clockOffset);
    else if (timestamp && encrypted) checkExpiry(timestamp, clockOffset);
    const dropped = check?.unsignedHeaders === 'drop' ? (verified?.unsignedHeaders ?? []) : [];
    return {
      message: () => ({ ...message, text: plain.without(dropped.flatMap((index) => plain.blocks[index] ?? [])) }),
      security: plain.security,
      signer: verified?.certificate,
      signedInfo: verified?.signedInfo,
      replayKey:
        check && verified?.until
          ? { what: 'signature', bytes: verified.signedInfo, until: verified.until, store: check.nonces }
          : undefined,
    };
  } catch (cause) {
    // What is wrong with plain text must tell its sender no more than any other failed check does.
    throw cause instanceof ValidationError ? untrusted(cause.message, { cause }) : cause;
  }
}
