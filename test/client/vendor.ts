import { getService } from 'castile';
import { writeFiles } from '../helpers/files.js';
import { stubServer } from '../helpers/servers.js';
import { envelope } from '../helpers/soap.js';

/** A document/literal contract with one operation, `get`, whose response has these children. */
export function vendorWsdl(children: string, types = '') {
  return `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/"
      xmlns:t="urn:v" targetNamespace="urn:v">
    <types><schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:v" elementFormDefault="qualified">
      <element name="get"><complexType/></element>
      <element name="getResponse"><complexType><sequence>${children}</sequence></complexType></element>
      <element name="Quota"><complexType><sequence><element name="open" type="boolean"/></sequence></complexType></element>
      ${types}
    </schema></types>
    <message name="in"><part name="p" element="t:get"/></message>
    <message name="out"><part name="p" element="t:getResponse"/></message>
    <message name="quota"><part name="p" element="t:Quota"/></message>
    <portType name="P"><operation name="get">
      <input message="t:in"/><output message="t:out"/><fault name="Quota" message="t:quota"/>
    </operation></portType>
    <binding name="B" type="t:P"><soap:binding transport="http://schemas.xmlsoap.org/soap/http"/>
      <operation name="get">
        <input><soap:body use="literal"/></input><output><soap:body use="literal"/></output>
        <fault name="Quota"><soap:fault name="Quota" use="literal"/></fault>
      </operation>
    </binding>
    <service name="S"><port name="P" binding="t:B"><soap:address location="http://127.0.0.1:9/"/></port></service>
  </definitions>`;
}

export const response = (content: string, options = {}) =>
  envelope(`<getResponse xmlns="urn:v">${content}</getResponse>`, options);

let next = { body: '', status: 200, type: 'text/xml' };
const { base } = await stubServer((_request, reply) => {
  reply.statusCode = next.status;
  reply.setHeader('content-type', next.type);
  return next.body;
});

/** Gives a function that calls `get`, has it answered with `body`, and resolves to the result and the drifts. */
export async function vendor(children: string, types = '', binding = 'binding.soap') {
  const wsdl = writeFiles({ 'v.wsdl': vendorWsdl(children, types) })('v.wsdl');
  const proxy = await getService(wsdl, binding, { location: base, onWarning: () => {} });
  return async (body: string, { status = 200, type = 'text/xml', ...options } = {}) => {
    next = { body, status, type };
    const drifts = [];
    const value = await proxy.$with({ onDrift: (drift) => drifts.push(drift), ...options }).get();
    return { value, drifts, paths: drifts.map(({ path }) => path) };
  };
}
