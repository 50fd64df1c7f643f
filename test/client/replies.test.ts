import { getService, Holder, SoapFault, SoapHeader, TransportError, ValidationError } from 'castile';
import { describe, expect, it } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { stubServer } from '../helpers/servers.js';
import { envelope, failureOf, find, parse, SOAP11, SOAP12 } from '../helpers/soap.js';
import { COMPONENTS } from './components.js';

const pathOf = writeFiles(COMPONENTS);
let reply = { status: 200, body: '' as string | Buffer, type: 'text/xml' };
const { base, requests } = await stubServer((_request, response) => {
  response.statusCode = reply.status;
  response.setHeader('content-type', reply.type);
  return reply.body;
});
const shop = await getService(pathOf('Shop.ts'), 'binding.soap', { location: base });

/** The proxy, whose next call gets this answer. */
function answered(body, status = 200, type = 'text/xml') {
  reply = { body, status, type };
  return shop;
}
const result = (operation, content) =>
  envelope(
    `<${operation}Response xmlns="http://Shop"><${operation}Return>${content}</${operation}Return></${operation}Response>`,
  );
const fault11 = (more = '') =>
  envelope(`<s:Fault><faultcode>s:Client.Auth</faultcode><faultstring>Who?</faultstring>${more}</s:Fault>`);

describe('a request', () => {
  it.each([
    ['1.1', SOAP11, { 'content-type': 'text/xml; charset=utf-8', soapaction: '"http://Shop/add"' }, '1', 'actor'],
    [
      '1.2',
      SOAP12,
      { 'content-type': 'application/soap+xml; charset=utf-8; action="http://Shop/add"' },
      'true',
      'role',
    ],
  ])('is written as SOAP %s says', async (soapVersion, namespace, httpHeaders, flag, role) => {
    const headers = { Session: new SoapHeader({ id: 'a' }, { mustUnderstand: true, role: 'urn:a&b' }) };
    await answered(result('add', 3)).$with({ soapVersion, headers }).add(1, 2);
    const sent = requests.at(-1);
    expect({ 'content-type': sent.headers['content-type'], soapaction: sent.headers.soapaction }).toEqual(httpHeaders);
    const xml = parse(sent.body);
    expect(xml.children).toMatchObject([
      { namespace, name: 'Header' },
      { namespace, name: 'Body' },
    ]);
    expect(find(xml, 'Session').attributes).toEqual({
      [`{${namespace}}mustUnderstand`]: flag,
      [`{${namespace}}${role}`]: 'urn:a&b',
    });
    expect(find(xml, 'add').children).toMatchObject([
      { namespace: 'http://Shop', name: 'a', text: '1' },
      { namespace: 'http://Shop', name: 'b', text: '2' },
    ]);
  });

  it('is not sent with a wrong argument or header', async () => {
    const count = requests.length;
    await expect(shop.add(1.5, 2)).rejects.toThrow(ValidationError);
    await expect(shop.$with({ headers: { Sesion: {} } }).add(1, 2)).rejects.toThrow(/Sesion.*Session/);
    await expect(shop.$with({ headers: { $any: ['<a>'] } }).add(1, 2)).rejects.toThrow(ValidationError);
    expect(requests).toHaveLength(count);
  });
});

describe('a reply that drifts from the contract', () => {
  const drifted = result('fetchKept', '<lines><quantity>0</quantity></lines><extra>x</extra><id/>');

  it('is forgiven order, unknown and missing elements, facets and an empty number', async () => {
    const { $any, ...order } = await answered(drifted).fetchKept();
    expect(order).toEqual({ id: null, lines: [{ quantity: 0 }] });
    expect($any.map(parse)).toMatchObject([{ namespace: 'http://Shop', name: 'extra', text: 'x' }]);
  });

  it('is refused with strict', async () => {
    await expect(answered(drifted).$with({ strict: true }).fetchKept()).rejects.toThrow(ValidationError);
  });

  it('is an error where a value cannot be its type', async () => {
    expect(await failureOf(answered(result('add', 'three')).add(1, 2))).toMatchObject({
      name: 'ValidationError',
      path: 'addResponse/addReturn',
    });
  });

  it("is an error where it is another operation's", async () => {
    await expect(answered(result('greet', '3')).add(1, 2)).rejects.toThrow(/addResponse.*greetResponse/);
  });

  it('changes no holder where a later value is wrong', async () => {
    const left = new Holder('l');
    const body = envelope('<swapResponse xmlns="http://Shop"><left>x</left><swapReturn>y</swapReturn></swapResponse>');
    await expect(answered(body).swap(left, 1, 'r')).rejects.toThrow(ValidationError);
    expect(left.value).toBe('l');
  });

  it('may be in another charset', async () => {
    const body = Buffer.from(result('greet', 'Zoë'), 'latin1');
    expect(await answered(body, 200, 'text/xml; charset=ISO-8859-1').greet()).toBe('Zoë');
  });
});

describe('a fault', () => {
  it.each([200, 400, 500])('is one under HTTP %i', async (status) => {
    const fault = await failureOf(answered(fault11(), status).add(1, 2));
    expect(fault).toBeInstanceOf(SoapFault);
    expect(fault).toMatchObject({ code: 'Client.Auth', reason: 'Who?', detail: undefined });
  });

  it('reaches the caller of a one-way operation', async () => {
    await expect(answered(fault11(), 500).notify('x')).rejects.toThrow(SoapFault);
  });

  it('shows code, subcodes and reason in SOAP 1.2', async () => {
    const body = `<s:Fault><s:Code><s:Value>s:Sender</s:Value><s:Subcode><s:Value xmlns:x="urn:x">x:Late</s:Value></s:Subcode></s:Code>
      <s:Reason><s:Text xml:lang="de">Zu spät</s:Text><s:Text xml:lang="en">Too late</s:Text></s:Reason></s:Fault>`;
    const fault = await failureOf(answered(envelope(body, { namespace: SOAP12 }), 400).add(1, 2));
    expect(fault.message).toBe('Sender / {urn:x}Late: Too late');
  });

  it('is not hidden by a detail that does not fit', async () => {
    const detail = '<detail><OutOfStock xmlns="http://Shop"><left>many</left></OutOfStock></detail>';
    const fault = await failureOf(answered(fault11(detail), 500).reserve('a'));
    expect(fault).toMatchObject({
      reason: 'Who?',
      faultName: undefined,
      detail: { $any: [expect.stringContaining('many')] },
    });
  });

  it('is not hidden by a header that does not fit', async () => {
    const responseHeaders = new Holder(undefined);
    const header = '<Line xmlns="urn:x"/><add xmlns="http://Shop"><a>many</a></add>';
    const body = fault11().replace('<s:Body>', `<s:Header>${header}</s:Header>$&`);
    const fault = await failureOf(answered(body, 500).$with({ responseHeaders }).add(1, 2));
    expect(fault).toBeInstanceOf(SoapFault);
    expect(responseHeaders.value.$any.map(parse)).toMatchObject([{ name: 'Line' }, { name: 'add' }]);
  });
});

describe('an answer that is no SOAP reply', () => {
  it.each([
    [200, '<!DOCTYPE html><html><body>Please log in<br></body></html>', 'Please log in'],
    [502, '<html><body>Bad gateway</body></html>', 'Bad gateway'],
    [200, '{"error":"nope"}', 'nope'],
    [200, '', 'an empty body'],
    [200, result('add', 3).slice(0, -30), 'no SOAP reply'],
    [500, result('add', 3), 'HTTP 500'],
  ])('is a transport error that shows its start (%#)', async (status, body, shown) => {
    const error = await failureOf(answered(body, status, 'text/html').add(1, 2));
    expect(error).toBeInstanceOf(TransportError);
    expect(error).toMatchObject({ code: 'BAD_RESPONSE', status, retrySafe: false });
    expect(error.message).toContain(shown);
    expect(error.body.slice(0, 40)).toBe(body.slice(0, 40));
  });

  it('may be empty where nothing is to be returned', async () => {
    expect(await answered('', 202).notify('x')).toBeUndefined();
    expect(await answered('', 200).reserve('x')).toBeUndefined();
  });
});
