// Castile's own policies get allowances that no other must get.
import { fromPolicy, requireEncryption, requireSignature, x509Encryption, x509Signature } from 'castile/security';
import { describe, expect, it } from 'vitest';
import { serve } from '../../helpers/servers.js';
import { failureOf } from '../../helpers/soap.js';
import { oneOf, PARTS, policy, reference, sp, TIMESTAMP } from '../../wsdl/policies.js';
import { bound, connect, LITERAL, PING, PING_ABSTRACT, wsdlFile } from '../../wsdl/support.js';
import { alice, authority, bank } from '../parties.js';
import { flags, inspect, suite, token } from './support.js';

const certificate = (when: string, ...content: string[]) =>
  token('X509Token', when, ...content, flags('WssX509V3Token10'));

/** As the first release wrote it for a service that signs and encrypts. */
const FIRST = sp(
  'AsymmetricBinding',
  sp('InitiatorToken', certificate('AlwaysToRecipient')),
  sp('RecipientToken', certificate('Never')),
  suite(),
  sp('Layout', flags('Lax')),
  TIMESTAMP,
  flags('OnlySignEntireHeadersAndBody'),
);

const contractWith = (onBinding: string, onMessages = policy(PARTS)) =>
  `${policy(PARTS, 'parts') + PING_ABSTRACT}<binding name="B" type="t:P">${onBinding}<soap:binding/>
    ${bound('ping', onMessages + LITERAL, onMessages + LITERAL)}</binding>`;

const { base } = await serve(
  { contract: wsdlFile(PING), implementation: { ping: (text) => text }, path: '/s' },
  {
    security: [
      requireSignature({ trust: authority.certificate }),
      requireEncryption({ key: bank.key }),
      x509Signature(bank.own),
      x509Encryption(),
    ],
  },
);

async function ping(contract: string, security: unknown[], options = {}) {
  const { proxy } = await connect(contract, { location: `${base}/s`, security, ...options });
  return proxy.ping('a');
}
const byHand = [x509Signature(alice.own), x509Encryption({ certificate: bank.certificate })];
const byPolicy = [fromPolicy({ ...alice.own, serviceCertificate: bank.certificate })];

describe("under the first release's policy", () => {
  it.each([
    ['fromPolicy', byPolicy],
    ['x509Encryption', byHand],
  ])('%s encrypts with GCM, which its services take', async (_what, security) => {
    let algorithms: string[];
    const watch = (request, next) => {
      ({ algorithms } = inspect(String(request.body)));
      return next(request);
    };
    expect(await ping(contractWith(policy(FIRST)), security, { interceptors: [watch] })).toBe('a');
    expect(algorithms).toContain('aes256-gcm');
  });
});

it.each([
  ['an id', policy(FIRST, 'own')],
  ['operators', policy(oneOf(FIRST))],
  ['another suite', policy(FIRST.replace('Basic256Sha256', 'Basic128Sha256') + sp('Wss10'))],
  ['another property', policy(FIRST.replace(TIMESTAMP, `$&${flags('EncryptSignature')}`))],
  ['another order', policy(FIRST.replace(TIMESTAMP, '').replace(suite(), `${TIMESTAMP}$&`))],
  ['another kind of token', policy(FIRST.replaceAll('Token10', 'Token11'))],
  ['a further assertion', policy(FIRST + sp('Trust13'))],
  ['parts by reference', policy(FIRST), reference('parts')],
])('an inline policy with %s is not taken for one of them', async (_what, onBinding, onMessages) => {
  const contract = contractWith(onBinding, onMessages);
  for (const security of [byHand, byPolicy])
    expect(await failureOf(ping(contract, security))).toMatchObject({
      code: 'POLICY_UNMET',
      message: expect.stringMatching(/aes\d+-cbc/),
    });
});
