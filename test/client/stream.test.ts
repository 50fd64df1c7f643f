import { gzipSync } from 'node:zlib';
import { getService, Holder } from 'castile';
import { mockService } from 'castile/testing';
import { describe, expect, it, vi } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { stubServer } from '../helpers/servers.js';
import { envelope } from '../helpers/soap.js';
import { response, vendorWsdl } from './vendor.js';

const MANY = 'minOccurs="0" maxOccurs="unbounded"';
const WSDL = vendorWsdl(
  `<element name="title" type="string" minOccurs="0"/><element name="rows" type="t:Rows" ${MANY}/>
   <element name="set" minOccurs="0"><complexType><sequence><any processContents="lax" ${MANY}/></sequence></complexType></element>
   <element name="total" type="int" minOccurs="0"/>`,
  `<complexType name="Rows"><sequence><element name="row" type="t:Row" nillable="true" ${MANY}/></sequence></complexType>
   <complexType name="Row"><sequence><element name="id" type="int"/><element name="text" type="string" minOccurs="0"/></sequence></complexType>
   <complexType name="More"><complexContent><extension base="t:Rows"><sequence><element name="n" type="long" ${MANY}/></sequence></extension></complexContent></complexType>`,
);
const wsdl = writeFiles({ 'v.wsdl': WSDL })('v.wsdl');

let answer: (reply) => unknown;
let requests = 0;
const { base } = await stubServer((_request, reply) => {
  requests++;
  reply.setHeader('content-type', 'text/xml');
  answer(reply);
  return new Promise(() => {});
});
const proxy = await getService(wsdl, { location: base });

const row = (id: number | string) => `<row><id>${id}</id></row>`;
const [HEAD, TAIL] = response('<rows>|</rows>').split('|');
const FAULT = '<s:Fault xmlns=""><faultcode>s:Server</faultcode><faultstring>disk full</faultstring></s:Fault>';
/** More than is kept for a second reading. */
const LONG = `<row><id>0</id><text>${'x'.repeat(100_000)}</text></row>`.repeat(45);

async function drain(rows: AsyncIterable<unknown>) {
  const got = [];
  try {
    for await (const each of rows) got.push(each);
    return { rows: got };
  } catch (error) {
    return { rows: got, error };
  }
}

function stream(body: string | Uint8Array, { path = 'rows/row', http = {}, status = 200, ...options } = {}) {
  answer = (reply) => reply.writeHead(status, http).end(body);
  return drain(proxy.$with(options).$stream('get', path));
}

describe('$stream', () => {
  it('gives what the whole read gives, through repeated parents, subtypes and nil', async () => {
    const body = response(
      `<title>t</title><rows>${row(1)}<row xsi:nil="true"/></rows><rows/>
       <rows xsi:type="More">${row(2)}<n>9007199254740993</n><n>2</n></rows><total>3</total>`,
    );
    expect(await stream(body, { strict: true })).toEqual({ rows: [{ id: 1 }, null, { id: 2 }] });
    expect(await stream(body, { path: 'rows/n' })).toEqual({ rows: [9007199254740993n, 2n] });
    expect(await stream(body, { path: 'total' })).toEqual({ rows: [3] });
    expect(await stream(body, { path: 'rows' })).toEqual({
      rows: (await proxy.$with({ parameterStyle: 'bare' }).get()).rows,
    });
    expect(await stream(response(''))).toEqual({ rows: [] });
    expect(await stream(envelope('<getResponse xmlns="urn:v"/>'))).toEqual({ rows: [] });
  });

  it('names a wrong path before anything is sent', async () => {
    const before = requests;
    expect((await stream('', { path: 'rows/rwo' })).error.message).toMatch(/getResponse\/rows has no element "rwo"/);
    expect((await stream('', { path: '/rows' })).error.message).toMatch(/must be names/);
    expect(requests).toBe(before);
  });

  it('gives a row and the headers before the reply ends, and closes the connection when the loop is left', async () => {
    const closed = vi.fn();
    const [head] = response('<rows>|', { header: '<Quota xmlns="urn:v"><open>1</open></Quota>' }).split('|');
    answer = (reply) => reply.on('close', closed).write(head + row(1));
    const responseHeaders = new Holder();
    for await (const first of proxy.$with({ responseHeaders }).$stream('get', 'rows/row')) {
      expect(first).toEqual({ id: 1 });
      expect(JSON.stringify(responseHeaders.value)).toContain('open');
      break;
    }
    await vi.waitFor(() => expect(closed).toHaveBeenCalled());
  });

  it.each([
    ['short', ''],
    ['long', LONG],
  ])('never ends a broken %s reply quietly', async (_name, before) => {
    const start = HEAD + before + row(1);
    for (const body of [start, `${start}<row><id>2</di></row>${TAIL}`, `${start}</rows></getResponse></s:Body>`]) {
      const { rows, error } = await stream(body);
      expect([rows.at(-1), error?.code]).toEqual([{ id: 1 }, 'BAD_RESPONSE']);
    }
    for (const body of [start + FAULT, `${start}</rows></getResponse>${FAULT}</s:Body></s:Envelope>`])
      expect((await stream(body)).error).toMatchObject({ name: 'SoapFault', reason: 'disk full' });
    answer = (reply) => reply.write(start, () => reply.destroy());
    expect((await drain(proxy.$stream('get', 'rows/row'))).error.code).toBe('CONNECTION_FAILED');
  });

  it.each([200, 500])('throws a fault that comes with HTTP %i', async (status) => {
    expect((await stream(envelope(FAULT), { status })).error).toMatchObject({
      name: 'SoapFault',
      reason: 'disk full',
    });
  });

  it('has the paths and lines of the whole read in errors and drifts', async () => {
    const body = response(`<rows/>\n<rows>${row(1)}\n${row(2)}\n${row('3.0')}<odd/></rows>`);
    const { rows, error } = await stream(body, { strict: true });
    expect(rows).toHaveLength(2);
    expect(error.message).toBe(
      await proxy
        .$with({ strict: true })
        .get()
        .catch(({ message }) => message),
    );
    const [streamed, whole] = [[], []];
    await stream(body, { onDrift: (drift) => streamed.push(drift) });
    await proxy.$with({ onDrift: (drift) => whole.push(drift) }).get();
    expect(streamed).toEqual(whole);
    expect(whole[0].path).toBe('getResponse/rows[2]/row[3]/id');
  });

  it('counts one row against the limits, and the whole against maxStreamSize', async () => {
    const body = HEAD + row(1).repeat(500) + TAIL;
    expect((await stream(body, { limits: { maxMessageSize: 500, maxElements: 5, maxDepth: 6 } })).rows).toHaveLength(
      500,
    );
    for (const [limit, value] of Object.entries({ maxStreamSize: 5000, maxDepth: 5 }))
      expect((await stream(body, { limits: { [limit]: value } })).error.limit).toBe(limit);
    expect((await stream(HEAD + LONG + TAIL, { limits: { maxMessageSize: 90_000 } })).error.limit).toBe(
      'maxMessageSize',
    );
  });

  it('times out on silence, but not on a slow loop, and stops at an abort', async () => {
    let open: { write(text: string): void };
    answer = (reply) => {
      open = reply;
      reply.write(HEAD + row(1));
    };
    const controller = new AbortController();
    const aborted = proxy.$with({ signal: controller.signal }).$stream('get', 'rows/row');
    await aborted.next();
    const waiting = aborted.next();
    controller.abort();
    await expect(waiting).rejects.toMatchObject({ code: 'ABORTED' });

    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    try {
      const rows = proxy.$with({ timeout: 1000 }).$stream('get', 'rows/row');
      await rows.next();
      vi.advanceTimersByTime(1500);
      open.write(row(2));
      expect((await rows.next()).value).toEqual({ id: 2 });
      const silent = rows.next().catch((error) => error);
      await vi.advanceTimersByTimeAsync(1500);
      expect((await silent).code).toBe('TIMEOUT');
    } finally {
      vi.useRealTimers();
    }
  });

  it('reads gzip, stray text and a large MIME root', async () => {
    const body = HEAD + LONG + row(1) + TAIL;
    const responseAttachments = new Holder();
    const mime = `--b\r\nContent-Type: application/xop+xml; type="text/xml"\r\n\r\n${body}\r\n--b\r\nContent-ID: <a>\r\n\r\nhi\r\n--b--`;
    const http = { 'content-type': 'multipart/related; boundary=b; type="application/xop+xml"' };
    const limits = { maxMessageSize: 200_000 };
    for (const { rows, error } of [
      await stream(gzipSync(body), { http: { 'content-encoding': 'gzip' }, limits }),
      await stream(`Notice: x\n${body}done`, { limits }),
      await stream(mime, { http, limits, responseAttachments }),
    ])
      expect([error, rows.length]).toEqual([undefined, 46]);
    expect(responseAttachments.value.map(({ id }) => id)).toEqual(['a']);
    expect((await stream(mime.slice(0, -5), { http })).error.code).toBe('BAD_RESPONSE');
  });

  it('reads a short reply whole for a repair or a reference, and gives no row twice', async () => {
    const linked = `<row id="r"><id>1</id></row><row href="#r"/>${TAIL}`;
    expect((await stream(HEAD + linked)).rows.map(({ id }) => id)).toEqual([1, 1]);
    expect((await stream(HEAD + LONG + linked)).error.message).toMatch(/reference to a value outside its row/);
    expect(await stream(`${HEAD}${row(1)}<row><id>2</id><text>a & b</text></row>${TAIL}`)).toEqual({
      rows: [{ id: 1 }, { id: 2, text: 'a & b' }],
    });
  });

  it("streams a DataSet's rows, typed by its inline schema", async () => {
    const body = response(`<set><xsd:schema xmlns="" xmlns:m="urn:schemas-microsoft-com:xml-msdata">
      <xsd:element name="DS" m:IsDataSet="true"><xsd:complexType><xsd:choice maxOccurs="unbounded"><xsd:element name="T"><xsd:complexType><xsd:sequence>
      <xsd:element name="a" type="xsd:int"/><xsd:element name="b" type="xsd:string" minOccurs="0"/>
      </xsd:sequence></xsd:complexType></xsd:element></xsd:choice></xsd:complexType></xsd:element></xsd:schema>
      <d:diffgram xmlns:d="urn:schemas-microsoft-com:xml-diffgram-v1"><DS xmlns=""><T d:id="T1"><a>1</a></T><T><a>2</a><b>x</b></T></DS></d:diffgram></set>`);
    const path = 'set/diffgram/DS/T';
    expect(await stream(body, { path, openContent: 'objects' })).toEqual({
      rows: [
        { '@id': 'T1', a: 1, b: null },
        { a: 2, b: 'x' },
      ],
    });
    expect((await stream(body, { path })).error.message).toMatch(/openContent/);
    expect((await stream(body, { path: 'set/$any' })).rows).toHaveLength(2);
  });

  it('takes no unknown element for an empty result', async () => {
    const file = writeFiles({ 'one.wsdl': vendorWsdl(`<element name="row" type="int" ${MANY}/>`) })('one.wsdl');
    answer = (reply) => reply.end(response('<error>no access</error>'));
    const { error } = await drain((await getService(file, { location: base })).$stream('get', 'row'));
    expect(error.message).toMatch(/found the element "error"/);
  });

  it('retries before the reply starts, and checks which message it answers', async () => {
    const statuses = [503, 200];
    answer = (reply) => reply.writeHead(statuses.shift()).end(HEAD + row(1) + TAIL);
    const retry = { retries: 1, delay: 1, when: () => true };
    expect(await drain(proxy.$with({ retry }).$stream('get', 'rows/row'))).toEqual({ rows: [{ id: 1 }] });
    const header = '<RelatesTo xmlns="http://www.w3.org/2005/08/addressing">urn:other</RelatesTo>';
    const { rows, error } = await stream(response(`<rows>${row(1)}</rows>`, { header }), { addressing: true });
    expect([rows, error.message]).toEqual([[], expect.stringContaining('urn:other')]);
  });

  it('works with interceptors and on a mock', async () => {
    const interceptors = [(request, next) => next(request)];
    expect(await stream(HEAD + row(1) + TAIL, { interceptors })).toEqual({ rows: [{ id: 1 }] });
    const mock = await mockService(wsdl, {
      overrides: { get: { reply: { rows: [{ row: [{ id: 7, text: 'a' }] }] } } },
    });
    expect(await drain(mock.proxy.$stream('get', 'rows/row'))).toEqual({ rows: [{ id: 7, text: 'a' }] });
    await mock.close();
  });
});
