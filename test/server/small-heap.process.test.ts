// @module-tag process
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, expect, it } from 'vitest';
import { ROOT, writeFiles } from '../helpers/files.js';
import { envelope } from '../helpers/soap.js';

const lists = Array.from({ length: 40 }, (_, index) => `list${index}: string[]`).join('; ');
const file = writeFiles({
  'Echo.ts': `export interface Wide { ${lists} }
    /** @service @binding.soap @binding.jsonrpc */
    export class Echo {
      text(s: string): string { return s; }
      wide(w: Wide[]): Wide[] { return w; }
    }`,
  'server.mjs': `import { createServer } from 'node:http';
    const { createHandler } = await import(process.argv[2]);
    const { node } = await createHandler({ services: ['Echo.ts'] });
    const server = createServer({ keepAliveTimeout: 600_000 }, node);
    server.listen(0, '127.0.0.1', () => console.log(String(server.address().port)));`,
});
const entry = pathToFileURL(join(ROOT, 'dist/server/index.js')).href;
const child = spawn(process.execPath, ['--max-old-space-size=256', 'server.mjs', entry], { cwd: file() });
afterAll(() => void child.kill());
const port = Number((await once(child.stdout, 'data'))[0]);

async function send(body, type = 'text/xml') {
  const init = { method: 'POST', body, headers: { 'content-type': type } };
  return (await fetch(`http://127.0.0.1:${port}/Echo`, init)).text();
}
const call = (name, content) => envelope(`<${name} xmlns="http://Echo">${content}</${name}>`);

it('refuses elements that would exhaust the heap, and goes on', async () => {
  expect(await send(call('wide', '<w/>'.repeat(1_900_000)))).toMatch(/Client.*fits in the server's memory/);
  const json = `{"jsonrpc":"2.0","id":1,"method":"wide","params":[[${'{},'.repeat(300_000)}{}]]}`;
  expect(await send(json, 'application/json')).toContain("fits in the server's memory");
  expect(await send(call('wide', '<w/>'.repeat(20_000)))).toContain('wideResponse');
}, 120_000);

it.each([
  ['references', '&lt;a&gt;', '&lt;a&gt;'],
  ['characters that need them', 'aaaaaaa>>', 'aaaaaaa&gt;&gt;'],
  ['line ends', 'aaaaaaa\r\r', 'aaaaaaa\n\n'],
])(
  'echoes 27 MB of %s',
  async (_name, sent, expected) => {
    const reply = await send(call('text', `<s>Ж${sent.repeat(3_000_000)}</s>`));
    expect(reply.includes(`>Ж${expected.repeat(3_000_000)}<`)).toBe(true);
  },
  120_000,
);
