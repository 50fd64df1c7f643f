import { generateKeyPairSync, X509Certificate } from 'node:crypto';
import { requireSignature, requireUsernameToken, x509Signature } from 'castile/security';
import { describe, expect, it } from 'vitest';
import { envelope, expand, find, post, SOAP12 } from '../helpers/soap.js';
import { openBank } from './bank.js';
import {
  body,
  DS,
  inSeconds,
  message,
  note,
  pay,
  securityOf,
  signature,
  signed,
  stamp,
  token,
  WSSE,
  WSU,
  withFlippedBit,
} from './messages.js';
import { alice, aliceKeys, authority, bank, party, rsaKeys } from './parties.js';

const trusting = (options = {}, ...more) =>
  openBank(requireSignature({ trust: authority.certificate, ...options }), ...more);
const strict = await trusting();
const lax = await trusting({ unsignedHeaders: 'accept', timestamp: false, allow: ['rsa-sha1', 'sha1', 'rsa-1024'] });
const FORGED = `<s:Body>${pay('mallory')}</s:Body>`;
const insert = (xml: string, before: string, text: string) => xml.replace(before, text + before);
const aside = (xml: string) => `<aside xmlns="urn:other">${xml}</aside>`;

describe('a signed request', () => {
  it('reaches the method with its signer, and without its security header', async () => {
    const { to, user, headers } = await strict.accepts(signed({ headers: [note('rent')] }));
    expect({ to, name: user.name, headers }).toEqual({ to: 'bob', name: 'CN=alice', headers: { note: 'rent' } });
    expect(user.certificate).toBeInstanceOf(X509Certificate);
    expect(user.certificate.raw).toEqual(alice.raw);
  });

  it.each(['b<!-- -->ob', 'b<?split?>ob', 'b<![CDATA[o]]>&#98;'])('gives the whole of the value %s', async (to) => {
    expect((await strict.accepts(signed().replace('>bob<', `>${to}<`))).to).toBe('bob');
  });

  it.each([
    ['a changed value', (xml) => xml.replace('>bob<', '>mallory<'), '"Body" has changed'],
    ['an added space', (xml) => xml.replace('>bob<', '>bob <'), '"Body" has changed'],
    ['another namespace', (xml) => xml.replace('urn:bank', 'urn:other'), '"Body" has changed'],
    ['an added element', (xml) => insert(xml, '</s:Body>', pay('mallory')), '"Body" has changed'],
    ['a changed digest', (xml) => withFlippedBit(xml, 'DigestValue'), 'does not verify'],
    ['a changed signature', (xml) => withFlippedBit(xml, 'SignatureValue'), 'does not verify'],
    ['an empty signature', (xml) => xml.replace(/(?<=<SignatureValue>)[^<]+/, ''), 'does not verify'],
    [
      "another's certificate",
      (xml) => xml.replace(alice.raw.toString('base64'), bank.raw.toString('base64')),
      'does not verify',
    ],
    ['a broken certificate', (xml) => xml.replace(alice.raw.toString('base64'), 'AAAA'), 'cannot be read'],
    ['a keyed hash for a signature', (xml) => xml.replace(/"[^"]*#rsa-sha256"/, `"${DS}hmac-sha1"`), 'not supported'],
    ['no signature', (xml) => xml.replace(/<Signature .*<\/Signature>/, ''), 'not signed'],
    ['no security header', () => envelope(pay()), 'not signed'],
    [
      'a security header for another',
      (xml) => xml.replace('s:mustUnderstand="1"', 's:actor="urn:other"'),
      'not signed',
    ],
    ['two signatures', (xml) => xml.replace(/<Signature .*<\/Signature>/, '$&$&'), 'more than one Signature'],
    ['two SignedInfos', (xml) => xml.replace(/<SignedInfo .*<\/SignedInfo>/, '$&$&'), 'more than one SignedInfo'],
    ['two security headers', (xml) => insert(xml, '</s:Header>', securityOf('')), 'more than one security header'],
    ['a second Body', (xml) => insert(xml, '</s:Envelope>', FORGED), 'followed by "Body"'],
    ['an element after the Body', (xml) => insert(xml, '</s:Envelope>', '<value id="id1"/>'), 'followed by "value"'],
  ])('is refused with %s', (_what, change, cause) => strict.refuses(change(signed()), cause));

  it('must have its Body signed, and not only what is in it', async () => {
    const [time, payload] = [stamp(), pay().replace('>', ' Id="pay">')];
    await strict.refuses(message(time + signature([time, payload]), body(payload)), 'does not cover the Body');
  });

  it('is checked before a one-way method runs', async () => {
    const xml = signed({ content: pay('bob', 'notify') });
    await strict.refuses(xml.replace('>bob<', '>mallory<'), 'has changed');
    expect((await strict.send(xml)).status).toBe(202);
    expect(strict.calls).toMatchObject([{ to: 'bob', user: { name: 'CN=alice' } }]);
    await strict.refuses(xml, 'seen before');
  });

  it("is refused in SOAP 1.2 with the standard's subcode", async () => {
    const { status, xml, fault } = await strict.send(envelope(pay(), { namespace: SOAP12 }));
    const subcode = find(find(xml, 'Subcode'), 'Value');
    expect([status, fault.code, expand(subcode, subcode.text)]).toEqual([
      400,
      'Sender',
      `{${WSSE}}FailedAuthentication`,
    ]);
  });
});

describe('a signed element that is moved aside', () => {
  const PLACES = [
    ['the Header', '</s:Header>', (xml) => xml],
    ['another header', '</s:Header>', aside],
    ['the security header', '</o:Security>', (xml) => xml],
    ['an element of the security header', '</o:Security>', aside],
    ["another role's security header", '</s:Header>', (xml) => securityOf(xml, 's:actor="urn:other"')],
    ['the signature', '</Signature>', (xml) => `<Object>${xml}</Object>`],
    ['the KeyInfo', '</KeyInfo>', (xml) => xml],
    ['the Envelope', '</s:Envelope>', (xml) => xml],
    ['an element after the Body', '</s:Envelope>', aside],
  ];

  it.each([...PLACES, ['the new Body', '</s:Body>', (xml) => xml], ['the new payload', '</pay>', aside]])(
    'is no Body in %s',
    async (_place, before, wrap) => {
      const moved = (substitute) => insert(signed().replace(body(), substitute), before, wrap(body()));
      await lax.refuses(moved(FORGED), 'does not cover the Body');
      await lax.refuses(moved(body(pay('mallory'))), 'the id "body" more than once');
    },
  );

  it.each(PLACES.slice(1))('is no header in %s', (_place, before, wrap) => {
    const header = note('only a trial');
    return lax.refuses(
      insert(signed({ headers: [header] }).replace(header, ''), before, wrap(header)),
      'signed "note" is not in its place',
    );
  });

  it.each(PLACES.filter(([place]) => place !== 'the security header'))(
    'is no Timestamp in %s',
    (_place, before, wrap) => {
      const timestamp = stamp({ created: inSeconds(-1000) });
      return strict.refuses(
        insert(signed({ timestamp }).replace(timestamp, stamp()), before, wrap(timestamp)),
        'no signed Timestamp',
      );
    },
  );

  it('cannot make way for another token', async () => {
    const both = await trusting({}, requireUsernameToken({ users: { alice: 'opensesame', mallory: 'own' } }));
    const [time, own] = [stamp(), token()];
    const xml = message(time + own + signature([body(), time, own]));
    const other = token({ name: 'mallory', password: 'own' }).replace(' Id="token"', '');
    await both.refuses(xml.replace(own, `<o:Aside>${own}</o:Aside>${other}`), 'not in its place');
    expect((await both.accepts(xml)).user).toMatchObject({ name: 'alice', certificate: { subject: 'CN=alice' } });
  });
});

describe('an id', () => {
  it.each(['Id="body"', 'xml:id="body"', `xmlns:w="${WSU}" w:Id="body"`])('may not come again as %s', (id) =>
    lax.refuses(insert(signed(), '</s:Header>', `<other ${id}/>`), 'the id "body" more than once'),
  );

  it('of WS-Security may not come twice, even where nothing refers to it', () =>
    lax.refuses(insert(signed(), '</s:Header>', note('a') + note('b')), 'the id "note" more than once'));

  it('in data may', () => lax.accepts(insert(signed(), '</s:Header>', '<row xmlns="urn:other" Id="1"/>'.repeat(2))));
});

describe("a signer's certificate", () => {
  const issued = (options, name = 'carol') => party(name, { issuer: authority, ...options });
  const stranger = party('Authority');

  it.each([
    ['self-signed', party('alice'), 'not trusted'],
    ['from a namesake of the authority', issued({ issuer: stranger }), 'not trusted'],
    [
      'from an authority that is not itself trusted',
      issued({ issuer: issued({ isAuthority: true }, 'Branch') }),
      'not trusted',
    ],
    ['expired', issued({ days: -1 }), '"CN=carol", which has expired'],
    ['not yet valid', issued({ from: 1, days: 2 }), 'not yet valid'],
    ['for a key of 512 bits', issued({ keys: rsaKeys(512) }), 'too short'],
    ['for a small curve', issued({ keys: generateKeyPairSync('ec', { namedCurve: 'prime192v1' }) }), 'too short'],
  ])('is refused where it is %s', (_what, by, cause) => lax.refuses(signed({ by }), cause));

  it('may be trusted itself, and then vouches for no other and still expires', async () => {
    const old = issued({ days: -1 });
    const service = await trusting({ trust: [alice.certificate, old.certificate] });
    await service.accepts(signed());
    await service.refuses(signed({ by: issued({ issuer: alice }) }), 'not trusted');
    await service.refuses(signed({ by: bank }), 'not trusted');
    await service.refuses(signed({ by: old }), 'has expired');
  });

  it('needs an issuer that is current and strong', async () => {
    const [old, weak] = [party('Old', { days: -1 }), party('Weak', { keys: rsaKeys(1024) })];
    const service = await trusting({ trust: old.certificate + weak.certificate });
    await service.refuses(signed({ by: issued({ issuer: old }) }), 'whose issuer has expired');
    await service.refuses(signed({ by: issued({ issuer: weak }) }), 'rsa-1024, which is weak');
  });

  it('may be renewed by its issuer, but not copied by another in the list', async () => {
    const partner = party('partner');
    const service = await trusting({ trust: [authority, alice, partner].map(({ certificate }) => certificate) });
    await service.accepts(signed({ by: issued({}, 'alice') }));
    await service.refuses(signed({ by: issued({ issuer: partner }, 'alice') }), 'from another issuer');
  });

  it('must pass the option accept', async () => {
    const service = await trusting({ accept: ({ subject }) => subject === 'CN=alice' });
    await service.accepts(signed());
    await service.refuses(signed({ by: issued({ keys: aliceKeys }) }), '"CN=carol", whom the option accept');
    const late = await trusting({ accept: () => Promise.reject(new Error('no')) });
    expect((await late.fails(signed())).message).toBe('the option accept must return true or false, not a Promise');
  });

  it("is not the service's own", async () =>
    (await trusting({}, x509Signature(bank.own))).refuses(signed({ by: bank }), 'our own certificate'));

  it.each([
    ['rsa-sha1', { hash: 'sha1' }],
    ['sha1', { digest: 'sha1' }],
    ['rsa-1024', { by: issued({ keys: rsaKeys(1024) }) }],
  ])('may use %s only where that is named', async (name, options) => {
    await strict.refuses(signed(options), `it uses ${name}, which is weak`);
    await lax.accepts(signed(options));
  });
});

describe('a Timestamp', () => {
  it.each([
    ['stale', () => ({ created: inSeconds(-301) }), 'too long ago'],
    ['stale in another zone', () => ({ created: inSeconds(0).replace('Z', '+01:00') }), 'too long ago'],
    ['expired', () => ({ created: inSeconds(-10), expires: inSeconds(-1) }), 'has expired'],
    ['from the future', () => ({ created: inSeconds(200) }), 'in the future'],
    ['beyond the range of a Date', () => ({ created: '999999999-01-01T00:00:00Z' }), 'in the future'],
    ['no time', () => ({ created: 'today' }), 'Created is no dateTime'],
    ['without an end that can be read', () => ({ expires: 'never' }), 'Expires is no dateTime'],
  ])('is refused where it is %s', async (_what, times, cause) => {
    for (const service of [strict, lax]) await service.refuses(signed({ timestamp: stamp(times()) }), cause);
  });

  it('may lack Expires, and be a little ahead', () =>
    strict.accepts(signed({ timestamp: stamp({ created: inSeconds(50), expires: '' }) })));

  it('follows maxAge and clockSkew', async () => {
    const service = await trusting({ maxAge: 3_600_000, clockSkew: 0 });
    await service.accepts(signed({ timestamp: stamp({ created: inSeconds(-3000) }) }));
    await service.refuses(signed({ timestamp: stamp({ created: inSeconds(50) }) }), 'in the future');
  });

  it('must be there, signed, unchanged and alone', async () => {
    await strict.refuses(signed({ timestamp: '' }), 'no signed Timestamp');
    await strict.refuses(message(stamp() + signature([body()])), 'no signed Timestamp');
    await strict.refuses(signed().replace(/(?<=Expires>)[^<]+/, inSeconds(9000)), '"Timestamp" has changed');
    await strict.refuses(insert(signed(), '</o:Security>', stamp()), 'more than one Timestamp');
  });

  it('may be left out or unsigned with timestamp: false, which warns of replays', async () => {
    const xml = message(stamp() + signature([body()]));
    for (const request of [signed({ timestamp: '' }), xml, xml]) await lax.accepts(request);
    expect(lax.warnings).toEqual([expect.stringContaining('can be replayed')]);
    expect(strict.warnings).toEqual([]);
  });
});

describe('a replay', () => {
  it.each([
    ['as it was', (xml) => xml],
    [
      'with a comment and other quotes',
      (xml) => xml.replace('<Transforms>', '<!-- --><Transforms >').replace('"#body"', "'#body'"),
    ],
    ['with its signature on two lines', (xml) => xml.replace(/<SignatureValue>..../, '$&\n')],
    ['with another id for its token', (xml) => xml.replaceAll('cert"', 'other"')],
  ])('is refused %s', async (_how, respell) => {
    const xml = signed();
    await strict.accepts(xml);
    await strict.refuses(respell(xml), 'signature has been seen before');
  });

  it('is refused under another valid signature value, and by another service', async () => {
    const options = { by: party('carol', { issuer: authority }), timestamp: stamp() };
    expect(signed(options)).not.toBe(signed(options));
    await strict.accepts(signed(options));
    await lax.refuses(signed(options), 'seen before');
  });

  it('gets through once, of many at the same time', async () => {
    const xml = signed();
    const replies = await Promise.all(Array.from({ length: 5 }, () => post(strict.url, xml)));
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 500, 500, 500, 500]);
  });
});

describe('an unsigned header', () => {
  const request = () => insert(signed({ headers: [note('rent')] }), '<note', '<extra xmlns="urn:other">x</extra>');

  it('is refused by default, whatever its role', async () => {
    await strict.refuses(request(), '"{urn:other}extra" is not signed');
    await strict.refuses(request().replace('<extra', '<extra s:actor="urn:other"'), 'is not signed');
  });

  it('may be dropped', async () => {
    const service = await trusting({ unsignedHeaders: 'drop' });
    expect((await service.accepts(request())).headers).toEqual({ note: 'rent' });
  });

  it('may be accepted', async () => {
    expect((await lax.accepts(request())).headers).toEqual({ note: 'rent', $any: [expect.stringContaining('<extra')] });
  });

  it('is no excuse for changing or removing a signed one', async () => {
    await lax.refuses(request().replace('rent', 'gift'), '"note" has changed');
    await lax.refuses(request().replace(note('rent'), ''), '"#note", which is no element');
  });
});

describe('the work for a stranger', () => {
  it.each([
    ['many elements', '</o:Security>', '<a/>'.repeat(5000), 'more than 5000 elements'],
    ['much text', '</o:Security>', 'a\n'.repeat(600_000), 'more than 1048576 characters'],
    ['a long SignedInfo', '</SignedInfo>', ' '.repeat(70_000), 'SignedInfo is too long'],
  ])('ends at %s in the security header', (_what, before, text, cause) =>
    strict.refuses(insert(signed(), before, text), cause),
  );

  it('does not reach the Body under a copied signature that is stale', async () => {
    const created = inSeconds(-1000);
    const xml = signed({ timestamp: stamp({ created }) }).replace('>bob<', '>mallory<');
    await strict.refuses(xml, 'too long ago');
    await strict.refuses(xml.replace(created, inSeconds(0)), '"Timestamp" has changed');
  });

  it('is bounded under a copied signature that is fresh', async () => {
    const declarations = (level) =>
      Array.from({ length: 250 }, (_, index) => ` xmlns:p${level}_${index}="urn:p"`).join('');
    const tags = [1, 2, 3, 4, 5].map((level) => `<a${declarations(level)}>`);
    await strict.refuses(insert(signed(), '</pay>', tags.join('') + '</a>'.repeat(5)), 'more than 1024 namespaces');
    await strict.refuses(insert(signed(), '</pay>', `${tags.join('</a>')}</a>`), '"Body" has changed');
    await strict.refuses(
      insert(signed(), '</pay>', '<a b="" c="" d=""/>'.repeat(125_000)),
      'more than 500000 elements and attributes',
    );
  });

  it("never uses the stranger's key", () =>
    strict.refuses(withFlippedBit(signed({ by: party('mallory') }), 'SignatureValue'), 'not trusted'));
});
