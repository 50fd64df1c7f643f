import { getService } from 'castile';
import { writeFiles } from './files.js';
import { stubServer } from './servers.js';
import { envelope, XSD } from './soap.js';

/** A WSDL in urn:shop with one operation, `put`, whose request and response both hold `content`. */
export function shopWsdl(content: string, types = '', form = 'qualified') {
  const wrapper = (name) =>
    `<xs:element name="${name}"><xs:complexType><xs:sequence>${content}</xs:sequence></xs:complexType></xs:element>`;
  return `<definitions name="Shop" targetNamespace="urn:shop" xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:t="urn:shop"
      xmlns:xs="${XSD}" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/">
    <types><xs:schema targetNamespace="urn:shop" elementFormDefault="${form}">
      ${types}${wrapper('put')}${wrapper('putResponse')}
    </xs:schema></types>
    <message name="in"><part name="parameters" element="t:put"/></message>
    <message name="out"><part name="parameters" element="t:putResponse"/></message>
    <portType name="Shop"><operation name="put"><input message="t:in"/><output message="t:out"/></operation></portType>
    <binding name="ShopBinding" type="t:Shop"><soap:binding transport="http://schemas.xmlsoap.org/soap/http"/>
      <operation name="put"><input><soap:body use="literal"/></input><output><soap:body use="literal"/></output></operation>
    </binding>
    <service name="Shop"><port name="ShopPort" binding="t:ShopBinding"><soap:address location="http://127.0.0.1:1/"/></port></service>
  </definitions>`;
}

/** A proxy to a stub that answers with `reply` in the response's element, and a way to see what a call sends. */
export async function shopProxy(wsdl: string, options = {}, reply = '') {
  const { base, requests } = await stubServer(() => envelope(`<putResponse xmlns="urn:shop">${reply}</putResponse>`));
  const file = writeFiles({ 'shop.wsdl': wsdl })('shop.wsdl');
  const shop = await getService(file, { location: base, ...options });
  const sent = async (...args) => {
    await shop.put(...args);
    return requests.at(-1).body;
  };
  return { shop, sent, file, requests };
}
