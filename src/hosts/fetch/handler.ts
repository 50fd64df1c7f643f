import { Readable } from 'node:stream';
import { RejectedBody, type RouterRequest, type RouterResponse } from '../../server/messages.js';
import { logUnsent, notFound } from '../../server/node-messages.js';
import { usageError } from '../../support/errors.js';
import { describeValue } from '../../support/wording.js';
import { BrokenOffError, type ByteStream, isWhole } from '../../transport/stream.js';
import type { HostRequest, MountedRouter } from '../handler/mounted-router.js';
import type { Handler } from '../handler/types.js';
import { callerOf, mountsOf } from './context.js';

const BODILESS_STATUSES = [204, 205, 304];

function bodyOf(request: Request): RouterRequest['body'] {
  if (request.method === 'GET' || request.method === 'HEAD') return '';
  if (!request.bodyUsed && !request.body?.locked) return request.body ?? '';
  return new RejectedBody(
    500,
    "other middleware has already read the body of this request; call Castile's handler before it, or let it read request.clone()",
  );
}

/** A failure errors the stream, so that the runtime cuts the connection. */
function toWebStream(body: ByteStream, onError: (error: unknown) => void): ReadableStream<Uint8Array> {
  const chunks = body[Symbol.asyncIterator]();
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    const step = await chunks.next().catch((error: unknown) => {
      onError(error);
      throw error;
    });
    if (step.done) controller.close();
    else controller.enqueue(step.value);
  };
  const cancel = async (): Promise<void> => {
    // Its iterator would not close it before the first chunk, or while it waits for one.
    if (body instanceof Readable) body.destroy(new BrokenOffError());
    await chunks.return?.();
  };
  return new ReadableStream({ pull, cancel }, { highWaterMark: 0 });
}

function toResponse(method: string, response: RouterResponse, mounted: MountedRouter): Response {
  const { status, body = '' } = response;
  // The connection is the runtime's business.
  const { connection: _connection, ...headers } = response.headers;
  if (BODILESS_STATUSES.includes(status)) return new Response(null, { status, headers });
  if (isWhole(body)) headers['content-length'] = `${Buffer.byteLength(body)}`;
  // An empty string would be given a content type.
  if (method === 'HEAD' || body === '') return new Response(null, { status, headers });
  const content = isWhole(body) ? body : toWebStream(body, (error) => logUnsent(mounted, error));
  return new Response(content as BodyInit, { status, headers });
}

export function fetchHandler(mounted: MountedRouter): Handler['fetch'] {
  return async (received: Request, context?: unknown) => {
    if (typeof received?.headers?.get !== 'function')
      throw usageError(`the fetch handler needs a Request, such as Hono's c.req.raw, not ${describeValue(received)}`);
    const { method } = received;
    const { protocol, host, pathname: path, search } = new URL(received.url);
    const query = search.slice(1);
    const located = mounted.locate(method, await mountsOf(path, context));
    if (!located) return toResponse(method, notFound({ method, path, query }), mounted);

    const headers = Object.fromEntries(received.headers);
    const request: HostRequest = {
      method,
      query,
      headers,
      body: bodyOf(received),
      // Next.js puts the address that it listens on into the URL, so the header comes first.
      peer: () => ({ protocol: protocol.slice(0, -1), host: headers['host'] ?? host, ip: callerOf(received, context) }),
      signal: () => received.signal,
    };
    return toResponse(method, await mounted.handle(request, located), mounted);
  };
}
