import { reporting } from '../../data/mismatch.js';
import { type Json, toJson } from '../../data/object/json.js';
import type { ElementProperty } from '../../data/plan/layout.js';
import { declareElement, type ElementDeclaration, labelOf, type SimpleType } from '../../schema/model.js';
import { literalContext } from '../../schema/values/restricted.js';
import { simpleCodec } from '../../schema/values/simple-codec.js';
import { charsetOf, type HeaderFields, headerOf, parseContentType } from '../../transport/http.js';
import { decodeXml } from '../../xml/encoding.js';
import { DOCUMENT_SCOPE } from '../../xml/scope.js';
import { toWireJson } from '../json/order.js';
import { isJsonType, JSON_TYPE, jsonText, parseJsonBody } from '../json/text.js';
import { acceptJson, fromXml, toXml } from '../json/values.js';
import type { CodecSettings } from '../soap/codec.js';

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

/** The format that `Accept` likes best, and of equals that of the request. Undefined where it takes neither. */
export function negotiate(headers: HeaderFields): Format | undefined {
  const ranges = (headerOf(headers, 'accept')?.trim() || '*/*').split(',', 64).map((range) => parseContentType(range));
  const quality = (...names: string[]): number => {
    const range = names.map((name) => ranges.find(({ mediaType }) => mediaType === name)).find(Boolean);
    return range ? Number(range.parameters.get('q') ?? 1) || 0 : 0;
  };
  const json = quality(JSON_TYPE, 'application/problem+json', 'application/*', '*/*');
  const xml = quality(XML_TYPE, 'text/xml', 'application/*', '*/*');
  if (json === xml) return json > 0 ? (formatOf(headers) ?? 'json') : undefined;
  return json > xml ? 'json' : 'xml';
}

export function textOfXml(body: string | Uint8Array, headers: HeaderFields): string {
  return typeof body === 'string' ? body : decodeXml(body, charsetOf(headers));
}

/** The value of an element, from a request's body. */
export function readBody(
  element: ElementDeclaration,
  body: string | Uint8Array,
  headers: HeaderFields,
  settings: CodecSettings,
): unknown {
  if (formatOf(headers) === 'xml') return fromXml(element, textOfXml(body, headers), settings);
  return acceptJson(
    element,
    body.length === 0 ? {} : parseJsonBody(body, charsetOf(headers), settings.limits),
    settings,
  );
}

export function writeBody(
  element: ElementDeclaration,
  value: unknown,
  format: Format,
  settings: CodecSettings,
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
  return declareElement(own, () => type, declaration.nillable);
}

/** A simple value, from its text in a URL. */
export function parseText(
  { key, declaration }: ElementProperty,
  text: string,
  { model, limits }: CodecSettings,
): unknown {
  const type = declaration.type as SimpleType;
  if (type.variety.kind === 'atomic' && type.variety.builtIn === 'QName') return text;
  const context = { ...literalContext({ text, scope: DOCUMENT_SCOPE }, false, model.integersAsNumbers), limits };
  return reporting(() => simpleCodec(type).parse(text, context), key);
}

export function formatText({ declaration }: ElementProperty, value: unknown): string {
  const json: Json = toJson(value, declaration.type);
  return [json].flat().join(' ');
}
