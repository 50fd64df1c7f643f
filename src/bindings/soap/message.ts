import type { OutgoingParts } from '../../data/write/parts.js';
import { asBuffer } from '../../schema/values/binary.js';
import type { Limits } from '../../support/limits.js';
import { type ContentType, parseContentType } from '../../transport/http.js';
import { isMultipart, parseMultipart } from '../../transport/multipart.js';
import { writeMultipart } from '../../transport/write-multipart.js';
import { decodeXml } from '../../xml/encoding.js';
import type { Dialect } from './versions.js';

const XOP_TYPE = 'application/xop+xml';

/** An envelope's text, and what came with it. */
export interface IncomingMessage {
  readonly text: string;
  /** By content id. */
  readonly parts: ReadonlyMap<string, Buffer> | undefined;
  readonly isMtom: boolean;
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

export function unpack(body: string | Uint8Array, type: ContentType, limits: Limits): IncomingMessage {
  const { parameters } = type;
  const isText = typeof body === 'string';
  if (!isMultipart(type)) {
    const text = isText ? body : decodeXml(body, parameters.get('charset'));
    return { text, parts: undefined, isMtom: false, action: parameters.get('action') };
  }
  const { root, rootCharset, parts } = parseMultipart(isText ? Buffer.from(body) : asBuffer(body), type, limits);
  return {
    // An interceptor's text is decoded already, whatever charset it names.
    text: decodeXml(root, isText ? 'utf-8' : rootCharset),
    parts,
    isMtom: parameters.get('type')?.toLowerCase() === XOP_TYPE,
    action: parameters.get('action') ?? parseContentType(parameters.get('start-info')).parameters.get('action'),
  };
}

export interface Package {
  readonly contentType: string;
  readonly body: string | Uint8Array;
}

/** @param contentType That of the envelope on its own. */
export function pack(envelope: string, contentType: string, parts: OutgoingParts | undefined): Package {
  if (!parts || (!parts.optimizes && parts.all.length === 0)) return { contentType, body: envelope };
  const inner = contentType.replace('; charset=utf-8', '');
  const quoted = JSON.stringify(inner);
  const root = { id: 'root@castile', bytes: Buffer.from(envelope) };
  return parts.optimizes
    ? writeMultipart(
        [{ ...root, contentType: `${XOP_TYPE}; charset=utf-8; type=${quoted}` }, ...parts.all],
        `type="${XOP_TYPE}"; start-info=${quoted}`,
      )
    : writeMultipart([{ ...root, contentType }, ...parts.all], `type="${inner.replace(/;.*/, '')}"`);
}
