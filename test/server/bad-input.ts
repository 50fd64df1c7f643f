import { getService, Holder } from 'castile';
import { writeFiles } from '../helpers/files.js';
import { element, MANY, sequence } from '../helpers/schemas.js';
import { serve, stubServer } from '../helpers/servers.js';
import { envelope, post } from '../helpers/soap.js';
import { binding, bound, definitions, message, operation, port, portType, service, types } from '../wsdl/support.js';

export const ENCODING = 'http://schemas.xmlsoap.org/soap/encoding/';
const ENCODED = `<soap:body use="encoded" namespace="urn:t" encodingStyle="${ENCODING}"/>`;
const FIELDS = sequence(
  element('number', 'xs:decimal', MANY),
  element('date', 'xs:dateTime', MANY),
  element('text', 'xs:string', MANY),
  element('name', 'xs:QName', MANY),
  element('words', 'xs:NMTOKENS', MANY),
  `<xs:element name="array" type="enc:Array" xmlns:enc="${ENCODING}" ${MANY}/>`,
  element('data', 't:Data', MANY),
  `<xs:any namespace="##other" processContents="lax" ${MANY}/>`,
);
const TYPES = types(
  `<xs:import namespace="${ENCODING}"/>`,
  `<xs:complexType name="Data">${FIELDS}<xs:anyAttribute processContents="skip"/></xs:complexType>`,
  ...['take', 'takeResponse', 'header'].map((name) => element(name, 't:Data')),
);
const END = portType(operation('take')) + service(port('P', 'REPLACE_ME'));
const part = (name, partName) => `<message name="${name}"><part name="${partName}" type="t:Data"/></message>`;
const pathOf = writeFiles({
  'literal.wsdl': definitions(
    TYPES +
      message('takeIn', { body: 't:take' }) +
      message('takeOut', { body: 't:takeResponse' }) +
      binding(bound('take')) +
      END,
  ),
  'encoded.wsdl': definitions(
    TYPES +
      part('takeIn', 'data') +
      part('takeOut', 'result') +
      binding(bound('take', ENCODED, ENCODED), { style: 'rpc' }) +
      END,
  ),
});

export const repeat = (count: number, piece: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => piece(index)).join('');
export const nest = (depth: number, start: string, content: string, end: string) =>
  start.repeat(depth) + content + end.repeat(depth);

/** The content of a `Data`, and what else its message holds. */
export interface Sample {
  content?: string;
  header?: string;
  /** Follows the wrapper of an encoded message. */
  shared?: string;
}

export function messageOf(name: string, { content = '', header, shared }: Sample) {
  const start = `${name} xmlns="urn:t" xmlns:enc="${ENCODING}"`;
  if (shared === undefined) return envelope(`<${start}>${content}</${name}>`, { header });
  return envelope(`<${start}><data xmlns=""><data xmlns="urn:t">${content}</data></data></${name}>${shared}`, {
    header,
  });
}

const styleOf = ({ shared }: Sample) => (shared === undefined ? 'literal' : 'encoded');
let reply = '';
const stub = await stubServer(() => reply);

/** What a proxy makes of this reply. */
export async function answered(text: string, options = {}, style = 'literal') {
  const proxy = await getService(pathOf(`${style}.wsdl`), { location: stub.base, parameterStyle: 'bare', ...options });
  reply = text;
  return proxy.$with({ responseHeaders: new Holder() }).take(style === 'literal' ? {} : { data: {} });
}

/** Each has a sample read under these limits. It gives "accepted", or the reason for a refusal. */
export const SIDES = {
  async server(sample: Sample, limits = {}) {
    const contract = pathOf(`${styleOf(sample)}.wsdl`);
    const { base } = await serve({ contract, implementation: { take: () => ({}) } }, { limits });
    const { status, fault } = await post(`${base}/S`, messageOf('take', sample));
    return status === 200 ? 'accepted' : `${fault.code}: ${fault.reason}`;
  },
  client: (sample: Sample, limits = {}) =>
    answered(messageOf('takeResponse', sample), { limits }, styleOf(sample)).then(
      () => 'accepted',
      (error) => `${error.code}: ${error.message}`,
    ),
};

export const refusal = (option: string) => new RegExp(`^(Client|LIMIT_EXCEEDED): .*limits\\.${option} `);
