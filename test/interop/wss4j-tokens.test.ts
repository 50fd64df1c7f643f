// SAML tokens, WS-Trust and WS-SecureConversation, against services whose messages Apache WSS4J processes.
import { X509Certificate } from 'node:crypto';
import { issuedToken, requestToken, timestamp, usernameToken } from 'castile/security';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { failureOf, find } from '../helpers/soap.js';
import { outputOf } from './support/peers.js';
import {
  ADDRESSING,
  asymmetric,
  DIALECTS,
  parts,
  sp,
  symmetric,
  token,
  transport,
  trust,
  username,
  wss11,
  x509,
} from './support/policies.js';
import { AWKWARD } from './support/security.js';
import { describeWss4j, keys, USER } from './support/wss4j.js';
import { policyService, tls } from './support/wss4j-service.js';
import { issue, SAML } from './support/wss4j-tokens.js';

const TO = parts('SignedParts', 'To');
const PASSWORD = [transport(), sp('SignedSupportingTokens', username())];
const CERTIFICATE = [
  transport(),
  sp('EndorsingSupportingTokens', x509('AlwaysToRecipient', 'RequireThumbprintReference'), TO),
];
const ENDORSED = {
  symmetric: { key: 'Assertion', algorithm: 'hmac-sha256 sha256' },
  public: { key: 'node by Assertion', algorithm: 'rsa-sha256 sha256' },
};

/** What WSS4J found in one more call, which succeeded. */
async function call(service, proxy) {
  expect(await (await proxy).echo(AWKWARD)).toBe(AWKWARD);
  expect(service.calls.at(-1).usedBeforeDeclared).toEqual([]);
  return service.calls.at(-1);
}

/** A Body that is signed and encrypted in both directions, with the token that `keyOf` gives for a request. */
const sealedReply = (keyOf, flags: string[]) => ({
  messages: [parts('SignedParts', 'Body'), parts('EncryptedParts', 'Body')],
  secure: (found) => [
    { do: 'timestamp' },
    { do: 'sign', ...keyOf(found), derive: flags.length ? 24 : undefined, parts: 'Body,Timestamp,Action,RelatesTo' },
    { do: 'encrypt', ...keyOf(found), derive: flags.length ? 32 : undefined, cipher: 'aes256-cbc' },
    { do: 'strict' },
  ],
});

describeWss4j(() => {
  describe.each(DIALECTS)('under WS-SecurityPolicy $version and WS-Trust $trustVersion', (dialect) => {
    const serve = (policy, options = {}) =>
      policyService(dialect, [...policy, wss11(), trust(dialect), ADDRESSING], options);

    describe.each(['1.1', '2.0'])('a SAML %s assertion', (version) => {
      const saml = token('SamlToken', 'AlwaysToRecipient', [`WssSamlV${version.replace('.', '')}Token11`]);
      const signedReply = {
        messages: [parts('SignedParts', 'Body')],
        secure: () => [{ do: 'timestamp' }, { do: 'sign', parts: 'Body,Timestamp,Action,RelatesTo' }, { do: 'strict' }],
      };
      const certificates = () => ({ ...keys.node, serviceCertificate: keys.java.certificate });

      it("travels as a bearer token, and xmlsec1 too verifies the issuer's signature in the envelope", async () => {
        const service = await serve([transport(), sp('SignedSupportingTokens', saml)]);
        const issued = await issue(version, 'bearer');
        const found = await call(service, service.proxy({ token: issued.token }));
        expect(found).toMatchObject({ tokens: [`SAML ${version} bearer`, 'Timestamp'], signatures: [] });
        expect(found.wire).toContain(issued.token);
        const pathOf = writeFiles({ 'request.xml': found.wire, 'issuer.pem': keys.issuer.certificate });
        const id = `--id-attr:${version === '2.0' ? 'ID' : 'AssertionID'}`;
        await outputOf('xmlsec1', [
          '--verify',
          id,
          'Assertion',
          '--pubkey-cert-pem',
          pathOf('issuer.pem'),
          pathOf('request.xml'),
        ]);
      });

      it('is refused by the peer once it is changed', async () => {
        const service = await serve([transport(), sp('SignedSupportingTokens', saml)]);
        const proxy = await service.proxy({ token: (await issue(version, 'bearer')).token.replace('teller', 'boss') });
        expect((await failureOf(proxy.echo('hello'))).message).toContain("issuer's signature does not verify");
      });

      it('is signed through the STR transform', async () => {
        const service = await serve([asymmetric(), sp('SignedSupportingTokens', saml)], signedReply);
        const found = await call(service, service.proxy({ ...certificates(), token: await issue(version, 'bearer') }));
        expect(found.signatures).toMatchObject([
          { key: 'node by BinarySecurityToken', parts: expect.arrayContaining(['Assertion through STR', 'Body']) },
        ]);
      });

      it.each(['symmetric', 'public'])('endorses Timestamp and To with its %s key', async (keyType) => {
        const service = await serve([transport(), sp('EndorsingSupportingTokens', saml, TO)]);
        const proof = keyType === 'public' ? { key: keys.node.key } : {};
        expect(await call(service, service.proxy({ ...proof, token: await issue(version, keyType) }))).toMatchObject({
          tokens: [`SAML ${version} holder-of-key`, 'Timestamp'],
          signatures: [{ ...ENDORSED[keyType], parts: ['Timestamp', 'To'] }],
        });
      });

      it('leaves To unsigned where a policy like that of AD FS means it for another key, as WCF would refuse it', async () => {
        const optional = '<sp:KeyValueToken wsp:Optional="true"/>';
        const service = await serve([transport(), sp('EndorsingSupportingTokens', saml, optional, TO)]);
        const found = await call(service, service.proxy({ token: await issue(version, 'symmetric') }));
        expect(found.signatures).toEqual([{ ...ENDORSED.symmetric, parts: ['Timestamp'] }]);
      });

      it.each([
        [[], 'Assertion', 'Assertion'],
        [['RequireDerivedKeys'], '24 bytes derived from Assertion', '32 bytes derived from Assertion'],
      ])('protects both messages under the symmetric binding, with %j', async (flags, signer, cipher) => {
        const issued = await issue(version, 'symmetric');
        const key = {
          secret: issued.key.toString('base64'),
          ...SAML[version],
          identifier: /ID="([^"]*)"/.exec(issued.token)[1],
        };
        const protection = token('SamlToken', 'AlwaysToRecipient', [
          ...flags,
          `WssSamlV${version.replace('.', '')}Token11`,
        ]);
        const service = await serve(
          [symmetric({ protection })],
          sealedReply(() => key, flags),
        );
        expect(await call(service, service.proxy({ token: issued, allow: ['aes256-cbc'] }))).toMatchObject({
          signatures: [{ key: signer, parts: ['Body', 'Timestamp'] }],
          encrypted: { Body: `aes256-cbc by ${cipher}` },
        });
      });

      it("signs the message as the initiator's token", async () => {
        const service = await serve([asymmetric({ initiator: saml, flags: ['ProtectTokens'] })], {
          ...signedReply,
          secure: () => [
            { do: 'timestamp' },
            { do: 'sign', parts: 'Body,Timestamp,Action,RelatesTo,BinarySecurityToken' },
            { do: 'strict' },
          ],
        });
        const found = await call(service, service.proxy({ ...certificates(), token: await issue(version, 'public') }));
        expect(found.signatures).toMatchObject([
          { ...ENDORSED.public, parts: expect.arrayContaining(['Assertion through STR', 'Body', 'Timestamp']) },
        ]);
      });

      describe.each(['bearer', 'symmetric', 'public'])('from a token service, with the key type %s', (keyType) => {
        const keyTypeUri = {
          bearer:
            dialect.version === '1.1'
              ? 'http://schemas.xmlsoap.org/ws/2005/05/identity/NoProofKey'
              : `${dialect.trust}/Bearer`,
          symmetric: `${dialect.trust}/SymmetricKey`,
          public: `${dialect.trust}/PublicKey`,
        }[keyType];
        const template = `<sp:RequestSecurityTokenTemplate><t:TokenType>${SAML[version].tokenType}</t:TokenType><t:KeyType>${keyTypeUri}</t:KeyType></sp:RequestSecurityTokenTemplate>`;
        const issued = token('IssuedToken', 'AlwaysToRecipient', ['RequireInternalReference'], template);
        const policy = [
          transport(),
          keyType === 'bearer' ? sp('SignedSupportingTokens', issued) : sp('EndorsingSupportingTokens', issued, TO),
        ];
        const expected = {
          tokens: [`SAML ${version} ${keyType === 'bearer' ? 'bearer' : 'holder-of-key'}`, 'Timestamp'],
          signatures: keyType === 'bearer' ? [] : [{ ...ENDORSED[keyType], parts: ['Timestamp', 'To'] }],
        };
        const proof = () => (keyType === 'public' ? keys.node : {});

        it('is got by requestToken', async () => {
          const [sts, service] = [await serve(PASSWORD), await serve(policy)];
          const token = await requestToken(sts.address, {
            appliesTo: service.address,
            tokenType: SAML[version].tokenType,
            keyType,
            trustVersion: dialect.trustVersion,
            security: [usernameToken(USER), timestamp()],
            tls,
            ...proof(),
          });
          expect(await call(service, service.proxy({ ...proof(), token }))).toMatchObject(expected);
          const [{ tokens, message }] = sts.grants;
          expect(tokens).toContain('teller with PasswordText');
          expect(find(message, 'RequestSecurityToken').namespace).toBe(dialect.trust);
          expect(find(find(message, 'AppliesTo'), 'Address').text).toBe(service.address);
          if (keyType === 'public') {
            expect(JSON.stringify(find(message, 'UseKey'))).toContain(
              new X509Certificate(keys.node.certificate).raw.toString('base64'),
            );
          }
        });

        it('is got by fromPolicy, once for several calls', async () => {
          const [sts, service] = [await serve(PASSWORD), await serve(policy)];
          const proxy = service.proxy({ ...USER, ...proof(), sts: sts.address });
          for (const found of await Promise.all([call(service, proxy), call(service, proxy)]))
            expect(found).toMatchObject(expected);
          expect(sts.grants).toHaveLength(1);
          expect(find(find(sts.grants[0].message, 'AppliesTo'), 'Address').text).toBe(service.address);
        });
      });

      describe('from a token service', () => {
        const template = `<sp:RequestSecurityTokenTemplate><t:TokenType>${SAML[version].tokenType}</t:TokenType></sp:RequestSecurityTokenTemplate>`;
        const policy = [
          transport(),
          sp('EndorsingSupportingTokens', token('IssuedToken', 'AlwaysToRecipient', [], template)),
        ];
        const endorsed = [{ ...ENDORSED.symmetric, parts: ['Timestamp'] }];

        it.each([
          ['encrypts it for the service', { hidesToken: true }],
          ['chooses the key alone', { dictatesKey: true }],
        ])('that %s', async (_, manner) => {
          const [sts, service] = [await serve(PASSWORD, manner), await serve(policy)];
          const found = await call(service, service.proxy({ ...USER, sts: sts.address }));
          expect(found.signatures).toEqual(endorsed);
          expect(found.wire.includes('teller')).toBe(!manner.hidesToken);
        });

        it('whose own WSDL asks for a certificate', async () => {
          const [sts, service] = [await serve(CERTIFICATE, { operation: 'issue' }), await serve(policy)];
          const found = await call(service, service.proxy({ ...keys.node, sts: `${sts.address}?wsdl` }));
          expect(found.signatures).toEqual(endorsed);
          expect(sts.grants).toMatchObject([
            { signatures: [{ key: 'node by BinarySecurityToken', parts: ['Timestamp', 'To'] }] },
          ]);
        });
      });

      it('is carried by hand, with a proof of its key', async () => {
        const service = await serve([transport(), sp('EndorsingSupportingTokens', saml, TO)]);
        const found = await call(service, service.proxyWith([issuedToken(await issue(version, 'symmetric'))]));
        expect(found.signatures).toMatchObject([{ ...ENDORSED.symmetric, parts: ['Timestamp', 'To'] }]);
      });
    });

    describe('a secure conversation', () => {
      function conversation(bootstrap, ...items) {
        const policy = sp(
          'BootstrapPolicy',
          parts('SignedParts', 'Body', 'To', 'Action'),
          parts('EncryptedParts', 'Body'),
          ...bootstrap,
          wss11(),
          trust(dialect),
        );
        return [
          transport(),
          sp('EndorsingSupportingTokens', token('SecureConversationToken', 'AlwaysToRecipient', [...items, policy])),
        ];
      }
      const contextsOf = (service) => new Set(service.calls.map(({ context }) => context)).size;

      it('begins with a password, and endorses each Timestamp with the computed key', async () => {
        const service = await serve(conversation(PASSWORD));
        expect(await call(service, service.proxy(USER))).toMatchObject({
          tokens: ['SecurityContextToken', 'Timestamp'],
          signatures: [{ key: 'SecurityContextToken', algorithm: 'hmac-sha256 sha256', parts: ['Timestamp'] }],
        });
        expect(service.grants).toMatchObject([{ tokens: ['Timestamp', 'teller with PasswordText'], signatures: [] }]);
        expect(find(service.grants[0].message, 'RequestSecurityToken').namespace).toBe(dialect.trust);
      });

      it('begins with a certificate, and derives keys', async () => {
        const service = await serve(conversation(CERTIFICATE, 'RequireDerivedKeys'));
        expect(await call(service, service.proxy(keys.node))).toMatchObject({
          signatures: [{ key: '24 bytes derived from SecurityContextToken', parts: ['Timestamp'] }],
          derivedKeyNamespace: dialect.conversation,
        });
        expect(service.grants).toMatchObject([
          { signatures: [{ key: 'node by BinarySecurityToken', parts: ['Timestamp', 'To'] }] },
        ]);
      });

      it.each([
        [[], 'SecurityContextToken'],
        [['RequireDerivedKeys'], '24 bytes derived from SecurityContextToken'],
      ])('protects both messages in place of TLS, with %j', async (flags, signer) => {
        const messages = [parts('SignedParts', 'Body'), parts('EncryptedParts', 'Body')];
        const bootstrap = sp(
          'BootstrapPolicy',
          ...messages,
          symmetric(),
          sp('SignedSupportingTokens', username()),
          wss11(),
          trust(dialect),
        );
        const protection = token('SecureConversationToken', 'AlwaysToRecipient', [...flags, bootstrap]);
        const keyOf = ({ sessionKey, context }) =>
          sessionKey ?? {
            secret: service.contexts[context],
            uri: context,
            valueType: `${dialect.conversation}/sct`,
            version: dialect.trustVersion,
          };
        const service = await serve([symmetric({ protection })], sealedReply(keyOf, flags));
        const proxy = service.proxy({ ...USER, serviceCertificate: keys.java.certificate, allow: ['aes256-cbc'] });
        expect((await call(service, proxy)).signatures).toMatchObject([{ key: signer, parts: ['Body', 'Timestamp'] }]);
        expect(Object.keys(service.grants[0].encrypted)).toEqual(['Body', 'UsernameToken']);
      });

      it('has one context for concurrent calls', async () => {
        const service = await serve(conversation(PASSWORD));
        const proxy = await service.proxy(USER);
        const texts = ['a', 'b', 'c', 'd', 'e'];
        expect(await Promise.all(texts.map((text) => proxy.echo(text)))).toEqual(texts);
        expect([service.grants.length, contextsOf(service)]).toEqual([1, 1]);
      });

      it('gets another when that one has expired', async () => {
        // The clock stands still, and then jumps by less than the minute that WSS4J allows it to be ahead.
        vi.useFakeTimers({ toFake: ['Date'] });
        onTestFinished(() => vi.useRealTimers());
        const service = await serve(conversation(PASSWORD), { lifetime: 40_000 });
        const proxy = await service.proxy(USER);
        await call(service, proxy);
        await call(service, proxy);
        expect(contextsOf(service)).toBe(1);
        vi.setSystemTime(Date.now() + 41_000);
        await Promise.all([call(service, proxy), call(service, proxy)]);
        expect([service.grants.length, contextsOf(service)]).toEqual([2, 2]);
      });

      it('gets another when the service has forgotten it', async () => {
        const service = await serve(conversation(PASSWORD));
        const proxy = await service.proxy(USER);
        delete service.contexts[(await call(service, proxy)).context];
        await call(service, proxy);
        expect([service.grants.length, contextsOf(service)]).toEqual([2, 2]);
      });
    });
  });
});
