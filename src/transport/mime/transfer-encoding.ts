import { ValidationError } from '../../support/errors.js';
import { checkPieces, withoutSpace } from '../../support/long-text.js';
import { quote } from '../../support/wording.js';

export function malformedMime(expected: string, actual: string): ValidationError {
  return new ValidationError({ code: 'XML_MALFORMED', expected, actual });
}

/** Node passes over what is not base64, and would hand back other bytes than were meant. */
function fromBase64(spaced: string): Buffer {
  const text = withoutSpace(spaced).replace(/==?$/, '');
  if (text.length % 4 === 1 || /[^A-Za-z0-9+/]/.test(text)) throw malformedMime('a part in base64', quote(text));
  return Buffer.from(text, 'base64');
}

function fromQuotedPrintable(text: string): Buffer {
  // White space at the end of a line is padding, and "=" there joins the line to the next.
  const decoded = checkPieces(checkPieces(text, '='), '\n').replace(
    /=([0-9a-f]{2})|=[ \t]*(?:\r?\n|$)|(?<![ \t])[ \t]+(?=\r?\n|$)/gi,
    (_, hex?: string) => (hex ? String.fromCharCode(Number.parseInt(hex, 16)) : ''),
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

const LONGEST_LINE = 65_536;

/** The same for a part that is still arriving. */
export async function* decodeTransferStream(content: AsyncIterable<Buffer>, encoding = ''): AsyncGenerator<Buffer> {
  const isBase64 = /^base64$/i.test(encoding);
  if (!isBase64 && !/^quoted-printable$/i.test(encoding)) {
    for await (const chunk of content) yield decodeTransfer(chunk, encoding);
    return;
  }
  let rest = '';
  for await (const chunk of content) {
    const added = chunk.toString('latin1');
    const text = rest + (isBase64 ? added.replace(/[ \t\r\n]+/g, '') : added);
    // What may be padding waits for the end, and a line for its own.
    const end = isBase64 ? Math.max(0, text.length - 2) & ~3 : text.lastIndexOf('\n') + 1;
    rest = text.slice(end);
    if (rest.length > LONGEST_LINE) throw malformedMime('quoted-printable text in lines', 'one without end');
    if (isBase64 && text[end - 1] === '=') throw malformedMime('a part in base64', quote(text));
    yield (isBase64 ? fromBase64 : fromQuotedPrintable)(text.slice(0, end));
  }
  yield (isBase64 ? fromBase64 : fromQuotedPrintable)(rest);
}
