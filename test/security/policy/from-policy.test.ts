import { constants, createDecipheriv, createHmac, generateKeyPairSync, privateDecrypt } from 'node:crypto';
import { fromPolicy, requireSignature, securityHeader, timestamp } from 'castile/security';
import { describe, expect, it } from 'vitest';
import { castileCommand } from '../../helpers/command.js';
import { writeFiles } from '../../helpers/files.js';
import { envelope, failureOf } from '../../helpers/soap.js';
import { guarded, oneOf, PARTS, reference, sp, TIMESTAMP, TOKEN, USERNAME } from '../../wsdl/policies.js';
import { connect, lastRequest, PONG, replyWith, stub, wsdlFile } from '../../wsdl/support.js';
import { openBank } from '../bank.js';
import { body, DS, encrypted, inSeconds, message, note, signature, stamp, WSU } from '../messages.js';
import { alice, bank, party } from '../parties.js';
import {
  ADDRESSING,
  assertion,
  asymmetric,
  flags,
  header,
  inspect,
  isSignedWith,
  OWN_X509,
  overTls,
  pSha1,
  refusalUnder,
  requestUnder,
  SIGNED_TO,
  suite,
  THEIR_X509,
  token,
} from './support.js';

const LOGIN = { username: 'u', password: 'open-sesame' };
const KEYS = { ...alice.own, serviceCertificate: bank.certificate, allow: ['aes256-cbc'] };
const SIGNED_BODY = '<sp:SignedParts><sp:Body/></sp:SignedParts>';
const ENDORSING = overTls() + sp('EndorsingSupportingTokens', OWN_X509, SIGNED_TO) + ADDRESSING;
const symmetric = (content = '', protection = THEIR_X509) =>
  sp('SymmetricBinding', sp('ProtectionToken', protection), suite(), TIMESTAMP, content);
const elements = (kind: string, path: string) =>
  `<sp:${kind}Elements><sp:XPath xmlns:e="http://schemas.xmlsoap.org/soap/envelope/" xmlns:a="http://www.w3.org/2005/08/addressing">${path}</sp:XPath></sp:${kind}Elements>`;
const bytesOf = (text: string) => Buffer.from(text, 'base64');
const secretOf = (xml: string) =>
  privateDecrypt(
    { key: bank.key, padding: constants.RSA_PKCS1_OAEP_PADDING },
    bytesOf(inspect(xml).text('CipherValue')),
  );

describe('a request', () => {
  it.each([
    [
      'a password over TLS',
      overTls(suite('Basic256')) + sp('SignedEncryptedSupportingTokens', USERNAME) + PARTS,
      'Timestamp UsernameToken',
      [],
    ],
    ['a certificate over TLS', ENDORSING, 'Timestamp BinarySecurityToken Signature', [['Timestamp', 'To']]],
    [
      'a bare key over TLS',
      overTls() + sp('EndorsingSupportingTokens', sp('KeyValueToken')),
      'Timestamp Signature',
      [['Timestamp']],
    ],
    [
      'a signed password',
      asymmetric() + sp('SignedSupportingTokens', USERNAME),
      'Timestamp UsernameToken BinarySecurityToken Signature',
      [['Timestamp', 'UsernameToken']],
    ],
    ['one policy in two places', TOKEN + sp('SupportingTokens', USERNAME), 'UsernameToken', []],
    [
      'every header',
      `${asymmetric() + ADDRESSING}<sp:SignedParts/>`,
      'Timestamp BinarySecurityToken Signature',
      [['Action', 'Body', 'MessageID', 'ReplyTo', 'Timestamp', 'To']],
    ],
    [
      'paths',
      asymmetric() +
        ADDRESSING +
        elements('Signed', '/e:Envelope/e:Header/a:To') +
        elements('Signed', "/*[local-name()='Envelope' and namespace-uri()='urn:a/b']/*[local-name()='Body']") +
        elements('Signed', '//a:Action'),
      'Timestamp BinarySecurityToken Signature',
      [['Action', 'Body', 'Timestamp', 'To']],
    ],
    [
      'an endorsed signature',
      asymmetric() + sp('EndorsingSupportingTokens', THEIR_X509),
      'Timestamp BinarySecurityToken Signature Signature',
      [['Timestamp'], ['Signature']],
    ],
    [
      'a token that is only referred to, and protected',
      asymmetric(flags('ProtectTokens'), { own: THEIR_X509 }),
      'Timestamp SecurityTokenReference Signature',
      [['SecurityTokenReference', 'Timestamp']],
    ],
    [
      'encryption first, and of the signature',
      asymmetric(flags('EncryptBeforeSigning', 'EncryptSignature')) + PARTS,
      'Timestamp EncryptedKey ReferenceList BinarySecurityToken EncryptedData ReferenceList',
      [],
    ],
    [
      'a shared key',
      symmetric(flags('ProtectTokens')) + PARTS,
      'Timestamp EncryptedKey ReferenceList Signature',
      [['Body', 'EncryptedKey', 'Timestamp']],
    ],
  ])('with %s has what the policy says', async (_what, policy, layout, signed) => {
    const request = await requestUnder(policy, [fromPolicy({ ...LOGIN, ...KEYS })]);
    expect({ layout: request.layout.join(' '), signed: request.signed }).toEqual({ layout, signed });
  });

  it.each([
    ['Basic128', {}, ['aes128-cbc', 'rsa-oaep-mgf1p', 'rsa-sha1', 'sha1']],
    ['TripleDesRsa15', {}, ['rsa-1_5', 'rsa-sha1', 'sha1', 'tripledes-cbc']],
    ['Basic192Sha256', {}, ['aes192-cbc', 'rsa-oaep-mgf1p', 'rsa-sha256', 'sha256']],
    ['Basic192Sha256', { algorithm: 'rsa-sha1' }, ['aes192-cbc', 'rsa-oaep-mgf1p', 'rsa-sha1', 'sha256']],
    ['Basic128GCMSha256MgfSha256', {}, ['aes128-gcm', 'rsa-oaep', 'rsa-sha256', 'sha256']],
  ])('under %s %j has its algorithms, and needs allow for the weak ones', async (name, options, algorithms) => {
    const policy = asymmetric('', { algorithms: suite(name) }) + PARTS;
    const weak = algorithms.filter((each) => /sha1|cbc|1_5/.test(each));
    const send = (allow) => [fromPolicy({ ...KEYS, ...options, allow })];
    expect((await requestUnder(policy, send(weak))).algorithms).toEqual(algorithms);
    for (const missing of weak)
      expect(await refusalUnder(policy, send(weak.filter((each) => each !== missing)))).toMatch(
        new RegExp(`weak algorithm ${missing} of the suite ${name} \\(fromPolicy with allow: \\[.*'${missing}'\\]\\)$`),
      );
  });

  it('has derived keys that the service can compute', async () => {
    const { xml } = await requestUnder(
      symmetric('', token('X509Token', 'Never', flags('RequireDerivedKeys'))) + PARTS,
      [fromPolicy(KEYS)],
    );
    const [forBody, forSignature] = [...xml.matchAll(/Length>(\d+)<.*?Nonce>([^<]+)/g)].map(([, length, nonce]) =>
      pSha1(
        secretOf(xml),
        Buffer.concat([Buffer.from('WS-SecureConversation'.repeat(2)), bytesOf(nonce)]),
        Number(length),
      ),
    );
    const data = bytesOf(/<soap:Body.*CipherValue>([^<]+)/.exec(xml)[1]);
    const cipher = createDecipheriv('aes-256-cbc', forBody, data.subarray(0, 16));
    expect(cipher.update(data.subarray(16)) + cipher.final()).toMatch(/ping.*>a</);
    expect([forSignature.length, isSignedWith(xml, forSignature)]).toEqual([24, true]);
  });

  it('has the HTTP login that the policy names', async () => {
    await requestUnder('<http:BasicAuthentication/>', [fromPolicy(LOGIN)]);
    expect(lastRequest().headers.authorization).toBe(`Basic ${btoa('u:open-sesame')}`);
    await requestUnder(TOKEN, [fromPolicy(LOGIN)]);
    expect(lastRequest().headers.authorization).toBeUndefined();
  });

  it('has addressing where only its operation asks for that', async () => {
    replyWith(PONG);
    await (await connect(guarded(TOKEN, ADDRESSING), { security: [fromPolicy(LOGIN)] })).proxy.ping('a');
    expect(inspect(lastRequest().body).count('Action')).toBe(1);
  });

  it.each([
    [LOGIN, ['UsernameToken']],
    [alice.own, ['Timestamp', 'BinarySecurityToken', 'Signature']],
    [{ token: assertion() }, ['Assertion']],
    [{}, []],
  ])('takes the alternative that its credentials meet (%#)', async (credentials, layout) => {
    const policy = oneOf(
      '',
      sp('SupportingTokens', sp('KerberosToken')),
      ENDORSING,
      sp('SupportingTokens', oneOf(sp('SamlToken'), USERNAME)),
    );
    expect((await requestUnder(policy, [fromPolicy(credentials)])).layout).toEqual(layout);
  });

  it("leaves To out of a secret key's signature for AD FS", async () => {
    const endorsing = (more: string) =>
      overTls() + ADDRESSING + sp('EndorsingSupportingTokens', sp('IssuedToken'), more, SIGNED_TO);
    const signed = async (more: string, key: unknown) =>
      (await requestUnder(endorsing(more), [fromPolicy({ token: { token: assertion(), key } })])).signed;
    const optional = '<sp:KeyValueToken wsp:Optional="true"/>';
    expect(await signed(optional, Buffer.alloc(32))).toEqual([['Timestamp']]);
    expect(await signed(optional, alice.key)).toEqual([['Timestamp', 'To']]);
    expect(await signed('', Buffer.alloc(32))).toEqual([['Timestamp', 'To']]);
  });
});

const ec = party('ec', { keys: generateKeyPairSync('ec', { namedCurve: 'P-256' }) });
it.each([
  [TOKEN, { username: 'u' }, 'a username token (fromPolicy with username and password)'],
  [ENDORSING, LOGIN, "the caller's certificate (fromPolicy with key and certificate, or pfx)"],
  [ENDORSING, ec.own, 'an RSA signature'],
  [
    asymmetric() + PARTS,
    { ...KEYS, serviceCertificate: undefined },
    "requires the service's certificate (fromPolicy with serviceCertificate)",
  ],
  [asymmetric() + SIGNED_BODY, alice.own, 'serviceCertificate or trust'],
  [symmetric(), {}, 'serviceCertificate'],
  [
    sp(
      'SupportingTokens',
      '<sp:IssuedToken><sp:Issuer><Address>https://sts.invalid/</Address></sp:Issuer></sp:IssuedToken>',
    ),
    {},
    'a SAML token from "https://sts.invalid/" (fromPolicy with token, or sts)',
  ],
  [symmetric('', sp('IssuedToken')), { token: assertion(), ...alice.own }, 'the secret key of its token'],
  [
    overTls() +
      sp(
        'EndorsingSupportingTokens',
        sp(
          'SecureConversationToken',
          sp('BootstrapPolicy', overTls(), sp('EndorsingSupportingTokens', sp('SpnegoContextToken'))),
        ),
      ),
    LOGIN,
    'requires sp:SpnegoContextToken, which Castile does not support',
  ],
  [asymmetric() + elements('Encrypted', '/e:Envelope/e:Body/card'), KEYS, 'sp:EncryptedElements with the path'],
  [reference('elsewhere'), LOGIN, 'the policy "#elsewhere" from outside the WSDL'],
  [ADDRESSING, LOGIN, 'no security policy for the port'],
])('what fromPolicy lacks is named (%#)', async (policy, credentials, words) => {
  expect(await refusalUnder(policy, [fromPolicy(credentials)])).toContain(words);
});

describe('a reply', () => {
  const pong = body(PONG);
  const ask = async (policy: string, reply: string | ((request: string) => string), credentials = {}, options = {}) => {
    replyWith(({ body: request }) => (typeof reply === 'string' ? reply : reply(request)));
    const { proxy } = await connect(guarded(policy), {
      security: [fromPolicy({ ...KEYS, ...LOGIN, ...credentials })],
      ...options,
    });
    return proxy.ping('a').catch((error) => `${error.code}: ${error.message}`);
  };
  const signedReply = ({
    over = ['time', 'body'],
    content = pong,
    shown = content,
    more = '',
    by = bank,
    hash = 'sha256',
    headers = '',
  } = {}) => {
    const parts = { time: stamp(), body: content, more, headers };
    return message(
      parts.time +
        more +
        signature(
          over.map((name) => parts[name]),
          { by, hash },
        ),
      shown,
      headers,
    );
  };
  const sealedPong = body(encrypted(PONG, { to: alice }));

  it.each([
    ['that is as the policy says', SIGNED_BODY, signedReply(), 'é'],
    ['that is not signed', SIGNED_BODY, envelope(PONG), 'it is not signed'],
    ['from someone else', SIGNED_BODY, signedReply({ by: alice }), 'not trusted'],
    ['with an unsigned Body', SIGNED_BODY, signedReply({ over: ['time'] }), 'does not cover the Body'],
    ['with an unsigned Body that the policy does not name', '', signedReply({ over: ['time'] }), 'é'],
    ['with an unsigned Timestamp', SIGNED_BODY, signedReply({ over: ['body'] }), 'no signed Timestamp'],
    [
      'with an unsigned header that the policy names',
      `<sp:SignedParts>${header('note', 'urn:bank')}</sp:SignedParts>`,
      signedReply({ headers: note('n') }),
      'note" is not signed',
    ],
    ['with another unsigned header', SIGNED_BODY, signedReply({ headers: note('n') }), 'é'],
    ['with a weak signature', SIGNED_BODY, signedReply({ hash: 'sha1' }), 'rsa-sha1, which is weak'],
    ['in the clear', PARTS, signedReply(), 'its Body is not encrypted'],
    ['that was signed first', PARTS, signedReply({ shown: sealedPong }), 'é'],
    [
      'that was encrypted first, against the policy',
      PARTS,
      signedReply({ content: sealedPong }),
      'encrypted before it was signed',
    ],
    ['that was encrypted first', PARTS + flags('EncryptBeforeSigning'), signedReply({ content: sealedPong }), 'é'],
    [
      'that was signed first, against the policy',
      PARTS + flags('EncryptBeforeSigning'),
      signedReply({ shown: sealedPong }),
      'has changed since it was signed',
    ],
    [
      'with a signature in the clear',
      PARTS + flags('EncryptSignature'),
      signedReply({ shown: sealedPong }),
      '"Signature" is not encrypted',
    ],
    [
      'with an unprotected token',
      SIGNED_BODY + flags('ProtectTokens'),
      signedReply(),
      'BinarySecurityToken is not signed',
    ],
  ])('%s', async (_what, more, reply, outcome) => {
    const result = await ask(asymmetric() + more, reply);
    expect(result).toEqual(outcome === 'é' ? 'é' : expect.stringMatching(new RegExp(`^UNTRUSTED: .*${outcome}`)));
  });

  it('must confirm the signature of its request where the policy says so', async () => {
    const policy = asymmetric() + sp('Wss11', flags('RequireSignatureConfirmation'));
    const confirming = (value: string, over = ['time', 'more']) =>
      signedReply({
        over,
        more: `<c:SignatureConfirmation xmlns:c="http://docs.oasis-open.org/wss/oasis-wss-wssecurity-secext-1.1.xsd" xmlns:u="${WSU}" Value="${value}" u:Id="c"></c:SignatureConfirmation>`,
      });
    const signatureIn = (request: string) => inspect(request).text('SignatureValue');
    expect(await ask(policy, (request) => confirming(signatureIn(request)))).toBe('é');
    expect(await ask(policy, (request) => confirming(signatureIn(request), ['time']))).toContain(
      'SignatureConfirmation is not signed',
    );
    expect(await ask(policy, confirming('AAAA'))).toContain('not that of our request');
    expect(await ask(policy, signedReply())).toContain('no SignatureConfirmation');
  });

  it('under the symmetric binding must rest on the key of its request', async () => {
    const macReply = (key: Buffer, tokens = '', keyInfo = '') => {
      const time = stamp();
      const info = /<SignedInfo.*<\/SignedInfo>/.exec(signature([time, pong]))[0].replace('rsa-sha256', 'hmac-sha256');
      const value = createHmac('sha256', key).update(info).digest('base64');
      return message(
        `${time}${tokens}<Signature xmlns="${DS}">${info}<SignatureValue>${value}</SignatureValue>${keyInfo}</Signature>`,
        pong,
      );
    };
    const derived = (request: string, length: number) =>
      macReply(
        pSha1(secretOf(request), Buffer.from('Ln'), length),
        `<DerivedKeyToken xmlns="http://schemas.xmlsoap.org/ws/2005/02/sc" Id="k"><Length>${length}</Length><Label>L</Label><Nonce>${btoa('n')}</Nonce></DerivedKeyToken>`,
        '<KeyInfo><o:SecurityTokenReference><o:Reference URI="#k"/></o:SecurityTokenReference></KeyInfo>',
      );
    const policy = symmetric() + SIGNED_BODY;
    expect(await ask(policy, (request) => macReply(secretOf(request)))).toBe('é');
    expect(await ask(policy, (request) => derived(request, 24))).toBe('é');
    expect(await ask(policy, (request) => derived(request, 1))).toContain(
      'derived key whose algorithm, offset or length',
    );
    expect(await ask(policy, macReply(Buffer.alloc(32)))).toContain('does not verify');
    expect(await ask(policy, signedReply())).toContain('not supported');
    expect(await ask(policy + flags('EncryptSignature'), (request) => request)).toMatch(/^UNTRUSTED/);
    expect(await ask(policy, (request) => request)).toContain('our own request');
  });

  it('over TLS may lack its Timestamp, but not have a stale one', async () => {
    const drifts = [];
    const policy = overTls() + TOKEN;
    expect(await ask(policy, envelope(PONG), {}, { onDrift: (drift) => drifts.push(drift.path) })).toBe('é');
    expect(drifts).toEqual(['Header/Security']);
    expect(await ask(policy, envelope(PONG), {}, { strict: true })).toContain('no Timestamp');
    const old = message(stamp({ created: inSeconds(-3600), expires: inSeconds(-3300) }), pong);
    expect(await ask(policy, old)).toContain('has expired');
    expect(await ask(policy, old, { clockOffset: -3_600_000 })).toBe('é');
  });

  it('that is a fault arrives, marked as unverified unless its signature passes', async () => {
    const fault = body('<s:Fault><faultcode>s:Client</faultcode><faultstring>no</faultstring></s:Fault>');
    const verifiedOf = async (reply: string, parts = PARTS) => {
      replyWith(() => reply);
      const { proxy } = await connect(guarded(asymmetric() + parts), { security: [fromPolicy(KEYS)] });
      const { reason, verified } = await failureOf(proxy.ping('a'));
      return [reason, verified];
    };
    expect(await verifiedOf(signedReply({ content: fault }))).toEqual(['no', true]);
    expect(await verifiedOf(signedReply({ content: fault, over: ['time'] }))).toEqual(['no', false]);
    expect(await verifiedOf(signedReply({ content: fault, over: ['time'] }), '')).toEqual(['no', false]);
  });
});

it('stands alone in its list, on a proxy', async () => {
  await expect(requestUnder(TOKEN, [timestamp(), fromPolicy(LOGIN)])).rejects.toThrow('cannot stand beside timestamp');
  await expect(openBank(requireSignature({ trust: bank.certificate }), fromPolicy(LOGIN))).rejects.toThrow(
    'fromPolicy is for a proxy',
  );
  const { xml } = await requestUnder(TOKEN, [securityHeader({ mustUnderstand: false }), fromPolicy(LOGIN)]);
  expect([xml.includes('open-sesame'), xml.includes('mustUnderstand')]).toEqual([true, false]);
});

it('castile call takes the credentials as flags', { tags: 'process' }, async () => {
  const path = writeFiles({ 'own.pem': alice.key + alice.certificate, 'token.xml': assertion() });
  const call = (policy: string, ...args: string[]) =>
    castileCommand(['call', wsdlFile(guarded(policy)), 'ping', '["a"]', '--location', stub.base, ...args], {
      env: { ...process.env, CASTILE_PASSWORD: 'open-sesame' },
    });
  const layout = () => inspect(lastRequest().body).layout.join(' ');
  replyWith(PONG);
  expect((await call(TOKEN, '--username', 'u')).stdout).toContain('é');
  expect(lastRequest().body).toContain('open-sesame');
  const weak = ENDORSING.replace('Sha256', '');
  expect((await call(weak, '--cert', path('own.pem'))).stderr).toMatch(/weak algorithms rsa-sha1 and sha1.*--allow/s);
  await call(weak, '--cert', path('own.pem'), '--allow', 'rsa-sha1,sha1');
  expect(layout()).toBe('Timestamp BinarySecurityToken Signature');
  await call(sp('SupportingTokens', sp('SamlToken')), '--token', path('token.xml'));
  expect(layout()).toBe('Assertion');
  expect((await call('', '--cert', path('own.pem'))).stdout).toContain('é');
  expect(layout()).toBe('');
});
