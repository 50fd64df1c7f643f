import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { startDomain } from 'castile';
import { afterAll, beforeAll, expect, it } from 'vitest';

const folder = mkdtempSync(join(tmpdir(), 'castile-'));
let domain;

beforeAll(async () => {
  writeFileSync(
    join(folder, 'Items.ts'),
    `/** @service
      * @binding.rest */
    export class Items {
      retrieve(id: string): string { return id; }
    }`,
  );
  writeFileSync(
    join(folder, 'Shop.composite'),
    `<composite xmlns="http://www.osoa.org/xmlns/sca/1.0" name="Shop">
      <component name="Items">
        <implementation.script script="Items.ts"/>
        <service name="Items"><binding.rest uri="/Items"/></service>
      </component>
    </composite>`,
  );
  domain = await startDomain(join(folder, 'Shop.composite'), { port: 0 });
}, 60_000);

afterAll(async () => {
  await domain?.stop();
  rmSync(folder, { recursive: true });
});

it('names the charset of JSON, as Fastify does', async () => {
  const found = await fetch(`${domain.url}/Items/100%25`);
  expect([found.headers.get('content-type'), await found.json()]).toEqual(['application/json; charset=utf-8', '100%']);
  const refused = await fetch(`${domain.url}/Items/1`, { method: 'DELETE' });
  expect(refused.headers.get('content-type')).toBe('application/problem+json; charset=utf-8');
});

it.each(['/Items/100%', '/Items/%ff', '/Items%zz'])('refuses the broken path %s', async (path) => {
  const response = await fetch(domain.url + path);
  expect([response.status, (await response.json()).message]).toEqual([400, `'${path}' is not a valid url component`]);
});

it.each([
  [400, 'Client Error', 'nonsense\r\n\r\n'],
  [431, 'Exceeded maximum allowed HTTP header size', `GET / HTTP/1.1\r\nX: ${'a'.repeat(20_000)}\r\n\r\n`],
])('answers %i with a reason where the HTTP cannot be read', async (statusCode, message, request) => {
  const socket = connect(Number(new URL(domain.url).port), '127.0.0.1');
  socket.write(request);
  const [head, body] = (await text(socket)).split('\r\n\r\n');
  expect(head).toContain(`HTTP/1.1 ${statusCode} `);
  expect(JSON.parse(body)).toMatchObject({ statusCode, message });
});
