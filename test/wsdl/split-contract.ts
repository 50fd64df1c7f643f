import { element, qualified, schema, sequence } from '../helpers/schemas.js';

const definitions = (namespace: string, content: string) =>
  `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/"
    xmlns:a="urn:abstract" xmlns:s="urn:service" xmlns:m="urn:messages" targetNamespace="${namespace}">${content}</definitions>`;
const wrapper = (name: string, child: string) =>
  `<xs:element name="${name}"><xs:complexType>${sequence(child)}</xs:complexType></xs:element>`;

/** Two WSDLs in two namespaces, an imported schema, an included one, and one that takes its includer's namespace. */
export const SPLIT_CONTRACT = {
  'service.wsdl': definitions(
    'urn:service',
    `<import namespace="urn:abstract" location="abstract.wsdl"/><message name="in"/>
    <binding name="B" type="a:Prices"><soap:binding transport="http://schemas.xmlsoap.org/soap/http"/>
      <operation name="price"><soap:operation soapAction=""/><input><soap:body use="literal"/></input><output><soap:body use="literal"/></output></operation>
    </binding>
    <service name="Prices"><port name="P" binding="s:B"><soap:address location="http://127.0.0.1:1/"/></port></service>`,
  ),
  'abstract.wsdl': definitions(
    'urn:abstract',
    `<types>${schema('<xs:import namespace="urn:messages" schemaLocation="messages.xsd"/>', 'targetNamespace="urn:imports"')}</types>
    <message name="in"><part name="parameters" element="m:price"/></message>
    <message name="out"><part name="parameters" element="m:priceResponse"/></message>
    <portType name="Prices"><operation name="price"><input message="a:in"/><output message="a:out"/></operation></portType>`,
  ),
  'messages.xsd': schema(
    `<xs:include schemaLocation="item.xsd"/>${wrapper('price', element('item', 't:Item'))}${wrapper('priceResponse', element('text'))}`,
    qualified('urn:messages'),
  ),
  'item.xsd': schema(
    `<xs:complexType name="Item">${sequence(element('sku'), element('size', 'Size'))}</xs:complexType>
    <xs:complexType name="Size">${sequence(element('cm', 'xs:int'))}</xs:complexType>`,
  ),
};
