import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { castile } from 'castile/fastify';
import fastify from 'fastify';
import { afterAll } from 'vitest';

const closers: (() => unknown)[] = [];
afterAll(() => Promise.all(closers.map((close) => close())));

/** Serves components through the plugin, on a free loopback port, until the test file ends. */
export async function serve(services, options = {}, serverOptions = {}) {
  const logs = [];
  const logger = { level: 'warn', stream: { write: (line: string) => logs.push(JSON.parse(line)) } };
  const app = fastify({ logger, forceCloseConnections: true, ...serverOptions });
  closers.push(() => app.close());
  await app.register(castile, { services: [services].flat(), ...options });
  return { app, logs, base: await app.listen({ host: '127.0.0.1', port: 0 }) };
}

export interface Received {
  method: string;
  url: string;
  headers: IncomingMessage['headers'];
  body: string;
}

/** A plain HTTP server that records its requests. What `answer` returns, if anything, is sent as XML. */
export async function stubServer(answer: (request: Received, response: ServerResponse) => unknown) {
  const requests: Received[] = [];
  const server = createServer(async (incoming, response) => {
    const chunks = [];
    for await (const chunk of incoming) chunks.push(chunk);
    const { method = '', url = '', headers } = incoming;
    const request = { method, url, headers, body: Buffer.concat(chunks).toString() };
    requests.push(request);
    const body = await answer(request, response);
    if (typeof body !== 'string' && !(body instanceof Uint8Array)) return;
    if (!response.hasHeader('content-type')) response.setHeader('content-type', 'text/xml; charset=utf-8');
    response.end(body);
  });
  // The default of five seconds could end a connection just as a client that was held up reuses it.
  server.keepAliveTimeout = 600_000;
  closers.push(() => server.close().closeAllConnections());
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  return { server, requests, base: `http://127.0.0.1:${(server.address() as AddressInfo).port}` };
}
