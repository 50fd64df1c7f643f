// What a policy demands of a request.
import type { KeyObject } from 'node:crypto';
import { usageError } from '../../support/errors.js';
import { CIPHERS, type MacName, SIGNATURES, type SignatureName } from '../algorithms.js';
import { hasParts } from '../message-parts.js';
import type { Encrypting, Plan, Signing, Supporting } from '../plan.js';
import { certificateToken, keyValueToken } from '../tokens/certificate.js';
import { type Issued, issuedAsToken, withKey } from '../tokens/issued.js';
import { derivedKeyToken, encryptedKeyToken } from '../tokens/secret-keys.js';
import type { KeyToken, Token } from '../tokens/token.js';
import { loginToken } from '../tokens/username.js';
import type { Credentials } from './credentials.js';
import { encrypts, type SecurityPolicy, type SigningRole, signedBy } from './security-policy.js';
import { anyCertificate, certificateUse, type TokenPolicy } from './token-policy.js';

/** The credentials have been checked against the policy, so this does not throw. */
function given<Value>(value: Value | undefined): Value {
  if (value === undefined) throw new RangeError('a credential is missing');
  return value;
}

/** Makes the plan of one request. */
export class Planner {
  /** @param issued The tokens that were got for its issued tokens and secure conversations. */
  constructor(
    private readonly policy: SecurityPolicy,
    private readonly credentials: Credentials,
    private readonly issued: ReadonlyMap<TokenPolicy, Issued>,
  ) {}

  /** `replyKey` is what the reply will be encrypted for. */
  plan(): Plan & { readonly replyKey: KeyObject | undefined } {
    const { policy, credentials } = this;
    const { protection, initiator, timestamp } = policy;
    const role = protection ?? initiator.signature;
    const main =
      role && (role === protection && role.kind === 'certificate' ? this.newSecret(role) : this.keyTokenOf(role));
    if (protection && main?.key.type !== 'secret')
      throw usageError('the symmetric binding needs a token with a secret key');
    const supporting = policy.supporting.map((listed): Supporting => {
      const { token, isSigned, isEncrypted, endorses } = listed;
      const keyToken = endorses ? this.keyTokenOf(token) : undefined;
      return {
        token: keyToken ?? this.tokenOf(token),
        isSigned,
        // WS-SecurityPolicy 1.1 cannot ask for an encrypted token. WCF demands it of a password, and CXF sends it so.
        isEncrypted: isEncrypted || (token.kind === 'username' && encrypts(policy)),
        endorsement: keyToken && this.signing({ token, endorsing: listed }, keyToken),
      };
    });
    const signs =
      timestamp || hasParts(policy.signed) || policy.supporting.some(({ isSigned, endorses }) => isSigned || endorses);
    const signing = role && main && signs ? this.signing({ token: role }, main) : undefined;
    // Over TLS, a token endorses by signing the Timestamp.
    const needsTimestamp = timestamp || (!signing && supporting.some(({ endorsement }) => endorsement));
    return {
      header: credentials.others.securityHeader,
      timestamp: needsTimestamp
        ? { lifetime: credentials.lifetime, clockOffset: credentials.check.clockOffset }
        : undefined,
      signing,
      encrypting: encrypts(policy) ? this.encrypting(protection && main) : undefined,
      supporting,
      arrangement: policy.arrangement,
      replyKey: protection || initiator.encryption?.kind === 'issued' ? main?.key : credentials.key,
    };
  }

  private tokenOf(token: TokenPolicy): Token {
    const { username, password, certificate, authorities, key, check } = this.credentials;
    const { kind, flags, isIncluded } = token;
    if (kind === 'keyValue') return keyValueToken(given(key));
    if (kind === 'certificate')
      return certificateToken(given(certificate), {
        ...certificateUse(token, this.policy),
        authorities: token.isPath ? authorities : undefined,
      });
    if (kind !== 'username') {
      const issued = given(this.issued.get(token));
      const plain = issuedAsToken(issued, { isIncluded });
      return flags.some((flag) => /^RequireExternal(?:Uri)?Reference$/.test(flag))
        ? { ...plain, reference: issued.unattachedReference }
        : plain;
    }
    const hasPassword = !flags.includes('NoPassword');
    return loginToken({
      username: given(username),
      password: hasPassword ? password : undefined,
      digest: flags.includes('HashPassword'),
      nonce: hasPassword || flags.includes('Nonce') || flags.includes('Created'),
      clockOffset: check.clockOffset,
    });
  }

  private keyTokenOf(token: TokenPolicy): KeyToken {
    const issued = this.issued.get(token);
    return withKey(this.tokenOf(token), issued ? issued.key : this.credentials.key);
  }

  /** A new key, encrypted for the service. */
  private newSecret(token: TokenPolicy): KeyToken {
    const { policy } = this;
    const { keyTransport, cipher } = policy.suite;
    const certificate = given(this.credentials.serviceCertificate);
    return encryptedKeyToken({ certificate, keyTransport, ...certificateUse(token, policy) }, CIPHERS[cipher].keyBytes);
  }

  /** No key can be derived from a private one, so there the assertion is passed over, as WCF does. */
  private derived({ derivesKeys }: TokenPolicy, token: KeyToken, length: number): KeyToken {
    return derivesKeys && token.key.type === 'secret'
      ? derivedKeyToken(token, length, this.policy.trustVersion)
      : token;
  }

  private algorithmFor({ type, asymmetricKeyType }: KeyObject): SignatureName | MacName {
    const { algorithm } = this.credentials;
    const hash = algorithm ? SIGNATURES[algorithm].hash : this.policy.suite.signatureHash;
    if (type === 'secret') return `hmac-${hash}`;
    return algorithm ?? (asymmetricKeyType === 'ec' && hash !== 'sha1' ? `ecdsa-${hash}` : `rsa-${hash}`);
  }

  private signing(role: SigningRole, token: KeyToken): Signing {
    const { policy } = this;
    return {
      token: this.derived(role.token, token, policy.suite.derivedSigningKeyLength),
      algorithm: this.algorithmFor(token.key),
      digest: policy.suite.digest,
      parts: signedBy(role, policy, token.key),
    };
  }

  /** @param shared The token of the symmetric binding. */
  private encrypting(shared: KeyToken | undefined): Encrypting {
    const { protection, recipient, suite, encrypted } = this.policy;
    const token = protection ?? recipient.encryption ?? anyCertificate({ isIncluded: false });
    return {
      token: this.derived(token, shared ?? this.newSecret(token), CIPHERS[suite.cipher].keyBytes),
      algorithm: suite.cipher,
      parts: encrypted,
    };
  }
}
