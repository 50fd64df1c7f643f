import { gzipSync } from 'node:zlib';
import { getService, Holder } from 'castile';
import { describe, expect, it } from 'vitest';
import { serve } from '../../../helpers/servers.js';
import { envelope, failureOf, find, SOAP12 } from '../../../helpers/soap.js';
import { ALL, bytes, folder, include, MTOM, mime, part, SERVICE, SWA, split, WSDL } from './mime.js';

const DATA = bytes(ALL);
const { base } = await serve(SERVICE, { limits: { maxMessageSize: 5000, maxAttachmentSize: 20_000 } });
const location = `${base}/Archive`;
const remote = await getService(WSDL, { location });
const local = await getService(SERVICE);

async function send(type, body, headers = {}) {
  const response = await fetch(location, { method: 'POST', body, headers: { 'content-type': type, ...headers } });
  const reply = split(response.headers.get('content-type'), new Uint8Array(await response.arrayBuffer()));
  return {
    ...reply,
    status: response.status,
    reason: (find(reply.xml, 'faultstring') ?? find(reply.xml, 'Text'))?.text,
  };
}
const root = (body, options?) => part('root', envelope(body, options), 'text/xml');
const INCLUDING = folder(`<data>${include('a')}</data>`);
const JOIN = root('<a:join xmlns:a="urn:archive"><title>-</title></a:join>');

describe('a service', () => {
  it.each([
    MTOM,
    'Multipart/Related;boundary="b";type="application/xop+xml";start="<root>";start-info="text/xml"',
    'multipart/related; boundary=b; type=application/xop+xml; start=<root>; start-info=text/xml;',
  ])('answers %s with MTOM', async (type) => {
    const { xml, at, contentType } = await send(type, mime(root(INCLUDING), part('a', ALL)));
    expect(contentType).toContain('type="application/xop+xml"; start-info="text/xml"');
    expect(at(find(xml, 'Include').attributes.href).content).toBe(ALL);
  });

  it("knows SOAP 1.2 by the package's type, even where the package is broken", async () => {
    const type = MTOM.replace('text/xml', 'application/soap+xml; action=\\"urn:echo\\"');
    const good = await send(type, mime(root(INCLUDING, { namespace: SOAP12 }), part('a', ALL)));
    expect([good.xml.namespace, good.parts[0].content]).toEqual([SOAP12, ALL]);
    const broken = await send(type, bytes('--b\r\n\r\ncut'));
    expect([broken.status, broken.xml.namespace]).toEqual([400, SOAP12]);
  });

  it('answers a plain request plainly, unless the policy asks for MTOM', async () => {
    expect(find((await send('text/xml', envelope(folder('<data>YQ==</data>')))).xml, 'data').text).toBe('YQ==');
    expect((await send('text/xml', envelope('<seal xmlns="urn:archive">YQ==</seal>'))).parts).toMatchObject([
      { content: 'a' },
    ]);
  });

  it("puts a fault's detail into a part", async () => {
    const { xml, at, status } = await send(MTOM, mime(root(folder(`<seal>${include('a')}</seal>`)), part('a', ALL)));
    expect([status, at(find(find(xml, 'detail'), 'Include').attributes.href).content]).toEqual([500, ALL]);
  });

  it.each([
    ["WS-I's ids", [part('r%C3%BCckseite=1@x', 'B'), part('extra', '?'), part('front=2@x', ALL)]],
    ['bare names', [part('r%C3%BCckseite', 'B'), part('front@x', ALL)]],
    ['other ids', [part('1', ALL), part('2', 'B')]],
    ['no ids', [part('', ALL), part('', 'B')]],
    ['a mixture', [part('1', 'B'), part('front=1@x', ALL)]],
  ])('finds mime:content parts with %s', async (_name, parts) => {
    const reply = await send(SWA, mime(JOIN, ...parts));
    expect(find(reply.xml, 'joinResponse').children).toEqual([]);
    expect(reply.parts).toEqual([
      { id: expect.stringMatching(/^joined=/), type: 'application/pdf', content: `${ALL}-B` },
    ]);
  });

  it("tells a document's method the content type of its part", async () => {
    const { xml } = await send(
      SWA,
      mime(root('<label xmlns="urn:archive">a</label>'), part('scan=1@x', '\xff', 'image/gif')),
    );
    expect(find(xml, 'label').text).toBe('a image/gif ff');
  });

  it("reads and writes Axis's links", async () => {
    const request = root('<a:old xmlns:a="urn:archive"><source href="cid:2"/></a:old>');
    const { xml, at } = await send(SWA, mime(request, part('1', '?'), part('2', 'abc')));
    expect(at(find(xml, 'copy').attributes.href).content).toBe('cba');
  });

  it('passes on a swaRef, and attachments that nothing names', async () => {
    const request = root(folder('<ref>cid:a%40x</ref>', ' cover="cid:c"'));
    const { xml, parts } = await send(SWA, mime(request, part('a@x', ALL, 'image/png'), part('c', 'C'), part('', 'D')));
    expect([find(xml, 'ref').text, find(xml, 'folder').attributes.cover]).toEqual(['cid:a@x', 'cid:c']);
    expect(parts).toMatchObject([
      { id: 'a@x', type: 'image/png', content: ALL },
      { id: 'c', content: 'C' },
      { content: 'D' },
    ]);
  });

  it.each([
    [mime(JOIN, part('front=1@x', 'A')), 'starts with "rückseite="'],
    [mime(root(folder('<ref>cid:gone</ref>'))), 'the MIME part "cid:gone"'],
    [mime(root(INCLUDING)), 'the MIME part "cid:a"'],
    [mime(root(folder(`<short>${include('a')}</short>`)), part('a', 'abcd')), '4 bytes'],
    [mime(root(folder(`<page>${include('a')}</page>`.repeat(9))), part('a', 'x'.repeat(1000))), 'repeated'],
  ])('refuses a request with a Client fault (%#)', async (body, reason) => {
    const reply = await send(SWA, body);
    expect(reply.reason).toContain(reason);
    expect(find(reply.xml, 'faultcode').text).toMatch(/Client$/);
  });
});

describe.each([
  ['as it is', (body) => [body]],
  ['in gzip', (body) => [gzipSync(body), { 'content-encoding': 'gzip' }]],
])('the size of a request %s', (_name, encode) => {
  const sized = (...sizes) => mime(root(INCLUDING), ...sizes.map((size, index) => part('ab'[index], 'x'.repeat(size))));

  it('may reach the limit for attachments', async () => {
    expect((await send(MTOM, ...encode(sized(20_000)))).parts[0].content).toHaveLength(20_000);
  });

  it.each([
    [MTOM, sized(10_000, 10_001), 'maxAttachmentSize'],
    [MTOM, sized(30_000), 'maxAttachmentSize'],
    [MTOM, mime(root(folder(' '.repeat(5000)))), 'maxMessageSize'],
    ['text/xml', envelope(folder(' '.repeat(5000))), 'maxMessageSize'],
  ])('is refused beyond a limit (%#)', async (type, body, option) => {
    const { status, reason } = await send(type, ...encode(body));
    expect([status, reason]).toEqual([413, expect.stringContaining(`the option limits.${option}`)]);
  });
});

describe.each([
  ['a SoapProxy', remote],
  ['a LocalProxy', local],
])('%s', (_name, archive) => {
  it.each([false, true])('gets back all that it sends, with mtom: %s', async (mtom) => {
    const value = { data: DATA, typed: { contentType: 'a/b', value: DATA }, page: [bytes(''), DATA], ref: bytes('r') };
    const attachments = [{ id: 'note', contentType: 'text/plain', bytes: bytes('n') }];
    const responseAttachments = new Holder([]);
    const echoed = await archive.$with({ mtom, attachments, responseAttachments, compressRequests: true }).echo(value);
    expect({ ...echoed, typed: { ...echoed.typed } }).toStrictEqual(value);
    expect(responseAttachments.value).toHaveLength(2);
    expect(responseAttachments.value).toContainEqual(attachments[0]);
    expect(responseAttachments.value.some((item) => item.bytes === echoed.ref)).toBe(true);
  });

  it('has mime:content parts as parameters and results', async () => {
    expect(await archive.join(DATA, '-', bytes('B'))).toStrictEqual(bytes(`${ALL}-B`));
    expect(await archive.old(bytes('abc'))).toStrictEqual(bytes('cba'));
    expect(await archive.$with({ parameterStyle: 'bare' }).file({ scan: bytes('a'), label: 'x' })).toBe(
      'x application/octet-stream 61',
    );
  });

  it("gets a fault's attachments", async () => {
    const responseAttachments = new Holder([]);
    const proxy = archive.$with({ mtom: true, attachments: [{ bytes: bytes('n') }], responseAttachments });
    expect((await failureOf(proxy.echo({ seal: DATA }))).detail).toStrictEqual(DATA);
    expect(responseAttachments.value).toMatchObject([{ bytes: bytes('n') }]);
  });

  it('holds a reply to its limits', async () => {
    const echo = (limits) => archive.$with({ mtom: true, limits }).echo({ data: new Uint8Array(9000) });
    expect((await echo({ maxMessageSize: 2000 })).data).toHaveLength(9000);
    for (const limits of [{ maxAttachmentSize: 8999 }, { maxAttachmentSize: 10, maxMessageSize: 2000 }])
      await expect(echo(limits)).rejects.toThrow('the option limits.maxAttachmentSize');
  });
});

it('debug shows the envelope, and only the size of each part', async () => {
  const lines = [];
  await remote.$with({ mtom: true, debug: (text) => lines.push(text) }).echo({ data: bytes('private') });
  expect(lines).toEqual(
    Array(2).fill(expect.stringMatching(/xop:Include.*\n\(<.*>: application\/octet-stream, 7 bytes\)$/)),
  );
});
