import type { OutgoingParts } from '../data/write/parts.js';
import { asBuffer } from '../schema/values/binary.js';
import { type Binary, isBlob } from '../support/late-values.js';
import { type Limits, OWN_TEXT_LIMITS } from '../support/limits.js';
import { joinBody } from '../transport/blobs.js';
import { type ContentType, parseContentType, quotedString } from '../transport/message.js';
import { isMultipart, type Multipart, parseMultipart } from '../transport/mime/multipart.js';
import { multipartFrame } from '../transport/mime/write-multipart.js';
import type { BodySource } from '../transport/stream.js';
import { decodeXml } from '../xml/encoding.js';
import type { ReceivedPart } from '../xml/incoming-parts.js';
import { XOP_NAMESPACE } from '../xml/part-links.js';
import { XmlReader } from '../xml/reader.js';
import type { Dialect } from './versions.js';

const XOP_TYPE = 'application/xop+xml';

/** An envelope's text, and what came with it. */
export interface IncomingMessage {
  readonly text: string;
  readonly parts: readonly ReceivedPart[] | undefined;
  readonly isMtom: boolean;
  /** Its text has been repaired, and may refer to characters that XML forbids. */
  readonly isRepaired?: boolean | undefined;
  /** SOAP 1.2's action, from the content type. */
  readonly action: string | undefined;
}

/** What an envelope is made of, as XML text. */
export interface OutgoingMessage {
  readonly dialect: Dialect;
  readonly headers: readonly string[];
  readonly body: string;
  readonly parts: OutgoingParts | undefined;
}

/** The content type that the envelope would have on its own. A multipart body states it in a parameter. */
export function envelopeTypeOf(type: ContentType): ContentType {
  const { mediaType, parameters } = type;
  if (!isMultipart(type) && mediaType !== XOP_TYPE) return type;
  return parseContentType(parameters.get('start-info') ?? parameters.get('type'));
}

export function unpack(body: string | Uint8Array, type: ContentType, limits: Limits): IncomingMessage {
  const { parameters } = type;
  const isText = typeof body === 'string';
  if (!isMultipart(type)) {
    const text = isText ? body : decodeXml(body, parameters.get('charset'));
    return { text, parts: undefined, isMtom: false, action: parameters.get('action') };
  }
  const { root, rootType, parts } = parseMultipart(isText ? Buffer.from(body) : asBuffer(body), type, limits);
  // An interceptor's text is decoded already, whatever charset it names.
  return { ...messageOfRoot({ root, rootType }, type, isText ? 'utf-8' : undefined), parts };
}

/** A multipart message, as yet without its other parts. */
export function messageOfRoot(
  { root, rootType }: Omit<Multipart, 'parts'>,
  type: ContentType,
  charset = rootType.parameters.get('charset'),
): IncomingMessage {
  const { parameters } = type;
  return {
    text: decodeXml(root, charset),
    parts: undefined,
    isMtom: rootType.mediaType === XOP_TYPE || parameters.get('type')?.toLowerCase() === XOP_TYPE,
    action: [type, envelopeTypeOf(type), rootType, envelopeTypeOf(rootType)]
      .map((stated) => stated.parameters.get('action'))
      .find((action) => action !== undefined),
  };
}

export interface Package {
  readonly contentType: string;
  readonly body: string | Uint8Array | BodySource;
}

function holdsInclude(reader: XmlReader): boolean {
  while (reader.nextChild()) if (reader.is(XOP_NAMESPACE, 'Include') || holdsInclude(reader)) return true;
  return false;
}

/** XOP cannot carry a document that has an `xop:Include` of its own: a receiver would follow it. */
function suitsXop(envelope: string, parts: OutgoingParts): boolean {
  const text = parts.unlinked(envelope);
  if (!text.includes(XOP_NAMESPACE)) return true;
  const reader = new XmlReader(text, { limits: OWN_TEXT_LIMITS });
  reader.readRoot();
  return !holdsInclude(reader);
}

export const usesXop = (envelope: string, parts: OutgoingParts): boolean =>
  parts.optimizes && suitsXop(envelope, parts);

/** The MIME around an envelope. */
export interface Frame {
  readonly contentType: string;
  readonly head: Uint8Array;
  /** It has the parts that there are when it is called. */
  tail(): Binary[];
}

/** Undefined where the envelope travels on its own. */
export function frameOf(contentType: string, parts: OutgoingParts, { isXop }: { isXop: boolean }): Frame | undefined {
  if (!isXop && !parts.hasAttachments) return undefined;
  const inner = contentType.replace('; charset=utf-8', '');
  // Some receivers look for SOAP 1.2's action on the package, and others in the envelope's own type.
  const [, mediaType, action] = /^([^;]*)(.*)$/.exec(inner) ?? [];
  const id = `root.${crypto.randomUUID()}@castile`;
  const quoted = quotedString(inner);
  const frame = isXop
    ? multipartFrame(
        { id, contentType: `${XOP_TYPE}; charset=utf-8; type=${quoted}` },
        `type="${XOP_TYPE}"; start-info=${quoted}${action}`,
      )
    : multipartFrame({ id, contentType }, `type="${mediaType}"${action}`);
  return { ...frame, tail: () => frame.tail(isXop ? parts.all : parts.attachments) };
}

/**
 * @param envelope Its only gaps are those for Blobs.
 * @param contentType That of the envelope on its own.
 */
export function pack(envelope: string, contentType: string, parts: OutgoingParts | undefined): Package {
  if (!parts || !(parts.optimizes || parts.hasAttachments || parts.hasGaps)) return { contentType, body: envelope };
  const isXop = usesXop(envelope, parts);
  const text = isXop ? envelope : parts.inlined(envelope);
  const frame = frameOf(contentType, parts, { isXop });
  if (!frame && !parts.hasGaps) return { contentType, body: text };
  const pieces = (parts.hasGaps ? parts.gaps.split(text) : [text]).map((piece) => {
    if (typeof piece === 'string') return Buffer.from(piece);
    if (isBlob(piece)) return { base64: piece };
    throw new RangeError('a message with gaps for rows cannot be packed');
  });
  return {
    contentType: frame?.contentType ?? contentType,
    body: joinBody(frame ? [frame.head, ...pieces, ...frame.tail()] : pieces),
  };
}
