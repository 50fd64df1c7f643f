import { getService } from 'castile';
import { requireBasicAuth, requireUsernameToken, timestamp, usernameToken } from 'castile/security';
import { describe, expect, it } from 'vitest';
import { describeContract } from '../../src/codegen/describe.js';
import { loadWsdl } from '../../src/wsdl/load.js';
import { Publication } from '../../src/wsdl/publication.js';
import { castileCommand } from '../helpers/command.js';
import { writeFiles } from '../helpers/files.js';
import { serve } from '../helpers/servers.js';
import { failureOf, findAll, parse } from '../helpers/soap.js';
import {
  ASYMMETRIC,
  guarded,
  oneOf,
  PARTS,
  policy,
  reference,
  sp,
  TIMESTAMP,
  TOKEN,
  transport,
  USERNAME,
  X509,
} from './policies.js';
import {
  binding,
  bound,
  connect,
  definitions,
  LITERAL,
  operation,
  PING,
  PING_ABSTRACT,
  PING_ELEMENTS,
  PING_MESSAGES,
  PONG,
  port,
  portType,
  replyWith,
  service,
  stub,
  types,
  wsdlFile,
} from './support.js';

const BASIC = '<http:BasicAuthentication/>';
const DIGEST = sp('SupportingTokens', sp('UsernameToken', '<sp:HashPassword/>'));
const portsIn = async (file: string) => describeContract(await loadWsdl(file, { offline: true })).services[0].ports;
const required = async (content: string) => [...((await portsIn(wsdlFile(content)))[0].requires ?? [])].sort();

/** The same policy in the namespaces of WS-Policy 1.2 and WS-SecurityPolicy 1.1. */
const older = (content: string) =>
  content
    .replaceAll('http://www.w3.org/ns/ws-policy', 'http://schemas.xmlsoap.org/ws/2004/09/policy')
    .replaceAll(
      'http://docs.oasis-open.org/ws-sx/ws-securitypolicy/200702',
      'http://schemas.xmlsoap.org/ws/2005/07/securitypolicy',
    );

describe('a policy requires', () => {
  it.each([
    ['TLS alone', guarded(transport()), []],
    [
      'a token over TLS',
      guarded(transport(TIMESTAMP) + sp('SignedSupportingTokens', USERNAME)),
      ['timestamp', 'usernameToken'],
    ],
    [
      'an encrypted token over TLS',
      guarded(transport() + sp('SignedEncryptedSupportingTokens', USERNAME)),
      ['usernameToken'],
    ],
    [
      'an endorsing certificate over TLS',
      guarded(transport(TIMESTAMP) + sp('EndorsingSupportingTokens', X509)),
      ['signature', 'timestamp'],
    ],
    ['parts that TLS protects', guarded(transport() + TOKEN, PARTS), ['usernameToken']],
    ['Basic beside TLS', guarded(BASIC + transport()), ['basic']],
    ['Basic inside the TLS token', guarded(transport('', '<sp:HttpBasicAuthentication/>')), ['basic']],
    ['a client certificate', guarded(transport('', '<sp:RequireClientCertificate/>')), ['clientCertificate']],
    ['mutual certificates', guarded(ASYMMETRIC, PARTS), ['encryption', 'signature', 'timestamp']],
    ['mutual certificates and TLS', guarded(transport() + ASYMMETRIC, PARTS), ['encryption', 'signature', 'timestamp']],
    ['TLS or mutual certificates', guarded(oneOf(ASYMMETRIC, transport() + TOKEN), PARTS), ['usernameToken']],
    ['a digest', guarded(DIGEST), ['passwordDigest', 'usernameToken']],
    ['a symmetric binding', guarded(sp('SymmetricBinding', sp('ProtectionToken', X509))), ['symmetricBinding']],
    [
      'a token encrypted in the message',
      guarded(sp('EncryptedSupportingTokens', USERNAME)),
      ['encryption', 'usernameToken'],
    ],
    [
      'Kerberos or two other things',
      guarded(oneOf(sp('SupportingTokens', sp('KerberosToken')), BASIC + TOKEN)),
      ['basic', 'usernameToken'],
    ],
    ['an empty alternative', guarded(oneOf(TOKEN, '')), []],
    ['an optional assertion', guarded(TOKEN.replace('>', ' wsp:Optional="true">')), []],
    ['an ignorable assertion', guarded(TOKEN.replace('>', ' wsp:Ignorable="1">')), []],
    ["a vendor's assertion", guarded(`<v:Session xmlns:v="urn:v">${policy(TOKEN)}</v:Session>`), []],
    ['a reference to nothing', guarded(reference('absent')), []],
    [
      'a cycle',
      policy(reference('port') + TOKEN, 'other') + guarded(reference('other') + BASIC),
      ['basic', 'usernameToken'],
    ],
  ])('what it says, with %s', async (_what, content, requirements) => {
    expect(await required(content)).toEqual(requirements);
    expect(await required(older(content))).toEqual(requirements);
  });

  const everywhere = policy(TOKEN, 'it') + PING + service(port('A', stub.base));
  it.each(['service', 'port', 'binding', 'portType', 'operation', 'input', 'message'])(
    'it when attached to a %s',
    async (name) => {
      const attribute = 'xmlns:p="http://www.w3.org/ns/ws-policy" p:PolicyURIs="#absent #it"';
      expect(await required(everywhere.replace(`<${name} `, `<${name} ${attribute} `))).toEqual(['usernameToken']);
    },
  );

  it("nothing of a request for a response's sake", async () => {
    expect(await required(PING_ABSTRACT + binding(bound('ping', LITERAL, policy(PARTS) + LITERAL)))).toEqual([]);
  });

  it('what its own document means by an id', async () => {
    const path = writeFiles({
      'main.wsdl': definitions(`${policy(BASIC, 'port')}<import namespace="urn:t" location="other.wsdl"/>`),
      'other.wsdl': definitions(guarded(TOKEN)),
    });
    expect((await portsIn(path('main.wsdl')))[0].requires).toEqual(['usernameToken']);
  });

  const chain = (length: number, link: (next: string) => string) =>
    Array.from({ length }, (_, index) => policy(link(reference(`p${index + 1}`)), `p${index}`)).join('') +
    policy(TOKEN, `p${length}`);

  it('the simplest of 10^40 alternatives', async () => {
    const fan = chain(40, (next) => oneOf(next, ...Array(9).fill(next + BASIC)));
    expect(await required(fan + guarded(reference('p0')))).toEqual(['usernameToken']);
  });

  it('what comes before the end of an endless chain', async () => {
    expect(await required(chain(5000, (next) => next + BASIC) + guarded(reference('p0')))).toEqual(['basic']);
  });
});

describe('a proxy', () => {
  const credentials = { username: 'u', password: 'p' };
  const call = async (content: string, options = {}) => {
    replyWith(PONG);
    return (await connect(content, options)).proxy.ping('a');
  };

  it.each([
    [guarded(BASIC), {}, 'requires HTTP Basic credentials (the option auth); set checkPolicy'],
    [
      guarded(DIGEST),
      { security: [usernameToken(credentials)] },
      'requires a password digest (usernameToken with digest: true);',
    ],
    [
      guarded(ASYMMETRIC, PARTS),
      { security: [timestamp()] },
      'requires a signature (x509Signature) and encryption (x509Encryption);',
    ],
    [
      guarded(sp('SupportingTokens', sp('KerberosToken'))),
      {},
      'requires sp:KerberosToken, which Castile does not support;',
    ],
  ])('says what is missing, and sends nothing (%#)', async (content, options, words) => {
    const before = stub.requests.length;
    expect(await failureOf(call(content, options))).toMatchObject({
      code: 'POLICY_UNMET',
      message: expect.stringContaining(words),
    });
    expect(stub.requests).toHaveLength(before);
  });

  it.each([
    ['one alternative', { auth: credentials }],
    ['the other', { security: [usernameToken(credentials)] }],
    ['no check', { checkPolicy: false }],
  ])('calls with %s', async (_what, options) => {
    expect(await call(guarded(transport() + oneOf(BASIC, TOKEN), PARTS), options)).toBe('é');
  });

  it('sends addressing headers for a policy on the port type', async () => {
    await call(PING.replace('<portType name="P">', `$&${policy('<wsam:Addressing/>')}`));
    expect(findAll(parse(stub.requests.at(-1).body), 'Action')).toHaveLength(1);
  });
});

it('describe shows what a port requires, and what an operation adds', { tags: 'process' }, async () => {
  const file = wsdlFile(
    types(PING_ELEMENTS) +
      PING_MESSAGES +
      portType(operation('ping'), operation('pay', 'pingIn', 'pingOut')) +
      binding(policy(`<wsam:Addressing/>${BASIC}`) + bound('ping') + bound('pay', policy(TOKEN) + LITERAL)),
  );
  expect((await castileCommand(['describe', file])).stdout).toMatch(
    /\n {4}requires WS-Addressing and HTTP Basic credentials\n {4}ping.*\n {4}pay.*\n {6}requires a username token\n$/,
  );
});

describe('a published WSDL', () => {
  async function published(content: string, requests: string[], files = {}, replies = []) {
    const contract = await loadWsdl(wsdlFile(content, files), { offline: true });
    const publication = new Publication(contract, contract.services[0].ports[0], { requests, replies });
    const render = (name: string) => publication.render(name, { service: undefined, linkTo: (link) => link });
    const texts = Object.fromEntries(publication.fileNames.map((name) => [name, render(name)]));
    for (const text of Object.values(texts)) parse(text);
    const ports = await portsIn(writeFiles(texts)('main.wsdl'));
    return { text: texts['main.wsdl'], requires: ports.map(({ requires = [] }) => requires.toSorted()) };
  }

  const SIGNED = ['signature', 'timestamp'];
  it.each([
    ['no policy', PING, ['basic', 'encryption', 'passwordDigest', ...SIGNED, 'usernameToken']],
    ['no policy, for encryption alone', PING, ['encryption']],
    ['a token, but no digest', guarded(TOKEN), ['passwordDigest', 'usernameToken']],
    ['a signature, but no timestamp', guarded(ASYMMETRIC.replace(TIMESTAMP, '')), SIGNED],
    ['parts that TLS protects', guarded(transport(), '<sp:SignedParts/>'), SIGNED],
    ['an alternative without it', guarded(oneOf(TOKEN, '')), ['usernameToken']],
  ])('states the requirements where its source has %s', async (_what, content, requests) => {
    expect((await published(content, requests)).requires).toEqual([requests]);
  });

  it.each([
    [SIGNED, ['RecipientSignatureToken']],
    [['encryption'], ['InitiatorEncryptionToken']],
    [
      [...SIGNED, 'encryption'],
      ['InitiatorEncryptionToken', 'RecipientSignatureToken'],
    ],
  ])('has a binding for replies with %j, which asks no more of a request', async (replies, tokens) => {
    const { text, requires } = await published(PING, ['usernameToken'], {}, replies);
    const [{ children }] = findAll(parse(text), 'AsymmetricBinding');
    expect(children[0].children.map(({ name }) => name)).toEqual([...tokens, 'AlgorithmSuite', 'Layout']);
    expect(requires).toEqual([['usernameToken']]);
  });

  it('has no binding for replies with only a Timestamp', async () => {
    expect((await published(PING, ['usernameToken'], {}, ['timestamp'])).text).not.toContain('AsymmetricBinding');
  });

  it('states them in an imported document', async () => {
    const files = { 'other.wsdl': definitions(PING) };
    const { requires } = await published('<import namespace="urn:t" location="other.wsdl"/>', ['basic'], files);
    expect(requires).toEqual([['basic']]);
  });

  it('states them for each binding that lacks them', async () => {
    const { text, requires } = await published(guarded(BASIC) + binding(bound('ping'), { name: 'C' }), ['basic']);
    expect(requires).toEqual([['basic'], ['basic']]);
    expect(findAll(parse(text), 'BasicAuthentication')).toHaveLength(2);
  });

  it('is its source where that says it all', async () => {
    expect((await published(guarded(TOKEN), ['usernameToken'])).text).toBe(definitions(guarded(TOKEN)));
  });

  it("is the same from each server, and tells a class's proxy what it lacks", async () => {
    const path = writeFiles({
      'Safe.ts': `/** @service @binding.soap @addressing @location http://127.0.0.1:1/Safe */
        export class Safe { open(): string { return 'open'; } }`,
    });
    const users = { u: 'p' };
    const start = async () =>
      `${(await serve(path('Safe.ts'), { security: [requireBasicAuth({ users }), requireUsernameToken({ users })] })).base}/Safe`;
    const [location, twin] = [await start(), await start()];
    const [text, ...others] = await Promise.all(
      [location, location, twin].map(async (url) => (await fetch(`${url}?wsdl`)).text()),
    );
    expect(others).toEqual([text, text]);
    for (const { children } of parse(text).children.filter(({ name }) => name === 'binding'))
      expect(children[0].children.map(({ name }) => name)).toEqual([
        'Addressing',
        'BasicAuthentication',
        'SupportingTokens',
      ]);

    const auth = { username: 'u', password: 'p' };
    const safe = await getService(`${location}?wsdl`, { location, auth });
    await expect(safe.open()).rejects.toThrow('requires a username token (usernameToken);');
    expect(await safe.$with({ security: [usernameToken(auth)] }).open()).toBe('open');
  });
});

it('a server warns of what its WSDL requires and nothing checks', async () => {
  const services = {
    contract: wsdlFile(guarded(transport() + BASIC + TOKEN, PARTS)),
    implementation: { ping() {} },
    path: '/s',
  };
  const { logs } = await serve(services, { security: [requireBasicAuth({ users: { u: 'p' } })] });
  expect(logs.map(({ msg }) => msg)).toEqual([
    expect.stringContaining('requires a username token, and nothing here checks'),
  ]);
});
