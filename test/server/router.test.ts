import { lookup } from 'node:dns/promises';
import { hostService } from 'castile/testing';
import { afterAll, describe, expect, it } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { serveOnNode } from '../helpers/node-server.js';
import { serve } from '../helpers/servers.js';
import { envelope } from '../helpers/soap.js';

const file = writeFiles({
  'Notes.ts': `export interface Note { text: string }
    /** @service @binding.soap @binding.jsonrpc @binding.rest */
    export class Notes {
      list(): Note[] { return [{ text: 'a' }]; }
      retrieve(id: string): Note | undefined { return { text: id }; }
      create(note: Note): string { return note.text; }
    }`,
})('Notes.ts');
const limits = { maxMessageSize: 2000 };
const hosted = await hostService(file, { limits });
afterAll(() => hosted.close());

const overHttp = (origin: string) => async (method, path, type, body) => {
  const response = await fetch(origin + path, { method, body, headers: type ? { 'content-type': type } : {} });
  return { status: response.status, headers: Object.fromEntries(response.headers), body: await response.text() };
};

const HOSTS = {
  'the Fastify plugin': overHttp((await serve(file, { limits })).base),
  'the Node server': overHttp((await serveOnNode(file, { limits })).base),
  'hostService, listening': overHttp(new URL(await hosted.listen()).origin),
  'hostService, in memory': (method, path, type, body) =>
    hosted.interceptor({ method, url: `http://127.0.0.1${path}`, headers: type ? { 'content-type': type } : {}, body }),
};

const [XML, JSON_TYPE] = ['text/xml', 'application/json'];
const LIST = envelope('<list xmlns="http://Notes"/>');

describe.each(Object.entries(HOSTS))('%s', (_name, send) => {
  it.each([
    ['GET', '/Notes', undefined, undefined, 200, '[{"text":"a"}]'],
    ['GET', '/Notes/b', undefined, undefined, 200, '{"text":"b"}'],
    ['GET', '/Notes/a%2Fb', undefined, undefined, 200, '{"text":"a/b"}'],
    ['GET', '/Not%65s/b', undefined, undefined, 200, '{"text":"b"}'],
    ['GET', '/Notes?wsdl', undefined, undefined, 200, '/Notes"'],
    ['GET', '/Notes?openrpc', undefined, undefined, 200, '"openrpc"'],
    ['GET', '/Notes?openapi', undefined, undefined, 200, '"openapi"'],
    ['GET', '/Notes?xsd=absent', undefined, undefined, 404, 'no such document'],
    ['DELETE', '/Notes', undefined, undefined, 405, 'must be GET, HEAD or POST'],
    ['PUT', '/Notes/b', JSON_TYPE, '{}', 405, 'must be GET or HEAD'],
    ['POST', '/Notes', XML, LIST, 200, 'listResponse'],
    ['POST', '/Notes', 'application/soap+xml; action=urn:a/b', LIST, 200, 'listResponse'],
    ['POST', '/Notes', JSON_TYPE, '{"jsonrpc":"2.0","id":1,"method":"list"}', 200, '"result"'],
    ['POST', '/Notes', JSON_TYPE, '{"text":"c"}', 201, '"c"'],
    ['POST', '/Notes', XML, LIST + ' '.repeat(2000), 413, 'limits.maxMessageSize'],
    ['POST', '/Notes', 'xml', LIST, 415, 'Unsupported Media Type'],
    ['POST', '/Notes', 'text/xml; charset', LIST, 415, 'Unsupported Media Type'],
    ['OPTIONS', '/Notes', undefined, undefined, 404, 'not found'],
  ])('answers %s %s (%s, case %#)', async (method, path, type, body, status, text) => {
    expect(await send(method, path, type, body)).toMatchObject({ status, body: expect.stringContaining(text) });
  });
});

it('listens on every address of localhost', async () => {
  const { port } = await serveOnNode(file, {}, 'localhost');
  for (const { address, family } of await lookup('localhost', { all: true })) {
    const host = family === 6 ? `[${address}]` : address;
    // A name may have an IPv6 address on a machine that has no IPv6.
    const outcome = await fetch(`http://${host}:${port}/Notes`).then(
      ({ status }) => status,
      ({ cause }) => cause.code,
    );
    expect([200, 'EADDRNOTAVAIL', 'EAFNOSUPPORT']).toContain(outcome);
  }
});
