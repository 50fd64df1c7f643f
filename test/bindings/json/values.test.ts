import { getService } from 'castile';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { entriesOf, ROWS, VALUE_COMPONENTS } from '../../client/values.js';
import { writeFiles } from '../../helpers/files.js';
import { anyDice, runs } from '../../helpers/random/runs.js';
import { serve, stubServer } from '../../helpers/servers.js';
import { failureOf } from '../../helpers/soap.js';
import { postJson, request, validatorOf } from './support.js';

const pathOf = writeFiles({
  ...VALUE_COMPONENTS,
  'Readings.ts': `
    export interface Exact { kind: 'exact'; amount: bigint }
    export interface Rough { kind: 'rough'; amount: number }
    export interface Named { kind: 'named'; amount: string }
    /** @service @binding.jsonrpc */
    export class Readings {
      same(reading: Exact | Rough | Named): Exact | Rough | Named { return reading; }
    }`,
});
const { base, logs } = await serve(pathOf());
const describedBy = async (name) => (await fetch(`${base}/${name}?openrpc`)).json();
const document = await describedBy('Values');
const flawsOf = validatorOf(document, document.methods[0].result.schema);

const textOf = (json) => (Object.is(json, -0) ? '-0.0' : JSON.stringify(json));
const echo = async (members: string, at = base) =>
  (await postJson(`${at}/Values`, request('echo', `[{${members}}]`))).json;
const LONG = '12345678901234567890';
const FINE = '0.12345678901234567890';

describe('a service', () => {
  it.each(ROWS.map(([key, value, json = value]) => [key, json]))(
    'takes and sends a %s as its schema says (%#)',
    async (key, json) => {
      const { result } = await echo(`${JSON.stringify(key)}:${textOf(json)}`);
      expect(entriesOf(result)).toStrictEqual(entriesOf({ [key]: json }));
      expect(flawsOf(result)).toEqual([]);
      expect(globalThis.ran).toBeUndefined();
    },
  );

  it.each([
    ['long', '5', '5'],
    ['long', '9007199254740993', '9007199254740993'],
    ['long', '"+007"', '7'],
    ['decimal', FINE, FINE],
    ['decimal', '1e-7', '0.0000001'],
    ['double', FINE, Number(FINE)],
    ['double', '1e400', 'INF'],
    ['longs', '[9007199254740993]', ['9007199254740993']],
    ['either', '9007199254740993', '9007199254740993'],
    ['either', FINE, Number(FINE)],
    ['price', FINE, { value: FINE }],
    ['anyType', LONG, { $type: 'integer', value: LONG }],
    ['anyType', FINE, { $type: 'decimal', value: FINE }],
    ['shape', `{"$type":"Circle","name":"","radius":${FINE}}`, { $type: 'Circle', name: '', radius: Number(FINE) }],
    ['prose', '{"b":["1"],"i":["2"],"$order":["b","i"]}', { b: ['1'], i: ['2'] }],
    ['prose', '{"b":["1"],"i":["2"],"$order":["i","b"]}', { b: ['1'], i: ['2'], $order: ['i', 'b'] }],
    ['open', '{"known":[9007199254740993]}', { known: ['9007199254740993'] }],
  ])('takes for a %s also %s', async (key, text, expected) => {
    expect((await echo(`"${key}":${text}`)).result).toEqual({ [key]: expected });
  });

  it.each([
    ['string', LONG],
    ['string', FINE],
    ['string', '"\\u0000"'],
    ['string', '"\\ud800"'],
    ['string', 'null'],
    ['hexBinary', LONG],
    ['gYear', LONG],
    ['int', '"1"'],
    ['int', '1.00000000000000000001'],
    ['long', LONG],
    ['long', '1.5'],
    ['double', `"${FINE}"`],
    ['boolean', '1'],
    ['dateTime', '0'],
    ['base64Binary', '"*"'],
    ['longs', '"1 2"'],
    ['code', `"${'a'.repeat(60)}"`],
    ['shape', LONG],
    ['shape', `{"name":${LONG}}`],
    ['shape', '{"$type":"Tree"}'],
    ['shape', '{"name":"s","radius":1}'],
    ['shape', '{"name":"s","__proto__":{"polluted":1}}'],
    ['shape', '{"name":"s","toJSON":1}'],
    ['shape', '{"name":"s","$other":[]}'],
    ['shape', '{"name":"s","$nil":"yes"}'],
    ['clash', '{"id":"x","tags":"one"}'],
    ['prose', '{"$text":"one"}'],
    ['prose', '{"$order":[1]}'],
    ['shape', '{"name":"s","$order":["name"]}'],
    ['open', '{"$any":["<a>"]}'],
  ])('refuses for a %s %s', async (key, text) => {
    const { error } = await echo(`"${key}":${text}`);
    expect(error).toMatchObject({ code: -32602, data: { path: expect.stringMatching(`^echo/given/${key}`) } });
    expect(error.message).not.toMatch(/\bline \d/);
    expect({}.polluted).toBeUndefined();
  });

  it('reads a long number by its member of a TypeScript union', async () => {
    const same = async (kind) =>
      (await postJson(`${base}/Readings`, request('same', `[{"kind":"${kind}","amount":9007199254740993}]`))).json;
    expect((await same('exact')).result).toEqual({ $type: 'Exact', kind: 'exact', amount: '9007199254740993' });
    expect((await same('rough')).result).toEqual({ $type: 'Rough', kind: 'rough', amount: 2 ** 53 });
    expect((await same('named')).error.code).toBe(-32602);
  });

  it('refuses too many digits before it converts them, and only in a number', async () => {
    const digits = '7'.repeat(2_000_000);
    for (const members of [`"integer":"${digits}"`, `"double":${digits}`, `"longs":["${digits}"]`])
      expect((await echo(members)).error.message).toMatch(/^more than 1000 characters.*limits\.maxDigits/);
    expect((await echo(`"string":"${digits}"`)).result.string).toHaveLength(digits.length);
    expect((await echo(`"anyType":${'['.repeat(100_000)}`)).error.message).toContain('limits.maxDepth');
  });

  // Work that grew with the square of this size would run out of time.
  it('takes many keys in a wildcard', async () => {
    const keys = Array.from({ length: 20_000 }, (_, index) =>
      index % 2 ? `k${index}` : `{urn:${index % 100}}k${index}`,
    );
    const { result } = await echo(`"anyType":{${keys.map((key) => `"${key}":true`)}}`);
    expect(Object.keys(result.anyType)).toEqual(keys);
  });

  it('does not repeat a long key', async () => {
    expect(JSON.stringify(await echo(`"${'k'.repeat(100_000)}":1`)).length).toBeLessThan(1000);
  });

  it("sends a long as a string, also with integers: 'number'", async () => {
    const implementation = { echo: ({ long }) => ({ long, string: typeof long, integer: 2n ** 60n }) };
    const numeric = await serve({ contract: pathOf('Values.ts'), implementation }, { integers: 'number' });
    const expected = { string: 'number', long: '5', integer: '1152921504606846976' };
    expect((await echo('"long":"5"', numeric.base)).result).toEqual(expected);
    expect((await echo('"long":"9007199254740993"', numeric.base)).error.code).toBe(-32602);
  });

  it('answers a mutated request with a result or a mistake of the caller', async () => {
    const SPLICES = [
      'null',
      '[]',
      '{}',
      '[[]]',
      '"x"',
      LONG,
      '1e999',
      '-0',
      'true',
      '"$type"',
      '"$nil"',
      '"$any"',
      '"$text"',
      '"$order"',
      '"__proto__"',
      '"value"',
      '"Circle"',
      '"@a"',
      '"{"',
      '"{}"',
      '{"$type":"int"}',
      '{"$nil":true}',
      '{"$type":"{x"}',
    ];
    await fc.assert(
      fc.asyncProperty(anyDice, async (dice) => {
        const mutated = () => {
          const [key, value, json = value] = dice.pick(ROWS);
          const tokens = `"${dice.oneIn(4) ? dice.pick(ROWS)[0] : key}":${textOf(json)}`.match(
            /"(?:\\.|[^"\\])*"|[\w.+-]+|./g,
          );
          const places = [...tokens.keys()].filter((index) => index > 0 && /^["\w-]/.test(tokens[index]));
          for (const place of dice.shuffled(places).slice(0, dice.between(1, 2))) {
            const choices = tokens[place + 1] === ':' ? SPLICES.filter((splice) => splice.startsWith('"')) : SPLICES;
            tokens[place] = dice.pick(choices);
          }
          return request('echo', `[{${tokens.join('')}}]`);
        };
        const batch = Array.from({ length: 50 }, mutated);
        const { json } = await postJson(`${base}/Values`, `[${batch}]`);
        const unclean = batch.filter((_, index) =>
          json[index].error ? json[index].error.code !== -32602 : flawsOf(json[index].result).length > 0,
        );
        expect(unclean, JSON.stringify(logs.at(-1))).toEqual([]);
        const cut = batch[0].slice(0, dice.between(0, batch[0].length - 1));
        expect((await postJson(`${base}/Values`, cut)).json.error.code).toBe(-32700);
      }),
      runs(20),
    );
  });
});

describe('the published schema', () => {
  it.each([
    { int: 2 ** 31 },
    { long: 1 },
    { decimal: '1e3' },
    { double: 'Infinity' },
    { string: null },
    { other: 1 },
    { shape: {} },
    { shape: { $type: 'Circle', name: 'c' } },
    { price: { currency: 'EUR' } },
    { tagged: { why: 'no part' } },
    { tree: { child: [{ leaf: 1 }] } },
  ])('refuses %j', (json) => {
    expect(flawsOf(json)).not.toEqual([]);
  });

  it('allows the nulls of SOAP encoding', async () => {
    const legacy = await describedBy('Legacy');
    const [, grid, pair] = legacy.methods.map(({ result }) => validatorOf(legacy, result.schema));
    expect([grid([['1', null]]), grid(null), pair({ key: null, held: [] })]).toEqual([[], [], []]);
    expect(grid(['1'])).not.toEqual([]);
  });
});

describe('a proxy', async () => {
  let members = '';
  const stub = await stubServer(({ body }) => `{"jsonrpc":"2.0","id":${JSON.parse(body).id},"result":{${members}}}`);
  const proxy = await getService(pathOf('Values.wsdl'), 'binding.jsonrpc', { location: stub.base });
  const read = (text, through = proxy) => {
    members = text;
    return through.echo({});
  };

  it.each(ROWS.map(([key, value, json = value]) => [key, value, json]))(
    'sends a %s as JSON (%#)',
    async (key, value, json) => {
      await proxy.echo({ [key]: value });
      expect(entriesOf(JSON.parse(stub.requests.at(-1).body).params)).toStrictEqual(
        entriesOf({ given: { [key]: json } }),
      );
    },
  );

  it.each([
    ['"int":""', { int: null }],
    [`"decimal":${FINE},"double":${FINE}`, { decimal: FINE, double: Number(FINE) }],
    ['"code":"c"', { code: 'c' }],
    ['"price":1.5', { price: { value: '1.5' } }],
    ['"clash":{"tags":"one"}', { clash: { tags: ['one'] } }],
    ['"clash":{"tags":null}', { clash: { tags: [] } }],
    ['"shape":{"name":"s","$type":"Shape"}', { shape: { name: 's' } }],
    ['"shape":{"$type":"Square","side":1}', { shape: { $type: 'Square', side: 1 } }],
    ['"anyType":{"a":1,"b":[true]}', { anyType: { a: 1, b: [true] } }],
    [`"added":[${LONG}]`, { added: [LONG] }],
    ['"__proto__":{"a":1},"toJSON":2', { '{}__proto__': { a: 1 }, '{}toJSON': 2 }],
  ])('reads %s leniently', async (text, expected) => {
    const result = await read(text);
    expect(entriesOf(result)).toStrictEqual(entriesOf(expected));
    expect(result.toJSON).toBeTypeOf('function');
  });

  it.each([`"string":${LONG}`, '"int":"x"', '"int":{}', '"shape":1', '"dateTime":"soon"', '"longs":1'])(
    'does not guess at %s',
    async (text) => {
      expect(await failureOf(read(text))).toMatchObject({
        name: 'ValidationError',
        path: expect.stringMatching(/^echoResponse\/taken\//),
      });
    },
  );

  it('checks everything with strict', async () => {
    const strict = proxy.$with({ strict: true });
    expect(await read('"code":"ab"', strict)).toEqual({ code: 'ab' });
    for (const text of ['"code":"c"', '"added":1'])
      expect((await failureOf(read(text, strict))).name).toBe('ValidationError');
  });
});
