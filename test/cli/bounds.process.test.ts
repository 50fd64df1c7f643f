// @module-tag process
import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { startCastile } from '../helpers/command.js';
import { ROOT, writeFiles } from '../helpers/files.js';
import { call, NOTES } from '../hosts/notes.js';

const AUTHORIZATION = `Basic ${btoa('ann:pw')}`;
const pathOf = writeFiles({
  'config.mjs': `import { requireBasicAuth } from '${pathToFileURL(join(ROOT, 'dist/security/index.js'))}';
    export default { security: [requireBasicAuth({ users: { ann: 'pw' } })] };`,
  'Notes.ts': `/** @service @binding.soap */
    export class Notes {
      async echo(text: string): Promise<string> {
        if (text.startsWith('hold')) await new Promise((resolve) => setTimeout(resolve, 60_000));
        return text;
      }
    }`,
  'overrides.mjs': `export default {
    echo: (text) => (text.startsWith('hold') ? new Promise((resolve) => setTimeout(resolve, 60_000, text)) : text),
  };`,
});
const COMMANDS = {
  'serve --workers': async () => ['serve', pathOf('Notes.ts'), '--workers', '1'],
  mock: async () => ['mock', NOTES, '--overrides', pathOf('overrides.mjs')],
  gateway: async () => ['gateway', `${(await startCastile(['serve', pathOf('Notes.ts')])).base}/Notes?wsdl`],
};

describe.each(Object.entries(COMMANDS))('castile %s', (name, command) => {
  const isRest = name === 'gateway';
  const type = isRest ? 'application/json' : 'text/xml';
  let url;
  beforeAll(async () => {
    const limits = ['--limit', 'maxMemory=100000', '--limit', 'maxReceiveTime=1000'];
    const { output } = await startCastile([...(await command()), '--config', pathOf('config.mjs'), ...limits]);
    await vi.waitFor(() => expect(output.stdout).toMatch(/\/Notes\w*/));
    url = new URL(/http:\/\/127\S+\/Notes\w*/.exec(output.stdout)[0] + (isRest ? '/echo' : ''));
  }, 60_000);

  const head = (more = '') =>
    `POST ${url.pathname} HTTP/1.1\r\nHost: x\r\nContent-Type: ${type}\r\nContent-Length: 50000\r\n${more}\r\n`;
  async function statusAfter(text) {
    const socket = connect(Number(url.port), '127.0.0.1');
    socket.write(text);
    const [data] = await once(socket, 'data');
    socket.destroy();
    return Number(String(data).split(' ')[1]);
  }
  const send = (text, signal) =>
    fetch(url, {
      method: 'POST',
      body: isRest ? JSON.stringify({ text }) : call('echo', `<text>${text}</text>`),
      headers: { 'content-type': type, authorization: AUTHORIZATION },
      signal,
    });

  it('checks credentials before the body, and gives up on callers that stall', async () => {
    const starts = [head(), 'POST / HTTP/1.1\r\nHo', `${head(`Authorization: ${AUTHORIZATION}\r\n`)}<`];
    expect(await Promise.all(starts.map(statusAfter))).toEqual([401, 408, 408]);
  });

  it('answers 503 while another holds maxMemory, and serves small requests meanwhile', async () => {
    const caller = new AbortController();
    const refused = await Promise.race([1, 2].map(() => send('hold'.repeat(17_500), caller.signal)));
    expect([refused.status, refused.headers.get('retry-after')]).toEqual([503, '1']);
    expect(await (await send('small')).text()).toContain('small');
    caller.abort();
  });
});
