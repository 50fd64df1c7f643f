import { messageOf } from '../support/errors.js';
import { plural } from '../support/wording.js';
import { textOrBytes } from './bodies.js';
import type { Send } from './deadline.js';
import { type HeaderFields, headersOf } from './http.js';
import { maskHeader, maskText, maskXml } from './masking.js';

let requestCount = 0;

function describeBody(body: string | Uint8Array, headers: HeaderFields): string {
  const text = textOrBytes(body, headers);
  return typeof text === 'string' ? maskXml(text) : `(${plural(text.length, 'byte')})`;
}

function describeMessage(start: string, headers: HeaderFields, body: string | Uint8Array | undefined): string {
  const lines = Object.keys(headers).flatMap((name) =>
    headersOf(headers, name).map((value) => `${name}: ${maskHeader(name, value)}`),
  );
  return [start, ...lines, ...(body?.length ? ['', describeBody(body, headers)] : [])].join('\n');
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
    debug === true ? void process.stderr.write(`${printable(text)}\n\n`) : debug(printable(text));
  return async (request, flight) => {
    const label = `castile #${++requestCount}`;
    log(describeMessage(`${label} > ${request.method} ${maskText(request.url)}`, request.headers, request.body));
    const start = performance.now();
    const elapsed = (): string => `${Math.round(performance.now() - start)} ms`;
    const response = await send(request, flight).catch((error: unknown) => {
      log(`${label} ! ${maskText(messageOf(error))} (${elapsed()})`);
      throw error;
    });
    log(describeMessage(`${label} < HTTP ${response.status} (${elapsed()})`, response.headers, response.body));
    return response;
  };
}
