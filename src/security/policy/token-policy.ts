import { type Alternative, type ChosenAssertion, NO_ASSERTIONS } from '../../contract/policy-expression.js';
import type { XmlElement } from '../../xml/tree.js';
import type { KeyReference } from '../key-reference.js';
import type { CertificateUse } from '../tokens/certificate.js';
import type { SamlVersion } from '../tokens/issued.js';
import { named, namesIn, nestedIn } from './assertions.js';

export type TokenKind = 'username' | 'certificate' | 'keyValue' | 'issued' | 'conversation';

/** What a token assertion asks for. */
export interface TokenPolicy {
  readonly kind: TokenKind;
  readonly element: XmlElement | undefined;
  /** Requests hold it, and do not just refer to it. */
  readonly isIncluded: boolean;
  /** The names of its nested assertions. */
  readonly flags: readonly string[];
  readonly derivesKeys: boolean;
  /** A certificate goes with its authorities. */
  readonly isPath: boolean;
  /** The policy under which a secure conversation is started. */
  readonly bootstrap: Alternative;
}

const KINDS = new Map<string, TokenKind>([
  ['UsernameToken', 'username'],
  ['X509Token', 'certificate'],
  ['KeyValueToken', 'keyValue'],
  ['RsaToken', 'keyValue'],
  ['SamlToken', 'issued'],
  ['IssuedToken', 'issued'],
  ['SecureConversationToken', 'conversation'],
]);

export const isKnownToken = ({ element }: ChosenAssertion): boolean => KINDS.has(element.name);

const UNSUPPORTED_FLAG = /^(?:RequireEmbeddedTokenReference|RequireImpliedDerivedKeys|WssX509(?:Pkcs7|V1)Token1[01])$/;

/** What is used where a policy names parts to protect, and no token to do it with. */
export const anyCertificate = ({ isIncluded }: { isIncluded: boolean }): TokenPolicy => ({
  kind: 'certificate',
  element: undefined,
  isIncluded,
  flags: [],
  derivesKeys: false,
  isPath: false,
  bootstrap: NO_ASSERTIONS,
});

/** The tokens among some assertions. `unsupported` gains the others, and what cannot be done with these. */
export function readTokens(assertions: readonly ChosenAssertion[], unsupported: string[]): TokenPolicy[] {
  return assertions.flatMap((assertion): TokenPolicy[] => {
    const { element } = assertion;
    const kind = KINDS.get(element.name);
    if (!kind) {
      // The connection is judged apart.
      if (element.name.endsWith('Token') && element.name !== 'HttpsToken') unsupported.push(`sp:${element.name}`);
      return [];
    }
    const nested = nestedIn(assertion);
    const flags = namesIn(nested);
    const derivesKeys = flags.some((flag) => /^Require(?:Explicit)?DerivedKeys$/.test(flag));
    unsupported.push(...flags.filter((flag) => UNSUPPORTED_FLAG.test(flag)).map((flag) => `sp:${flag}`));
    const inclusion = element.attributes.find(({ name }) => name === 'IncludeToken')?.value.trim() ?? '';
    return [
      {
        kind,
        element,
        isIncluded: !/(?:Never|AlwaysToInitiator)$/.test(inclusion),
        flags,
        derivesKeys,
        isPath: flags.some((flag) => flag.startsWith('WssX509PkiPathV1Token')),
        bootstrap: named(nested, 'BootstrapPolicy')?.nested ?? NO_ASSERTIONS,
      },
    ];
  });
}

const REFERENCES = [
  ['IssuerSerial', 'issuerSerial'],
  ['Thumbprint', 'thumbprint'],
  ['KeyIdentifier', 'subjectKeyIdentifier'],
] as const;

/** The ways in which a token must, or a service can, be referred to, by the names of the assertions that say so. */
export const referencesAmong = (names: readonly string[]): KeyReference[] =>
  REFERENCES.filter(
    ([word]) => names.includes(`Require${word}Reference`) || names.includes(`MustSupportRef${word}`),
  ).map(([, kind]) => kind);

/** What a policy says of references in general. */
export interface ReferenceRules {
  readonly supportedReferences: readonly KeyReference[];
  /** A certificate that the message holds is pointed to directly. WCF's policies name another way, and mean it only for the rest. */
  readonly pointsDirectly: boolean;
}

export function certificateUse({ isIncluded, flags }: TokenPolicy, rules: ReferenceRules): CertificateUse {
  const [required] = referencesAmong(flags);
  if (isIncluded) return { keyReference: (!rules.pointsDirectly && required) || 'token', isIncluded };
  return { keyReference: required ?? rules.supportedReferences[0] ?? 'issuerSerial' };
}

/** The elements that a request for this token must hold. */
export const templateOf = ({ element }: TokenPolicy): readonly XmlElement[] =>
  element?.children.flatMap((child) =>
    child.name === 'RequestSecurityTokenTemplate' ? child.children : child.name === 'Claims' ? [child] : [],
  ) ?? [];

export const templateValue = (token: TokenPolicy, name: string): string | undefined =>
  templateOf(token)
    .find((child) => child.name === name)
    ?.text.trim();

export function samlVersionOf(token: TokenPolicy): SamlVersion | undefined {
  const stated = [...token.flags, templateValue(token, 'TokenType')].join(' ');
  if (/SamlV20|SAMLV2\.0|SAML:2\.0/.test(stated)) return '2.0';
  return /SamlV1[01]|SAMLV1\.1|SAML:1\.0/.test(stated) ? '1.1' : undefined;
}

/** The address of the token service that the policy names. */
export const issuerOf = ({ element }: TokenPolicy): string | undefined =>
  element?.children
    .find(({ name }) => name === 'Issuer')
    ?.children.find(({ name }) => name === 'Address')
    ?.text.trim();
