// @module-tag process
import { connect } from 'node:net';
import { describe, expect, test, vi } from 'vitest';
import { castileCommand, startCastile } from '../helpers/command.js';
import { writeFiles } from '../helpers/files.js';
import { serve, stubServer } from '../helpers/servers.js';
import { envelope, post } from '../helpers/soap.js';
import { send, startLoad, workRequest, workService } from '../helpers/work-service.js';

const until = (condition: () => unknown) => vi.waitUntil(condition, { timeout: 40_000, interval: 20 });
/** The whole lines so far: what follows the last line break may still be on its way. */
const logOf = ({ stderr }) =>
  stderr
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));

describe.each([
  ['one process', []],
  ['two workers', ['--workers', '2']],
])('SIGTERM under load, with %s', (_, flags) => {
  test('loses no call, one-way or not', async () => {
    const { file, finished } = workService();
    const { base, child, exited } = await startCastile(['serve', file, ...flags]);
    const load = startLoad(`${base}/Work`);
    await until(() => load.accepted.length > 200);
    const slow = send(`${base}/Work`, workRequest('run', 'slow', 1500));
    const acceptedBefore = load.accepted.length;
    await until(() => load.accepted.length > acceptedBefore + 50);
    child.kill('SIGTERM');

    expect(await exited).toBe(0);
    await load.done;
    expect((await slow).status).toBe(200);
    // A refused connection carried no request. A reset one would have.
    expect(new Set(load.failures)).toEqual(new Set(['ECONNREFUSED']));
    expect(finished().sort()).toEqual([...load.accepted, 'slow'].sort());
    expect(load.pids.size).toBe(flags.length > 0 ? 2 : 1);
  });
});

describe('--workers', () => {
  test('replaces a worker that dies, on the same port', async () => {
    const { base, output } = await startCastile(['serve', workService().file, '--workers', '1']);
    const pidNow = async () => (await send(`${base}/Work`, workRequest('run', 'x'))).pid;
    const first = await pidNow();
    process.kill(first, 'SIGKILL');
    await until(() => output.stderr.includes(`the worker ${first} ended with SIGKILL`));
    expect(await until(pidNow)).not.toBe(first);
  });

  test('loses no call when one worker is signalled, or the whole process group', async () => {
    const { file, finished } = workService();
    const { base, child, exited, output } = await startCastile(['serve', file, '--workers', '2'], { detached: true });
    const load = startLoad(`${base}/Work`);
    await until(() => load.pids.size === 2);
    process.kill([...load.pids][0], 'SIGTERM');
    await until(() => output.stderr.includes('ended with status 0'));
    expect(load.failures).toEqual([]);

    process.kill(-child.pid, 'SIGTERM');
    expect(await exited).toBe(0);
    await load.done;
    expect(new Set(load.failures)).toEqual(new Set(['ECONNREFUSED']));
    expect(finished().sort()).toEqual(load.accepted.sort());
  });

  test('hangs up on a sender whose headers never end', async () => {
    const { base } = await startCastile([
      'serve',
      workService().file,
      '--workers',
      '1',
      '--limit',
      'maxReceiveTime=2000',
    ]);
    const socket = connect(Number(new URL(base).port), '127.0.0.1');
    socket.write('POST /Work HTTP/1.1\r\n');
    expect(Buffer.concat(await socket.toArray()).toString()).toMatch(/^HTTP\/1.1 408/);
  });

  test('reports a mistake once, and a port in use in one line', async () => {
    const broken = writeFiles({ 'Bad.ts': '/** @service @binding.sopa */ export class Bad {}' })('Bad.ts');
    const failed = await castileCommand(['serve', broken, '--workers', '3', '--port', '0']);
    expect(failed).toMatchObject({ code: 1, stderr: expect.stringMatching(/^error: .*Bad\.ts:1: .*\n$/) });

    const taken = new URL((await stubServer(() => '')).base).port;
    const refused = await castileCommand(['serve', workService().file, '--workers', '2', '--port', taken]);
    expect(refused).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^error: port \d+ .* already in use.*\n$/),
    });
  });
});

describe('castile serve', async () => {
  const start = (...flags) => startCastile(['serve', workService().file, '--limit', 'maxMessageSize=2000', ...flags]);
  // Only senders that stall go to the impatient one, so that a slow machine cannot make a good call late.
  const [{ base, output }, impatient] = await Promise.all([start(), start('--limit', 'maxReceiveTime=2000')]);
  const url = `${base}/Work`;

  async function sendRaw(text: string) {
    const socket = connect(Number(new URL(impatient.base).port), '127.0.0.1').on('error', () => {});
    const chunks = [];
    socket.on('data', (chunk) => chunks.push(chunk)).write(text);
    await new Promise((resolve) => socket.on('close', resolve));
    return chunks.join('');
  }

  test('logs one JSON line a call, and no text of the caller can break it', async () => {
    await post(url, workRequest('run', 'a'));
    await post(url, workRequest('run', 'a', 'soon\n{"level":"fatal"}'));
    await post(url, envelope('<fail xmlns="http://Work"><secret>boom\nboom</secret></fail>'));
    await until(() => logOf(output).length === 4);
    const [good, bad, incident, failed] = logOf(output);
    expect(good).toMatchObject({
      level: 'info',
      msg: 'call',
      service: 'Work',
      operation: 'run',
      status: 200,
      ms: expect.any(Number),
    });
    expect(bad).toMatchObject({ operation: 'run', status: 500, fault: 'Client' });
    expect(incident).toMatchObject({ level: 'error', err: { message: 'boom\nboom' }, reqId: failed.reqId });
    expect(failed).toMatchObject({ operation: 'fail', fault: 'Server' });
  });

  test('has a health route', async () => {
    const response = await fetch(`${base}/health`);
    expect([response.status, await response.json()]).toEqual([200, { status: 'ok' }]);
  });

  test.concurrent('refuses a sender that stalls in the body, and names the option', async () => {
    const reply = await sendRaw(
      'POST /Work HTTP/1.1\r\nHost: a\r\nContent-Type: text/xml\r\nContent-Length: 100\r\n\r\n<s:Env',
    );
    expect(reply).toMatch(/^HTTP\/1\.1 408 .*soap:Client.*limits\.maxReceiveTime/s);
  });

  test.concurrent('refuses a sender that stalls in the headers', async () => {
    expect(await sendRaw('POST /Work HTTP/1.1\r\nHost: a\r\n')).toMatch(/^HTTP\/1\.1 408 /);
  });

  test.concurrent('refuses too large a body before it has arrived, and hangs up when the time is over', async () => {
    const reply = await sendRaw(
      'POST /Work HTTP/1.1\r\nHost: a\r\nContent-Type: text/xml\r\nContent-Length: 99999\r\n\r\n<',
    );
    expect(reply).toMatch(/^HTTP\/1\.1 413 .*limits\.maxMessageSize/s);
  });

  test.concurrent('refuses too large a body that announces no length', async () => {
    const chunks = `400\r\n${'x'.repeat(0x400)}\r\n`.repeat(3);
    expect(await sendRaw(`POST /Work HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\n${chunks}`)).toMatch(
      /^HTTP\/1\.1 413 /,
    );
  });

  test('refuses an unknown limit', async () => {
    const { code, stderr } = await castileCommand(['serve', 'X.ts', '--limit', 'maxDept=3']);
    expect([code, stderr]).toEqual([1, expect.stringContaining('did you mean "maxDepth"')]);
  });
});

test('the plugin has a health route only when asked', async () => {
  const { file } = workService();
  const [plain, asked] = [await serve(file), await serve(file, { prefix: '/soap', health: '/up' })];
  expect((await fetch(`${plain.base}/health`)).status).toBe(404);
  expect((await fetch(`${asked.base}/soap/up`)).status).toBe(200);
});
