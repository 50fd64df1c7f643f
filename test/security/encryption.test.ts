import { requireEncryption, requireSignature, requireUsernameToken, x509Encryption } from 'castile/security';
import { describe, expect, it } from 'vitest';
import { find } from '../helpers/soap.js';
import { openBank } from './bank.js';
import {
  body,
  encrypted,
  inSeconds,
  message,
  note,
  pay,
  securityOf,
  signed,
  stamp,
  token,
  withFlippedBit,
} from './messages.js';
import { alice, authority, bank, party } from './parties.js';

const decrypting = requireEncryption({ key: bank.key });
const service = await openBank(decrypting);
const withBody = (content: string) => message('', body(content));
const UNREADABLE = 'it cannot be decrypted with our key';

describe('an encrypted Body', () => {
  it.each(['', '\uFEFF', '<?xml version="1.0"?>'])('is read where its plain text starts with %j', async (start) => {
    expect(await service.accepts(withBody(encrypted(start + pay('Zoë'))))).toEqual({
      to: 'Zoë',
      user: undefined,
      headers: {},
    });
  });

  it.each([
    ['is not encrypted', pay()],
    ['is one-way and not encrypted', pay('bob', 'notify')],
    ['has plain text first', pay() + encrypted(pay())],
    ['has plain text last', encrypted('') + pay()],
    ['has only a value encrypted', pay(encrypted('bob'))],
  ])('is refused where it %s', (_what, content) => service.refuses(withBody(content), 'Body is not encrypted'));

  it.each([
    ['its key', { nth: 0, at: 100 }],
    ['its IV', { nth: 1, at: 0 }],
    ['its text', { nth: 1, at: 40 }],
    ['its tag', { nth: 1, at: -1 }],
  ])('is refused with a change to %s', (_part, place) =>
    service.refuses(withFlippedBit(withBody(encrypted(pay())), 'CipherValue', place), UNREADABLE),
  );

  it.each([
    ['is for another key', encrypted(pay(), { to: alice }), UNREADABLE],
    [
      'is cut short',
      encrypted(pay()).replace(/[^>]+(?=<\/CipherValue><\/CipherData><\/EncryptedData>)/, 'AAAA'),
      UNREADABLE,
    ],
    ['has no key', encrypted(pay()).replace(/<d:KeyInfo.*KeyInfo>/, ''), 'no encrypted key'],
    [
      'points elsewhere for its data',
      encrypted(pay()).replace(/<CipherValue>.*?<\/CipherValue>/g, '<CipherReference URI="#body"/>'),
      'no CipherValue',
    ],
    ['uses rsa-1_5', encrypted(pay()).replace('rsa-oaep-mgf1p', 'rsa-1_5'), 'cannot be decrypted safely'],
    ['uses CBC', encrypted(pay(), { mode: 'cbc' }), 'aes256-cbc, which is weak'],
    ['uses Triple DES', encrypted(pay(), { mode: 'cbc' }).replace('aes256', 'tripledes'), 'not supported'],
    ['passes a limit once decrypted', encrypted('<a>'.repeat(300) + '</a>'.repeat(300)), 'maxDepth'],
    ['has many keys', encrypted('').repeat(5), 'more than 4 encrypted keys'],
    ['has many parts', encrypted('').repeat(65), 'more than 64 encrypted parts'],
  ])('is refused where it %s', (_what, content, cause) => service.refuses(withBody(content), cause));

  it.each([
    `${pay()}</s:Body><s:Body>`,
    `</x>${pay()}<x>`,
    `${pay()}</x><!--`,
    `${pay()}<!--`,
    `${pay()}<![CDATA[`,
    '<pay xmlns="urn:bank">',
    `<!DOCTYPE pay>${pay()}`,
    Buffer.from(pay('Zoë'), 'latin1'),
  ])('is refused with the plain text %s', (plain) => service.refuses(withBody(encrypted(plain)), UNREADABLE));

  it('may use CBC where that is named, and wrong padding then looks like wrong text', async () => {
    const old = await openBank(requireEncryption({ key: bank.key, allow: ['aes256-cbc'] }));
    const xml = withBody(encrypted(pay(), { mode: 'cbc' }));
    await old.accepts(xml);
    for (const at of [1, -17]) await old.refuses(withFlippedBit(xml, 'CipherValue', { nth: 1, at }), UNREADABLE);
  });

  it('is refused under an expired Timestamp', () =>
    service.refuses(message(stamp({ expires: inSeconds(-1) }), body(encrypted(pay()))), 'has expired'));

  it('is refused by a service that has no key', async () => {
    const keyless = await openBank(requireUsernameToken({ users: { alice: 'opensesame' } }));
    await keyless.refuses(message(token(), body(encrypted(pay()))), 'requireEncryption takes the key');
  });
});

describe('an encrypted header', () => {
  const request = (plain: string) => message('', body(encrypted(pay())), encrypted(plain));

  it('reaches the method', async () => {
    expect((await service.accepts(request(note('rent')))).headers).toEqual({ note: 'rent' });
  });

  it.each(['', note('a') + note('b'), `</s:Header>${body(pay('mallory'))}<s:Header>`])(
    'is one element, and not %j',
    (plain) => service.refuses(request(plain), UNREADABLE),
  );
});

describe('with a signature', async () => {
  const signing = requireSignature({ trust: authority.certificate, unsignedHeaders: 'drop' });
  const both = await openBank(decrypting, signing, x509Encryption());
  const signedFirst = (content = pay()) => signed().replace(pay(), encrypted(content));
  const encryptedFirst = (options = {}) => signed({ content: encrypted(pay()), ...options });

  it('may come before or after it', async () => {
    for (const xml of [signedFirst(), encryptedFirst()]) expect((await both.accepts(xml)).to).toBe('bob');
  });

  it('cannot be exchanged by one who has the public key', async () => {
    await both.refuses(signedFirst(pay('mallory')), '"Body" has changed');
    await both.refuses(
      encryptedFirst().replace(/<EncryptedData.*EncryptedData>/, encrypted(pay('mallory'))),
      '"Body" has changed',
    );
  });

  it('is refused when it is replayed under a new key', async () => {
    const xml = signed();
    await both.accepts(xml.replace(pay(), encrypted(pay())));
    await both.refuses(xml.replace(pay(), encrypted(pay())), 'seen before');
  });

  it('drops an encrypted header that is not signed', async () => {
    const xml = encryptedFirst().replace('<s:Header>', `$&${encrypted(note('forged'))}`);
    expect((await both.accepts(xml)).headers).toEqual({});
  });

  it('cannot be made to drop the signed header and keep the forged one', () => {
    const vanishing = encrypted(securityOf('', 's:actor="urn:other"'));
    const xml = encryptedFirst({ headers: [note('rent')] }).replace(
      note('rent'),
      `${vanishing}$&${note('forged', 'other')}`,
    );
    return both.refuses(xml, 'encrypted security header');
  });

  it('is answered in secret, or not at all', async () => {
    const { xml, text } = await both.send(signedFirst());
    expect(find(xml, 'Body').children.map(({ name }) => name)).toEqual(['EncryptedData']);
    expect(text).not.toContain('paid bob');
    await both.refuses(encryptedFirst({ by: party('carol', { issuer: authority }) }), 'no RSA key');
  });
});
