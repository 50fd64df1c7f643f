// Repairs a reply that the ordinary reader has refused. Never use it on a request, or where a signature is checked.
import type { Drift } from '../data/drift.js';
import type { DataModel } from '../data/model.js';
import { isMalformed } from '../support/errors.js';
import type { Limits } from '../support/limits.js';
import { quote } from '../support/wording.js';
import type { ContentType } from '../transport/message.js';
import { isMultipart, type Multipart, parseMultipart, parseSavedMultipart } from '../transport/mime/multipart.js';
import {
  ADDRESSING_NAMESPACE,
  SECURITY_NAMESPACE,
  SECURITY_UTILITY_NAMESPACE,
  XSD_NAMESPACE,
  XSI_NAMESPACE,
} from '../xml/names.js';
import { XOP_NAMESPACE } from '../xml/part-links.js';
import { decodeDespiteLabels } from '../xml/repair/charset.js';
import type { UndeclaredPrefix } from '../xml/repair/prefixes.js';
import { repairXml } from '../xml/repair/repair.js';
import { startsWithEnvelope } from './envelope.js';
import type { IncomingMessage } from './message.js';
import { withoutStrayText } from './stray-text.js';
import { type Dialect, SOAP11, SOAP12 } from './versions.js';

export interface RepairContext {
  readonly model: DataModel;
  /** That of the request, for an envelope that does not name its own. */
  readonly dialect: Dialect;
  readonly limits: Limits;
}

/** By the prefix in lower case, without its hyphen. */
const USUAL_NAMESPACES: ReadonlyMap<string, string> = new Map([
  ['xsi', XSI_NAMESPACE],
  ['xsd', XSD_NAMESPACE],
  ['xs', XSD_NAMESPACE],
  ['xop', XOP_NAMESPACE],
  ['wsa', ADDRESSING_NAMESPACE],
  ['wsse', SECURITY_NAMESPACE],
  ['wsu', SECURITY_UTILITY_NAMESPACE],
]);

/** What a prefix can only have meant. Where that is not plain it gets a namespace of its own, which matches nothing. */
function namespaceFor(
  { prefix, element, elsewhere, path }: UndeclaredPrefix,
  dialect: Dialect,
  model: DataModel,
): string {
  const [only, another] = elsewhere;
  if (only && !another) return only;
  const usual = prefix.toLowerCase().replace('-', '');
  const isEnvelopePart = element !== undefined && /^Envelope(?:\/Header|\/Body(?:\/Fault)?)?$/.test(path);
  if (isEnvelopePart || /^(?:soap(?:env)?(?:1[12])?|env)$/.test(usual)) return dialect.namespace;
  if (/^(?:soap)?enc$/.test(usual)) return dialect.encodingStyle;
  // WCF's prefix for `xsi`, which is too short to mean that on an element.
  if (prefix === 'i' && element === undefined) return XSI_NAMESPACE;
  const [global, second] = element === undefined || only ? [] : model.schemas.names('element', element);
  return (
    USUAL_NAMESPACES.get(usual) ??
    (global && !second && global.namespace ? global.namespace : `urn:undeclared:${encodeURIComponent(prefix)}`)
  );
}

/** An envelope's text, repaired, and what was wrong with it. */
function repairEnvelope(whole: string, { model, dialect, limits }: RepairContext): { text: string; drifts: Drift[] } {
  const root = /<(?:[\w.-]+:)?Envelope\s[^>]*/.exec(whole.slice(0, 16_384))?.[0] ?? '';
  const own = [SOAP11, SOAP12].find(({ namespace }) => root.includes(namespace)) ?? dialect;
  const { text, repairs } = repairXml(withoutStrayText(whole), {
    maxDepth: limits.maxDepth,
    namespaceFor: (use) => namespaceFor(use, own, model),
  });
  return {
    text,
    drifts: repairs.map((repair) => ({ ...repair, path: repair.path.replace(/^Envelope\/(?:Body\/)?/, '') })),
  };
}

/** The MIME parts that the bytes show, whatever the media type says. */
function splitByContent(body: Buffer, type: ContentType, limits: Limits, drifts: Drift[]): Multipart | undefined {
  const isLabelled = isMultipart(type);
  const boundary = type.parameters.get('boundary');
  if (isLabelled && boundary && body.includes(`--${boundary}`, 0, 'latin1')) return parseMultipart(body, type, limits);
  const multipart = startsWithEnvelope(body) ? undefined : parseSavedMultipart(body, limits);
  if (isLabelled || multipart) {
    const actual = !multipart
      ? 'a body with no parts'
      : isLabelled
        ? 'parts with another boundary'
        : 'a multipart body';
    drifts.push({
      path: '',
      expected: `a body of the type ${quote(type.mediaType)}, as the Content-Type says`,
      actual,
    });
  }
  return multipart;
}

export interface RepairedMessage {
  readonly message: IncomingMessage;
  /** What was wrong with it. */
  readonly drifts: readonly Drift[];
}

/** Throws a `ValidationError` where the bytes are no text. */
function repairBody(body: string | Uint8Array, type: ContentType, context: RepairContext): RepairedMessage {
  const drifts: Drift[] = [];
  const isText = typeof body === 'string';
  const bytes = isText ? Buffer.from(body) : Buffer.from(body.buffer, body.byteOffset, body.length);
  const multipart = splitByContent(bytes, type, context.limits, drifts);
  // An interceptor's text is decoded already, whatever charset it names.
  const charset = isText ? 'UTF-8' : (multipart?.rootType ?? type).parameters.get('charset');
  const { text: decoded, encoding } =
    isText && !multipart ? { text: body } : decodeDespiteLabels(multipart?.root ?? bytes, charset);
  if (encoding !== undefined)
    drifts.push({
      path: '',
      expected: charset === undefined ? 'text in its declared encoding' : `text in ${quote(charset)}`,
      actual: `text in ${quote(encoding)}`,
    });
  const { text, drifts: more } = repairEnvelope(decoded, context);
  const message = { text, parts: multipart?.parts, isMtom: false, action: undefined, isRepaired: true };
  return { message, drifts: [...drifts, ...more] };
}

/** A message with its parts, its charset and its XML repaired. Undefined where it is no envelope, or nothing could be done. */
export function repairMessage(
  body: string | Uint8Array,
  type: ContentType,
  context: RepairContext,
): RepairedMessage | undefined {
  try {
    const repaired = repairBody(body, type, context);
    return repaired.drifts.length > 0 && startsWithEnvelope(repaired.message.text) ? repaired : undefined;
  } catch (error) {
    if (isMalformed(error)) return undefined;
    throw error;
  }
}
