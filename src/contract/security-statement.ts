import type { Requirement } from './policy.js';

/** What a signature covers, beside the Timestamp. */
export interface SignedParts {
  readonly body: boolean;
  /** These are covered where a message has them. */
  readonly headers: 'all' | 'addressing' | 'none';
  /** Further headers, as `name` or `{namespace}name`. A request must have them. */
  readonly named: readonly string[];
  /** The signer's own certificate. */
  readonly certificate: boolean;
  readonly usernameToken: boolean;
}

/** How a message names a certificate. With `token` and `certificate`, it holds it. */
export type CertificateReference = 'token' | 'certificate' | 'issuerSerial' | 'thumbprint' | 'subjectKeyIdentifier';

export interface StatedSuite {
  readonly name: string;
  /** WS-SecurityPolicy defines the name. */
  readonly isStandard: boolean;
  /** Java's name for the algorithm of signatures, where the suite's name does not settle it. */
  readonly signatureAlgorithm: string | undefined;
}

/** How messages are signed and encrypted. */
export interface MessageProtection {
  readonly suite: StatedSuite;
  readonly signedInRequests: SignedParts;
  readonly signedInReplies: SignedParts;
  /** How a signed reply names the service's certificate. */
  readonly ownReference: CertificateReference;
  /** How an encrypted reply names the caller's. */
  readonly callersReference: CertificateReference;
  /** The service signs with one key, and decrypts with another. */
  readonly hasTwoKeys: boolean;
  /** Replies have a Timestamp, although requests need none. */
  readonly offersTimestamp: boolean;
}

/** What a protected service asks of requests, and what it does to replies. */
export interface SecurityStatement {
  readonly requests: readonly Requirement[];
  readonly replies: readonly Requirement[];
  /** The default is `USUAL_PROTECTION`. */
  readonly protection?: MessageProtection | undefined;
}

const EVERYTHING: SignedParts = { body: true, headers: 'all', named: [], certificate: false, usernameToken: false };

export const USUAL_PROTECTION: MessageProtection = {
  suite: { name: 'Basic256Sha256', isStandard: true, signatureAlgorithm: undefined },
  signedInRequests: EVERYTHING,
  signedInReplies: EVERYTHING,
  ownReference: 'token',
  callersReference: 'issuerSerial',
  hasTwoKeys: false,
  offersTimestamp: false,
};
