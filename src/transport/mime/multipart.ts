// Splits a message that is in memory, in one synchronous step. Its parts
// must keep every byte, whichever line ends the sender used.

import { isAscii } from 'node:buffer';
import { type Limits, limitExceeded } from '../../support/limits.js';
import { checkPieces } from '../../support/long-text.js';
import { quote } from '../../support/wording.js';
import { ANY_BYTES, type ReceivedPart } from '../../xml/incoming-parts.js';
import { checkSize } from '../body-limit.js';
import { type ContentType, parseContentType } from '../message.js';
import { decodeTransfer, malformedMime } from './transfer-encoding.js';

/** A `multipart/related` body. Its buffers may be views of that body. */
export interface Multipart {
  readonly root: Buffer;
  readonly rootType: ContentType;
  /** All but the root. */
  readonly parts: readonly ReceivedPart<Buffer>[];
}

export interface Delimiter {
  /** Where the part before it ends. */
  readonly start: number;
  /** Where the part after it starts. */
  readonly end: number;
  readonly endsInCrlf: boolean;
  readonly isLast: boolean;
}

const CR = 0x0d;
const LF = 0x0a;
const DASH = 0x2d;
export const LONGEST_HEAD = 65_536;
/** A part costs far more than the few bytes that it may take. */
const BYTES_PER_PART = 256;
const FREE_PARTS = 1000;

/** Finds the next line that holds the boundary and nothing else. */
export function nextDelimiter(body: Buffer, marker: Buffer, previous?: Delimiter): Delimiter | undefined {
  const from = previous?.end ?? 0;
  for (let at = body.indexOf(marker, from); at >= 0; at = body.indexOf(marker, at + marker.length)) {
    if (at > 0 && body[at - 1] !== LF) continue;
    let end = at + marker.length;
    const isLast = body[end] === DASH && body[end + 1] === DASH;
    if (isLast) end += 2;
    while (body[end] === 0x20 || body[end] === 0x09) end++;
    const endsInCrlf = body[end] === CR;
    if (endsInCrlf) end++;
    if (body[end] !== LF && !(isLast && (end === body.length || body[end] === 0))) continue;
    end++;

    // Where lines end in LF, a CR before the delimiter is data. Where they end in CRLF, a bare LF is data too,
    // unless what follows shows that the sender mixes the two.
    const followsCrlf = previous?.endsInCrlf && body[at - 2] === CR;
    if (previous?.endsInCrlf && !followsCrlf) {
      const isMeant = isLast ? !body.includes(marker, end) : /^content-/i.test(body.toString('latin1', end, end + 8));
      if (!isMeant) continue;
    }
    return { start: Math.max(from, at - (followsCrlf ? 2 : 1)), end, endsInCrlf, isLast };
  }
  return undefined;
}

/** Unfolded, by their names in lower case. */
export function parseHeaders(head: string): Map<string, string> {
  const headers = new Map<string, string>();
  for (const line of checkPieces(head, '\n')
    .replace(/\r?\n(?=[ \t])/g, '')
    .split('\n')) {
    const colon = line.indexOf(':');
    if (colon > 0) headers.set(line.slice(0, colon).trim().toLowerCase(), line.slice(colon + 1).trim());
  }
  return headers;
}

/** The content is still in its transfer encoding. */
export function splitHead(part: Buffer): { headers: Map<string, string>; content: Buffer } {
  let line = 0;
  while (line < part.length && part[part[line] === CR ? line + 1 : line] !== LF)
    line = part.indexOf(LF, line) + 1 || part.length;
  if (line > LONGEST_HEAD) throw malformedMime("an empty line after a part's headers", 'none');
  const headers = parseHeaders(part.toString('utf8', 0, line));
  return { headers, content: part.subarray(line + (part[line] === CR ? 2 : 1)) };
}

export function bareId(id: string | undefined): string | undefined {
  return id?.trim().replace(/^<(.*)>$/, '$1') || undefined;
}

export function isMultipart({ mediaType }: ContentType): boolean {
  return mediaType === 'multipart/related';
}

export function boundaryOf({ parameters }: ContentType): string {
  const boundary = parameters.get('boundary');
  if (!boundary) throw malformedMime('a boundary in the Content-Type', 'none');
  return boundary;
}

export const mostParts = ({ maxMessageSize }: Limits): number =>
  Math.max(FREE_PARTS, Math.floor(maxMessageSize / BYTES_PER_PART));

/** Splits a `multipart/related` body. Its root is the part that the parameter `start` names, or else the first. */
export function parseMultipart(body: Buffer, type: ContentType, limits: Limits): Multipart {
  const boundary = boundaryOf(type);
  const marker = Buffer.from(`--${boundary}`, 'latin1');
  const start = bareId(type.parameters.get('start'));
  const most = mostParts(limits);
  const parts: ReceivedPart<Buffer>[] = [];
  const ids = new Set<string>();
  let root: Omit<Multipart, 'parts'> | undefined;

  let opening = nextDelimiter(body, marker);
  if (!opening) throw malformedMime(`the boundary ${quote(boundary)}`, 'a body without it');
  for (let count = 0; !opening.isLast; count++) {
    if (count === most) throw limitExceeded('maxMessageSize', most, 'MIME parts');
    const closing = nextDelimiter(body, marker, opening);
    if (!closing) throw malformedMime(`the closing boundary ${quote(`${marker}--`)}`, 'a body that is cut short');
    const { headers, content: encoded } = splitHead(body.subarray(opening.end, closing.start));
    const content = decodeTransfer(encoded, headers.get('content-transfer-encoding'));
    const id = bareId(headers.get('content-id'));
    if (id !== undefined && ids.has(id)) throw malformedMime('each content id once', `${quote(id)} twice`);
    if (id !== undefined) ids.add(id);
    const contentType = headers.get('content-type');
    if (start === undefined ? count === 0 : id === start)
      root = { root: content, rootType: parseContentType(contentType) };
    else parts.push({ id: id ?? '', contentType: contentType || ANY_BYTES, bytes: content });
    opening = closing;
  }
  if (!root) throw malformedMime(start === undefined ? 'a part' : `the start part ${quote(start)}`, 'none');
  checkSize(limits, 'maxMessageSize', root.root.length, 'bytes in an envelope');
  const attached = parts.reduce((size, { bytes }) => size + bytes.length, 0);
  checkSize(limits, 'maxAttachmentSize', attached, 'bytes of attachments');
  return { ...root, parts };
}

function splitSaved(saved: Buffer, limits: Limits): Multipart | undefined {
  const text = saved.toString('latin1', 0, LONGEST_HEAD);
  const first = /^--(\S.{0,200}?)[ \t]*\r?\ncontent-[\w-]+:/im.exec(text);
  if (!first?.[1]) return undefined;
  const head = text.slice(0, first.index);
  const stated = parseContentType(parseHeaders(head).get('content-type'));
  if (isMultipart(stated)) return parseMultipart(saved, stated, limits);
  // The lines may be the text of an XML document.
  if (head.includes('<')) return undefined;
  return parseMultipart(saved, { ...stated, parameters: new Map([['boundary', first[1]]]) }, limits);
}

/** Splits a multipart message that was saved with or without its HTTP headers. Undefined for anything else. */
export function parseSavedMultipart(saved: Buffer, limits: Limits): Multipart | undefined {
  const start = saved.toString('hex', 0, 3);
  if (!/^(fffe|feff)/.test(start)) return splitSaved(saved.subarray(start === 'efbbbf' ? 3 : 0), limits);
  const text = new TextDecoder(start.startsWith('fffe') ? 'utf-16le' : 'utf-16be').decode(saved);
  const multipart = splitSaved(Buffer.from(text), limits);
  // Text survives the change of encoding, but there is no telling which bytes other characters once were.
  if (multipart?.parts.some(({ bytes }) => !isAscii(bytes)))
    throw malformedMime('a message saved byte for byte', 'one saved as UTF-16 text, which changes binary parts');
  return multipart && { ...multipart, rootType: parseContentType('text/xml; charset=utf-8') };
}
