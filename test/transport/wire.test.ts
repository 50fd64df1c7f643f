import { createServer } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { getService } from 'castile';
import fc from 'fast-check';
import { Agent } from 'undici';
import { describe, expect, it } from 'vitest';
import { HttpChannel } from '../../src/transport/http/channel.js';
import { ResponseFilter } from '../../src/transport/http/wire/response-filter.js';
import { collect } from '../../src/transport/stream.js';
import { failureOf } from '../helpers/soap.js';
import { ca, server } from './certificates.js';
import { echoAt, echoServer, listen, proxyServer, reply } from './support.js';

const BODY = reply('ok');
const TYPE = 'Content-Type: text/xml\r\n';
const LENGTH = `Content-Length: ${BODY.length}\r\n`;
const OK = `HTTP/1.1 200 OK\r\n${TYPE}${LENGTH}\r\n${BODY}`;
const DISPATCHERS = [
  ['the built-in pool', () => ({})],
  ['a dispatcher', () => ({ dispatcher: new Agent() })],
];

/** Answers each request with these pieces of text, and notes its head. */
async function rawServer(...pieces: string[]) {
  const heads = [];
  const raw = createServer({ noDelay: true }, (socket) => {
    let text = '';
    socket.on('data', async (bytes) => {
      text += bytes;
      if (!text.endsWith('Envelope>')) return;
      heads.push(text.split('\r\n\r\n')[0]);
      text = '';
      for (const piece of pieces) await nextTurn(socket.write(piece, 'latin1'));
    });
  });
  return { heads, ...(await listen(raw)) };
}

const call = async (base: string, options = {}) => (await echoAt(base, options)).echo('a');
const post = (url: string, options = {}) =>
  new HttpChannel().call({ method: 'POST', url, headers: {}, body: BODY }, options);
const streamed = async (url: string, options = {}) =>
  `${await collect((await post(url, { ...options, streamReply: true })).response.stream)}`;

describe.each(DISPATCHERS)('with %s', (_kind, using) => {
  it('spells header names as usual or as given, and interceptors see lower case', async () => {
    const { base, heads } = await rawServer(OK);
    const seen = [];
    const interceptors = [
      (request, next) => next({ ...request, headers: { ...request.headers, 'X-TraceID': '1' } }),
      (request, next) => seen.push(...Object.keys(request.headers)) && next(request),
    ];
    const httpHeaders = { 'X-Partner-ID': '7', api_key: 'k', 'Content-type': 'text/xml' };
    const echo = await echoAt(base, { ...using(), interceptors, httpHeaders, auth: { token: 't' } });
    await echo.echo('a');
    await echo.echo('a');
    const names =
      'Accept Accept-Encoding Authorization Connection Content-Length Content-type Host SOAPAction User-Agent X-Partner-ID X-TraceID api_key';
    expect(
      heads.map((head) =>
        head
          .match(/(?<=\n)[^:]+/g)
          .sort()
          .join(' '),
      ),
    ).toEqual([names, names]);
    expect(seen).toContain('x-traceid');
    expect(seen.join()).toBe(seen.join().toLowerCase());
  });

  it.each([
    ['100', [`HTTP/1.1 100 Continue\r\n\r\n${OK}`]],
    ['100 twice, apart', ['HTTP/1.1 100 Continue\r\nServer: a\r\n\r\n', 'HTTP/1.0 100\n\n', OK]],
    ['100 with a length', [`HTTP/1.1 100 Continue\r\nContent-Length: 0\r\n\r\n\r\n${OK}`]],
    ['102 and 103', [`HTTP/1.1 102 Processing\r\n\r\nHTTP/1.1 103 Early Hints\r\nLink: </a>\r\n\r\n${OK}`]],
    ['100, byte by byte', [...`HTTP/1.1 100 Continue\r\n\r\n${OK}`]],
  ])('skips an interim response: %s', async (_kind, pieces) => {
    const { base, sockets } = await rawServer(...pieces);
    const options = using();
    for (let count = 0; count < 4; count++) expect(await call(base, options)).toBe('ok');
    expect(await streamed(base, options)).toBe(BODY);
    expect(sockets.length).toBeLessThanOrEqual(2);
  });

  const size = BODY.length.toString(16);
  const CHUNKED = 'Transfer-Encoding: chunked\r\n';
  it.each([
    ['a space before a colon', `HTTP/1.1 200 OK\r\nX-A : 1\r\n${TYPE}${LENGTH}\r\n${BODY}`],
    ['a control character', `HTTP/1.1 200 OK\r\n${LENGTH}Set-Cookie: a=\x01b\r\n${TYPE}\r\n${BODY}`],
    ['a line that is no header', `HTTP/1.1 200 OK\r\nno header\r\nBad Name: 1\r\n${TYPE}${LENGTH}\r\n${BODY}`],
    ['bare line feeds', OK.replaceAll('\r', '')],
    ['a length given twice', `HTTP/1.1 200 OK\r\n${LENGTH}${LENGTH}${TYPE}\r\n${BODY}`],
    ['a length beside chunks', `HTTP/1.1 200 OK\r\n${LENGTH}${CHUNKED}\r\n${size}\r\n${BODY}\r\n0\r\n\r\n`],
    ['spaces after a chunk size', `HTTP/1.1 200 OK\r\n${CHUNKED}\r\n${size}  \r\n${BODY}\n0 \r\n\r\n`],
  ])('reads %s only with insecureHTTPParser, and says so', async (_kind, response) => {
    const { base } = await rawServer(response);
    const options = using();
    for (let count = 0; count < 3; count++)
      expect(await call(base, { ...options, insecureHTTPParser: true })).toBe('ok');
    expect((await failureOf(call(base, options))).message).toContain('the option insecureHTTPParser');
  });

  it('refuses lengths that contradict each other, even then', async () => {
    const { base } = await rawServer(`HTTP/1.1 200 OK\r\nContent-Length: 3\r\n${LENGTH}\r\n${BODY}`);
    const error = await failureOf(call(base, { ...using(), insecureHTTPParser: true }));
    expect(error).toMatchObject({ code: 'CONNECTION_FAILED', message: expect.not.stringContaining('insecureHTTP') });
  });

  it('streams repaired chunks whole to a reader that holds them back', async () => {
    const chunks = Array.from({ length: 400 }, (_, index) => `${index}\n`.padStart(1000, '.'));
    const { base } = await rawServer(
      `HTTP/1.1 200 OK\r\n${CHUNKED}\r\n${chunks.map((chunk) => `3e8 \n${chunk}\n`).join('')}0\n\n`,
    );
    expect(await streamed(base, { ...using(), insecureHTTPParser: true })).toBe(chunks.join(''));
  });
});

it('filters a response alike however it is cut', () => {
  const text =
    'HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1  200\nA : b\n c\nTransfer-Encoding: chunked\n\n2 \n\n\n\n0\nT: 1\n\n';
  const property = fc.property(fc.uniqueArray(fc.nat(text.length - 1)), (cuts) => {
    const filter = new ResponseFilter('lenient');
    const starts = [0, ...cuts.sort((a, b) => a - b)];
    const passed = starts.map((start, index) => filter.push(Buffer.from(text.slice(start, starts[index + 1]))));
    expect(passed.join('')).toBe('HTTP/1.1 200 \r\na: b c\r\ntransfer-encoding: chunked\r\n\r\n2\r\n\n\n\r\n0\r\n\r\n');
    expect(filter.isDone).toBe(true);
  });
  fc.assert(property, { seed: 1 });
});

it('skips 100 Continue in TLS through a tunnel', async () => {
  const { base } = await echoServer((_request, response) => void response.writeContinue(), { tls: server.pem });
  expect(await call(base, { tls: { ca }, proxy: (await proxyServer()).base })).toBe('a');
});

it('reads more than 16 KiB of headers', async () => {
  const { base } = await rawServer(OK.replace(TYPE, `${TYPE}Set-Cookie: a=${'b'.repeat(40_000)}\r\n`));
  expect(await call(base)).toBe('ok');
});

it("switches off a dispatcher's own timers, and gives it names in lower case", async () => {
  const given = [];
  const dispatcher = new Agent().compose((next) => (options, handler) => given.push(options) && next(options, handler));
  await call((await echoServer()).base, { dispatcher });
  expect(given).toMatchObject([{ headersTimeout: 0, bodyTimeout: 0, headers: { soapaction: '"echo"' } }]);
});

it('sends a User-Agent, which httpHeaders may replace or take away', async () => {
  const { wsdl, sent } = await echoServer();
  const echo = await getService(wsdl);
  await echo.echo('a');
  for (const value of ['Mine/1', undefined]) await echo.$with({ httpHeaders: { 'User-Agent': value } }).echo('a');
  expect(sent('user-agent')).toEqual(['Castile', 'Castile', 'Castile', 'Mine/1', undefined]);
});

describe('Content-Encoding', () => {
  const answering = (coding, body) =>
    echoServer((_request, response) => void response.setHeader('content-encoding', coding) ?? body);

  it.each([
    ['UTF-8', BODY],
    ['none', BODY],
    ['binary', BODY],
    ['identity, identity', BODY],
    ['UTF-8, GZIP', gzipSync(BODY)],
    [['gzip', 'utf-8'], gzipSync(BODY)],
    ['deflate, br', brotliCompressSync(deflateSync(BODY))],
    [['gzip', 'gzip'], gzipSync(gzipSync(BODY))],
    ['gzip, gzip', gzipSync(BODY)],
    ['gzip, deflate', gzipSync(BODY)],
    ['deflate', gzipSync(BODY)],
  ])('is read, whole and as a stream, where it is %j (%#)', async (coding, body) => {
    const { base } = await answering(coding, body);
    expect(await call(base)).toBe('ok');
    expect(await streamed(base)).toBe(BODY);
  });

  it('is reported where it names no coding', async () => {
    const drifts = [];
    await call((await answering('UTF-8', BODY)).base, { onDrift: (drift) => drifts.push(drift) });
    expect(drifts).toEqual([{ path: '', expected: 'the Content-Encoding gzip, deflate or br', actual: 'utf-8' }]);
  });

  it('may be missing from XML in gzip', async () => {
    expect(await call((await echoServer(() => gzipSync(BODY))).base)).toBe('ok');
  });

  it.each([
    ['compress', Buffer.from('1f9d903ce6c8a1', 'hex'), {}, '"compress"'],
    ['gzip,'.repeat(6), gzipSync(BODY), {}, 'at most 5 content codings'],
    ['gzip, gzip', gzipSync(gzipSync(reply('x'.repeat(5000)))), { limits: { maxMessageSize: 999 } }, 'maxMessageSize'],
  ])('is refused where it is %j', async (coding, body, options, message) => {
    expect((await failureOf(call((await answering(coding, body)).base, options))).message).toContain(message);
  });
});

describe('a connection that was dropped unnoticed', () => {
  const forgetful = () =>
    echoServer(({ socket }, response) => {
      if (socket.isUsed) return socket.resetAndDestroy() && response;
      socket.isUsed = true;
      return undefined;
    });

  it('costs no document', async () => {
    const { wsdl, requests } = await forgetful();
    for (let count = 0; count < 3; count++) await getService(wsdl);
    expect(requests.length).toBeGreaterThan(6);
  });

  it('is tried only once more', async () => {
    const { wsdl, requests } = await echoServer(({ socket }, response) => socket.resetAndDestroy() && response);
    expect((await failureOf(getService(wsdl))).code).toBe('CONNECTION_FAILED');
    expect(requests).toHaveLength(2);
  });
});

it('does not put a 403 down to missing credentials', async () => {
  const { wsdl } = await echoServer((_request, response) => response.writeHead(403).end('Blocked'));
  for (const options of [{}, { auth: { token: 't' } }]) {
    const error = await failureOf(getService(wsdl, options));
    expect(error).toMatchObject({ status: 403, body: 'Blocked', message: expect.stringContaining('firewall') });
    expect(error.message).not.toContain('credentials');
  }
});
