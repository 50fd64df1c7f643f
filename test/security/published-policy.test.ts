// The policy is read here with code of the tests' own, and compared with what travels.
import { getService, SoapFault } from 'castile';
import {
  fromPolicy,
  requireBasicAuth,
  requireEncryption,
  requireSignature,
  requireUsernameToken,
  timestamp,
  usernameToken,
  x509Encryption,
  x509Signature,
} from 'castile/security';
import { describe, expect, it } from 'vitest';
import { element } from '../helpers/schemas.js';
import { serve } from '../helpers/servers.js';
import { find, findAll, type Node, parse } from '../helpers/soap.js';
import { ASYMMETRIC, oneOf, PARTS, policy, sp, TIMESTAMP, TOKEN, transport, USERNAME, X509 } from '../wsdl/policies.js';
import {
  binding,
  bound,
  LITERAL,
  message,
  operation,
  PING_ELEMENTS,
  PING_MESSAGES,
  portType,
  types,
  wsdlFile,
} from '../wsdl/support.js';
import { alice, aliceKeys, authority, bank, party } from './parties.js';

const WSA = 'http://www.w3.org/2005/08/addressing';
const ID = '{http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-utility-1.0.xsd}Id';
const STANDARD = 'http://docs.oasis-open.org/ws-sx/ws-securitypolicy/200702';

const header = (part: string) => `<soap:header message="t:head" part="${part}" use="literal"/>`;
const contractWith = (onBinding = '', onInput = '', onOutput = '') =>
  wsdlFile(
    types(PING_ELEMENTS, element('Tenant'), element('Cost'), element('Busy')) +
      PING_MESSAGES +
      message('head', { tenant: 't:Tenant', cost: 't:Cost' }) +
      message('busy', { busy: 't:Busy' }) +
      portType(operation('ping').replace('</op', '<fault name="Busy" message="t:busy"/></op')) +
      binding(
        onBinding +
          bound('ping', onInput + LITERAL + header('tenant'), onOutput + LITERAL + header('cost')).replace(
            '</op',
            '<fault name="Busy"/></op',
          ),
      ),
  );
const PLAIN = contractWith();

const implementation = {
  ping(text, { responseHeaders }) {
    responseHeaders.Cost = '1';
    if (text === 'busy') throw new SoapFault({ reason: 'busy', faultName: 'Busy', detail: 'now' });
    return text;
  },
};

async function start(security, contract = PLAIN) {
  const { base, logs } = await serve({ contract, implementation, path: '/s' }, { security });
  const location = `${base}/s`;
  const text = await (await fetch(`${location}?wsdl`)).text();
  return { location, logs, text, warnings: logs.map(({ msg }) => msg).join('\n') };
}

const names = (node?: Node) => node?.children[0].children.map(({ name }) => name) ?? [];

function readPolicy(text: string) {
  const root = parse(text);
  const suite = find(root, 'AlgorithmSuite');
  const [name = ''] = names(suite);
  const tokenOf = (role: RegExp) => {
    const token = find(root, 'AsymmetricBinding')?.children[0].children.find((each) => role.test(each.name))
      ?.children[0].children[0];
    return token && { inclusion: token.attributes[`{${STANDARD}}IncludeToken`].split('/').at(-1), flags: names(token) };
  };
  const partsIn = (subject?: Node) => ({
    signed: (subject && find(subject, 'SignedParts')?.children) ?? [],
    isEncrypted: Boolean(subject && find(subject, 'EncryptedParts')),
  });
  const [input, output, fault] = ['input', 'output', 'fault'].map((each) => findAll(root, each).at(-1));
  const endorsing = find(root, 'EndorsingSupportingTokens');
  return {
    has: (assertion: string) => find(root, assertion) !== undefined,
    suite: suite && `${suite.children[0].children[0].namespace === STANDARD ? 'sp' : 'cxf'}:${name}`,
    digest: `sha${/(?<!Mgf)Sha(\d+)/.exec(name)?.[1] ?? 1}`,
    algorithm: `rsa-sha${/\d+/.exec(suite?.attributes.signatureAlgorithm ?? '1')[0]}`,
    cipher: `aes${/\d+/.exec(name)?.[0]}-${name.includes('GCM') ? 'gcm' : 'cbc'}`,
    keyTransport: name.includes('Mgf') ? 'rsa-oaep' : 'rsa-oaep-mgf1p',
    signer: tokenOf(/^Recipient(Signature)?Token$/),
    recipient: tokenOf(/^Initiator(Encryption)?Token$/),
    input: partsIn(endorsing ?? input),
    output: partsIn(output),
    fault: partsIn(fault),
  };
}

const lists = (parts: Node[], { namespace, name }: Pick<Node, 'namespace' | 'name'>) =>
  parts.some(({ attributes }) => attributes.Namespace === namespace && (attributes.Name ?? name) === name);

/** Measures that do no more than the policy says. */
function toTheLetter(stated: ReturnType<typeof readPolicy> & { sentCipher?: string }, serviceCertificate: string) {
  const { has, input, algorithm, digest, cipher, sentCipher = cipher } = stated;
  const sent = [
    { namespace: 'urn:t', name: 'Tenant' },
    ...['Action', 'To', 'MessageID', 'ReplyTo'].map((name) => ({ namespace: WSA, name })),
  ];
  const sign = [
    input.signed.some(({ name }) => name === 'Body') && 'Body',
    has('IncludeTimestamp') && 'Timestamp',
    has('ProtectTokens') && 'BinarySecurityToken',
    has('SignedSupportingTokens') && 'UsernameToken',
    ...sent.filter((each) => lists(input.signed, each)).map(({ name }) => name),
  ].filter(Boolean);
  return [
    has('UsernameToken') && usernameToken({ ...LOGIN, digest: has('HashPassword'), nonce: has('HashPassword') }),
    has('IncludeTimestamp') && timestamp(),
    (has('InitiatorToken') || has('EndorsingSupportingTokens')) &&
      x509Signature({ ...alice.own, algorithm, digest, sign, timestamp: has('IncludeTimestamp') }),
    input.isEncrypted && x509Encryption({ certificate: serviceCertificate, algorithm: sentCipher }),
    stated.output.isEncrypted && requireEncryption({ key: alice.key, allow: cipher.endsWith('cbc') ? [cipher] : [] }),
  ].filter(Boolean);
}

function expectToObey(
  xml: string,
  stated: ReturnType<typeof readPolicy>,
  parts: { signed: Node[]; isEncrypted: boolean },
) {
  const reply = parse(xml);
  const algorithmsIn = (node: Node, name: string) => [
    ...new Set(findAll(node, name).map(({ attributes }) => attributes.Algorithm.split('#')[1])),
  ];
  const expectNamed = (holder: Node, { inclusion, flags }) => {
    const way = find(holder, 'X509IssuerSerial')
      ? 'IssuerSerial'
      : /Thumbprint/.exec(find(holder, 'KeyIdentifier')?.attributes.ValueType)?.[0];
    expect(way === undefined).toBe(/^Always(ToInitiator)?$/.test(inclusion));
    if (way) expect(stated.has(`MustSupportRef${way}`)).toBe(true);
    if (way && inclusion === 'Never') expect(flags).toContain(`Require${way}Reference`);
  };
  if (stated.suite) expect(find(reply, 'Timestamp') !== undefined).toBe(stated.has('IncludeTimestamp'));

  const signature = find(reply, 'Signature');
  expect([signature !== undefined, stated.signer !== undefined]).toEqual([
    parts.signed.length > 0,
    parts.signed.length > 0,
  ]);
  if (signature) {
    expect([algorithmsIn(signature, 'SignatureMethod'), algorithmsIn(signature, 'DigestMethod')]).toEqual([
      [stated.algorithm],
      [stated.digest],
    ]);
    expectNamed(signature, stated.signer);
    const uris = find(signature, 'SignedInfo').children.map(({ attributes }) => attributes.URI);
    const isSigned = (node?: Node) => uris.includes(`#${node?.attributes[ID]}`);
    expect(isSigned(find(reply, 'Body'))).toBe(parts.signed.some(({ name }) => name === 'Body'));
    expect(isSigned(find(reply, 'Timestamp'))).toBe(stated.has('IncludeTimestamp'));
    expect(isSigned(find(reply, 'BinarySecurityToken'))).toBe(stated.has('ProtectTokens'));
    for (const block of find(reply, 'Header').children.filter(({ name }) => name !== 'Security'))
      expect([block.name, isSigned(block)]).toEqual([block.name, lists(parts.signed, block)]);
  }

  const data = find(reply, 'EncryptedData');
  expect(data !== undefined).toBe(parts.isEncrypted);
  if (data) {
    const key = find(reply, 'EncryptedKey');
    expect([algorithmsIn(data, 'EncryptionMethod'), algorithmsIn(key, 'EncryptionMethod')]).toEqual([
      [stated.cipher],
      [stated.keyTransport],
    ]);
    expectNamed(key, stated.recipient);
  }
}

const LOGIN = { username: 'u', password: 'p' };
const users = { u: 'p' };
const SHA1 = ['rsa-sha1', 'sha1'];
const second = party('second', { issuer: authority, keys: aliceKeys });
const verifying = (options = {}) => requireSignature({ trust: authority.certificate, ...options });
const signing = (options = {}) => x509Signature({ ...bank.own, ...options });
const decrypting = (options = {}) => requireEncryption({ key: bank.key, ...options });

describe('a service does what its published policy says', () => {
  it.each([
    ['a token', undefined, [requireUsernameToken({ users })]],
    ['a digest and Basic', undefined, [requireUsernameToken({ users, digest: true }), requireBasicAuth({ users })]],
    ['a token and signed replies', 'sp:Basic256Sha256', [requireUsernameToken({ users }), signing()]],
    [
      'a token and encrypted replies',
      'cxf:Basic256GCM',
      [requireUsernameToken({ users }), x509Encryption({ certificate: alice.certificate })],
    ],
    ['Basic and signed replies', 'sp:Basic256Sha256', [requireBasicAuth({ users }), signing()]],
    ['signed requests', 'sp:Basic256Sha256', [verifying()]],
    ['encrypted requests', 'cxf:Basic256GCM', [decrypting()]],
    ['encrypted requests in CBC', 'sp:Basic128Sha256', [decrypting({ allow: ['aes128-cbc'] })]],
    ['signed and encrypted requests', 'cxf:Basic256GCMSha256', [verifying(), decrypting()]],
    [
      'signed requests and encrypted replies',
      'cxf:Basic256GCMSha256',
      [verifying(), x509Encryption({ keyReference: 'token' })],
    ],
    [
      'signatures both ways',
      'sp:Basic256Sha256',
      [verifying(), signing({ keyReference: 'thumbprint', headers: 'addressing' })],
    ],
    [
      'signatures with no Timestamp',
      'sp:Basic256Sha256',
      [
        verifying({ timestamp: false, unsignedHeaders: 'accept' }),
        signing({ timestamp: false, headers: 'none', keyReference: 'certificate' }),
      ],
    ],
    [
      'SHA-1',
      'sp:Basic256',
      [verifying({ allow: SHA1 }), signing({ algorithm: 'rsa-sha1', keyReference: 'issuerSerial' })],
    ],
    ['SHA-512', 'cxf:Basic256Sha512', [verifying(), signing({ algorithm: 'rsa-sha512' })]],
    [
      'everything',
      'cxf:Basic256GCMSha256',
      [requireUsernameToken({ users }), verifying(), decrypting(), signing(), x509Encryption()],
    ],
    [
      'everything in CBC',
      'sp:Basic256Sha256',
      [
        verifying(),
        decrypting({ allow: ['aes256-cbc'] }),
        signing(),
        x509Encryption({ algorithm: 'aes256-cbc', keyReference: 'thumbprint' }),
      ],
    ],
    [
      'another key transport',
      'cxf:Basic128GCMSha256MgfSha256',
      [verifying(), x509Encryption({ algorithm: 'aes128-gcm', keyTransport: 'rsa-oaep-sha256' })],
    ],
    ['two keys', 'cxf:Basic256GCMSha256', [verifying(), decrypting(), signing(second.own)]],
    ['an endorsement', 'sp:Basic256Sha256', [verifying({ signed: ['Timestamp', 'To'] })]],
    [
      'chosen parts',
      'sp:Basic256Sha256',
      [verifying({ signed: ['Timestamp', 'Tenant'] }), signing({ sign: ['Timestamp', 'Body', 'Cost'] })],
    ],
    [
      'signed tokens',
      'sp:Basic256Sha256',
      [requireUsernameToken({ users }), verifying({ signed: ['Body', 'Timestamp', 'Token'] }), signing()],
    ],
  ])('with %s', async (_what, suite, security) => {
    const { location, text, logs, warnings } = await start(security);
    const stated = readPolicy(text);
    expect(stated.suite).toBe(suite);
    expect(warnings).not.toContain('policy');

    let reply = '';
    async function record(request, next) {
      const response = await next(request);
      reply = String(response.body);
      return response;
    }
    const proxy = await getService(`${location}?wsdl`, {
      location,
      auth: LOGIN,
      headers: { Tenant: 'a' },
      interceptors: [record],
    });
    logs.length = 0;
    const literal = proxy.$with({
      security: toTheLetter(stated, bank.certificate),
      addressing: true,
      checkPolicy: false,
    });
    expect([await literal.ping('a').catch(String), logs]).toEqual(['a', []]);
    expectToObey(reply, stated, stated.output);
    await expect(literal.ping('busy')).rejects.toMatchObject({ faultName: 'Busy' });
    expectToObey(reply, stated, stated.fault);

    const allow = [
      ...(stated.digest === 'sha1' ? SHA1 : []),
      ...(suite && stated.cipher.endsWith('cbc') ? [stated.cipher] : []),
    ];
    const credentials = {
      ...LOGIN,
      ...alice.own,
      serviceCertificate: bank.certificate,
      trust: [bank.certificate, second.certificate],
      allow,
    };
    for (const addressing of [undefined, '2004/08']) {
      if (addressing && stated.has('Addressing')) continue;
      const following = proxy.$with({ security: [fromPolicy(credentials)], addressing, strict: true });
      expect([await following.ping('a').catch(String), logs]).toEqual(['a', []]);
      await expect(following.ping('busy')).rejects.toMatchObject({ faultName: 'Busy' });
    }

    // A proxy knows the policy for Castile's, and so lets other algorithms pass that the service takes.
    const others = toTheLetter({ ...stated, digest: 'sha384', sentCipher: 'aes192-gcm' }, bank.certificate);
    await expect(proxy.$with({ security: others, addressing: true }).ping('a')).resolves.toBe('a');
  });

  it('and asks for no more than it checks', async () => {
    const { input, has } = readPolicy((await start([verifying({ unsignedHeaders: 'accept' })])).text);
    expect([input.signed.map(({ name }) => name), has('RecipientToken')]).toEqual([['Body'], false]);
    const endorsed = readPolicy((await start([verifying({ signed: ['Timestamp', 'To'] })])).text);
    expect(['TransportBinding', 'Addressing', 'AsymmetricBinding'].map(endorsed.has)).toEqual([true, true, false]);
    expect(endorsed.input.signed.map(({ attributes }) => attributes)).toEqual([{ Name: 'To', Namespace: WSA }]);
  });

  it('and lets fromPolicy in with a header that the operation does not declare', async () => {
    const { location } = await start([verifying()]);
    const proxy = await getService(`${location}?wsdl`, {
      location,
      security: [fromPolicy(alice.own)],
      headers: { '{urn:other}Trace': '1' },
    });
    expect(await proxy.ping('a')).toBe('a');
  });

  it('and adds its replies to a policy that states only its token', async () => {
    const { text, warnings } = await start([requireUsernameToken({ users }), signing()], contractWith(policy(TOKEN)));
    expect([findAll(parse(text), 'UsernameToken').length, readPolicy(text).signer.inclusion, warnings]).toEqual([
      1,
      'AlwaysToInitiator',
      '',
    ]);
  });
});

it("a WSDL's own binding gets no second one beside a token that it lacks", async () => {
  const all = policy('<sp:SignedParts/>');
  const { text } = await start(
    [requireUsernameToken({ users }), verifying(), signing()],
    contractWith(policy(ASYMMETRIC), all, all),
  );
  expect(['AsymmetricBinding', 'UsernameToken'].map((name) => findAll(parse(text), name).length)).toEqual([1, 1]);
});

describe('a service warns at start', () => {
  it.each([
    ['replies use rsa-sha1 and sha1, and no algorithm suite', [verifying(), signing({ algorithm: 'rsa-sha1' })]],
    [
      'replies use aes256-cbc, and no algorithm suite',
      [verifying(), decrypting(), x509Encryption({ algorithm: 'aes256-cbc' })],
    ],
    ['replies use ecdsa-sha256', [verifying(), signing(party('curve').own)]],
    ['need a signed Timestamp, and replies have none', [verifying(), signing({ timestamp: false })]],
  ])('that %s', async (warning, security) => {
    expect((await start(security)).warnings).toContain(warning);
  });

  const ALL = policy('<sp:SignedParts/>');
  const BODY = policy('<sp:SignedParts><sp:Body/></sp:SignedParts>');
  const asymmetric = (suite: string, more = '') =>
    policy(ASYMMETRIC.replace(TIMESTAMP, TIMESTAMP + sp('AlgorithmSuite', `<sp:${suite}/>`) + more));
  const MODERN = asymmetric('Basic256Sha256');
  const NEVER = MODERN.replace(
    /(?<=RecipientToken><wsp:Policy><sp:X509Token)/,
    ` sp:IncludeToken="${STANDARD}/IncludeToken/Never"`,
  );
  const HASHED = policy(sp('SupportingTokens', USERNAME.replace('<sp:Wss', '<sp:HashPassword/><sp:Wss')));
  it.each([
    ['has requests use rsa-sha1', [asymmetric('Basic256'), ALL, ALL], [verifying(), signing()]],
    [
      'has the suite Basic256, where replies use rsa-sha256',
      [asymmetric('Basic256'), ALL, ALL],
      [verifying({ allow: SHA1 }), signing()],
    ],
    ['has requests use aes256-cbc', [MODERN, policy(PARTS)], [verifying(), decrypting()]],
    ['leaves the header Tenant of requests unsigned', [MODERN, BODY, ALL], [verifying(), signing()]],
    ['leaves the Body of requests unencrypted', [MODERN, ALL, ALL], [verifying(), signing(), decrypting()]],
    [
      'leaves the Body of requests unsigned',
      [policy(transport(TIMESTAMP) + sp('EndorsingSupportingTokens', X509))],
      [verifying()],
    ],
    ['promises signed replies', [MODERN, ALL, ALL], [verifying()]],
    ['promises replies with a signed header Cost', [MODERN, ALL, ALL], [verifying(), signing({ headers: 'none' })]],
    ['promises encrypted replies', [MODERN, ALL, policy(PARTS)], [verifying(), signing()]],
    ['does not say that replies are encrypted', [MODERN, ALL, ALL], [verifying(), signing(), x509Encryption()]],
    ["names the service's certificate in another way", [NEVER, ALL, ALL], [verifying(), signing()]],
    [
      'promises replies with an encrypted signature',
      [asymmetric('Basic256Sha256', '<sp:EncryptSignature/>'), ALL, ALL],
      [verifying(), signing()],
    ],
    ['asks for a password in the clear', [policy(TOKEN)], [requireUsernameToken({ users, digest: true })]],
    ['the option verify cannot check', [HASHED], [requireUsernameToken({ verify: () => true })]],
  ])("that its WSDL's own policy %s", async (conflict, policies, security) => {
    expect((await start(security, contractWith(...policies))).warnings).toContain(conflict);
  });

  it.each([
    [
      [MODERN, ALL, ALL],
      [verifying(), signing()],
    ],
    [
      [NEVER, ALL, BODY],
      [verifying(), signing({ keyReference: 'issuerSerial', headers: 'none' })],
    ],
    [
      [policy(oneOf(asymmetric('Basic256'), MODERN)), ALL, ALL],
      [verifying(), signing()],
    ],
    [[policy(transport(TIMESTAMP) + TOKEN)], [requireUsernameToken({ users })]],
  ])('of nothing where its own policy is true (%#)', async (policies, security) => {
    expect((await start(security, contractWith(...policies))).warnings).not.toContain('differs');
  });
});
