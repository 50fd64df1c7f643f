// One alternative of WS-SecurityPolicy 1.1 to 1.3, read into what it asks of one message.
import type { KeyObject } from 'node:crypto';
import type { Policy } from '../../contract/policy.js';
import { type Alternative, type ChosenAssertion, isSecurityAssertion } from '../../contract/policy-expression.js';
import { requirementsOf } from '../../contract/policy-requirements.js';
import { quote } from '../../support/wording.js';
import { formatName } from '../../xml/names.js';
import type { XmlElement } from '../../xml/tree.js';
import { EVERY_HEADER, type HeaderPattern, hasParts, type MessageParts, NO_PARTS, unionOf } from '../message-parts.js';
import type { TrustVersion } from '../names.js';
import type { Arrangement } from '../plan.js';
import { assertionsIn, named, namesIn, nestedIn } from './assertions.js';
import { ownPolicyAround } from './own-policy.js';
import { readParts } from './parts.js';
import { readSuite, type Suite } from './suite.js';
import { isTokenList, readSupporting, type SupportingPolicy } from './supporting.js';
import {
  anyCertificate,
  type ReferenceRules,
  readTokens,
  referencesAmong,
  type TokenKind,
  type TokenPolicy,
} from './token-policy.js';

/** The tokens of one side. */
interface Party {
  readonly signature: TokenPolicy | undefined;
  readonly encryption: TokenPolicy | undefined;
}

export interface SecurityPolicy extends ReferenceRules {
  readonly requirements: Policy | undefined;
  /** It has an assertion about security, if only an optional one. */
  readonly isStated: boolean;
  /** Castile wrote it for one of its own services. */
  readonly isCastiles: boolean;
  /** Undefined where there are only tokens. Under `transport`, TLS does the signing and the encrypting. */
  readonly binding: 'transport' | 'asymmetric' | 'symmetric' | undefined;
  readonly suite: Suite;
  readonly timestamp: boolean;
  readonly arrangement: Arrangement;
  readonly confirmsSignatures: boolean;
  readonly initiator: Party;
  readonly recipient: Party;
  /** Under the symmetric binding, the token that both sides sign and encrypt with. */
  readonly protection: TokenPolicy | undefined;
  readonly supporting: readonly SupportingPolicy[];
  readonly signed: MessageParts;
  readonly encrypted: MessageParts;
  readonly requiredHeaders: readonly HeaderPattern[];
  /** The name of a vendor's assertion that asks for a token in HTTP, as Oracle's `HttpJwtAuthentication` does. */
  readonly httpToken: string | undefined;
  readonly trustVersion: TrustVersion;
  /** What Castile cannot do, in words. */
  readonly unsupported: readonly string[];
  /** What may ask for anything, and cannot be read. Measures by hand may still meet it. */
  readonly unread: readonly string[];
}

const TOKEN_ROLE = /^(?:Initiator|Recipient|Protection|Signature|Encryption)\w*Token$/;
const UNSUPPORTED_IN_SUITE = /^(?:SOAPNormalization10|XPathFilter20|InclusiveC14N11)$/;
const HTTP_TOKEN = /^Http(?!Basic|Digest)\w+Authentication$/;
const OF_WEBLOGIC = /^http:\/\/www\.bea\.com\/(?:wls90\/security\/policy|WLS\/security\/policy)/;

/** Tokens in a vendor's namespace, where a token of the standard could stand. */
const foreignTokensIn = (assertions: readonly ChosenAssertion[]): string[] =>
  assertions
    .filter((assertion) => isTokenList(assertion) || TOKEN_ROLE.test(assertion.element.name))
    .flatMap(({ nested }) => nested.parts)
    .filter(({ element, isWaived }) => !isWaived && !isSecurityAssertion(element) && element.name.endsWith('Token'))
    .map(({ element }) => `the token ${quote(formatName(element))}`);

/** @param seen Assertions may be shared, so each is visited once. */
function unreadIn({ parts }: Alternative, seen = new Set<XmlElement>()): string[] {
  return parts.flatMap(({ element, isWaived, nested }) => {
    if (isWaived || seen.has(element)) return [];
    seen.add(element);
    if (element.name === 'PolicyReference')
      return [`the policy ${quote(element.attribute('URI') ?? '')} from outside the WSDL`];
    return OF_WEBLOGIC.test(element.namespace) ? [`WebLogic's own assertion ${element.name}`] : unreadIn(nested, seen);
  });
}

export function readSecurityPolicy(alternative: Alternative): SecurityPolicy {
  const top = assertionsIn(alternative);
  const unsupported: string[] = [];
  const bindings = top.filter(({ element }) => element.name.endsWith('Binding'));
  const [symmetric, asymmetric, transport] = ['Symmetric', 'Asymmetric', 'Transport'].map((kind) =>
    named(bindings, `${kind}Binding`),
  );
  const main = symmetric ?? asymmetric ?? transport;
  const inBinding = bindings.filter(({ element }) => element.name === main?.element.name).flatMap(nestedIn);
  // Real policies put a binding's properties beside it, and tokens and parts inside it.
  const stated = [...new Set([...inBinding, ...bindings.flatMap(nestedIn), ...top])];
  const has = (name: string): boolean => named(stated, name) !== undefined;
  const tokenAs = (...roles: string[]): TokenPolicy | undefined =>
    roles.flatMap((role) => readTokens(nestedIn(named(inBinding, role)), unsupported))[0];
  const partyOf = (side: string): Party => ({
    signature: tokenAs(`${side}Token`, `${side}SignatureToken`),
    encryption: tokenAs(`${side}Token`, `${side}EncryptionToken`),
  });

  const isInMessage = main === undefined || main !== transport;
  const supporting = readSupporting(stated, unsupported);
  const inLists = supporting.length > 0 ? stated.filter(isTokenList).flatMap(nestedIn) : [];
  const tokensSigned = supporting.filter(({ endorses }) => !endorses).map((each) => each.signed);
  const signed = isInMessage ? unionOf(readParts(stated, 'Signed', unsupported), ...tokensSigned) : NO_PARTS;
  const encrypted = isInMessage ? readParts([...stated, ...inLists], 'Encrypted', unsupported) : NO_PARTS;
  const [initiator, recipient] = [partyOf('Initiator'), partyOf('Recipient')];
  const protection = symmetric && tokenAs('ProtectionToken', 'SignatureToken', 'EncryptionToken');
  if (symmetric && (tokenAs('EncryptionToken') ?? protection)?.kind !== protection?.kind)
    unsupported.push('sp:SignatureToken and sp:EncryptionToken of different kinds');
  if (symmetric && unsupported.length === 0 && !/^(?:certificate|issued|conversation)$/.test(protection?.kind ?? ''))
    unsupported.push('sp:SymmetricBinding with no certificate, issued token or secure conversation to protect it');
  for (const token of [recipient.signature, recipient.encryption])
    if (token && token.kind !== 'certificate') unsupported.push(`sp:${token.element?.name} as the recipient's token`);
  if (initiator.signature?.kind === 'username') unsupported.push("sp:UsernameToken as the initiator's token");

  const suiteAssertion = named(stated, 'AlgorithmSuite');
  const suiteOptions = namesIn(nestedIn(suiteAssertion));
  unsupported.push(...suiteOptions.filter((name) => UNSUPPORTED_IN_SUITE.test(name)).map((name) => `sp:${name}`));
  const layout = namesIn(nestedIn(named(stated, 'Layout')));
  const options = namesIn(stated.filter(({ element }) => /^Wss1[01]$/.test(element.name)).flatMap(nestedIn));
  const isImplied = !main && (hasParts(signed) || hasParts(encrypted));
  const isOld = top.some(({ element }) => element.namespace.includes('/2005/07/'));
  const unread = [...unreadIn(alternative), ...foreignTokensIn(stated)];
  const required = readParts(stated, 'Required', unread);
  const ofHttps = nestedIn(named(nestedIn(named(stated, 'TransportToken')), 'HttpsToken'));
  const own = main && ownPolicyAround(main.element);
  const suite = readSuite(suiteAssertion);
  return {
    requirements: requirementsOf(alternative),
    isStated: alternative.parts.some(
      ({ element }) => isSecurityAssertion(element) || element.name.endsWith('Authentication'),
    ),
    isCastiles: own !== undefined,
    binding: (symmetric && 'symmetric') ?? (asymmetric || isImplied ? 'asymmetric' : transport && 'transport'),
    // The first release named a suite with CBC, which its services refuse by default. All of them take GCM.
    suite: own === 'firstRelease' ? { ...suite, cipher: 'aes256-gcm' } : suite,
    timestamp: has('IncludeTimestamp'),
    arrangement: {
      encryptBeforeSigning: has('EncryptBeforeSigning'),
      encryptSignature: isInMessage && (has('EncryptSignature') || encrypted.security.includes('Signature')),
      protectTokens: has('ProtectTokens'),
      strictLayout: layout.includes('Strict'),
      timestampLast: layout.includes('LaxTsLast'),
      inclusiveCanonicalization: suiteOptions.includes('InclusiveC14N'),
    },
    confirmsSignatures: options.includes('RequireSignatureConfirmation'),
    supportedReferences: referencesAmong(options),
    pointsDirectly: !isInMessage || has('Trust10') || has('Trust13'),
    initiator: {
      ...initiator,
      signature:
        initiator.signature ?? (!symmetric && hasParts(signed) ? anyCertificate({ isIncluded: true }) : undefined),
    },
    recipient,
    protection,
    supporting,
    signed,
    encrypted,
    requiredHeaders: required.headers,
    httpToken: namesIn([...top, ...ofHttps]).find((name) => HTTP_TOKEN.test(name)),
    trustVersion: has('Trust13') || !(isOld || has('Trust10')) ? '1.3' : '2005/02',
    unsupported,
    unread,
  };
}

/** A token that signs: the message, or as an endorsing one. */
export interface SigningRole {
  readonly token: TokenPolicy;
  readonly endorsing?: SupportingPolicy | undefined;
}

export function signingRoles({ initiator, protection, supporting }: SecurityPolicy): SigningRole[] {
  const token = protection ?? initiator.signature;
  const endorsers = supporting
    .filter(({ endorses }) => endorses)
    .map((endorsing) => ({ token: endorsing.token, endorsing }));
  return token ? [{ token }, ...endorsers] : endorsers;
}

export const signingRole = (policy: SecurityPolicy, kind: TokenKind): SigningRole | undefined =>
  signingRoles(policy).find(({ token }) => token.kind === kind);

/** What the signature of a role covers, beside the tokens that say so themselves. */
export function signedBy({ endorsing }: SigningRole, policy: SecurityPolicy, key: KeyObject): MessageParts {
  // Over TLS, WCF looks only for the Timestamp in a signature with a secret key, and refuses any other reference.
  const isForOtherKey = policy.binding === 'transport' && key.type === 'secret' && endorsing?.hasOptionalKey;
  const listed = endorsing?.signed ?? policy.signed;
  // Where Castile lists whole namespaces it wants every header signed, also those that the contract does not declare.
  const wantsAll = policy.isCastiles && listed.headers.some(({ name }) => name === undefined);
  return unionOf(isForOtherKey ? {} : listed, { security: ['Timestamp'], headers: wantsAll ? [EVERY_HEADER] : [] });
}

/** Whether a message has anything to encrypt. The symmetric binding always has a key to hide a password with. */
export const encrypts = ({ binding, encrypted, arrangement, supporting }: SecurityPolicy): boolean =>
  binding !== 'transport' &&
  (hasParts(encrypted) ||
    arrangement.encryptSignature ||
    supporting.some(({ isEncrypted, token }) => isEncrypted || (binding === 'symmetric' && token.kind === 'username')));

/** The tokens that the caller must supply. */
export const tokensOf = ({ protection, initiator, supporting }: SecurityPolicy): TokenPolicy[] =>
  [protection ?? initiator.signature ?? [], supporting.map(({ token }) => token)].flat();
