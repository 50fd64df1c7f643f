import { getService, Holder, SoapFault, TransportError, ValidationError } from 'castile';
import { describe, expect, it } from 'vitest';
import { castileCommand } from '../helpers/command.js';
import { writeFiles } from '../helpers/files.js';
import { stubServer } from '../helpers/servers.js';
import { envelope, failureOf, find, parse } from '../helpers/soap.js';

const XMIME = 'http://www.w3.org/2005/05/xmlmime';
const SWA = 'http://ws-i.org/profiles/basic/1.1/xsd';
const FIELDS = {
  data: 'xs:base64Binary',
  hex: 'xs:hexBinary',
  short: 't:Short',
  coded: 't:Coded',
  typed: 'm:base64Binary',
  text: 'xs:string',
  anything: 'xs:anyType',
  ref: 'r:swaRef',
};
const restricted = (name, base, facet) =>
  `<xs:simpleType name="${name}"><xs:restriction base="xs:${base}">${facet}</xs:restriction></xs:simpleType>`;
const WSDL = `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/"
    xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:f" xmlns:m="${XMIME}" xmlns:r="${SWA}" targetNamespace="urn:f">
  <types><xs:schema targetNamespace="urn:f" elementFormDefault="qualified">
    <xs:import namespace="${XMIME}"/><xs:import namespace="${SWA}"/>
    ${restricted('Short', 'base64Binary', '<xs:maxLength value="3"/>')}
    ${restricted('Coded', 'hexBinary', '<xs:pattern value="61.*"/>')}
    <xs:element name="get"><xs:complexType/></xs:element>
    <xs:element name="file"><xs:complexType><xs:sequence>
      ${Object.entries(FIELDS)
        .map(([name, type]) => `<xs:element name="${name}" type="${type}" minOccurs="0"/>`)
        .join('')}
      <xs:element name="page" type="xs:base64Binary" minOccurs="0" maxOccurs="unbounded"/>
      <xs:any namespace="##other" processContents="lax" minOccurs="0" maxOccurs="unbounded"/>
    </xs:sequence></xs:complexType></xs:element>
    <xs:element name="seal" type="xs:base64Binary"/>
  </xs:schema></types>
  <message name="in"><part name="p" element="t:get"/></message>
  <message name="out"><part name="p" element="t:file"/></message>
  <message name="none"/>
  <message name="bytes"><part name="bytes" type="xs:base64Binary"/></message>
  <portType name="Files">
    <operation name="get"><input message="t:in"/><output message="t:out"/><fault name="Bad" message="t:out"/></operation>
    <operation name="old"><input message="t:none"/><output message="t:bytes"/></operation>
  </portType>
  <binding name="B" type="t:Files"><soap:binding transport="http://schemas.xmlsoap.org/soap/http"/>
    <operation name="get"><input><soap:body use="literal"/></input><output><soap:body use="literal"/></output>
      <fault name="Bad"><soap:fault name="Bad" use="literal"/></fault></operation>
    <operation name="old"><soap:operation style="rpc"/><input><soap:body use="encoded" namespace="urn:f"/></input></operation>
  </binding>
</definitions>`;

const pathOf = writeFiles({ 'files.wsdl': WSDL });
let reply;
const { base } = await stubServer((_request, response) => {
  response.statusCode = reply.status;
  response.setHeader('content-type', reply.type);
  return Buffer.from(reply.body, 'latin1');
});
const files = await getService(pathOf('files.wsdl'), { location: base });

const TYPE = 'multipart/related; type="application/xop+xml"; boundary="b=1"';
/** The proxy, whose next call gets this answer. Each character of `body` is a byte. */
function answered(body, options = {}, type = TYPE, status = 200) {
  reply = { body, type, status };
  return files.$with(options);
}
const bytes = (text) => new Uint8Array(Buffer.from(text, 'latin1'));
const ALL = String.fromCharCode(...Array(256).keys());
const ALL_BASE64 = btoa(ALL);
const include = (id = 'a@x') => `<xop:Include xmlns:xop="http://www.w3.org/2004/08/xop/include" href="cid:${id}"/>`;
const file = (content) => `<file xmlns="urn:f">${content}</file>`;
const DATA = envelope(file(`<data>${include()}</data>`));
const root = (xml) => `Content-Type: application/xop+xml; charset=UTF-8\r\nContent-ID: <root>\r\n\r\n${xml}`;
const part = (content, more = '') => `Content-ID: <a@x>\r\n${more}\r\n${content}`;
const mime = (...parts) => `${parts.map((text) => `--b=1\r\n${text}\r\n`).join('')}--b=1--\r\n`;
const message = (content, attached = ALL) => mime(root(envelope(file(content))), part(attached));
const fault = (detail) =>
  envelope(`<s:Fault><faultcode>s:Server</faultcode><faultstring>No</faultstring><detail>${detail}</detail></s:Fault>`);

describe.each([false, true])('with strict: %s', (strict) => {
  it.each([
    ['data', `<data>${include()}</data>`],
    ['data', `<data>\r\n  ${include('a%40x')}<!-- c -->\n</data>`],
    ['data', '<data href="cid:a@x"/>'],
    ['data', '<data> cid:a@x </data>'],
    ['hex', `<hex>${include()}</hex>`],
  ])('%s holds the bytes of %j', async (key, xml) => {
    expect((await answered(message(xml), { strict }).get())[key]).toStrictEqual(bytes(ALL));
  });

  it.each([`>${include()}`, ' href="cid:a@x">', '>cid:a@x'])(
    'simple content keeps its attributes: %s',
    async (rest) => {
      const xml = `<typed xmlns:m="${XMIME}" m:contentType="image/png"${rest}</typed>`;
      expect((await answered(message(xml), { strict }).get()).typed).toEqual({
        contentType: 'image/png',
        value: bytes(ALL),
      });
    },
  );

  it.each([
    '<text>@</text>',
    '<anything>@</anything>',
    '<anything xsi:type="xsd:base64Binary">@</anything>',
    '<anything><in>@</in></anything>',
    '<o:a xmlns:o="urn:o" k="1"><o:b>@</o:b><o:c/><o:d>@</o:d></o:a>',
  ])('%s reads as if the base64 text stood there', async (xml) => {
    const inline = await answered(envelope(file(xml.replaceAll('@', ALL_BASE64))), { strict }, 'text/xml').get();
    expect(JSON.stringify(inline)).toContain(ALL_BASE64);
    expect(await answered(message(xml.replaceAll('@', include())), { strict }).get()).toEqual(inline);
  });

  it('a URL stays one in a string, and is the bytes in a swaRef', async () => {
    const value = await answered(message('<text>cid:a@x</text><ref>cid:a@x</ref>'), { strict }).get();
    expect(value).toMatchObject({ text: 'cid:a@x', ref: bytes(ALL) });
  });

  it('an href in XML text gains its part', async () => {
    const { $any } = await answered(message('<a xmlns="urn:o" href="cid:a@x"/>'), { strict }).get();
    expect(parse($any[0])).toMatchObject({ attributes: { href: 'cid:a@x' }, text: ALL_BASE64 });
  });

  it('headers have their parts', async () => {
    const header = `<seal xmlns="urn:f">${include()}</seal><other xmlns="urn:o">${include()}</other>`;
    const responseHeaders = new Holder();
    await answered(mime(root(envelope(file(''), { header })), part(ALL)), { strict, responseHeaders }).get();
    expect(responseHeaders.value).toEqual({ seal: bytes(ALL), $any: [`<other xmlns="urn:o">${ALL_BASE64}</other>`] });
  });

  it('a fault has its parts', async () => {
    const body = mime(root(fault(file(`<data>${include()}</data>`))), part(ALL));
    const error = await failureOf(answered(body, { strict }, TYPE, 500).get());
    expect(error).toMatchObject({ faultName: 'Bad', detail: { data: bytes(ALL) } });
  });

  it.each([
    '<bytes href="cid:a@x" xsi:type="xsd:base64Binary"/></r>',
    '<bytes href="#1"/></r><m id="1" href="cid:a@x"/>',
  ])('an encoded reply has its part: %s', async (xml) => {
    expect(await answered(mime(root(envelope(`<r>${xml}`)), part(ALL)), { strict }).old()).toEqual(bytes(ALL));
  });
});

it('facets hold under strict only', async () => {
  const [short, coded] = ['short', 'coded'].map((name) => `<${name}>${include()}</${name}>`);
  const strict = { strict: true };
  expect(await answered(message(short + coded, 'abc'), strict).get()).toMatchObject({
    short: bytes('abc'),
    coded: bytes('abc'),
  });
  expect((await answered(message(short, 'abcd')).get()).short).toEqual(bytes('abcd'));
  await expect(answered(message(short, 'abcd'), strict).get()).rejects.toThrow(
    'file/short: expected at most 3 bytes, but found 4 bytes',
  );
  await expect(answered(message(coded, 'b'), strict).get()).rejects.toThrow('matches /61.*/');
});

describe('MIME', () => {
  const NEAR = '\r\n--b=1x\r\n--b=1--x\r\n x--b=1\r\n\n--b=1\n\n--b=1--\n\r\n--b=\r\n';
  const encoded = (name, text) => mime(root(DATA), part(text, `Content-Transfer-Encoding: ${name}\r\n`));
  it.each([
    ['a start in brackets', mime(part(ALL), root(DATA)), ALL, `${TYPE}; start="<root>"`],
    ['a bare start and boundary', mime(part(ALL), root(DATA)), ALL, 'Multipart/Related;boundary=b=1;start=root'],
    ['a preamble and an epilogue', `MIME.\r\n${mime(root(DATA), part(ALL))}Bye`, ALL],
    ['no last line end', mime(root(DATA), part(ALL)).trimEnd(), ALL],
    ['padded delimiters', mime(root(DATA), part('x')).replaceAll('b=1\r', 'b=1 \t\r'), 'x'],
    ['LF alone', mime(root(DATA), part('@@')).replaceAll('\r', '').replace('@@', 'a\r\n\r'), 'a\r\n\r'],
    ['mixed line ends', mime(root(DATA), part('x')).replaceAll('\r\n--', '\n--'), 'x'],
    ['folded headers', mime(root(DATA), 'content-id:\r\n\ta@x\r\n\r\nx'), 'x'],
    ['a root with no headers', mime(`\r\n${DATA}`, part('x')), 'x'],
    ['an empty part', mime(root(DATA), part('')), ''],
    ['a part of headers alone', mime(root(DATA), 'Content-ID: <a@x>\r\n'), ''],
    ['bytes like the boundary', mime(root(DATA), part(NEAR)), NEAR],
    ['8bit', encoded('8bit', ALL), ALL],
    ['base64', encoded('BASE64', ALL_BASE64.replace(/.{76}/g, '$&\r\n')), ALL],
    ['quoted-printable', encoded('quoted-printable', 'a=3D=ff =\r\nb  \r\nc=20'), 'a=\xff b\r\nc '],
  ])('is read with %s', async (_name, body, expected, type = TYPE) => {
    expect((await answered(body, {}, type).get()).data).toEqual(bytes(expected));
  });

  it("is read in the root part's charset", async () => {
    const body = message('<text>\xe9</text>').replace('UTF-8', 'ISO-8859-1');
    expect((await answered(body, {}, `${TYPE}; charset=utf-8`).get()).text).toBe('é');
  });

  it.each([
    ['cut short', mime(root(DATA), part(ALL)).slice(0, -20)],
    ['"a@x" twice', mime(root(DATA), part('1'), part('2'))],
    ['a part in base64', encoded('base64', 'a*bc')],
    ['x-uuencode', encoded('x-uuencode', '')],
    ['the start part "lost"', mime(root(DATA)), `${TYPE}; start=lost`],
    ['a boundary in the Content-Type', mime(root(DATA)), 'multipart/related'],
    ['a body without it', DATA],
  ])('is refused with the words: %s', async (words, body, type = TYPE) => {
    const error = await failureOf(answered(body, {}, type).get());
    expect(error).toBeInstanceOf(TransportError);
    expect(error).toMatchObject({ code: 'BAD_RESPONSE', message: expect.stringContaining(words) });
  });
});

describe('a link that cannot be followed', () => {
  it.each([
    `<data>${include('z')}</data>`,
    '<data href="cid:z"/>',
    '<data>cid:z</data>',
    `<a xmlns="urn:o">${include('z')}</a>`,
  ])('is an error: %s', async (xml) => {
    const error = await failureOf(answered(message(xml)).get());
    expect(error).toBeInstanceOf(ValidationError);
    expect(error.message).toContain('the MIME part "cid:z"');
  });

  it('is an error in a reply with no parts', async () => {
    await expect(answered(envelope(file('<data href="cid:z"/>')), {}, 'text/xml').get()).rejects.toThrow('"cid:z"');
  });

  it('is an error beside other content', async () => {
    await expect(answered(message(`<anything>x${include()}</anything>`)).get()).rejects.toThrow('xop:Include alone');
  });

  it('does not hide a fault', async () => {
    const error = await failureOf(answered(mime(root(fault(file(`<data>${include()}</data>`)))), {}, TYPE, 500).get());
    expect(error).toBeInstanceOf(SoapFault);
    expect(find(parse(error.detail.$any[0]), 'Include').attributes.href).toBe('cid:a@x');
  });
});

describe('limits.maxMessageSize', () => {
  const options = { limits: { maxMessageSize: 100_000 } };
  const big = 'x'.repeat(50_000);

  it('lets many fields share one part', async () => {
    const { page } = await answered(message(`<page>${include()}</page>`.repeat(100), big), options).get();
    expect(page).toHaveLength(100);
    expect(new Set(page.map(({ buffer }) => buffer)).size).toBe(1);
    expect(page[0].buffer.byteLength).toBe(big.length);
  });

  it.each([
    ['copies as text', message(`<a xmlns="urn:o">${include()}</a>`.repeat(100), big)],
    ['the envelope', message(`<text>${big}${big}</text>`)],
    ['the number of parts', mime(root(DATA), ...Array(1000).fill(''))],
  ])('bounds %s', async (_name, body) => {
    expect(await failureOf(answered(body, options).get())).toMatchObject({ code: 'LIMIT_EXCEEDED' });
  });
});

it.each([
  ['its body alone', mime(root(DATA), part(ALL))],
  ['its headers', `HTTP/1.1 200 OK\r\nContent-Type: ${TYPE};\r\n start="<root>"\r\n\r\n${mime(part(ALL), root(DATA))}`],
])('castile decode reads a message saved with %s', { tags: 'process' }, async (_name, saved) => {
  const { stdout } = await castileCommand(['decode', pathOf('files.wsdl'), '-'], { input: bytes(saved) });
  expect(JSON.parse(stdout)).toMatchObject({ data: ALL_BASE64 });
});
