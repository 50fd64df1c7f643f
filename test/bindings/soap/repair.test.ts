import { requireSignature } from 'castile/security';
import { describe, expect, it } from 'vitest';
import { writeFiles } from '../../helpers/files.js';
import { serve } from '../../helpers/servers.js';
import { envelope, failureOf, post, SOAP11 } from '../../helpers/soap.js';
import { authority } from '../../security/parties.js';
import { echoAt, echoServer, reply } from '../../transport/support.js';

let answer;
const { base } = await echoServer((_request, response) => {
  response.writeHead(answer.status, { 'content-type': answer.type }).end(answer.body);
  return response;
});
const echo = await echoAt(base);

async function call(body, { type = 'text/xml; charset=utf-8', status = 200, ...options } = {}) {
  answer = { body, type, status };
  const drifts = [];
  return { value: await echo.$with({ onDrift: (drift) => drifts.push(drift), ...options }).echo('a'), drifts };
}

const declared = (encoding: string, text: string) => `<?xml version="1.0" encoding="${encoding}"?>${reply(text)}`;
const latin1 = (text: string) => Buffer.from(text, 'latin1');
const inParts = (xml: string) => `--b\r\nContent-Type: text/xml\r\nContent-ID: <r>\r\n\r\n${xml}\r\n--b--\r\n`;
const RESPONSE = '<echoResponse xmlns="urn:echo"><text>ok</text></echoResponse>';

const REPAIRED = [
  ['a reference to a control character', reply('a&#x1E;b&#29;&#0;'), 'a\x1Eb\x1D\0'],
  ['a control character', reply('a\x1Eb\uFFFF'), 'a\x1Eb\uFFFF'],
  ['a control character in CDATA', reply('<![CDATA[<a>\x02&]]>'), '<a>\x02&'],
  ['a reference for each half of a character', reply('&#xD83D;&#xDE00; &#55357;&#56832;'), '😀 😀'],
  ['half a character', reply('a&#xD83D;'), 'a\uFFFD'],
  ['a capital X in a reference', reply('&#X41;'), 'A'],
  ["HTML's entities", reply('&nbsp;&eacute;&euro;&LT;&amp;nbsp;&NotEqualTilde;'), '\xA0é€<&nbsp;\u2242\u0338'],
  ['a bare &', reply('Q&A, R & D, ?a=1&copy=2&amp;&'), 'Q&A, R & D, ?a=1&copy=2&&'],
  ['a bare <', reply('1 < 2, <5, <= <ann@example.com>'), '1 < 2, <5, <= <ann@example.com>'],
  ['the end of a section', reply('a[b[0]]>1'), 'a[b[0]]>1'],
  ['a broken comment', reply('o<!-- a -- b -->k'), 'ok'],
  ['a second declaration', envelope(`<?xml version="1.0"?>${RESPONSE}`), 'ok'],
  ['a & and a < in an attribute', envelope(RESPONSE, { header: '<h xmlns="u" a="a&b<c"/>' }), 'ok'],
  ['attributes with no space', envelope(RESPONSE, { header: '<h xmlns="u"a="1"/>' }), 'ok'],
  ['an attribute twice', envelope(RESPONSE.replace('xmlns', 'xmlns="urn:echo" xmlns')), 'ok'],
  ['spaces in names', envelope('< e:echoResponse xmlns: e="urn:echo"><e: text>ok</e :text></ e:echoResponse>'), 'ok'],
  ["an undeclared envelope's prefix", envelope(RESPONSE, { header: '<h xmlns="u" SOAP-ENV:actor="urn:a"/>' }), 'ok'],
  ['an envelope with no namespace for its prefix', `<x:Envelope><x:Body>${RESPONSE}</x:Body></x:Envelope>`, 'ok'],
  [
    "an undeclared prefix on the contract's element",
    envelope('<n:echoResponse><n:text>ok</n:text></n:echoResponse>'),
    'ok',
  ],
  [
    'a prefix outside its scope',
    envelope('<echoResponse xmlns="urn:echo"><n:text>ok</n:text></echoResponse>', {
      header: '<n:h xmlns:n="urn:echo"/>',
    }),
    'ok',
  ],
  [
    'an undeclared xsi and xsd',
    `<s:Envelope xmlns:s="${SOAP11}"><s:Body>${RESPONSE.replace('<text', '<text xsi:type="xsd:string"')}</s:Body></s:Envelope>`,
    'ok',
  ],
  ['a notice before a bare &', `Notice: a & b\n${reply('Q&A')}`, 'Q&A'],
  ['the declared encoding, under the charset utf-8', latin1(declared('ISO-8859-1', 'Müller')), 'Müller'],
  ['UTF-8, under the charset us-ascii', reply('Müller'), 'Müller', 'text/xml; charset=us-ascii'],
  ['UTF-8, under an unknown charset', reply('Müller'), 'Müller', 'text/xml; charset=utf8mb4'],
  [
    'UTF-8 that says so, under the charset ISO-8859-1',
    declared('UTF-8', 'Müller'),
    'Müller',
    'text/xml; charset=ISO-8859-1',
  ],
  ['an envelope that is called multipart', reply('ok'), 'ok', 'multipart/related; boundary=b'],
  ['parts that are called XML', inParts(reply('ok')), 'ok'],
  ['parts with another boundary', inParts(reply('ok')), 'ok', 'multipart/related; boundary=other'],
  ['a bare & in the root part', inParts(reply('Q&A')), 'Q&A', 'multipart/related; boundary=b'],
];

describe.each(REPAIRED)('a reply with %s', (_kind, body, value, type = undefined) => {
  it('is read and reported, also behind an interceptor', async () => {
    const result = await call(body, { type });
    expect(result.value).toBe(value);
    expect(result.drifts).not.toEqual([]);
    expect((await call(body, { type, interceptors: [(request, next) => next(request)] })).value).toBe(value);
  });

  it('is not repaired with strict', async () => {
    const outcome = await call(body, { type, strict: true }).then(
      (result) => result.value,
      ({ code }) => code,
    );
    expect(['BAD_RESPONSE', 'MÃ¼ller']).toContain(outcome);
  });
});

it('names the place of each repair, and at most a hundred', async () => {
  expect((await call(reply('a&#x1E;'))).drifts).toEqual([
    { path: 'echoResponse/text', expected: 'a reference that XML allows', actual: '"&#x1E;"' },
  ]);
  const { value, drifts } = await call(reply('& '.repeat(5000)));
  expect([value.length, drifts.length]).toEqual([10_000, 100]);
});

it('reports nothing for a sound reply', async () => {
  expect(await call(reply('a &amp; b'))).toEqual({ value: 'a & b', drifts: [] });
  expect(await call(latin1(declared('UTF-8', 'ü')), { type: 'text/xml; charset=ISO-8859-1' })).toEqual({
    value: 'ü',
    drifts: [],
  });
});

it('keeps a fault whose text is broken', async () => {
  const fault = envelope('<s:Fault><faultcode>s:Server</faultcode><faultstring>Q&A&#x1;</faultstring></s:Fault>');
  expect(await failureOf(call(fault, { status: 500 }))).toMatchObject({ name: 'SoapFault', reason: 'Q&A\x01' });
});

it.each([
  ['an unknown entity', reply('Q&A &product;'), '"&product;" is unknown'],
  ['a reference to no character', reply('&#x110000;'), 'does not allow the character'],
  ['an element that is never closed', reply('Q&A <b>bold'), '</b>'],
  ['an attribute with no quotes', envelope(RESPONSE, { header: '<h a=1/>' }), 'a value in quotes'],
  ['an attribute with two values', envelope(RESPONSE, { header: '<h a="1" a="2"/>' }), 'given twice'],
  ['its end cut off', reply('Q&A').slice(0, -20), 'malformed XML'],
  ['a DOCTYPE', `<!DOCTYPE a [<!ENTITY nbsp "x">]>${reply('&nbsp;')}`, 'DOCTYPE'],
  ['bytes in a code page that nothing names', latin1(declared('UTF-8', 'Müller')), 'not valid UTF-8'],
  ['only HTML', '<html><body>Q&A&nbsp;</body></html>', 'no SOAP reply'],
])('a reply with %s stays an error', async (_kind, body, problem) => {
  const drifts = [];
  const error = await failureOf(call(body, { onDrift: (drift) => drifts.push(drift) }));
  expect([error.code, drifts]).toEqual(['BAD_RESPONSE', []]);
  expect(error.message).toContain(problem);
});

it('lets an interceptor name the code page that the server does not', async () => {
  async function inWindows1252(request, next) {
    const response = await next(request);
    return { ...response, headers: { ...response.headers, 'content-type': 'text/xml; charset=windows-1252' } };
  }
  expect((await call(latin1(declared('UTF-8', 'M\xFCller \x80')), { interceptors: [inWindows1252] })).value).toBe(
    'Müller €',
  );
});

it('never repairs a reply whose signature is checked', async () => {
  const fault = envelope('<s:Fault><faultcode>s:Server</faultcode><faultstring>Q&A</faultstring></s:Fault>');
  const security = [requireSignature({ trust: authority.certificate })];
  expect((await failureOf(call(fault, { security }))).code).toBe('BAD_RESPONSE');
});

it.each(['Q&A', '&#x1E;', '&nbsp;', '<n:a/>'])('never repairs a request: %s', async (text) => {
  const file = writeFiles({ 'E.ts': '/** @service @binding.soap */ export class E { e(t: string): void {} }' })('E.ts');
  const { fault } = await post(`${(await serve(file)).base}/E`, envelope(`<e xmlns="http://E"><t>${text}</t></e>`));
  expect(fault).toMatchObject({ code: 'Client', reason: expect.stringContaining('malformed XML') });
});
