// @module-tag process
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { run } from '../helpers/command.js';
import { ROOT, writeFiles } from '../helpers/files.js';

const CLIENT = `
import { type CallContext, getService, Holder, type ServiceProxy } from 'castile';

declare class Shop {
  private secret(): void;
  name: string;
  add(a: number, b: number): number;
  find(id: string, context: CallContext<{ Session: string }>): Promise<{ id: string }>;
  list(from: number, to?: number, context?: CallContext): string[];
  ping(context: CallContext): void;
  maybe(context?: CallContext): void;
  loose(first: string, value: any): void;
  opaque(value?: unknown): void;
  double(count: Holder<number>): void;
  report(year: number): { title: string; groups?: { rows: ({ id: bigint } | null)[] }[] };
  lines(): AsyncGenerator<{ text: string }>;
}

type Same<A, B> = [A, B] extends [B, A] ? true : false;
type Is<Name extends keyof Proxy, Args, Result> = Proxy[Name] extends (...args: infer A) => infer R
  ? Same<[A, R], [Args, Promise<Result>]>
  : false;
type Proxy = ServiceProxy<Shop>;
export const checks: [
  Is<'add', [number, number], number>,
  Is<'find', [string], { id: string }>,
  Is<'ping', [], void>,
  Is<'maybe', [], void>,
  Is<'loose', [string, any], void>,
  Is<'opaque', [unknown?], void>,
] = [true, true, true, true, true, true];

const shop = await getService<Shop>('./Shop.ts');
export const lists: string[][] = [await shop.list(1), await shop.$with({ timeout: 5 }).list(1, 2)];
await shop.double(new Holder(1));
export const id: string = shop.createDataObject<{ id: string }>('urn:shop', 'Item').id;
await (await getService('./Shop.wsdl', 'binding.soap', { location: 'x' })).anything(1, 'two');

type Exactly<A, B> = Same<A, B> extends true ? (0 extends 1 & A ? false : true) : false;
declare function rowsAre<Row>(): <Actual>(rows: AsyncIterable<Actual>) => Exactly<Actual, Row>;
declare const das: import('castile').XmlDas;
export const rows: true[] = [
  rowsAre<string>()(shop.$stream('list', 'listReturn', 1)),
  rowsAre<{ id: bigint } | null>()(shop.$with({}).$stream('report', 'reportReturn/groups/rows', 2026)),
  rowsAre<{ text: string }>()(shop.$stream('lines', 'linesReturn')),
  rowsAre<unknown>()((await getService('./Shop.wsdl')).$stream('anything', 'a/b', 1)),
  rowsAre<number>()(das.stream<{ a: { b: number[] } }, 'a/b'>('x.xml', 'a/b')),
];
// @ts-expect-error
shop.$stream('list', 'listReturn', 'one');
// @ts-expect-error
shop.$stream('lst', 'listReturn', 1);

declare const context: CallContext;
// @ts-expect-error
shop.add(1, '2');
// @ts-expect-error
shop.add(1);
// @ts-expect-error
shop.list();
// @ts-expect-error
shop.list(1, 2, context);
// @ts-expect-error
shop.ping(context);
// @ts-expect-error
export const sum: number = shop.add(1, 2);
// @ts-expect-error
shop.double(new Holder('1'));
// @ts-expect-error
shop.secret();
// @ts-expect-error
shop.name;
// @ts-expect-error
shop.$with({ timout: 5 });
// @ts-expect-error
shop.$with({ timeout: 5 }).ad(1, 2);
// @ts-expect-error
getService('./Shop.wsdl', 'binding.saop');
`;

it('types a proxy after its class: no context, promises, and no wrong call', async () => {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    module: 'nodenext',
    target: 'es2023',
    types: ['node'],
    skipLibCheck: true,
  };
  const pathOf = writeFiles({ 'client.mts': CLIENT, 'tsconfig.json': JSON.stringify({ compilerOptions }) });
  mkdirSync(pathOf('node_modules'));
  symlinkSync(ROOT, pathOf('node_modules/castile'), 'junction');
  symlinkSync(join(ROOT, 'node_modules/@types'), pathOf('node_modules/@types'), 'junction');
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  expect(await run(process.execPath, [tsc, '-p', pathOf()])).toMatchObject({ code: 0, stdout: '' });
});
