import { randomBytes } from 'node:crypto';
import { memoryNonceStore, requireBasicAuth, requireUsernameToken } from 'castile/security';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { dasOf, element, load } from '../helpers/schemas.js';
import { envelope, find, post } from '../helpers/soap.js';
import { openBank, REFUSAL } from './bank.js';
import { basic, body, inSeconds, message, pay, stamp, token } from './messages.js';

const users = { alice: 'opensesame', zoë: 'sé:same' };
const service = await openBank(requireUsernameToken({ users }));
const request = (options = {}) => message(token(options));
const WRONG = 'is unknown, or the password is wrong';
afterEach(() => vi.useRealTimers());

describe.each([false, true])('a token with digest: %s', (digest) => {
  it('names the user, and does not reach the method', async () => {
    expect(await service.accepts(request({ digest, name: 'zoë', password: 'sé:same' }))).toEqual({
      to: 'bob',
      user: { name: 'zoë' },
      headers: {},
    });
  });

  it.each([
    ['alice', 'opensesam'],
    ['alice', 'opensesame '],
    ['alice', ''],
    ['Alice', 'opensesame'],
    ['', ''],
    ['nobody', 'undefined'],
    ['__proto__', '[object Object]'],
    ['constructor', String(Object)],
  ])('is refused for %j with %j', async (name, password) => {
    await service.refuses(request({ digest, name, password }), `the user "${name}" ${WRONG}`);
    expect(JSON.stringify(service.logs)).not.toContain('opensesam');
  });

  it('must be fresh', async () => {
    await service.refuses(request({ digest, created: inSeconds(-301) }), 'too long ago');
    await service.refuses(request({ digest, created: inSeconds(200) }), 'in the future');
    await service.refuses(message(stamp({ expires: inSeconds(-1) }) + token({ digest })), 'has expired');
  });

  it('passes once, however its nonce is spelt', async () => {
    const xml = request({ digest });
    await service.accepts(xml);
    for (const replay of [
      xml,
      xml.replace('==</o:Nonce', '</o:Nonce'),
      xml.replace('<o:Nonce>', '$&\n '),
      xml.replace('bob', 'mallory'),
    ])
      await service.refuses(replay, 'nonce has been seen before');
  });

  it('uses up no nonce while it is wrong', async () => {
    const nonce = randomBytes(16);
    await service.refuses(request({ digest, nonce, password: 'wrong' }), WRONG);
    await service.accepts(request({ digest, nonce }));
  });
});

describe('a token', () => {
  it.each([
    ['is missing', envelope(pay()), 'no UsernameToken'],
    ['is missing from a one-way call', message('', body(pay('bob', 'notify'))), 'no UsernameToken'],
    ['comes twice', message(token() + token()), 'more than one UsernameToken'],
    ['has two names', request().replace('<o:Password', '<o:Username>zoë</o:Username>$&'), 'more than one Username'],
    ['has no password', request().replace(/<o:Password.*Password>/, ''), 'no Password'],
    ['has an unknown type', request().replace('#PasswordText', '#None'), 'the type "None"'],
    ['has a digest and no nonce', request({ digest: true, nonce: '' }), 'no Nonce or no Created'],
    ['has a digest and no time', request({ digest: true, created: '' }), 'no Nonce or no Created'],
    ['is very long', request({ password: 'a'.repeat(20_000) }), 'too long'],
  ])('is refused where it %s', (_what, xml, cause) => service.refuses(xml, cause));

  it('may be a bare name and password', () =>
    service.accepts(request({ nonce: '', created: '' }).replace(/ Type="[^"]*"/, '')));

  it.each(['0', ' '])('is not made new by moving the last byte %j of its nonce into its time', async (last) => {
    const start = randomBytes(15);
    const nonce = Buffer.concat([start, Buffer.from(last)]);
    const xml = request({ digest: true, nonce });
    await service.accepts(xml);
    const moved = xml
      .replace(nonce.toString('base64'), start.toString('base64'))
      .replace(/Created [^>]*>/, `$&${last}`);
    await service.refuses(moved, last === '0' ? 'no dateTime' : WRONG);
  });

  it('must be a digest where the service says so', async () => {
    const digests = await openBank(requireUsernameToken({ users, digest: true }));
    await digests.refuses(request(), 'the type "PasswordText"');
    await digests.accepts(request({ digest: true }));
  });

  it('is answered with a Timestamp where it came with one', async () => {
    expect(find((await service.send(message(stamp() + token()))).xml, 'Timestamp')).toBeDefined();
    expect(find((await service.send(request())).xml, 'Header')).toBeUndefined();
  });

  it('hides what is wrong with a request until it has passed', async () => {
    await service.refuses(envelope('<unknown/>'), 'no UsernameToken');
    expect((await service.send(message(token(), body('<unknown/>')))).fault.code).toBe('Client');
  });
});

describe('the functions users and verify', () => {
  it('may be async, and then two copies still do not both pass', async () => {
    const waiting = [];
    const lookUp = (name) =>
      new Promise((resolve) => {
        if (waiting.push(() => resolve(users[name])) >= 2) for (const release of waiting) release();
      });
    const slow = await openBank(requireUsernameToken({ users: lookUp }));
    const xml = request({ digest: true });
    const replies = await Promise.all([post(slow.url, xml), post(slow.url, xml)]);
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 500]);
    await slow.refuses(request({ name: 'constructor', password: String(Object) }), WRONG);
  });

  it('cannot take so long that the nonce is forgotten', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const lookUp = (name) => {
      vi.advanceTimersByTime(400_000);
      return users[name];
    };
    await (await openBank(requireUsernameToken({ users: lookUp }))).refuses(request(), 'went stale');
  });

  it('admit only on true, and never see an empty password or a digest', async () => {
    const verify = vi.fn(async (name) => ({ alice: true, zoë: 'false' })[name]);
    const checked = await openBank(requireUsernameToken({ verify }));
    await checked.accepts(request());
    await checked.refuses(request({ password: '' }), WRONG);
    await checked.refuses(request({ digest: true }), 'verify cannot check');
    expect(verify.mock.calls).toEqual([['alice', 'opensesame']]);
    await checked.refuses(request({ name: 'zoë' }), WRONG);
  });

  it.each(['users', 'verify'])('give an incident where %s throws, also a ValidationError', async (option) => {
    const das = await dasOf(element('r', 'xs:int'));
    for (const fail of [() => load(das, '<r>internal</r>'), async () => load(das, '<r>internal</r>')]) {
      const broken = await openBank(requireUsernameToken({ [option]: fail }));
      expect((await broken.fails(request())).message).toMatch(new RegExp(`the option ${option} failed.*internal`));
    }
  });
});

describe('HTTP Basic', async () => {
  const guarded = await openBank(requireBasicAuth({ users }));

  it.each(['utf8', 'latin1'])('names the user, in %s', async (encoding) => {
    expect((await guarded.accepts(envelope(pay()), basic('zoë:sé:same', encoding))).user).toEqual({ name: 'zoë' });
  });

  it.each([
    [{}, 'no Basic credentials'],
    [{ authorization: 'Bearer opensesame' }, 'no Basic credentials'],
    [basic('opensesame'), 'no Basic credentials'],
    [basic('alice:opensesame!'), WRONG],
    [basic('__proto__:'), WRONG],
  ])('refuses %j before it reads the request', async (headers, cause) => {
    await guarded.refuses('not XML', cause, headers, 401);
    expect(JSON.stringify(guarded.logs)).not.toContain('opensesame');
  });

  it('challenges, and leaves the WSDL public', async () => {
    const response = await fetch(guarded.url, { method: 'POST', body: envelope(pay('bob', 'notify')) });
    expect(response.headers.get('www-authenticate')).toBe('Basic realm="Bank", charset="UTF-8"');
    expect(await response.text()).toBe(REFUSAL);
    expect((await fetch(`${guarded.url}?wsdl`)).status).toBe(200);
  });

  it('does not stand in for a token, nor a token for it', async () => {
    const both = await openBank(requireBasicAuth({ users }), requireUsernameToken({ users }));
    await both.refuses(request(), 'no Basic credentials', {}, 401);
    await both.refuses(envelope(pay()), 'no UsernameToken', basic('alice:opensesame'));
    expect((await both.accepts(request(), basic('zoë:sé:same'))).user).toEqual({ name: 'alice' });
  });
});

describe('a nonce store', () => {
  it('in memory remembers a key for its lifetime', () => {
    vi.useFakeTimers();
    const store = memoryNonceStore();
    expect(store.add('a', 5000)).toBe(true);
    vi.advanceTimersByTime(4999);
    expect(store.add('a', 5000)).toBe(false);
    vi.advanceTimersByTime(1);
    expect(store.add('a', 5000)).toBe(true);
  });

  it('in memory makes room only from what has expired', () => {
    vi.useFakeTimers();
    const store = memoryNonceStore({ capacity: 2 });
    store.add('long', 60_000);
    store.add('short', 5000);
    expect(() => store.add('new', 5000)).toThrow('holds 2 fresh nonces');
    vi.advanceTimersByTime(5000);
    expect([store.add('new', 5000), store.add('long', 5000)]).toEqual([true, false]);
  });

  it('remembers a token from a fast clock until that is stale', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const xml = request({ digest: true, created: inSeconds(60) });
    await service.accepts(xml);
    vi.advanceTimersByTime(360_000);
    await service.refuses(xml, 'seen before');
    vi.advanceTimersByTime(1);
    await service.refuses(xml, 'too long ago');
  });

  it('fails requests while it is full', async () => {
    const small = await openBank(requireUsernameToken({ users, nonces: memoryNonceStore({ capacity: 1 }) }));
    await small.accepts(request());
    expect((await small.fails(request())).code).toBe('NONCES_FULL');
  });

  it('of your own must answer true, and may warn at start', async () => {
    const own = await openBank(
      requireUsernameToken({ users, nonces: { add: async () => {}, weakness: () => 'it forgets' } }),
    );
    expect(own.warnings).toEqual(['it forgets']);
    await own.refuses(request(), 'seen before');
  });
});
