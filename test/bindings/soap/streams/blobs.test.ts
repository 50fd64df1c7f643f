import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { appendFileSync, existsSync, openAsBlob, readdirSync, readlinkSync } from 'node:fs';
import { request } from 'node:http';
import { fileURLToPath } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { getService, Holder } from 'castile';
import { requireBasicAuth, requireUsernameToken, usernameToken } from 'castile/security';
import { createHandler } from 'castile/server';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { Spool } from '../../../../src/transport/mime/spool.js';
import { writeFiles } from '../../../helpers/files.js';
import { HOSTS, listening, QUIET } from '../../../hosts/hosts.js';

const STORE = fileURLToPath(new URL('Store.ts', import.meta.url));
const BYTES = createHash('shake128', { outputLength: 1_500_001 }).update('seed').digest();
const digestOf = (bytes) => `${bytes.length} ${createHash('sha1').update(bytes).digest('hex')}`;
const digestOfBlob = async (blob) => digestOf(Buffer.from(await blob.arrayBuffer()));
const DIGEST = digestOf(BYTES);
const pathOf = writeFiles({ 'large.bin': BYTES, 'changing.bin': BYTES });
const large = () => openAsBlob(pathOf('large.bin'), { type: 'image/png' });

async function serving(options = {}, proxyOptions = {}) {
  const handler = await createHandler({ services: [STORE], logger: QUIET, ...options });
  const url = `${await listening(handler.node)}/Store`;
  return { url, store: await getService(`${url}?wsdl`, { mtom: true, ...proxyOptions }) };
}

describe.each(Object.entries(HOSTS).filter(([name]) => !name.includes('raw')))('a Blob on %s', (name, start) => {
  it('passes in both directions, although it is over maxAttachmentSize', async () => {
    const isLambda = name.startsWith('Lambda');
    const limits = isLambda ? {} : { maxAttachmentSize: 1000, maxMessageSize: 20_000 };
    const url = `${await start({ services: [STORE], limits })}/soap/Store`;
    const store = await getService(`${url}?wsdl`, { mtom: true, binary: 'blob', limits });
    expect(await store.put(await large())).toBe(DIGEST);
    const blob = await store.get();
    expect([blob instanceof Blob, blob.type, await digestOfBlob(blob)]).toEqual([true, 'image/png', DIGEST]);
  });
});

describe('a Blob', () => {
  let url;
  let store;
  beforeAll(async () => {
    ({ url, store } = await serving());
  });

  it.each([0, 1, 2, 3, 196_608, 196_609, BYTES.length])('of %d bytes passes as base64 and as MTOM', async (size) => {
    const expected = digestOf(BYTES.subarray(0, size));
    for (const mtom of [false, true]) {
      expect(await store.$with({ mtom }).put((await large()).slice(0, size))).toBe(expected);
      expect(digestOf(await store.$with({ mtom }).get())).toBe(expected);
      expect(await digestOfBlob(await store.$with({ mtom, binary: 'blob' }).get())).toBe(expected);
    }
  });

  it('passes over JSON-RPC and through a LocalProxy', async () => {
    const json = await getService(url, 'binding.jsonrpc', { binary: 'blob' });
    const local = await getService(STORE, { binary: 'blob', mtom: true });
    for (const proxy of [json, local]) {
      expect(await proxy.put(await large())).toBe(DIGEST);
      expect(await digestOfBlob(await proxy.get())).toBe(DIGEST);
    }
  });

  it('may be a row', async () => {
    await store.put(await large());
    for (const mtom of [false, true])
      expect((await store.$with({ mtom }).pages(2)).map(digestOf)).toEqual([DIGEST, DIGEST]);
  });

  it.each([
    [false, 1000, 300],
    [true, BYTES.length, 2],
  ])('is what $stream gives, with mtom: %s', async (mtom, size, count) => {
    await store.put(BYTES.subarray(0, size));
    const reading = store.$with({ mtom, binary: 'blob', limits: { maxMessageSize: 100_000 } });
    const digests = [];
    for await (const page of reading.$stream('pages', 'pagesReturn', count)) digests.push(await digestOfBlob(page));
    expect(digests).toEqual(Array(count).fill(digestOf(BYTES.subarray(0, size))));
  });

  it('is what a class gets where it says so, and everywhere with the option', async () => {
    const attachments = [{ bytes: await large() }];
    const all = await serving({ binary: 'blob' });
    const { length } = BYTES;
    for (const mtom of [false, true]) {
      const kinds = (proxy) => proxy.$with({ attachments, mtom }).kinds(BYTES, BYTES.subarray(0, 3));
      expect(await kinds(store)).toBe(`Blob ${length},bytes 3,bytes ${length}`);
      expect(await kinds(all.store)).toBe(`Blob ${length},Blob 3,Blob ${length}`);
    }
  });

  it('has a Content-Length, and is read again for a retry and a redirect', async () => {
    const handler = await createHandler({ services: [STORE] });
    const seen = [];
    const origin = await listening(async (incoming, outgoing) => {
      if (seen.length === 2) return handler.node(incoming, outgoing);
      seen.push(Number(incoming.headers['content-length']) - Buffer.concat(await incoming.toArray()).length);
      outgoing.writeHead(seen.length === 1 ? 503 : 307, { location: '/Store' }).end();
    });
    const retry = { retries: 1, delay: 1, when: () => true };
    expect(await store.$with({ location: `${origin}/Old`, retry }).put(await large())).toBe(DIGEST);
    expect(seen).toEqual([0, 0]);
  });

  it('fails the call where its file has changed', async () => {
    const blob = await openAsBlob(pathOf('changing.bin'));
    appendFileSync(pathOf('changing.bin'), 'x');
    await expect(store.put(blob)).rejects.toThrow('a Blob could not be read');
  });

  it('works as any other once it has arrived', async () => {
    await store.put(await large());
    const blob = await store.$with({ binary: 'blob' }).get();
    expect(await digestOfBlob(blob.slice(10, -10).slice(-5))).toBe(digestOf(BYTES.subarray(-15, -10)));
    expect([blob.slice(5, 2).size, blob.slice(0, 1e9).size]).toEqual([0, BYTES.length]);
    expect(await digestOfBlob(new Response(blob))).toBe(DIGEST);
    if (process.platform === 'linux') expect(await digestOfBlob(new File([blob], 'copy'))).toBe(DIGEST);
    expect(await store.put(blob)).toBe(DIGEST);
  });

  it('is bounded by maxStreamSize on either side', async () => {
    const limits = { maxStreamSize: 1_200_000 };
    const strict = await serving({ limits });
    for (const compressRequests of [false, true])
      await expect(strict.store.$with({ compressRequests }).put(await large())).rejects.toThrow('maxStreamSize');
    await store.put(await large());
    const responseAttachments = new Holder([]);
    const call = store.$with({ limits, binary: 'blob', responseAttachments }).get();
    await expect(call).rejects.toMatchObject({ limit: 'maxStreamSize' });
  });
});

describe.runIf(existsSync('/proc/self/fd'))('a temporary file', () => {
  setFlagsFromString('--expose-gc');
  const collectGarbage = runInNewContext('gc');
  const openFiles = () =>
    readdirSync('/proc/self/fd')
      .filter((descriptor) => existsSync(`/proc/self/fd/${descriptor}`))
      .map((descriptor) => readlinkSync(`/proc/self/fd/${descriptor}`))
      .filter((path) => /castile-[\da-f-]{36}/.test(path));
  const newFiles = (before) => openFiles().filter((path) => !before.includes(path));
  const soon = (check) => vi.waitFor(check, { timeout: 10_000, interval: 10 });
  const HEADERS = { 'content-type': 'multipart/related; type="text/xml"; boundary=b' };
  const start = (body) =>
    Buffer.concat([
      Buffer.from(
        `--b\r\n\r\n<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>${body}</s:Body></s:Envelope>\r\n--b\r\n\r\n`,
      ),
      BYTES,
    ]);

  it('has no name, lasts while a slice of its Blob does, and no longer', async () => {
    const { store } = await serving({}, { binary: 'blob' });
    const before = openFiles();
    await store.put(await large());
    const held = { slice: await store.get().then((blob) => blob.slice(1, 9)) };
    expect(newFiles(before)).toEqual([expect.stringMatching(/\(deleted\)$/), expect.stringMatching(/\(deleted\)$/)]);
    await store.forget();
    const expectOpen = (count) =>
      soon(() => {
        collectGarbage();
        expect(newFiles(before)).toHaveLength(count);
      });
    await expectOpen(1);
    expect(await digestOfBlob(held.slice)).toBe(digestOf(BYTES.subarray(1, 9)));
    held.slice = undefined;
    await expectOpen(0);
  });

  it('does not pile up while the heap is quiet, nor outlast a lull', async () => {
    const before = openFiles();
    const fill = async () => {
      const spool = new Spool();
      await spool.append(BYTES.subarray(0, 1));
      await spool.finish();
      return spool.blob(0, 1, '');
    };
    const kept = await fill();
    for (let count = 0; count < 200; count++) await fill();
    await soon(() => expect(newFiles(before).length).toBeLessThan(70));
    vi.useFakeTimers({ toFake: ['setTimeout'] });
    await fill();
    await new Promise(setImmediate);
    vi.runOnlyPendingTimers().useRealTimers();
    await soon(() => expect(newFiles(before)).toHaveLength(1));
    expect(await digestOfBlob(kept)).toBe(digestOf(BYTES.subarray(0, 1)));
  });

  it('is closed at once for a request that is cut or refused, and neither is an incident', async () => {
    const logger = { ...QUIET, error: vi.fn() };
    const { url } = await serving({ logger });
    const before = openFiles();
    for (const isCut of [true, false]) {
      const sending = request(url, { method: 'POST', headers: HEADERS }).on('error', () => {});
      sending.write(start('<unknown/>'));
      await soon(() => expect(newFiles(before)).toHaveLength(1));
      if (isCut) sending.destroy();
      else expect((await once(sending.end('\r\n--b--'), 'response'))[0].resume().statusCode).toBe(500);
      await soon(() => expect(newFiles(before)).toEqual([]));
    }
    expect(logger.error).not.toHaveBeenCalled();
  });

  it('is closed at once for a reply that is cut, which is an error', async () => {
    const before = openFiles();
    const location = await listening(async (_incoming, outgoing) => {
      outgoing.writeHead(200, HEADERS).write(start('<getResponse xmlns="urn:store"/>'));
      await soon(() => expect(newFiles(before)).toHaveLength(1));
      outgoing.destroy();
    });
    const { store } = await serving({}, { binary: 'blob', location });
    await expect(store.get()).rejects.toMatchObject({ name: 'TransportError' });
    await soon(() => expect(newFiles(before)).toEqual([]));
  });

  it('is closed by a stop, which a stalled caller does not hold up', async () => {
    const handler = await createHandler({ services: [STORE] });
    const before = openFiles();
    const sending = request(`${await listening(handler.node)}/Store`, { method: 'POST', headers: HEADERS });
    sending.on('error', () => {}).write(start('<unknown/>'));
    await soon(() => expect(newFiles(before)).toHaveLength(1));
    await handler.close();
    await soon(() => expect(newFiles(before)).toEqual([]));
    sending.destroy();
  }, 20_000);

  it.each([
    [requireBasicAuth, (password) => ({ auth: { username: 'ada', password } })],
    [requireUsernameToken, (password) => ({ security: [usernameToken({ username: 'ada', password })] })],
  ])('is not made for a caller with a wrong password (case %#)', async (requirement, login) => {
    const security = [requirement({ users: { ada: 'secret' } })];
    const { store } = await serving({ security }, { limits: { maxAttachmentSize: 1 } });
    const append = vi.spyOn(Spool.prototype, 'append');
    await expect(store.$with(login('wrong')).put(await large())).rejects.toThrow(/401|authenticated/);
    expect(append).not.toHaveBeenCalled();
    expect(await store.$with(login('secret')).put(await large())).toBe(DIGEST);
    expect(append).toHaveBeenCalled();
    append.mockRestore();
  });
});
