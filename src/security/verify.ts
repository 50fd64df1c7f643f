import { createSecretKey, type X509Certificate } from 'node:crypto';
import { withFragment } from '../data/object/entries.js';
import { untrusted } from '../envelope/protection.js';
import { quote } from '../support/wording.js';
import { formatName } from '../xml/names.js';
import type { Bookmark, XmlReader } from '../xml/reader.js';
import { algorithmAt, checkStrength, DIGESTS, MACS, SIGNATURES } from './algorithms.js';
import { canonicalize, digestOf } from './canonical.js';
import { type Covered, checkPlaces, type Verified } from './coverage.js';
import type { ExpectedSignature } from './expectations.js';
import { checkTimestamp } from './freshness.js';
import { certificatesFor, tokenAt } from './key-reference.js';
import { DS, STR_TRANSFORM, WSSE, WSU } from './names.js';
import { isSameSecret } from './passwords.js';
import { signingSecret } from './received-keys.js';
import type { SecuredEnvelope } from './secured-envelope.js';
import { SecurityElement } from './security-element.js';
import { canonicalizationOf, signatureValueOf, signerAmong, tokenDigestOf } from './signed-info.js';
import { impliedToken } from './tokens/certificate.js';
import { checkTreeSize } from './tree-size.js';

const MOST_REFERENCES = 64;
/** It is canonicalised before anything is known about its sender. */
const LONGEST_SIGNED_INFO = 65_536;

/** A message whose signature value has been checked. */
interface Signed {
  readonly message: SecuredEnvelope;
  readonly security: SecurityElement;
  readonly certificate: X509Certificate | undefined;
  readonly allow: readonly string[];
}

function targetOf(reference: SecurityElement, find: (id: string) => Bookmark | undefined): Bookmark {
  const uri = reference.attribute('URI') ?? '';
  const target = uri.startsWith('#') ? find(uri.slice(1)) : undefined;
  if (!target) throw untrusted(`its signature refers to ${quote(uri)}, which is no element of the envelope`);
  return target;
}

/**
 * What the STR transform may give for the reference that the reader is on: a token of the header, or the signer's
 * certificate. The reference itself is not digested, so anyone may have changed it.
 */
function dereference(
  reader: XmlReader,
  transform: SecurityElement,
  hash: string,
  { message, security, certificate }: Signed,
): { digests: Buffer[]; token?: SecurityElement } {
  if (!reader.is(WSSE, 'SecurityTokenReference'))
    throw untrusted('it applies the STR transform to something that is no token reference');
  const how = canonicalizationOf(transform.one(WSSE, 'TransformationParameters').one(DS, 'CanonicalizationMethod'));
  const prefix = reader.text.slice(reader.tagStart + 1, reader.nameEnd - reader.name.length);
  const reference = new SecurityElement(reader);
  const token = tokenAt(reference, security);
  if (token) return { digests: [tokenDigestOf(message.at(token.bookmark), how, hash)], token };
  // The standard leaves the encoding out, and WSS4J states it.
  const forms = certificate
    ? [false, true].map((statesEncoding) => impliedToken(certificate, prefix, { statesEncoding }))
    : [];
  return { digests: forms.map((xml) => withFragment(xml, (implied) => tokenDigestOf(implied, how, hash))) };
}

/** Checks one reference's digest, where the reader is on its target. Gives the element that it covers, if any. */
function checkReference(reference: SecurityElement, reader: XmlReader, signed: Signed): Covered | undefined {
  // Some senders add this transform although the signature is outside the element. Were it inside, no digest would match.
  const [transform, another] = (reference.optional(DS, 'Transforms')?.children ?? []).filter(
    (candidate) => candidate.attribute('Algorithm') !== `${DS}enveloped-signature`,
  );
  if (another) throw untrusted('its signature has a chain of transforms, which is not supported');
  const hash = algorithmAt(DIGESTS, reference.one(DS, 'DigestMethod').attribute('Algorithm'), signed.allow);
  const { namespace, name, tagStart: start } = reader;
  const indirect =
    transform?.attribute('Algorithm') === STR_TRANSFORM ? dereference(reader, transform, hash, signed) : undefined;
  const digests = indirect?.digests ?? [digestOf(reader, canonicalizationOf(transform), hash)];
  const stated = reference.one(DS, 'DigestValue').bytes;
  if (!digests.some((digest) => isSameSecret(digest, stated)))
    throw untrusted(`its ${quote(name)} has changed since it was signed`);
  if (!indirect) return { namespace, name, start, end: reader.position };
  const { token } = indirect;
  return token && { namespace: token.namespace, name: token.name, start: token.bookmark.offset, end: token.end };
}

/** Checks the signature value and who made it, before any work is spent on what it refers to. */
function checkSigner(
  signature: SecurityElement,
  signedInfo: Buffer,
  security: SecurityElement,
  check: ExpectedSignature,
): X509Certificate | undefined {
  const method = signature.one(DS, 'SignedInfo').one(DS, 'SignatureMethod').attribute('Algorithm');
  const value = signature.one(DS, 'SignatureValue').bytes;
  if (check.secret) {
    const mac = algorithmAt(MACS, method, check.allow);
    checkStrength(MACS[mac].hash, check.allow);
    const key = createSecretKey(signingSecret(signature, security, check.secret));
    if (!isSameSecret(value, signatureValueOf(signedInfo, mac, key))) throw untrusted('its signature does not verify');
    return undefined;
  }
  const algorithm = algorithmAt(SIGNATURES, method, check.allow);
  const named = certificatesFor(signature.optional(DS, 'KeyInfo'), security, check.trust);
  return signerAmong(named, { signedInfo, algorithm, value }, check, check.own);
}

/**
 * Verifies a message's signature. What it covers is told by place, never by name or id, so an element that was moved
 * aside vouches for nothing.
 */
export function verifySignature(message: SecuredEnvelope, check: ExpectedSignature): Verified {
  const { security, blocks, envelope } = message;
  const signature = security?.optional(DS, 'Signature');
  if (!security || !signature) throw untrusted('it is not signed');
  const info = signature.one(DS, 'SignedInfo');
  if (info.end - info.bookmark.offset > LONGEST_SIGNED_INFO) throw untrusted('its SignedInfo is too long');
  const method = canonicalizationOf(info.one(DS, 'CanonicalizationMethod'));
  const signedInfo = Buffer.from(canonicalize(message.at(info.bookmark), method));
  const certificate = checkSigner(signature, signedInfo, security, check);

  const references = info.all(DS, 'Reference');
  if (references.length > MOST_REFERENCES) throw untrusted(`its signature has more than ${MOST_REFERENCES} references`);
  const timestamp = security.optional(WSU, 'Timestamp');
  const until = timestamp && checkTimestamp(timestamp, check, check.clockOffset);
  checkTreeSize(message.at(envelope.root));
  const find = message.findIds();
  const targets = references.map((reference) => ({ reference, target: targetOf(reference, find) }));
  const refersTo = ({ offset }: Bookmark): boolean => targets.some(({ target }) => target.offset === offset);
  if (check.parts.body && !refersTo(envelope.body)) throw untrusted('its signature does not cover the Body');
  const signsTimestamp = timestamp !== undefined && refersTo(timestamp.bookmark);
  if (check.timestamp && !signsTimestamp)
    throw untrusted('it has no signed Timestamp; the option timestamp: false does without');
  // The Timestamp goes first, so that an old signature, which anyone may have copied, cannot make us digest a large Body.
  const rank = ({ offset }: Bookmark): number => (offset === timestamp?.bookmark.offset ? 0 : 1);
  targets.sort((a, b) => rank(a.target) - rank(b.target));
  const signed = { message, security, certificate, allow: check.allow };
  const covered = targets.flatMap(
    ({ reference, target }) => checkReference(reference, message.at(target), signed) ?? [],
  );
  checkPlaces(message, covered);

  const starts = new Set(covered.map(({ start }) => start));
  const unsignedAmong = (elements: readonly { bookmark: Bookmark }[]): number[] =>
    elements.flatMap(({ bookmark }, index) => (starts.has(bookmark.offset) ? [] : [index]));
  const unsignedHeaders = unsignedAmong(blocks);
  const unsigned = blocks[unsignedHeaders[0] ?? -1];
  if (unsigned && check.unsignedHeaders === 'refuse')
    throw untrusted(
      `its header ${quote(formatName(unsigned))} is not signed; the option unsignedHeaders can let that pass`,
    );
  const token = certificate && tokenAt(signature.optional(DS, 'KeyInfo'), security);
  return {
    certificate,
    signedInfo,
    until: signsTimestamp ? until : undefined,
    unsignedHeaders,
    unsignedTokens: unsignedAmong(security.children),
    signersToken: token && security.children.indexOf(token),
  };
}
