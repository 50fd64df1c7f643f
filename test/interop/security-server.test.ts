import { X509Certificate } from 'node:crypto';
import {
  requireEncryption,
  requireSignature,
  requireUsernameToken,
  x509Encryption,
  x509Signature,
} from 'castile/security';
import soap from 'soap';
import { beforeAll, describe, expect, it } from 'vitest';
import { serve } from '../helpers/servers.js';
import { find, parse, post, XSD, XSI } from '../helpers/soap.js';
import { VERSIONS } from './support/peers.js';
import {
  AWKWARD,
  DS,
  describeXmlsec,
  EXCLUSIVE,
  echoServices,
  envelopeTemplate,
  INCLUSIVE,
  MORE,
  OASIS,
  openssl,
  party,
  peer,
  SOAP,
  XENC,
} from './support/security.js';

const PASSWORD = 'sé<ret&';
const GCM = 'http://www.w3.org/2009/xmlenc11#aes256-gcm';

describeXmlsec(() => {
  let bank;
  let caller;
  let curved;
  let server;
  beforeAll(async () => {
    [bank, caller, curved] = [party('/CN=bank'), party('/CN=caller'), party('/CN=curved', 'P-521')];
    const trust = [curved.pem.certificate, caller.pem.certificate];
    const token = requireUsernameToken({ users: { zoë: PASSWORD } });
    const signs = x509Signature(bank.pem);
    const sealed = (allow) => [
      requireSignature({ trust }),
      requireEncryption({ key: bank.pem.key, allow }),
      signs,
      x509Encryption(),
    ];
    const security = {
      Token: [token],
      Signed: [requireSignature({ trust }), signs],
      Lenient: [requireSignature({ trust, allow: ['rsa-sha1', 'sha1'] }), signs],
      Both: [token, requireSignature({ trust }), signs],
      Addressed: [requireSignature({ trust }), signs],
      LooselyAddressed: [requireSignature({ trust, unsignedHeaders: 'accept' }), signs],
      Sealed: sealed([]),
      Chained: sealed(['aes128-cbc', 'aes192-cbc', 'aes256-cbc']),
    };
    server = await serve(echoServices(Object.keys(security), ['Addressed', 'LooselyAddressed']), { security });
  });

  const wsdlOf = (service) => `${server.base}/${service}?wsdl`;
  const lastCause = () => JSON.stringify(server.logs.at(-1));
  const echo = (service, text = 'hello') => `<echo xmlns="http://${service}"><text>${text}</text></echo>`;
  const signed = (xml, signer = caller) => peer('sign', { xml, key: signer.files.key });
  const send = (service, body, version = '1.1', charset = 'utf-8') =>
    post(`${server.base}/${service}`, body, { 'content-type': `${SOAP[version].type}; charset=${charset}` });

  /** The result in a reply, once xmlsec has verified it. */
  async function resultOf(xml: string) {
    expect(find(parse(xml), 'Fault'), lastCause()).toBeUndefined();
    expect(await peer('verify', { xml, certificate: bank.files.certificate })).toEqual(['Body', 'Timestamp']);
    return find(parse(xml), 'echoReturn').text;
  }

  describe.each(VERSIONS)('zeep, in SOAP %s', (version) => {
    const call = (service, measures) => peer('call', { wsdl: wsdlOf(service), version, text: AWKWARD, ...measures });
    const signature = (kind, sha256 = true) => ({ kind, sha256, ...caller.files, trust: bank.files.certificate });

    it.each([false, true])('logs in, with use_digest=%s', async (use_digest) => {
      const token = { username: 'zoë', password: PASSWORD, use_digest };
      expect(await call('Token', { token })).toBe(`zoë:${AWKWARD}`);
      await expect(call('Token', { token: { ...token, password: 'wrong' } })).rejects.toThrow(/^Fault/);
      expect(lastCause()).toContain('the password is wrong');
    });

    it.each(['Signature', 'BinarySignature'])('signs with %s, and verifies the reply', async (kind) => {
      expect(await call('Signed', { signature: signature(kind) })).toBe(`CN=caller:${AWKWARD}`);
    });

    it('signs with its default, SHA-1, only where that is allowed', async () => {
      const measures = { signature: signature('Signature', false) };
      expect(await call('Lenient', measures)).toBe(`CN=caller:${AWKWARD}`);
      await expect(call('Signed', measures)).rejects.toThrow(/^Fault/);
      expect(lastCause()).toContain('rsa-sha1, which is weak');
    });

    it('does not sign the addressing headers that it adds, which must be accepted by name', async () => {
      const measures = { signature: signature('BinarySignature') };
      expect(await call('LooselyAddressed', measures)).toBe(`CN=caller:${AWKWARD}`);
      await expect(call('Addressed', measures)).rejects.toThrow(/^Fault/);
      expect(lastCause()).toMatch(/Action.* is not signed; the option unsignedHeaders/);
    });

    it('logs in and signs at once', async () => {
      const token = { username: 'zoë', password: PASSWORD, use_digest: true };
      expect(await call('Both', { token, signature: signature('BinarySignature') })).toBe(`zoë:${AWKWARD}`);
    });
  });

  describe.each(VERSIONS)('node-soap, in SOAP %s', (version) => {
    async function call(service, security) {
      const client = await soap.createClientAsync(wsdlOf(service), { forceSoap12Headers: version === '1.2' });
      client.setSecurity(security);
      const [result, reply] = await client.echoAsync({ text: 'é & <b>' }).catch(() => expect.fail(lastCause()));
      return { result, reply };
    }

    it.each(['PasswordText', 'PasswordDigest'])('logs in with a %s', async (passwordType) => {
      const { result } = await call('Token', new soap.WSSecurity('zoë', PASSWORD, { passwordType }));
      expect(result).toEqual({ echoReturn: 'zoë:é & <b>' });
    });

    it('signs with WSSecurityCert', async () => {
      const { reply } = await call('Signed', new soap.WSSecurityCert(caller.pem.key, caller.pem.certificate, ''));
      expect(await resultOf(reply)).toBe('CN=caller:é & <b>');
    });
  });

  describe('a request that xmlsec signs', () => {
    const outer = `xmlns="urn:outer" xmlns:m="http://Signed" xmlns:xsi="${XSI}" xmlns:xsd="${XSD}" xmlns:Z="urn:z" xml:lang="fr"`;
    const body = `<m:echo xmlns=""><!-- first -->
      <text xmlns="http://Signed" xsi:type="xsd:string" xmlns:unused="urn:unused">a&#13;\r\n<![CDATA[<&>]]><!-- b -->\u0085\u2028é😀</text>
    </m:echo>`;
    const expected = 'CN=caller:a\r\n<&>\u0085\u2028é😀';

    describe.each(VERSIONS)('in SOAP %s', (version) => {
      it.each([
        ['exclusive canonicalisation', {}],
        ['inherited prefixes', { prefixes: 'xsd Z SOAP-ENV absent' }],
        ['#default', { prefixes: '#default xsd' }],
        ['comments, which a reference by id leaves out', { c14n: `${EXCLUSIVE}WithComments` }],
        ['inclusive canonicalisation', { c14n: INCLUSIVE }],
        ['inclusive canonicalisation and comments', { c14n: `${INCLUSIVE}#WithComments` }],
        ['no transform', { c14n: '' }],
      ])('passes with %s', async (_, options) => {
        const request = await signed(envelopeTemplate(body, { version, outer, ...options }));
        expect(await resultOf((await send('Signed', request, version)).text)).toBe(expected);
      });
    });

    it.each([
      ['utf-16', (xml) => Buffer.from(`\uFEFF${xml}`, 'utf16le')],
      ['utf-16be', (xml) => Buffer.from(xml, 'utf16le').swap16()],
      [
        'iso-8859-1',
        (xml) =>
          Buffer.from(
            xml.replace(/[^\0-\xff]/gu, (c) => `&#${c.codePointAt(0)};`),
            'latin1',
          ),
      ],
      ['utf-8', (xml) => `\uFEFF${xml.replaceAll('\n', '\r\n')}`],
    ])('passes when it is then written in %s', async (charset, encode) => {
      const request = encode(await signed(envelopeTemplate(body, { outer })));
      expect(await resultOf((await send('Signed', request, '1.1', charset)).text)).toBe(expected);
    });

    it.each([
      ['a listed prefix', { prefixes: 'Z' }, 'urn:z', 'urn:y'],
      ['an inherited xml:lang', { c14n: INCLUSIVE }, '"fr"', '"de"'],
      ['a carriage return', {}, '&#13;', ''],
    ])('is refused after a change to %s', async (_, options, from, to) => {
      const request = await signed(envelopeTemplate(body, { outer, ...options }));
      expect((await send('Signed', request.replace(from, to))).fault.code).toBe('FailedAuthentication');
      expect(lastCause()).toMatch(/has changed|does not verify/);
    });

    it.each([
      ['rsa-sha384', `${MORE}sha384`],
      ['rsa-sha512', `${XENC}sha512`],
      ['ecdsa-sha256', `${XENC}sha256`],
      ['ecdsa-sha384', `${XENC}sha256`],
      ['ecdsa-sha512', `${XENC}sha512`],
    ])('passes with %s', async (name, digest) => {
      const [signer, subject] = name.startsWith('rsa') ? [caller, 'caller'] : [curved, 'curved'];
      const request = await signed(envelopeTemplate(echo('Signed'), { algorithm: MORE + name, digest }), signer);
      expect(await resultOf((await send('Signed', request)).text)).toBe(`CN=${subject}:hello`);
    });

    const x509 = (...flags) =>
      openssl('x509', '-noout', '-in', caller.files.certificate, ...flags)
        .trim()
        .split(/[=\s]/)
        .at(-1);
    const base64 = (hex) => Buffer.from(hex.replaceAll(':', ''), 'hex').toString('base64');
    const raw = () => new X509Certificate(caller.pem.certificate).raw.toString('base64');
    const identifier = (type, value) => `<wsse:KeyIdentifier ValueType="${type}">${value}</wsse:KeyIdentifier>`;
    const PROFILE = `${OASIS}-x509-token-profile-1.0`;

    it.each(
      Object.entries({
        token: () => `<wsse:Reference URI="#token" ValueType="${PROFILE}#X509v3"/>`,
        certificate: () => identifier(`${PROFILE}#X509v3`, raw()),
        thumbprint: () =>
          identifier(
            'http://docs.oasis-open.org/wss/oasis-wss-soap-message-security-1.1#ThumbprintSHA1',
            base64(x509('-fingerprint', '-sha1')),
          ),
        subjectKeyIdentifier: () =>
          identifier(`${PROFILE}#X509SubjectKeyIdentifier`, base64(x509('-ext', 'subjectKeyIdentifier'))),
        issuerSerial: () => `<X509Data xmlns="${DS}"><X509IssuerSerial><X509IssuerName>CN=caller</X509IssuerName>
        <X509SerialNumber>${BigInt(`0x${x509('-serial')}`)}</X509SerialNumber></X509IssuerSerial></X509Data>`,
      }),
    )('passes with the key reference %s', async (kind, reference) => {
      const keyInfo = `<wsse:SecurityTokenReference>${reference()}</wsse:SecurityTokenReference>`;
      const token =
        kind === 'token'
          ? `<wsse:BinarySecurityToken u:Id="token" ValueType="${PROFILE}#X509v3">${raw()}</wsse:BinarySecurityToken>`
          : '';
      const request = await signed(envelopeTemplate(echo('Signed'), { keyInfo, token }));
      expect(await resultOf((await send('Signed', request)).text)).toBe('CN=caller:hello');
    });
  });

  describe('a request that xmlsec encrypts', () => {
    const encrypted = (xml, cipher = GCM, inline = false) =>
      peer('encrypt', {
        xml,
        certificate: bank.files.certificate,
        cipher,
        bits: Number(/aes(\d+)/.exec(cipher)[1]),
        inline,
      });

    async function decryptedResultOf({ text, fault }) {
      expect(fault, lastCause()).toBeUndefined();
      expect(text).not.toContain('echoReturn');
      return resultOf(await peer('decrypt', { xml: text, key: caller.files.key }));
    }

    describe.each(VERSIONS)('in SOAP %s', (version) => {
      // The plain text uses a prefix that only the envelope declares.
      const template = () =>
        envelopeTemplate('<m:echo><m:text>é&#13;😀</m:text></m:echo>', { version, outer: 'xmlns:m="http://Sealed"' });

      it.each([
        ['after signing', async () => encrypted(await signed(template()))],
        ['before signing', async () => signed(await encrypted(template()))],
        ['with its key inline', async () => encrypted(await signed(template()), GCM, true)],
      ])('passes %s, and xmlsec reads the reply', async (_, request) => {
        expect(await decryptedResultOf(await send('Sealed', await request(), version))).toBe('CN=caller:é\r😀');
      });
    });

    it.each(['128', '192'])('passes with aes%s-gcm', async (bits) => {
      const request = await encrypted(await signed(envelopeTemplate(echo('Sealed'))), GCM.replace('256', bits));
      expect(await decryptedResultOf(await send('Sealed', request))).toBe('CN=caller:hello');
    });

    it.each(['aes128-cbc', 'aes192-cbc', 'aes256-cbc'])('passes with %s only where that is allowed', async (name) => {
      const sendTo = async (service) =>
        send(service, await encrypted(await signed(envelopeTemplate(echo(service))), XENC + name));
      expect(await decryptedResultOf(await sendTo('Chained'))).toBe('CN=caller:hello');
      expect((await sendTo('Sealed')).fault.code).toBe('FailedAuthentication');
      expect(lastCause()).toContain(`${name}, which is weak`);
    });
  });
});
