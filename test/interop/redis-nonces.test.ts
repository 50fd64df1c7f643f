import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { redisNonceStore, requireUsernameToken } from 'castile/security';
import { Redis } from 'ioredis';
import { createClient } from 'redis';
import { request as httpRequest } from 'undici';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { run, startCastile } from '../helpers/command.js';
import { ROOT, writeFiles } from '../helpers/files.js';
import { sparePort } from '../helpers/ports.js';
import { serve } from '../helpers/servers.js';
import { envelope, find, parse, post } from '../helpers/soap.js';
import { describePeer } from './support/peers.js';
import { WSSE, WSU } from './support/security.js';

const WAIT = { timeout: 60_000 };
const users = { teller: 'secret' };
const SERVICE = '/**\n * @service\n * @binding.soap\n */\nexport class Till { pid(): number { return process.pid; } }';

function newRequest() {
  const fresh = `<Nonce>${btoa(randomUUID())}</Nonce><Created xmlns="${WSU}">${new Date().toISOString()}</Created>`;
  const token = `<UsernameToken><Username>teller</Username><Password>secret</Password>${fresh}</UsernameToken>`;
  return envelope('<pid xmlns="http://Till"/>', { header: `<Security xmlns="${WSSE}">${token}</Security>` });
}

const closers = [];
afterAll(async () => {
  for (const close of closers.reverse()) await close();
});

async function startRedis(wanted?: number) {
  const port = wanted ?? (await sparePort());
  const flags = ['--bind', '127.0.0.1', '--port', String(port), '--save', '', '--dir', writeFiles()()];
  const child = spawn('redis-server', flags, { stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(child, 'close');
  const stop = () => child.kill('SIGKILL') && exited;
  closers.push(stop);
  let output = '';
  child.stdout.on('data', (chunk) => {
    output += chunk;
  });
  await vi.waitFor(() => expect(output).toContain('Ready to accept'), WAIT);
  const cli = async (...command) => (await run('redis-cli', ['-p', String(port), ...command])).stdout.trim();
  return { port, url: `redis://127.0.0.1:${port}`, stop, cli };
}

const CLIENTS = {
  redis(url: string) {
    const client = createClient({ url }).on('error', () => {});
    closers.push(() => client.destroy());
    return client.connect();
  },
  ioredis(url: string) {
    const client = new Redis(url).on('error', () => {});
    closers.push(() => client.disconnect());
    return client;
  },
};

describePeer('Redis', 'redis-server', [['redis-server', '--version']], () => {
  let redis;
  let service;
  beforeAll(async () => {
    redis = await startRedis();
    service = writeFiles({ 'Till.ts': SERVICE })('Till.ts');
  });

  describe.each(Object.entries(CLIENTS))('through %s', (name, connect) => {
    async function instance({ url }, options = {}) {
      const nonces = redisNonceStore(await connect(url), { timeout: 30_000, ...options });
      const { base, logs } = await serve(service, { security: [requireUsernameToken({ users, nonces })] });
      return { logs, send: (request) => post(`${base}/Till`, request) };
    }

    it('lets one of two instances take a request, however they race', async () => {
      const prefix = `${name}:`;
      const both = [await instance(redis, { prefix }), await instance(redis, { prefix })];
      expect(both.flatMap(({ logs }) => logs)).toEqual([]);
      const request = newRequest();
      const replies = await Promise.all([...both, ...both, ...both].map(({ send }) => send(request)));
      const outcomes = replies.map(({ fault }) => fault?.code ?? 'taken');
      expect(outcomes.sort()).toEqual([...Array(5).fill('FailedAuthentication'), 'taken']);

      // One key, which lasts for as long as the request is fresh.
      const lifetime = Number(await redis.cli('PTTL', await redis.cli('KEYS', `${prefix}*`)));
      expect(lifetime).toBeGreaterThan(200_000);
      expect(lifetime).toBeLessThanOrEqual(361_000);
    });

    it('forgets a key after its lifetime, which need not be whole', async () => {
      const store = redisNonceStore(await connect(redis.url), { timeout: 30_000 });
      expect(await store.add(name, 20.5)).toBe(true);
      await vi.waitUntil(async () => (await redis.cli('EXISTS', `castile:nonce:${name}`)) === '0', WAIT);
      expect([await store.add(name, 60_000), await store.add(name, 60_000)]).toEqual([true, false]);
      expect(await redis.cli('EXISTS', `castile:nonce:${name}`)).toBe('1');
    });

    it('fails requests while Redis is down, and takes them once it is back', async () => {
      const own = await startRedis();
      const { send, logs } = await instance(own, { timeout: 300 });
      const takesOne = () => vi.waitUntil(async () => (await send(newRequest())).status === 200, WAIT);
      await takesOne();
      await own.stop();
      const { fault, text } = await send(newRequest());
      expect(fault.code).toBe('Server');
      expect(text).not.toMatch(/redis|127\.0/i);
      expect(JSON.stringify(logs.at(-1))).toContain('Redis');
      await startRedis(own.port);
      await takesOne();
    });

    it('warns of a Redis that evicts keys, and fails requests while one that does not is full', async () => {
      const own = await startRedis();
      await own.cli('CONFIG', 'SET', 'maxmemory-policy', 'volatile-lru');
      expect((await instance(own)).logs).toEqual([]);
      await own.cli('CONFIG', 'SET', 'maxmemory', '100mb');
      expect((await instance(own)).logs).toMatchObject([
        { msg: expect.stringContaining('maxmemory-policy volatile-lru') },
      ]);
      await own.cli('CONFIG', 'SET', 'maxmemory-policy', 'noeviction', 'maxmemory', '1');
      const { logs, send } = await instance(own);
      expect(logs).toEqual([]);
      expect((await send(newRequest())).fault.code).toBe('Server');
    });
  });

  describe('castile serve --workers 2', () => {
    const moduleAt = (path) => JSON.stringify(pathToFileURL(join(ROOT, path)));

    async function start(nonces: string) {
      const config = writeFiles({
        'config.mjs': `import { redisNonceStore, requireUsernameToken } from ${moduleAt('dist/security/index.js')};
          import redis from ${moduleAt('node_modules/redis/dist/index.js')};
          export default { security: [requireUsernameToken({ users: ${JSON.stringify(users)}, nonces: ${nonces} })] };`,
      })('config.mjs');
      const { base, child, exited, output } = await startCastile([
        'serve',
        service,
        '--workers',
        '2',
        '--config',
        config,
      ]);
      // Workers take connections in turn.
      const send = async (request) => {
        const options = { method: 'POST', body: request, headers: { 'content-type': 'text/xml' }, reset: true };
        const reply = parse(await (await httpRequest(`${base}/Till`, options)).body.text());
        return (find(reply, 'pidReturn') ?? find(reply, 'faultcode')).text;
      };
      const warnings = async () => {
        child.kill('SIGTERM');
        expect(await exited).toBe(0);
        return output.stderr.match(/^warning: .*/gm) ?? [];
      };
      return { send, warnings };
    }

    it('refuses a replay to the other worker', async () => {
      const { send, warnings } = await start(
        `redisNonceStore(await redis.createClient({ url: '${redis.url}' }).connect(), { timeout: 30_000 })`,
      );
      const request = newRequest();
      const [first, replayed, third, fourth] = [
        await send(request),
        await send(request),
        await send(newRequest()),
        await send(newRequest()),
      ];
      expect(replayed).toMatch(/FailedAuthentication$/);
      expect(third).toBe(first);
      expect(fourth).toMatch(/^\d+$/);
      expect(fourth).not.toBe(first);
      expect(await warnings()).toEqual([]);
    });

    it('warns once of a store in memory', async () => {
      const { warnings } = await start('undefined');
      expect(await warnings()).toEqual([expect.stringContaining('each worker has its own nonces')]);
    });
  });
});
