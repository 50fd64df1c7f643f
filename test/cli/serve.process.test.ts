// @module-tag process
import { spawn } from 'node:child_process';
import { text } from 'node:stream/consumers';
import { getService } from 'castile';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { COMPONENTS, component } from '../client/components.js';
import { CLI, castileCommand, startCastile } from '../helpers/command.js';
import { writeFiles } from '../helpers/files.js';
import { sparePort } from '../helpers/ports.js';
import { stubServer } from '../helpers/servers.js';
import { envelope, find, parse, post } from '../helpers/soap.js';

const pathOf = writeFiles({
  ...COMPONENTS,
  'bank/Bank.test.ts': component('NotServed', 'get(): void {}'),
  'bank/node_modules/Other.ts': component('NotServed', 'get(): void {}'),
  'bank/script.ts': 'throw new Error("not a component, so never run");',
  'Slow.ts': component(
    'Slow',
    `/** @property */\nword!: string;
    async get(): Promise<string> {
      console.log('called');
      await new Promise((resolve) => process.once('SIGTERM', () => setTimeout(resolve, 50)));
      return this.word;
    }`,
  ),
  'bad/Tag.ts': component('Tag', 'get(): void {}', '@binding.saop'),
  'bad/Throws.ts': component('Throws', 'constructor() {\nthrow new Error("no database");\n}\nget(): void {}'),
  'bad/Schema.ts': component('Schema', 'get(): void {}', '@types urn:a broken.xsd'),
  'bad/broken.xsd':
    '<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:a">\n<element name="a">\n</schema>',
});
const cwd = pathOf();

describe('castile serve', async () => {
  const { base, output, child, exited } = await startCastile(
    ['serve', 'Shop.ts', 'bank', 'Slow.ts', '--property', 'word=a=b', '--trust-proxy'],
    { cwd },
  );

  it('serves files and folders, and prints where', async () => {
    expect(output).toEqual({
      stdout: `Shop: ${base}/Shop?wsdl\nBank: ${base}/bank/v1.php?wsdl\nSlow: ${base}/Slow?wsdl\n`,
      stderr: '',
    });
    const response = await fetch(`${base}/bank/v1.php?wsdl`, { headers: { 'x-forwarded-proto': 'https' } });
    expect(find(parse(await response.text()), 'address').attributes.location).toBe(
      `${base.replace('http', 'https')}/bank/v1.php`,
    );
  });

  it('logs an incident and its call to standard error, each as a line of JSON', async () => {
    const { fault } = await post(`${base}/Shop`, envelope('<crash xmlns="http://Shop"><kind>error</kind></crash>'));
    await vi.waitFor(() => expect(output.stderr).toMatch(/"msg":"call"}\n$/), 20_000);
    const [entry, call] = output.stderr
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(call).toMatchObject({ operation: 'crash', status: 500 });
    expect(fault.reason).toContain(entry.incident);
    expect(entry.err.stack).toMatch(/secret error\n.*Shop\.ts/);
  });

  it('finishes the calls in flight when it is told to stop', async () => {
    const reply = post(`${base}/Slow`, envelope('<get xmlns="http://Slow"/>'));
    await vi.waitFor(() => expect(output.stdout).toContain('called'), 20_000);
    child.kill('SIGTERM');
    expect(find((await reply).xml, 'getReturn').text).toBe('a=b');
    expect(await exited).toBe(0);
  });
});

it('answers and logs a call alike, whether it takes the shortcut or a route', async () => {
  const { base, output } = await startCastile(['serve', 'Shop.ts', '--limit', 'maxMessageSize=1000'], { cwd });
  const bodies = [
    envelope('<crash xmlns="http://Shop"><kind>é</kind></crash>'),
    envelope('<é/>'),
    '',
    'x'.repeat(1001),
  ];
  for (const body of bodies) {
    const answers = [];
    for (const url of [`${base}/Shop`, `${base}/Shop?routed`]) {
      const response = await fetch(url, { method: 'POST', body, headers: { 'content-type': 'text/xml' } });
      const text = (await response.text()).replace(/incident [\w-]+/, '');
      answers.push({ status: response.status, text, headers: { ...Object.fromEntries(response.headers), date: '' } });
    }
    expect(answers[0]).toEqual(answers[1]);
  }
  const calls = () => output.stderr.match(/.*"msg":"call"}\n/g) ?? [];
  await vi.waitFor(() => expect(calls()).toHaveLength(bodies.length * 2), 20_000);
  const entries = calls().map((line) => JSON.parse(line));
  expect(new Set(entries.map(({ reqId }) => reqId)).size).toBe(entries.length);
  const [direct, routed] = [0, 1].map((side) =>
    entries.filter((_, index) => index % 2 === side).map(({ time, ms, reqId, ...rest }) => rest),
  );
  expect(direct).toEqual(routed);
});

it('prints nothing with --quiet', async () => {
  const base = `http://127.0.0.1:${await sparePort()}`;
  const child = spawn(process.execPath, [CLI, 'serve', 'bank', '--quiet', '--port', new URL(base).port], { cwd });
  onTestFinished(() => void child.kill('SIGKILL'));
  const printed = Promise.all([text(child.stdout), text(child.stderr)]);
  await vi.waitFor(async () => expect((await fetch(`${base}/bank/v1.php?wsdl`)).status).toBe(200), 40_000);
  child.kill('SIGTERM');
  expect(await printed).toEqual(['', '']);
});

it('says in one line that a port is in use', async () => {
  const { port } = new URL((await stubServer(() => {})).base);
  expect(await castileCommand(['serve', 'bank', '--port', port], { cwd })).toEqual({
    code: 1,
    stdout: '',
    stderr: `error: port ${port} on 127.0.0.1 is already in use; choose another with --port\n`,
  });
});

it.each([
  [['bad/Tag.ts'], /Tag\.ts:4: .*binding\.soap/],
  [['bad/Throws.ts'], /Throws\.ts:8: constructing Throws failed: no database/],
  [['bad/Schema.ts'], /broken\.xsd:3: /],
  [['Missing.ts'], /Missing\.ts: there is no such file/],
  [['bank/Bank.wsdl'], /a component is a TypeScript or JavaScript file/],
  [['bank', '--port', '70000'], /from 0 to 65535/],
  [['bank', '--trust-proxy', 'Shop.ts'], /--trust-proxy takes IP addresses/],
  [[], /missing required argument/],
])('fails in one line for %j', async (args, message) => {
  const { code, stdout, stderr } = await castileCommand(['serve', '--port', '0', ...args], { cwd });
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
  expect(stderr).toMatch(/^error: .*\n$/);
  expect(stderr).toMatch(message);
});

it('lists its flags with --help', async () => {
  const { code, stdout } = await castileCommand(['serve', '--help']);
  expect(code).toBe(0);
  for (const flag of ['--port', '--host', '--quiet', '--offline', '--catalog']) expect(stdout).toContain(flag);
});

it('keeps each served component to its own types, whichever is called first', async () => {
  const player = (name, other) =>
    component(
      name,
      `/**\n * @reference\n * @binding.local ./${other}.ts\n */\nother!: any;
      async play(left: Int): Promise<string> {
        await new Promise((resolve) => setTimeout(resolve, 1));
        const rest = left > 0 ? await this.other.play(left - 1) : '';
        return createDataObject('http://${name}', 'play').getTypeNamespaceURI().slice(7) + rest;
      }`,
    );
  const folder = writeFiles({ 'Ping.ts': player('Ping', 'Pong'), 'Pong.ts': player('Pong', 'Ping') })();
  const { base } = await startCastile(['serve', folder]);
  const [ping, pong] = [await getService(`${base}/Ping?wsdl`), await getService(`${base}/Pong?wsdl`)];
  expect(await ping.play(0)).toBe('Ping');
  expect(await Promise.all([ping.play(2), pong.play(3), pong.play(0)])).toEqual([
    'PingPongPing',
    'PongPingPongPing',
    'Pong',
  ]);
});
