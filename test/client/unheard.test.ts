import { getService, XmlDas } from 'castile';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { stubServer } from '../helpers/servers.js';
import { envelope, failureOf } from '../helpers/soap.js';
import { response, vendor, vendorWsdl } from './vendor.js';

const NAME = '<element name="name" type="string" minOccurs="0" nillable="true"/>';
const named = await vendor(NAME);
const fault = (detail: string) =>
  envelope(`<s:Fault><faultcode>s:Server</faultcode><faultstring>x</faultstring><detail>${detail}</detail></s:Fault>`);

function warnings() {
  const messages = [];
  const spy = vi.spyOn(process, 'emitWarning').mockImplementation((message) => void messages.push(message));
  onTestFinished(() => spy.mockRestore());
  return messages;
}

describe('content that has no place', () => {
  it("gives a warning where it is an attribute of the response's wrapper", async () => {
    const messages = warnings();
    await named(envelope('<getResponse xmlns="urn:v" status="denied"/>'), { onDrift: undefined });
    expect(messages).toEqual([expect.stringContaining('the attribute "status" beside its result')]);
  });

  it.each([
    ['try <Quota xmlns="urn:v"><open>0</open></Quota>later', 'try later'],
    ['<Quota><open xmlns="urn:v">0</open></Quota>', 'the element "Quota"'],
  ])("is reported in a fault's detail: %s", async (detail, actual) => {
    const onDrift = vi.fn();
    expect(await failureOf(named(fault(detail), { onDrift }))).toMatchObject({ detail: { open: false } });
    expect(onDrift.mock.calls).toMatchObject([[{ path: 'Fault/detail', actual }]]);
  });

  it('goes to onDrift in a lenient XmlDas, or else gives a warning', async () => {
    const schema = writeFiles({
      'price.xsd': '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="price" type="decimal"/></schema>',
    })('price.xsd');
    const [messages, onDrift] = [warnings(), vi.fn()];
    const xml = '<price unit="EUR">2</price>';
    (await XmlDas.create(schema, { validate: false, onDrift })).loadString(xml);
    expect(onDrift.mock.calls).toMatchObject([[{ path: 'price/@unit', actual: 'the attribute unit="EUR"' }]]);
    expect(messages).toEqual([]);
    (await XmlDas.create(schema, { validate: false })).loadString(xml);
    expect(messages).toEqual([expect.stringContaining('a document has the attribute "unit" on "price"')]);
  });
});

describe('open content', async () => {
  const open = await vendor('<element name="data" type="anyType"/>');
  const FIVE = '<multiRef id="a" xmlns:x="http://www.w3.org/2001/XMLSchema" xsi:type="x:int">5</multiRef>';
  const withTarget = (content: string) => response(content).replace('</s:Body>', `${FIVE}$&`);

  it('follows a reference to a value elsewhere in the Body, at any depth', async () => {
    const reply = withTarget('<data><row><count href="#a"/><note>n</note></row><other>o</other></data>');
    expect((await open(reply, { openContent: 'objects' })).value).toEqual({ row: { count: 5, note: 'n' }, other: 'o' });
    expect((await open(reply)).value).toMatchObject({ '{urn:v}row': [{ '{urn:v}count': [{ value: 5 }] }] });
  });

  it('stays XML text where its links are its own', async () => {
    const picture = '<svg xmlns="urn:s"><g id="b"/><use href="#b"/></svg>';
    expect((await open(withTarget(`<data>${picture}</data>`))).value).toEqual({ $any: [picture] });
  });

  it('gives a warning for the reference of an unknown element', async () => {
    const items = await vendor(
      `<element name="item"><complexType><sequence>${NAME}</sequence></complexType></element>`,
    );
    const messages = warnings();
    await items(withTarget('<item><fresh href="#a"/></item>'), { onDrift: undefined });
    expect(messages).toEqual([expect.stringContaining('the undeclared element "fresh" refers to')]);
  });

  it('keeps a control character as objects too', async () => {
    const { value } = await open(response('<data><row at="&#2;">a&#x1E;b</row></data>'), { openContent: 'objects' });
    expect(value).toEqual({ row: { '@at': '\x02', $text: ['a\x1Eb'] } });
  });
});

describe('nil in another spelling', () => {
  it.each([
    'xsi:null="true"',
    'xmlns:d="http://www.w3.org/1999/XMLSchema-instance" d:nil="1"',
    'xmlns:d="http://www.w3.org/2000/10/XMLSchema-instance" d:null="true"',
    'i:nil="true"',
  ])('is null, and no empty string: %s', async (attribute) => {
    const reply = response(`<name ${attribute}/>`);
    expect(await named(reply)).toMatchObject({ value: null, drifts: { length: 1 } });
    expect((await named(reply, { onDrift: undefined })).value).toBeNull();
    await expect(named(reply, { strict: true })).rejects.toThrow();
  });
});

describe.each(['literal', 'encoded'])('a structure as the result of rpc/%s', (use) => {
  const wsdl = vendorWsdl('', `<complexType name="Item"><sequence>${NAME}</sequence></complexType>`)
    .replace('<part name="p" element="t:get"/>', '')
    .replace('element="t:getResponse"', 'type="t:Item"')
    .replace('<soap:binding ', '$&style="rpc" ')
    .replaceAll('<soap:body use="literal"', `<soap:body use="${use}" namespace="urn:v"`);
  const answered = async (body: string) => {
    const { base } = await stubServer(() => envelope(body));
    return (await getService(writeFiles({ 'v.wsdl': wsdl })('v.wsdl'), { location: base, onWarning() {} })).get();
  };

  it('may have any name', async () => {
    const body = '<v:getResponse xmlns:v="urn:v"><return><v:name>a</v:name></return></v:getResponse>';
    expect(await answered(body)).toEqual({ name: 'a' });
  });

  it.each([
    ['<v:getResponse xmlns:v="urn:v"><name>a</name></v:getResponse>', 'name'],
    ['<error><message>denied</message></error>', 'message'],
  ])('is not made of an element with only text: %s', async (body, name) => {
    await expect(answered(body)).rejects.toThrow(`but found the element "${name}"`);
  });
});

describe('error.reply', () => {
  it.each([307, 401, 404])('has the page that came with HTTP %i, for a call and for a WSDL', async (status) => {
    const { base } = await stubServer((_request, reply) => {
      reply.statusCode = status;
      reply.setHeader('location', '/again');
      return 'ask the desk';
    });
    expect((await failureOf(named('', { location: base }))).reply).toBe('ask the desk');
    const error = await failureOf(getService(`${base}/v?wsdl`));
    expect(error.reply).toBe('ask the desk');
  });
});
