import { isAscii, isUtf8, transcode } from 'node:buffer';
import commonjs from '../support/commonjs.cjs';
import { usageError, ValidationError } from '../support/errors.js';
import { quote } from '../support/wording.js';
import { lineAt } from './scanner.js';

const { iconv } = commonjs;

const SIGNATURES: readonly (readonly [encoding: string, bytes: readonly number[]])[] = [
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];

export const isUtf8Name = (encoding: string): boolean => /^utf-?8$/i.test(encoding);
export const isWideName = (encoding: string): boolean => /^(utf-?(16|32)|ucs-?[24]|unicode)/i.test(encoding);

/** What the first bytes prove: a byte-order mark, or the zero bytes that only UTF-16 and UTF-32 put beside ASCII. */
function provenEncoding(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0x3c && bytes[1] !== 0) return undefined;
  const marked = SIGNATURES.find(([, signature]) => signature.every((byte, index) => bytes[index] === byte));
  if (marked) return marked[0];
  if (bytes[0] === 0) return bytes[1] === 0 ? 'utf-32be' : 'utf-16be';
  if (bytes[1] === 0) return bytes[2] === 0 ? 'utf-32le' : 'utf-16le';
  return undefined;
}

export function declaredEncoding(bytes: Buffer): string | undefined {
  return /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']+)["']/.exec(bytes.toString('latin1', 0, 256))?.[1];
}

export function undecodable(encoding: string, lossyText: string): ValidationError {
  return new ValidationError({
    code: 'XML_MALFORMED',
    expected: `text in ${encoding}`,
    actual: 'other bytes',
    reason: `the bytes are not valid ${encoding}; save the text as UTF-8, or name its real encoding in the XML declaration`,
    line: lineAt(lossyText, lossyText.indexOf('\uFFFD')),
  });
}

export function decodeUtf8(bytes: Buffer): string {
  if (isAscii(bytes)) return bytes.toString('latin1');
  if (!isUtf8(bytes)) throw undecodable('UTF-8', bytes.toString());
  if (bytes.length <= 2048) return bytes.toString();
  // ICU's converters are several times quicker than the engine's.
  const wide = (): string => transcode(bytes, 'utf8', 'utf16le').toString('utf16le');
  if (bytes.length < 500_000 || /[\xC4-\xFF]/.test(bytes.toString('latin1', 0, 16_384))) return wide();
  // Node would keep so long a result at two bytes a character, and with it every value and response made from the text.
  // What Latin-1 lacks becomes a question mark, which is shorter in UTF-8.
  const narrow = transcode(bytes, 'utf8', 'latin1').toString('latin1');
  return Buffer.byteLength(narrow) === bytes.length ? narrow : wide();
}

export function unknownEncoding(encoding: string): ValidationError {
  const actual = quote(encoding);
  const reason = `the encoding ${actual} is not supported`;
  return new ValidationError({ code: 'XML_MALFORMED', expected: 'a known encoding', actual, reason });
}

function decodeOther(bytes: Buffer, encoding: string): string {
  if (!isKnownEncoding(encoding)) throw unknownEncoding(encoding);
  const text = iconv().decode(bytes, encoding);
  if (!isWideName(encoding) && text.includes('\uFFFD')) throw undecodable(encoding, text);
  return text;
}

export function isKnownEncoding(encoding: string): boolean {
  return !/^(base64|hex|binary)$/i.test(encoding) && iconv().encodingExists(encoding);
}

/** The encoding in which `decodeXml` reads these bytes. */
export function encodingOf(bytes: Buffer, charset?: string): string {
  const proven = provenEncoding(bytes);
  const encoding = proven ?? charset ?? declaredEncoding(bytes) ?? 'utf-8';
  // Text written through a .NET StringWriter says UTF-16 and is then saved as UTF-8.
  return proven === undefined && isWideName(encoding) ? 'utf-8' : encoding;
}

/**
 * Decodes an XML document. A byte-order mark decides, then the transport's `charset`, then the XML declaration,
 * then UTF-8. Bytes that the encoding does not define are an error, never a replacement character.
 */
export function decodeXml(data: Uint8Array, charset?: string): string {
  const bytes = Buffer.isBuffer(data) ? data : Buffer.from(data.buffer, data.byteOffset, data.byteLength);
  const encoding = encodingOf(bytes, charset);
  return isUtf8Name(encoding) ? decodeUtf8(bytes) : decodeOther(bytes, encoding);
}

/** For a long text that is well-formed, this detour is quicker than `Buffer.from`. */
export function encodeUtf8(text: string): Buffer {
  const fits = text.length > 2048 && text.length < 200_000;
  return fits ? transcode(Buffer.from(text, 'utf16le'), 'utf16le', 'utf8') : Buffer.from(text);
}

const MARKUP_OR_TEXT = /<!--[\s\S]*?-->|<\?[\s\S]*?\?>|<!\[CDATA\[[\s\S]*?\]\]>|<(?:"[^"]*"|'[^']*'|[^>"'])*>|[^<]+/g;

/** Encodes a document. A character that the encoding lacks becomes a reference, where XML allows one. */
export function encodeXml(xml: string, encoding: string): Uint8Array {
  if (isUtf8Name(encoding)) return Buffer.from(xml);
  if (isWideName(encoding)) return iconv().encode(xml, encoding, { addBOM: true });
  const fits = (text: string): boolean => iconv().decode(iconv().encode(text, encoding), encoding) === text;
  if (fits(xml)) return iconv().encode(xml, encoding);
  const refer = (text: string, around = ['', '']): string =>
    text.replace(/[^\0-\x7F]/gu, (character) =>
      fits(character) ? character : around.join(`&#${character.codePointAt(0)};`),
    );
  const referring = xml.replace(MARKUP_OR_TEXT, (piece) => {
    if (!piece.startsWith('<')) return refer(piece);
    if (piece.startsWith('<![CDATA[')) return refer(piece, [']]>', '<![CDATA[']);
    const markup = /^<[!?]/.test(piece) ? piece : piece.replace(/"[^"]*"|'[^']*'/g, (value) => refer(value));
    if (!fits(markup)) throw usageError(`${encoding} cannot spell ${quote(piece)}; save the document as UTF-8`);
    return markup;
  });
  return iconv().encode(referring, encoding);
}
