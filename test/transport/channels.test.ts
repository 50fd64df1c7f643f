import { createServer } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { brotliCompressSync, deflateRawSync, gunzipSync, gzipSync } from 'node:zlib';
import { getService } from 'castile';
import { describe, expect, it } from 'vitest';
import { SOAP } from '../../src/bindings/soap/binding.js';
import { createProxy } from '../../src/client/proxy.js';
import { selectPort } from '../../src/contract/ports.js';
import { ChannelsByScheme } from '../../src/transport/channels.js';
import { HttpChannel } from '../../src/transport/http/channel.js';
import { MemoryChannel } from '../../src/transport/memory.js';
import { collect } from '../../src/transport/stream.js';
import { loadWsdl } from '../../src/wsdl/load.js';
import { writeFiles } from '../helpers/files.js';
import { failureOf } from '../helpers/soap.js';
import { echoServer, listen, redirect, reply, wsdl } from './support.js';

it("chooses a SOAP call's channel by the scheme of its address", async () => {
  const contract = await loadWsdl(writeFiles({ 'a.wsdl': wsdl('queue:orders') })('a.wsdl'), {});
  const queue = new MemoryChannel(async ({ url }) => ({ status: 200, headers: {}, body: reply(url) }), {
    isTrusted: false,
  });
  const echo = createProxy(
    '',
    await SOAP.createCaller(contract, selectPort(contract), new ChannelsByScheme({ queue })),
    {},
  );
  expect(await echo.echo('a')).toBe('queue:orders');
  expect(await echo.$with({ location: (await echoServer()).base }).echo('a')).toBe('a');
  for (const location of ['ftp://127.0.0.1/', 'http:127.0.0.1'])
    expect((await failureOf(echo.$with({ location }).echo('a'))).message).toContain('an http, https or queue URL');
});

it('gives a local call an address that is no HTTP URL', async () => {
  const file = writeFiles({ 'One.ts': '/** @service */ export class One { one(): string { return "1"; } }' })('One.ts');
  const urls = [];
  const one = await getService(file, { interceptors: [(request, next) => urls.push(request.url) && next(request)] });
  expect([await one.one(), urls]).toEqual(['1', ['local:///One']]);
});

const post = (url, body = '') => ({ method: 'POST', url, headers: {}, body });

/** Each takes a generator of the reply's chunks, and gives the stream of a call that is answered with those. */
const STREAMS = {
  async http(chunks, options) {
    const { base } = await listen(
      createServer(async (_request, response) => {
        await pipeline(chunks(), response).catch(() => {});
      }),
    );
    return (await new HttpChannel().call(post(base), { streamReply: true, ...options })).response.stream;
  },
  async memory(chunks, options) {
    const channel = new MemoryChannel(async () => ({ status: 200, headers: {}, body: chunks() }), { isTrusted: true });
    return (await channel.call(post('local:///a'), { streamReply: true, ...options })).response.stream;
  },
};

describe.each(Object.entries(STREAMS))('a streamed reply, by the %s channel', (_name, streamOf) => {
  it('has back-pressure and no size limit, and leaving it ends the source', async () => {
    const source = { sent: 0, ended: false };
    async function* endless() {
      try {
        for (; source.sent < 2000; source.sent++) yield Buffer.alloc(65_536);
      } finally {
        source.ended = true;
      }
    }
    let received = 0;
    for await (const chunk of await streamOf(endless, { limits: { maxMessageSize: 10 } })) {
      if (received === 0) await sleep(300);
      received += chunk.length;
      if (received > 500_000) break;
    }
    await expect.poll(() => source.ended, { timeout: 20_000 }).toBe(true);
    expect(received).toBeGreaterThan(500_000);
    expect(source.sent).toBeLessThan(1000);
  });

  it('is an error where it breaks off', async () => {
    let breakOff;
    async function* broken() {
      yield Buffer.from('a');
      await new Promise((resolve) => {
        breakOff = resolve;
      });
      throw new Error('cut');
    }
    const reading = failureOf(collect(await streamOf(broken)));
    await expect.poll(() => breakOff).toBeDefined();
    breakOff();
    expect((await reading).message).toMatch(/^cut$|failed/);
  });

  it('ends when the caller aborts', async () => {
    async function* stalled() {
      yield Buffer.from('a');
      await new Promise(() => {});
    }
    const controller = new AbortController();
    const reading = failureOf(collect(await streamOf(stalled, { signal: controller.signal })));
    controller.abort();
    expect((await reading).code).toBe('ABORTED');
  });

  it('still streams past interceptors, which see it whole', async () => {
    async function* two() {
      yield* [Buffer.from('a'), Buffer.from('b')];
    }
    const double = async (request, next) => {
      const response = await next(request);
      return { ...response, body: response.body + response.body };
    };
    expect(String(await collect(await streamOf(two, { interceptors: [double] })))).toBe('abab');
  });
});

describe('over HTTP', () => {
  const streamed = async (answer) =>
    (await new HttpChannel().call(post((await echoServer(answer)).base), { streamReply: true })).response;
  const TEXT = 'row;'.repeat(50_000);

  it.each([
    ['gzip', gzipSync],
    ['deflate', deflateRawSync],
    ['br', brotliCompressSync],
  ])('a streamed reply in %s is inflated, and is an error where it is cut short', async (encoding, compress) => {
    const answer = (bytes) => (_request, response) => response.setHeader('content-encoding', encoding) && bytes;
    const whole = compress(TEXT);
    expect(String(await collect((await streamed(answer(whole))).stream))).toBe(TEXT);
    const short = await streamed(answer(whole.subarray(0, whole.length >> 1)));
    expect((await failureOf(collect(short.stream))).code).toBe('BAD_RESPONSE');
  });

  it('an error is read whole', async () => {
    const { body, stream } = await streamed((_request, response) => response.writeHead(500).end('fault'));
    expect([String(body), stream]).toEqual(['fault', undefined]);
  });

  it("a request's source is read again for a redirect, and can be compressed", async () => {
    const { base, requests } = await echoServer(({ url }, response) =>
      url === '/' ? redirect(response, 307, '/next') : '',
    );
    await new HttpChannel().call(post(base, new Blob([TEXT])), {});
    expect(requests.map(({ body, headers }) => [body === TEXT, headers['content-length']])).toEqual(
      Array(2).fill([true, '200000']),
    );
    await new HttpChannel().call(post(`${base}/next`, new Blob([TEXT])), { compressRequests: true });
    expect(String(gunzipSync(requests[2].bytes))).toBe(TEXT);
  });
});
