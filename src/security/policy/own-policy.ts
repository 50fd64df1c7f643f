// Recognises the policies that Castile publishes, as its services take more than those can say.
import { cached } from '../../support/objects.js';
import { POLICY_PREFIXES } from '../../wsdl/policy-markup.js';
import { WSDL_NAMESPACE } from '../../xml/names.js';
import { resolvePrefix } from '../../xml/scope.js';
import type { XmlElement } from '../../xml/tree.js';

/** The first release wrote one suite and one kind of token, whatever the measures were. */
export type OwnPolicy = 'firstRelease' | 'current';

const PREFIXES = new Map(Object.entries(POLICY_PREFIXES).map(([prefix, namespace]) => [namespace, prefix]));

/** An element as `prefix:Name[attribute=value]{children}`. The patterns below are of such text. */
function outlineOf({ namespace, name, attributes, children, scope }: XmlElement): string {
  const prefix = PREFIXES.get(namespace) ?? '';
  if (resolvePrefix(scope, prefix) !== namespace) return '?';
  const stated = attributes.map((each) => `[${each.name}=${each.value.replace(/^.*\/IncludeToken\//, '')}]`);
  return `${prefix}:${name}${stated.join('')}{${children.map(outlineOf).join('')}}`;
}

const maybe = (pattern: string): string => `(?:${pattern})?`;
const attribute = (name: string, values: string): string => `\\[${name}=(?:${values})\\]`;
const element = (start: string, ...children: string[]): string => `${start}\\{${children.join('')}\\}`;
const nesting = (start: string, ...children: string[]): string => element(start, element('wsp:Policy', ...children));
const policy = (...assertions: string[]): RegExp => new RegExp(`^${element('wsp:Policy', ...assertions)}$`);

const certificate = (inclusion: string, reference = ''): string =>
  nesting(`sp:X509Token${attribute('IncludeToken', inclusion)}`, reference, element('sp:WssX509V3Token10'));

const OF_CHANNEL = [
  nesting('wsam:Addressing', element('wsam:AnonymousResponses')),
  element('wsap:UsingAddressing'),
  element('wsoma:OptimizedMimeSerialization'),
  element('http:BasicAuthentication'),
]
  .map(maybe)
  .join('');
const LAX = nesting('sp:Layout', element('sp:Lax'));
const WHOLE_PARTS = maybe(element('sp:OnlySignEntireHeadersAndBody'));
const USERNAME = nesting(
  `sp:UsernameToken${attribute('IncludeToken', 'AlwaysToRecipient')}`,
  maybe(element('sp:HashPassword')),
  element('sp:WssUsernameToken10'),
);

const OF_FIRST_RELEASE = policy(
  OF_CHANNEL,
  nesting(
    'sp:AsymmetricBinding',
    maybe(nesting('sp:InitiatorToken', certificate('AlwaysToRecipient'))),
    maybe(nesting('sp:InitiatorEncryptionToken', certificate('Never'))),
    maybe(nesting('sp:Recipient(?:Signature)?Token', certificate('Never'))),
    nesting('sp:AlgorithmSuite', element('sp:Basic256Sha256')),
    LAX,
    maybe(element('sp:IncludeTimestamp')),
    WHOLE_PARTS,
  ),
  maybe(nesting('sp:SupportingTokens', USERNAME)),
);

const REFERENCE = element('sp:Require(?:IssuerSerial|Thumbprint|KeyIdentifier)Reference');
/** One that replies hold, or name. */
const IN_REPLIES = `(?:${certificate('AlwaysToInitiator')}|${certificate('Never', REFERENCE)})`;
const PROPERTIES = [
  nesting(
    `sp:AlgorithmSuite${maybe(attribute('signatureAlgorithm', 'SHA\\d+withRSA'))}`,
    element('(?:sp|cxf):(?:Basic|TripleDes)\\w*'),
  ),
  LAX,
  maybe(element(`sp:IncludeTimestamp${maybe(attribute('Optional', 'true'))}`)),
].join('');
const SIGNED_PARTS = element('sp:SignedParts', maybe(element('sp:Body')), '(?:sp:Header[^{]*\\{\\})*');
const ASYMMETRIC = [
  nesting(
    'sp:AsymmetricBinding',
    maybe(nesting('sp:InitiatorToken', certificate('Always|AlwaysToRecipient'))),
    maybe(nesting('sp:InitiatorEncryptionToken', IN_REPLIES)),
    maybe(nesting('sp:Recipient(?:Signature)?Token', IN_REPLIES)),
    maybe(nesting('sp:RecipientEncryptionToken', certificate('Never'))),
    PROPERTIES,
    maybe(element('sp:ProtectTokens')),
    WHOLE_PARTS,
  ),
  maybe(nesting('sp:Wss1[01]', `(?:${element('sp:MustSupportRef(?:KeyIdentifier|IssuerSerial|Thumbprint)')})+`)),
].join('');
const ENDORSING = [
  nesting('sp:TransportBinding', nesting('sp:TransportToken', nesting('sp:HttpsToken')), PROPERTIES),
  nesting('sp:EndorsingSupportingTokens', certificate('AlwaysToRecipient'), maybe(SIGNED_PARTS)),
].join('');
const CURRENT = policy(
  OF_CHANNEL,
  `(?:${ASYMMETRIC}|${ENDORSING})`,
  maybe(nesting('sp:(?:Signed)?SupportingTokens', USERNAME)),
);

/** Castile puts a policy first into its subject, with no id, and declares its prefixes there. */
function inlinePolicyOf(subject: XmlElement): XmlElement | undefined {
  const first = subject.children.find((child) => !child.is(WSDL_NAMESPACE, 'documentation'));
  const isInline = first?.is(POLICY_PREFIXES.wsp, 'Policy') && first.attributes.length === 0;
  return isInline && first?.scope !== subject.scope ? first : undefined;
}

/** A hand-written WSDL may have policies of its own on some messages, but Castile never leaves all of them to it. */
function hasOwnMessagePolicies(binding: XmlElement): boolean {
  const withPolicy = binding
    .childrenNamed(WSDL_NAMESPACE, 'operation')
    .flatMap(({ children }) => children)
    .filter(({ children }) => children.some(({ name }) => name.startsWith('Policy')));
  return withPolicy.length === 0 || withPolicy.some(inlinePolicyOf);
}

const known = new WeakMap<XmlElement, { kind: OwnPolicy | undefined }>();

function recognise(assertion: XmlElement): OwnPolicy | undefined {
  const binding = assertion.document.root
    .childrenNamed(WSDL_NAMESPACE, 'binding')
    .find(({ start, end }) => start < assertion.start && assertion.end < end);
  const inline = binding && inlinePolicyOf(binding);
  if (!binding || !inline?.children.includes(assertion) || !hasOwnMessagePolicies(binding)) return undefined;
  const outline = outlineOf(inline);
  if (OF_FIRST_RELEASE.test(outline)) return 'firstRelease';
  return CURRENT.test(outline) ? 'current' : undefined;
}

/** Which of Castile's policies a security binding stands in, if in any. */
export const ownPolicyAround = (assertion: XmlElement): OwnPolicy | undefined =>
  cached(known, assertion, () => ({ kind: recognise(assertion) })).kind;
