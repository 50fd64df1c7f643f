// The assertions about a service's tokens, algorithms and timestamps, which hold for all its messages.
import type { CertificateReference, MessageProtection, SecurityStatement } from '../contract/security-statement.js';
import { type Markup, markup } from '../xml/markup.js';
import { type Assertion, included, nesting } from './policy-markup.js';

export type Statement = SecurityStatement & { readonly protection: MessageProtection };

const REFERENCE_WORDS: Readonly<Partial<Record<CertificateReference, string>>> = {
  issuerSerial: 'IssuerSerial',
  thumbprint: 'Thumbprint',
  subjectKeyIdentifier: 'KeyIdentifier',
};

const isHeld = (reference: CertificateReference): boolean => reference === 'token' || reference === 'certificate';

function certificate(inclusion: string, reference?: CertificateReference): Markup {
  const word = reference && REFERENCE_WORDS[reference];
  const assertions = [word !== undefined && markup(`sp:Require${word}Reference`), markup('sp:WssX509V3Token10')];
  return nesting('sp:X509Token', assertions, included(inclusion));
}

function callersToken({ requests, replies, protection }: Statement): Assertion {
  const { callersReference } = protection;
  const isSentBack = replies.includes('encryption') && isHeld(callersReference);
  // A certificate that an authority vouches for is known only from the request. A required reference would make CXF name it by that.
  if (signsRequests(requests))
    return nesting('sp:InitiatorToken', [certificate(isSentBack ? 'Always' : 'AlwaysToRecipient')]);
  return (
    replies.includes('encryption') &&
    nesting('sp:InitiatorEncryptionToken', [certificate(isSentBack ? 'AlwaysToInitiator' : 'Never', callersReference)])
  );
}

function ownTokens({ requests, replies, protection }: Statement): Assertion[] {
  const { ownReference, hasTwoKeys } = protection;
  const [signs, decrypts] = [replies.includes('signature'), requests.includes('encryption')];
  const signing = certificate(isHeld(ownReference) ? 'AlwaysToInitiator' : 'Never', ownReference);
  if (signs && !hasTwoKeys && (decrypts || signsRequests(requests))) return [nesting('sp:RecipientToken', [signing])];
  return [
    signs && nesting('sp:RecipientSignatureToken', [signing]),
    decrypts && nesting('sp:RecipientEncryptionToken', [certificate('Never')]),
  ];
}

function properties({ requests, protection: { suite, offersTimestamp } }: Statement): Assertion[] {
  const { name, isStandard, signatureAlgorithm } = suite;
  return [
    nesting('sp:AlgorithmSuite', [markup(`${isStandard ? 'sp' : 'cxf'}:${name}`)], { signatureAlgorithm }),
    nesting('sp:Layout', [markup('sp:Lax')]),
    requests.includes('timestamp')
      ? markup('sp:IncludeTimestamp')
      : offersTimestamp && markup('sp:IncludeTimestamp', { 'wsp:Optional': 'true' }),
  ];
}

/** The references that both sides must be able to follow. */
function references({ requests, replies, protection }: Statement): Assertion {
  const used = [
    replies.includes('signature') && protection.ownReference,
    replies.includes('encryption') && protection.callersReference,
    // Every certificate has an issuer and a serial number.
    requests.includes('encryption') && 'issuerSerial',
  ];
  const assertions = [
    (used.includes('subjectKeyIdentifier') || used.includes('certificate')) && markup('sp:MustSupportRefKeyIdentifier'),
    used.includes('issuerSerial') && markup('sp:MustSupportRefIssuerSerial'),
    used.includes('thumbprint') && markup('sp:MustSupportRefThumbprint'),
  ];
  return assertions.some(Boolean) && nesting(used.includes('thumbprint') ? 'sp:Wss11' : 'sp:Wss10', assertions);
}

/** A service requires a timestamp only as part of a signature. */
const signsRequests = (requests: Statement['requests']): boolean =>
  requests.includes('signature') || requests.includes('timestamp');

/** Whether a signature only shows who the caller is, and leaves the protection of messages to TLS. */
export function onlyEndorses({ requests, replies, protection }: Statement): boolean {
  const { body, certificate, usernameToken } = protection.signedInRequests;
  const isProtected = replies.includes('signature') || [...requests, ...replies].includes('encryption');
  return requests.includes('timestamp') && !body && !certificate && !usernameToken && !isProtected;
}

/** @param endorsed The parts that an endorsing signature covers. */
export function securityBinding(statement: Statement, endorsed: Assertion): Assertion[] {
  const { requests, protection } = statement;
  if (onlyEndorses(statement)) {
    return [
      nesting('sp:TransportBinding', [
        nesting('sp:TransportToken', [nesting('sp:HttpsToken', [])]),
        ...properties(statement),
      ]),
      nesting('sp:EndorsingSupportingTokens', [certificate('AlwaysToRecipient'), endorsed]),
    ];
  }
  const tokens = [callersToken(statement), ...ownTokens(statement)];
  // Signed and encrypted parts mean nothing without a binding, also where only replies have them.
  if (!tokens.some(Boolean)) return [];
  const signed = signsRequests(requests);
  return [
    nesting('sp:AsymmetricBinding', [
      ...tokens,
      ...properties(statement),
      signed && protection.signedInRequests.certificate && markup('sp:ProtectTokens'),
      signed && markup('sp:OnlySignEntireHeadersAndBody'),
    ]),
    references(statement),
  ];
}

export function usernameToken({ requests, protection }: Statement): Assertion {
  const isDigest = requests.includes('passwordDigest');
  if (!isDigest && !requests.includes('usernameToken')) return false;
  const token = nesting(
    'sp:UsernameToken',
    [isDigest && markup('sp:HashPassword'), markup('sp:WssUsernameToken10')],
    included('AlwaysToRecipient'),
  );
  return nesting(protection.signedInRequests.usernameToken ? 'sp:SignedSupportingTokens' : 'sp:SupportingTokens', [
    token,
  ]);
}
