// fromPolicy against services whose messages Apache WSS4J processes: the three bindings, with passwords and certificates.
import { describe, expect, it } from 'vitest';
import { failureOf } from '../helpers/soap.js';
import {
  ADDRESSING,
  asymmetric,
  DIALECTS,
  parts,
  sp,
  symmetric,
  token,
  transport,
  username,
  WSA,
  wss11,
  x509,
} from './support/policies.js';
import { AWKWARD, INCLUSIVE } from './support/security.js';
import { describeWss4j, keys, USER } from './support/wss4j.js';
import { fault, policyService } from './support/wss4j-service.js';

const HEADERS = ['Action', 'MessageID', 'RelatesTo', 'To'];
const MESSAGES = [parts('SignedParts', 'Body', ...HEADERS), parts('EncryptedParts', 'Body')];
const SIGNED = ['Action', 'Body', 'MessageID', 'Timestamp', 'To'];
const REPLY = 'Body,Timestamp,Action,RelatesTo';
const signedAnd = (...more) => [...SIGNED, ...more].sort();
const CIPHERTEXT = ['Action', 'MessageID', 'Timestamp', 'To', 'encrypted Body'];

const stamp = { do: 'timestamp' };
const strict = { do: 'strict' };
const confirm = (values) => values.map((value) => ({ do: 'confirm', value }));

describeWss4j(() => {
  const credentials = (more = {}) => ({
    ...USER,
    ...keys.node,
    serviceCertificate: keys.java.certificate,
    allow: ['aes256-cbc'],
    ...more,
  });

  describe.each(DIALECTS)('under WS-SecurityPolicy $version', (dialect) => {
    /** What WSS4J found in a call that succeeded. */
    async function call(policy, options = {}, more = {}) {
      const service = await policyService(dialect, [...policy, ADDRESSING], options);
      expect(await (await service.proxy(credentials(more))).echo(AWKWARD)).toBe(AWKWARD);
      expect(service.calls).toHaveLength(1);
      expect(service.calls[0].usedBeforeDeclared).toEqual([]);
      return service.calls[0];
    }

    /** Why the proxy refuses the reply to a request that WSS4J accepted. */
    async function refusal(policy, options) {
      const service = await policyService(dialect, [...policy, ADDRESSING], { messages: MESSAGES, ...options });
      const error = await failureOf((await service.proxy(credentials())).echo('hello'));
      expect(error).toMatchObject({ code: 'UNTRUSTED' });
      return error.message;
    }

    describe('the transport binding', () => {
      it.each(['SupportingTokens', 'SignedSupportingTokens'])(
        'sends a password of %s, and leaves the rest to TLS',
        async (kind) => {
          const found = await call([transport('Basic256'), sp(kind, username())], { messages: MESSAGES });
          expect(found).toMatchObject({ tokens: ['Timestamp', 'teller with PasswordText'], signatures: [] });
          expect(found.encrypted).toEqual({});
        },
      );

      it.runIf(dialect.version === '1.2')('sends a digest', async () => {
        const { tokens } = await call([transport(), sp('SignedEncryptedSupportingTokens', username('HashPassword'))]);
        expect(tokens).toEqual(['Timestamp', 'teller with PasswordDigest']);
      });

      it.each([
        ['Basic256', 'rsa-sha1 sha1', ['rsa-sha1', 'sha1']],
        ['Basic256Sha256', 'rsa-sha256 sha256', []],
      ])('endorses Timestamp and To with a certificate, under %s', async (suite, algorithm, allow) => {
        const endorsing = sp(
          'EndorsingSupportingTokens',
          x509('AlwaysToRecipient', 'RequireThumbprintReference'),
          parts('SignedParts', 'To'),
        );
        expect(await call([transport(suite), endorsing, wss11()], {}, { allow })).toMatchObject({
          tokens: ['Timestamp', 'X509v3 of node'],
          signatures: [{ key: 'node by BinarySecurityToken', algorithm, parts: ['Timestamp', 'To'] }],
        });
      });

      it.each([
        ['ThumbprintSHA1', x509('Never', 'RequireThumbprintReference')],
        ['KeyValue', token('KeyValueToken', 'Never')],
      ])('endorses with a key that is named by %s, beside a password', async (name, endorser) => {
        const policy = [
          transport(),
          sp('SignedSupportingTokens', username()),
          sp('EndorsingSupportingTokens', endorser),
          wss11(),
        ];
        expect(await call(policy)).toMatchObject({
          tokens: ['Timestamp', 'teller with PasswordText'],
          signatures: [{ key: `node by ${name}`, parts: expect.arrayContaining(['Timestamp']) }],
        });
      });
    });

    describe('the asymmetric binding', () => {
      const sign = (more = {}) => ({ do: 'sign', reference: 'ISSUER_SERIAL', parts: REPLY, ...more });
      const encrypt = (more = {}) => ({ do: 'encrypt', cipher: 'aes256-cbc', ...more });
      const replying = (...steps) => ({ messages: MESSAGES, secure: () => [stamp, ...steps, strict] });
      const usual = replying(sign(), encrypt());
      const CIPHER = 'aes256-cbc by EncryptedKey';

      it('signs, then encrypts', async () => {
        const found = await call([asymmetric()], usual);
        expect(found).toMatchObject({
          tokens: ['Timestamp', 'X509v3 of node', 'rsa-oaep-mgf1p key for java by IssuerSerial'],
          signatures: [{ key: 'node by BinarySecurityToken', algorithm: 'rsa-sha256 sha256', parts: SIGNED }],
        });
        expect(found.encrypted).toEqual({ Body: CIPHER });
      });

      it('only signs, where nothing is to be encrypted', async () => {
        const found = await call([asymmetric()], { ...replying(sign()), messages: [MESSAGES[0]] });
        expect(found).toMatchObject({ tokens: ['Timestamp', 'X509v3 of node'], signatures: [{ parts: SIGNED }] });
      });

      it('encrypts, then signs', async () => {
        const found = await call([asymmetric({ flags: ['EncryptBeforeSigning'] })], replying(encrypt(), sign()));
        expect(found).toMatchObject({ signatures: [{ parts: CIPHERTEXT }], encrypted: { Body: CIPHER } });
      });

      it('encrypts the signature', async () => {
        const found = await call(
          [asymmetric({ flags: ['EncryptSignature'] })],
          replying(sign(), encrypt({ parts: 'Body,Signature' })),
        );
        expect(found.encrypted).toEqual({ Body: CIPHER, Signature: CIPHER });
      });

      it('encrypts a header', async () => {
        const messages = [MESSAGES[0], parts('EncryptedParts', 'Body', 'MessageID')];
        const found = await call([asymmetric(), wss11()], { ...usual, messages });
        expect(found.encrypted).toEqual({ Body: CIPHER, MessageID: CIPHER });
        expect(found.wire).toContain('EncryptedHeader');
      });

      it.each([
        ['AlwaysToRecipient', 'BinarySecurityToken'],
        ['Never', 'BinarySecurityToken through STR'],
      ])('protects a token whose inclusion is %s', async (inclusion, part) => {
        const binding = asymmetric({
          initiator: x509(inclusion, 'RequireIssuerSerialReference'),
          flags: ['ProtectTokens'],
        });
        const found = await call([binding], replying(sign({ parts: `${REPLY},STRTransform` }), encrypt()));
        expect(found.signatures[0].parts).toEqual(signedAnd(part));
      });

      it.each([
        ['RequireIssuerSerialReference', 'IssuerSerial', 'ISSUER_SERIAL'],
        ['RequireThumbprintReference', 'ThumbprintSHA1', 'THUMBPRINT_IDENTIFIER'],
        ['RequireKeyIdentifierReference', 'X509SubjectKeyIdentifier', 'SKI_KEY_IDENTIFIER'],
      ])('follows %s', async (assertion, name, reference) => {
        const binding = asymmetric({ initiator: x509('Never', assertion), recipient: x509('Never', assertion) });
        expect(await call([binding, wss11()], replying(sign({ reference }), encrypt({ reference })))).toMatchObject({
          tokens: ['Timestamp', `rsa-oaep-mgf1p key for java by ${name}`],
          signatures: [{ key: `node by ${name}` }],
        });
      });

      it("uses AES-GCM under CXF's suite", async () => {
        const suite = '<cxf:Basic256GCM xmlns:cxf="http://cxf.apache.org/custom/security-policy"/>';
        const reply = replying(sign({ algorithm: 'rsa-sha1', digest: 'sha1' }), encrypt({ cipher: 'aes256-gcm' }));
        const found = await call([asymmetric({ suite })], reply, { allow: ['rsa-sha1', 'sha1'] });
        expect(found.encrypted).toEqual({ Body: 'aes256-gcm by EncryptedKey' });
      });

      it('canonicalises inclusively where the suite says so', async () => {
        const suite = '<sp:Basic256Sha256/><sp:InclusiveC14N/>';
        const found = await call(
          [asymmetric({ suite })],
          replying(sign({ c14n: INCLUSIVE, prefixList: false }), encrypt()),
        );
        expect(found.signatures[0].parts).toEqual(SIGNED);
        expect(found.wire).toContain(`CanonicalizationMethod Algorithm="${INCLUSIVE}"`);
      });

      it('takes a reply with an encrypted header', async () => {
        const messages = [MESSAGES[0], parts('EncryptedParts', 'Body', 'RelatesTo')];
        const found = await call([asymmetric(), wss11()], {
          ...replying(sign(), encrypt({ parts: 'Body,RelatesTo:Header' })),
          messages,
        });
        expect(found.encrypted).toEqual({ Body: CIPHER });
      });

      it('sends a PKIPath', async () => {
        const initiator = token('X509Token', 'AlwaysToRecipient', ['WssX509PkiPathV1Token10']);
        const found = await call(
          [asymmetric({ initiator })],
          replying(sign(), encrypt({ recipient: 'clerk' })),
          keys.clerk,
        );
        expect(found.tokens).toContain('X509PKIPathv1 of clerk');
      });

      it.each([
        ['Basic128', 'aes128-cbc', 'rsa-oaep-mgf1p'],
        ['Basic192', 'aes192-cbc', 'rsa-oaep-mgf1p'],
        ['TripleDes', 'tripledes-cbc', 'rsa-oaep-mgf1p'],
        ['Basic256Rsa15', 'aes256-cbc', 'rsa-1_5'],
      ])('uses the algorithms of %s', async (suite, cipher, transport) => {
        const reply = replying(sign({ algorithm: 'rsa-sha1', digest: 'sha1' }), encrypt({ cipher, transport }));
        const allow = ['rsa-sha1', 'sha1', cipher, ...(transport === 'rsa-1_5' ? [transport] : [])];
        expect(await call([asymmetric({ suite })], reply, { allow })).toMatchObject({
          tokens: expect.arrayContaining([`${transport} key for java by IssuerSerial`]),
          signatures: [{ algorithm: 'rsa-sha1 sha1' }],
          encrypted: { Body: `${cipher} by EncryptedKey` },
        });
      });

      it.each([
        ['LaxTsFirst', 0, [sign(), encrypt(), strict]],
        ['LaxTsLast', -1, [sign(), encrypt()]],
      ])('follows the layout %s', async (layout, position, steps) => {
        const service = await policyService(dialect, [asymmetric({ layout }), ADDRESSING], {
          messages: MESSAGES,
          secure: () => [stamp, ...steps],
        });
        await (await service.proxy(credentials())).echo('hello');
        expect(service.calls[0].layout.at(position)).toBe('Timestamp');
      });

      const signedPassword = sp(
        dialect.version === '1.2' ? 'SignedEncryptedSupportingTokens' : 'SignedSupportingTokens',
        username(),
      );

      it('signs a password, then hides it', async () => {
        expect(await call([asymmetric(), signedPassword], usual)).toMatchObject({
          signatures: [{ parts: signedAnd('UsernameToken') }],
          encrypted: { Body: CIPHER, UsernameToken: CIPHER },
        });
      });

      // Under the Strict layout, this takes WSS4J 2.
      it('hides a password, then signs it', async () => {
        const binding = asymmetric({ layout: 'Lax', flags: ['EncryptBeforeSigning'] });
        const service = await policyService(
          dialect,
          [binding, signedPassword, ADDRESSING],
          replying(encrypt(), sign()),
        );
        expect(await (await service.proxy(credentials())).echo('hello')).toBe('hello');
        expect(service.calls[0]).toMatchObject({
          tokens: expect.arrayContaining(['teller with PasswordText']),
          signatures: [{ parts: [...CIPHERTEXT, 'EncryptedData'].sort() }],
          encrypted: { Body: CIPHER, UsernameToken: CIPHER },
        });
      });

      it('encrypts with a derived key', async () => {
        const recipient = x509('Never', 'RequireDerivedKeys', 'RequireIssuerSerialReference');
        const found = await call(
          [asymmetric({ recipient })],
          replying(sign(), encrypt({ derive: 32, version: dialect.trustVersion })),
        );
        expect(found.encrypted).toEqual({ Body: 'aes256-cbc by 32 bytes derived from EncryptedKey' });
      });

      const confirmed = [asymmetric(), wss11('RequireSignatureConfirmation')];
      const confirming = (valuesOf, parts = `${REPLY},SignatureConfirmation`) => ({
        messages: MESSAGES,
        secure: (found) => [stamp, ...confirm(valuesOf(found)), sign({ parts }), encrypt(), strict],
      });

      it('takes a reply that confirms its signature', async () => {
        expect(
          (
            await call(
              confirmed,
              confirming((found) => found.signatureValues),
            )
          ).signatures,
        ).toHaveLength(1);
      });

      it.each([
        ['has only a Timestamp', [asymmetric()], replying(), /sign|encrypt/],
        ['is not signed', [asymmetric()], replying(encrypt()), /sign/],
        ['is not encrypted', [asymmetric()], replying(sign()), /encrypt/],
        [
          'a stranger signed',
          [asymmetric()],
          replying(sign({ signer: 'stranger', reference: 'BST_DIRECT_REFERENCE' }), encrypt()),
          /trust/,
        ],
        [
          'has an unsigned Body',
          [asymmetric()],
          replying(sign({ parts: 'Timestamp,Action,RelatesTo' }), encrypt()),
          /Body/,
        ],
        [
          'has an unsigned Timestamp',
          [asymmetric()],
          replying(sign({ parts: 'Body,Action,RelatesTo' }), encrypt()),
          /Timestamp/,
        ],
        [
          'has an unsigned RelatesTo',
          [asymmetric()],
          replying(sign({ parts: 'Body,Timestamp,Action' }), encrypt()),
          /RelatesTo/,
        ],
        ['has a weaker signature', [asymmetric()], replying(sign({ algorithm: 'rsa-sha1' }), encrypt()), /sha1/],
        ['has a weaker cipher', [asymmetric()], replying(sign(), encrypt({ cipher: 'tripledes-cbc' })), /Triple DES/],
        ['was encrypted first', [asymmetric()], replying(encrypt(), sign()), /encrypted before it was signed/],
        ['was signed first', [asymmetric({ flags: ['EncryptBeforeSigning'] })], usual, /"Body" has changed/],
        ['shows its signature', [asymmetric({ flags: ['EncryptSignature'] })], usual, /[sS]ignature/],
        ['confirms nothing', confirmed, usual, /[cC]onfirm/],
        ['confirms another signature', confirmed, confirming(() => ['AAAA']), /[cC]onfirm/],
        ['has an unsigned confirmation', confirmed, confirming((found) => found.signatureValues, REPLY), /[cC]onfirm/],
      ])('refuses a reply that %s', async (_, policy, options, reason) => {
        expect(await refusal(policy, options)).toMatch(reason);
      });
    });

    describe('the symmetric binding', () => {
      const derivedProtection = x509('Never', 'RequireDerivedKeys', 'RequireThumbprintReference');
      const sign = (more = {}) => ({ do: 'sign', parts: REPLY, ...more });
      const encrypt = (more = {}) => ({ do: 'encrypt', cipher: 'aes256-cbc', ...more });
      /** Steps that use the key of the request. */
      const keyed = (found, steps) =>
        steps.map((step) => ({ ...found.sessionKey, version: dialect.trustVersion, ...step }));
      const replying = (...steps) => ({
        messages: MESSAGES,
        secure: (found) => [stamp, ...keyed(found, steps), strict],
      });

      describe.each([
        {
          keys: 'the key itself',
          protection: undefined,
          signing: {},
          encrypting: {},
          signer: 'EncryptedKey',
          cipher: 'aes256-cbc by EncryptedKey',
        },
        {
          keys: 'derived keys',
          protection: derivedProtection,
          signing: { derive: 24 },
          encrypting: { derive: 32 },
          signer: '24 bytes derived from EncryptedKey',
          cipher: 'aes256-cbc by 32 bytes derived from EncryptedKey',
        },
      ])('with $keys', ({ protection, signing, encrypting, signer, cipher }) => {
        const policy = (...flags) => [symmetric({ protection, flags }), wss11()];
        const usual = replying(sign(signing), encrypt(encrypting));

        it('signs, then encrypts', async () => {
          const found = await call(policy(), usual);
          expect(found).toMatchObject({
            tokens: ['Timestamp', 'rsa-oaep-mgf1p key for java by ThumbprintSHA1'],
            signatures: [{ key: signer, algorithm: 'hmac-sha256 sha256', parts: SIGNED }],
          });
          expect(found.encrypted).toEqual({ Body: cipher });
          expect(found.derivedKeyNamespace).toBe(protection && dialect.conversation);
        });

        it('encrypts, then signs', async () => {
          const found = await call(policy('EncryptBeforeSigning'), replying(encrypt(encrypting), sign(signing)));
          expect(found).toMatchObject({
            signatures: [{ key: signer, parts: CIPHERTEXT }],
            encrypted: { Body: cipher },
          });
        });

        it('signs and hides a password, and hides the signature', async () => {
          const reply = replying(sign(signing), encrypt({ ...encrypting, parts: 'Body,Signature' }));
          const found = await call([...policy('EncryptSignature'), sp('SignedSupportingTokens', username())], reply);
          expect(found.signatures).toMatchObject([{ key: signer, parts: signedAnd('UsernameToken') }]);
          expect(found.encrypted).toEqual({ Body: cipher, Signature: cipher, UsernameToken: cipher });
        });

        it('hides a password although the Body is only signed', async () => {
          const reply = { ...replying(sign(signing)), messages: [MESSAGES[0]] };
          const found = await call([...policy(), sp('SignedSupportingTokens', username())], reply);
          expect(found.encrypted).toEqual({ UsernameToken: cipher });
        });

        it('protects its token', async () => {
          const service = await policyService(dialect, [...policy('ProtectTokens'), ADDRESSING], usual);
          await (await service.proxy(credentials())).echo('hello');
          expect(service.calls[0].signatures[0].parts).toEqual(signedAnd('EncryptedKey'));
        });

        it('endorses the signature with a certificate, and takes a reply that confirms both', async () => {
          const endorsing = sp('EndorsingSupportingTokens', x509('AlwaysToRecipient', 'RequireThumbprintReference'));
          const steps = [
            sign({ ...signing, parts: `${REPLY},SignatureConfirmation` }),
            encrypt({ ...encrypting, parts: 'Body,Signature,SignatureConfirmation' }),
          ];
          const secure = (found) => [stamp, ...confirm(found.signatureValues), ...keyed(found, steps), strict];
          const binding = symmetric({ protection, flags: ['EncryptSignature'] });
          const found = await call([binding, endorsing, wss11('RequireSignatureConfirmation')], {
            messages: MESSAGES,
            secure,
          });
          expect(found.signatures).toMatchObject([
            { key: signer, parts: SIGNED },
            { key: 'node by ThumbprintSHA1', algorithm: 'rsa-sha256 sha256', parts: ['Signature'] },
          ]);
          expect(found.wire).not.toContain('SignedInfo');
        });

        it('opens a fault that is signed and encrypted', async () => {
          const answer = () => ({
            action: `${WSA}/soap/fault`,
            body: fault(dialect.soap, 'No such account'),
            steps: [],
          });
          const service = await policyService(dialect, [...policy(), ADDRESSING], { ...usual, answer });
          const error = await failureOf((await service.proxy(credentials())).echo('hello'));
          expect(error).toMatchObject({ message: expect.stringContaining('No such account'), verified: true });
        });

        const otherKey = { secret: Buffer.alloc(32, 1).toString('base64') };
        it.each([
          ['is not signed', replying(encrypt(encrypting)), /sign/],
          ['is not encrypted', replying(sign(signing)), /encrypt/],
          ['another key signed', replying(sign({ ...signing, ...otherKey }), encrypt(encrypting)), /sign|decrypt/],
          [
            'a stranger signed',
            replying(sign({ secret: undefined, signer: 'stranger' }), encrypt(encrypting)),
            /sign|trust/,
          ],
          [
            'has an unsigned Body',
            replying(sign({ ...signing, parts: 'Timestamp,Action,RelatesTo' }), encrypt(encrypting)),
            /Body/,
          ],
          [
            'was changed',
            { ...usual, alter: (xml) => xml.replace(/(<(\w+:)?Expires>)\d/, '$13') },
            /Timestamp|digest|changed/,
          ],
        ])('refuses a reply that %s', async (_, options, reason) => {
          expect(await refusal(policy(), options)).toMatch(reason);
        });
      });

      it('derives keys of the lengths that Basic128 gives, and signs with hmac-sha1', async () => {
        const reply = replying(
          sign({ derive: 16, algorithm: 'hmac-sha1', digest: 'sha1' }),
          encrypt({ derive: 16, cipher: 'aes128-cbc' }),
        );
        const policy = [symmetric({ protection: derivedProtection, suite: 'Basic128' }), wss11()];
        expect(await call(policy, reply, { allow: ['sha1', 'aes128-cbc'] })).toMatchObject({
          signatures: [{ key: '16 bytes derived from EncryptedKey', algorithm: 'hmac-sha1 sha1' }],
          encrypted: { Body: 'aes128-cbc by 16 bytes derived from EncryptedKey' },
        });
      });

      it('uses a new key for each call, and refuses the reply to an earlier one', async () => {
        let first;
        const alter = (xml) => (first ??= xml);
        const service = await policyService(dialect, [symmetric(), wss11()], {
          ...replying(sign({ parts: 'Body,Timestamp' }), encrypt()),
          alter,
        });
        const proxy = await service.proxy(credentials());
        expect(await proxy.echo('one')).toBe('one');
        expect(await failureOf(proxy.echo('two'))).toMatchObject({ code: 'UNTRUSTED' });
        expect(service.calls[0].sessionKey.secret).not.toBe(service.calls[1].sessionKey.secret);
      });
    });
  });
});
