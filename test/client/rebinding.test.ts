import {
  createDataObject,
  getService,
  Holder,
  SoapFault,
  SoapHeader,
  TypeNotFoundError,
  ValidationError,
} from 'castile';
import { requireBasicAuth, requireUsernameToken, usernameToken } from 'castile/security';
import { describe, expect, it, vi } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { serve } from '../helpers/servers.js';
import { failureOf } from '../helpers/soap.js';
import { DISTANT_TIMEOUT, watchDeadline } from '../helpers/timers.js';
import { COMPONENTS } from './components.js';
import { entriesOf, ROWS, VALUE_COMPONENTS } from './values.js';

const ANIMALS = `
import type { CallContext } from 'castile';
export interface Cat { kind: 'cat'; lives: bigint }
export interface Dog { kind: 'dog'; weight: number }
/**
 * @service
 * @binding.soap
 * @binding.jsonrpc
 * @binding.rest
 */
export class Pets {
  same(pet: Cat | Dog): Cat | Dog { return { ...pet }; }
  owner(context: CallContext): string { return context.user?.name ?? 'nobody'; }
}`;

const withTags = (name, tags) => ({ [name]: COMPONENTS[name].replace('@service', `@service ${tags}`) });
const pathOf = writeFiles({
  ...COMPONENTS,
  ...withTags('Shop.ts', '@binding.jsonrpc @binding.rest'),
  ...withTags('bank/Bank.ts', '@binding.jsonrpc /bank/rpc @binding.rest /bank/api'),
  ...VALUE_COMPONENTS,
  'Pets.ts': ANIMALS,
});
const { base, logs } = await serve(pathOf());
const logger = { error: (fields) => logs.push(fields) };

const NAMES = ['Shop', 'Values', 'Legacy', 'Pets'];
const describedAt = (query, bankPath) =>
  [...NAMES.map((name) => `/${name}`), bankPath].map((path) => `${base}${path}?${query}`);
const SOURCES = {
  LocalProxy: [...NAMES.map((name) => `${name}.ts`), 'bank/Bank.ts'].map(pathOf),
  SoapProxy: describedAt('wsdl', '/bank/v1.php'),
  JsonRpcProxy: describedAt('openrpc', '/bank/rpc'),
  RestProxy: describedAt('openapi', '/bank/api'),
};
const REMOTE = [
  ['SoapProxy', {}, 'Client', 'Server'],
  ['SoapProxy', { soapVersion: '1.2' }, 'Sender', 'Receiver'],
  ['JsonRpcProxy', {}, 'Client', 'Server'],
  ['JsonRpcProxy', { paramStructure: 'by-position' }, 'Client', 'Server'],
  ['RestProxy', {}, 'Client', 'Server'],
  ['RestProxy', { format: 'xml' }, 'Client', 'Server'],
];

describe.each([['LocalProxy', { logger }, 'Client', 'Server'], ...REMOTE])(
  'a %s (%#)',
  async (kind, config, callerCode, serviceCode) => {
    const [shopSource] = SOURCES[kind];
    const [shop, values, legacy, pets, bank] = await Promise.all(
      SOURCES[kind].map((source) => getService(source, config)),
    );

    describe('with values', () => {
      it.each(ROWS)('carries a %s exactly (%#)', async (key, value) => {
        const result = await values.echo({ [key]: value });
        expect(entriesOf(result)).toStrictEqual(entriesOf({ [key]: value }));
        expect(result.getTypeName()).toBe('All');
      });

      it.each(['2024-02-29T23:59:59.123456789-03:30', '2024-02-29T12:00:00'])('keeps the dateTime %s', async (text) => {
        const { dateTime } = await values.echo({ dateTime: text });
        expect(dateTime).toBeInstanceOf(Date);
        expect((await values.echo({ dateTime })).toJSON()).toEqual({ dateTime: text });
      });

      it('keeps the order of mixed content', async () => {
        const prose = values.createDataObject('urn:v', 'Prose');
        const sequence = prose.getSequence();
        for (const key of ['i', 'b', 'i']) {
          sequence.insertText(`before ${key}`);
          sequence.insert(key, String(sequence.length));
        }
        expect([...(await values.echo({ prose })).prose.getSequence()]).toEqual([...sequence]);
      });

      it("gives an absent attribute's default", async () => {
        expect((await values.echo({ price: 2 })).price.rate).toBe(1n);
      });

      it('tells the members of a TypeScript union apart', async () => {
        expect(await pets.same({ kind: 'cat', lives: 9 })).toEqual({ $type: 'Cat', kind: 'cat', lives: 9n });
        expect(await pets.same({ kind: 'dog', weight: 9 })).toEqual({ $type: 'Dog', kind: 'dog', weight: 9 });
      });

      it('carries encoded arrays, and a null wherever SOAP encoding allows one', async () => {
        const rows = [
          [1n, null],
          [3n, 2n ** 60n],
        ];
        expect(await legacy.grid(rows)).toEqual(rows);
        expect(await legacy.grid(null)).toBeNull();
        const pair = { key: null, held: [{ $type: 'long', value: 1n }] };
        expect(await legacy.pair(pair)).toEqual(pair);
      });

      it('chooses among overloads by the arguments', async () => {
        expect([await legacy.find(7), await legacy.find('a', 'b')]).toEqual(['id 7', 'a b']);
      });
    });

    it('takes parameters by position', async () => {
      expect(shop[Symbol.toStringTag]).toBe(kind);
      expect(await shop.add(2, 3)).toBe(5);
      expect(await shop.$call('add', 2, 3)).toBe(5);
      expect([await shop.greet(), await shop.greet('<é\r\n😀>')]).toEqual(['Hello, you', 'Hello, <é\r\n😀>']);
      expect(await shop.next(2n ** 63n - 2n)).toBe(2n ** 63n - 1n);
    });

    it('copies arguments and results', async () => {
      const order = { note: null, lines: [{ quantity: 2, sku: 'a' }], id: 1 };
      const result = await shop.keep(order);
      expect(order.id).toBe(1);
      expect(result.getTypeName()).toBe('Order');
      order.lines[0].sku = 'changed';
      result.lines.pop();
      expect(await shop.fetchKept()).toEqual({ id: 2, lines: [{ sku: 'a', quantity: 2 }], note: null });
    });

    it.each([
      ['add', [1, 'two'], /^add\/b: .*"two"/],
      ['add', [1], /^add.*\bb\b/],
      ['add', [1, 2, 3], /expected 2 arguments \(a, b\), but found 3/],
      ['add', [{ a: 1, b: 2 }], /by position.*parameterStyle/],
      ['add', [new Holder(1), 2], /only an INOUT parameter/],
      ['keep', [{ id: 1, lines: [{ sku: 'a', quantity: 0 }] }], /^keep\/order\/lines\[1\]\/quantity: /],
      ['keep', [{ id: 1, lnies: [] }], /lnies.*lines/],
    ])('refuses a wrong call of %s (%#)', async (name, args, message) => {
      const error = await failureOf(shop[name](...args));
      expect(error).toBeInstanceOf(ValidationError);
      expect(error.message).toMatch(message);
    });

    it('leaves the service strict when the caller is lax', async () => {
      const lax = await getService(shopSource, { ...config, validate: false });
      const fault = await failureOf(lax.keep({ id: 1, lines: [{ sku: 'a', quantity: 0 }] }));
      expect(fault).toMatchObject({ code: callerCode, reason: expect.stringContaining('lines[1]/quantity') });
    });

    it('gives numbers to a caller that asks for them, and the service what its signature says', async () => {
      const numeric = await getService(shopSource, { ...config, integers: 'number' });
      expect(await numeric.next(41)).toBe(42);
      expect(await failureOf(numeric.next(2n ** 53n))).toBeInstanceOf(ValidationError);
      expect(await numeric.next(-(2n ** 53n))).toBe(1 - 2 ** 53);
      expect(await shop.next(41)).toBe(42n);
    });

    it('takes and returns whole elements in the bare style', async () => {
      const bare = shop.$with({ parameterStyle: 'bare' });
      expect(await bare.add({ b: 3, a: 2 })).toEqual({ addReturn: 5 });
      expect(await bare.greet()).toEqual({ greetReturn: 'Hello, you' });
      expect(await bare.double({ count: 2 })).toEqual({ count: 4 });
      expect(await shop.add(2, 3)).toBe(5);
    });

    it('makes data objects, as the service does after an await', async () => {
      const order = shop.createDataObject('http://Shop', 'Order');
      order.id = 5;
      Object.assign(order.createDataObject('lines'), await shop.build('x'));
      expect(await shop.keep(order)).toEqual({ id: 6, lines: [{ sku: 'x', quantity: 1 }] });
      expect(() => shop.createDataObject('http://Shop', 'Ordr')).toThrow(TypeNotFoundError);
      expect(() => createDataObject('http://Shop', 'Order')).toThrow(/inside a component's methods/);
    });

    describe('with holders', () => {
      it('updates several, beside a return value', async () => {
        const [left, right] = [new Holder('l'), new Holder('r')];
        expect(await shop.swap(left, 2, right)).toBe(4);
        expect([left.value, right.value]).toEqual(['r', 'l']);
      });

      it('returns the outputs that no holder took', async () => {
        const count = new Holder(2);
        expect(await shop.double(count)).toBeUndefined();
        expect(await shop.double(count.value)).toBe(8);
        expect(await shop.swap('l', 2, new Holder('r'))).toEqual({ swapReturn: 4, left: 'r' });
        expect(await shop.swap('l', 2, 'r')).toEqual({ swapReturn: 4, left: 'r', right: 'l' });
      });

      it('works contract first, and leaves the old values alone', async () => {
        const before = { balance: 10 };
        const [from, to] = [new Holder(before), new Holder({ balance: 1 })];
        const result = await bank.transfer(from, 4, to);
        expect(JSON.stringify(result)).toBe('{"receipt":"r1","fee":"0.10"}');
        expect([before, from.value, to.value]).toEqual([{ balance: 10 }, { balance: 6 }, { balance: 5 }]);
      });

      it('changes none after a fault', async () => {
        const [left, from] = [new Holder('l'), new Holder({ balance: 1 })];
        await failureOf(shop.swap(left, -1, 'r'));
        await failureOf(bank.transfer(from, 5, { balance: 0 }));
        expect([left.value, from.value]).toEqual(['l', { balance: 1 }]);
      });
    });

    describe('with faults', () => {
      it.each([
        ['tea', 2],
        ['old', 0],
      ])('gets the declared fields of an error or its subclass, and no others (%s)', async (sku, left) => {
        const fault = await failureOf(shop.reserve(sku));
        expect(fault).toBeInstanceOf(SoapFault);
        expect(fault).toMatchObject({ code: serviceCode, reason: `${sku} is sold out`, faultName: 'OutOfStock' });
        expect(fault.detail).toEqual({ sku, left });
      });

      it.each([
        [5, serviceCode, 4],
        [0, callerCode, 0],
      ])("gets a WSDL's fault typed (%#)", async (amount, code, missing) => {
        const fault = await failureOf(bank.transfer({ balance: 1 }, amount, { balance: 0 }));
        expect(fault).toMatchObject({ code, faultName: 'Overdrawn', detail: { missing } });
      });

      it('gets the code and the reason of a fault that is not declared', async () => {
        expect(await failureOf(shop.refuse('Client'))).toMatchObject({ code: callerCode, reason: 'a <b> & c' });
        expect((await failureOf(shop.refuse('no code'))).reason).toMatch(/^Internal error; incident/);
      });

      it.each([
        ...['error', 'string', 'object', 'null', 'undefined', 'bare', 'declaredElsewhere'].map((what) => [
          'crash',
          what,
        ]),
        ['invalid', undefined],
      ])('learns only an incident id from %s(%s)', async (operation, what) => {
        const fault = await failureOf(shop[operation](what));
        expect(fault).toMatchObject({ code: serviceCode, detail: undefined, faultName: undefined });
        const [, id] = /^Internal error; incident ([0-9a-f-]{36})$/.exec(fault.reason);
        expect(logs.filter(({ incident }) => incident === id)).toMatchObject([{ service: 'Shop', operation }]);
      });
    });

    it('does not wait for a one-way call, whose failure goes to the log', async () => {
      expect(await shop.notify('slow')).toBeUndefined();
      expect(await shop.takeEvents()).toEqual(['slow']);
      logs.length = 0;
      expect(await shop.notify('bad')).toBeUndefined();
      await vi.waitFor(() => expect(logs).toMatchObject([{ err: { message: 'one-way failure' } }]), 20_000);
    });

    describe('with headers', () => {
      it('keeps those of concurrent calls apart, in both directions', async () => {
        const call = async (id) => {
          const responseHeaders = new Holder(undefined);
          const name = await shop.$with({ headers: { Session: { id } }, responseHeaders }).whoAmI(false);
          return [name, responseHeaders.value];
        };
        const ids = ['a', 'b', 'c', 'd'];
        expect(await Promise.all(ids.map(call))).toEqual(ids.map((id) => [`${id}+0`, { Trace: `for ${id}` }]));
        expect(await shop.whoAmI(false)).toBe('nobody+0');
      });

      it('adds to them, takes them away, and gets those of a fault', async () => {
        const responseHeaders = new Holder(undefined);
        const known = shop.$with({ headers: { Session: { id: 'a' } }, responseHeaders });
        expect(await known.$with({ headers: { '{urn:x}Extra': 'x' } }).whoAmI(false)).toBe('a+1');
        expect(await known.$with({ headers: { Session: undefined } }).whoAmI(false)).toBe('nobody+0');
        await failureOf(known.whoAmI(true));
        expect(responseHeaders.value).toEqual({ Trace: 'for a' });
      });

      it('is refused a mandatory one that the service does not know, unless it is for another role', async () => {
        const send = (options) =>
          shop.$with({ headers: { '{urn:x}Extra': new SoapHeader('x', options) } }).whoAmI(false);
        expect(await failureOf(send({ mustUnderstand: true }))).toMatchObject({ code: 'MustUnderstand' });
        expect(await send({ mustUnderstand: true, role: 'urn:gateway' })).toBe('nobody+1');
      });
    });

    it('gives up at its timeout', async () => {
      const expire = watchDeadline();
      const failure = failureOf(shop.$with({ timeout: DISTANT_TIMEOUT }).hang());
      await vi.waitFor(async () => expect(await shop.takeEvents()).toContain('waiting'), 20_000);
      expire();
      expect(await failure).toMatchObject({ name: 'TransportError', code: 'TIMEOUT', retrySafe: false });
    });

    it('aborts at its signal, and the service learns of it', async () => {
      const own = kind === 'LocalProxy' ? await getService(shopSource) : shop;
      await own.takeEvents();
      const eventually = (event) => vi.waitFor(async () => expect(await own.takeEvents()).toContain(event), 20_000);
      const controller = new AbortController();
      const abortable = own.$with({ signal: controller.signal });
      const failure = failureOf(abortable.hang());
      await eventually('waiting');
      controller.abort();
      expect(await failure).toMatchObject({ code: 'ABORTED', retrySafe: false });
      await eventually('aborted');
      expect(await failureOf(abortable.add(1, 2))).toMatchObject({ code: 'ABORTED', retrySafe: true });
    });

    it('names the nearest option or operation', async () => {
      expect(() => shop.$with({ timout: 1 })).toThrow(/"timout".*timeout/);
      await expect(shop.$call('ad')).rejects.toThrow(/"ad".*add/);
    });
  },
);

const users = { alice: 'opensesame' };
const guarded = await serve(['Shop.ts', 'Values.ts', 'Pets.ts'].map(pathOf), {
  limits: { maxMessageSize: 20_000, maxDepth: 16, maxElements: 400, maxDigits: 30 },
  security: { Shop: [requireBasicAuth({ users })], Pets: [requireUsernameToken({ users })], Values: [] },
});

describe.each(REMOTE)('a guarded service, to a %s (%#)', async (kind, config, callerCode) => {
  const [shop, values, , pets] = SOURCES[kind].map((source) => source.replace(base, guarded.base));
  const limited = await getService(values, config);
  const treeOf = (depth) => ({ child: depth === 0 ? [] : [treeOf(depth - 1)] });

  it.each([
    ['maxMessageSize', { string: 'x'.repeat(20_000) }],
    ['maxDepth', { tree: treeOf(17) }],
    ['maxElements', { clash: { tags: Array(401).fill('t'), id: '' } }],
    ['maxDigits', { integer: 10n ** 30n }],
    ['maxDigits', { decimal: `0.${'1'.repeat(30)}` }],
  ])('keeps to %s (%#)', async (limit, value) => {
    const reason = expect.stringContaining(`limits.${limit}`);
    expect(await failureOf(limited.echo(value))).toMatchObject({ name: 'SoapFault', code: callerCode, reason });
  });

  it('counts the size of a compressed request once it is inflated', async () => {
    const compressing = limited.$with({ compressRequests: true });
    expect(await compressing.echo({ string: 'x'.repeat(2000) })).toEqual({ string: 'x'.repeat(2000) });
    expect((await failureOf(compressing.echo({ string: 'x'.repeat(90_000) }))).reason).toContain('maxMessageSize');
  });

  const REFUSED = { name: 'SoapFault', reason: 'The request could not be authenticated' };

  it('asks for Basic credentials, also of a one-way call', async () => {
    const proxy = await getService(shop, config);
    const as = (password) => proxy.$with({ auth: { username: 'alice', password } });
    expect(await as('opensesame').add(1, 2)).toBe(3);
    for (const stranger of [proxy.$with({ checkPolicy: false }), as('guess')]) {
      expect(await failureOf(stranger.add(1, 2))).toMatchObject(REFUSED);
      expect(await failureOf(stranger.notify('in'))).toMatchObject(REFUSED);
    }
    expect(await as('opensesame').takeEvents()).toEqual([]);
  });

  it('knows its user by a UsernameToken, for which Basic stands in where there is no envelope', async () => {
    const as = (password) => {
      const account = { username: 'alice', password };
      return getService(pets, {
        ...config,
        ...(kind === 'SoapProxy' ? { security: [usernameToken(account)] } : { auth: account }),
      });
    };
    expect(await (await as('opensesame')).owner()).toBe('alice');
    expect(await failureOf((await as('guess')).owner())).toMatchObject(REFUSED);
  });
});
