// Builds WS-SecurityPolicy in both of its versions, and a contract to carry it.
import { SOAP11, SOAP12, XSD } from '../../helpers/soap.js';
import { WSU } from './security.js';

export const WSA = 'http://www.w3.org/2005/08/addressing';
export const WSP = 'http://schemas.xmlsoap.org/ws/2004/09/policy';
export const ECHO = 'urn:example:echo';

/** Each version of WS-SecurityPolicy, with the versions of the other specifications that it is used with. */
export const DIALECTS = [
  {
    version: '1.1',
    sp: 'http://schemas.xmlsoap.org/ws/2005/07/securitypolicy',
    wsp: WSP,
    trustVersion: '2005/02',
    trustAssertion: 'Trust10',
    trust: 'http://schemas.xmlsoap.org/ws/2005/02/trust',
    conversation: 'http://schemas.xmlsoap.org/ws/2005/02/sc',
    soap: SOAP11,
  },
  {
    version: '1.2',
    sp: 'http://docs.oasis-open.org/ws-sx/ws-securitypolicy/200702',
    wsp: 'http://www.w3.org/ns/ws-policy',
    trustVersion: '1.3',
    trustAssertion: 'Trust13',
    trust: 'http://docs.oasis-open.org/ws-sx/ws-trust/200512',
    conversation: 'http://docs.oasis-open.org/ws-sx/ws-secureconversation/200512',
    soap: SOAP12,
  },
];

/** Assertions, of which a bare word is an empty one. */
const assertions = (items: string[]) => items.map((item) => (/^\w+$/.test(item) ? `<sp:${item}/>` : item)).join('');
const nested = (items: string[]) => `<wsp:Policy>${assertions(items)}</wsp:Policy>`;

export const sp = (name: string, ...items: string[]) => `<sp:${name}>${nested(items)}</sp:${name}>`;

export const token = (name: string, inclusion: string, items: string[] = [], before = '') =>
  `<sp:${name} sp:IncludeToken="{sp}/IncludeToken/${inclusion}">${before}${nested(items)}</sp:${name}>`;

export const x509 = (inclusion: string, ...items: string[]) =>
  token('X509Token', inclusion, [...items, 'WssX509V3Token10']);
export const username = (...items: string[]) =>
  token('UsernameToken', 'AlwaysToRecipient', [...items, 'WssUsernameToken10']);

/** SignedParts or EncryptedParts, of the Body and headers of WS-Addressing. */
export const parts = (name: string, ...names: string[]) =>
  `<sp:${name}>${names.map((part) => (part === 'Body' ? '<sp:Body/>' : `<sp:Header Name="${part}" Namespace="${WSA}"/>`)).join('')}</sp:${name}>`;

const common = (suite: string, layout = 'Strict') => [
  sp('AlgorithmSuite', suite),
  sp('Layout', layout),
  'IncludeTimestamp',
];

export const transport = (suite = 'Basic256Sha256') =>
  sp('TransportBinding', sp('TransportToken', sp('HttpsToken')), ...common(suite));

export function asymmetric(options = {}) {
  const { initiator = x509('AlwaysToRecipient'), recipient = x509('Never', 'RequireIssuerSerialReference') } = options;
  const { suite = 'Basic256Sha256', layout, flags = [] } = options;
  const tokens = [sp('InitiatorToken', initiator), sp('RecipientToken', recipient)];
  return sp('AsymmetricBinding', ...tokens, ...common(suite, layout), ...flags, 'OnlySignEntireHeadersAndBody');
}

export function symmetric({
  protection = x509('Never', 'RequireThumbprintReference'),
  suite = 'Basic256Sha256',
  flags = [],
} = {}) {
  return sp(
    'SymmetricBinding',
    sp('ProtectionToken', protection),
    ...common(suite),
    ...flags,
    'OnlySignEntireHeadersAndBody',
  );
}

export const wss11 = (...more: string[]) =>
  sp(
    'Wss11',
    'MustSupportRefKeyIdentifier',
    'MustSupportRefIssuerSerial',
    'MustSupportRefThumbprint',
    'MustSupportRefEncryptedKey',
    ...more,
  );

export const trust = (dialect) =>
  sp(dialect.trustAssertion, 'MustSupportIssuedTokens', 'RequireClientEntropy', 'RequireServerEntropy');

export const ADDRESSING = '<wsaw:UsingAddressing/>';

/** A contract with one operation, `echo` or WS-Trust's `issue`. `policy` is the endpoint's, and `messages` that of its messages. */
export function contract(dialect, address: string, policy: string[], { messages = [], operation = 'echo' }) {
  const [input, output] =
    operation === 'echo'
      ? [`${ECHO}:echo`, `${ECHO}:echoResponse`]
      : [`${dialect.trust}/RST/Issue`, `${dialect.trust}/RSTR/Issue`];
  const wrapper = (name) =>
    `<xs:element name="${name}"><xs:complexType><xs:sequence><xs:element name="text" type="xs:string"/></xs:sequence></xs:complexType></xs:element>`;
  const body = '<wsp:PolicyReference URI="#Messages"/><soap:body use="literal"/>';
  return `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" targetNamespace="${ECHO}" xmlns:tns="${ECHO}" xmlns:xs="${XSD}"
      xmlns:soap="http://schemas.xmlsoap.org/wsdl/${dialect.soap === SOAP12 ? 'soap12' : 'soap'}/" xmlns:wsu="${WSU}" xmlns:wsa="${WSA}"
      xmlns:wsaw="http://www.w3.org/2006/05/addressing/wsdl" xmlns:wsp="${dialect.wsp}" xmlns:sp="{sp}" xmlns:t="${dialect.trust}">
    <wsp:Policy wsu:Id="Endpoint"><wsp:ExactlyOne><wsp:All>${assertions(policy)}</wsp:All></wsp:ExactlyOne></wsp:Policy>
    <wsp:Policy wsu:Id="Messages">${assertions(messages)}</wsp:Policy>
    <types><xs:schema targetNamespace="${ECHO}" elementFormDefault="qualified">${wrapper('echo')}${wrapper('echoResponse')}</xs:schema></types>
    <message name="In"><part name="parameters" element="tns:echo"/></message>
    <message name="Out"><part name="parameters" element="tns:echoResponse"/></message>
    <portType name="Echo"><operation name="${operation}">
      <input message="tns:In" wsaw:Action="${input}"/><output message="tns:Out" wsaw:Action="${output}"/>
    </operation></portType>
    <binding name="Echo" type="tns:Echo">
      <wsp:PolicyReference URI="#Endpoint"/><soap:binding transport="http://schemas.xmlsoap.org/soap/http"/>
      <operation name="${operation}"><soap:operation soapAction="${input}"/><input>${body}</input><output>${body}</output></operation>
    </binding>
    <service name="Echo"><port name="Echo" binding="tns:Echo"><soap:address location="${address}"/></port></service>
  </definitions>`.replaceAll('{sp}', dialect.sp);
}
