import { getService, SoapHeader } from 'castile';
import { describe, expect, it } from 'vitest';
import { envelope, failureOf, find, findAll } from '../../../helpers/soap.js';
import { ALL, bytes, include, split, WSDL } from './mime.js';

const DATA = bytes(ALL);
const archive = await getService(WSDL);

/** The request that a call makes. Its reply is a fault, whatever the operation. */
async function sent(options, operation, ...args) {
  let request;
  const record = (given) => {
    request = given;
    const body = envelope('<s:Fault><faultcode>s:Server</faultcode><faultstring>seen</faultstring></s:Fault>');
    return { status: 500, headers: {}, body };
  };
  const error = await failureOf(archive.$with({ ...options, interceptors: [record] })[operation](...args));
  if (!request) throw error;
  return { ...split(request.headers['content-type'], request.body), headers: request.headers };
}
const optimized = (value, options = {}) => sent({ mtom: true, ...options }, 'echo', value);
const includedIn = ({ xml, at }, name) => findAll(xml, name).map((node) => at(find(node, 'Include').attributes.href));

describe('MTOM', () => {
  it.each([
    ['data', { data: DATA }],
    ['data', { data: btoa(ALL) }],
    ['data', { data: Buffer.from(`..${ALL}..`, 'latin1').subarray(2, -2) }],
    ['typed', { typed: DATA }],
    ['anything', { anything: DATA }],
    ['page', { page: [DATA] }],
    ['cell', { row: { cell: DATA } }],
    ['cell', { row: { cell: btoa(ALL) } }],
    ['stamp', { stamp: DATA }],
  ])('puts %s into a part (%#)', async (name, value) => {
    const message = await optimized(value);
    expect(message.parts).toMatchObject([{ content: ALL, type: 'application/octet-stream' }]);
    expect(includedIn(message, name)).toEqual(message.parts);
    expect(find(message.xml, 'Include').namespace).toBe('http://www.w3.org/2004/08/xop/include');
  });

  it('puts a header into a part', async () => {
    const message = await optimized({}, { headers: { seal: new SoapHeader(DATA, { mustUnderstand: true }) } });
    expect(includedIn(message, 'Header')).toMatchObject([{ content: ALL }]);
  });

  it.each([
    ['1.1', '"text/xml"', ''],
    ['1.2', '"application/soap+xml; action=\\"urn:echo\\""', '; action="urn:echo"'],
  ])('states the types of SOAP %s', async (soapVersion, inner, action) => {
    const { contentType, root, headers } = await optimized({}, { soapVersion });
    expect(contentType).toContain(
      `multipart/related; type="application/xop+xml"; start-info=${inner}${action}; start="<${root.id}>"`,
    );
    expect(root.type).toBe(`application/xop+xml; charset=utf-8; type=${inner}`);
    expect(headers.accept).toContain('application/xop+xml');
  });

  it.each([
    ['image/png', 'image/png'],
    ['text/plain; charset="utf-8"', 'text/plain; charset="utf-8"'],
    ['image/png\r\nX-More: 1', 'application/octet-stream'],
    ['picture', 'application/octet-stream'],
  ])('sends the xmime:contentType %j as %s', async (contentType, type) => {
    const { xml, parts } = await optimized({ typed: { contentType, value: DATA } });
    expect(parts).toMatchObject([{ type, content: ALL }]);
    expect(Object.values(find(xml, 'typed').attributes)).toEqual([contentType]);
  });

  it('leaves hexBinary and empty values in the envelope', async () => {
    const { xml, parts } = await optimized({ data: bytes(''), hex: bytes('a') });
    expect(parts).toEqual([]);
    expect(find(xml, 'folder').children.map(({ text }) => text)).toEqual(['', '61']);
  });

  it('checks facets', async () => {
    const { parts } = await optimized({ short: bytes('abc'), coded: bytes('ab') });
    expect(parts.map(({ content }) => content)).toEqual(['abc', 'ab']);
    await expect(optimized({ short: bytes('abcd') })).rejects.toMatchObject({
      path: 'folder/short',
      actual: '4 bytes',
    });
    await expect(optimized({ coded: bytes('zz') })).rejects.toMatchObject({ path: 'folder/coded' });
    await expect(optimized({ data: 7 })).rejects.toMatchObject({ path: 'folder/data' });
  });

  it('gives way to base64 where the content has an xop:Include of its own', async () => {
    const { contentType, xml } = await optimized({ data: DATA, $any: [`<o xmlns="urn:o">${include('mine')}</o>`] });
    expect(contentType).toBe('text/xml; charset=utf-8');
    expect(find(xml, 'data').text).toBe(btoa(ALL));
    expect(findAll(xml, 'Include')).toMatchObject([{ attributes: { href: 'cid:mine' } }]);
  });

  it("follows an operation's policy, unless the option says otherwise", async () => {
    expect((await sent({}, 'optimized', DATA)).parts).toMatchObject([{ content: ALL }]);
    expect(find((await sent({ mtom: false }, 'optimized', DATA)).xml, 'seal').text).toBe(btoa(ALL));
    expect(find((await sent({}, 'echo', { data: DATA })).xml, 'data').text).toBe(btoa(ALL));
  });

  it('keeps its boundary under a content type in httpHeaders', async () => {
    const { parts, headers } = await optimized(
      { data: DATA },
      { httpHeaders: { 'Content-Type': 'text/xml', 'x-a': '1' } },
    );
    expect([parts[0].content, headers['x-a']]).toEqual([ALL, '1']);
  });
});

describe('SOAP with Attachments', () => {
  it("sends mime:content parts under WS-I's ids, and not in the Body", async () => {
    const { contentType, xml, parts } = await sent({}, 'join', DATA, 'a', bytes(''));
    expect(contentType).toMatch(/^multipart\/related; type="text\/xml"; start=/);
    expect(find(xml, 'join').children).toMatchObject([{ name: 'title', text: 'a' }]);
    expect(parts).toEqual([
      { id: expect.stringMatching(/^front=[\w-]+@\w+$/), type: 'image/png', content: ALL },
      { id: expect.stringMatching(/^r%C3%BCckseite=/), type: 'text/plain', content: '' },
    ]);
  });

  it('takes the content type of a field from the attachment with its bytes', async () => {
    const attachments = [{ bytes: bytes('more') }, { bytes: DATA, contentType: 'image/gif' }];
    const { xml, parts } = await sent({ attachments }, 'file', DATA, 'a');
    expect(find(xml, 'Body').children).toMatchObject([{ name: 'label', text: 'a' }]);
    expect(parts).toMatchObject([{ id: expect.stringMatching(/^scan=/), type: 'image/gif' }, { content: 'more' }]);
  });

  it('links an encoded accessor to its part', async () => {
    const { xml, at, parts } = await sent({}, 'old', DATA);
    expect(Object.keys(find(xml, 'source').attributes)).toEqual(['href']);
    expect([at(find(xml, 'source').attributes.href)]).toEqual(parts);
  });

  it.each([false, true])('sends a swaRef as a URL and a part, with mtom: %s', async (mtom) => {
    const cover = bytes('cover');
    const attachments = [{ id: 'a b%@x', contentType: 'image/png', bytes: cover }];
    const { xml, at, parts } = await sent({ mtom, attachments }, 'echo', { ref: DATA, cover });
    expect(at(find(xml, 'ref').text).content).toBe(ALL);
    expect(find(xml, 'folder').attributes.cover).toBe('cid:a%20b%25@x');
    expect(parts).toHaveLength(2);
  });

  it('sends any other URI in a swaRef as it is', async () => {
    const { xml, parts } = await sent({}, 'echo', { ref: 'urn:a' });
    expect([find(xml, 'ref').text, parts]).toEqual(['urn:a', []]);
  });

  it.each([
    [{}, ['echo', { ref: 'cid:none' }], 'the URL of one of the attachments'],
    [{}, ['join', undefined, 'a', DATA], 'join/front: expected a Uint8Array'],
    [{ attachments: [{ bytes: 'a' }] }, ['echo', {}], 'attachments[0] must be'],
    [{ attachments: [{ bytes: DATA, type: 'a/b' }] }, ['echo', {}], 'has "type"'],
    [{ attachments: [{ bytes: DATA, id: 'a\r\nb' }] }, ['echo', {}], 'attachments[0].id'],
    [{ attachments: [{ bytes: DATA, contentType: 'a/b\r\nc: d' }] }, ['echo', {}], 'attachments[0].contentType'],
    [{ attachments: Array(2).fill({ bytes: DATA, id: 'a' }) }, ['echo', {}], 'the id "a" twice'],
  ])('refuses what cannot be sent (%#)', async (options, call, message) => {
    await expect(sent(options, ...call)).rejects.toThrow(message);
  });
});
