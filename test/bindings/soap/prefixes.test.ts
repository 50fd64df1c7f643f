import { cdata, getService, SoapHeader } from 'castile';
import soap from 'soap';
import { describe, expect, it } from 'vitest';
import { writeFiles } from '../../helpers/files.js';
import { element, expectSameXml, sequence } from '../../helpers/schemas.js';
import { serve } from '../../helpers/servers.js';
import { envelope, expand, failureOf, find, parse, post, SOAP11, SOAP12, XSD, XSI } from '../../helpers/soap.js';
import { shopProxy, shopWsdl } from '../../helpers/wire.js';

const WSA = 'http://www.w3.org/2005/08/addressing';
const TYPES = `<xs:complexType name="Item">${sequence(element('name'))}</xs:complexType>`;
const CONTENT = element('item', 't:Item') + element('kind', 'xs:QName') + element('more', 'xs:anyType');
const ARGUMENTS = [{ $type: 'Item', name: cdata('<') }, '{urn:other}k', { n: 1, $any: ['<raw><in/></raw>'] }];
const headers = { '{urn:h}H': new SoapHeader('x', { mustUnderstand: true }), $any: ['<plain><in/></plain>'] };

describe('the prefixes of a proxy', () => {
  it('are those of the envelope, and none in the Body', async () => {
    const { sent } = await shopProxy(shopWsdl(element('id')), { prefixes: { soapenv: SOAP11, '': 'urn:shop' } });
    expect(await sent('1')).toContain(
      `<soapenv:Envelope xmlns:soapenv="${SOAP11}"><soapenv:Body><put xmlns="urn:shop"><id>1</id></put></soapenv:Body></soapenv:Envelope>`,
    );
  });

  it('reach headers, xsi and QName values', async () => {
    const prefixes = { s: SOAP11, shop: 'urn:shop', i: XSI, x: XSD, o: 'urn:other', h: 'urn:h', a: WSA };
    const { sent } = await shopProxy(shopWsdl(CONTENT, TYPES), { prefixes, headers, addressing: true });
    const xml = await sent(...ARGUMENTS);
    for (const text of [
      '<shop:item i:type="shop:Item">',
      '>o:k<',
      '"x:int"',
      's:mustUnderstand',
      '<h:H',
      '<a:Address>',
    ])
      expect(xml).toContain(text);
    expect(xml).not.toMatch(/\b(soap|ns1|q1|xsi|xsd|wsa)[:=]/);
  });

  it.each(['qualified', 'unqualified'])('never change what a message means, with %s elements', async (form) => {
    const { shop, sent, requests } = await shopProxy(shopWsdl(CONTENT, TYPES, form), { headers });
    const usual = (await sent(...ARGUMENTS)).replace(/>\w+:k</, '><');
    const choices = [
      { '': 'urn:shop' },
      { '': SOAP11 },
      { '': XSD },
      { '': 'urn:h' },
      { soap: 'urn:shop', xsi: 'urn:h' },
    ];
    for (const prefixes of choices) {
      await shop.$with({ prefixes }).put(...ARGUMENTS);
      const { body } = requests.at(-1);
      const kind = find(parse(body), 'kind');
      expect(expand(kind, kind.text)).toBe('{urn:other}k');
      expectSameXml(body.replace(/>\w+:k</, '><'), usual);
    }
  });

  it('cannot put a name in no namespace under a default one', async () => {
    const { sent } = await shopProxy(shopWsdl(element('kind', 'xs:QName')), { prefixes: { '': 'urn:shop' } });
    expect((await failureOf(sent('bare'))).message).toContain('give urn:shop a prefix');
  });

  it.each([
    [{ 'urn:shop': 't' }, 'the keys are the prefixes'],
    [{ t: '' }, 'must have a namespace'],
    [{ xmlns: 'urn:a' }, 'reserved'],
    [{ a: 'urn:a', b: 'urn:a' }, '"b" has the same namespace as "a"'],
    [{ wsse: SOAP11 }, 'needed for another namespace'],
    [new Map(), 'an object of namespaces by prefix'],
  ])('refuse %j', async (prefixes, message) => {
    expect((await failureOf(shopProxy(shopWsdl(''), { prefixes }))).message).toContain(message);
  });
});

describe('the prefixes of a service', () => {
  const file = writeFiles({
    'Echo.ts': `export class Refused extends Error { why = 'no'; }
      /** @service @binding.soap */
      export class Echo {
        /** @throws Refused */
        echo(text: string): string { if (text === 'no') throw new Refused('refused'); return text; }
      }`,
  })('Echo.ts');

  it.each([
    [{ S: SOAP11, E: SOAP12 }, '<S:Body><S:Fault><faultcode>S:Client<', '<E:Value>E:Sender<'],
    [{ '': SOAP11 }, '<Body><Fault><faultcode xmlns="">soap:Client<', '<env:Value>env:Sender<'],
    [{ '': SOAP12 }, '<soap:Fault>', '<Fault><Code><Value>env:Sender<'],
  ])('are in replies and faults: %j', async (prefixes, fault11, fault12) => {
    const url = `${(await serve(file, { prefixes })).base}/Echo`;
    expect((await post(url, envelope('<x/>'))).text).toContain(fault11);
    const type = { 'content-type': 'application/soap+xml' };
    expect((await post(url, envelope('<x/>', { namespace: SOAP12 }), type)).text).toContain(fault12);
    const [answer] = await (await soap.createClientAsync(`${url}?wsdl`)).echoAsync({ text: 'a' });
    expect(Object.values(answer)).toEqual(['a']);
    for (const soapVersion of ['1.1', '1.2']) {
      const echo = await getService(`${url}?wsdl`, { soapVersion, strict: true });
      expect(await failureOf(echo.echo('no'))).toMatchObject({ faultName: 'Refused', detail: { why: 'no' } });
    }
  });
});
