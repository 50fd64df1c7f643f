// @module-tag process
import { getService } from 'castile';
import { timestamp, usernameToken } from 'castile/security';
import soap from 'soap';
import { describe, expect, it } from 'vitest';
import { castileCommand, startCastile } from '../helpers/command.js';
import { writeFiles } from '../helpers/files.js';
import { envelope, find, findAll, parse, post, SOAP12 } from '../helpers/soap.js';
import { PLACE, SECURED_WSDL, SHOP_WSDL } from './support.js';

const pathOf = writeFiles({
  'shop.wsdl': SHOP_WSDL,
  'secured.wsdl': SECURED_WSDL,
  'wide.json': Buffer.from(
    `\uFEFF{\r\n"count": { "reply": 9223372036854775807 },
      "place": { "fault": { "faultName": "Refused", "code": "Client", "reason": "trop tôt <&>" } },
      "Shop/review": { "fault": { "code": "Server.Busy", "reason": "later" } } }`,
    'utf16le',
  ),
  'replies.ts': 'export const split = (rest: number) => ({ low: rest - 1, high: rest + 1 });',
  'misspelt.json': '{ "plase": { "delay": 1 } }',
  'invalid.json': '{ "place": { "reply": { "status": "lost" } } }',
  'broken.json': '{ "place": ',
  'list.json': '[]',
  'broken.mjs': '\nexport default { place: };',
  'Bank.ts': `throw new Error('a mock never runs this');
    /** @service
     * @binding.soap /bank.php
     * @binding.jsonrpc /bank.php */
    export class Bank { balance(account: string): { account: string; amount: number } { throw new Error(); } }`,
});
const mock = (...args: string[]) => startCastile(['mock', ...args], { cwd: pathOf() });
const shop = await mock('shop.wsdl');
const COUNT = envelope('<count xmlns="urn:shop"/>');

describe('castile mock', () => {
  it('serves each port type, and its WSDL leads to the mock for all of them', async () => {
    const { base, output } = shop;
    expect(output.stdout).toContain(`Shop: ${base}/Shop?wsdl\nShop/AdminPort: ${base}/Shop/AdminPort?wsdl\n`);
    for (const path of ['/Shop', '/Shop/AdminPort']) {
      const addresses = findAll(parse(await (await fetch(`${base}${path}?wsdl`)).text()), 'address');
      expect(addresses.map(({ attributes }) => attributes.location)).toEqual([
        `${base}/Shop`,
        `${base}/Shop/AdminPort`,
      ]);
    }
  });

  it('answers node-soap at both ports', async () => {
    const client = await soap.createClientAsync(`${shop.base}/Shop?wsdl`);
    expect((await client.splitAsync({ rest: 77 }))[0]).toEqual({
      rest: 77,
      low: expect.any(Number),
      high: expect.any(Number),
    });
    expect(String((await client.countAsync({}))[0].orders)).toMatch(/^\d+$/);
  });

  it('echoes fields exactly, sends the declared header, and repeats itself', async () => {
    const { xml, text } = await post(`${shop.base}/Shop`, PLACE);
    expect(['id', 'status', 'name', 'iban'].map((name) => find(xml, name).text)).toEqual([
      '9007199254740993',
      'paid',
      'Ada',
      'GB00',
    ]);
    expect(find(find(xml, 'Header'), 'Quota').text).toMatch(/^\d+$/);
    expect((await post(`${shop.base}/Shop`, PLACE)).text).toBe(text);
    expect(await castileCommand(['decode', pathOf('shop.wsdl'), '-', '--strict'], { input: text })).toMatchObject({
      code: 0,
    });
  });

  it('refuses an invalid request, speaks SOAP 1.2, and accepts a one-way call', async () => {
    const { fault } = await post(`${shop.base}/Shop`, PLACE.replace('paid', 'lost'));
    expect(fault).toEqual({ code: 'Client', reason: expect.stringContaining('place/order/status') });
    const admin = `${shop.base}/Shop/AdminPort`;
    const request = envelope('<count xmlns="urn:shop"/>', { namespace: SOAP12 });
    expect((await post(admin, request, { 'content-type': 'application/soap+xml' })).xml.namespace).toBe(SOAP12);
    expect((await post(admin, envelope('<ping xmlns="urn:shop"/>'))).status).toBe(202);
  });

  it('mocks a URL, with another seed and a module of functions', async () => {
    const { base } = await mock(`${shop.base}/Shop?wsdl`, '--seed', 'other', '--overrides', 'replies.ts');
    const { xml } = await post(`${base}/Shop`, envelope('<split xmlns="urn:shop"><rest>40</rest></split>'));
    expect(find(xml, 'splitResponse').children.map(({ text }) => text)).toEqual(['40', '39', '41']);
    expect((await post(`${base}/Shop`, PLACE)).text).not.toBe((await post(`${shop.base}/Shop`, PLACE)).text);
  });

  it('takes overrides from JSON in UTF-16, with exact longs and both kinds of fault', async () => {
    const { base } = await mock('shop.wsdl', '--overrides', 'wide.json');
    expect(find((await post(`${base}/Shop/AdminPort`, COUNT)).xml, 'orders').text).toBe('9223372036854775807');
    const { fault, xml } = await post(`${base}/Shop`, PLACE);
    expect(fault).toEqual({ code: 'Client', reason: 'trop tôt <&>' });
    expect(find(find(xml, 'Refusal'), 'retryIn').text).toMatch(/^\d+$/);
    const review = await post(`${base}/Shop`, envelope('<review xmlns="urn:shop"><status>new</status></review>'));
    expect([review.status, review.fault]).toEqual([500, { code: 'Server.Busy', reason: 'later' }]);
  });

  it.each([
    ['misspelt.json', 'there is no operation "plase"; did you mean "place"?'],
    ['invalid.json', 'placeResponse/placed/status: '],
    ['broken.json', 'this is not JSON'],
    ['list.json', 'expected an object with an entry for each operation'],
    ['missing.json', 'there is no such file'],
    ['missing.ts', 'there is no such file'],
    ['broken.mjs', 'broken.mjs:2'],
  ])('does not start with %s', async (file, problem) => {
    const { code, stderr } = await castileCommand(['mock', 'shop.wsdl', '--port', '0', '--overrides', file], {
      cwd: pathOf(),
    });
    expect(code).toBe(1);
    expect(stderr).toContain(`error: ${pathOf(file)}:`);
    expect(stderr).toContain(problem);
  });

  it("takes production's security and addressing without a word", async () => {
    const { base, output } = await mock('secured.wsdl');
    const security = [usernameToken({ username: 'ada', password: 'any', digest: true }), timestamp()];
    const desk = await getService(`${base}/Desk?wsdl`, { security, strict: true });
    expect(await desk.open()).toEqual(expect.any(Number));
    expect(output.stderr).not.toContain('warning');
    const header = '<Other xmlns="urn:other" s:mustUnderstand="1"/>';
    expect((await post(`${base}/Desk`, envelope('<open xmlns="urn:t"/>', { header }))).fault.code).toBe(
      'MustUnderstand',
    );
  });

  it('mocks a component at its own path and over its bindings, and never runs it', async () => {
    const { base } = await mock('Bank.ts');
    for (const query of ['wsdl', 'openrpc']) {
      const bank = await getService(`${base}/bank.php?${query}`);
      expect({ ...(await bank.balance('A-1')) }).toEqual({ account: 'A-1', amount: expect.any(Number) });
    }
  });
});
