import type { CodecSettings } from '../../data/codec-settings.js';
import { reporting } from '../../data/mismatch.js';
import { type Json, toJson } from '../../data/object/json.js';
import type { ElementProperty } from '../../data/plan/layout.js';
import { declareElement, type ElementDeclaration, labelOf, type SimpleType } from '../../schema/model.js';
import { unlessBroken } from '../../schema/schema-set.js';
import { literalContext } from '../../schema/values/restricted.js';
import { simpleCodec } from '../../schema/values/simple-codec.js';
import { ValidationError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import { charsetOf, type HeaderFields, headerOf, parseContentType } from '../../transport/message.js';
import { decodeXml } from '../../xml/encoding.js';
import { formatName, sameName, type XmlName } from '../../xml/names.js';
import { XmlReader } from '../../xml/reader.js';
import { DOCUMENT_SCOPE } from '../../xml/scope.js';
import { toWireJson } from '../json/order.js';
import type { Admitted } from '../json/service.js';
import { isJsonType, JSON_TYPE, jsonText, parseJsonBody } from '../json/text.js';
import { acceptJson, fromXml, toXml, type ValueSettings } from '../json/values.js';

export type Format = 'json' | 'xml';

export const XML_TYPE = 'application/xml';
export const CONTENT_TYPES: Readonly<Record<Format, string>> = { json: JSON_TYPE, xml: `${XML_TYPE}; charset=utf-8` };

export function formatOf(headers: HeaderFields): Format | undefined {
  const { mediaType } = parseContentType(headerOf(headers, 'content-type'));
  return isJsonType(mediaType)
    ? 'json'
    : /^(?:application|text)\/(?:[\w.-]+\+)?xml$/.test(mediaType)
      ? 'xml'
      : undefined;
}

export function textOfXml(body: string | Uint8Array, headers: HeaderFields): string {
  return typeof body === 'string' ? body : decodeXml(body, charsetOf(headers));
}

export function rootOf(xml: string, { limits }: CodecSettings): XmlName {
  const reader = new XmlReader(xml, { limits, isMessage: true });
  reader.readRoot();
  return { namespace: reader.namespace, name: reader.name };
}

/**
 * The value of an element, from a request's body. With no request, it is that of an empty element.
 * @param roots The element, and others whose names the root may have. It may also be named after a global element of its type.
 */
export function readBody(
  roots: readonly [ElementDeclaration, ...ElementDeclaration[]],
  admitted: Admitted | undefined,
  settings: CodecSettings,
): unknown {
  const [element] = roots;
  if (!admitted) return acceptJson(element, {}, settings);
  const { headers } = admitted.request;
  if (formatOf(headers) !== 'xml')
    return acceptJson(element, parseJsonBody(admitted.body, charsetOf(headers), settings.limits), settings);
  const xml = textOfXml(admitted.body, headers);
  const root = rootOf(xml, settings);
  const isAlike = (): boolean =>
    roots.length > 1 && unlessBroken(() => settings.model.schemas.findElement(root)?.type) === element.type;
  if (roots.some((other) => sameName(other, root)) || isAlike()) return fromXml(element, xml, settings);
  const [expected, actual] = [`the element ${quote(formatName(element))}`, quote(formatName(root))];
  throw new ValidationError({ path: element.name, expected, actual });
}

/** The XML of a result. One that XML cannot hold, such as a cycle or an attachment, is no mistake of the caller's. */
export function resultToXml(element: ElementDeclaration, value: unknown, settings: ValueSettings): string {
  try {
    return toXml(element, value, settings);
  } catch (cause) {
    throw new Error('the result cannot be written as plain XML; ask for JSON', { cause });
  }
}

export function writeBody(
  element: ElementDeclaration,
  value: unknown,
  format: Format,
  settings: ValueSettings,
): string {
  return format === 'xml' ? toXml(element, value, settings) : jsonText(toWireJson(value, element.type, settings.model));
}

/** The root of an entity's document. It is named after its type, so that what one reads can be written back. */
export function entityElement({ declaration }: ElementProperty): ElementDeclaration {
  const { type, namespace, name } = declaration;
  const own =
    type.kind === 'complex' && type.name !== undefined
      ? { namespace: type.namespace, name: labelOf(type) }
      : { namespace, name };
  return declareElement(own, () => type, { nillable: declaration.nillable });
}

/** A simple value, from its text in a URL. */
export function parseText(
  { key, declaration }: ElementProperty,
  text: string,
  { model, limits }: CodecSettings,
  path = key,
): unknown {
  const type = declaration.type as SimpleType;
  if (type.variety.kind === 'atomic' && type.variety.builtIn === 'QName') return text;
  const context = {
    ...literalContext({ text, scope: DOCUMENT_SCOPE }, { validate: false, integersAsNumbers: model.integersAsNumbers }),
    limits,
  };
  return reporting(() => simpleCodec(type).parse(text, context), path);
}

export function formatText({ declaration }: ElementProperty, value: unknown): string {
  const json: Json = toJson(value, declaration.type);
  return [json].flat().join(' ');
}
