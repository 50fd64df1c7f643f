import { getService } from 'castile';
import { hostService } from 'castile/testing';
import { describe, expect, it } from 'vitest';
import { complexType, component, schema } from '../annotations/support.js';
import { writeFiles } from '../helpers/files.js';
import { serve } from '../helpers/servers.js';
import { failureOf } from '../helpers/soap.js';

const logger = { error() {}, warn() {}, info() {}, debug() {} };

const { path, proxy, types } = await component(
  {
    'Shop.ts': `
    import type { CallContext, Holder, Int } from 'castile';
    import { SoapFault } from 'castile';
    interface User { id: Int; friends?: User[] }
    interface Admin extends User { level: Int; since: string }
    type Pay = { k: 'card'; pan: string } | { k: 'iban'; iban: string };
    interface Tree { [name: string]: Tree }
    interface Bag { counts: Record<string, bigint>; byId: Map<Int, User>; lists?: { [key: string]: string[] }; rates?: Record<number, Date | null> }
    class Gone extends SoapFault<User> {}
    const row = { id: 1, secret: 'hush', level: 3, friends: [{ id: 2, secret: 'hush' }] };
    class Model { #values = { k: 'iban', iban: 'DE1' }; secret = 'hush'; get k() { return this.#values.k; } get iban() { return this.#values.iban; } }
    /** @service @binding.soap @binding.jsonrpc @binding.rest */
    export class Shop {
      user(): User { return row; }
      admin(): User { return { ...row, friends: [], since: 'May' }; }
      model(): Pay { return new Model(); }
      held(user: Holder<User>, context: CallContext<{}, { who: User }>): void { user.value = row; context.responseHeaders.who = row; }
      /** @throws {Gone} */
      fail(): void { throw new Gone({ reason: 'gone', detail: row }); }
      keys(all: Pay[]): string[] { return all.map((pay) => Object.keys(pay) + ' ' + pay.$type); }
      bag(bag: Bag): Bag { return bag; }
      look(bag: Bag): string { return [bag.byId.get(7).id, Object.keys(bag.counts), Object.getPrototypeOf(bag.counts) === Object.prototype, JSON.stringify(bag)].join(' '); }
      tree(tree: Tree): Tree { return tree; }
      words(words: Record<string, string>): Map<string, string> { return new Map(Object.entries(words)); }
    }`,
  },
  { logger },
);
const { base } = await serve(path);
const location = `${base}/Shop`;
const USER = { id: 1, friends: [{ id: 2, friends: [] }] };

describe.each([
  ['a LocalProxy', proxy],
  ['SOAP', await getService(`${location}?wsdl`, { strict: true })],
  ['JSON-RPC', await getService(path, 'binding.jsonrpc', { location, strict: true })],
  ['REST', await getService(path, 'binding.rest', { location })],
])('over %s', (_, shop) => {
  it('drops undeclared properties at any depth', async () => {
    expect(await shop.user()).toEqual(USER);
    expect(await shop.admin()).toEqual({ $type: 'Admin', id: 1, level: 3, since: 'May', friends: [] });
    expect(await shop.model()).toEqual({ $type: 'PayIban', k: 'iban', iban: 'DE1' });
  });

  it('drops them in holders, headers and faults', async () => {
    const { Holder } = await import('castile');
    const [user, responseHeaders] = [new Holder({ id: 5 }), new Holder({})];
    await shop.$with({ responseHeaders }).held(user);
    expect([user.value, responseHeaders.value.who]).toEqual([USER, USER]);
    expect((await failureOf(shop.fail())).detail).toEqual(USER);
  });

  it('still refuses them in arguments', async () => {
    expect((await failureOf(shop.held({ id: 1, extra: 1 }))).message).toContain('no property "extra"');
  });

  it("gives a union's member only its own keys", async () => {
    expect(await shop.keys([{ k: 'card', pan: '1' }])).toEqual(['k,pan PayCard']);
  });

  it('carries records and Maps, whatever their keys', async () => {
    const counts = Object.fromEntries(
      ['__proto__', '$type', 'constructor', '', 'a <b>'].map((key) => [key, 9007199254740993n]),
    );
    const bag = { counts, byId: new Map([[7, USER]]), lists: { a: ['x', 'y'], b: [] }, rates: { 1.5: null } };
    const echoed = await shop.bag(bag);
    expect(Object.entries(echoed.counts)).toEqual(Object.entries(counts));
    expect([echoed.byId, echoed.lists, echoed.rates]).toEqual([bag.byId, bag.lists, bag.rates]);
    expect(await shop.tree({ a: { b: {} } })).toEqual({ a: { b: {} } });
    expect(await shop.words({ key: 'k', value: 'v' })).toEqual(
      new Map([
        ['key', 'k'],
        ['value', 'v'],
      ]),
    );
    expect(await shop.words({})).toEqual(new Map());
    expect(await shop.look({ counts: { a: 1n }, byId: new Map([[7, { id: 8 }]]) })).toBe(
      '8 a true {"counts":{"a":"1"},"byId":[{"key":7,"value":{"id":8,"friends":[]}}]}',
    );
  });
});

it('publishes lists of entries', () => {
  expect(types).toMatchObject({
    RecordOfStringAndLong: '{entry*: RecordOfStringAndLongEntry}',
    RecordOfStringAndLongEntry: '{key: string, value: long}',
    MapOfIntAndUserEntry: '{key: int, value: User}',
    TreeEntry: '{key: string, value: Tree}',
  });
});

it('has entries in JSON too, and refuses a repeated key', async () => {
  const call = async (words) => {
    const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'words', params: { words } });
    return (await fetch(location, { method: 'POST', headers: { 'content-type': 'application/json' }, body })).json();
  };
  const entry = { key: 'a', value: 'b' };
  expect((await call([entry])).result).toEqual([entry]);
  expect((await call([entry, entry])).error.message).toContain('"a" again');
  expect((await call({ a: 'b' })).error.message).toContain('a JSON array');
});

it('records a call with a Map', async () => {
  const shop = await hostService(path);
  await shop.proxy.bag({ counts: { a: 1n }, byId: new Map([[7, USER]]) });
  expect(shop.calls[0].args).toEqual([{ counts: { a: 1n }, byId: new Map([[7, USER]]) }]);
});

describe('unknownProperties', () => {
  const file = writeFiles({
    'a.xsd': schema('urn:a', complexType('Row', { id: 'xs:int' })),
    'Rows.ts':
      '/** @service @binding.soap @types urn:a a.xsd */ export class Rows { get(): Row { return { id: 1, more: 2 }; } }',
  })('Rows.ts');
  const outcome = (call) => call.catch((error) => error.code);

  it('refuses, on request, for a TypeScript type', async () => {
    const shop = await hostService(path, { unknownProperties: 'refuse', logger });
    expect(await outcome(shop.proxy.user())).toBe('Server');
  });

  it("drops only on request for a schema's type", async () => {
    expect(await outcome((await getService(file, { logger })).get())).toBe('Server');
    expect(await (await getService(file, { unknownProperties: 'drop' })).get()).toEqual({ id: 1 });
  });
});
