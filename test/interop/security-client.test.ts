import { createHash } from 'node:crypto';
import { cdata, getService } from 'castile';
import { requireEncryption, requireSignature, usernameToken, x509Encryption, x509Signature } from 'castile/security';
import { beforeAll, describe, expect, it } from 'vitest';
import { serve, stubServer } from '../helpers/servers.js';
import { failureOf, find, parse, XSD, XSI } from '../helpers/soap.js';
import { VERSIONS } from './support/peers.js';
import {
  AWKWARD,
  describeXmlsec,
  echoServices,
  envelopeTemplate,
  INCLUSIVE,
  openssl,
  party,
  peer,
  SOAP,
  XENC,
} from './support/security.js';

const REPLY = '<echoResponse xmlns="http://Echo"><echoReturn>é&#13;<![CDATA[<]]></echoReturn></echoResponse>';
const RESULT = 'é\r<';
const XENC11 = 'http://www.w3.org/2009/xmlenc11#';

describeXmlsec(() => {
  let bank;
  let caller;
  let proxy;
  let stub;
  let answer;
  beforeAll(async () => {
    [bank, caller] = [party('/CN=bank'), party('/C=DE/O=Müller, Söhne & Co/CN=caller')];
    stub = await stubServer((_, response) => {
      response.setHeader('content-type', `${SOAP[answer.version].type}; charset=utf-8`);
      return answer.xml;
    });
    const { base } = await serve(echoServices(['Echo']));
    proxy = await getService(`${base}/Echo?wsdl`, { location: stub.base });
  });

  function call(security, xml, version = '1.1', options = {}) {
    answer = { xml, version };
    return proxy.$with({ security, soapVersion: version, ...options }).echo(AWKWARD);
  }

  async function requestOf(security, version = '1.1', options = {}) {
    const reply = `<Envelope xmlns="${SOAP[version].namespace}"><Body>${REPLY}</Body></Envelope>`;
    await call(security, reply, version, options);
    return stub.requests.at(-1).body;
  }

  const verified = (xml, signer = caller) => peer('verify', { xml, certificate: signer.files.certificate });
  const signed = (xml, signer = bank) => peer('sign', { xml, key: signer.files.key });

  describe.each(VERSIONS)('in SOAP %s', (version) => {
    it('signs so that xmlsec verifies it, and notices a change', async () => {
      const request = await requestOf([x509Signature(caller.pem)], version);
      expect(await verified(request)).toEqual(['Body', 'Timestamp']);
      expect(find(parse(request), 'text').text).toBe(AWKWARD);
      await expect(verified(request.replace('日本', '本日'))).rejects.toThrow('SignatureVerificationFailed');
    });

    it.each(['e', ''])('signs with chosen prefixes and CDATA, the envelope having the prefix "%s"', async (prefix) => {
      const wss = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity';
      const prefixes = {
        '': 'http://Echo',
        o: `${wss}-secext-1.0.xsd`,
        u: `${wss}-utility-1.0.xsd`,
        [prefix]: SOAP[version].namespace,
      };
      const security = [usernameToken({ username: 'a', password: 'p' }), x509Signature(caller.pem)];
      const headers = { '{urn:h}Note': cdata('<]]>'), $any: ['<plain/>'] };
      const request = await requestOf(security, version, { prefixes, headers });
      expect(request).toMatch(/<(e:)?Body [^>]*u:Id=.*<\/(e:)?Envelope>/s);
      expect(request).not.toMatch(/\b(wsse|wsu):/);
      expect((await verified(request)).sort().join(' ')).toBe('Body Note Timestamp UsernameToken plain');
    });

    it('signs a token, addressing and headers of any form', async () => {
      const $any = [
        `<SOAP-ENV:Mixed xmlns:SOAP-ENV="urn:b" xmlns:a="urn:c" xmlns:Z="urn:a" a:x="1" Z:y='"' z="&#9;\n" xml:lang="fr"/>`,
        '<Nested xmlns="urn:n">\r\n <plain xmlns=""><![CDATA[<]]><!-- note --></plain> </Nested>',
        '<wsu:Clash xmlns:wsu="urn:other"/>',
      ];
      const security = [usernameToken({ username: 'zoë', password: 'p' }), x509Signature(caller.pem)];
      const names = await verified(await requestOf(security, version, { addressing: true, headers: { $any } }));
      expect(names.sort().join(' ')).toBe(
        'Action Body Clash MessageID Mixed Nested ReplyTo Timestamp To UsernameToken',
      );
    });

    it('signs and encrypts so that xmlsec decrypts and verifies it', async () => {
      const security = [x509Signature(caller.pem), x509Encryption({ certificate: bank.pem.certificate })];
      const request = await requestOf(security, version);
      expect(request).not.toContain('日本');
      expect(await verified(await peer('decrypt', { xml: request, key: bank.files.key }))).toEqual([
        'Body',
        'Timestamp',
      ]);
    });

    it.each([{}, { prefixes: '#default SOAP-ENV' }, { c14n: INCLUSIVE }])(
      'verifies a reply that xmlsec signs with %j',
      async (options) => {
        const security = [requireSignature({ trust: bank.pem.certificate })];
        const reply = await signed(
          envelopeTemplate(REPLY, { version, outer: 'xmlns="urn:o" xml:lang="en"', ...options }),
        );
        expect(await call(security, reply, version)).toBe(RESULT);
        expect((await failureOf(call(security, reply.replace('é', 'e'), version))).code).toBe('UNTRUSTED');
      },
    );

    it.each([
      [`${XENC11}aes256-gcm`, []],
      [`${XENC}aes256-cbc`, ['aes256-cbc']],
    ])('reads a reply under %s, signed before or after', async (cipher, allow) => {
      const security = [
        requireSignature({ trust: bank.pem.certificate }),
        requireEncryption({ key: caller.pem.key, allow }),
      ];
      const encrypted = (xml) => peer('encrypt', { xml, certificate: caller.files.certificate, cipher, bits: 256 });
      const template = envelopeTemplate(REPLY, { version });
      expect(await call(security, await encrypted(await signed(template)), version)).toBe(RESULT);
      expect(await call(security, await signed(await encrypted(template)), version)).toBe(RESULT);
    });
  });

  it.each([
    ['in double quotes', `xmlns:q="${XSD}" xsi:type="q:string">`],
    ['in single quotes', `xmlns:q='${XSD}' xsi:type='q:string'>`],
    ['declared on a new line', `\nxmlns:q = "${XSD}" xsi:type="q:string">`],
    ['that is not ASCII', `xmlns:é="${XSD}" xsi:type="é:string">`],
    ['in a list', `xmlns:q="${XSD}">xsi:nil q:string`],
    ['that is the default', `xmlns="${XSD}" xsi:type="string">`],
  ])('signs the namespace of a prefix in a value, %s', async (_, rest) => {
    const $any = [`<h:Typed xmlns:h="urn:h" xmlns:xsi="${XSI}" ${rest}</h:Typed>`];
    const request = await requestOf([x509Signature(caller.pem)], '1.1', { headers: { $any } });
    expect(await verified(request)).toContain('Typed');
    const changed = request.replace(/(?<=<h:Typed[^>]*)XMLSchema(?=["'])/, 'Other');
    await expect(verified(changed)).rejects.toThrow('SignatureVerificationFailed');
  });

  it.each([
    ['rsa-sha384'],
    ['rsa-sha512'],
    ['rsa-sha1'],
    ['ecdsa-sha256', 'P-256'],
    ['ecdsa-sha384', 'P-384'],
    ['ecdsa-sha512', 'P-521'],
  ])('signs with %s', async (algorithm, curve = undefined) => {
    const signer = curve ? party('/CN=curved', curve) : caller;
    const request = await requestOf([x509Signature({ ...signer.pem, algorithm })]);
    expect(find(parse(request), 'SignatureMethod').attributes.Algorithm.split('#')[1]).toBe(algorithm);
    expect(await verified(request, signer)).toEqual(['Body', 'Timestamp']);
  });

  it.each([
    ['aes128-gcm', 'rsa-oaep'],
    ['aes192-gcm', 'rsa-oaep'],
    ['aes256-gcm', 'rsa-oaep-sha256'],
    ['aes128-cbc', 'rsa-1_5'],
    ['aes192-cbc', 'rsa-oaep'],
    ['aes256-cbc', 'rsa-oaep'],
  ])('encrypts with %s and %s', async (algorithm, keyTransport) => {
    const request = await requestOf([x509Encryption({ certificate: bank.pem.certificate, algorithm, keyTransport })]);
    expect(request).toContain(`#${algorithm}"`);
    expect(find(parse(await peer('decrypt', { xml: request, key: bank.files.key })), 'text').text).toBe(AWKWARD);
  });

  it('names a certificate as openssl does, in each kind of reference', async () => {
    const x509 = (...flags) => openssl('x509', '-noout', '-in', caller.files.certificate, ...flags).trim();
    const bytes = (...flags) =>
      Buffer.from(
        x509(...flags)
          .split(/[=\s]/)
          .at(-1)
          .replaceAll(':', ''),
        'hex',
      );
    const whole = caller.pem.certificate.replace(/-.*-|\s/g, '');
    const expected = {
      token: { BinarySecurityToken: whole },
      certificate: { KeyIdentifier: whole },
      thumbprint: { KeyIdentifier: bytes('-fingerprint', '-sha1').toString('base64') },
      subjectKeyIdentifier: { KeyIdentifier: bytes('-ext', 'subjectKeyIdentifier').toString('base64') },
      issuerSerial: {
        X509IssuerName: x509('-issuer', '-nameopt', 'RFC2253,-esc_msb').replace('issuer=', ''),
        X509SerialNumber: String(BigInt(`0x${bytes('-serial').toString('hex')}`)),
      },
    };
    for (const [keyReference, texts] of Object.entries(expected)) {
      const signature = await requestOf([x509Signature({ ...caller.pem, keyReference })]);
      const encryption = await requestOf([x509Encryption({ certificate: caller.pem.certificate, keyReference })]);
      expect(await verified(signature)).toEqual(['Body', 'Timestamp']);
      for (const request of [signature, encryption])
        for (const [name, text] of Object.entries(texts)) expect(find(parse(request), name).text).toBe(text);
    }
  });

  it("digests a password over the nonce's bytes, the time and the password", async () => {
    const token = parse(await requestOf([usernameToken({ username: 'zoë', password: 'sé<ret', digest: true })]));
    const [nonce, created, password] = ['Nonce', 'Created', 'Password'].map((name) => find(token, name).text);
    expect(password).toBe(createHash('sha1').update(nonce, 'base64').update(`${created}sé<ret`).digest('base64'));
  });
});
