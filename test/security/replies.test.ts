import { createHash } from 'node:crypto';
import { inspect } from 'node:util';
import { getService, Holder } from 'castile';
import {
  requireEncryption,
  requireSignature,
  requireUsernameToken,
  usernameToken,
  x509Encryption,
  x509Signature,
} from 'castile/security';
import { describe, expect, it } from 'vitest';
import { stubServer } from '../helpers/servers.js';
import { envelope, failureOf, find, findAll, parse, post } from '../helpers/soap.js';
import { openBank, WSDL } from './bank.js';
import { body, encrypted, inSeconds, message, note, signed, stamp, WSU, withFlippedBit } from './messages.js';
import { alice, authority, bank, party } from './parties.js';

const RECEIPT = '<payResponse xmlns="urn:bank"><receipt>paid</receipt></payResponse>';
const FAULT = '<s:Fault><faultcode>s:Server</faultcode><faultstring>closed</faultstring></s:Fault>';
const reply = (options = {}) => signed({ content: RECEIPT, by: bank, ...options });
const trust = authority.certificate;

let answer: (request: string) => string;
const stub = await stubServer((request) => answer(request.body));
const proxy = await getService(WSDL, {
  location: stub.base,
  security: [x509Signature(alice.own), requireSignature({ trust })],
});

/** The proxy, for a service that answers so. */
function answered(text, options = {}) {
  answer = typeof text === 'function' ? text : () => text;
  return proxy.$with(options);
}

describe('a proxy that requires a signature', () => {
  it('reads a signed reply and its headers', async () => {
    const responseHeaders = new Holder();
    expect(await answered(reply({ headers: [note('thanks')] }), { responseHeaders }).pay('bob')).toBe('paid');
    expect(responseHeaders.value).toEqual({ note: 'thanks' });
  });

  it('gives no row of a stream before the reply is verified', async () => {
    const first = (text) => answered(text).$stream('pay', 'receipt', 'bob').next();
    expect((await first(reply())).value).toBe('paid');
    await expect(first(reply().replace('>paid<', '>forged<'))).rejects.toMatchObject({ code: 'UNTRUSTED' });
  });

  const forged = `<s:Body>${RECEIPT.replace('paid', 'forged')}</s:Body>`;
  it.each([
    ['no signature', envelope(RECEIPT), 'not signed'],
    ['a changed Body', reply().replace('>paid<', '>forged<'), '"Body" has changed'],
    [
      'a Body moved aside',
      reply().replace(`</s:Header>${body(RECEIPT)}`, `${body(RECEIPT)}</s:Header>${forged}`),
      'does not cover the Body',
    ],
    ['a second Body', reply().replace('</s:Envelope>', `${forged}$&`), 'followed by "Body"'],
    ['an id twice', reply().replace('</o:Security>', `${body(RECEIPT)}$&`), 'more than once'],
    ['an unsigned header', reply().replace('<s:Header>', `$&${note('forged')}`), 'is not signed'],
    ['an untrusted signer', reply({ by: party('bank') }), 'which is not trusted'],
    ['an expired signer', reply({ by: party('bank', { issuer: authority, days: -1 }) }), 'has expired'],
    ['a stale Timestamp', reply({ timestamp: stamp({ created: inSeconds(-301) }) }), 'too long ago'],
    ['no Timestamp', reply({ timestamp: '' }), 'no signed Timestamp'],
    ['a weak algorithm', reply({ hash: 'sha1' }), 'rsa-sha1, which is weak'],
    ['our own request', (request) => request, 'our own certificate'],
    ['a changed fault', reply({ content: FAULT }).replace('closed', 'forged'), '"Body" has changed'],
  ])('refuses %s', async (_what, text, cause) => {
    const responseHeaders = new Holder();
    const error = await failureOf(answered(text, { responseHeaders }).pay('bob'));
    expect(error).toMatchObject({
      code: 'UNTRUSTED',
      message: expect.stringMatching(`^the reply is not trusted: .*${cause}`),
    });
    expect(responseHeaders.value).toBeUndefined();
  });

  it('refuses its own request where it trusts its own certificate too', async () => {
    const security = [x509Signature(alice.own), requireSignature({ trust: [alice.certificate, bank.certificate] })];
    const error = await failureOf(
      answered((request) => request.replace('<soap:Header>', '$& '), { security }).pay('bob'),
    );
    expect(error).toMatchObject({ code: 'UNTRUSTED', message: expect.stringContaining('our own') });
  });

  it.each([
    ['a second Header', reply().replace('</s:Header>', `$&<s:Header>${note('forged')}</s:Header>`)],
    ['a Body in no namespace first', reply().replace('</s:Header>', `$&<Body>${RECEIPT}</Body>`)],
    ['nothing', ''],
  ])('takes %s for no reply', async (_what, text) => {
    expect((await failureOf(answered(text).pay('bob'))).code).toBe('BAD_RESPONSE');
  });

  it('needs no reply to a one-way call', async () => {
    expect(await answered('').notify('bob')).toBeUndefined();
  });

  it('shows an unsigned fault, marked as unverified', async () => {
    expect(await failureOf(answered(envelope(FAULT)).pay('bob'))).toMatchObject({
      name: 'SoapFault',
      reason: 'closed',
      verified: false,
      message: expect.stringContaining('unverified'),
    });
  });

  it('marks a signed fault as verified, and none where it does not check', async () => {
    const fault = reply({ content: FAULT });
    expect(await failureOf(answered(fault).pay('bob'))).toMatchObject({ message: 'Server: closed', verified: true });
    expect(await failureOf(answered(fault, { security: [] }).pay('bob'))).toMatchObject({
      reason: 'closed',
      verified: undefined,
    });
  });
});

describe('a proxy that requires encryption', () => {
  const security = [requireEncryption({ key: alice.key })];
  const secret = message('', body(encrypted(RECEIPT, { to: alice })));

  it('decrypts a reply, and shows a plain fault', async () => {
    expect(await answered(secret, { security }).pay('bob')).toBe('paid');
    expect((await failureOf(answered(envelope(FAULT), { security }).pay('bob'))).reason).toBe('closed');
  });

  it.each([
    ['plain text', envelope(RECEIPT), 'not encrypted'],
    ['changed ciphertext', withFlippedBit(secret, 'CipherValue', { nth: 1, at: 20 }), 'cannot be decrypted'],
  ])('refuses %s', async (_what, text, cause) => {
    const error = await failureOf(answered(text, { security }).pay('bob'));
    expect(error).toMatchObject({ code: 'UNTRUSTED', message: expect.stringContaining(cause) });
  });
});

describe('a request', () => {
  async function sent(...security) {
    await answered(envelope(RECEIPT), { security }).pay('bob');
    return parse(stub.requests.at(-1).body);
  }

  it("has a digest over the nonce's raw bytes, the creation time and the password", async () => {
    const xml = await sent(usernameToken({ username: 'alice', password: 'sésame', digest: true }));
    const parts = [Buffer.from(find(xml, 'Nonce').text, 'base64'), Buffer.from(`${find(xml, 'Created').text}sésame`)];
    expect(find(xml, 'Password').text).toBe(createHash('sha1').update(Buffer.concat(parts)).digest('base64'));
  });

  it('keeps a name and a password as text', async () => {
    const text = ' <a>&amp;]]>\r\n';
    const xml = await sent(usernameToken({ username: text, password: text }));
    expect([find(xml, 'Username').text, find(xml, 'Password').text]).toEqual([text, text]);
  });

  it('has different ids for Body and Timestamp, and signs both', async () => {
    const xml = await sent(x509Signature(alice.own));
    const ids = ['Body', 'Timestamp'].map((name) => `#${find(xml, name).attributes[`{${WSU}}Id`]}`);
    expect(ids[0]).not.toBe(ids[1]);
    expect(findAll(find(xml, 'SignedInfo'), 'Reference').map(({ attributes }) => attributes.URI)).toEqual(ids);
  });

  it.each([false, true])('shows no secret in debug output or an error, with digest: %s', async (digest) => {
    const lines = [];
    const security = [usernameToken({ username: 'alice', password: 'opensesame', digest })];
    const debugged = answered('<html>', { security, debug: (line) => lines.push(line) });
    const error = await failureOf(debugged.pay('bob'));
    expect(lines[0]).toContain('>***</wsse:Password>');
    expect(inspect([lines, error, debugged], { depth: null, showHidden: true })).not.toContain('opensesame');
  });
});

describe('our proxy and our service', async () => {
  const measures = (own, peer?) => [
    x509Signature(own.own),
    x509Encryption({ certificate: peer?.certificate }),
    requireSignature({ trust }),
    requireEncryption({ key: own.key }),
  ];
  const service = await openBank(...measures(bank));

  it.each([
    {},
    { soapVersion: '1.2' },
    { mtom: true },
    { addressing: true },
    { soapVersion: '1.2', mtom: true, addressing: true },
  ])('sign and encrypt both ways with %j', async (options) => {
    const secured = await service.proxy({ security: measures(alice, bank), ...options });
    expect(await secured.pay(' <Zoë>\r\n')).toBe('paid  <Zoë>\r\n');
  });

  it("sign the reply with the service's certificate, and not the caller's", async () => {
    const signing = await openBank(requireSignature({ trust }), x509Signature(bank.own));
    expect(find((await signing.send(signed())).xml, 'BinarySecurityToken').text).toBe(bank.raw.toString('base64'));
    const trusting = (signer) =>
      signing.proxy({ security: [x509Signature(alice.own), requireSignature({ trust: signer.certificate })] });
    expect(await (await trusting(bank)).pay('bob')).toBe('paid bob');
    expect((await failureOf((await trusting(alice)).pay('bob'))).code).toBe('UNTRUSTED');
  });

  it('end in an unverified fault where the service refuses', async () => {
    const stranger = await service.proxy({
      security: [x509Signature(party('mallory').own), requireSignature({ trust })],
    });
    expect(await failureOf(stranger.pay('bob'))).toMatchObject({
      code: expect.stringContaining('FailedAuthentication'),
      verified: false,
    });
  });
});

describe('a secured request that is retried after HTTP 503', async () => {
  const service = await openBank(requireSignature({ trust }), requireUsernameToken({ users: { alice: 'opensesame' } }));
  const security = [
    x509Signature(alice.own),
    usernameToken({ username: 'alice', password: 'opensesame', digest: true }),
  ];

  /** Pays through a gateway that answers the first attempt with 503, whether or not it has passed it on. */
  async function pay(passesFirstOn: boolean) {
    service.calls.length = 0;
    const gateway = await stubServer(async (request, response) => {
      const isFirst = gateway.requests.length === 1;
      const answer = isFirst && !passesFirstOn ? undefined : await post(service.url, request.body);
      response.statusCode = isFirst ? 503 : answer.status;
      return isFirst ? 'busy' : answer.text;
    });
    const retry = { retries: 1, delay: 1, when: ({ status }) => status === 503 };
    return (await service.proxy({ location: gateway.base, security, retry })).pay('bob');
  }

  it('passes where the service has not seen it', async () => {
    expect(await pay(false)).toBe('paid bob');
    expect(service.calls).toHaveLength(1);
  });

  it('is refused where it has, so the method runs once', async () => {
    expect((await failureOf(pay(true))).code).toContain('FailedAuthentication');
    expect(service.calls).toHaveLength(1);
    expect(service.logs.at(-1).reason).toContain('has been seen before');
  });
});
