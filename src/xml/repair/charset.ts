import { isAscii, isUtf8 } from 'node:buffer';
import { ValidationError } from '../../support/errors.js';
import { declaredEncoding, decodeXml, isUtf8Name } from '../encoding.js';

/**
 * Whether bytes are UTF-8 as their XML declaration says, although the transport names another charset. A servlet
 * container says ISO-8859-1 by default, and any bytes can be read in that, so no reader would fail.
 */
export function isMislabelledUtf8(bytes: Buffer, charset: string | undefined): boolean {
  if (charset === undefined || isUtf8Name(charset) || !isUtf8Name(declaredEncoding(bytes) ?? '')) return false;
  return !isAscii(bytes) && isUtf8(bytes);
}

/**
 * Decodes a document in the first of these that its bytes allow: the transport's charset, its own declaration, UTF-8.
 * No code page is guessed. `encoding` is set where that was not the one which the labels choose.
 */
export function decodeDespiteLabels(bytes: Buffer, charset: string | undefined): { text: string; encoding?: string } {
  if (isMislabelledUtf8(bytes, charset)) return { text: decodeXml(bytes, 'UTF-8'), encoding: 'UTF-8' };
  try {
    return { text: decodeXml(bytes, charset) };
  } catch (first) {
    for (const encoding of [declaredEncoding(bytes) ?? 'UTF-8', 'UTF-8']) {
      try {
        return { text: decodeXml(bytes, encoding), encoding };
      } catch (error) {
        if (!(error instanceof ValidationError)) throw error;
      }
    }
    throw first;
  }
}
