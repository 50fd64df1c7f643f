import { once } from 'node:events';
import { request } from 'node:http';
import { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { getService, Holder } from 'castile';
import { requireSignature, x509Signature } from 'castile/security';
import { createHandler } from 'castile/server';
import soap from 'soap';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { writeFiles } from '../../../helpers/files.js';
import { HOSTS, listening, QUIET } from '../../../hosts/hosts.js';
import { alice, authority, bank } from '../../../security/parties.js';

const REPORTS = fileURLToPath(new URL('Reports.ts', import.meta.url));
const envelope = (body) =>
  `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>${body}</s:Body></s:Envelope>`;
const rowsCall = (run, count, last = '') =>
  envelope(`<rows xmlns="urn:reports"><run>${run}</run><count>${count}</count><last>${last}</last></rows>`);
globalThis.reportRuns = {};
const stateOf = (run) => globalThis.reportRuns[run];
const ended = (run) => vi.waitFor(() => expect(stateOf(run).hasEnded).toBe(true), { timeout: 10_000, interval: 5 });
const post = (url, body) => fetch(url, { method: 'POST', headers: { 'content-type': 'text/xml' }, body });

/** A response of which nothing is read. */
async function started(url, body) {
  const [response] = await once(
    request(url, { method: 'POST', headers: { 'content-type': 'text/xml' } }).end(body),
    'response',
  );
  return response.on('error', () => {});
}

describe.each(Object.entries(HOSTS).filter(([name]) => !name.includes('raw')))(
  'a streamed result on %s',
  (name, start) => {
    const streams = !name.startsWith('Lambda');
    const logger = { ...QUIET, error: vi.fn() };
    let url;
    let reports;
    beforeAll(async () => {
      url = `${await start({ services: [REPORTS], ...(name !== 'Fastify' && { logger }) })}/soap/Reports`;
      reports = await getService(`${url}?wsdl`, { strict: true });
    });

    it('arrives whole', async () => {
      const rows = await reports.rows(name, 1000, 'nil');
      expect(rows.map(({ id }) => id)).toEqual([...Array(1001).keys()]);
      expect([rows[999].text, rows[1000].text]).toEqual(['é<'.repeat(50), null]);
    });

    it('is a fault where it fails at once', async () => {
      await expect(reports.rows(name, 0, 'fault')).rejects.toMatchObject({ name: 'SoapFault', reason: 'no more' });
    });

    it('is never a short result where it fails later', async () => {
      const failure = await reports.rows(name, 1000, 'error').catch((error) => error);
      expect(failure.name).toBe(streams ? 'TransportError' : 'SoapFault');
      expect(failure.message).not.toContain('secret');
      expect(stateOf(name).hasEnded).toBe(true);
    });

    it.runIf(streams).each([
      [1e9, ''],
      [1, 'wait'],
    ])('ends when the caller goes away after %d rows', async (count, last) => {
      const response = await started(url, rowsCall(name, count, last));
      expect(stateOf(name).hasEnded).toBe(false);
      response.destroy();
      await ended(name);
    });
  },
);

describe('a streamed result', () => {
  const logger = { ...QUIET, error: vi.fn() };
  let url;
  let reports;
  beforeAll(async () => {
    url = `${await listening((await createHandler({ services: [REPORTS], logger })).node)}/Reports`;
    reports = await getService(`${url}?wsdl`, { strict: true });
  });

  it('is read by node-soap', async () => {
    const [{ rowsReturn }] = await (await soap.createClientAsync(`${url}?wsdl`)).rowsAsync({
      run: 'a',
      count: 900,
      last: '',
    });
    expect(rowsReturn).toHaveLength(900);
  });

  it('waits for a caller that does not read', async () => {
    const response = await started(url, rowsCall('slow', 1e9));
    let before = -1;
    const isStill = () => {
      const [last, { made }] = [before, stateOf('slow')];
      before = made;
      expect(made).toBe(last);
    };
    await vi.waitFor(isStill, { timeout: 10_000, interval: 100 });
    expect(stateOf('slow').made).toBeLessThan(200_000);
    response.destroy();
  });

  it.each([0, 1])('of %d rows is an ordinary reply', async (count) => {
    const response = await post(url, rowsCall('short', count));
    expect(response.headers.get('content-length')).toBe(`${Buffer.byteLength(await response.text())}`);
  });

  it('logs an invalid row once, with its place', async () => {
    logger.error.mockClear();
    await expect((await post(url, rowsCall('bad', 1000, 'invalid'))).text()).rejects.toThrow();
    await ended('bad');
    expect(logger.error.mock.calls.map(([{ err, incident }]) => [err.path, typeof incident])).toEqual([
      ['rowsResponse/rowsReturn[1001]/text', 'string'],
    ]);
  });

  it('may be nested, and reads the fields after it when it has ended', async () => {
    const { title, groups, total } = await reports.report(3, 2000);
    expect([title, total, groups.map(({ name, rows }) => `${name} ${rows.length}`)]).toEqual([
      'All',
      6000,
      ['g0 2000', 'g1 2000', 'g2 2000'],
    ]);
  });

  it('runs inside its component, and may add to the reply before its first row', async () => {
    expect((await reports.rows('a', 1000, 'object')).at(-1).id).toBe(7);
    const responseAttachments = new Holder([]);
    expect(await reports.$with({ responseAttachments, mtom: true }).rows('a', 1000, 'attachment')).toHaveLength(1000);
    expect(responseAttachments.value.map(({ id }) => id)).toEqual(['note']);
  });

  it('is collected for JSON-RPC and for a LocalProxy, under the limits', async () => {
    const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'report', params: [2, 3] });
    const reply = await fetch(url, { method: 'POST', headers: { 'content-type': 'application/json' }, body });
    expect((await reply.json()).result).toMatchObject({
      total: 6,
      groups: [{ name: 'g0' }, { rows: [{}, {}, { id: 2 }] }],
    });

    const local = await getService(REPORTS, { logger, limits: { maxMessageSize: 500_000 } });
    expect(await local.rows('local', 1000, '')).toHaveLength(1000);
    await expect(local.rows('local', 1000, 'fault')).rejects.toMatchObject({ reason: 'no more' });
    await expect(local.rows('local', 1e9, '')).rejects.toThrow('incident');
    expect(logger.error.mock.lastCall[0].err.limit).toBe('maxMessageSize');
    await ended('local');
  });

  it('is collected for a signature', async () => {
    const signing = (party) => [x509Signature(party.own), requireSignature({ trust: authority.certificate })];
    const source =
      '/** @service @binding.soap */ export class Counts { async *all(): AsyncIterable<number> { for (let n = 0; n < 3000; n++) yield n; } }';
    const handler = await createHandler({
      services: [writeFiles({ 'Counts.ts': source })('Counts.ts')],
      security: signing(bank),
    });
    const counts = await getService(`${await listening(handler.node)}/Counts?wsdl`, { security: signing(alice) });
    expect(await counts.all()).toEqual([...Array(3000).keys()]);
  });

  it('is ended by a stop, although its caller reads nothing', async () => {
    const handler = await createHandler({ services: [REPORTS], logger });
    const response = await started(`${await listening(handler.node)}/Reports`, rowsCall('stop', 1e9));
    await handler.close();
    expect(stateOf('stop').hasEnded).toBe(true);
    await expect(response.toArray()).rejects.toThrow('aborted');
  });

  it('keeps a stateless instance until it has ended', async () => {
    const pathOf = writeFiles({
      'Once.ts': `/** @service @binding.soap @scope stateless */
        export class Once {
          private state = 'open';
          /** @destroy */ close() { this.state = 'closed'; globalThis.onceClosed = true; }
          async *states(): AsyncIterable<string> { yield this.state; await 0; yield this.state; }
        }`,
    });
    expect(await (await getService(pathOf('Once.ts'))).states()).toEqual(['open', 'open']);
    await vi.waitFor(() => expect(globalThis.onceClosed).toBe(true));
  });
});

describe("a WSDL's content model", () => {
  const row = '<xs:element name="row" type="xs:int" minOccurs="2" maxOccurs="3"/>';
  const rows = (...items) => Readable.from(items);
  const logger = { ...QUIET, error: vi.fn() };

  async function serving(content, constraint = '') {
    const pathOf = writeFiles({
      'list.wsdl': `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:s="http://schemas.xmlsoap.org/wsdl/soap/"
          xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:t" targetNamespace="urn:t">
        <types><xs:schema targetNamespace="urn:t">
          <xs:element name="list"><xs:complexType/></xs:element>
          <xs:element name="listResponse"><xs:complexType><xs:sequence><xs:element name="result">
            <xs:complexType>${content}</xs:complexType>${constraint}
          </xs:element></xs:sequence></xs:complexType></xs:element>
        </xs:schema></types>
        <message name="in"><part name="parameters" element="t:list"/></message>
        <message name="out"><part name="parameters" element="t:listResponse"/></message>
        <portType name="P"><operation name="list"><input message="t:in"/><output message="t:out"/></operation></portType>
        <binding name="B" type="t:P"><s:binding transport="http://schemas.xmlsoap.org/soap/http"/>
          <operation name="list"><input><s:body use="literal"/></input><output><s:body use="literal"/></output></operation>
        </binding>
        <service name="Lists"><port name="P" binding="t:B"><s:address location="http://127.0.0.1/"/></port></service>
      </definitions>`,
      'Lists.js':
        '/** @service @binding.soap @wsdl list.wsdl */ export class Lists { list() { return globalThis.listed; } }',
    });
    const handler = await createHandler({ services: [pathOf('Lists.js')], logger });
    return async (result) => {
      globalThis.listed = result;
      const init = { method: 'POST', headers: { 'content-type': 'text/xml' }, body: envelope('<list xmlns="urn:t"/>') };
      const response = await handler.fetch(new Request('http://127.0.0.1/Lists', init));
      const text = await response.text();
      return response.ok ? /<result>(.*)<\/result>/.exec(text)[1] : logger.error.mock.lastCall[0].err.message;
    };
  }

  it('holds for the count of the rows, and for what follows them', async () => {
    const list = await serving(`<xs:sequence>${row}<xs:element name="end" type="xs:int"/></xs:sequence>`);
    expect(await list({ row: rows(1, 2), end: 9 })).toBe('<row>1</row><row>2</row><end>9</end>');
    for (const [items, end] of [[[1], 9], [[1, 2, 3, 4], 9], [[1, 2]], [[1, 'x'], 9]]) {
      const asArray = await list({ row: items, end });
      expect(asArray).toContain('expected');
      expect(await list({ row: rows(...items), end })).toBe(asArray.replace('result/', '…/'));
    }
  });

  it('holds for interleaved content and for keys, which are collected', async () => {
    const pair = '<xs:element name="a" type="xs:int"/><xs:element name="b" type="xs:int"/>';
    const pairs = await serving(`<xs:sequence maxOccurs="unbounded">${pair}</xs:sequence>`);
    expect(await pairs({ a: rows(1, 3), b: rows(2, 4) })).toBe('<a>1</a><b>2</b><a>3</a><b>4</b>');
    const unique = '<xs:unique name="u"><xs:selector xpath="row"/><xs:field xpath="."/></xs:unique>';
    const keyed = await serving(`<xs:sequence>${row}</xs:sequence>`, unique);
    expect(await keyed({ row: rows(1, 2) })).toBe('<row>1</row><row>2</row>');
    expect(await keyed({ row: rows(1, 1) })).toContain('unique');
  });

  it('closes a stream that was never reached', async () => {
    const list = await serving(
      `<xs:sequence>${row}<xs:element name="more" type="xs:int" maxOccurs="9"/></xs:sequence>`,
    );
    const more = rows(1);
    expect(await list({ row: rows('x'), more })).toContain('expected');
    const afterAnArray = rows(1);
    expect(await list({ row: ['x'], more: afterAnArray })).toContain('expected');
    expect([more.destroyed, afterAnArray.destroyed]).toEqual([true, true]);
  });
});
