// What is done to one message. Measures make a plan from their options, and `fromPolicy` from the WSDL.
import type { CipherName, DigestName, MacName, SignatureName } from './algorithms.js';
import type { MessageParts } from './message-parts.js';
import type { KeyToken, Token } from './tokens/token.js';

export interface Signing {
  readonly token: KeyToken;
  readonly algorithm: SignatureName | MacName;
  readonly digest: DigestName;
  readonly parts: MessageParts;
}

export interface Encrypting {
  readonly token: KeyToken;
  readonly algorithm: CipherName;
  readonly parts: MessageParts;
}

export interface Supporting {
  readonly token: Token;
  /** The message's signature covers it. */
  readonly isSigned: boolean;
  readonly isEncrypted: boolean;
  /** A further signature: over the message's own, or where there is none, over the Timestamp. */
  readonly endorsement?: Signing | undefined;
}

/** The properties of a binding in WS-SecurityPolicy that change how a message is put together. */
export interface Arrangement {
  readonly encryptBeforeSigning: boolean;
  readonly encryptSignature: boolean;
  /** Each signature covers the token that made it. */
  readonly protectTokens: boolean;
  /** Whatever a signature covers in the security header must stand before it. */
  readonly strictLayout: boolean;
  readonly timestampLast: boolean;
  readonly inclusiveCanonicalization: boolean;
}

export const USUAL_ARRANGEMENT: Arrangement = {
  encryptBeforeSigning: false,
  encryptSignature: false,
  protectTokens: false,
  strictLayout: false,
  timestampLast: false,
  inclusiveCanonicalization: false,
};

export interface Plan {
  readonly header: { readonly mustUnderstand: boolean; readonly role: string | undefined } | undefined;
  readonly timestamp: { readonly lifetime: number; readonly clockOffset: number } | undefined;
  readonly signing: Signing | undefined;
  readonly encrypting: Encrypting | undefined;
  readonly supporting: readonly Supporting[];
  readonly arrangement: Arrangement;
}
