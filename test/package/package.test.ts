import { type ChildProcess, spawn } from 'node:child_process';
import { cpSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { run } from '../helpers/command.js';
import { ROOT, writeFiles } from '../helpers/files.js';
import { envelope, find, post } from '../helpers/soap.js';
import { CONSUMER } from './consumer.js';
import { env, succeed, TOOLS } from './project.js';

const groups: ChildProcess[] = [];
afterAll(() => {
  for (const { pid, exitCode } of groups) if (exitCode === null) process.kill(-pid, 'SIGKILL');
});

/** npm runs a server as its grandchild, so it gets a process group, which ends as one. Returns what it has printed. */
async function startThroughNpm(program: string, args: string[], options, ready: RegExp) {
  const child = spawn(program, args, { ...options, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
  groups.push(child);
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (chunk) => {
      output += chunk;
    });
  }
  await vi.waitUntil(() => ready.test(output) || child.exitCode !== null, { timeout: 500_000 });
  expect(output).toMatch(ready);
  return output;
}

// Packing builds anew, which must not happen to the dist that other tests are using.
const repository = writeFiles()();
beforeAll(async () => {
  const files = await succeed(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
  for (const file of files.split('\0').filter((name) => name && existsSync(join(ROOT, name))))
    cpSync(join(ROOT, file), join(repository, file));
  await succeed(repository, 'git', 'init');
  await succeed(repository, 'git', 'add', '.');
  const settings = ['user.name=test', 'user.email=test@localhost', 'commit.gpgsign=false'].flatMap((s) => ['-c', s]);
  await succeed(repository, 'git', ...settings, 'commit', '--message', 'Copy the working tree');
});

async function freshClone() {
  const folder = writeFiles()();
  await succeed(folder, 'git', 'clone', repository, '.');
  return folder;
}

async function pack() {
  const folder = await freshClone();
  const [{ filename }] = JSON.parse(await succeed(folder, 'npm', 'pack', '--json'));
  return join(folder, filename);
}

describe.each([
  ['npm pack', pack, {}],
  ['a git URL', () => `git+${pathToFileURL(repository)}`, { type: 'module' }],
])('installed from %s', (_source, locate, manifest) => {
  const project = writeFiles({ ...CONSUMER, 'package.json': JSON.stringify({ private: true, ...manifest }) })();
  let wsdl = '';

  beforeAll(async () => {
    await succeed(
      project,
      'npm',
      'install',
      '--engine-strict',
      '--prefer-offline',
      '--no-audit',
      '--no-fund',
      await locate(),
      TOOLS.nodeTypes,
    );
    const args = ['--no', 'castile', 'serve', 'Greeter.ts', '--port', '0'];
    const address = /http:\S+\?wsdl/;
    [wsdl] = address.exec(await startThroughNpm('npx', args, { cwd: project, env }, address));
  });

  it('brings the built code, and no source or development tool', () => {
    const shipped = readdirSync(join(project, 'node_modules/castile'));
    expect(shipped).toEqual(expect.arrayContaining(['dist', 'LICENSE']));
    expect(shipped.filter((name) => ['src', 'test', 'samples'].includes(name))).toEqual([]);
    expect(readdirSync(join(project, 'node_modules'))).not.toContain('typescript');
  });

  it('serves with npx castile serve', async () => {
    const request = envelope('<greet xmlns="http://Greeter"><name>Ada</name><visits>1</visits></greet>');
    const { xml } = await post(wsdl.replace('?wsdl', ''), request);
    expect([find(xml, 'greetReturn').text, find(xml, 'visits').text]).toEqual(['Hello, Ada', '2']);
  });

  it.each(['call.mjs', 'call.cjs'])(
    'calls the command, a local component, the plugin and a mock from %s',
    async (script) => {
      expect(await succeed(project, process.execPath, script, wsdl)).toBe('Hello, Ada 2 true\n'.repeat(4));
    },
  );

  it.each([
    ['typed.mts', 'nodenext'],
    ['typed.cts', 'nodenext'],
    ['typed.mts', 'preserve'],
  ])('has declarations that compile in a strict %s, with module %s', async (file, module) => {
    const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
    const flags =
      '--noEmit --strict --exactOptionalPropertyTypes --skipLibCheck false --target es2022 --lib es2022 --types node';
    expect(await succeed(project, process.execPath, tsc, ...flags.split(' '), '--module', module, file)).toBe('');
  });
});

it('starts the samples in a fresh clone, even under NODE_ENV=production', async () => {
  const options = { cwd: await freshClone(), env: { ...env, NODE_ENV: 'production', PORT: '0' } };
  const output = await startThroughNpm('npm', ['start'], options, /curl .*\n/);
  const { stdout } = await run('sh', ['-c', /PORT=\d+ node \S+/.exec(output)[0]], options);
  expect(stdout).toContain('SOAP: CA 65');
  expect(await succeed(options.cwd, 'git', 'status', '--short')).toBe('');
});
