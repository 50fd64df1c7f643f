import { describe, expect, it } from 'vitest';
import { failureOf, find, findAll } from '../helpers/soap.js';
import { component, documentationOf, named } from './support.js';

const HOSTILE = '</xs:documentation> <b>&amp; ]]> --> <?pi?> $& `x` "Größe" 😀';

const { proxy, wsdl, types, elements } = await component(
  {
    'Bank.ts': String.raw`
    import { EventEmitter } from 'node:events';
    import { type CallContext, type Int, SoapFault, ValidationError } from 'castile';
    import * as errors from './errors.js';
    import { Frozen as Locked } from './errors.js';

    /**
     * A branch code.
     * @pattern ^[A-Z$]{2}\/\d$|^none$
     * @maxLength 4
     */
    type Branch = string;
    /** ${HOSTILE} */
    interface Account {
      /** The holder.${'\u0001'} @minLength 1 @maxLength 3 */
      owner: string;
      /** @minimum 0 @maximum 9 */
      cards: Int[];
      /** @minLength 4 */
      branch?: Branch;
    }
    class Busy extends SoapFault<{ seconds: Int }> {}
    interface Context extends CallContext<{ tenant: string }, { cost: Int }> {}

    class Store<Item> extends EventEmitter {
      echo(item: Item): Item { return item; }
      version(): string { return 'old'; }
      reset(): void {}
    }

    /**
     * Keeps money. Write to a@example.com, or see {@link Store} and
     * @types/node for more.
     *
     * ~~~
     * @binding.nonsense
     * ~~~
     * @remarks Not thread-safe.
     * @author Someone
     * @privateRemarks None.
     * @since 1.0 @public
     * @service
     */
    export class Bank extends Store<Account> {
      /** @type {number} @readonly @defaultValue 0 */
      private calls = 0;
      static create(map: Map<string, string>) {}
      protected audit(anything: any) {}
      #hidden() {}
      get size() { return 1; }
      /** @internal */
      override reset(): void {}
      override version(): string { return 'new'; }

      /**
       * Takes money out.
       * @param amount - How much.
       * @param {string} receipt https://example.com/receipts
       * @returns {@link Account} or nothing
       * @throws {errors.Overdrawn | Locked} When it cannot.
       * @throws {@link Busy}
       * @throws {RangeError} Never declared.
       * @throws {ValidationError}
       * @throws Account numbers that are wrong.
       * @deprecated
       * @example
       * bank.withdraw(1)
       */
      withdraw(amount: Int, receipt?: string): Account | undefined {
        if (amount === 1) throw new errors.Overdrawn(5);
        if (amount === 2) throw new (class extends Locked {})('frozen');
        if (amount === 3) throw new Busy({ reason: 'busy', detail: { seconds: 9 } });
        throw new RangeError('secret');
      }
      /** @oneWay */
      async ping(/** Who asks. @maxLength 2 */ from: string, context?: CallContext): Promise<void> {}
      whose(context: Context): string { return context.requestHeaders.tenant; }
      größe(context: CallContext<{ tenant: string }>): void {}
    }`.replaceAll('~~~', '```'),
    'errors.ts': `
    class BankError extends Error { code = 'E1'; }
    export class Overdrawn extends BankError {
      override name = 'Overdrawn';
      private ledger = 'secret';
      constructor(readonly missing: number) { super('too little'); }
    }
    export class Frozen extends Error {}`,
  },
  { logger: { error() {}, warn() {}, info() {}, debug() {} } },
);

const operations = find(wsdl, 'portType').children.filter(({ name }) => name === 'operation');
const bound = (name: string) => named(find(wsdl, 'binding').children, name);
const namesOf = (nodes) => nodes.map(({ attributes }) => attributes.name);

describe('operations', () => {
  it('are the public instance methods, inherited ones first', async () => {
    expect(namesOf(operations)).toEqual(['echo', 'version', 'withdraw', 'ping', 'whose', 'größe']);
    expect(elements.echo).toBe('{item: Account}');
    expect(await proxy.version()).toBe('new');
  });

  it('have no output where they are one-way', async () => {
    expect(named(operations, 'ping').children.map(({ name }) => name)).toEqual(['input']);
    expect(await proxy.ping('me')).toBeUndefined();
  });

  it('have an action that fits into an HTTP header', () => {
    expect(bound('größe').children[0].attributes.soapAction).toBe('http://Bank/gr%C3%B6%C3%9Fe');
  });

  it('take headers, and no parameter, from a CallContext', async () => {
    expect(elements).toMatchObject({ whose: '{}', tenant: 'string', cost: 'int' });
    expect(findAll(bound('whose'), 'header').map(({ attributes }) => attributes.part)).toEqual(['tenant', 'cost']);
    expect(await proxy.$with({ headers: { tenant: 'north' } }).whose()).toBe('north');
  });
});

describe('@throws', () => {
  it("declares the user's error classes, with their public fields", () => {
    expect(namesOf(findAll(named(operations, 'withdraw'), 'fault'))).toEqual(['Overdrawn', 'Frozen', 'Busy']);
    expect(types).toMatchObject({ Overdrawn: '{code: string, missing: double}', Frozen: '{}' });
  });

  it.each([
    [1, 'Overdrawn', { code: 'E1', missing: 5 }],
    [2, 'Frozen', {}],
    [3, 'Busy', { seconds: 9 }],
  ])('delivers fault %i as %s', async (amount, faultName, detail) => {
    const fault = await failureOf(proxy.withdraw(amount));
    expect([fault.faultName, fault.detail]).toEqual([faultName, detail]);
  });

  it("keeps JavaScript's own errors undeclared", async () => {
    expect((await failureOf(proxy.withdraw(4))).message).not.toContain('secret');
  });
});

describe('comments', () => {
  const textOf = (kind: string, name: string) => documentationOf(named(findAll(wsdl, kind), name));

  it('become documentation, and stay text', () => {
    expect(textOf('complexType', 'Account')).toBe(HOSTILE);
    expect(textOf('element', 'owner')).toBe('The holder.\uFFFD');
    expect(textOf('operation', 'withdraw')).toBe('Takes money out.');
    expect(textOf('element', 'amount')).toBe('How much.');
    expect(textOf('element', 'from')).toBe('Who asks.');
    expect(textOf('element', 'withdrawReturn')).toBe('{@link Account} or nothing');
    expect(textOf('fault', 'Frozen')).toBe('When it cannot.');
    expect(textOf('portType', 'BankPortType')).toMatch(/^Keeps money.*@types\/node.*@binding.nonsense\n```$/s);
  });

  it('give facets', () => {
    expect(types.Account).toBe(
      '{owner: string(minLength=1 maxLength=3), cards*: int(minInclusive=0 maxInclusive=9), branch?: Branch(minLength=4)}',
    );
    expect(types.Branch).toBe(String.raw`string(maxLength=4 pattern=[A-Z$]{2}/\d|none)`);
    expect(elements.ping).toBe('{from: string(maxLength=2)}');
  });

  it.each([{ owner: '' }, { owner: 'four' }, { cards: [10] }, { branch: 'ab/1' }])(
    'refuse %j by a facet',
    async (wrong) => {
      const account = { owner: 'Ann', cards: [0, 9], branch: 'A$/1' };
      expect(await proxy.echo(account)).toEqual(account);
      expect((await failureOf(proxy.echo({ ...account, ...wrong }))).path).toContain(Object.keys(wrong)[0]);
    },
  );
});
