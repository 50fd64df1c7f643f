// Answers to requests that never reach the router. They have the form that Fastify gives them.
import { type ServerResponse, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import type { RouterResponse } from '../../server/messages.js';
import { codeOf } from '../../support/errors.js';

const CLIENT_ERRORS = new Map<unknown, [status: number, message: string]>([
  ['ERR_HTTP_REQUEST_TIMEOUT', [408, 'Client Timeout']],
  ['HPE_HEADER_OVERFLOW', [431, 'Exceeded maximum allowed HTTP header size']],
]);

const errorBody = (statusCode: number, message: string): string =>
  JSON.stringify({ error: STATUS_CODES[statusCode], message, statusCode });

/** The answer to a path with broken percent-encoding; undefined for any other path. */
export function rejectBadPath(path: string): RouterResponse | undefined {
  try {
    if (path.includes('%')) decodeURI(path);
    return undefined;
  } catch {
    const body = errorBody(400, `'${path}' is not a valid url component`);
    return { status: 400, headers: { 'content-type': 'application/json' }, body };
  }
}

/** Answers what Node could not read as HTTP, and closes the connection. */
export function answerClientError(error: Error, socket: Duplex & { _httpMessage?: ServerResponse | null }): void {
  // As in Node's own handler, nothing is written into the middle of a response.
  if (socket.writable && !socket._httpMessage?.headersSent) {
    const [status, message] = CLIENT_ERRORS.get(codeOf(error)) ?? [400, 'Client Error'];
    const body = errorBody(status, message);
    const headers = `Connection: close\r\nContent-Length: ${body.length}\r\nContent-Type: application/json`;
    socket.write(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${headers}\r\n\r\n${body}`);
  }
  socket.destroy();
}
