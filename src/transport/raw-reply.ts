import { isUtf8 } from 'node:buffer';
import { CastileError } from '../support/errors.js';
import { decodeXml } from '../xml/encoding.js';
import { charsetOf, type HttpResponse } from './message.js';

/** Bytes that fit no encoding, as those of binary MIME parts, become one character each, so that none is lost. */
function textOf({ body, headers }: HttpResponse): string {
  if (typeof body === 'string') return body;
  try {
    return decodeXml(body, charsetOf(headers));
  } catch {
    return Buffer.from(body).toString(isUtf8(body) ? 'utf8' : 'latin1');
  }
}

/** Gives an error of ours the `reply` that caused it. The text is decoded only if it is asked for. */
export function withReply<Thrown>(error: Thrown, response: HttpResponse): Thrown {
  if (!(error instanceof CastileError) || 'reply' in error || !Object.isExtensible(error)) return error;
  let text: string | undefined;
  return Object.defineProperty(error, 'reply', { get: () => (text ??= textOf(response)), configurable: true });
}
