import { BUILT_IN_TYPES } from '../built-in-types.js';
import { attributeGroup, attributes, complex, elements, group, list, simple, textType } from './notation.js';

export const envelope11Attributes = (): string[] => [
  attributes('mustUnderstand=boolean actor=anyURI encodingStyle=string'),
];

export function envelope11(): string[] {
  return [
    elements('Envelope=tns:Envelope Header=tns:Header Body=tns:Body Fault=tns:Fault'),
    complex('Envelope', 'Header? Body ##other*', '##other'),
    complex('Header', '##other*', '##other'),
    complex('Body', '##any*', '##any'),
    complex('Fault', '.faultcode=QName .faultstring=string .faultactor=anyURI? .detail=tns:detail?'),
    complex('detail', '##any*', '##any'),
    list('encodingStyle', 'anyURI'),
    attributeGroup('encodingStyle', 'encodingStyle'),
  ];
}

export function envelope12(): string[] {
  const codes = 'tns:DataEncodingUnknown tns:MustUnderstand tns:Receiver tns:Sender tns:VersionMismatch';
  return [
    elements('Envelope=tns:Envelope Header=tns:Header Body=tns:Body Fault=tns:Fault NotUnderstood Upgrade'),
    attributes('mustUnderstand=boolean relay=boolean role=anyURI encodingStyle=anyURI'),
    complex('Envelope', 'Header? Body', '##other'),
    complex('Header', '##any*', '##other'),
    complex('Body', '##any*', '##other'),
    complex('Fault', 'Code=tns:faultcode Reason=tns:faultreason Node=anyURI? Role=anyURI? Detail=tns:detail?'),
    complex('faultcode', 'Value=tns:faultcodeEnum Subcode=tns:subcode?'),
    simple('faultcodeEnum', 'QName', codes),
    complex('subcode', 'Value=QName Subcode=tns:subcode?'),
    complex('faultreason', 'Text=tns:reasontext+'),
    textType('reasontext', 'string', 'xml:lang!'),
    complex('detail', '##any*', '##other'),
    complex('NotUnderstoodType', '', 'qname=QName!'),
    complex('SupportedEnvType', '', 'qname=QName!'),
    complex('UpgradeType', 'SupportedEnvelope=tns:SupportedEnvType+'),
  ];
}

/** What both encodings have. Their simple types are plain values here: `id` and `href` are never part of the data. */
function encodedValues(): string[] {
  const names = [...BUILT_IN_TYPES.keys()].filter((name) => !name.startsWith('anyT') && name !== 'anySimpleType');
  const scalars = [...names, 'base64'].map(
    (name) => simple(name, name === 'base64' ? 'base64Binary' : name) + elements(`${name}=tns:${name}`),
  );
  const compounds = ['Array', 'Struct'].map(
    (name) => `${group(name, '##any*')}${elements(`${name}=tns:${name}`)}
      <complexType name="${name}"><group ref="tns:${name}" minOccurs="0"/>${attributes('##other')}</complexType>`,
  );
  const groups = ['commonAttributes', 'arrayAttributes'].map((name) => attributeGroup(name, ''));
  return [...scalars, ...compounds, '<element name="anyType"/>', ...groups];
}

export const encoding11 = (): string[] => [
  ...encodedValues(),
  attributes('arrayType=string offset=string position=string root=string'),
  attributeGroup('arrayMemberAttributes', ''),
];

export const encoding11Coordinates = (): string[] => [simple('arrayCoordinate', 'string')];

export const encoding12 = (): string[] => [
  ...encodedValues(),
  attributes('id=ID ref=IDREF itemType=QName arraySize=tns:arraySize nodeType=tns:nodeType'),
  simple('nodeType', 'token', 'simple struct array'),
  simple('arraySize', 'token'),
];

export const xop = (): string[] => [
  elements('Include=tns:Include'),
  complex('Include', '##other*', 'href=anyURI! ##other'),
];

export const xmlMime = (): string[] => [
  attributes('contentType=string expectedContentTypes=string'),
  textType('base64Binary', 'base64Binary', 'contentType'),
  textType('hexBinary', 'hexBinary', 'contentType'),
];

export const swaRefType = (): string[] => [simple('swaRef', 'anyURI')];

/** The types that Apache Axis refers to without always defining them. */
export function axisTypes(): string[] {
  const items = (name: string, item: string): string =>
    `<complexType name="${name}"><sequence><element name="item" form="unqualified" type="${item}" nillable="true" minOccurs="0" maxOccurs="unbounded"/></sequence></complexType>`;
  return [
    `<complexType name="mapItem"><sequence>
      <element name="key" form="unqualified" nillable="true"/><element name="value" form="unqualified" nillable="true"/>
    </sequence></complexType>`,
    items('Map', 'tns:mapItem'),
    items('Vector', 'anyType'),
    simple('DataHandler', 'base64Binary'),
  ];
}
