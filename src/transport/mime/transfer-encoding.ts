import { ValidationError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';

export function malformedMime(expected: string, actual: string): ValidationError {
  return new ValidationError({ code: 'XML_MALFORMED', expected, actual });
}

/** Node passes over what is not base64, and would hand back other bytes than were meant. */
function fromBase64(spaced: string): Buffer {
  const text = spaced.replace(/[ \t\r\n]+/g, '').replace(/==?$/, '');
  if (text.length % 4 === 1 || /[^A-Za-z0-9+/]/.test(text)) throw malformedMime('a part in base64', quote(text));
  return Buffer.from(text, 'base64');
}

function fromQuotedPrintable(text: string): Buffer {
  // White space at the end of a line is padding, and "=" there joins the line to the next.
  const decoded = text.replace(/=([0-9a-f]{2})|=[ \t]*(?:\r?\n|$)|(?<![ \t])[ \t]+(?=\r?\n|$)/gi, (_, hex?: string) =>
    hex ? String.fromCharCode(Number.parseInt(hex, 16)) : '',
  );
  return Buffer.from(decoded, 'latin1');
}

/** The bytes that a MIME part stands for, by its `Content-Transfer-Encoding`. */
export function decodeTransfer(content: Buffer, encoding = ''): Buffer {
  if (/^(binary|[78]-?bit|)$/i.test(encoding)) return content;
  if (/^base64$/i.test(encoding)) return fromBase64(content.toString('latin1'));
  if (/^quoted-printable$/i.test(encoding)) return fromQuotedPrintable(content.toString('latin1'));
  throw malformedMime('the transfer encoding binary, 8bit, 7bit, base64 or quoted-printable', quote(encoding));
}
