import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { getService } from 'castile';
import { describe, expect, it } from 'vitest';
import { ComponentFiles } from '../../src/components/component-files.js';
import { ROOT, writeFiles } from '../helpers/files.js';
import { serve } from '../helpers/servers.js';
import { component } from './support.js';

describe('a decimal class', async () => {
  const DIGITS = '12345678901234567890.000000000000000000001';
  const { path, proxy, types } = await component({
    'Till.ts': `import { Decimal } from 'decimal.js';
      /** @service @binding.soap @binding.jsonrpc */
      export class Till { negate(line: { prices: Decimal[] }): Decimal[] { return line.prices.map((price) => price.neg()); } }`,
    'node_modules/decimal.js/index.d.ts':
      'export class Decimal { d: number[]; e: number; s: number; neg(): Decimal; toFixed(): string }',
    'node_modules/decimal.js/index.js': `exports.Decimal = class Decimal {
      constructor(text) { this.d = [text]; } neg() { return new Decimal('-' + this.d[0]); } toFixed() { return this.d[0]; } };`,
  });
  const location = `${(await serve(path)).base}/Till`;

  it('is an xs:decimal', () => expect(types).toEqual({ Decimal: 'decimal()', NegateLine: '{prices*: Decimal}' }));

  it('is an instance with exact digits for the method, and for a proxy to the class', async () => {
    for (const till of [proxy, await getService(path, 'binding.jsonrpc', { location })]) {
      const [price] = await till.negate({ prices: [DIGITS] });
      expect(price.toFixed()).toBe(`-${DIGITS}`);
    }
  });

  it('is a string for a proxy from the WSDL, which also takes an instance', async () => {
    const till = await getService(`${location}?wsdl`);
    expect(await till.negate({ prices: [{ toFixed: () => DIGITS }] })).toEqual([`-${DIGITS}`]);
  });
});

it("warns of a library's class that is published by its fields, and not of its plain data", async () => {
  const warnings = [];
  const path = writeFiles({
    'S.ts': "import type { Day, Dto } from './lib.js';\n/** @service */ export class S { get(a: Dto, b: Day): Day {} }",
    'lib.d.ts': 'export class Day { ms: number; add(): Day } export class Dto { id: string }',
  })('S.ts');
  await new ComponentFiles({ onWarning: (message) => warnings.push(message) }).one(path);
  expect(warnings).toEqual([
    expect.stringMatching(/S\.ts:2: the parameter "b" of get has the type Day, a library's class/),
  ]);
});

it("resolves what is inferred through Node's typings", async () => {
  const pathOf = writeFiles({
    'S.ts': `import { randomUUID } from 'node:crypto';
      /** @service */ export class S { get() { return { id: randomUUID(), pid: process.pid, bytes: Buffer.from('a') }; } }`,
  });
  mkdirSync(pathOf('node_modules'));
  symlinkSync(join(ROOT, 'node_modules/@types'), pathOf('node_modules/@types'), 'junction');
  const result = await (await getService(pathOf('S.ts'))).get();
  expect(result).toEqual({ id: expect.stringMatching(/^[\w-]{36}$/), pid: process.pid, bytes: Buffer.from('a') });
});

it("leaves out NestJS's lifecycle hooks", async () => {
  const { elements } = await component({
    'S.ts': `/** @service */ export class S { get() {} onModuleInit() {} onApplicationBootstrap() {} onModuleDestroy() {}
      beforeApplicationShutdown(signal?: string) {} onApplicationShutdown(signal) {} }`,
  });
  expect(Object.keys(elements)).toEqual(['get', 'getResponse']);
});
