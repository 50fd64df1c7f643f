// Measures that are chosen by hand, against Apache WSS4J in both directions.
import { getService } from 'castile';
import {
  requireEncryption,
  requireSignature,
  requireUsernameToken,
  timestamp,
  usernameToken,
  x509Encryption,
  x509Signature,
} from 'castile/security';
import { beforeAll, describe, expect, it } from 'vitest';
import { serve, stubServer } from '../helpers/servers.js';
import { envelope, failureOf, find, parse, post, SOAP11, XSD, XSI } from '../helpers/soap.js';
import { AWKWARD, echoServices, INCLUSIVE } from './support/security.js';
import { describeWss4j, ISSUERS, keys, receive, USER, wss4j } from './support/wss4j.js';

const WSA = 'http://www.w3.org/2005/08/addressing';
const CBC = ['aes128-cbc', 'aes256-cbc'];

describeWss4j(() => {
  let server;
  beforeAll(async () => {
    const user = requireUsernameToken({ users: { [USER.username]: USER.password } });
    const trust = keys.java.certificate;
    const decrypts = requireEncryption({ key: keys.node.key, allow: CBC });
    const security = {
      Open: [],
      Token: [user],
      Signed: [requireSignature({ trust }), x509Signature(keys.node)],
      Endorsed: [requireSignature({ trust, signed: ['Timestamp', 'To'] })],
      Encrypted: [decrypts],
      Sealed: [requireSignature({ trust }), decrypts, x509Signature(keys.node), x509Encryption()],
      Everything: [user, requireSignature({ trust }), decrypts],
    };
    server = await serve(echoServices(Object.keys(security)), { security });
  });

  describe('receives from our proxy', () => {
    /** The request that a proxy sends. */
    async function requestOf(security, options = {}) {
      const { base, requests } = await stubServer(() => envelope('<echoResponse xmlns="http://Open"/>'));
      const proxy = await getService(`${server.base}/Open?wsdl`, { location: base, security, ...options });
      await proxy.echo(AWKWARD).catch((error) => {
        if (requests.length === 0) throw error;
      });
      return requests[0].body;
    }

    async function found(security, options = {}) {
      const result = await receive(await requestOf(security, options));
      expect(find(parse(result.xml), 'text').text).toBe(AWKWARD);
      return result;
    }

    it('a password, in the clear or as a digest', async () => {
      expect((await found([usernameToken(USER)])).tokens).toEqual(['teller with PasswordText']);
      const { tokens } = await found([usernameToken({ ...USER, digest: true }), timestamp()]);
      expect(tokens).toEqual(['Timestamp', 'teller with PasswordDigest']);
    });

    it('and refuses a wrong password, and a changed Body', async () => {
      const wrong = await requestOf([usernameToken({ ...USER, password: 'wrong', digest: true })]);
      expect((await failureOf(receive(wrong))).message).toContain('could not be authenticated');
      const changed = (await requestOf([x509Signature(keys.node)])).replace('日本', '中国');
      expect((await failureOf(receive(changed))).message).toContain('signature or decryption was invalid');
    });

    describe.each([
      ['token', 'BinarySecurityToken'],
      ['issuerSerial', 'IssuerSerial'],
      ['thumbprint', 'ThumbprintSHA1'],
      ['subjectKeyIdentifier', 'X509SubjectKeyIdentifier'],
      ['certificate', 'X509v3'],
    ])('with the key reference %s', (keyReference, name) => {
      it('a signature', async () => {
        expect((await found([x509Signature({ ...keys.node, keyReference })])).signatures).toEqual([
          { key: `node by ${name}`, algorithm: 'rsa-sha256 sha256', parts: ['Body', 'Timestamp'] },
        ]);
      });

      it('an encrypted Body', async () => {
        const { tokens } = await found([x509Encryption({ certificate: keys.java.certificate, keyReference })]);
        expect(tokens).toContain(`rsa-oaep-mgf1p key for java by ${name}`);
      });
    });

    it.each(['sha1', 'sha384', 'sha512'])('a signature with rsa-%s', async (hash) => {
      const { signatures } = await found([x509Signature({ ...keys.node, algorithm: `rsa-${hash}` })]);
      expect(signatures[0].algorithm).toBe(`rsa-${hash} ${hash}`);
    });

    it('a signature over a token and WS-Addressing, in SOAP 1.2', async () => {
      const security = [x509Signature(keys.node), usernameToken(USER)];
      const { signatures } = await found(security, { addressing: true, soapVersion: '1.2' });
      expect(signatures[0].parts).toEqual(
        expect.arrayContaining(['Action', 'Body', 'MessageID', 'To', 'UsernameToken']),
      );
    });

    it('a signature over Timestamp and To alone', async () => {
      const { signatures } = await found([x509Signature({ ...keys.node, sign: ['Timestamp', 'To'] })], {
        addressing: true,
      });
      expect(signatures[0].parts).toEqual(['Timestamp', 'To']);
    });

    it.each([...CBC, 'aes128-gcm', 'aes256-gcm'])('a Body under %s', async (algorithm) => {
      const { encrypted } = await found([x509Encryption({ certificate: keys.java.certificate, algorithm })]);
      expect(encrypted).toEqual({ Body: `${algorithm} by EncryptedKey` });
    });

    it('a key under rsa-1_5', async () => {
      const { tokens } = await found([x509Encryption({ certificate: keys.java.certificate, keyTransport: 'rsa-1_5' })]);
      expect(tokens).toEqual(['rsa-1_5 key for java by IssuerSerial']);
    });

    it('a key under rsa-oaep-sha256, which Santuario decrypts', async () => {
      const request = await requestOf([
        x509Encryption({ certificate: keys.java.certificate, keyTransport: 'rsa-oaep-sha256' }),
      ]);
      expect(find(parse((await wss4j(request, { do: 'decryptOaep' })).xml), 'text').text).toBe(AWKWARD);
    });

    it.each(Object.keys(ISSUERS))('the name of the issuer "%s"', async (name) => {
      const { tokens } = await found([x509Encryption({ certificate: keys[name].certificate })]);
      expect(tokens).toEqual([`rsa-oaep-mgf1p key for ${name} by IssuerSerial`]);
    });

    it('a Body that is signed, then encrypted', async () => {
      const security = [x509Signature(keys.node), x509Encryption({ certificate: keys.java.certificate })];
      expect(await found(security)).toMatchObject({
        signatures: [{ parts: ['Body', 'Timestamp'] }],
        encrypted: { Body: 'aes256-gcm by EncryptedKey' },
      });
    });
  });

  describe('sends to our service', () => {
    const TEXT = 'Grüße <&\r<x> 😀';
    const stamp = { do: 'timestamp' };
    const sign = (options = {}) => ({ do: 'sign', ...options });
    const encrypt = (options = {}) => ({ do: 'encrypt', ...options });
    const user = { do: 'user', ...USER };

    /** The reply to a request that WSS4J secured. The request has the headers of WS-Addressing that a step names. */
    async function send(service, steps) {
      const named = steps.flatMap(({ parts = '' }) => parts.split(/[,:]/));
      const headers = Object.entries({ Action: `http://${service}/echo`, To: `${server.base}/${service}` })
        .filter(([name]) => named.includes(name))
        .map(([name, value]) => `<${name} xmlns="${WSA}">${value}</${name}>`);
      const request = `<S:Envelope xmlns:S="${SOAP11}" xmlns:xsi="${XSI}" xmlns:xsd="${XSD}" xmlns="urn:unused">
        <S:Header>${headers.join('')}</S:Header>
        <S:Body><!-- a comment -->
          <e:echo xmlns:e="http://${service}"><e:text xsi:type="xsd:string">Grüße &lt;&amp;&#13;<![CDATA[<x>]]> 😀</e:text></e:echo>
        </S:Body></S:Envelope>`;
      return post(`${server.base}/${service}`, (await wss4j(request, ...steps)).xml);
    }

    async function admitted(service, steps) {
      const reply = await send(service, steps);
      expect(reply.fault && server.logs.at(-1)).toBeUndefined();
      return reply.text;
    }

    const resultOf = (xml) => find(parse(xml), 'echoReturn').text;

    it.each([
      ['in the clear', [user]],
      ['as a digest', [{ ...user, digest: true }, stamp]],
    ])('a password %s', async (_, steps) => {
      expect(resultOf(await admitted('Token', steps))).toBe(`teller:${TEXT}`);
    });

    it.each([
      { reference: 'BST_DIRECT_REFERENCE' },
      { reference: 'ISSUER_SERIAL' },
      { reference: 'X509_KEY_IDENTIFIER' },
      { reference: 'SKI_KEY_IDENTIFIER' },
      { reference: 'THUMBPRINT_IDENTIFIER' },
      { reference: 'KEY_VALUE' },
      { prefixList: false },
      { prefixList: false, c14n: INCLUSIVE },
      { parts: 'Body,Timestamp,Action,To' },
      { parts: 'Body,Timestamp,BinarySecurityToken' },
      { parts: 'Body,Timestamp,STRTransform' },
      { parts: 'Body,Timestamp,STRTransform', reference: 'ISSUER_SERIAL' },
      { parts: 'Body,Timestamp,STRTransform', reference: 'SKI_KEY_IDENTIFIER' },
      { signer: 'clerk' },
      { signer: 'clerk', path: true },
    ])('a signature with %j, and verifies the reply', async (options) => {
      const { signatures, xml } = await receive(await admitted('Signed', [stamp, sign(options)]));
      expect(signatures).toMatchObject([{ key: 'node by BinarySecurityToken' }]);
      expect(resultOf(xml)).toContain(`CN=${options.signer ?? 'java'}`);
      expect(resultOf(xml)).toContain(TEXT);
    });

    it('a signature over Timestamp and To alone, which passes only where that is asked for', async () => {
      const steps = [stamp, sign({ parts: 'Timestamp,To' })];
      expect(resultOf(await admitted('Endorsed', steps))).toContain(TEXT);
      expect((await send('Signed', steps)).fault.code).toBe('FailedAuthentication');
    });

    it.each([
      { signer: 'stranger' },
      { signer: 'stranger', reference: 'KEY_VALUE' },
      { signer: 'stranger', path: true },
      { algorithm: 'rsa-sha1' },
      { parts: 'Body' },
    ])('a signature with %j, which is refused', async (options) => {
      expect((await send('Signed', [stamp, sign(options)])).fault.code).toBe('FailedAuthentication');
    });

    it.each([
      { reference: 'ISSUER_SERIAL' },
      { reference: 'BST_DIRECT_REFERENCE' },
      { reference: 'SKI_KEY_IDENTIFIER' },
      { reference: 'THUMBPRINT_IDENTIFIER' },
      { cipher: 'aes128-cbc' },
      { parts: 'echo:Element' },
      { digest: 'sha256' },
      { derive: 32 },
      { derive: 16, cipher: 'aes128-cbc', version: '2005/02' },
      { do: 'encryptOaep', mask: 'mgf1sha256' },
      { do: 'encryptOaep', mask: 'mgf1sha1' },
    ])('a Body that is encrypted with %j', async (options) => {
      expect(resultOf(await admitted('Encrypted', [encrypt(options)]))).toContain(TEXT);
    });

    it.each([
      ['signed, then encrypted', [sign(), encrypt()]],
      ['encrypted, then signed', [encrypt(), sign()]],
      ['encrypted with its signature', [sign(), encrypt({ parts: 'Body,Signature' })]],
      ['encrypted with a header', [sign({ parts: 'Body,Timestamp,Action,To' }), encrypt({ parts: 'Body,To:Header' })]],
    ])('a Body that is %s, and opens the reply', async (_, steps) => {
      const reply = await receive(await admitted('Sealed', [stamp, ...steps]));
      expect(reply).toMatchObject({
        signatures: [{ key: 'node by BinarySecurityToken' }],
        encrypted: { Body: 'aes256-gcm by EncryptedKey' },
      });
      expect(resultOf(reply.xml)).toContain(TEXT);
    });

    it('a password that is signed and encrypted', async () => {
      const steps = [
        stamp,
        user,
        sign({ parts: 'Body,Timestamp,UsernameToken' }),
        encrypt({ parts: 'Body,UsernameToken' }),
      ];
      expect(resultOf(await admitted('Everything', steps))).toBe(`teller:${TEXT}`);
    });
  });
});
