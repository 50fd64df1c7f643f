// From measures to a secured message. Where the user has left a choice open, a WSDL's policy makes it.
import type { X509Certificate } from 'node:crypto';
import type { Requirement } from '../contract/policy.js';
import type { OutgoingMessage } from '../envelope/message.js';
import { ADDRESSING_2004_NAMESPACE, ADDRESSING_NAMESPACE } from '../xml/names.js';
import { CIPHERS } from './algorithms.js';
import { applyPlan, type Sealed } from './apply-plan.js';
import { EVERY_HEADER, type MessageParts, NO_PARTS, partsNamed, unionOf } from './message-parts.js';
import { type Encrypting, type Plan, type Signing, type Supporting, USUAL_ARRANGEMENT } from './plan.js';
import { type SecurityPolicy, signedBy, signingRole } from './policy/security-policy.js';
import { certificateUse } from './policy/token-policy.js';
import { type Carrier, DEFAULT_LIFETIME, type Settings, type Signer } from './settings.js';
import { certificateToken } from './tokens/certificate.js';
import { issuedAsToken, withKey } from './tokens/issued.js';
import { encryptedKeyToken } from './tokens/secret-keys.js';
import type { Token } from './tokens/token.js';
import { loginToken } from './tokens/username.js';

const HEADERS: Readonly<Record<Signer['headers'], Partial<MessageParts>>> = {
  all: { headers: [EVERY_HEADER], security: ['UsernameToken', 'Assertion'] },
  addressing: { headers: [ADDRESSING_NAMESPACE, ADDRESSING_2004_NAMESPACE].map((namespace) => ({ namespace })) },
  none: {},
};

/** What a signature covers where no policy says. */
export const partsOf = ({
  sign,
  headers = 'all',
}: Pick<Signer, 'sign'> & Partial<Pick<Signer, 'headers'>>): MessageParts =>
  sign ? partsNamed(sign) : unionOf(partsNamed(['Body', 'Timestamp']), HEADERS[headers]);

function timestampOf({ timestamp, x509Signature, issuedToken }: Settings): Plan['timestamp'] {
  const isImplied = x509Signature ? x509Signature.timestamp : issuedToken?.algorithm !== undefined;
  return (
    timestamp ?? (isImplied ? { lifetime: DEFAULT_LIFETIME, clockOffset: x509Signature?.clockOffset ?? 0 } : undefined)
  );
}

/** What the messages that are sealed with these settings have. */
export function providedBy(settings: Settings): Requirement[] {
  const provided: (Requirement | false | undefined)[] = [
    settings.usernameToken && 'usernameToken',
    settings.usernameToken?.digest && 'passwordDigest',
    settings.issuedToken && 'issuedToken',
    timestampOf(settings) && 'timestamp',
    (settings.x509Signature ?? settings.issuedToken?.algorithm) && 'signature',
    settings.x509Encryption && 'encryption',
  ];
  return provided.filter((requirement) => typeof requirement === 'string');
}

function certificateSigning(signer: Signer, policy: SecurityPolicy | undefined): Signing {
  const { certificate, key, algorithm, digest, isOpen, authorities } = signer;
  const role = policy && signingRole(policy, 'certificate');
  const use =
    policy && role && isOpen.keyReference ? certificateUse(role.token, policy) : { keyReference: signer.keyReference };
  const token = certificateToken(certificate, { ...use, authorities: role?.token.isPath ? authorities : undefined });
  // WCF refuses a signature over TLS that covers more than its policy names.
  const wanted = policy && role ? signedBy(role, policy, key) : undefined;
  const tokens = wanted?.security.filter((name) => name !== 'Timestamp') ?? [];
  const parts =
    policy?.binding === 'transport' && wanted && isOpen.parts ? wanted : unionOf(partsOf(signer), { security: tokens });
  return { token: { ...token, key }, algorithm, digest, parts };
}

function proofOf(
  carrier: Carrier,
  token: Token,
  settings: Settings,
  policy: SecurityPolicy | undefined,
): Signing | undefined {
  const { algorithm, digest, issued, sign } = carrier;
  if (!algorithm) return undefined;
  const keyToken = withKey(token, issued.key);
  const role = policy && signingRole(policy, 'issued');
  const endorses = role !== undefined && (policy?.binding === 'transport' || settings.x509Signature !== undefined);
  const usual = settings.x509Signature ? NO_PARTS : partsOf(carrier);
  const parts = sign ? partsNamed(sign) : policy && endorses ? signedBy(role, policy, keyToken.key) : usual;
  return { token: keyToken, algorithm, digest, parts };
}

function encryptingOf(
  { x509Encryption: encryptor }: Settings,
  policy: SecurityPolicy | undefined,
  peer: X509Certificate | undefined,
): Encrypting | undefined {
  if (!encryptor) return undefined;
  const { certificate = peer, algorithm, keyTransport, isOpen } = encryptor;
  if (!certificate) throw new RangeError('there is no certificate to encrypt for');
  const recipient = policy?.recipient.encryption;
  const use =
    policy && recipient && isOpen.keyReference
      ? certificateUse(recipient, policy)
      : { keyReference: encryptor.keyReference };
  const token = encryptedKeyToken({ certificate, keyTransport, ...use }, CIPHERS[algorithm].keyBytes);
  return { token, algorithm, parts: unionOf(partsNamed(['Body']), policy?.encrypted ?? {}) };
}

function planOf(settings: Settings, policy: SecurityPolicy | undefined, peer: X509Certificate | undefined): Plan {
  const { usernameToken, issuedToken: carrier, x509Signature: signer } = settings;
  const supporting = (token: Token, kind: 'username' | 'issued', endorsement?: Signing): Supporting => {
    const listed =
      policy?.binding === 'transport' ? undefined : policy?.supporting.find((each) => each.token.kind === kind);
    return { token, isSigned: listed?.isSigned ?? false, isEncrypted: listed?.isEncrypted ?? false, endorsement };
  };
  const issued = carrier && issuedAsToken(carrier.issued, { isIncluded: true });
  const proof = carrier && issued && proofOf(carrier, issued, settings, policy);
  return {
    header: settings.securityHeader,
    timestamp: timestampOf(settings),
    signing: signer ? certificateSigning(signer, policy) : proof,
    encrypting: encryptingOf(settings, policy, peer),
    supporting: [
      ...(usernameToken ? [supporting(loginToken(usernameToken), 'username')] : []),
      ...(issued && (signer || !proof) ? [supporting(proof?.token ?? issued, 'issued', proof)] : []),
    ],
    arrangement: policy?.arrangement ?? { ...USUAL_ARRANGEMENT, protectTokens: signer?.protectsToken ?? false },
  };
}

/** @param peer The certificate to encrypt for, where the settings have none. */
export function sealUnder(
  policy: SecurityPolicy | undefined,
  message: OutgoingMessage,
  settings: Settings,
  peer?: X509Certificate,
): Sealed {
  return applyPlan(settings.envelopedSignature?.(message) ?? message, planOf(settings, policy, peer));
}

/** An envelope with its security header. It is signed first, and then encrypted. */
export const seal = (message: OutgoingMessage, settings: Settings, peer?: X509Certificate): string =>
  sealUnder(undefined, message, settings, peer).text;
