import { Holder, ValidationError } from 'castile';
import { describe, expect, it } from 'vitest';
import { failureOf } from '../helpers/soap.js';
import { component } from './support.js';

const { proxy, types, elements } = await component({
  'Types.ts': `
    import { type DateOnly, DateTime, type Decimal, type Float, Holder, type Int } from 'castile';
    import type { Address, Place } from '@model/index.js';
    import type * as billing from './billing.js';

    interface Scalars {
      text: string; real: number; flag: boolean; count: Int; ratio: Float; price: Decimal; day: DateOnly;
      big: bigint; moment: Date; exact: DateTime; bytes: Uint8Array; buffer: Buffer;
      id: string & { readonly brand: 'id' }; code: \`c-\${number}\`;
    }
    interface Presence { a: string; b?: string; c: string | null; d?: string | null; e: Int | undefined }
    interface Lists {
      plain: string[]; generic: Array<Int>; frozen: readonly boolean[]; grid: number[][];
      holes: (string | null)[]; maybe: string[] | null; rows: ReadonlyArray<Int[] | null>;
    }
    type Size = 'small' | 'large';
    enum Colour { Red = 'red', Green = 'green' }
    enum Level { Low, High = 5 }
    const SUITS = ['hearts', 'clubs'] as const;
    type Suit = (typeof SUITS)[number];
    enum Only { One = 'one' }
    interface Choices { size: Size; sizes?: Size[]; colour: Colour | null; level: Level; only: Only; inline: 'z' | 'a'; dice: 1 | 2; yes: true }
    interface Page<Item> { items: Item[]; first?: Item; total: Int }
    type Pair<A, B> = { left: A; right: B | null };
    interface Tree { label: string; children: Tree[] }
    interface Husband { wife?: Wife }
    interface Wife { husband?: Husband }
    interface Order { id: Int; note: string | null; total?: Decimal }
    type Patch = Partial<Order>;
    type Solid<T> = { [Key in keyof T]-?: NonNullable<T[Key]> };
    type Stamped = Order & { at: Date };
    class Account {
      static count = 0;
      #pin = 1;
      private secret = 'hidden';
      /** @internal */
      cache = new Map();
      balance: Decimal = '0';
      constructor(public readonly owner: string) {}
      get empty() { return this.balance === '0'; }
      close() {}
    }

    /** @service */
    export class Types {
      scalars(value: Scalars): Scalars { return value; }
      isBuffer(value: Buffer, page: Page<Buffer>): boolean { return Buffer.isBuffer(value) && Buffer.isBuffer(page.first); }
      presence(value: Presence): Presence { return value; }
      lists(value: Lists): Lists { return value; }
      choices(value: Choices): Choices { return value; }
      generics(orders: Page<Order>, counts: Page<Int>, pair: Pair<string, Int[]>): Page<Page<Size>> {
        return { items: [{ items: ['small'], total: counts.items[0] }], total: orders.total };
      }
      recursive(tree: Tree, couple?: Husband): Tree { return tree; }
      utilities(patch: Patch, pick: Pick<Order, 'total' | 'id'>, omit: Omit<Order, 'note'>, solid: Solid<Order>,
        frozen: Readonly<Order>, stamped: Stamped, flags: Record<'on' | 'off', boolean>): void {}
      patchOf(order: Order): Patch { return order; }
      open(owner: string): Account { return new Account(owner); }
      anonymous(query: { text: string; range: { from: Int } }) { return { hits: [query.text], exact: true }; }
      async later(name = 'you', times?: Int): Promise<string[]> { return Array(times ?? 1).fill(name); }
      async nothing(): Promise<void> {}
      /**
       * @param {Int[]} cards
       * @return {Suit}
       */
      commented(cards) { return cards; }
      inferred() { return 'ok'; }
      swap(left: Holder<string>, step: Int, right: Holder<Int[]>): boolean {
        left.value += '!';
        right.value.push(step);
        return true;
      }
      ship(to: Address, bill: billing.Address, via: Place): void {}
    }`,
  'tsconfig.json': '{ "extends": "./base.json", /* a comment */ }',
  'base.json': '{ "compilerOptions": { "strict": false, "paths": { "@model/*": ["./model/*"] } } }',
  'model/index.ts': "export * from './address.js'; export type { Site as Place } from './address.js';",
  'model/address.ts':
    'export interface Address { street: string; unit: string | null } export interface Site { name: string }',
  'billing.ts': 'export interface Address { iban: string }',
});

describe('the generated schema', () => {
  it.each(
    Object.entries({
      Scalars:
        '{text: string, real: double, flag: boolean, count: int, ratio: float, price: decimal, day: date, big: long, moment: dateTime, exact: dateTime, bytes: base64Binary, buffer: Buffer, id: string, code: string}',
      Presence: '{a: string, b?: string, c: string | nil, d?: string | nil, e?: int}',
      Lists:
        '{plain*: string, generic*: int, frozen*: boolean, grid*: ArrayOfDouble, holes*: string | nil, maybe: ArrayOfString | nil, rows*: ArrayOfInt | nil}',
      ArrayOfDouble: '{item*: double}',
      Choices:
        '{size: Size, sizes*: Size, colour: Colour | nil, level: Level, only: Only, inline: string(z a), dice: int(1 2), yes: boolean(pattern=true|1)}',
      Size: 'string(small large)',
      Colour: 'string(red green)',
      Suit: 'string(clubs hearts)',
      Only: 'string(one)',
      Level: 'int(0 5)',
      PageOfOrder: '{items*: Order, first?: Order, total: int}',
      PageOfInt: '{items*: int, first?: int, total: int}',
      PageOfPageOfSize: '{items*: PageOfSize, first?: PageOfSize, total: int}',
      PageOfSize: '{items*: Size, first?: Size, total: int}',
      PairOfStringAndArrayOfInt: '{left: string, right: ArrayOfInt | nil}',
      Tree: '{label: string, children*: Tree}',
      Husband: '{wife?: Wife}',
      Wife: '{husband?: Husband}',
      Patch: '{id?: int, note?: string | nil, total?: decimal}',
      PickOfOrderAndIdOrTotal: '{id: int, total?: decimal}',
      OmitOfOrderAndNote: '{id: int, total?: decimal}',
      SolidOfOrder: '{id: int, note: string, total: decimal}',
      Stamped: '{id: int, note: string | nil, total?: decimal, at: dateTime}',
      RecordOfOffOrOnAndBoolean: '{off: boolean, on: boolean}',
      Account: '{balance: decimal, owner: string}',
      AnonymousQuery: '{text: string, range: AnonymousQueryRange}',
      AnonymousResult: '{hits*: string, exact: boolean}',
      Address: '{street: string, unit: string | nil}',
      Address2: '{iban: string}',
    }),
  )('has the type %s', (name, expected) => expect(types[name]).toBe(expected));

  it.each(
    Object.entries({
      later: '{name?: string, times?: int}',
      laterResponse: '{laterReturn*: string}',
      commented: '{cards*: int}',
      commentedResponse: '{commentedReturn: Suit}',
      nothingResponse: '{}',
      inferredResponse: '{inferredReturn: string}',
      swap: '{left: string, step: int, right*: int}',
      swapResponse: '{swapReturn: boolean, left: string, right*: int}',
      ship: '{to: Address, bill: Address2, via: Site}',
    }),
  )('has the element %s', (name, expected) => expect(elements[name]).toBe(expected));

  it('takes Readonly<T> for T', () => expect(elements.utilities).toContain('frozen: Order,'));
});

describe('a call', () => {
  it('carries every scalar unchanged', async () => {
    const exact = {
      text: ' a\r\n<b> ',
      real: -0.1,
      flag: false,
      count: -7,
      ratio: 0.5,
      price: '0.10',
      day: '2024-02-29',
      big: 2n ** 63n - 1n,
      id: 'x',
      code: 'c-1',
    };
    const moment = new Date('2024-01-02T03:04:05.678Z');
    const result = await proxy.scalars({
      ...exact,
      moment,
      exact: moment,
      bytes: Uint8Array.of(0, 255),
      buffer: Buffer.from('hi'),
    });
    expect(result).toMatchObject(exact);
    expect([result.moment.getTime(), [...result.bytes], result.buffer.toString()]).toEqual([
      moment.getTime(),
      [0, 255],
      'hi',
    ]);
  });

  it('gives a Buffer where the signature says so', async () => {
    expect(await proxy.isBuffer(Uint8Array.of(1), { first: Uint8Array.of(2), total: 1 })).toBe(true);
  });

  it('keeps null and absent apart', async () => {
    expect({ ...(await proxy.presence({ a: '', c: null, d: null })) }).toStrictEqual({ a: '', c: null, d: null });
    expect(await failureOf(proxy.presence({ a: '', b: null, c: '' }))).toBeInstanceOf(ValidationError);
    expect(await failureOf(proxy.presence({ a: '' }))).toBeInstanceOf(ValidationError);
  });

  it.each([[null], [[]], [['x']]])('keeps nested arrays, and %j for a nullable one', async (maybe) => {
    const value = {
      plain: ['a'],
      generic: [],
      frozen: [true],
      grid: [[1, 2], [], [3]],
      holes: [null, ''],
      maybe,
      rows: [null, [], [1]],
    };
    expect(await proxy.lists(value)).toEqual(value);
  });

  it('checks literals and enums', async () => {
    const value = { size: 'large', sizes: [], colour: null, level: 5, only: 'one', inline: 'a', dice: 2, yes: true };
    expect(await proxy.choices(value)).toEqual(value);
    for (const wrong of [{ size: 'huge' }, { level: 1 }, { yes: false }])
      expect((await failureOf(proxy.choices({ ...value, ...wrong }))).path).toContain(Object.keys(wrong)[0]);
  });

  it('carries generic and recursive types', async () => {
    expect(await proxy.generics({ total: 2 }, { items: [9], total: 1 }, { left: '', right: null })).toEqual({
      items: [{ items: ['small'], total: 9 }],
      total: 2,
    });
    const tree = { label: 'a', children: [{ label: 'b', children: [] }] };
    expect(await proxy.recursive(tree, { wife: { husband: {} } })).toEqual(tree);
  });

  it('lets a received object be returned as another type that it fits', async () => {
    expect(await proxy.patchOf({ id: 1, note: null })).toEqual({ id: 1, note: null });
  });

  it('sends only the public fields of an instance', async () => {
    expect({ ...(await proxy.open('Ann')) }).toEqual({ balance: '0', owner: 'Ann' });
  });

  it('awaits the result, and applies defaults', async () => {
    expect([await proxy.later(), await proxy.later('me', 2), await proxy.nothing()]).toEqual([
      ['you'],
      ['me', 'me'],
      undefined,
    ]);
  });

  it('updates holders beside a result', async () => {
    const [left, right] = [new Holder('a'), new Holder([1])];
    expect([await proxy.swap(left, 2, right), left.value, right.value]).toEqual([true, 'a!', [1, 2]]);
  });
});
