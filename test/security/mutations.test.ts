import { requireEncryption, requireSignature, requireUsernameToken } from 'castile/security';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { mutate } from '../helpers/random/mutations.js';
import { anyDice, runs } from '../helpers/random/runs.js';
import { openBank, REFUSAL } from './bank.js';
import { body, encrypted, message, note, pay, signature, stamp, token } from './messages.js';
import { authority, bank } from './parties.js';

/** It forgets, so that a refusal is never merely that of a replay. */
const lasting = { nonces: { add: () => true }, maxAge: 86_400_000 };
const checks = [
  requireSignature({ trust: authority.certificate, ...lasting }),
  requireUsernameToken({ users: { alice: 'opensesame' }, ...lasting }),
];

function request(before: string, after = before) {
  const [time, login, header] = [stamp({ expires: '' }), token({ digest: true }), note('rent')];
  return message(time + login + signature([body(before), time, login, header]), body(after), header);
}

it.each([
  ['signed', checks, request(pay())],
  ['signed and then encrypted', [...checks, requireEncryption({ key: bank.key })], request(pay(), encrypted(pay()))],
  ['encrypted and then signed', [...checks, requireEncryption({ key: bank.key })], request(encrypted(pay()))],
])('a mutated request that was %s is refused, or means the same', async (_kind, security, xml) => {
  const service = await openBank(...security);
  const seen = ({ to, headers, user }) => ({ to, headers, name: user.name, signer: user.certificate.fingerprint256 });
  const original = seen(await service.accepts(xml));
  const check = async (dice, context) => {
    const mutated = mutate(dice, xml);
    context.log(mutated);
    const { fault, text } = await service.send(mutated);
    expect(service.calls.map(seen)).toEqual(fault ? [] : [original]);
    if (fault && text !== REFUSAL) expect(['Client', 'VersionMismatch']).toContain(fault.code);
  };
  await fc.assert(fc.asyncProperty(anyDice, fc.context(), check), runs(100));
});
