import { verify, type X509Certificate } from 'node:crypto';
import { untrusted } from '../envelope/protection.js';
import { quote } from '../support/wording.js';
import { formatName, wordsOf } from '../xml/names.js';
import type { Bookmark, XmlReader } from '../xml/reader.js';
import { algorithmAt, DIGESTS, SIGNATURES } from './algorithms.js';
import { type Canonicalization, canonicalize, digestOf } from './canonical.js';
import { type Covered, checkPlaces } from './coverage.js';
import { checkTimestamp } from './freshness.js';
import { certificatesFor } from './key-reference.js';
import { DS, EXCLUSIVE_C14N, INCLUSIVE_C14N, WSU } from './names.js';
import { isSameSecret } from './passwords.js';
import type { SecuredEnvelope } from './secured-envelope.js';
import type { SecurityElement } from './security-element.js';
import type { SignatureCheck } from './settings.js';
import { checkTreeSize } from './tree-size.js';
import { checkTrust, trustedSigners } from './trust.js';

const MOST_REFERENCES = 64;
const MOST_PREFIXES = 256;
/** It is canonicalised before anything is known about its sender. */
const LONGEST_SIGNED_INFO = 65_536;

export interface Verified {
  readonly certificate: X509Certificate;
  /** What was signed. It is the same in a replayed message, however its XML has been reformatted. */
  readonly signedInfo: Buffer;
  /** The time until which it may be taken for fresh, if it has a signed Timestamp. */
  readonly until: number | undefined;
  /** The places, among the envelope's other headers, of those that the signature does not cover. */
  readonly unsignedHeaders: readonly number[];
}

function canonicalizationOf(method: SecurityElement | undefined): Canonicalization {
  const uri = method ? (method.attribute('Algorithm') ?? '') : INCLUSIVE_C14N;
  const kind = uri.replace(/WithComments$/, '').replace(/(?<=20010315)#$/, '');
  const list = method?.optional(EXCLUSIVE_C14N, 'InclusiveNamespaces')?.attribute('PrefixList');
  const prefixes = wordsOf(list);
  if ((kind !== EXCLUSIVE_C14N && kind !== INCLUSIVE_C14N) || prefixes.length > MOST_PREFIXES)
    throw untrusted(`it uses the transform ${quote(uri)}, which is not supported`);
  return { exclusive: kind === EXCLUSIVE_C14N, prefixes };
}

function targetOf(reference: SecurityElement, find: (id: string) => Bookmark | undefined): Bookmark {
  const uri = reference.attribute('URI') ?? '';
  const target = uri.startsWith('#') ? find(uri.slice(1)) : undefined;
  if (!target) throw untrusted(`its signature refers to ${quote(uri)}, which is no element of the envelope`);
  return target;
}

/** Checks one reference's digest, where the reader is on its target. */
function checkReference(reference: SecurityElement, reader: XmlReader, { allow }: SignatureCheck): Covered {
  // Some senders add this transform although the signature is outside the element. Were it inside, no digest would match.
  const [transform, another] = (reference.optional(DS, 'Transforms')?.children ?? []).filter(
    (candidate) => candidate.attribute('Algorithm') !== `${DS}enveloped-signature`,
  );
  if (another) throw untrusted('its signature has a chain of transforms, which is not supported');
  const hash = algorithmAt(DIGESTS, reference.one(DS, 'DigestMethod').attribute('Algorithm'), allow);
  const { namespace, name, tagStart: start } = reader;
  const digest = digestOf(reader, canonicalizationOf(transform), hash);
  if (!isSameSecret(digest, reference.one(DS, 'DigestValue').bytes))
    throw untrusted(`its ${quote(name)} has changed since it was signed`);
  return { namespace, name, start, end: reader.position };
}

/** Checks the signature value and who made it, before any work is spent on what it refers to. */
function checkSigner(
  signature: SecurityElement,
  signedInfo: Buffer,
  security: SecurityElement,
  check: SignatureCheck,
  own: X509Certificate | undefined,
): X509Certificate {
  const method = signature.one(DS, 'SignedInfo').one(DS, 'SignatureMethod').attribute('Algorithm');
  const { hash, keyType } = SIGNATURES[algorithmAt(SIGNATURES, method, check.allow)];
  const value = signature.one(DS, 'SignatureValue').bytes;
  const named = certificatesFor(signature.optional(DS, 'KeyInfo'), security, check.trust);
  const signer = trustedSigners(named, check).find(({ certificate }) => {
    try {
      const key = certificate.publicKey;
      return key.asymmetricKeyType === keyType && verify(hash, signedInfo, { key, dsaEncoding: 'ieee-p1363' }, value);
    } catch {
      return false;
    }
  });
  if (!signer) throw untrusted('its signature does not verify');
  checkTrust(signer, check, own);
  return signer.certificate;
}

/**
 * Verifies a message's signature. What it covers is told by place, never by name or id, so an element that was moved
 * aside vouches for nothing.
 */
export function verifySignature(
  message: SecuredEnvelope,
  check: SignatureCheck,
  own: X509Certificate | undefined,
): Verified {
  const { security, blocks, envelope } = message;
  const signature = security?.optional(DS, 'Signature');
  if (!security || !signature) throw untrusted('it is not signed');
  const info = signature.one(DS, 'SignedInfo');
  if (info.end - info.bookmark.offset > LONGEST_SIGNED_INFO) throw untrusted('its SignedInfo is too long');
  const method = canonicalizationOf(info.one(DS, 'CanonicalizationMethod'));
  const signedInfo = Buffer.from(canonicalize(message.at(info.bookmark), method));
  const certificate = checkSigner(signature, signedInfo, security, check, own);

  const references = info.all(DS, 'Reference');
  if (references.length > MOST_REFERENCES) throw untrusted(`its signature has more than ${MOST_REFERENCES} references`);
  const timestamp = security.optional(WSU, 'Timestamp');
  const until = timestamp && checkTimestamp(timestamp, check);
  checkTreeSize(message.at(envelope.root));
  const find = message.findIds();
  const targets = references.map((reference) => ({ reference, target: targetOf(reference, find) }));
  const covered = new Set(targets.map(({ target }) => target.offset));
  if (!covered.has(envelope.body.offset)) throw untrusted('its signature does not cover the Body');
  const signsTimestamp = timestamp !== undefined && covered.has(timestamp.bookmark.offset);
  if (check.timestamp && !signsTimestamp)
    throw untrusted('it has no signed Timestamp; the option timestamp: false does without');
  // The Timestamp goes first, so that an old signature, which anyone may have copied, cannot make us digest a large Body.
  const rank = ({ offset }: Bookmark): number => (offset === timestamp?.bookmark.offset ? 0 : 1);
  targets.sort((a, b) => rank(a.target) - rank(b.target));
  checkPlaces(
    message,
    targets.map(({ reference, target }) => checkReference(reference, message.at(target), check)),
  );

  const unsignedHeaders = blocks.flatMap(({ bookmark }, index) => (covered.has(bookmark.offset) ? [] : [index]));
  const unsigned = blocks[unsignedHeaders[0] ?? -1];
  if (unsigned && check.unsignedHeaders === 'refuse')
    throw untrusted(
      `its header ${quote(formatName(unsigned))} is not signed; the option unsignedHeaders can let that pass`,
    );
  return { certificate, signedInfo, until: signsTimestamp ? until : undefined, unsignedHeaders };
}
