import { createHash } from 'node:crypto';
import { usageError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import type { TextEdit } from '../../xml/edit.js';
import { escapeAttribute, namespaceDeclaration } from '../../xml/escape.js';
import { captureElement } from '../../xml/fragment.js';
import { DIGESTS, type DigestName, SIGNATURES, type SignatureName } from '../algorithms.js';
import { canonicalize } from '../canonical.js';
import { issuerNameOf, serialOf, subjectOf } from '../certificate-fields.js';
import { type KeyPair, readKeyPair } from '../keys.js';
import { DS, EXCLUSIVE_C14N } from '../names.js';
import { prefixesInValues } from '../sign.js';
import { signatureValueOf } from '../signed-info.js';
import { isUsableId, type SigningOptions } from './options.js';
import { Outline, type Span } from './outline.js';
import { insertion, type Spot } from './place.js';
import { CANONICALIZATIONS, coveredText, ENVELOPED, methodNamed } from './reference.js';

/** In ASCII, so that it fits a document in any encoding. */
export const asciiText = (text: string): string =>
  escapeAttribute(text).replace(/[^\0-\x7F]/gu, (character) => `&#${character.codePointAt(0)};`);

const algorithmAttribute = (uri: string): string => ` Algorithm="${uri}"`;

/** Writes the signatures that one set of options asks for. */
export class SignatureWriter {
  private readonly keys: KeyPair;
  private readonly algorithm: SignatureName;
  private readonly digest: DigestName;
  private readonly method: string;
  private readonly keyInfo: string;
  readonly isExclusive: boolean;

  /** @param taker The function whose options these are. */
  constructor(
    taker: string,
    private readonly options: SigningOptions,
  ) {
    this.keys = readKeyPair(taker, options);
    const type = this.keys.key.asymmetricKeyType;
    this.algorithm = options.algorithm ?? (type === 'ec' ? 'ecdsa-sha256' : 'rsa-sha256');
    const { keyType, hash } = SIGNATURES[this.algorithm];
    if (keyType !== type) throw usageError(`${this.algorithm} cannot sign with a key of the type ${type}`);
    this.digest = options.digest ?? hash;
    this.method = CANONICALIZATIONS[options.canonicalization ?? 'inclusive'];
    this.isExclusive = this.method.startsWith(EXCLUSIVE_C14N);
    if (options.inclusivePrefixes && !(this.isExclusive && this.lists('canonicalization')))
      throw usageError('the option "inclusivePrefixes" is for an exclusive canonicalization among the transforms');
    if (options.each && (options.id ?? options.signatureId) !== undefined)
      throw usageError('with each: true there are several signatures, which cannot share an "id" or a "signatureId"');
    this.keyInfo = this.writeKeyInfo();
  }

  /**
   * The edit that signs an element, or the whole document.
   * @param asReceived Gives the text that a receiver digests, where that is another.
   */
  write(document: Outline, signed: Span | 'document', spot: Spot, asReceived = (xml: string) => xml): TextEdit {
    const { signatureId, prefix = '' } = this.options;
    if (signatureId !== undefined && document.withId(signatureId).length > 0)
      throw usageError(`the signatureId ${quote(signatureId)} is already an id in the XML`);
    const target = signed === 'document' ? document.root : signed;
    if (target.contains(spot.parent) && !this.lists('enveloped'))
      throw usageError("a signature inside what it signs needs 'enveloped' among its transforms");

    const tag = spot.isNested ? document.tagOf(spot.parent).replace(/Signature$/, 'Object') : '';
    const placed = (content: string): TextEdit => {
      const id = signatureId === undefined ? '' : ` Id="${asciiText(signatureId)}"`;
      const signature = this.element('Signature', content, namespaceDeclaration(prefix, DS) + id);
      return insertion(document, spot, tag ? `<${tag}>${signature}</${tag}>` : signature);
    };
    // Both the digest and the SignedInfo are worked out where they will stand, as inclusive forms depend on that.
    const drafted = (content: string): [Outline, Span] => {
      const { start, end, text } = placed(content);
      const before = asReceived(document.text.slice(0, start));
      const draft = new Outline(before + text + asReceived(document.text.slice(end)), document.reading);
      const signature = draft.elements.find((span) => span.isSignature && span.start >= before.length);
      if (!signature) throw new RangeError('the signature is not in its place');
      return [draft, signature];
    };
    const signedInfo = this.writeSignedInfo(this.uriOf(document, signed), document, target, ...drafted(''));
    const [draft, signature] = drafted(signedInfo);
    const canonical = canonicalize(draft.at(signature.children[0] ?? signature), methodNamed(this.method));
    const value = signatureValueOf(Buffer.from(canonical), this.algorithm, this.keys.key);
    return placed(signedInfo + this.element('SignatureValue', value.toString('base64')) + this.keyInfo);
  }

  private lists(transform: 'enveloped' | 'canonicalization'): boolean {
    return this.options.transforms?.includes(transform) ?? true;
  }

  private element(name: string, content: string, attributes = ''): string {
    const tag = this.options.prefix ? `${this.options.prefix}:${name}` : name;
    return content === '' ? `<${tag}${attributes}/>` : `<${tag}${attributes}>${content}</${tag}>`;
  }

  private uriOf(document: Outline, signed: Span | 'document'): string {
    const { xpointer } = this.options;
    if (signed === 'document') return xpointer ? '#xpointer(/)' : '';
    const id = this.options.id ?? document.idsOf(signed)[0] ?? '';
    if (!isUsableId(id)) throw usageError(`a signature cannot refer to the id ${quote(id)}`);
    if (document.withId(id).length > 1) throw usageError(`more than one element has the id ${quote(id)}`);
    return xpointer ? `#xpointer(id('${id}'))` : `#${id}`;
  }

  private writeSignedInfo(uri: string, document: Outline, target: Span, draft: Outline, signature: Span): string {
    const isTransformed = this.lists('canonicalization');
    const prefixes =
      this.isExclusive && isTransformed
        ? (this.options.inclusivePrefixes ?? prefixesInValues(captureElement(document.at(target)), []))
        : [];
    const method = methodNamed(isTransformed ? this.method : CANONICALIZATIONS.inclusive, prefixes);
    const covered = coveredText(draft, uri, { ...method, omitted: signature.start });
    const list = `<ec:InclusiveNamespaces xmlns:ec="${EXCLUSIVE_C14N}" PrefixList="${asciiText(prefixes.join(' '))}"/>`;
    const transforms =
      (this.lists('enveloped') ? this.element('Transform', '', algorithmAttribute(ENVELOPED)) : '') +
      (isTransformed
        ? this.element('Transform', prefixes.length > 0 ? list : '', algorithmAttribute(this.method))
        : '');
    const reference =
      (transforms && this.element('Transforms', transforms)) +
      this.element('DigestMethod', '', algorithmAttribute(DIGESTS[this.digest].uri)) +
      this.element('DigestValue', createHash(this.digest).update(covered).digest('base64'));
    return this.element(
      'SignedInfo',
      this.element('CanonicalizationMethod', '', algorithmAttribute(this.method)) +
        this.element('SignatureMethod', '', algorithmAttribute(SIGNATURES[this.algorithm].uri)) +
        this.element('Reference', reference, ` URI="${asciiText(uri)}"`),
    );
  }

  private writeKeyValue(): string {
    const { publicKey } = this.keys.certificate;
    if (publicKey.asymmetricKeyType !== 'rsa') throw usageError("keyInfo: 'keyValue' needs an RSA key");
    const { n = '', e = '' } = publicKey.export({ format: 'jwk' });
    const number = (name: string, value: string): string =>
      this.element(name, Buffer.from(value, 'base64url').toString('base64'));
    return this.element('KeyValue', this.element('RSAKeyValue', number('Modulus', n) + number('Exponent', e)));
  }

  private writeKeyInfo(): string {
    const { certificate, authorities } = this.keys;
    const wanted = new Set(this.options.keyInfo ?? ['certificate']);
    const data: string[] = [];
    if (wanted.has('issuerSerial')) {
      const issuer = this.element('X509IssuerName', asciiText(issuerNameOf(certificate)));
      data.push(
        this.element('X509IssuerSerial', issuer + this.element('X509SerialNumber', `${serialOf(certificate)}`)),
      );
    }
    if (wanted.has('subjectName')) data.push(this.element('X509SubjectName', asciiText(subjectOf(certificate))));
    if (wanted.has('certificate') || wanted.has('chain'))
      for (const { raw } of [certificate, ...(wanted.has('chain') ? authorities : [])])
        data.push(this.element('X509Certificate', raw.toString('base64')));
    const content =
      (wanted.has('keyValue') ? this.writeKeyValue() : '') +
      (data.length > 0 ? this.element('X509Data', data.join('')) : '');
    return content && this.element('KeyInfo', content);
  }
}
