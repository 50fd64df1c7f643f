// SAML assertions that Santuario signs, and the answers of a WS-Trust token service whose keys WSS4J computes.
import { randomBytes, randomUUID, X509Certificate } from 'node:crypto';
import { expect } from 'vitest';
import { find, XSD, XSI } from '../../helpers/soap.js';
import { DIALECTS } from './policies.js';
import { DS, WSSE, WSU } from './security.js';
import { keys, wss4j } from './wss4j.js';

const PROFILE = 'http://docs.oasis-open.org/wss/oasis-wss-saml-token-profile';
export const SAML = {
  '1.1': { tokenType: `${PROFILE}-1.1#SAMLV1.1`, valueType: `${PROFILE}-1.0#SAMLAssertionID` },
  '2.0': { tokenType: `${PROFILE}-1.1#SAMLV2.0`, valueType: `${PROFILE}-1.1#SAMLID` },
};

const XS = `xmlns:xs="${XSD}"`;

const timeIn = (milliseconds: number) => new Date(Date.now() + milliseconds).toISOString();
const derOf = (certificate: string) => new X509Certificate(certificate).raw.toString('base64');

/** An unsigned assertion. It needs the prefix xs from its surroundings, and has text that a careless copy changes. */
function assertionOf(version: string, keyType: string, id: string, declarations = '') {
  const method = keyType === 'bearer' ? 'bearer' : 'holder-of-key';
  const certificate = `<ds:X509Data><ds:X509Certificate>${derOf(keys.node.certificate)}</ds:X509Certificate></ds:X509Data>`;
  const keyInfo =
    keyType === 'bearer' ? '' : `<ds:KeyInfo xmlns:ds="${DS}">${keyType === 'public' ? certificate : ''}</ds:KeyInfo>`;
  const conditions = `<Conditions NotBefore="${timeIn(-60_000)}" NotOnOrAfter="${timeIn(3_600_000)}"/>`;
  const value = `<AttributeValue xmlns:xsi="${XSI}" xsi:type="xs:string"> Zoë &amp;&#13;\n<!-- a comment -->Co </AttributeValue>`;
  if (version === '2.0') {
    const data = keyInfo && `<SubjectConfirmationData>${keyInfo}</SubjectConfirmationData>`;
    return `<Assertion xmlns="urn:oasis:names:tc:SAML:2.0:assertion" ${declarations} ID="${id}" Version="2.0" IssueInstant="${timeIn(0)}">
      <Issuer>urn:example:issuer</Issuer>
      <Subject><NameID>teller</NameID><SubjectConfirmation Method="urn:oasis:names:tc:SAML:2.0:cm:${method}">${data}</SubjectConfirmation></Subject>
      ${conditions}<AttributeStatement><Attribute Name="firm">${value}</Attribute></AttributeStatement>
    </Assertion>`;
  }
  return `<Assertion xmlns="urn:oasis:names:tc:SAML:1.0:assertion" ${declarations} AssertionID="${id}" MajorVersion="1" MinorVersion="1"
      Issuer="urn:example:issuer" IssueInstant="${timeIn(0)}">
    ${conditions}<AttributeStatement>
      <Subject><NameIdentifier>teller</NameIdentifier>
        <SubjectConfirmation><ConfirmationMethod>urn:oasis:names:tc:SAML:1.0:cm:${method}</ConfirmationMethod>${keyInfo}</SubjectConfirmation>
      </Subject>
      <Attribute AttributeName="firm" AttributeNamespace="urn:example">${value}</Attribute>
    </AttributeStatement>
  </Assertion>`;
}

/** A signed assertion, with its proof key where that is symmetric. A public one is that of "node". */
export async function issue(version: string, keyType: string) {
  const key = keyType === 'symmetric' ? randomBytes(32) : undefined;
  const unsigned = assertionOf(version, keyType, `_${randomUUID()}`, XS);
  const { xml } = await wss4j(unsigned, { do: 'issue', secret: key?.toString('base64') });
  return key ? { token: xml, key } : { token: xml };
}

/** A key from the entropy of both sides, and the elements that tell the client so. */
async function agreeOnKey(request, trust: string) {
  const entropy = randomBytes(32).toString('base64');
  const bits = Number(find(request, 'KeySize')?.text ?? 256);
  const secret = find(find(request, 'Entropy'), 'BinarySecret').text;
  const { key } = await wss4j('<none/>', { do: 'computeKey', secret, seed: entropy, length: bits / 8 });
  const proof = `<t:RequestedProofToken><t:ComputedKey>${trust}/CK/PSHA1</t:ComputedKey></t:RequestedProofToken>
    <t:Entropy><t:BinarySecret Type="${trust}/Nonce">${entropy}</t:BinarySecret></t:Entropy><t:KeySize>${bits}</t:KeySize>`;
  return { key, proof };
}

const references = (attached: string, unattached: string, attributes = '') =>
  Object.entries({ Attached: attached, Unattached: unattached })
    .map(
      ([kind, pointer]) =>
        `<t:Requested${kind}Reference><o:SecurityTokenReference xmlns:o="${WSSE}" ${attributes}>${pointer}</o:SecurityTokenReference></t:Requested${kind}Reference>`,
    )
    .join('');

async function grantContext(request, { trust, conversation }, contexts) {
  const [identifier, id] = [`urn:uuid:${randomUUID()}`, `uuid-${randomUUID()}`];
  const { key, proof } = await agreeOnKey(request, trust);
  contexts[identifier] = key;
  const pointer = (uri) => `<o:Reference URI="${uri}" ValueType="${conversation}/sct"/>`;
  return {
    content: `<t:TokenType>${conversation}/sct</t:TokenType>
      <t:RequestedSecurityToken><c:SecurityContextToken xmlns:c="${conversation}" u:Id="${id}"><c:Identifier>${identifier}</c:Identifier></c:SecurityContextToken></t:RequestedSecurityToken>
      ${references(pointer(`#${id}`), pointer(identifier))}${proof}`,
    steps: [],
  };
}

/** A key that the token service alone chooses. */
function dictateKey() {
  const key = randomBytes(32).toString('base64');
  return { key, proof: `<t:RequestedProofToken><t:BinarySecret>${key}</t:BinarySecret></t:RequestedProofToken>` };
}

async function grantAssertion(request, { trust }, { hidesToken, dictatesKey }) {
  const version = /2\.0/.test(find(request, 'TokenType')?.text ?? '') ? '2.0' : '1.1';
  const keyTypes = {
    [`${trust}/SymmetricKey`]: 'symmetric',
    [`${trust}/PublicKey`]: 'public',
    // WS-Trust 2005/02 has no bearer tokens, and WCF borrows this URI.
    [trust.includes('2005/02') ? 'http://schemas.xmlsoap.org/ws/2005/05/identity/NoProofKey' : `${trust}/Bearer`]:
      'bearer',
  };
  const keyType = keyTypes[find(request, 'KeyType')?.text ?? `${trust}/SymmetricKey`];
  expect(keyType, 'KeyType').toBeDefined();
  if (keyType === 'public') expect(find(request, 'UseKey'), 'UseKey').toBeDefined();
  const { key, proof = '' } =
    keyType !== 'symmetric' ? {} : dictatesKey ? dictateKey() : await agreeOnKey(request, trust);
  const id = `_${randomUUID()}`;
  const { tokenType, valueType } = SAML[version];
  const pointer = `<o:KeyIdentifier ValueType="${valueType}">${id}</o:KeyIdentifier>`;
  const typed = `xmlns:k="http://docs.oasis-open.org/wss/oasis-wss-wssecurity-secext-1.1.xsd" k:TokenType="${tokenType}"`;
  return {
    content: `<t:TokenType>${tokenType}</t:TokenType>
      <t:RequestedSecurityToken>${assertionOf(version, keyType, id, hidesToken ? XS : '')}</t:RequestedSecurityToken>
      ${references(pointer, pointer, typed)}${proof}`,
    steps: [{ do: 'issue', secret: key, hide: hidesToken }],
  };
}

/** The answer to a RequestSecurityToken, and the steps that sign its assertion. A new context goes into `contexts`. */
export async function grant(message, contexts: Record<string, string>, { lifetime = 3_600_000, ...manner }) {
  const request = find(message, 'RequestSecurityToken');
  const dialect = DIALECTS.find(({ trust }) => trust === request.namespace);
  const { trust, conversation } = dialect;
  const isContext = find(request, 'TokenType')?.text === `${conversation}/sct`;
  expect(find(message, 'Action').text).toBe(`${trust}/RST/${isContext ? 'SCT' : 'Issue'}`);
  expect(find(request, 'RequestType').text).toBe(`${trust}/Issue`);
  const { content, steps } = await (isContext
    ? grantContext(request, dialect, contexts)
    : grantAssertion(request, dialect, manner));
  const declarations = `xmlns:t="${trust}" xmlns:u="${WSU}" ${XS}`;
  const context = request.attributes.Context ? `Context="${request.attributes.Context}"` : '';
  const response = `<t:RequestSecurityTokenResponse ${declarations} ${context}>${content}
    <t:Lifetime><u:Created>${timeIn(0)}</u:Created><u:Expires>${timeIn(lifetime)}</u:Expires></t:Lifetime>
  </t:RequestSecurityTokenResponse>`;
  const isCollected = dialect.trustVersion === '1.3';
  return {
    action: `${trust}/${isContext ? 'RSTR/SCT' : isCollected ? 'RSTRC/IssueFinal' : 'RSTR/Issue'}`,
    body: isCollected
      ? `<t:RequestSecurityTokenResponseCollection xmlns:t="${trust}">${response}</t:RequestSecurityTokenResponseCollection>`
      : response,
    steps,
  };
}
