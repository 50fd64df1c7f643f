import { fromPolicy, requireSignature, x509Encryption, x509Signature } from 'castile/security';
import { expect, it } from 'vitest';
import { serve } from '../../helpers/servers.js';
import { failureOf } from '../../helpers/soap.js';
import { oneOf, PARTS, policy } from '../../wsdl/policies.js';
import { binding, bound, connect, LITERAL, PING, PING_ABSTRACT, wsdlFile } from '../../wsdl/support.js';
import { alice, authority, bank } from '../parties.js';
import { asymmetric } from './support.js';

const SIGNED = '<sp:SignedParts><sp:Body/></sp:SignedParts>';

/** Calls a service that does this to its replies, under a policy with these alternatives for them. */
async function ping(measures: unknown[], ...alternatives: string[]) {
  const { base } = await serve(
    { contract: wsdlFile(PING), implementation: { ping: (text) => text }, path: '/s' },
    { security: [requireSignature({ trust: authority.certificate }), ...measures] },
  );
  const operation = bound('ping', policy(SIGNED) + LITERAL, policy(oneOf(...alternatives)) + LITERAL);
  const { proxy } = await connect(PING_ABSTRACT + binding(policy(asymmetric()) + operation), {
    location: `${base}/s`,
    security: [fromPolicy({ ...alice.own, serviceCertificate: bank.certificate, allow: ['aes256-cbc'] })],
  });
  return proxy.ping('a');
}

it('a reply may follow any of its alternatives', async () => {
  expect(await ping([x509Signature(bank.own)], PARTS, SIGNED)).toBe('a');
  expect(await ping([x509Signature(bank.own), x509Encryption()], PARTS, SIGNED)).toBe('a');
});

it('one that follows none is refused as the first has it', async () => {
  expect((await failureOf(ping([], PARTS, SIGNED))).message).toContain('its Body is not encrypted');
});

it('another alternative does not excuse an unsigned Body', async () => {
  const { message } = await failureOf(ping([x509Signature({ ...bank.own, sign: ['Timestamp'] })], SIGNED, ''));
  expect(message).toContain('its signature does not cover the Body');
});
