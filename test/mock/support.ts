import { SHOP_WSDL } from '../codegen/support.js';
import { envelope } from '../helpers/soap.js';

export { SHOP_WSDL };

export const ORDER = {
  id: 9007199254740993n,
  status: 'paid',
  buyer: { $type: 'Person', name: 'Ada', born: '1815-12-10' },
  payment: { iban: 'GB00' },
  post: 'Leeds',
};

export const PLACE = envelope(
  `<place xmlns="urn:shop"><order><id>9007199254740993</id><status>paid</status>
    <buyer xsi:type="Person"><name>Ada</name><born>1815-12-10</born></buyer>
    <payment><iban>GB00</iban></payment><post>Leeds</post></order></place>`,
);

/** A wrapped document/literal WSDL, from each operation's request and response content. */
export function wsdlOf(operations: Record<string, [string, string]>, { types = '', policy = '' } = {}) {
  const each = (write) =>
    Object.entries(operations)
      .map(([name, pair]) => write(name, ...pair))
      .join('');
  const element = (name, content) =>
    `<element name="${name}"><complexType><sequence>${content}</sequence></complexType></element>`;
  const message = (name) => `<message name="${name}"><part name="parameters" element="t:${name}"/></message>`;
  return `<definitions targetNamespace="urn:t" xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:t="urn:t"
      xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/">
    <types><schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:t" elementFormDefault="qualified">
      ${types}${each((name, input, output) => element(name, input) + element(`${name}Response`, output))}
    </schema></types>
    ${each((name) => message(name) + message(`${name}Response`))}
    <portType name="Desk">
      ${each((name) => `<operation name="${name}"><input message="t:${name}"/><output message="t:${name}Response"/></operation>`)}
    </portType>
    <binding name="DeskBinding" type="t:Desk">${policy}<soap:binding transport="http://schemas.xmlsoap.org/soap/http"/>
      ${each((name) => `<operation name="${name}"><soap:operation soapAction="urn:t:${name}"/><input><soap:body use="literal"/></input><output><soap:body use="literal"/></output></operation>`)}
    </binding>
    <service name="Desk"><port name="DeskPort" binding="t:DeskBinding"><soap:address location="http://127.0.0.1:1/desk"/></port></service>
  </definitions>`;
}

export const SECURED_WSDL = wsdlOf(
  { open: ['', '<element name="ticket" type="int"/>'] },
  {
    policy: `<p:Policy xmlns:p="http://www.w3.org/ns/ws-policy" xmlns:sp="http://docs.oasis-open.org/ws-sx/ws-securitypolicy/200702">
      <a:Addressing xmlns:a="http://www.w3.org/2007/05/addressing/metadata"/>
      <sp:SupportingTokens><p:Policy><sp:UsernameToken/></p:Policy></sp:SupportingTokens></p:Policy>`,
  },
);
