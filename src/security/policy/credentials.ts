import type { KeyObject, X509Certificate } from 'node:crypto';
import type { SignatureName } from '../algorithms.js';
import type { Settings, SignatureCheck } from '../settings.js';
import type { Issued } from '../tokens/issued.js';

/** What `fromPolicy` holds, once its options have been checked. */
export interface Credentials {
  readonly username: string | undefined;
  readonly password: string | Uint8Array | undefined;
  readonly key: KeyObject | undefined;
  readonly certificate: X509Certificate | undefined;
  readonly authorities: readonly X509Certificate[];
  readonly serviceCertificate: X509Certificate | undefined;
  /** A token, or a way to get one. */
  readonly token: Issued | (() => Promise<Issued>) | undefined;
  /** The address or the WSDL of a token service. */
  readonly sts: string | undefined;
  readonly algorithm: SignatureName | undefined;
  readonly lifetime: number;
  /** How replies are judged. */
  readonly check: Omit<SignatureCheck, 'signed' | 'timestamp'>;
  /** The measures that stand beside it. */
  readonly others: Pick<Settings, 'securityHeader' | 'envelopedSignature'>;
}
