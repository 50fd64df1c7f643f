// @module-tag process
import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, it, vi } from 'vitest';
import { castileCommand, startCastile } from '../helpers/command.js';
import { writeFiles } from '../helpers/files.js';
import { envelope, find, post } from '../helpers/soap.js';
import { wsdlOf } from '../mock/support.js';

const service = (name: string, result: string, head = '') => `${head}
  /** @service
   * @binding.soap */
  export class ${name} { async say(): Promise<string> { return ${result}; } }`;

async function watching(files: Record<string, string>, ...args: string[]) {
  const pathOf = writeFiles(files);
  const server = await startCastile([...args, '--watch'], { cwd: pathOf() });
  const { output, base } = server;
  const count = (stream: string, text: string) => output[stream].split(text).length;
  /** Makes a change, and waits for the next line with this text. */
  const until = (stream: string, text: string) => async (change: () => void) => {
    const before = count(stream, text);
    change();
    await vi.waitUntil(() => count(stream, text) > before, { timeout: 100_000 });
  };
  return {
    ...server,
    pathOf,
    write(name: string, text: string) {
      mkdirSync(dirname(pathOf(name)), { recursive: true });
      // In one step, so that no look finds the file empty and reloads twice.
      writeFileSync(pathOf('draft'), text);
      renameSync(pathOf('draft'), pathOf(name));
    },
    reloads: until('stdout', 'reloaded after'),
    fails: until('stderr', 'the last good version stays'),
    async say(name = 'Voice') {
      const { xml, status } = await post(`${base}/${name}`, envelope(`<say xmlns="http://${name}"/>`));
      return status === 200 ? find(xml, 'sayReturn').text : status;
    },
  };
}

describe.concurrent('--watch', { timeout: 300_000 }, () => {
  it('follows a class and its imports through broken edits, and loses no call', async ({ expect }) => {
    const { write, reloads, fails, say, pathOf, output, child, exited } = await watching(
      {
        'app/Voice.ts': service('Voice', 'word', "import { word } from './word.mjs';"),
        'app/word.mjs': "export { word } from './deep.mjs';",
        'app/deep.mjs': "export const word = 'one';",
      },
      ...['serve', 'app/Voice.ts'],
    );
    const heard = [];
    let isCalling = true;
    const calling = (async () => {
      while (isCalling) {
        heard.push(await say().catch((error) => error));
        await new Promise((resolve) => setTimeout(resolve, 20));
      }
    })();

    // In place and at the same size, so that only its times tell.
    await reloads(() => writeFileSync(pathOf('app/deep.mjs'), "export const word = 'two';", { flag: 'r+' }));
    expect(await say()).toBe('two');
    expect(output.stdout).toMatch(/reloaded after a change to app.deep\.mjs\n/);

    await fails(() => write('app/Voice.ts', service('Voice', 'word', "import { word } from '../lib/new/word.js';")));
    expect(output.stderr).toMatch(/error: .*Voice\.ts:1: .*lib\/new\/word\.js/);
    await fails(() => write('lib/new/word.ts', 'export const word = ;'));
    expect(await say()).toBe('two');
    await reloads(() => write('lib/new/word.ts', "export const word: string = 'three';"));
    expect(await say()).toBe('three');

    isCalling = false;
    await calling;
    expect(heard.filter((word) => !['one', 'two', 'three'].includes(word))).toEqual([]);
    child.kill('SIGTERM');
    expect(await exited).toBe(0);
  });

  it('follows the components of a folder and the configuration, and lets a call finish', async ({ expect }) => {
    const config = (word: string) => `import { memoryNonceStore, requireUsernameToken } from 'castile/security';
      export default { properties: { word: '${word}' },
        security: { Vault: [requireUsernameToken({ users: { ada: 'x' }, nonces: memoryNonceStore() })] } };`;
    const { write, reloads, say, pathOf, output } = await watching(
      {
        'config.mjs': config('one'),
        'app/Vault.ts': service('Vault', "''"),
        'app/Voice.ts': service('Voice', 'this.word').replace('{ async', '{\n/** @property */\nword!: string; async'),
        'app/sub/Slow.ts': '',
      },
      ...['serve', 'app', '--config', 'config.mjs'],
    );
    const wait =
      "console.log('waiting') ?? new Promise((done) => setInterval(() => existsSync('go') && done('late'), 20))";
    await reloads(() => write('app/sub/Slow.ts', service('Slow', wait, "import { existsSync } from 'node:fs';")));
    const slow = say('Slow');
    await vi.waitUntil(() => ['/Slow?wsdl', 'waiting'].every((text) => output.stdout.includes(text)), {
      timeout: 100_000,
    });
    await reloads(() => {
      rmSync(pathOf('app/sub'), { recursive: true });
      write('config.mjs', config('two'));
    });
    await vi.waitFor(async () => expect([await say(), await say('Slow')]).toEqual(['two', 404]), { timeout: 100_000 });
    write('go', '');
    expect(await slow).toBe('late');
    expect(output.stderr).not.toContain('nonces');
  });

  it('follows a WSDL, a missing schema and overrides in every worker, past a start that hangs', async ({ expect }) => {
    const wsdl = (type: string, types = '') =>
      wsdlOf({ say: ['', `<element name="word" type="${type}"/>`] }, { types });
    const schema = (word: string) => `<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:t">
      <simpleType name="Word"><restriction base="string"><enumeration value="${word}"/></restriction></simpleType></schema>`;
    const { write, reloads, fails, base, output } = await watching(
      { 'desk.wsdl': wsdl('boolean'), 'replies.mjs': 'export default {};' },
      ...['mock', 'desk.wsdl', '--overrides', 'replies.mjs', '--workers', '2'],
    );
    const word = async () => find((await post(`${base}/Desk`, envelope('<say xmlns="urn:t"/>'))).xml, 'word')?.text;
    await fails(() => write('desk.wsdl', '<definitions'));
    await reloads(() => write('desk.wsdl', wsdl('t:Word', '<include schemaLocation="word.xsd"/>')));
    await reloads(() => write('word.xsd', schema('one')));
    expect([await word(), await word()]).toEqual(['one', 'one']);

    const block = 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300_000);';
    write('replies.mjs', `import { writeSync } from 'node:fs'; writeSync(1, 'hanging'); ${block}`);
    await vi.waitUntil(() => output.stdout.includes('hanging'), { timeout: 100_000 });
    expect(await word()).toBe('one');
    await reloads(() => write('replies.mjs', "export const say = { fault: { reason: 'no' } };"));
    expect([await word(), await word()]).toEqual([undefined, undefined]);
  });

  it.for(['SIGINT', 'SIGKILL'])('leaves no process behind after %s', async (signal, { expect }) => {
    const { child, exited } = await watching(
      { 'desk.wsdl': wsdlOf({ say: ['', ''] }), 'replies.mjs': 'setInterval(() => {}, 1000); export default {};' },
      ...['mock', 'desk.wsdl', '--overrides', 'replies.mjs'],
    );
    child.kill(signal);
    // This waits for the end of the output, which a worker that lived on would hold open.
    expect(await exited).toBe(signal === 'SIGINT' ? 0 : null);
  });

  it('exits where there is no first version to serve', async ({ expect }) => {
    const { code, stderr } = await castileCommand(['serve', 'None.ts', '--watch', '--port', '0'], {
      cwd: writeFiles()(),
    });
    expect([code, stderr]).toEqual([1, expect.stringMatching(/^error: .*None\.ts: there is no such file\n$/)]);
  });
});
