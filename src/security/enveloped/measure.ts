import { writeEnvelope } from '../../envelope/envelope.js';
import type { OutgoingMessage } from '../../envelope/message.js';
import type { SecurityMeasure } from '../../envelope/protection.js';
import { usageError } from '../../support/errors.js';
import { OWN_TEXT_LIMITS } from '../../support/limits.js';
import { quote } from '../../support/wording.js';
import { applyEdits, type TextEdit } from '../../xml/edit.js';
import { namespaceDeclaration } from '../../xml/escape.js';
import { captureElement } from '../../xml/fragment.js';
import { bindingsOf } from '../../xml/scope.js';
import { check, measure } from '../measure.js';
import { DS, WSU } from '../names.js';
import { ENVELOPED_SIGNATURE_RULES, type EnvelopedSignatureOptions } from './options.js';
import { Outline, type Span } from './outline.js';
import { chosenElements, describeChoice, spotFor } from './place.js';
import { identification } from './sign-xml.js';
import { SignatureWriter } from './write-signature.js';

const SIGN_THE_BODY = ['x509Signature', 'issuedToken', 'fromPolicy'];
const LIMITS = { ...OWN_TEXT_LIMITS, maxElements: Infinity };

const changed = (document: Outline, edit: TextEdit): Outline =>
  new Outline(applyEdits(document.text, [edit]), document.reading);

const bodyOf = ({ root }: Outline): Span => root.children[0] ?? root;

/** An element's text, with a declaration for every prefix that is in force at it. */
function withAllDeclarations(envelope: Outline, element: Span): string {
  const { scope } = envelope.at(element);
  const { outerScope } = element.bookmark;
  const inherited = bindingsOf(outerScope);
  inherited.delete('xml');
  for (let own = scope; own !== outerScope; own = own.outer ?? outerScope) inherited.delete(own.prefix);
  const declarations = [...inherited].map(
    ([prefix, namespace]) => namespace && namespaceDeclaration(prefix, namespace),
  );
  const { start, nameEnd, end } = element;
  return envelope.text.slice(start, nameEnd) + declarations.join('') + envelope.text.slice(nameEnd, end);
}

class BodySigner {
  private readonly writer: SignatureWriter;
  private readonly isStandalone: boolean;

  constructor(private readonly options: EnvelopedSignatureOptions) {
    this.writer = new SignatureWriter('envelopedSignature', options);
    this.isStandalone = options.standalone ?? options.reference === 'document';
    if (options.reference === 'document' && !this.isStandalone)
      throw usageError("in an envelope, reference: 'document' can only mean the element as a standalone document");
  }

  /** @param kinds Those of all the measures in its list. */
  sign(message: OutgoingMessage, kinds: readonly string[]): OutgoingMessage {
    const { dialect, body, parts } = message;
    const { options } = this;
    // A signature in the header gives the Body an id, whose prefix an inclusive form inside it sees.
    const mayGainId = kinds.some((kind) => SIGN_THE_BODY.includes(kind));
    const declaration = mayGainId ? namespaceDeclaration(dialect.choice?.prefixOf('wsu') ?? 'wsu', WSU) : '';
    const text = writeEnvelope(dialect, [], body, '', declaration);
    let envelope = new Outline(text, { limits: LIMITS, idAttribute: options.idAttribute });
    const [content] = bodyOf(envelope).children;
    const isFault = content?.namespace === dialect.namespace && content.name === 'Fault';
    if ([...message.headers, isFault ? body : ''].some((xml) => xml.includes(`<Signature xmlns="${DS}"/>`)))
      throw usageError('a header or a fault must hold a Signature, and envelopedSignature signs neither');
    if (isFault) return message;

    const count = this.chosenIn(envelope).length;
    if (count === 0 && !options.optional && (options.element ?? options.id) !== undefined)
      throw usageError(
        `the Body has no ${describeChoice(options)} for envelopedSignature to sign; optional: true lets such a message pass`,
      );
    for (let index = count - 1; index >= 0; index--)
      envelope = this.signOne(this.identified(envelope, index), index, (xml) => parts?.inlined(xml) ?? xml);
    const unsigned = envelope.elements.find(({ isPlaceholder }) => isPlaceholder)?.parent;
    if (unsigned)
      throw usageError(`${quote(unsigned.name)} must hold a Signature, and envelopedSignature puts none there`);
    if (count === 0) return message;
    const { contentStart, end } = bodyOf(envelope);
    return { ...message, body: envelope.text.slice(contentStart, envelope.text.lastIndexOf('<', end - 1)) };
  }

  private chosenIn(envelope: Outline): Span[] {
    return chosenElements(envelope, this.options, bodyOf(envelope).children);
  }

  private identified(envelope: Outline, index: number): Outline {
    const element = this.chosenIn(envelope)[index];
    if (!element || this.options.reference === 'document' || envelope.idsOf(element).length > 0) return envelope;
    return changed(envelope, identification(envelope, element, this.options.id ?? `id-${crypto.randomUUID()}`));
  }

  /** A receiver cuts out the smallest element that holds both the signed one and the signature, or one around that. */
  private signOne(envelope: Outline, index: number, asReceived: (xml: string) => string): Outline {
    const { writer, options } = this;
    const element = this.chosenIn(envelope)[index] ?? envelope.root;
    const { parent } = spotFor(envelope, element, options.place);
    const unit = element.lineage.find((outer) => outer.contains(parent)) ?? envelope.root;
    if (!bodyOf(envelope).contains(unit)) throw usageError('envelopedSignature must put its signature into the Body');
    const isBody = unit === bodyOf(envelope);
    if (isBody && this.isStandalone)
      throw usageError('a standalone element cannot have its signature beside it in the Body; choose another place');

    const signedIn = (document: Outline, position: number): Outline => {
      const signed = document.elements[position] ?? document.root;
      const spot = spotFor(document, signed, options.place);
      return changed(
        document,
        writer.write(document, options.reference === 'document' ? 'document' : signed, spot, asReceived),
      );
    };
    const position = envelope.elements.indexOf(element);
    const seesUnusedPrefixes = !writer.isExclusive || options.inclusivePrefixes || options.transforms;
    if (isBody && seesUnusedPrefixes && envelope.at(unit).scope !== unit.bookmark.outerScope)
      throw usageError(
        "with a signature in the header too, one directly in the Body needs canonicalization: 'exclusive'",
      );
    if (isBody) return signedIn(envelope, position);
    const replaced = (text: string): Outline => changed(envelope, { start: unit.start, end: unit.end, text });
    if (this.isStandalone) {
      const alone = new Outline(captureElement(envelope.at(unit)), envelope.reading);
      return replaced(signedIn(alone, position - envelope.elements.indexOf(unit)).text);
    }
    const declared = seesUnusedPrefixes ? withAllDeclarations(envelope, unit) : captureElement(envelope.at(unit));
    return signedIn(replaced(declared), position);
  }
}

/** Signs an element of the Body in place, with an XML signature inside the Body. By default, that is the Body's child. */
export function envelopedSignature(options: EnvelopedSignatureOptions): SecurityMeasure {
  check('envelopedSignature', options, ENVELOPED_SIGNATURE_RULES);
  const signer = new BodySigner({ ...options });
  return measure('envelopedSignature', (message, kinds = []) => signer.sign(message, kinds));
}
