// What each measure holds, once its options have been checked and its defaults filled in.

import type { KeyObject, X509Certificate } from 'node:crypto';
import type { OutgoingMessage } from '../envelope/message.js';
import type { CipherName, DigestName, KeyTransportName, MacName, SignatureName } from './algorithms.js';
import type { KeyReference } from './key-reference.js';
import type { NonceStore } from './nonces.js';
import type { Issued } from './tokens/issued.js';

export interface Login {
  readonly username: string;
  readonly password: string | Uint8Array;
  readonly digest: boolean;
  readonly nonce: boolean;
  readonly clockOffset: number;
}

export interface Signer {
  readonly key: KeyObject;
  readonly certificate: X509Certificate;
  readonly algorithm: SignatureName;
  readonly digest: DigestName;
  readonly keyReference: KeyReference;
  readonly headers: 'all' | 'addressing' | 'none';
  /** Given, it replaces `headers`, and the Body is signed only if it is named. */
  readonly sign: readonly string[] | undefined;
  readonly timestamp: boolean;
  readonly clockOffset: number;
  readonly authorities: readonly X509Certificate[];
  /** The signature also covers its own certificate. */
  readonly protectsToken?: boolean;
  /** What the user has not chosen, and a policy therefore may. */
  readonly isOpen: { readonly keyReference: boolean; readonly parts: boolean };
}

export interface Carrier {
  readonly issued: Issued;
  /** For the signature that proves its key, if it has one. */
  readonly algorithm: SignatureName | MacName | undefined;
  readonly digest: DigestName;
  readonly sign: readonly string[] | undefined;
}

export interface Encryptor {
  /** Undefined to use the certificate that signed the request. */
  readonly certificate: X509Certificate | undefined;
  readonly algorithm: CipherName;
  readonly keyTransport: KeyTransportName;
  readonly keyReference: KeyReference;
  readonly isOpen: { readonly keyReference: boolean };
}

/** Give one of the two. */
export interface Accounts {
  /** Passwords by name, or a function that looks one up. */
  readonly users?:
    | Readonly<Record<string, string>>
    | ((name: string) => string | undefined | Promise<string | undefined>)
    | undefined;
  /** Checks a password, as against a stored hash. No digest can be checked so. */
  readonly verify?: ((name: string, password: string) => boolean | Promise<boolean>) | undefined;
}

export interface Freshness {
  /** Milliseconds for which a message is accepted after it was created. The default is 300,000. */
  readonly maxAge: number;
  /** Milliseconds by which the sender's clock may be ahead. The default is 60,000. */
  readonly clockSkew: number;
  /** Where a service remembers requests. The default is in the memory of this process. */
  readonly nonces: NonceStore;
}

export interface TokenCheck extends Accounts, Freshness {
  readonly digest: boolean;
}

export interface SignatureCheck extends Freshness {
  readonly trust: readonly X509Certificate[];
  readonly accept: ((certificate: X509Certificate) => boolean) | undefined;
  readonly allow: readonly string[];
  /** Given, these must be signed, and the Body only if it is named. */
  readonly signed: readonly string[] | undefined;
  readonly timestamp: boolean;
  readonly clockOffset: number;
  readonly unsignedHeaders: 'refuse' | 'drop' | 'accept';
}

export interface Decryptor {
  readonly key: KeyObject;
  readonly allow: readonly string[];
}

/** A list of measures, by the names of their functions. */
export interface Settings {
  readonly usernameToken?: Login;
  readonly issuedToken?: Carrier;
  readonly timestamp?: { readonly lifetime: number; readonly clockOffset: number };
  /** Signs an element of the Body in place. It is applied before the others, whose kinds `merge` tells it. */
  readonly envelopedSignature?: (message: OutgoingMessage, kinds?: readonly string[]) => OutgoingMessage;
  readonly x509Signature?: Signer;
  readonly x509Encryption?: Encryptor;
  readonly securityHeader?: { readonly mustUnderstand: boolean; readonly role: string | undefined };
  readonly requireBasicAuth?: Accounts;
  readonly requireUsernameToken?: TokenCheck;
  readonly requireSignature?: SignatureCheck;
  readonly requireEncryption?: Decryptor;
}

export const DEFAULT_LIFETIME = 300_000;
