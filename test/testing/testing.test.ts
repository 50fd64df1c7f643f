import { getService, Holder } from 'castile';
import { requireUsernameToken, usernameToken, x509Encryption } from 'castile/security';
import { hostService, mockService } from 'castile/testing';
import soap from 'soap';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { project } from '../codegen/support.js';
import { writeFiles } from '../helpers/files.js';
import { envelope, failureOf, find, parse, post } from '../helpers/soap.js';
import { ORDER, PLACE, SECURED_WSDL, SHOP_WSDL, wsdlOf } from '../mock/support.js';
import { bank } from '../security/parties.js';

const pathOf = writeFiles({
  'shop.wsdl': SHOP_WSDL,
  'secured.wsdl': SECURED_WSDL,
  'open.wsdl': wsdlOf({ open: ['', ''] }),
  'replies.json': '{ "count": { "reply": 3 } }',
  'Till.ts': `/** @service
     * @binding.soap
     * @binding.rest */
    export class Till {
      /** @reference
       * @binding.soap shop.wsdl */
      shop!: { review(status: string): Promise<string> };
      async settle(notes: string[]): Promise<string> {
        if (notes.length === 0) throw new Error('secret');
        return notes.pop() + ' ' + (await this.shop.review('new'));
      }
    }`,
});
const NUMBER = '<element name="number" type="int"/>';
const WSDL = pathOf('shop.wsdl');
const shop = await mockService(WSDL, { overrides: pathOf('replies.json') });
const interceptors = [shop.interceptor];
const encryption = x509Encryption({ certificate: bank.certificate });
beforeEach(() => shop.reset());

describe('mockService', () => {
  it('records a call as values and as XML', async () => {
    const placed = await shop.proxy.$with({ headers: { Session: 's-1' } }).place(ORDER, 'TEN');
    const [call] = shop.calls;
    expect(call).toMatchObject({
      operation: 'place',
      args: [ORDER, 'TEN'],
      headers: { Session: 's-1' },
      fault: undefined,
    });
    expect(call.result).toEqual(placed);
    expect(call.httpHeaders['content-type']).toContain('text/xml');
    expect(find(parse(call.request), 'coupon').text).toBe('TEN');
    expect(find(parse(call.response), 'id').text).toBe('9007199254740993');
  });

  it('records INOUT values, faults and refused requests', async () => {
    shop.override({ review: { reply: 'paid' }, place: { fault: { faultName: 'Refused', detail: { retryIn: 2 } } } });
    await shop.proxy.review(new Holder('new'));
    await failureOf(shop.proxy.place(ORDER));
    await failureOf(shop.proxy.$with({ validate: false }).review('lost'));
    expect(shop.calls).toMatchObject([
      { args: ['new'], result: 'paid' },
      { result: undefined, fault: { faultName: 'Refused', detail: { retryIn: 2 } } },
      { operation: 'review', args: [], fault: { code: 'Client' } },
    ]);
  });

  it('keeps concurrent calls apart', async () => {
    const waiting = [];
    const lastFirst = (rest) =>
      new Promise((resolve) => {
        waiting.unshift(() => resolve({ low: -rest }));
        if (waiting.length === 3) for (const release of waiting) release();
      });
    shop.override({ split: lastFirst });
    await Promise.all([1, 2, 3].map((rest) => shop.proxy.split(rest)));
    expect(shop.calls.map(({ args, result }) => [args[0], result.low])).toEqual([
      [1, -1],
      [2, -2],
      [3, -3],
    ]);
  });

  it("answers the code under test at each of the WSDL's addresses, and returns to its first overrides", async () => {
    const admin = await getService(WSDL, { port: 'AdminPort', interceptors });
    shop.override({ 'Shop/AdminPort/count': { reply: 5 }, count: { reply: 4 } });
    expect(await admin.count()).toBe(5n);
    shop.reset();
    expect(await admin.count()).toBe(3n);
    const front = await getService(WSDL, { location: 'http://127.0.0.1:1/elsewhere', interceptors });
    expect(await front.review('paid')).toBe('paid');
    expect(shop.calls.map(({ operation }) => operation)).toEqual(['count', 'review']);
  });

  it.each(['shop?wsdl', 'contracts/shop.wsdl'])('gives its WSDL in memory at %s', async (path) => {
    const front = await getService(`http://127.0.0.1:1/${path}`, { interceptors });
    expect(await front.review('paid')).toBe('paid');
    expect(shop.calls).toHaveLength(1);
  });

  it('waits out a delay', async () => {
    shop.override({ review: { delay: 40 } });
    const started = performance.now();
    await shop.proxy.review('new');
    expect(performance.now() - started).toBeGreaterThan(35);
  });

  it.each(['in memory', 'over a socket'])('ends a delay when the caller hangs up %s', async (way) => {
    const reply = vi.fn();
    shop.override({ review: { delay: 3_600_000, reply } });
    const proxy = way === 'in memory' ? shop.proxy : await getService(WSDL, { location: await shop.listen() });
    const controller = new AbortController();
    const failure = failureOf(proxy.$with({ signal: controller.signal }).review('new'));
    await vi.waitUntil(() => shop.calls[0]?.operation, { timeout: 20_000 });
    controller.abort();
    expect((await failure).code).toBe('ABORTED');
    // This waits for calls in progress, and would take the hour.
    await shop.close();
    expect(reply).not.toHaveBeenCalled();
    expect(shop.calls).toMatchObject([{ args: ['new'], response: undefined, fault: undefined }]);
  });

  it('listens for other clients until it is closed', async () => {
    const url = await shop.listen();
    expect(await shop.listen()).toBe(url);
    const client = await soap.createClientAsync(`${url}?wsdl`);
    expect(String((await client.countAsync({}))[0].orders)).toBe('3');
    expect((await post(url, PLACE)).status).toBe(200);
    expect((await post(url, envelope('<nothing/>'))).fault.code).toBe('Client');
    expect(shop.calls).toMatchObject([
      { result: 3n },
      { args: [ORDER, undefined] },
      { operation: undefined, fault: { code: 'Client' } },
    ]);
    await shop.close();
    await expect(fetch(url)).rejects.toThrow();
  });

  it('needs no credentials for a policy, unless it is given security', async () => {
    expect(await (await mockService(pathOf('secured.wsdl'))).proxy.open()).toEqual(expect.any(Number));
    const { proxy } = await mockService(pathOf('secured.wsdl'), {
      security: [requireUsernameToken({ users: { ada: 'right' } })],
      logger: { warn() {}, error() {} },
      overrides: { open: ({ user }) => user.name.length },
    });
    const as = (password: string) => proxy.$with({ security: [usernameToken({ username: 'ada', password })] });
    expect(await as('right').open()).toBe(3);
    expect((await failureOf(as('wrong').open())).code).toContain('FailedAuthentication');
  });

  it('says that it has no key for an encrypted request', async () => {
    const { proxy } = await mockService(pathOf('secured.wsdl'));
    expect(await failureOf(proxy.$with({ security: [encryption] }).open())).toMatchObject({
      code: 'Client',
      reason: expect.stringMatching(/^Body: it is encrypted, .* requireEncryption/),
    });
  });

  it('starts a relative path from the calling file, and takes a port', async () => {
    const { proxy } = await mockService('../codegen/shop.wsdl', { port: 'AdminPort' });
    expect(await proxy.count()).toEqual(expect.any(BigInt));
  });

  it.each([
    [[5], 'mockService needs the path or URL of a WSDL'],
    [[WSDL, { sead: 1 }], 'did you mean "seed"?'],
    [[WSDL, { port: 'AdminProt' }], 'did you mean "AdminPort"?'],
  ])('refuses a mistake: %#', async (args, problem) => {
    await expect(mockService(...args)).rejects.toThrow(problem);
  });

  it('has the types of a generated contract', { tags: 'process' }, async () => {
    const user = project({
      'shop.wsdl': SHOP_WSDL,
      'odd.wsdl': wsdlOf(Object.fromEntries(['constructor', 'toString', 'then'].map((name) => [name, ['', NUMBER]]))),
      'main.ts': `import { mockService } from 'castile/testing';
        import { contract as oddContract } from './generated/odd.contract.js';
        import { contract } from './generated/shop.contract.js';
        const shop = await mockService(contract, { overrides: { place: (order, _coupon, { operation }) => ({ id: order.id, post: operation }) } });
        shop.override({ review: { reply: 'paid', delay: 0 }, split: (rest) => ({ low: rest + 1 }), place: { reply: { id: 7 } } });
        const status: 'new' | 'paid' = await shop.proxy.review('new');
        const admin = await mockService(contract, { port: 'AdminPort', overrides: { count: { reply: 2n }, ping: () => {} } });
        const count: bigint = await admin.proxy.count();
        const odd = await mockService(oddContract, { overrides: { then: { reply: 5 } } });
        console.log(status, count, await odd.proxy.$then());
        export async function mistakes() {
          // @ts-expect-error
          shop.override({ reviw: {} });
          // @ts-expect-error
          shop.override({ review: { reply: 'lost' } });
          // @ts-expect-error
          shop.override({ split: () => ({ low: 'one' }) });
          // @ts-expect-error
          await shop.proxy.count();
          const untyped = await mockService('./shop.wsdl', { overrides: { split: (rest: number) => ({ low: rest }) } });
          untyped.override({ anything: { reply: 1 }, other: { reply: (id: string) => id } });
        }`,
    });
    await Promise.all([user.generate('shop.wsdl'), user.generate('odd.wsdl')]);
    expect(await user.compile()).toBe('');
    expect(await user.node('out/main.js')).toMatchObject({ stdout: 'paid 2n 5\n', stderr: '' });
  });
});

describe('hostService', () => {
  it('runs a real component, whose reference leads to a mock', async () => {
    const logger = { error: vi.fn() };
    const till = await hostService(pathOf('Till.ts'), { references: { shop: { interceptors } }, logger });
    shop.override({ review: { reply: 'paid' } });
    expect(await till.proxy.settle(['a', 'b'])).toBe('b paid');
    const overRest = await getService('http://127.0.0.1:1/Till?openapi', { interceptors: [till.interceptor] });
    expect(await overRest.settle(['c'])).toBe('c paid');
    expect((await failureOf(till.proxy.settle([]))).reason).toMatch(/^Internal error/);
    expect(logger.error).toHaveBeenCalledOnce();
    expect(till.calls).toMatchObject([
      { args: [['a', 'b']], result: 'b paid' },
      { result: 'c paid' },
      { fault: { code: 'Server' } },
    ]);
    expect(shop.calls).toHaveLength(2);
  });

  it('says that it is not set up for an encrypted request', async () => {
    const { proxy } = await hostService({ contract: pathOf('open.wsdl'), implementation: { open() {} } });
    expect(await failureOf(proxy.$with({ security: [encryption] }).open())).toMatchObject({
      code: 'MustUnderstand',
      reason: expect.stringContaining('not set up to check or decrypt WS-Security'),
    });
  });

  it('runs a built service, and waits for its one-way calls on close', async () => {
    let pinged = false;
    const ping = async () => {
      await new Promise((resolve) => setImmediate(resolve));
      pinged = true;
    };
    const admin = await hostService({ contract: WSDL, implementation: { count: () => 8, ping } });
    expect(await admin.proxy.count()).toBe(8n);
    await admin.proxy.ping();
    await admin.close();
    expect(pinged).toBe(true);
  });
});
