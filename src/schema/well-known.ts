import {
  ADDRESSING_NAMESPACE,
  AXIS_NAMESPACE,
  SOAP_ENCODING_NAMESPACE,
  SOAP11_NAMESPACE,
  SWA_REF_NAMESPACE,
  XMIME_NAMESPACES,
  XML_NAMESPACE,
  XSD_NAMESPACE,
} from '../xml/names.js';
import { BUILT_IN_TYPES } from './built-in-types.js';

const attribute = (name: string, type: string): string => `<attribute name="${name}" type="${type}"/>`;
const optionalElement = (name: string, type: string): string =>
  `<element name="${name}" type="${type}" minOccurs="0"/>`;
const ANY_ELEMENTS = '<any minOccurs="0" maxOccurs="unbounded" processContents="lax"/>';
const OTHER_ATTRIBUTES = '<anyAttribute namespace="##other" processContents="lax"/>';

function choiceAttribute(name: string, choices: string): string {
  const facets = choices.split(' ').map((choice) => `<enumeration value="${choice}"/>`);
  return `<attribute name="${name}"><simpleType><restriction base="token">${facets.join('')}</restriction></simpleType></attribute>`;
}

function textType(name: string, base: string, attributes: string): string {
  return `<complexType name="${name}"><simpleContent><extension base="${base}">${attributes}</extension></simpleContent></complexType>`;
}

function xmlVocabulary(): string {
  return `<attribute name="lang"><simpleType><union memberTypes="language">
      <simpleType><restriction base="string"><length value="0"/></restriction></simpleType>
    </union></simpleType></attribute>
    ${choiceAttribute('space', 'default preserve')}${attribute('base', 'anyURI')}${attribute('id', 'ID')}
    <attributeGroup name="specialAttrs">
      ${['base', 'lang', 'space', 'id'].map((name) => `<attribute ref="xml:${name}"/>`).join('')}
    </attributeGroup>`;
}

/** Its simple types are plain values here: `id` and `href` belong to the encoding, never to the data. */
function soapEncoding(): string {
  const names = [...BUILT_IN_TYPES.keys()].filter((name) => !name.startsWith('anyT') && name !== 'anySimpleType');
  const scalars = [...names, 'base64'].map(
    (name) =>
      `<simpleType name="${name}"><restriction base="${name === 'base64' ? 'base64Binary' : name}"/></simpleType>` +
      `<element name="${name}" type="tns:${name}"/>`,
  );
  const open = (name: string): string =>
    `<group name="${name}"><sequence>${ANY_ELEMENTS}</sequence></group><element name="${name}" type="tns:${name}"/>
    <complexType name="${name}"><group ref="tns:${name}" minOccurs="0"/>${OTHER_ATTRIBUTES}</complexType>`;
  return `${scalars.join('')}${open('Array')}${open('Struct')}<element name="anyType"/>
    ${['arrayType', 'offset', 'position', 'root'].map((name) => attribute(name, 'string')).join('')}
    <attributeGroup name="commonAttributes"/><attributeGroup name="arrayAttributes"/>
    <attributeGroup name="arrayMemberAttributes"/>`;
}

function soapEnvelope(): string {
  return attribute('mustUnderstand', 'boolean') + attribute('actor', 'anyURI') + attribute('encodingStyle', 'string');
}

function xmlMime(): string {
  const contentType = '<attribute ref="tns:contentType"/>';
  return `${attribute('contentType', 'string')}${attribute('expectedContentTypes', 'string')}
    ${textType('base64Binary', 'base64Binary', contentType)}${textType('hexBinary', 'hexBinary', contentType)}`;
}

function xmlLinking(): string {
  return `${['href', 'role', 'arcrole'].map((name) => attribute(name, 'anyURI')).join('')}${attribute('title', 'string')}
    ${['label', 'from', 'to'].map((name) => attribute(name, 'NCName')).join('')}
    ${choiceAttribute('type', 'simple extended title resource locator arc')}
    ${choiceAttribute('show', 'new replace embed other none')}${choiceAttribute('actuate', 'onLoad onRequest other none')}`;
}

function addressing(): string {
  const elements = (type: string, names: string): string =>
    names
      .split(' ')
      .map((name) => `<element name="${name}" type="tns:${type}"/>`)
      .join('');
  const open = (name: string): string =>
    `<complexType name="${name}"><sequence>${ANY_ELEMENTS}</sequence>${OTHER_ATTRIBUTES}</complexType>`;
  return `${textType('AttributedURIType', 'anyURI', OTHER_ATTRIBUTES)}
    ${textType('RelatesToType', 'anyURI', attribute('RelationshipType', 'anyURI') + OTHER_ATTRIBUTES)}
    ${open('ReferenceParametersType')}${open('MetadataType')}
    <complexType name="EndpointReferenceType"><sequence>
      <element name="Address" type="tns:AttributedURIType"/>
      ${optionalElement('ReferenceParameters', 'tns:ReferenceParametersType')}${optionalElement('Metadata', 'tns:MetadataType')}
      <any namespace="##other" minOccurs="0" maxOccurs="unbounded" processContents="lax"/>
    </sequence>${OTHER_ATTRIBUTES}</complexType>
    ${elements('AttributedURIType', 'MessageID To Action')}${elements('RelatesToType', 'RelatesTo')}
    ${elements('EndpointReferenceType', 'EndpointReference ReplyTo From FaultTo')}
    ${elements('ReferenceParametersType', 'ReferenceParameters')}${elements('MetadataType', 'Metadata')}
    ${attribute('IsReferenceParameter', 'boolean')}`;
}

/** The types that Apache Axis refers to without always defining them. */
function axisTypes(): string {
  const list = (name: string, item: string): string =>
    `<complexType name="${name}"><sequence><element name="item" form="unqualified" type="${item}" nillable="true" minOccurs="0" maxOccurs="unbounded"/></sequence></complexType>`;
  return `<complexType name="mapItem"><sequence>
      <element name="key" form="unqualified" nillable="true"/><element name="value" form="unqualified" nillable="true"/>
    </sequence></complexType>${list('Map', 'tns:mapItem')}${list('Vector', 'anyType')}
    <simpleType name="DataHandler"><restriction base="base64Binary"/></simpleType>`;
}

const VOCABULARIES: ReadonlyMap<string, () => string> = new Map([
  [XML_NAMESPACE, xmlVocabulary],
  [SOAP_ENCODING_NAMESPACE, soapEncoding],
  [SOAP11_NAMESPACE, soapEnvelope],
  ...XMIME_NAMESPACES.map((namespace) => [namespace, xmlMime] as const),
  ['http://www.w3.org/1999/xlink', xmlLinking],
  [ADDRESSING_NAMESPACE, addressing],
  [AXIS_NAMESPACE, axisTypes],
  [SWA_REF_NAMESPACE, () => '<simpleType name="swaRef"><restriction base="anyURI"/></simpleType>'],
]);

export function isWellKnown(namespace: string): boolean {
  return VOCABULARIES.has(namespace);
}

/** A schema for a vocabulary that contracts use without shipping it. */
export function wellKnownSchema(namespace: string): string | undefined {
  const body = VOCABULARIES.get(namespace)?.();
  if (body === undefined) return undefined;
  const prefix = namespace === XML_NAMESPACE ? '' : ` xmlns:tns="${namespace}"`;
  return `<schema xmlns="${XSD_NAMESPACE}"${prefix} targetNamespace="${namespace}" elementFormDefault="qualified">${body}</schema>`;
}
