import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import { brotliCompressSync, deflateRawSync, deflateSync, gunzipSync, gzipSync } from 'node:zlib';
import { getService, SoapFault, TransportError } from 'castile';
import { describe, expect, it, vi } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { envelope, failureOf, find, parse, SOAP12, XSD } from '../helpers/soap.js';
import { DISTANT_TIMEOUT, watchDeadline } from '../helpers/timers.js';
import { echoAt, echoServer, reply, wsdl } from './support.js';

async function answering(status: number, headers: object, body: string | Buffer, options = {}) {
  const { base } = await echoServer((_request, response) => response.writeHead(status, headers).end(body));
  return (await echoAt(base, options)).echo('a');
}

describe('charsets', () => {
  const declared = (encoding) => `<?xml version="1.0" encoding="${encoding}"?>`;

  it.each([
    ['ISO-8859-1 by its header', 'text/xml; charset=ISO-8859-1', Buffer.from(reply('Müller'), 'latin1')],
    ['ISO-8859-1 by its declaration', 'text/xml', Buffer.from(declared('ISO-8859-1') + reply('Müller'), 'latin1')],
    [
      'a header against a declaration',
      'text/xml;charset="latin1"',
      Buffer.from(declared('UTF-8') + reply('Müller'), 'latin1'),
    ],
    ['UTF-16', 'text/xml; charset=utf-16', Buffer.from(`\uFEFF${reply('Müller')}`, 'utf16le')],
    ['UTF-8 with a mark', 'text/xml', Buffer.from(`\uFEFF${reply('Müller')}`)],
  ])('reads %s, with and without an interceptor', async (_kind, type, body) => {
    expect(await answering(200, { 'content-type': type }, body)).toBe('Müller');
    const interceptors = [(request, next) => next(request)];
    expect(await answering(200, { 'content-type': type }, body, { interceptors })).toBe('Müller');
  });

  it('writes a request in the charset of its Content-Type', async () => {
    const { base, requests } = await echoServer(() => reply('ok'));
    await (await echoAt(base, { httpHeaders: { 'Content-Type': 'text/xml; charset=ISO-8859-1' } })).echo('ü€');
    const text = requests[0].bytes.toString('latin1');
    expect(text).toMatch(/^<\?xml version="1.0" encoding="ISO-8859-1"\?><\w+:Envelope/);
    expect(find(parse(text), 'text').text).toBe('ü€');
  });
});

describe('compression', () => {
  it.each([
    ['gzip', gzipSync],
    ['deflate', deflateSync],
    ['deflate', deflateRawSync],
    ['br', brotliCompressSync],
  ])('inflates %s', async (encoding, compress) => {
    expect(await answering(200, { 'content-encoding': encoding }, compress(reply('small')))).toBe('small');
  });

  it('asks for gzip, and sends it only on request', async () => {
    const { base, requests, sent } = await echoServer(() => reply('ok'));
    const echo = await echoAt(base);
    await echo.echo('é');
    await echo.$with({ compressRequests: true }).echo('é');
    expect(sent('accept-encoding')).toEqual(['gzip, deflate', 'gzip, deflate']);
    expect(sent('content-encoding')).toEqual([undefined, 'gzip']);
    expect(gunzipSync(requests[1].bytes)).toEqual(requests[0].bytes);
  });

  it('refuses a body that is not the gzip it claims to be', async () => {
    const error = await failureOf(answering(200, { 'content-encoding': 'gzip' }, reply('a')));
    expect(error).toMatchObject({ name: 'TransportError', code: 'BAD_RESPONSE', retrySafe: false });
  });

  const large = reply('x'.repeat(5000));
  it.each([
    ['announced', { 'content-length': 1e9 }, 'x'],
    ['chunked', { 'transfer-encoding': 'chunked' }, large],
    ['inflated', { 'content-encoding': 'gzip' }, gzipSync(large)],
  ])('refuses a reply whose %s size passes the limit', async (_kind, headers, body) => {
    const error = await failureOf(answering(200, headers, body, { limits: { maxMessageSize: 1000 } }));
    expect(error).toMatchObject({ code: 'LIMIT_EXCEEDED', message: expect.stringContaining('maxMessageSize') });
  });
});

describe('the deadline', () => {
  it('covers a body that stalls halfway, and hangs up', async () => {
    const { base, sockets } = await echoServer((_request, response) => {
      response.write(reply('a').slice(0, 50));
      return response;
    });
    const echo = await echoAt(base, { timeout: DISTANT_TIMEOUT });
    const [expire, onHeaders] = [watchDeadline(), vi.fn()];
    subscribe('undici:request:headers', onHeaders);
    const failure = failureOf(echo.echo('a'));
    await vi.waitFor(() => expect(onHeaders).toHaveBeenCalled(), 20_000);
    unsubscribe('undici:request:headers', onHeaders);
    expire();
    const error = await failure;
    expect(error).toMatchObject({ code: 'TIMEOUT', retrySafe: false });
    expect(error.message).toContain(`after ${DISTANT_TIMEOUT} ms; the option timeout`);
    await vi.waitFor(() => expect(sockets[0].destroyed).toBe(true), 20_000);
  });

  it('is a minute by default', async () => {
    const { base } = await echoServer((_request, response) => response);
    const echo = await echoAt(base);
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    const failure = failureOf(echo.echo('a'));
    vi.advanceTimersByTime(60_000).useRealTimers();
    expect((await failure).message).toContain('timed out after 60000 ms');
  });

  it('sends nothing once it has passed', async () => {
    const { base, requests } = await echoServer();
    const echo = await echoAt(base);
    const events = new EventTarget();
    const token = () => once(events, 'go').then(() => 'late');
    const error = await failureOf(echo.$with({ timeout: 10, auth: { token } }).echo('first'));
    expect(error).toMatchObject({ code: 'TIMEOUT', retrySafe: true });
    events.dispatchEvent(new Event('go'));
    await echo.echo('second');
    expect(requests.map(({ body }) => find(parse(body), 'text').text)).toEqual(['second']);
  });

  it('aborts many calls on one signal, with its reason and no warning', async () => {
    const warn = vi.spyOn(process, 'emitWarning');
    const controller = new AbortController();
    const { base, requests } = await echoServer((_request, response) => {
      if (requests.length === 15) controller.abort('enough');
      return response;
    });
    const echo = await echoAt(base, { signal: controller.signal });
    for (const error of await Promise.all(Array.from({ length: 15 }, () => failureOf(echo.echo('a')))))
      expect(error).toMatchObject({ code: 'ABORTED', cause: 'enough', retrySafe: false });
    expect(await failureOf(echo.echo('a'))).toMatchObject({ code: 'ABORTED', retrySafe: true });
    expect(warn).not.toHaveBeenCalled();
  });

  it('never writes a call that is aborted while it connects', async () => {
    const { base, requests } = await echoServer();
    const echo = await echoAt(base);
    const controller = new AbortController();
    const failure = failureOf(echo.$with({ signal: controller.signal }).echo('first'));
    controller.abort();
    expect(await failure).toMatchObject({ code: 'ABORTED', retrySafe: true });
    await echo.echo('second');
    await echo.echo('third');
    expect(requests.map(({ body }) => find(parse(body), 'text').text)).toEqual(['second', 'third']);
  });
});

describe('faults and pages', () => {
  const fault = (detail = '') =>
    envelope(`<s:Fault><faultcode>s:Client</faultcode><faultstring>No stock</faultstring>${detail}</s:Fault>`);

  it.each([200, 401, 500])('takes a fault under HTTP %i as a fault', async (status) => {
    const error = await failureOf(answering(status, {}, fault()));
    expect(error).toBeInstanceOf(SoapFault);
    expect(error.reason).toBe('No stock');
  });

  it.each([200, 502])('shows the start of an HTML page under HTTP %i', async (status) => {
    const page = `<!DOCTYPE html><html><title>Closed for repairs</title>${'<br>'.repeat(1000)}</html>`;
    const error = await failureOf(answering(status, { 'content-type': 'text/html' }, page));
    expect(error).toBeInstanceOf(TransportError);
    expect(error).toMatchObject({ code: 'BAD_RESPONSE', status, retrySafe: false, body: page.slice(0, 500) });
    expect(error.message).toContain('Closed for repairs');
  });

  it("decodes a declared fault's detail", async () => {
    const { base } = await echoServer(() => fault('<detail><left xmlns="urn:faults">9007199254740993</left></detail>'));
    const contract = wsdl(base)
      .replace(
        '</types>',
        `<schema xmlns="${XSD}" targetNamespace="urn:faults"><element name="left" type="long"/></schema></types>`,
      )
      .replace('<portType', '<message name="Short"><part xmlns:f="urn:faults" name="f" element="f:left"/></message>$&')
      .replace('<output message="t:out"/>', '$&<fault name="Short" message="t:Short"/>')
      .replace('</output>', '$&<fault name="Short"><soap:fault name="Short" use="literal"/></fault>');
    const echo = await getService(writeFiles({ 'a.wsdl': contract })('a.wsdl'));
    expect((await failureOf(echo.echo('a'))).detail).toBe(9007199254740993n);
  });

  it("shows a SOAP 1.2 fault's code, subcodes and reason", async () => {
    const subcodes =
      '<s:Subcode><s:Value>q:Quota</s:Value><s:Subcode><s:Value>q:Daily</s:Value></s:Subcode></s:Subcode>';
    const body = `<s:Fault xmlns:q="urn:q"><s:Code><s:Value>s:Sender</s:Value>${subcodes}</s:Code><s:Reason><s:Text xml:lang="en">Too many</s:Text></s:Reason></s:Fault>`;
    const error = await failureOf(answering(400, {}, envelope(body, { namespace: SOAP12 }), { soapVersion: '1.2' }));
    expect(error.message).toMatch(/Sender.*Quota.*Daily.*Too many/);
  });
});
