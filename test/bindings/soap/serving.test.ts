import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { COMPONENTS } from '../../client/components.js';
import { writeFiles } from '../../helpers/files.js';
import { serve } from '../../helpers/servers.js';
import { envelope, expand, find, findAll, post, SOAP11, SOAP12 } from '../../helpers/soap.js';

const pathOf = writeFiles(COMPONENTS);
const { base, logs } = await serve(pathOf('Shop.ts'), { limits: { maxMessageSize: 20_000 } });
const url = `${base}/Shop`;

const call = (operation, content = '') => `<${operation} xmlns="http://Shop">${content}</${operation}>`;
const ADD = call('add', '<a>2</a><b>3</b>');
const WHO = call('whoAmI', '<fail>false</fail>');
const session = (id, attributes = '') => `<Session xmlns="http://Shop" ${attributes}><id>${id}</id></Session>`;
const names = (node) => node.children.map(({ namespace, name }) => (namespace ? `{${namespace}}${name}` : name));

describe.each([
  {
    namespace: SOAP11,
    type: 'text/xml',
    caller: 'Client',
    service: 'Server',
    status: 500,
    role: 'actor',
    next: 'http://schemas.xmlsoap.org/soap/actor/next',
  },
  {
    namespace: SOAP12,
    type: 'application/soap+xml',
    caller: 'Sender',
    service: 'Receiver',
    status: 400,
    role: 'role',
    next: `${SOAP12}/role/next`,
  },
])('a request in $type', ({ namespace, type, caller, service, status, role, next }) => {
  const contentType = `${type}; charset=utf-8`;
  const wrap = (body, header = '') => envelope(body, { header, namespace });
  const sendRaw = (text, headers = {}) => post(url, text, { 'content-type': contentType, ...headers });
  const send = (body, header = '') => sendRaw(wrap(body, header));

  it('is answered in its own version', async () => {
    const reply = await send(ADD);
    expect(reply).toMatchObject({ status: 200, contentType, xml: { namespace, name: 'Envelope' } });
    expect(find(reply.xml, 'Body').children).toMatchObject([
      {
        namespace: 'http://Shop',
        name: 'addResponse',
        children: [{ namespace: 'http://Shop', name: 'addReturn', text: '5' }],
      },
    ]);
  });

  it.each([
    ['an unquoted action', wrap(ADD), { 'content-type': `${type};action=http://Shop/add` }],
    ['a wrong action', wrap(ADD), { soapaction: '"urn:other"' }],
    ['UTF-16', Buffer.from(`\ufeff${wrap(ADD)}`, 'utf16le'), { 'content-type': `${type}; charset=utf-16` }],
    ['a byte-order mark', `\ufeff${wrap(ADD)}`, {}],
    ['gzip', gzipSync(wrap(ADD)), { 'content-encoding': 'gzip' }],
    ["curl's default content type", wrap(ADD), { 'content-type': 'application/x-www-form-urlencoded' }],
  ])('may have %s', async (_what, body, headers) => {
    const reply = await sendRaw(body, headers);
    expect([reply.contentType, find(reply.xml, 'addReturn')?.text]).toEqual([contentType, '5']);
  });

  it.each([
    [wrap(call('add', '<a>2</a><b>x</b>')), /^add\/b: .*"x"/],
    [wrap(call('add', '<a>2</a><b>2147483648</b>')), /^add\/b: .*2147483648/],
    [wrap(call('add', '<a>2</a>')), /^add.*"b"/],
    [wrap(call('add', '<b>2</b><a>3</a>')), /^add.*"a"/],
    [wrap(call('add', '<a>2</a><b>3</b><c/>')), /^add.*"c"/],
    [wrap(call('add', '<a xmlns="">2</a><b>3</b>')), /^add.*http:\/\/Shop/],
    [wrap(call('add', '<a xsi:nil="true"/><b>3</b>')), /^add\/a.*nil/],
    [
      wrap(call('keep', '<order><id>1</id><lines><sku/><quantity>0</quantity></lines></order>')),
      /^keep\/order\/lines\[1\]\/quantity: /,
    ],
    [wrap(call('notify')), /^notify.*event/],
    [wrap(call('ad')), /no operation "ad".*add/],
    [wrap('<add/>'), /\{http:\/\/Shop\}add/],
    [wrap(''), /^Body: .*nothing/],
    [wrap(ADD + ADD), /^Body: expected nothing more/],
    [wrap(`text${ADD}`), /^Body: .*"text"/],
    [wrap(WHO, session('a') + session('b')), /^Header\/Session: .*twice/],
    [wrap(WHO, '<Session xmlns="http://Shop"/>'), /Session.*id/],
    [wrap(ADD).replace('</s:Body>', '$&<after/>'), /^Envelope: .*after/],
    [wrap(ADD).slice(0, -5), /line 1/],
    [`<s:Envelope xmlns:s="${namespace}"/>`, /expected a Body/],
    [`<!DOCTYPE a [<!ENTITY e "x">]>${wrap(ADD)}`, /DOCTYPE|DTD|document type/],
    [wrap(ADD, '<h xmlns="urn:x">'.repeat(300) + '</h>'.repeat(300)), /maxDepth/],
    [Buffer.from(wrap(call('greet', '<name>é</name>')), 'latin1'), /utf-8/i],
    [ADD, /expected a SOAP 1.1 or 1.2 Envelope/],
    ['{"a":2}', /root|XML/],
    ['', /root|empty/],
  ])('gets a fault that names its mistake (%#)', async (body, reason) => {
    logs.length = 0;
    expect(await sendRaw(body)).toMatchObject({
      status,
      contentType,
      fault: { code: caller, reason: expect.stringMatching(reason) },
    });
    expect(logs).toEqual([]);
    expect((await send(ADD)).status).toBe(200);
  });

  it.each([
    ['as it is', (text) => text, {}],
    ['once inflated', gzipSync, { 'content-encoding': 'gzip' }],
  ])('gets 413 where it is too large %s', async (_how, pack, headers) => {
    const reply = await sendRaw(pack(wrap(ADD + ' '.repeat(20_000))), headers);
    expect(reply).toMatchObject({
      status: 413,
      fault: { code: caller, reason: expect.stringContaining('maxMessageSize') },
    });
  });

  it('gets 202 and no body from a one-way operation', async () => {
    expect(await send(call('notify', '<event>e</event>'))).toMatchObject({ status: 202, contentType: null, text: '' });
  });

  it("gets a declared fault in its version's shape", async () => {
    const reply = await send(call('reserve', '<sku>old</sku>'));
    const fault = find(reply.xml, 'Fault');
    expect(reply).toMatchObject({ status: 500, contentType });
    expect(names(fault)).toEqual(
      namespace === SOAP11
        ? ['faultcode', 'faultstring', 'detail']
        : ['Code', 'Reason', 'Detail'].map((name) => `{${SOAP12}}${name}`),
    );
    const code = find(fault, 'faultcode') ?? find(fault, 'Value');
    expect(expand(code, code.text)).toBe(`{${namespace}}${service}`);
    expect(names(fault.children[2])).toEqual(['{http://Shop}OutOfStock']);
    expect(reply.text).not.toContain('secret');
  });

  it.each(['Client', 'Sender', 'soap:Client', `{${SOAP11}}Client`, `{${SOAP12}}Sender`])(
    'gets the code %s as its version spells it',
    async (code) => {
      expect(await send(call('refuse', `<code>${code}</code>`))).toMatchObject({
        status,
        fault: { code: caller, reason: 'a <b> & c' },
      });
    },
  );

  it.each([
    ['Client.Auth', [`{${SOAP11}}Client.Auth`], [`{${SOAP12}}Sender`, 'Auth']],
    ['{urn:a.b}Late', ['{urn:a.b}Late'], [`{${SOAP12}}Receiver`, '{urn:a.b}Late']],
  ])("gets the service's own code %s", async (code, in11, in12) => {
    const { xml } = await send(call('refuse', `<code>${code}</code>`));
    const codes = [...findAll(xml, 'faultcode'), ...findAll(xml, 'Value')].map((node) => expand(node, node.text));
    expect(codes).toEqual(namespace === SOAP11 ? in11 : in12);
  });

  it.each([
    [call('crash', '<kind>error</kind>'), 'secret error'],
    [call('crash', '<kind>string</kind>'), 'secret string'],
    [call('invalid'), 'invalidReturn/quantity'],
    [call('refuse', '<code>secret code</code>'), 'secret code'],
  ])('learns nothing of a failure but the id under which the log has it (%#)', async (body, logged) => {
    const reply = await send(body);
    expect(reply).toMatchObject({ status: 500, fault: { code: service } });
    expect(reply.text).not.toMatch(/secret|Shop|detail/i);
    const entry = logs.find(({ incident }) => reply.fault.reason === `Internal error; incident ${incident}`);
    expect(JSON.stringify(entry)).toContain(logged);
  });

  it('has its headers read, and gets those of the service', async () => {
    const { xml } = await send(WHO, `${session('a', 's:mustUnderstand="1"')}<x xmlns="urn:x" s:mustUnderstand="0"/>`);
    expect(find(xml, 'whoAmIReturn').text).toBe('a+1');
    expect(find(xml, 'Header')).toMatchObject({
      namespace,
      children: [{ namespace: 'http://Shop', name: 'Trace', text: 'for a' }],
    });
  });

  it.each([
    ['s:mustUnderstand="1"', WHO],
    [`s:mustUnderstand="true" s:${role}="${next}"`, WHO],
    ['s:mustUnderstand="1"', call('unknown')],
    ['s:mustUnderstand="1"', call('notify', '<event>e</event>')],
  ])('is refused for an unknown header with %s', async (attributes, body) => {
    const reply = await send(body, `<x:Lock xmlns:x="urn:x" ${attributes}/>`);
    expect(reply).toMatchObject({
      status: 500,
      fault: { code: 'MustUnderstand', reason: expect.stringContaining('{urn:x}Lock') },
    });
    const named = findAll(reply.xml, 'NotUnderstood').map((node) => expand(node, node.attributes.qname));
    expect(named).toEqual(namespace === SOAP12 ? ['{urn:x}Lock'] : []);
  });

  it('has the headers for another role neither checked nor taken for ours', async () => {
    const other = `s:mustUnderstand="1" s:${role}="urn:gateway"`;
    const { xml } = await send(
      WHO,
      `${session('theirs', other)}<Session xmlns="http://Shop" ${other}/>${session('ours')}`,
    );
    expect(find(xml, 'whoAmIReturn').text).toBe('ours+2');
  });

  it('is told the versions that we speak, where its envelope is of another', async () => {
    const reply = await sendRaw(envelope(ADD, { namespace: 'urn:soap3' }));
    expect(reply).toMatchObject({ status: 500, fault: { code: 'VersionMismatch' } });
    const offered = findAll(reply.xml, 'SupportedEnvelope').map((node) => expand(node, node.attributes.qname));
    expect(offered).toEqual([`{${SOAP12}}Envelope`, `{${SOAP11}}Envelope`]);
  });
});

describe('HTTP', () => {
  it.each([
    [{ 'content-type': 'text/plain', origin: 'http://elsewhere.test' }],
    [{ 'content-type': 'no type at all' }],
  ])('refuses %o with 415', async (headers) => {
    expect(await post(url, envelope(ADD), headers)).toMatchObject({ status: 415, fault: { code: 'Client' } });
  });

  it('takes a request with no content type', async () => {
    expect((await fetch(url, { method: 'POST', body: Buffer.from(envelope(ADD)) })).status).toBe(200);
  });

  it.each(['GET', 'PUT', 'DELETE'])('answers %s with 405', async (method) => {
    const response = await fetch(url, { method });
    expect([response.status, response.headers.get('allow')]).toEqual([405, 'POST']);
  });
});
