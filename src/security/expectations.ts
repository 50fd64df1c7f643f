// What a received message must have. Measures say that by their options, and `fromPolicy` by the WSDL.
import type { X509Certificate } from 'node:crypto';
import { type MessageParts, NO_PARTS, partsNamed } from './message-parts.js';
import type { Decryptor, Freshness, Settings, SignatureCheck } from './settings.js';

export interface ExpectedSignature extends SignatureCheck {
  /** It must cover these, where the message has them. The Timestamp has a setting of its own. */
  readonly parts: MessageParts;
  /** The message must also have them. */
  readonly partsAreRequired: boolean;
  /** Our own certificate. */
  readonly own: X509Certificate | undefined;
  /** Under the symmetric binding, the key that it must rest on, in place of a trusted certificate. */
  readonly secret?: Buffer | undefined;
}

export interface Expectations {
  readonly signature: ExpectedSignature | undefined;
  readonly decryptor: Decryptor | undefined;
  /** These must have come encrypted, where the message has them. */
  readonly encrypted: MessageParts | undefined;
  /** How a Timestamp is judged. */
  readonly freshness: Freshness | undefined;
  /** How far the sender's clock is known to be ahead of ours. */
  readonly clockOffset: number;
  /** Whether the signature must be over the encrypted form or over the plain one. Undefined takes either. */
  readonly signedForm?: 'encrypted' | 'plain' | undefined;
}

const BODY: MessageParts = { ...NO_PARTS, body: true };

export function expectationsOf(settings: Settings): Expectations {
  const { requireSignature: check, requireEncryption, requireUsernameToken, x509Signature: signer } = settings;
  const signed = check?.signed && partsNamed(check.signed);
  return {
    signature: check && { ...check, parts: signed ?? BODY, partsAreRequired: true, own: signer?.certificate },
    // A sender that only signs may still get a reply that is encrypted for it.
    decryptor:
      requireEncryption ?? (signer?.key.asymmetricKeyType === 'rsa' ? { key: signer.key, allow: [] } : undefined),
    encrypted: requireEncryption && BODY,
    freshness: check ?? requireUsernameToken,
    clockOffset: check?.clockOffset ?? 0,
  };
}
