import { Envelope } from '../envelope/envelope.js';
import type { IncomingMessage } from '../envelope/message.js';
import { isUntrusted, untrusted } from '../envelope/protection.js';
import { usageError, ValidationError } from '../support/errors.js';
import type { Limits } from '../support/limits.js';
import { isPromise } from '../support/realm.js';
import { describeValue, quote } from '../support/wording.js';
import { subjectOf } from './certificate-fields.js';
import { decrypt, findEncrypted } from './decrypt.js';
import { checkExpiry, checkTimestamp } from './freshness.js';
import { DS, WSU } from './names.js';
import type { ReplayKey } from './nonces.js';
import { SecuredEnvelope } from './secured-envelope.js';
import type { SecurityElement } from './security-element.js';
import type { Decryptor, Settings } from './settings.js';
import { type Verified, verifySignature } from './verify.js';

export interface Unsealed {
  /** Decrypted, and without its security header. It is made only for a message that has passed every check. */
  message(): IncomingMessage;
  readonly security: SecurityElement | undefined;
  readonly signer: Verified['certificate'] | undefined;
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

/** A sender that only signs may still get a reply that is encrypted for it. */
function decryptorOf({ requireEncryption, x509Signature }: Settings): Decryptor | undefined {
  const key = x509Signature?.key;
  return requireEncryption ?? (key?.asymmetricKeyType === 'rsa' ? { key, allow: [] } : undefined);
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
  settings: Settings,
): { plain: SecuredEnvelope; verified: Verified | undefined } {
  const { requireSignature: check, x509Signature: own } = settings;
  const verify = (message: SecuredEnvelope): Verified | undefined =>
    check && verifySignature(message, check, own?.certificate);
  const encrypted = findEncrypted(received);
  if (settings.requireEncryption && !encrypted.coversBody) throw untrusted('its Body is not encrypted');
  if (encrypted.all.length === 0) return { plain: received, verified: verify(received) };
  const decryptor = decryptorOf(settings);
  if (!decryptor) throw untrusted('it is encrypted; requireEncryption takes the key for that');
  // The signature is over the encrypted form or over the plain one, and senders do not reliably say which.
  const early = received.security?.optional(DS, 'Signature') && unlessRefused(() => verify(received));
  const plain = decrypt(received, encrypted, decryptor);
  return { plain, verified: early ?? verify(plain) };
}

function checkAccepted({ certificate }: Verified, accept: (certificate: Verified['certificate']) => unknown): void {
  const answer = accept(certificate);
  if (isPromise(answer)) {
    answer.catch(() => {});
    throw usageError(`the option accept must return true or false, not ${describeValue(answer)}`);
  }
  if (answer !== true)
    throw untrusted(`it is signed by ${quote(subjectOf(certificate))}, whom the option accept does not accept`);
}

/** Checks and decrypts a message. Throws an `untrusted` error, or a `ValidationError` if it is no envelope at all. */
export function unseal(incoming: IncomingMessage, settings: Settings, limits: Limits): Unsealed {
  const { requireSignature: check, requireUsernameToken, requireEncryption } = settings;
  const message = check || requireEncryption ? withPartsInlined(incoming, limits) : incoming;
  const received = new SecuredEnvelope(message.text, limits);
  try {
    const { plain, verified } = decryptAndVerify(received, settings);
    if (check || requireEncryption) plain.refuseTrailers();
    if (verified && check?.accept) checkAccepted(verified, check.accept);
    const timestamp = plain.security?.optional(WSU, 'Timestamp');
    const freshness = check ?? requireUsernameToken;
    if (timestamp && freshness) checkTimestamp(timestamp, freshness);
    else if (timestamp && requireEncryption) checkExpiry(timestamp);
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
