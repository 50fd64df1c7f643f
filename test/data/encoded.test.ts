import { getService } from 'castile';
import { expect, it } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { element, sequence } from '../helpers/schemas.js';
import { serve, stubServer } from '../helpers/servers.js';
import { envelope, find, parse, post, XSD } from '../helpers/soap.js';

const BODY = '<soap:body use="encoded" namespace="urn:e" encodingStyle="http://schemas.xmlsoap.org/soap/encoding/"/>';
const type = (name: string, item: string) =>
  `<xs:complexType name="${name}">${sequence(element('item', item), element('note', 'xs:string', 'nillable="true"'))}</xs:complexType>`;
const contract = writeFiles({
  'e.wsdl': `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/"
      xmlns:xs="${XSD}" xmlns:e="urn:e" targetNamespace="urn:e">
    <types><xs:schema targetNamespace="urn:e">${type('Word', 'xs:string')}${type('Day', 'xs:date')}</xs:schema></types>
    <message name="in"><part name="word" type="e:Word"/><part name="day" type="e:Day"/></message>
    <message name="out"><part name="text" type="xs:string"/></message>
    <portType name="E"><operation name="send"><input message="e:in"/><output message="e:out"/></operation></portType>
    <binding name="B" type="e:E"><soap:binding style="rpc" transport="http://schemas.xmlsoap.org/soap/http"/>
      <operation name="send"><input>${BODY}</input><output>${BODY}</output></operation></binding>
    <service name="S"><port name="P" binding="e:B"><soap:address location="REPLACE_ME"/></port></service>
  </definitions>`,
})('e.wsdl');

it('writes and checks an object once for each type that it is used as', async () => {
  const { base, requests } = await stubServer(() =>
    envelope('<e:sendResponse xmlns:e="urn:e"><text/></e:sendResponse>'),
  );
  const proxy = await getService(contract, { location: base });
  const both = { item: '2026-03-01', note: null };
  await proxy.send(both, both);
  expect(find(find(parse(requests[0].body), 'day'), 'item').text).toBe('2026-03-01');
  both.item = 'soon';
  await expect(proxy.send(both, both)).rejects.toThrow('day/item: expected a date');
});

it('reads an omitted nillable member as null, and refuses any other omission', async () => {
  const { base } = await serve({ contract, implementation: { send: (word) => JSON.stringify(word) } });
  const send = (word: string) =>
    post(
      `${base}/S`,
      envelope(`<e:send xmlns:e="urn:e"><word>${word}</word><day><item>2026-03-01</item></day></e:send>`),
    );
  expect(find((await send('<item>a</item>')).xml, 'text').text).toBe('{"item":"a","note":null}');
  expect((await send('')).fault.reason).toContain('expected the element "item"');
});
