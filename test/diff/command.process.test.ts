// @module-tag process
import { describe, expect, it } from 'vitest';
import { castileCommand } from '../helpers/command.js';
import { writeFiles } from '../helpers/files.js';
import { element, schema, sequence } from '../helpers/schemas.js';
import { stubServer } from '../helpers/servers.js';
import {
  binding,
  bound,
  definitions,
  message,
  operation,
  PING,
  port,
  portType,
  service,
  types,
  wrapper,
} from '../wsdl/support.js';
import { holding, model } from './support.js';

const NAMES = Array.from({ length: 300 }, (_, index) => `op${index}`);
const sharing = (type: string) =>
  definitions(
    types(
      `<xs:complexType name="Key">${sequence(element('id', type))}</xs:complexType>`,
      ...NAMES.map((name) => wrapper(name, element('key', 't:Key'))),
    ) +
      NAMES.map((name) => message(name, { body: `t:${name}` })).join('') +
      portType(...NAMES.map((name) => operation(name, name, false))) +
      binding(NAMES.map((name) => bound(name)).join('')),
  );
const at = (address: string) => definitions(PING + service(port('A', address)));

const SHOP = `
    export class SoldOut extends Error { item = ''; }
    interface Item { name: string; kind?: 'book' | 'disc'; parts: Item[]; note: string | null }
    /**
     * @service
     * @binding.soap
     * @binding.jsonrpc /rpc
     * @addressing
     */
    export class Shop {
      /** @throws {SoldOut} */
      order(items: Item[], at?: Date): Item[][] { return [items]; }
      /** @oneWay */
      tell(text: string): void {}
    }`;

const pathOf = writeFiles({
  'int.wsdl': sharing('xs:int'),
  'long.wsdl': sharing('xs:long'),
  'ping.wsdl': at('http://127.0.0.1/ping'),
  'default.wsdl': definitions(PING + service(port('ShopPort', 'http://127.0.0.1:8080/Shop'))),
  'cut.wsdl': at('').slice(0, 300),
  'types.xsd': schema(''),
  'plain.wsdl': definitions(holding(model('a'))),
  'optional.wsdl': definitions(holding(model('a,b?'))),
  'required.wsdl': definitions(holding(model('a,b'))),
  'broken.wsdl': definitions(holding(sequence(element('a', 't:Gone')))),
  'Shop.ts': SHOP,
  'Moved.ts': SHOP.replace('.soap', '.soap /v2').replace('.jsonrpc /rpc', '.rest /api'),
});
const diff = (...args: string[]) => castileCommand(['diff', ...args], { cwd: pathOf() });

describe.concurrent('castile diff', () => {
  it('exits 1 on a breaking change, and keeps one in a shared type short', async () => {
    const { code, stdout } = await diff('long.wsdl', 'int.wsdl');
    expect(code).toBe(1);
    expect(stdout.split('\n')).toEqual([
      'breaking  op0 request op0/key/id: the type changed from long to int',
      ...[1, 2, 3].map((index) => `          also op${index} request op${index}/key/id`),
      `          also in ${NAMES.slice(4, 16).join(', ')} and 284 more`,
      '',
      '1 breaking change, 0 safe',
      '',
    ]);
  });

  it('exits 0 on a safe change, and gives every operation in JSON', async () => {
    const { code, stdout } = await diff('int.wsdl', 'long.wsdl', '--json');
    const { breaking, changes } = JSON.parse(stdout);
    expect([code, breaking]).toEqual([0, false]);
    expect(changes).toMatchObject([
      { breaking: false, kind: 'value', operation: 'op0', direction: 'request', path: 'op0/key/id' },
    ]);
    expect(changes[0].alsoAt.map(({ operation }) => operation)).toEqual(NAMES.slice(1));
  });

  it('shows nothing between a component and its WSDL', async () => {
    expect((await castileCommand(['wsdl', 'Shop.ts', '--out', 'out'], { cwd: pathOf() })).stdout).toContain(
      'Shop.wsdl',
    );
    expect(await diff('out/Shop.wsdl', 'Shop.ts')).toEqual({ code: 0, stdout: '', stderr: 'no change\n' });
  });

  it("compares a component's path with the default address in a WSDL", async () => {
    expect(await diff('default.wsdl', 'Moved.ts')).toMatchObject({
      code: 1,
      stdout: expect.stringContaining(
        'the address changed from http://127.0.0.1:8080/Shop to http://127.0.0.1:8080/v2',
      ),
    });
  });

  it("shows a component's bindings and their paths", async () => {
    const { code, stdout } = await diff('Shop.ts', 'Moved.ts');
    expect([code, ...stdout.split('\n').slice(0, 3)]).toEqual([
      1,
      'breaking  the component: @binding.jsonrpc at /rpc was removed',
      'breaking  the component: the path of @binding.soap changed from /Shop to /v2',
      'safe      the component: @binding.rest at /api was added',
    ]);
  });

  it.each([
    [['optional.wsdl'], 0],
    [['optional.wsdl', '--strict'], 1],
    [['required.wsdl'], 1],
  ])('judges a new field of a type that travels both ways: %j', async (args, code) => {
    expect(await diff('plain.wsdl', ...args)).toMatchObject({ code, stdout: expect.stringContaining('r/b') });
  });

  it('warns of what it could not compare', async () => {
    expect(await diff('broken.wsdl', 'broken.wsdl')).toEqual({
      code: 0,
      stdout: '',
      stderr: expect.stringMatching(
        /^warning: .* not compared: .*broken\.wsdl:\d+: .*Gone.*\nno change in what could be read\n$/,
      ),
    });
  });

  it('takes a URL, and passes over the address that its server wrote', async () => {
    const server = await stubServer(() => at(`${server.base}/here`));
    expect(await diff(`${server.base}/here?wsdl`, 'ping.wsdl')).toEqual({ code: 0, stdout: '', stderr: 'no change\n' });
  });

  it.each([
    [['ping.wsdl'], 'missing required argument'],
    [['ping.wsdl', 'ping.wsdl', '--jsno'], 'unknown option'],
    [['ping.wsdl', 'ping.wsdl', '--limit', 'none=1'], 'none'],
    [['ping.wsdl', 'gone.wsdl'], 'gone.wsdl'],
    [['cut.wsdl', 'ping.wsdl'], 'cut.wsdl'],
    [['types.xsd', 'ping.wsdl'], 'no operations'],
  ])('exits 2 on %j', async (args, text) => {
    expect(await diff(...args)).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(text) });
  });

  it('exits 0 on --help', async () => {
    expect(await diff('--help')).toMatchObject({ code: 0, stdout: expect.stringContaining('2 on an error') });
  });
});
