import { usageError } from '../../support/errors.js';
import { resolveLimits } from '../../support/options.js';
import { quote } from '../../support/wording.js';
import type { TextEdit } from '../../xml/edit.js';
import { namespaceDeclaration } from '../../xml/escape.js';
import { parseName, XML_NAMESPACE } from '../../xml/names.js';
import { check } from '../measure.js';
import { SIGN_XML_RULES, type SignXmlOptions } from './options.js';
import { Outline, type Span } from './outline.js';
import { chosenElements, describeChoice, signatureOver, spotFor } from './place.js';
import { checkSource, edited, type Source, textOf } from './source.js';
import { asciiText, SignatureWriter } from './write-signature.js';

/** The edit that gives an element an id. */
export function identification(document: Outline, element: Span, id: string): TextEdit {
  if (signatureOver(document, element))
    throw usageError(`an id on ${quote(element.name)} would break the signature that covers it`);
  const { namespace, name } = parseName(document.reading.idAttribute ?? 'Id');
  if (element.attributes.some((attribute) => attribute.name === name && attribute.namespace === namespace))
    throw usageError(`the attribute ${quote(name)} of ${quote(element.name)} is empty, so nothing can refer to it`);
  let start = namespace === XML_NAMESPACE ? ' xml:' : ' ';
  if (namespace !== '' && namespace !== XML_NAMESPACE) {
    const reader = document.at(element);
    let prefix = 'id';
    while ((reader.resolvePrefix(prefix) ?? namespace) !== namespace) prefix += '_';
    start = `${reader.resolvePrefix(prefix) ? '' : namespaceDeclaration(prefix, namespace)} ${prefix}:`;
  }
  return { start: element.nameEnd, end: element.nameEnd, text: `${start}${name}="${asciiText(id)}"` };
}

/** Puts an XML signature into a document, and changes nothing else. Bytes come back as bytes, in their own encoding. */
export function signXml(xml: string, options: SignXmlOptions): string;
export function signXml(xml: Uint8Array, options: SignXmlOptions): Uint8Array;
export function signXml(xml: string | Uint8Array, options: SignXmlOptions): string | Uint8Array;
export function signXml(xml: Source, options: SignXmlOptions): Source {
  checkSource('signXml', xml);
  check('signXml', options, SIGN_XML_RULES);
  const writer = new SignatureWriter('signXml', options ?? {});
  const { element, id, idAttribute, place, reference } = options;
  if (options.each && reference === 'document')
    throw usageError("with each: true, the signatures cannot all have reference: 'document'");
  const reading = { limits: resolveLimits(options.limits), idAttribute };
  let source = xml;
  const read = (): [Outline, Span[]] => {
    const document = new Outline(textOf(source), reading);
    return [document, chosenElements(document, options, [document.root])];
  };

  let [document, chosen] = read();
  if (chosen.length === 0) throw usageError(`the XML has no ${describeChoice(options)} to sign`);
  const [first] = chosen;
  if (first && id !== undefined && document.idsOf(first).length === 0) {
    source = edited(source, identification(document, first, id));
    [document, chosen] = read();
  }
  // From the last to the first, so that an element is signed after those inside it.
  for (let index = chosen.length - 1; index >= 0; index--) {
    const signed = chosen[index] ?? document.root;
    const hasId = document.idsOf(signed).length > 0;
    const isWhole = reference ? reference === 'document' : !signed.parent && !(hasId && (element ?? id));
    if (!isWhole && !hasId)
      throw usageError(
        `${quote(signed.name)} has no id to refer to; give it one with the options element and id, or name its attribute in idAttribute`,
      );
    source = edited(source, writer.write(document, isWhole ? 'document' : signed, spotFor(document, signed, place)));
    if (index > 0) [document, chosen] = read();
  }
  return source;
}
