import { binding, bound, LITERAL, PING_ABSTRACT } from './support.js';

const PREFIXES = Object.entries({
  wsp: 'http://www.w3.org/ns/ws-policy',
  sp: 'http://docs.oasis-open.org/ws-sx/ws-securitypolicy/200702',
  wsam: 'http://www.w3.org/2007/05/addressing/metadata',
  http: 'http://schemas.microsoft.com/ws/06/2004/policy/http',
  u: 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-utility-1.0.xsd',
})
  .map(([prefix, namespace]) => `xmlns:${prefix}="${namespace}"`)
  .join(' ');

export const policy = (content: string, id = '') =>
  `<wsp:Policy ${PREFIXES} ${id && `u:Id="${id}"`}>${content}</wsp:Policy>`;
export const reference = (id: string) => `<PolicyReference xmlns="http://www.w3.org/ns/ws-policy" URI="#${id}"/>`;
export const oneOf = (...alternatives: string[]) =>
  `<wsp:ExactlyOne>${alternatives.map((content) => `<wsp:All>${content}</wsp:All>`).join('')}</wsp:ExactlyOne>`;
export const sp = (name: string, ...content: string[]) =>
  `<sp:${name}><wsp:Policy>${content.join('')}</wsp:Policy></sp:${name}>`;

export const TIMESTAMP = '<sp:IncludeTimestamp/>';
export const USERNAME = sp('UsernameToken', '<sp:WssUsernameToken10/>');
export const TOKEN = sp('SupportingTokens', USERNAME);
export const X509 = sp('X509Token', '<sp:WssX509V3Token10/>');
export const PARTS = '<sp:SignedParts><sp:Body/></sp:SignedParts><sp:EncryptedParts><sp:Body/></sp:EncryptedParts>';
export const ASYMMETRIC = sp('AsymmetricBinding', sp('InitiatorToken', X509), sp('RecipientToken', X509), TIMESTAMP);
export const transport = (content = '', https = '') =>
  sp(
    'TransportBinding',
    sp('TransportToken', sp('HttpsToken', https)),
    sp('AlgorithmSuite', '<sp:Basic256/>'),
    content,
  );

/** The contract of `ping`, with a policy on its binding and one on its input. */
export const guarded = (onBinding: string, onInput = '') =>
  policy(oneOf(onBinding), 'port') +
  policy(oneOf(onInput), 'input') +
  PING_ABSTRACT +
  binding(reference('port') + bound('ping', reference('input') + LITERAL));
