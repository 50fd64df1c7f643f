import { isUntrusted, untrusted } from '../../envelope/protection.js';
import { messageOf, ValidationError } from '../../support/errors.js';
import { resolveLimits } from '../../support/options.js';
import { listOf, quote } from '../../support/wording.js';
import { algorithmAt, SIGNATURES } from '../algorithms.js';
import { canonicalize } from '../canonical.js';
import { certificatesFor } from '../key-reference.js';
import { check } from '../measure.js';
import { DS } from '../names.js';
import { readCertificates } from '../pem.js';
import { signerAmong } from '../signed-info.js';
import { checkTreeSize } from '../tree-size.js';
import { checkAccepted, type Trust } from '../trust.js';
import { VERIFY_XML_RULES, type VerifyXmlOptions } from './options.js';
import { Outline, type Span } from './outline.js';
import { describeChoice } from './place.js';
import { checkedText, methodIn, optionalPart, partOf, type Reference, referencesOf } from './reference.js';
import { checkSource, textOf } from './source.js';

const XADES = 'http://uri.etsi.org/01903';
/** Of those over one element. Each may cost a pass over the document. */
const MOST_SIGNATURES = 16;

/** A signature's references, or why they cannot be followed. */
interface Found {
  readonly signature: Span;
  readonly references: readonly Reference[];
  readonly flaw?: unknown;
}

function signaturesIn(document: Outline): Found[] {
  // One inside a SignedInfo means nothing, and would have that read again at each level.
  return document.elements
    .filter((span) => span.isSignature && !span.lineage.some(({ name }) => name === 'SignedInfo'))
    .map((signature) => {
      try {
        return { signature, references: referencesOf(document, signature) };
      } catch (flaw) {
        if (!isUntrusted(flaw)) throw flaw;
        return { signature, references: [], flaw };
      }
    });
}

/** The elements that a signature is about, without its own properties. They are told by name, which is signed; a place is not. */
function subjectsOf({ references }: Found): Span[] {
  const targets = references.map(({ target }) => target).filter(({ namespace }) => !namespace.startsWith(XADES));
  const content = targets.filter(({ namespace }) => namespace !== DS);
  return content.length > 0 ? content : targets.filter(({ name }) => name === 'Object');
}

/** The signed element that holds all the other signed ones. */
function outermostSigned(found: readonly Found[]): Span {
  const subjects = [...new Set(found.flatMap(subjectsOf))].sort((a, b) => a.start - b.start);
  const [outermost] = subjects;
  const flawed = found.find(({ flaw, signature }) => flaw && !outermost?.contains(signature));
  if (flawed) throw flawed.flaw;
  if (!outermost) throw untrusted('its signature covers only its own properties');
  if (!subjects.every((subject) => outermost.contains(subject))) {
    const names = listOf([...new Set(subjects.map(({ name }) => quote(name)))], 'and');
    throw untrusted(`it has several signed elements (${names}); choose one with the option element or id`);
  }
  return outermost;
}

function chosenElement(document: Outline, options: VerifyXmlOptions): Span | undefined {
  const { element, id } = options;
  const named = element === undefined ? undefined : new Set(document.named(element));
  const matches = id === undefined ? named : document.withId(id).filter((span) => named?.has(span) ?? true);
  if (!matches) return undefined;
  const [chosen, another] = matches;
  if (!chosen || another) throw untrusted(`it has ${chosen ? 'more than one' : 'no'} ${describeChoice(options)}`);
  return chosen;
}

function checkSigner(document: Outline, signature: Span, trust: Trust): void {
  const info = partOf(document, signature, 'SignedInfo');
  const signedInfo = Buffer.from(canonicalize(document.at(info), methodIn(info.one(DS, 'CanonicalizationMethod'))));
  const algorithm = algorithmAt(SIGNATURES, info.one(DS, 'SignatureMethod').attribute('Algorithm'), trust.allow);
  const value = partOf(document, signature, 'SignatureValue').bytes;
  const named = certificatesFor(optionalPart(document, signature, 'KeyInfo'), info, trust.trust);
  const signer = signerAmong(named, { signedInfo, algorithm, value }, trust);
  if (trust.accept) checkAccepted(signer, trust.accept);
}

/** Checks the signer first, and then every reference. */
function verifiedText(document: Outline, { signature, references }: Found, wanted: Span, trust: Trust): string {
  checkSigner(document, signature, trust);
  let signed = '';
  for (const reference of references) {
    const text = checkedText(document, reference, trust.allow);
    if (reference.target === wanted) signed ||= text;
  }
  return signed;
}

function verifyDocument(document: Outline, options: VerifyXmlOptions, trust: Trust): string {
  checkTreeSize(document.at(document.root));
  const found = signaturesIn(document);
  if (found.length === 0) throw untrusted('it is not signed');
  const wanted = chosenElement(document, options) ?? outermostSigned(found);
  const candidates = found.filter(({ references }) => references.some(({ target }) => target === wanted));
  if (candidates.length > MOST_SIGNATURES) throw untrusted(`it has more than ${MOST_SIGNATURES} signatures`);
  let refusal: unknown;
  for (const candidate of candidates) {
    try {
      return verifiedText(document, candidate, wanted, trust);
    } catch (error) {
      if (!isUntrusted(error)) throw error;
      refusal ??= error;
    }
  }
  throw (
    refusal ?? found.find(({ flaw }) => flaw)?.flaw ?? untrusted(`no signature refers to its ${quote(wanted.name)}`)
  );
}

/**
 * Checks a signature inside a document, and gives the XML that it covers, in canonical form. Read that, and never the
 * document itself, which may hold anything beside it. Throws a `CastileError` with the code `UNTRUSTED`.
 */
export function verifyXml(xml: string | Uint8Array, options: VerifyXmlOptions): string {
  checkSource('verifyXml', xml);
  check('verifyXml', options, VERIFY_XML_RULES, 'trust');
  const { accept, allow = [], validAt, idAttribute } = options;
  const trust = [options.trust].flat().flatMap((pem) => readCertificates(pem, 'trust'));
  const limits = resolveLimits(options.limits);
  try {
    return verifyDocument(new Outline(textOf(xml), { limits, idAttribute }), options, {
      trust,
      accept,
      allow,
      validAt,
    });
  } catch (cause) {
    if (!(cause instanceof ValidationError || isUntrusted(cause))) throw cause;
    throw untrusted(`the XML is not trusted: ${messageOf(cause)}`, { cause });
  }
}
