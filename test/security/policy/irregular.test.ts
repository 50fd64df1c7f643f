// Policies that stray from the standard's layout, as hand-written ones do.
import { getService } from 'castile';
import { fromPolicy, timestamp, usernameToken, x509Encryption, x509Signature } from 'castile/security';
import { expect, it } from 'vitest';
import { guarded, oneOf, PARTS, reference, sp, TIMESTAMP, TOKEN, transport, USERNAME } from '../../wsdl/policies.js';
import { PONG, port, replyWith, service, stub, wsdlFile } from '../../wsdl/support.js';
import { alice, bank } from '../parties.js';
import { assertion, asymmetric, header, OWN_X509, overTls, refusalUnder, requestUnder, suite } from './support.js';

const LOGIN = { username: 'u', password: 'open-sesame' };
const ALL = { ...LOGIN, ...alice.own, serviceCertificate: bank.certificate, token: assertion(), allow: ['aes256-cbc'] };
const WSSE = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd';
const elements = (kind: string, path: string) =>
  `<sp:${kind}Elements><sp:XPath xmlns:e="http://schemas.xmlsoap.org/soap/envelope/" xmlns:w="${WSSE}">${path}</sp:XPath></sp:${kind}Elements>`;

it.each([
  ['a token in no list', USERNAME, 'UsernameToken'],
  ['a SAML token in no list', sp('SamlToken'), 'Assertion'],
  ['a token in the binding', transport(USERNAME), 'UsernameToken'],
  ['a list in the binding', transport(TIMESTAMP + sp('SignedSupportingTokens', USERNAME)), 'Timestamp UsernameToken'],
  ['TLS in a list', sp('SupportingTokens', sp('HttpsToken'), USERNAME), 'UsernameToken'],
  ['a required security header', TOKEN + elements('Required', '/e:Envelope/e:Header/w:Security'), 'UsernameToken'],
])('fromPolicy follows %s', async (_what, policy, layout) => {
  expect((await requestUnder(policy, [fromPolicy(ALL)])).layout.join(' ')).toBe(layout);
});

it('parts that are named inside the binding are protected', async () => {
  const request = await requestUnder(asymmetric(PARTS), [fromPolicy(ALL)]);
  expect(request.signed).toEqual([['Body', 'Timestamp']]);
  expect(request.count('EncryptedData')).toBe(1);
});

it.each([
  [sp('SupportingTokens', '<v:CardToken xmlns:v="urn:vendor"/>'), 'the token "{urn:vendor}CardToken"'],
  [asymmetric('', { own: '<v:CardToken xmlns:v="urn:vendor"/>' }), 'CardToken'],
  [sp('SupportingTokens', reference('elsewhere')), 'the policy "#elsewhere" from outside the WSDL'],
  [sp('TransportBinding', sp('TransportToken', USERNAME)), 'a username token (usernameToken)'],
  [TOKEN + elements('Required', '//ticket[@valid]'), 'sp:RequiredElements with the path'],
  [asymmetric() + elements('Signed', '/e:Envelope/e:Header/w:Security'), 'sp:SignedElements with the path'],
])('fromPolicy names what it would not send (%#)', async (policy, words) => {
  expect(await refusalUnder(policy, [fromPolicy(ALL)])).toContain(words);
});

it('a password that must be encrypted by itself is not sent in the clear', async () => {
  const security = [
    usernameToken(LOGIN),
    x509Signature(alice.own),
    x509Encryption({ certificate: bank.certificate, algorithm: 'aes256-cbc' }),
  ];
  expect(await refusalUnder(asymmetric() + TOKEN + elements('Encrypted', '//w:Password'), security)).toContain(
    'sp:EncryptedElements with the path "//w:Password"',
  );
});

it('a transport binding with no HttpsToken needs TLS only for the parts that it must protect', async () => {
  const policy = sp('TransportBinding', sp('TransportToken'), suite(), TIMESTAMP) + TOKEN;
  const call = async (content: string, security: unknown[]) =>
    (await getService(wsdlFile(guarded(content) + service(port('A', stub.base))), { security })).ping('a');
  replyWith(PONG);
  for (const security of [[fromPolicy(ALL)], [usernameToken(LOGIN), timestamp()]]) {
    expect(await call(policy, security)).toBe('é');
    await expect(call(policy + PARTS, security)).rejects.toThrow('requires TLS');
  }
});

it("a conversation's key is not agreed in the clear", async () => {
  const bootstrap = sp('BootstrapPolicy', asymmetric(), '<sp:SignedParts><sp:Body/></sp:SignedParts>');
  const policy =
    sp('SymmetricBinding', sp('ProtectionToken', sp('SecureConversationToken', bootstrap)), suite()) + PARTS;
  const before = stub.requests.length;
  const proxy = await getService(wsdlFile(guarded(policy) + service(port('A', stub.base))), {
    security: [fromPolicy(ALL)],
  });
  await expect(proxy.ping('a')).rejects.toThrow('requires TLS, as its sp:BootstrapPolicy does not sign and encrypt');
  expect(stub.requests).toHaveLength(before);
});

it('where only fromPolicy will do, no other measure is advised', async () => {
  const policy = sp('SymmetricBinding', sp('ProtectionToken', sp('X509Token')), suite()) + PARTS;
  expect(await refusalUnder(policy, [usernameToken(LOGIN)])).toContain('requires the symmetric binding (fromPolicy);');
});

const AS_HEADER = `<sp:SignedParts>${header('BinarySecurityToken', WSSE)}</sp:SignedParts>`;

it.each([
  ['fromPolicy', () => fromPolicy(ALL)],
  ['x509Signature', () => x509Signature(alice.own)],
])('%s signs a token that is listed as a header', async (_what, measure) => {
  const endorsing = overTls() + sp('EndorsingSupportingTokens', OWN_X509, AS_HEADER);
  expect((await requestUnder(endorsing, [measure()])).signed).toEqual([['BinarySecurityToken', 'Timestamp']]);
  expect((await requestUnder(asymmetric() + AS_HEADER, [measure()])).signed[0]).toContain('BinarySecurityToken');
});

it('a Timestamp that is listed as an encrypted header is refused', async () => {
  const parts = `<sp:EncryptedParts>${header('Timestamp', WSSE.replace('secext', 'utility'))}</sp:EncryptedParts>`;
  expect(await refusalUnder(asymmetric() + parts, [fromPolicy(ALL)])).toContain('an encrypted Timestamp, which');
});

it("an alternative with a vendor's HTTP token is met only by a login", async () => {
  const jwt = transport(
    '',
    '<o:HttpJwtAuthentication xmlns:o="http://schemas.oracle.com/ws/2012/01/wssecuritypolicy"/>',
  );
  expect(await refusalUnder(jwt, [fromPolicy({})])).toContain('HttpJwtAuthentication (the option auth');
  expect((await requestUnder(jwt, [fromPolicy({})], { auth: { token: 't' } })).layout).toEqual([]);
  const either = oneOf(jwt, transport() + TOKEN);
  expect((await requestUnder(either, [fromPolicy(LOGIN)])).layout).toEqual(['UsernameToken']);
});
