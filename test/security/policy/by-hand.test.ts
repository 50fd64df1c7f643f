import { getService } from 'castile';
import {
  issuedToken,
  requireSignature,
  timestamp,
  usernameToken,
  x509Encryption,
  x509Signature,
} from 'castile/security';
import { describe, expect, it } from 'vitest';
import { failureOf } from '../../helpers/soap.js';
import { guarded, oneOf, PARTS, sp, TOKEN, USERNAME } from '../../wsdl/policies.js';
import { PONG, port, replyWith, service, stub, wsdlFile } from '../../wsdl/support.js';
import { openBank } from '../bank.js';
import { body, message, note, signature, stamp, WSSE, WSU } from '../messages.js';
import { alice, bank } from '../parties.js';
import {
  ADDRESSING,
  assertion,
  asymmetric,
  flags,
  header,
  isSignedWith,
  OWN_X509,
  overTls,
  refusalUnder,
  requestUnder,
  SIGNED_TO,
  sha256,
  suite,
  token,
} from './support.js';

const login = usernameToken({ username: 'u', password: 'open-sesame' });
const signer = (options = {}) => x509Signature({ ...alice.own, ...options });
const sealer = (options = {}) => x509Encryption({ certificate: bank.certificate, algorithm: 'aes256-cbc', ...options });
const ENDORSING = overTls() + sp('EndorsingSupportingTokens', OWN_X509, SIGNED_TO) + ADDRESSING;

describe('a password in a token', () => {
  const ownHeader = {
    headers: { $any: [`<Security xmlns="${WSSE}"><UsernameToken><Password>p</Password></UsernameToken></Security>`] },
  };
  const call = async (policy: string, address: string, options: object) =>
    (await getService(wsdlFile(guarded(policy) + service(port('A', address))), options)).ping('a');

  it.each([
    ['the WSDL', stub.base, { security: [login, timestamp()] }],
    ['the WSDL, in a header of your own', stub.base, ownHeader],
    [
      'the user, on another machine',
      stub.base,
      { security: [login, timestamp()], location: 'http://service.invalid/' },
    ],
    ['the user, behind a proxy', stub.base, { security: [login, timestamp()], location: stub.base, proxy: stub.base }],
  ])('does not go to an http address from %s where the policy asks for TLS', async (_what, address, options) => {
    const before = stub.requests.length;
    const sendsNothing = () => Promise.reject(new Error('it was sent'));
    const error = await failureOf(call(overTls() + TOKEN, address, { ...options, interceptors: [sendsNothing] }));
    expect(error).toMatchObject({
      code: 'POLICY_UNMET',
      message: expect.stringContaining('requires TLS (an https address'),
    });
    expect(stub.requests).toHaveLength(before);
  });

  it('goes to an address on this machine that the user names, or where the policy asks for no TLS', async () => {
    replyWith(PONG);
    expect(await call(overTls() + TOKEN, stub.base, { security: [login, timestamp()], location: stub.base })).toBe('é');
    expect(await call(TOKEN, stub.base, { security: [login] })).toBe('é');
  });
});

it.each([
  ['<http:BasicAuthentication/>', { auth: { token: 't' } }, 'HTTP Basic credentials'],
  ['<http:BasicAuthentication/>', { httpHeaders: { 'x-trace': '1' } }, 'HTTP Basic credentials'],
  ['<http:NegotiateAuthentication/>', { auth: { username: 'u', password: 'p' } }, 'a Negotiate login'],
  ['<http:NtlmAuthentication/>', {}, 'an NTLM login'],
  [overTls('', flags('HttpDigestAuthentication')), { security: [timestamp()] }, 'HTTP Digest credentials'],
  [
    overTls('', flags('RequireClientCertificate')),
    { security: [timestamp()], location: 'https://127.0.0.1:1/' },
    'a TLS client certificate',
  ],
  [
    overTls().replace('<sp:HttpsToken', '$& RequireClientCertificate="true"'),
    { security: [timestamp()], location: 'https://127.0.0.1:1/' },
    'a TLS client certificate',
  ],
])('a login outside the message is not met by another (%#)', async (policy, options, words) => {
  expect(await refusalUnder(policy, [], options)).toContain(`requires ${words} (`);
});

describe('measures follow a policy in', () => {
  it.each([
    ['signing first', '', ['Timestamp', 'EncryptedKey', 'BinarySecurityToken', 'Signature']],
    [
      'encrypting first',
      flags('EncryptBeforeSigning'),
      ['Timestamp', 'BinarySecurityToken', 'Signature', 'EncryptedKey'],
    ],
    [
      'encrypting the signature',
      flags('EncryptSignature'),
      ['Timestamp', 'EncryptedKey', 'BinarySecurityToken', 'EncryptedData'],
    ],
    [
      'the place of the Timestamp',
      sp('Layout', flags('LaxTsLast')),
      ['EncryptedKey', 'BinarySecurityToken', 'Signature', 'Timestamp'],
    ],
  ])('%s', async (_what, content, layout) => {
    expect((await requestUnder(asymmetric(content) + PARTS, [signer(), sealer()])).layout).toEqual(layout);
  });

  it('protecting the token', async () => {
    const { signed } = await requestUnder(asymmetric(flags('ProtectTokens')), [signer()]);
    expect(signed).toEqual([['BinarySecurityToken', 'Body', 'Timestamp']]);
  });

  it('encrypting a token and a header', async () => {
    const policy = `${asymmetric() + sp('EncryptedSupportingTokens', USERNAME) + ADDRESSING}<sp:EncryptedParts>${header('To')}</sp:EncryptedParts>`;
    const { xml, count } = await requestUnder(policy, [login, signer(), sealer()]);
    expect(xml).not.toContain('open-sesame');
    expect([count('To'), count('EncryptedHeader'), count('DataReference')]).toEqual([0, 1, 3]);
  });

  it('naming certificates', async () => {
    const theirs = token('X509Token', 'Never', flags('RequireThumbprintReference'));
    const { xml, layout } = await requestUnder(asymmetric('', { own: token('X509Token', 'Never'), theirs }) + PARTS, [
      signer(),
      sealer(),
    ]);
    expect(layout).toEqual(['Timestamp', 'EncryptedKey', 'Signature']);
    expect(xml).toMatch(/ThumbprintSHA1.*<ds:Signature.*X509IssuerSerial/s);
  });

  it('what an endorsing certificate signs over TLS', async () => {
    expect((await requestUnder(ENDORSING, [signer()])).signed).toEqual([['Timestamp', 'To']]);
  });

  it('nothing with checkPolicy: false', async () => {
    const { signed, algorithms } = await requestUnder(
      asymmetric(flags('ProtectTokens'), { algorithms: suite('Basic128') }),
      [signer()],
      { checkPolicy: false },
    );
    expect({ signed, algorithms }).toEqual({ signed: [['Body', 'Timestamp']], algorithms: ['rsa-sha256', 'sha256'] });
  });

  it('taking the alternative whose suite they have', async () => {
    const either = oneOf(asymmetric(flags('ProtectTokens'), { algorithms: suite('Basic128') }), asymmetric());
    expect((await requestUnder(either, [signer()])).signed).toEqual([['Body', 'Timestamp']]);
  });
});

it.each([
  [
    asymmetric('', { algorithms: suite('Basic256') }),
    [signer()],
    "sp:AlgorithmSuite Basic256 (x509Signature with algorithm: 'rsa-sha1', digest: 'sha1'",
  ],
  [
    asymmetric() + PARTS,
    [signer(), sealer({ algorithm: 'aes256-gcm' })],
    "x509Encryption with algorithm: 'aes256-cbc'",
  ],
  [
    asymmetric('', { algorithms: suite('Basic256Sha256Rsa15') }) + PARTS,
    [signer(), sealer()],
    "keyTransport: 'rsa-1_5'",
  ],
  [
    asymmetric('', { algorithms: suite('Mystery') }),
    [signer()],
    'sp:AlgorithmSuite Mystery, which Castile does not support',
  ],
  [asymmetric(flags('EncryptSignature')), [signer()], 'sp:EncryptSignature (x509Encryption)'],
  [asymmetric(), [signer({ keyReference: 'thumbprint' })], "keyReference: 'token'"],
  [asymmetric() + PARTS, [signer({ sign: ['Timestamp'] }), sealer()], 'sp:SignedParts, with "Body"'],
  [ENDORSING, [signer({ headers: 'none' })], 'sp:SignedParts, with "To"'],
  [
    asymmetric() + sp('EndorsingSupportingTokens', OWN_X509),
    [signer()],
    'sp:EndorsingSupportingTokens beside another signature (fromPolicy)',
  ],
  [overTls() + sp('EndorsingSupportingTokens', sp('KeyValueToken')), [signer()], 'sp:KeyValueToken (fromPolicy)'],
  [sp('SymmetricBinding', sp('ProtectionToken', OWN_X509)), [signer()], 'the symmetric binding (fromPolicy)'],
  [
    asymmetric('', { own: token('X509Token', 'Always', flags('WssX509Pkcs7Token10')) }),
    [signer()],
    'sp:WssX509Pkcs7Token10, which',
  ],
  [
    `${asymmetric()}<sp:SignedElements><sp:XPath>//card</sp:XPath></sp:SignedElements>`,
    [signer()],
    'sp:SignedElements with the path "//card"',
  ],
  [`${TOKEN}<sp:RequiredParts>${header('Tenant', 'urn:t')}</sp:RequiredParts>`, [login], 'the header "Tenant"'],
  [sp('SupportingTokens', sp('UsernameToken', flags('NoPassword'))), [login], 'sp:NoPassword'],
  [
    sp('SupportingTokens', sp('SamlToken', flags('WssSamlV11Token11'))),
    [issuedToken({ token: assertion() })],
    'a SAML 1.1 token',
  ],
  [
    overTls() + sp('EndorsingSupportingTokens', sp('SamlToken')),
    [issuedToken({ token: assertion() }), timestamp()],
    'issuedToken with key',
  ],
])('what measures do not do is named (%#)', async (policy, security, words) => {
  expect(await refusalUnder(policy, security)).toContain(words);
});

it('an optional endorsing token asks for nothing', async () => {
  const optional = sp('EndorsingSupportingTokens', '<sp:KeyValueToken wsp:Optional="true"/>', SIGNED_TO);
  expect((await requestUnder(overTls() + TOKEN + optional, [login, timestamp()])).layout).toEqual([
    'Timestamp',
    'UsernameToken',
  ]);
});

describe('the option sign', () => {
  it.each([
    [
      ['Timestamp', 'To'],
      ['Timestamp', 'To'],
    ],
    [['Body'], ['Body']],
    [
      ['Token', '{http://www.w3.org/2005/08/addressing}Action', 'RelatesTo'],
      ['Action', 'BinarySecurityToken', 'UsernameToken'],
    ],
  ])('%j signs just those', async (sign, names) => {
    expect((await requestUnder('', [login, signer({ sign })], { addressing: true })).signed).toEqual([names]);
  });

  it.each([
    [['Timestamp', 'To'], 'the header "To", which the request does not have; the option addressing: true adds it'],
    [['Bodi'], 'did you mean "Body"'],
  ])('%j is refused where the request lacks that', async (sign, words) => {
    await expect(requestUnder('', [signer({ sign })])).rejects.toThrow(words);
  });

  it('goes with neither headers nor timestamp: false', () => {
    expect(() => signer({ sign: ['Body'], headers: 'all' })).toThrow('not both');
    expect(() => signer({ sign: ['Timestamp'], timestamp: false })).toThrow('names the Timestamp');
  });
});

it('the option signed says what a service demands', async () => {
  const service = await openBank(requireSignature({ trust: alice.certificate, signed: ['Timestamp', 'note'] }));
  const request = (signs: string[], header = note('n')) => {
    const parts = { stamp: stamp(), note: header, body: body() };
    return message(parts.stamp + signature(signs.map((name) => parts[name])), parts.body, header);
  };
  expect((await service.accepts(request(['stamp', 'note']))).to).toBe('bob');
  await service.refuses(request(['stamp', 'body']), 'note" is not signed');
  await service.refuses(request(['stamp', 'body'], ''), 'no header "note"');
  await service.refuses(request(['note', 'body']), 'no signed Timestamp');

  const withToken = await openBank(
    requireSignature({ trust: alice.certificate, signed: ['Body', 'Timestamp', 'Token'] }),
  );
  const proxy = await withToken.proxy({ checkPolicy: false });
  expect(await proxy.$with({ security: [signer({ sign: ['Body', 'Timestamp', 'Token'] })] }).pay('eve')).toBe(
    'paid eve',
  );
  await expect(proxy.$with({ security: [signer()] }).pay('eve')).rejects.toThrow('could not be authenticated');
  expect(withToken.logs.at(-1).reason).toContain('BinarySecurityToken is not signed');
});

it.each([
  ['usernameToken', (clockOffset) => usernameToken({ username: 'u', password: 'p', digest: true, clockOffset })],
  ['timestamp', (clockOffset) => timestamp({ clockOffset })],
  ['x509Signature', (clockOffset) => signer({ clockOffset })],
])('clockOffset moves the times that %s writes', async (_name, make) => {
  const offset = -20 * 365 * 86_400_000;
  const before = Date.now();
  const created = Date.parse((await requestUnder('', [make(offset)])).text('Created')) - offset;
  expect(created).toBeGreaterThanOrEqual(before);
  expect(created).toBeLessThanOrEqual(Date.now());
});

describe('issuedToken', () => {
  it.each([
    ['text', assertion()],
    ['a file with a declaration', `\uFEFF<?xml version="1.0"?>\n<!-- saved -->${assertion()}\n<!-- end -->\n`],
    ['bytes in UTF-16', Buffer.from(`\uFEFF${assertion()}`, 'utf16le')],
  ])('carries an assertion from %s byte for byte', async (_what, given) => {
    const { xml } = await requestUnder('', [issuedToken({ token: given })], { prefixes: { sec: WSSE, u: WSU } });
    expect(xml).toContain(`>${assertion()}</sec:Security>`);
  });

  it('proves a secret key', async () => {
    const key = Buffer.alloc(32, 7);
    const { xml, signed } = await requestUnder('', [
      issuedToken({ token: assertion('1.1'), key, sign: ['Timestamp'] }),
    ]);
    expect({ signed, isProved: isSignedWith(xml, key) }).toEqual({ signed: [['Timestamp']], isProved: true });
    expect(xml).toMatch(/#SAMLV1.1"><wsse:KeyIdentifier ValueType="[^"]*#SAMLAssertionID">a1</);
  });

  it("is covered by a certificate's signature through the STR transform", async () => {
    const { xml } = await requestUnder('', [
      issuedToken({ token: '<a:Assertion xmlns:a="urn:oasis:names:tc:SAML:2.0:assertion" ID="x"/>' }),
      signer(),
    ]);
    const canonical = '<a:Assertion xmlns="" xmlns:a="urn:oasis:names:tc:SAML:2.0:assertion" ID="x"></a:Assertion>';
    expect(/#STR-Transform.*?<ds:DigestValue>([^<]*)/s.exec(xml)[1]).toBe(sha256(canonical));
  });

  it.each([
    [{ token: 'token.xml' }, 'give the XML itself'],
    [{ token: '<a><b></a>' }, 'must be the XML of one element'],
    [{ token: `<p:Response xmlns:p="urn:p">${assertion()}</p:Response>` }, 'give the assertion that is inside it'],
    [{ token: assertion().replace("ID='a1'", '') }, 'with no ID'],
    [{ token: assertion(), key: Buffer.alloc(4) }, 'at least 16 bytes'],
    [{ token: assertion(), key: alice.key, algorithm: 'hmac-sha1' }, 'cannot sign with a key of the type rsa'],
  ])('refuses %#', (options, words) => {
    expect(() => issuedToken(options)).toThrow(words);
  });
});
