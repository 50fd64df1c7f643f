import { randomBytes } from 'node:crypto';
import { getService } from 'castile';
import { fromPolicy, issuedToken, requestToken, usernameToken } from 'castile/security';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { stubServer } from '../../helpers/servers.js';
import { envelope, failureOf } from '../../helpers/soap.js';
import { guarded, policy, sp, USERNAME } from '../../wsdl/policies.js';
import {
  binding,
  bound,
  connect,
  lastRequest,
  PING_ABSTRACT,
  PONG,
  port,
  replyWith,
  service,
  stub,
  wsdlFile,
} from '../../wsdl/support.js';
import { inSeconds, WSSE, WSU } from '../messages.js';
import { alice } from '../parties.js';
import {
  ADDRESSING,
  assertion,
  inspect,
  isSignedWith,
  OWN_X509,
  overTls,
  pSha1,
  requestUnder,
  token,
} from './support.js';

const TRUST = 'http://docs.oasis-open.org/ws-sx/ws-trust/200512';
const CONVERSATION = 'http://docs.oasis-open.org/ws-sx/ws-secureconversation/200512';
const LOGIN = { username: 'u', password: 'open-sesame' };
const BY_PASSWORD = overTls() + sp('SignedSupportingTokens', USERNAME) + ADDRESSING;

const fault = (code: string, namespace = CONVERSATION) =>
  envelope(
    `<Fault xmlns="http://schemas.xmlsoap.org/soap/envelope/"><faultcode xmlns="" xmlns:c="${namespace}">c:${code}</faultcode><faultstring xmlns="">no</faultstring></Fault>`,
  );

/** The response to a request for a token, and the key that both sides then have. */
function issuing(request: string, issued: string, more = '') {
  const [theirs, ours] = [inspect(request).text('BinarySecret'), randomBytes(32)];
  const proof = theirs
    ? `<t:RequestedProofToken><t:ComputedKey>${TRUST}/CK/PSHA1</t:ComputedKey></t:RequestedProofToken><t:Entropy><t:BinarySecret>${ours.toString('base64')}</t:BinarySecret></t:Entropy>`
    : '';
  // Its clock is a day behind.
  const lifetime = `<t:Lifetime xmlns:u="${WSU}"><u:Created>${inSeconds(-86_400)}</u:Created><u:Expires>${inSeconds(-86_400 + 600)}</u:Expires></t:Lifetime>`;
  return {
    key: theirs && pSha1(Buffer.from(theirs, 'base64'), ours, 32),
    xml: envelope(
      `<t:RequestSecurityTokenResponseCollection xmlns:t="${TRUST}" xmlns:c="${CONVERSATION}"><t:RequestSecurityTokenResponse><t:RequestedSecurityToken>${issued}</t:RequestedSecurityToken>${proof}${lifetime}${more}</t:RequestSecurityTokenResponse></t:RequestSecurityTokenResponseCollection>`,
    ),
  };
}

const later = (seconds: number) => vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + seconds * 1000 });
afterEach(() => void vi.useRealTimers());

describe('a secure conversation', () => {
  async function converse() {
    const state = { contexts: new Map<string, Buffer>(), issued: 0, calls: 0, refusal: '', held: undefined };
    replyWith(async ({ body }) => {
      const request = inspect(body);
      if (request.text('Action') === `${TRUST}/RST/SCT`) {
        await state.held;
        if (request.text('Password') !== LOGIN.password || state.refusal === 'FailedAuthentication')
          return fault('FailedAuthentication', WSSE);
        const id = `urn:context:${++state.issued}`;
        const { key, xml } = issuing(
          body,
          `<c:SecurityContextToken><c:Identifier>${id}</c:Identifier></c:SecurityContextToken>`,
        );
        state.contexts.set(id, key);
        return xml;
      }
      state.calls++;
      const key = state.contexts.get(request.text('Identifier'));
      if (state.refusal) return fault(state.refusal, state.refusal === 'Busy' ? 'urn:t' : CONVERSATION);
      return key && isSignedWith(body, key) && !body.includes(LOGIN.password)
        ? envelope(PONG)
        : fault('BadContextToken');
    });
    const conversation = token('SecureConversationToken', 'AlwaysToRecipient', sp('BootstrapPolicy', BY_PASSWORD));
    const { proxy } = await connect(guarded(overTls() + ADDRESSING + sp('EndorsingSupportingTokens', conversation)), {
      security: [fromPolicy(LOGIN)],
    });
    return { proxy, state, many: () => Promise.all([1, 2, 3, 4, 5].map(() => proxy.ping('a'))) };
  }

  it('has one context for concurrent calls, and a new one when that expires', async () => {
    const { state, many } = await converse();
    expect(await many()).toEqual(Array(5).fill('é'));
    later(500);
    await many();
    expect(state.issued).toBe(1);
    later(50);
    await many();
    expect(state).toMatchObject({ issued: 2, calls: 15 });
  });

  it('starts anew, once for all calls, where the service has lost the context', async () => {
    const { state, many } = await converse();
    await many();
    state.contexts.clear();
    expect(await many()).toEqual(Array(5).fill('é'));
    expect(state.issued).toBe(2);
  });

  it.each([
    ['BadContextToken', 2],
    ['Busy', 1],
  ])('sends a call that gets %s %i times', async (refusal, times) => {
    const { proxy, state } = await converse();
    await proxy.ping('a');
    Object.assign(state, { refusal, calls: 0 });
    expect((await failureOf(proxy.ping('a'))).code).toContain(refusal);
    expect(state.calls).toBe(times);
  });

  it('is not sent again over plain HTTP, where anyone could say that the context is lost', async () => {
    const { state } = await converse();
    const conversation = token('SecureConversationToken', 'AlwaysToRecipient', sp('BootstrapPolicy', BY_PASSWORD));
    const wsdl = guarded(ADDRESSING + sp('EndorsingSupportingTokens', conversation)) + service(port('A', stub.base));
    const proxy = await getService(wsdlFile(wsdl), { security: [fromPolicy(LOGIN)], checkPolicy: false });
    await proxy.ping('a');
    state.contexts.clear();
    expect((await failureOf(proxy.ping('a'))).code).toContain('BadContextToken');
    expect(state.calls).toBe(2);
    expect(await proxy.ping('a')).toBe('é');
  });

  it('gives the fault of a refused login, and does not remember it', async () => {
    const { proxy, state } = await converse();
    state.refusal = 'FailedAuthentication';
    expect(await failureOf(proxy.ping('a'))).toMatchObject({
      name: 'SoapFault',
      code: `{${WSSE}}FailedAuthentication`,
    });
    state.refusal = '';
    expect(await proxy.ping('a')).toBe('é');
  });

  it('goes on for the others when the call that began it is aborted', async () => {
    const { proxy, state } = await converse();
    let release: () => void;
    state.held = new Promise<void>((resolve) => (release = resolve));
    const controller = new AbortController();
    const [first, second] = [failureOf(proxy.$with({ signal: controller.signal }).ping('a')), proxy.ping('b')];
    controller.abort();
    expect((await first).code).toBe('ABORTED');
    release();
    expect([await second, state.issued]).toEqual(['é', 1]);
  });

  it('has a context for each address', async () => {
    const { proxy, state } = await converse();
    await proxy.ping('a');
    await proxy.$with({ location: `${stub.base}/other` }).ping('a');
    expect(state.issued).toBe(2);
  });
});

let answer = (request: string) => issuing(request, assertion('1.1'));
let lastKey: Buffer | undefined;
const sts = await stubServer(({ body }) => {
  const { key, xml } = answer(body);
  lastKey = key;
  return xml;
});
const asked = () => inspect(sts.requests.at(-1).body);
afterEach(() => {
  answer = (request) => issuing(request, assertion('1.1'));
});

describe('requestToken', () => {
  it('gets a bearer token', async () => {
    const options = {
      appliesTo: 'urn:a&b',
      tokenType: 'saml1.1',
      claims: '<Claims xmlns="urn:c"/>',
      security: [usernameToken(LOGIN)],
    };
    const issued = await requestToken(sts.base, options);
    expect(issued).toMatchObject({ token: expect.stringContaining('AssertionID="a1"'), key: undefined });
    expect(Math.round((issued.expires - Date.now()) / 60_000)).toBe(10);
    const { text, count, xml } = asked();
    expect(['Action', 'KeyType', 'Password'].map(text)).toEqual([
      `${TRUST}/RST/Issue`,
      `${TRUST}/Bearer`,
      LOGIN.password,
    ]);
    expect([text('TokenType').split('#')[1], count('Claims'), xml.includes('>urn:a&amp;b<')]).toEqual([
      'SAMLV1.1',
      1,
      true,
    ]);
  });

  it('computes a symmetric key, which issuedToken then proves', async () => {
    const issued = await requestToken(sts.base, { keyType: 'symmetric', trustVersion: '2005/02', soapVersion: '1.1' });
    expect(asked().text('KeyType')).toBe('http://schemas.xmlsoap.org/ws/2005/02/trust/SymmetricKey');
    for (const options of [issued, { token: issued }])
      expect(isSignedWith((await requestUnder('', [issuedToken(options)])).xml, lastKey)).toBe(true);
  });

  it('names a certificate for a token with a public key', async () => {
    const issued = await requestToken(sts.base, alice.own);
    expect([asked().text('KeyType'), asked().text('X509Certificate')]).toEqual([
      `${TRUST}/PublicKey`,
      alice.raw.toString('base64'),
    ]);
    expect((await requestUnder('', [issuedToken(issued)])).algorithms).toContain('rsa-sha256');
  });

  it("refers to an encrypted token in the issuer's way", async () => {
    const reference = `<o:SecurityTokenReference xmlns:o="${WSSE}"><o:KeyIdentifier>hidden</o:KeyIdentifier></o:SecurityTokenReference>`;
    answer = (request) =>
      issuing(
        request,
        '<EncryptedData xmlns="http://www.w3.org/2001/04/xmlenc#"/>',
        `<t:RequestedAttachedReference>${reference}</t:RequestedAttachedReference>`,
      );
    const issued = await requestToken(sts.base, { keyType: 'symmetric' });
    expect((await requestUnder('', [issuedToken(issued)])).text('KeyIdentifier')).toBe('hidden');
    await expect(requestUnder('', [issuedToken({ token: issued.token, key: issued.key })])).rejects.toThrow(
      'nothing says how to refer',
    );
  });

  it('chooses the port of a WSDL that the credentials fit', async () => {
    const issuing = (name: string, content: string) =>
      binding(policy(content, name) + bound('ping').replace('urn:t#ping', `${TRUST}/RST/Issue`), { name });
    const names = ['Windows', 'Certificate', 'Password'];
    const wsdl = wsdlFile(
      PING_ABSTRACT +
        issuing('Windows', '<http:NegotiateAuthentication/>') +
        issuing('Certificate', sp('EndorsingSupportingTokens', OWN_X509)) +
        issuing('Password', sp('SupportingTokens', USERNAME)) +
        service(names.map((name) => port(name, `${sts.base}/${name}`, name)).join('')),
    );
    const portFor = async (measure: unknown) =>
      (await requestToken(wsdl, { security: [measure] })) && sts.requests.at(-1).url;
    expect([
      await portFor(fromPolicy(LOGIN)),
      await portFor(usernameToken(LOGIN)),
      await portFor(fromPolicy(alice.own)),
    ]).toEqual(['/Password', '/Password', '/Certificate']);
    expect(await failureOf(portFor(fromPolicy()))).toMatchObject({ code: 'POLICY_UNMET' });
  });

  it.each([
    [fault('InvalidRequest', TRUST), { name: 'SoapFault', code: `{${TRUST}}InvalidRequest` }],
    ['<html>Sign in</html>', { code: 'BAD_RESPONSE', message: expect.stringContaining('no SOAP reply') }],
    [envelope(PONG), { code: 'BAD_RESPONSE', message: expect.stringContaining('no RequestedSecurityToken') }],
  ])('fails clearly on an answer with no token (%#)', async (xml, error) => {
    answer = () => ({ key: undefined, xml });
    expect(await failureOf(requestToken(sts.base))).toMatchObject(error);
  });
});

describe('fromPolicy', () => {
  const template = `<sp:RequestSecurityTokenTemplate xmlns:t="${TRUST}"><t:KeyType>${TRUST}/SymmetricKey</t:KeyType><t:Claims Dialect="urn:d"/></sp:RequestSecurityTokenTemplate>`;
  const FEDERATED = guarded(
    overTls() + sp('EndorsingSupportingTokens', `<sp:IssuedToken>${template}</sp:IssuedToken>`),
  );

  it('asks its token service for what the policy describes, once while the token lasts', async () => {
    replyWith(PONG);
    const before = sts.requests.length;
    const { proxy } = await connect(FEDERATED, {
      security: [fromPolicy({ ...LOGIN, sts: sts.base })],
      httpHeaders: { 'x-key': 'k' },
    });
    await Promise.all([proxy.ping('a'), proxy.ping('b')]);
    expect([asked().text('Password'), asked().count('Claims'), asked().text('KeySize')]).toEqual([
      LOGIN.password,
      1,
      '256',
    ]);
    expect(asked().xml).toMatch(new RegExp(`AppliesTo.*${stub.base}`));
    expect(sts.requests.at(-1).headers['x-key']).toBeUndefined();
    expect([isSignedWith(lastRequest().body, lastKey), lastRequest().body.includes(LOGIN.password)]).toEqual([
      true,
      false,
    ]);
    expect(sts.requests.length - before).toBe(1);
    later(600);
    await proxy.ping('c');
    expect(sts.requests.length - before).toBe(2);
  });

  it('calls the function token again when its assertion expires', async () => {
    replyWith(PONG);
    const source = vi.fn(async () => assertion('2.0', `<s:Conditions NotOnOrAfter="${inSeconds(600)}"/>`));
    const { proxy } = await connect(guarded(sp('SupportingTokens', sp('SamlToken'))), {
      security: [fromPolicy({ token: source })],
    });
    await proxy.ping('a');
    await proxy.ping('a');
    later(600);
    await proxy.ping('a');
    expect(source).toHaveBeenCalledTimes(2);
  });
});
