import { getService } from 'castile';
import { writeFiles } from '../../helpers/files.js';
import { serve } from '../../helpers/servers.js';

export const DS = 'http://www.w3.org/2000/09/xmldsig#';

const LITERAL = '<soap:body use="literal"/>';
const SIGNATURE = `<xs:any namespace="${DS}" processContents="lax"/>`;
const ID = '<xs:attribute name="Id" type="xs:ID"/>';
const TEXT = '<xs:element name="text" type="xs:string"/>';
const type = (name: string, content: string, attributes = '', more = '') =>
  `<xs:element name="${name}" ${more}><xs:complexType><xs:sequence>${content}</xs:sequence>${attributes}</xs:complexType></xs:element>`;
const NAMES = ['file', 'batch', 'status'];
const OPERATION = (name: string) => `<operation name="${name}">`;

/** `file` and its response require a signature inside, `batch` one beside each `info`, and `status` has none. */
export const WSDL = writeFiles({
  'ds.xsd': `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="${DS}">
    ${type('Signature', '<xs:any processContents="skip" maxOccurs="unbounded"/>')}</xs:schema>`,
  'Tax.wsdl': `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/"
    xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:ds="${DS}" xmlns:t="urn:tax" targetNamespace="urn:tax">
    <types><xs:schema targetNamespace="urn:tax" elementFormDefault="qualified">
      <xs:import namespace="${DS}" schemaLocation="ds.xsd"/>
      ${type('file', `${TEXT}${SIGNATURE}<xs:element name="scan" type="xs:base64Binary" minOccurs="0"/>`, ID)}
      ${type('fileResponse', TEXT + SIGNATURE, ID)}
      ${type('batch', type('invoice', `${type('info', TEXT, ID)}<xs:element ref="ds:Signature"/>`, '', 'maxOccurs="9"'), ID)}
      ${type('status', TEXT, ID)}${type('batchResponse', TEXT)}${type('statusResponse', TEXT)}
    </xs:schema></types>
    ${NAMES.flatMap((name) => [name, `${name}Response`])
      .map((name) => `<message name="${name}"><part name="body" element="t:${name}"/></message>`)
      .join('')}
    <portType name="Tax">${NAMES.map((name) => `${OPERATION(name)}<input message="t:${name}"/><output message="t:${name}Response"/></operation>`).join('')}</portType>
    <binding name="Tax" type="t:Tax"><soap:binding transport="http://schemas.xmlsoap.org/soap/http"/>
      ${NAMES.map((name) => `${OPERATION(name)}<input>${LITERAL}</input><output>${LITERAL}</output></operation>`).join('')}
    </binding>
    <service name="Tax"><port name="Tax" binding="t:Tax"><soap:address location="http://127.0.0.1:1/"/></port></service>
  </definitions>`,
})('Tax.wsdl');

class Tax {
  file({ text }) {
    if (text === 'fail') throw new Error('no');
    return { text: `filed ${text}` };
  }
  batch = () => ({ text: 'taken' });
  status = () => ({ text: 'open' });
}

/** A service with these measures. `call` gives the result, and the envelopes as they travelled. */
export async function openTax(...security) {
  const { base } = await serve({ contract: WSDL, implementation: new Tax() }, { security });
  const proxy = await getService(`${base}/Tax?wsdl`, { parameterStyle: 'bare' });
  return async (operation: string, value: object, options = {}) => {
    const wire = { request: '', reply: '' };
    const watch = async (request, next) => {
      wire.request = Buffer.from(request.body).toString();
      const response = await next(request);
      wire.reply = Buffer.from(response.body).toString();
      return response;
    };
    const result = await proxy.$with({ ...options, interceptors: [watch] })[operation](value);
    return { result, ...wire };
  };
}

/** The text of each element of this name, as a receiver cuts it out. */
export const cutOut = (xml: string, name: string) =>
  xml.match(new RegExp(`<((?:\\w+:)?${name})[ >].*?</\\1>`, 'gs')) ?? [];
