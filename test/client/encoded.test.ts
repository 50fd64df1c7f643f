import { getService } from 'castile';
import { expect, it } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { serve, stubServer } from '../helpers/servers.js';
import { envelope, find, findAll, parse, post, XSD } from '../helpers/soap.js';

const ENCODING = 'http://schemas.xmlsoap.org/soap/encoding/';
const USE = `use="encoded" namespace="urn:e" encodingStyle="${ENCODING}"`;
const contract = writeFiles({
  'e.wsdl': `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/"
      xmlns:xs="${XSD}" xmlns:e="urn:e" targetNamespace="urn:e">
    <types><xs:schema targetNamespace="urn:e"><xs:complexType name="Link"><xs:sequence>
      <xs:element name="label" type="xs:string"/><xs:element name="next" type="e:Link" minOccurs="0"/>
    </xs:sequence></xs:complexType></xs:schema></types>
    <message name="in"><part name="link" type="e:Link"/></message>
    <message name="out"><part name="label" type="xs:string"/></message>
    <message name="header"><part name="route" type="e:Link"/></message>
    <portType name="E"><operation name="read"><input message="e:in"/><output message="e:out"/></operation></portType>
    <binding name="B" type="e:E"><soap:binding style="rpc" transport="http://schemas.xmlsoap.org/soap/http"/>
      <operation name="read">
        <input><soap:body ${USE}/><soap:header message="e:header" part="route" ${USE}/></input>
        <output><soap:body ${USE}/></output>
      </operation></binding>
    <service name="S"><port name="P" binding="e:B"><soap:address location="REPLACE_ME"/></port></service>
  </definitions>`,
})('e.wsdl');

it('gives the shared values of a header and of the body different ids', async () => {
  const { base, requests } = await stubServer(() =>
    envelope('<e:readResponse xmlns:e="urn:e"><label/></e:readResponse>'),
  );
  const loop = (label) => {
    const link = { label, next: undefined };
    return Object.assign(link, { next: link });
  };
  const proxy = await getService(contract, { location: base, headers: { route: loop('header') } });
  await proxy.read(loop('body'));
  const xml = parse(requests[0].body);
  const ids = ['route', 'link'].map((name) => find(xml, name).attributes.id);
  expect(new Set(ids).size).toBe(2);
  expect(findAll(xml, 'next').map(({ attributes }) => attributes.href)).toEqual(ids.map((id) => `#${id}`));
});

it('finds the call after the shared values that it links to', async () => {
  const { base } = await serve({ contract, implementation: { read: (link) => link.label } });
  const shared = `<multiRef xmlns:enc="${ENCODING}" id="a" enc:root="0"><label>first</label></multiRef>`;
  const { xml } = await post(`${base}/S`, envelope(`${shared}<e:read xmlns:e="urn:e"><link href="#a"/></e:read>`));
  expect(find(xml, 'label').text).toBe('first');
});
