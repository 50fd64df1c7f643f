import { beforeAll, describe, expect, it } from 'vitest';
import { openApiAt, send } from '../bindings/rest/support.js';
import { startCastile, startServer } from '../helpers/command.js';
import { writeFiles } from '../helpers/files.js';
import { Encoded } from './services/Encoded.js';
import { describePeerClient, SPARSE_TREE } from './support/peer-client.js';
import { connectByPort, describePeerServer } from './support/peer-server.js';
import { describePeer, interopPath, outputOf, serveCastile, VERSIONS } from './support/peers.js';

const RING = [0, 1, 1, 2, 2, 0, 0, 1];

describePeer('PHP', 'php-cli php-soap', [['php', '--ri', 'soap']], () => {
  let castile: string;
  let peer: string;
  beforeAll(async () => {
    castile = await serveCastile();
    const env = { ...process.env, NOTICE_FILE: writeFiles({ notice: '' })('notice') };
    peer = (await startServer('php', ['-S', '127.0.0.1:0', interopPath('peers/php/server.php')], { env })).base;
  });

  describePeerClient(
    (version) => outputOf('php', [interopPath('peers/php/client.php'), castile, version]),
    ['Wrapped', 'Bare', 'Multipart', 'Rpc', 'Encoded'],
    {
      recursion: SPARSE_TREE,
      'encoded arrays': [[], ['a'], ['<c>', '', null, 'a']],
      'encoded nested arrays': [['3', '2', '1'], [], ['4']],
      'encoded grid': [
        ['1', '4'],
        ['2', '5'],
        ['3', '6'],
      ],
      'encoded graph sent': RING.map(String),
      'encoded graph received': [['a', 'b', 'c', 'a'], RING.map(String)],
      'encoded untyped values': [
        'text',
        7,
        1.5,
        true,
        null,
        [1, 2],
        ['a', 1],
        [[1], [2, 3]],
        { a: 1, b: 'x' },
        { key: 'value' },
      ].map((value) => JSON.stringify(value)),
    },
  );

  describePeerServer(
    (name, version) => connectByPort(peer, name, version),
    ['wrapped', 'bare', 'multipart', 'rpc', 'encoded'],
  );

  describe.each(VERSIONS)('is called by Castile in the encoding of SOAP %s', (version) => {
    const graphs = new Encoded();
    const call = async (operation: string, value: unknown) =>
      (await connectByPort(peer, 'encoded', version)).$call(operation, value);

    it.each([[[]], [['a']], [['a', null, '', '<c>']]])('the array %j', async (words) => {
      expect(await call('reverse', words)).toEqual(words.toReversed());
    });

    it('nested arrays', async () => {
      expect(await call('reverseRows', [[1, 2, 3], [], [4]])).toEqual([[3, 2, 1], [], [4]]);
    });

    it('an array that occurs twice', async () => {
      const row = [1, 2];
      expect(await call('reverseRows', [row, row])).toEqual([
        [2, 1],
        [2, 1],
      ]);
    });

    it('an array with two dimensions', async () => {
      expect(
        await call('transpose', [
          [1, 2, 3],
          [4, 5, 6],
        ]),
      ).toEqual([
        [1, 4],
        [2, 5],
        [3, 6],
      ]);
    });

    it('sends shared values and a cycle', async () => {
      expect(await call('identify', graphs.ring(['a', 'b', 'c']))).toEqual(RING);
    });

    it('receives shared values and a cycle', async () => {
      const links = await call('ring', ['a', 'b', 'c']);
      expect(links.map(({ label }) => label)).toEqual(['a', 'b', 'c', 'a']);
      expect(graphs.identify(links)).toEqual(RING);
    });

    const int = (value: number) => ({ $type: 'int', value });
    it.each([
      ['text', { $type: 'string', value: 'text' }],
      [1.5, { $type: 'float', value: 1.5 }],
      [true, { $type: 'boolean', value: true }],
      [null, null],
      [
        [int(1), int(2)],
        [int(1), int(2)],
      ],
      [
        [[int(1)], []],
        [[int(1)], []],
      ],
    ])('%j where any type may stand', async (value, typed) => {
      expect(await call('echoAny', value)).toEqual(typed);
    });
  });

  it('answers through the gateway', async () => {
    const { base } = await startCastile(['gateway', `${peer}/encoded/1.1?wsdl`, '--location', `${peer}/encoded/1.1`]);
    const url = `${base}/EncodedService`;
    const { expectDescribed } = await openApiAt(url);
    const rows = await send('POST', `${url}/reverseRows`, { rows: [[1, 2], []] });
    expect(rows.json).toEqual([[2, 1], []]);
    expectDescribed('post', '/reverseRows', rows);
    expect((await send('POST', `${url}/reverse`, { words: ['a', null, '<'] })).json).toEqual(['<', null, 'a']);
    const item = { sku: 'A-1', count: '9007199254740995', price: '19.90' };
    const reserve = (amount: string) =>
      send(
        'POST',
        `${url}/reserve`,
        { item, amount, note: 'soon' },
        { 'castile-headers': '{"Session":{"token":"t"}}' },
      );
    expect(await reserve('2')).toMatchObject({
      json: { item: { ...item, count: '9007199254740993' } },
      headers: { 'castile-headers': '{"Session":{"token":"t+"}}' },
    });
    expect((await reserve('9007199254740996')).json).toMatchObject({
      status: 422,
      fault: { detail: { missing: '1' } },
    });
    const ring = (accept: string) => send('POST', `${url}/ring`, { words: ['a', 'b'] }, { accept });
    expect((await ring('application/json')).json[0].next.next).toEqual({ $ref: '#/0' });
    expect((await ring('application/xml')).status).toBe(502);
  });
});
