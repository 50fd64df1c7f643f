import { getService, startDomain } from 'castile';
import { requireBasicAuth } from 'castile/security';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { serve } from '../helpers/servers.js';
import { failureOf } from '../helpers/soap.js';

// Vitest fails the run for an uncaught exception or an unhandled rejection, which is what would end a server.
const pathOf = writeFiles({
  'Thrower.ts': `import type { CallContext } from 'castile';
    const fail = () => { throw new Error('trap'); };
    const revoked = Proxy.revocable({}, {});
    revoked.revoke();
    const VALUES = {
      error: new Error('plain'),
      frozen: Object.freeze(new Error('frozen')),
      'frozen inside': Object.assign(new Error('outer'), { code: Object.freeze({ code: 1, message: 'inner' }) }),
      getter: Object.defineProperty(new Error('x'), 'message', { get: fail }),
      'no prototype': Object.create(null),
      symbol: Symbol('s'),
      bigint: 1n,
      nothing: undefined,
      revoked: revoked.proxy,
      traps: new Proxy({}, { get: fail, has: fail, getPrototypeOf: fail, ownKeys: fail }),
      inspect: { [Symbol.for('nodejs.util.inspect.custom')]: fail, toJSON: fail, toString: fail },
    };
    /** @service @binding.soap @binding.jsonrpc @binding.rest */
    export class Thrower {
      ok(context: CallContext): string { context.log.debug('d'); context.log.info('i'); return 'ok'; }
      now(kind: string): string { throw VALUES[kind]; }
      async later(kind: string): Promise<string> { throw VALUES[kind]; }
      /** @oneWay */
      async detached(kind: string): Promise<void> { throw VALUES[kind]; }
    }`,
  'Main.composite': `<composite xmlns="http://docs.oasis-open.org/ns/opencsa/sca/200912" name="Main">
    <component name="Thrower"><implementation.script script="Thrower.ts"/>
      <service name="Thrower"><binding.ws/><binding.jsonrpc/><binding.rest/></service></component></composite>`,
});
const KINDS = 'error,frozen,frozen inside,getter,no prototype,symbol,bigint,nothing,revoked,traps,inspect'.split(',');
const INCIDENT = /^Internal error; incident [\w-]+$/;

const captureStandardError = () => vi.spyOn(process.stderr, 'write').mockImplementation(() => true);
afterEach(() => vi.restoreAllMocks());

describe('a logger', () => {
  class Private {
    #entries;
    constructor(entries) {
      this.#entries = entries;
    }
    debug() {
      this.#entries.push('debug');
    }
    info() {
      this.#entries.push('info');
    }
    warn() {
      this.#entries.push('warn');
    }
    error() {
      this.#entries.push('error');
    }
  }
  const all = (method) => ({ debug: method, info: method, warn: method, error: method });

  async function useDomain(logger) {
    const security = [requireBasicAuth({ users: { ann: 'a' } })];
    const domain = await startDomain(pathOf('Main.composite'), { port: 0, logger, security });
    const auth = { username: 'ann', password: 'a' };
    const remote = await getService(`${domain.url}/Thrower?wsdl`, { auth });
    for (const proxy of [remote, await domain.getService('Thrower')]) {
      expect(await proxy.ok()).toBe('ok');
      expect((await failureOf(proxy.now('error'))).reason).toMatch(INCIDENT);
      await proxy.detached('error');
    }
    const refused = await failureOf(remote.$with({ auth: { ...auth, password: 'b' } }).ok());
    expect(refused.code).toContain('FailedAuthentication');
    await domain.stop();
  }

  it('may have private fields', async () => {
    const entries = [];
    await useDomain(new Private(entries));
    expect(new Set(entries)).toEqual(new Set(['debug', 'info', 'warn', 'error']));
  });

  it('may have only error, which then gets the warnings too', async () => {
    const messages = [];
    await useDomain(Object.freeze({ error: (_fields, message) => messages.push(message) }));
    expect(messages.toSorted()).toEqual([
      ...Array(2).fill('Thrower.detached failed'),
      ...Array(2).fill('Thrower.now failed'),
      'a request was refused',
    ]);
  });

  it.each([
    [
      'throws',
      all(() => {
        throw new Error('disk full');
      }),
    ],
    ['rejects', all(() => Promise.reject(new Error('disk full')))],
    ['has members that are no functions', { error: () => JSON.parse(''), warn: 1, info: 'yes', debug: {} }],
  ])('that %s loses no incident', async (_kind, logger) => {
    const written = captureStandardError();
    await useDomain(logger);
    expect(written.mock.calls.filter(([line]) => line.includes('"incident"'))).toHaveLength(4);
  });
});

describe('a thrown value', async () => {
  const withPino = await serve(pathOf('Thrower.ts'));
  const withNone = await serve(pathOf('Thrower.ts'), {}, { logger: false });

  it.each(KINDS)('is an incident on every binding, and is logged: %s', async (kind) => {
    const written = captureStandardError();
    for (const [{ base }, logged] of [
      [withPino, () => JSON.stringify(withPino.logs)],
      [withNone, () => written.mock.calls.join()],
    ]) {
      for (const query of ['wsdl', 'openrpc', 'openapi']) {
        const proxy = await getService(`${base}/Thrower?${query}`);
        await proxy.detached(kind);
        for (const method of ['now', 'later']) {
          const { reason } = await failureOf(proxy[method](kind));
          expect(reason).toMatch(INCIDENT);
          expect(logged()).toContain(reason.split(' ').at(-1));
        }
      }
    }
  });
});
