import { messageOf, ValidationError } from '../support/errors.js';
import { DEFAULT_LIMITS } from '../support/limits.js';
import { writeStandardError } from '../support/standard-error.js';
import { maskUrls } from '../support/url-secrets.js';
import { warnIfRejected } from '../support/warnings.js';
import { plural } from '../support/wording.js';
import { decodeXml } from '../xml/encoding.js';
import { textOrBytes } from './bodies.js';
import type { ChannelRequest } from './channel.js';
import type { Send } from './deadline.js';
import { maskHeader, maskText, maskXml } from './masking.js';
import { type ContentType, type HeaderFields, headerOf, headersOf, parseContentType } from './message.js';
import { isMultipart, parseMultipart } from './mime/multipart.js';
import { type ByteStream, isWhole } from './stream.js';

let requestCount = 0;

/** The envelope, and a line for each other part. Undefined where the body cannot be split. */
function describeParts(body: Uint8Array, type: ContentType): string | undefined {
  try {
    const { root, rootType, parts } = parseMultipart(Buffer.from(body.buffer, body.byteOffset, body.length), type, {
      ...DEFAULT_LIMITS,
      maxAttachmentSize: Infinity,
    });
    const lines = parts.map(
      ({ id, contentType, bytes }) => `(<${id}>: ${contentType}, ${plural(bytes.length, 'byte')})`,
    );
    return [maskXml(decodeXml(root, rootType.parameters.get('charset'))), ...lines].join('\n');
  } catch (error) {
    if (error instanceof ValidationError) return undefined;
    throw error;
  }
}

function describeBody(body: string | Uint8Array, headers: HeaderFields): string {
  const type = parseContentType(headerOf(headers, 'content-type'));
  const parts = typeof body !== 'string' && isMultipart(type) ? describeParts(body, type) : undefined;
  if (parts !== undefined) return parts;
  const text = textOrBytes(body, headers);
  return typeof text === 'string' ? maskXml(text) : `(${plural(text.length, 'byte')})`;
}

function describeMessage(start: string, headers: HeaderFields, body: ChannelRequest['body'] | ByteStream): string {
  const lines = Object.keys(headers).flatMap((name) =>
    headersOf(headers, name).map((value) => `${name}: ${maskHeader(name, value)}`),
  );
  const shown = isWhole(body) ? body.length > 0 && describeBody(body, headers) : body && '(a stream)';
  return [start, ...lines, ...(shown ? ['', shown] : [])].join('\n');
}

/** Keeps a server's text from steering the terminal. */
function printable(text: string): string {
  return text.replace(
    /(?![\t\n]|\r\n)\p{Cc}/gu,
    (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

/** A number pairs each request with its response, which concurrent calls would otherwise mix up. */
export function withDebug(send: Send, debug: true | ((text: string) => void)): Send {
  const log = (text: string): void =>
    debug === true ? writeStandardError(`${printable(text)}\n\n`) : warnIfRejected(debug(printable(text)), 'debug');
  return async (request, call) => {
    const label = `castile #${++requestCount}`;
    log(describeMessage(`${label} > ${request.method} ${maskText(request.url)}`, request.headers, request.body));
    const start = performance.now();
    const elapsed = (): string => `${Math.round(performance.now() - start)} ms`;
    const response = await send(request, call).catch((error: unknown) => {
      log(`${label} ! ${maskText(maskUrls(messageOf(error)))} (${elapsed()})`);
      throw error;
    });
    log(
      describeMessage(
        `${label} < HTTP ${response.status} (${elapsed()})`,
        response.headers,
        response.stream ?? response.body,
      ),
    );
    return response;
  };
}
