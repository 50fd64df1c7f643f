import type { Dispatcher } from 'undici';
import { codeOf, messageOf, TransportError, ValidationError } from '../support/errors.js';
import { inflateBody, tooLarge } from './compression.js';
import { displayUrl, headerOf, type Transport } from './http.js';

/** Failures that happen before a byte of the request is sent. */
const NEVER_SENT = new Set([
  'ECONNREFUSED',
  'ENOTFOUND',
  'EAI_AGAIN',
  'EHOSTUNREACH',
  'ENETUNREACH',
  'UND_ERR_CONNECT_TIMEOUT',
]);

let sharedAgent: Promise<Dispatcher> | undefined;

/** One pool of kept-alive connections for the process. The call's own deadline replaces undici's timers. */
function defaultDispatcher(): Promise<Dispatcher> {
  sharedAgent ??= import('undici').then(({ Agent }) => new Agent({ headersTimeout: 0, bodyTimeout: 0 }));
  return sharedAgent;
}

async function readAll(body: AsyncIterable<Buffer>, maxMessageSize: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > maxMessageSize) throw tooLarge(maxMessageSize);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks, size);
}

export function networkTransport(maxMessageSize: number): Transport {
  return async ({ method, url, headers, body }, signal) => {
    try {
      const { origin, pathname, search } = new URL(url);
      const dispatcher = await defaultDispatcher();
      const response = await dispatcher.request({
        origin,
        path: pathname + search,
        method,
        headers,
        body: body ?? null,
        signal,
      });
      const bytes = await readAll(response.body, maxMessageSize);
      const encoding = headerOf(response.headers, 'content-encoding') ?? '';
      return {
        status: response.statusCode,
        headers: response.headers,
        body: await inflateBody(bytes, encoding, maxMessageSize),
      };
    } catch (cause) {
      const where = displayUrl(url);
      if (cause instanceof ValidationError) {
        const code = cause.code === 'LIMIT_EXCEEDED' ? cause.code : 'BAD_RESPONSE';
        throw new TransportError(code, `the reply from ${where} is refused: ${cause.message}`, { cause });
      }
      const retrySafe = NEVER_SENT.has(codeOf(cause) ?? '');
      throw new TransportError(
        'CONNECTION_FAILED',
        `the request to ${where} failed: ${messageOf(cause) || codeOf(cause)}`,
        { cause, retrySafe },
      );
    }
  };
}
