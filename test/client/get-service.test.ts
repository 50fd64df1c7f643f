import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { getService } from 'castile';
import { describe, expect, it } from 'vitest';
import { Domain } from '../../src/components/domain.js';
import { run } from '../helpers/command.js';
import { ROOT, writeFiles } from '../helpers/files.js';
import { failureOf, XSD } from '../helpers/soap.js';
import { COMPONENTS, component } from './components.js';

const counter = (name) => component(name, 'private count = 0; next(): Int { return ++this.count; }');
const pathOf = writeFiles({
  ...COMPONENTS,
  'Counter.ts': counter('Counter'),
  'Two.ts': `${counter('One')}\n${counter('Other').replace(/^import.*/, '')}`,
  'app/main.mjs': `import { getService } from '${pathToFileURL(join(ROOT, 'dist/index.js'))}';
    console.log(Object.keys(await getService('../bank/Bank.wsdl')).join());`,
});

describe('getService', () => {
  it('starts a relative path from the calling file', { tags: 'process' }, async () => {
    expect(await run(process.execPath, [pathOf('app/main.mjs')], { cwd: ROOT })).toMatchObject({
      stdout: 'transfer\n',
    });
  });

  it('picks one of several classes by name', async () => {
    await expect(getService(pathOf('Two.ts'))).rejects.toThrow(/several services.*Two\.ts#One/);
    await expect(getService(pathOf('Two.ts#Othr'))).rejects.toThrow(/"Othr".*Other/);
    expect(await (await getService(pathOf('Two.ts#Other'))).next()).toBe(1);
  });

  it.each([
    [[42], 'USAGE', /needs the path or URL/],
    [[pathOf('Counter.ts'), 'binding.saop'], 'USAGE', /binding\.soap/],
    [[pathOf('Counter.ts'), { locaton: 'x' }], 'USAGE', /"locaton".*location/],
    [[pathOf('Counter.ts'), { logger: {} }], 'USAGE', /must be a logger/],
    [[pathOf('bank/Bank.wsdl'), 'binding.local'], 'USAGE', /needs a component's file/],
    [[pathOf('bank/Bank.wsdl'), { port: 'BankPrt' }], 'USAGE', /BankPort/],
    [[pathOf('Nothing.ts')], 'CONTRACT_INVALID', /Nothing\.ts: there is no such file/],
  ])('rejects a mistake (%#)', async (args, code, message) => {
    expect(await failureOf(getService(...args))).toMatchObject({ code, message: expect.stringMatching(message) });
  });

  it('asks for a location where the WSDL has a placeholder', async () => {
    const bank = await getService(pathOf('bank/Bank.wsdl'));
    await expect(bank.transfer({ balance: 1 }, 1, { balance: 1 })).rejects.toThrow(/REPLACE_ME.*option location/);
  });
});

describe('the same component, asked for again', () => {
  const edit = (file, from, to) => writeFileSync(file, readFileSync(file, 'utf8').replace(from, to));

  it('is analysed once', async () => {
    const get = () => new Domain({}).files.one(pathOf('Counter.ts'));
    const [first, second] = await Promise.all([get(), get()]);
    expect([second === first, (await get()) === first]).toEqual([true, true]);
    writeFileSync(pathOf('Counter.ts'), `${counter('Counter')}\n`);
    expect((await get()) === first).toBe(false);
  });

  it('has an instance of its own each time', async () => {
    const [first, second] = [await getService(pathOf('Counter.ts')), await getService(pathOf('Counter.ts'))];
    expect([await first.next(), await first.next(), await second.next()]).toEqual([1, 2, 1]);
  });

  it('follows a change of the class, of an imported type and of a schema, and recovers from a mistake', async () => {
    const own = writeFiles({
      'Echo.ts': `import type { Id } from './id.js'; type Code = string;\n${component('Echo', 'id(id: Id): Id { return id; }\n/** @param {Code} code urn:c */\ncode(code: Code): void {}', '@types urn:c code.xsd')}`,
      'id.ts': 'export type Id = string;',
      'code.xsd': `<schema xmlns="${XSD}" targetNamespace="urn:c"><include schemaLocation="inner.xsd"/></schema>`,
      'inner.xsd': `<schema xmlns="${XSD}" targetNamespace="urn:c"><simpleType name="Code"><restriction base="string"><length value="2"/></restriction></simpleType></schema>`,
    });
    const call = async (name, ...args) => (await getService(own('Echo.ts')))[name](...args);
    expect(await call('id', 'a')).toBe('a');
    edit(own('id.ts'), 'string', 'number');
    expect(await call('id', 1)).toBe(1);
    await expect(call('code', 'abc')).rejects.toThrow(/code\/code/);
    edit(own('inner.xsd'), '"2"', '"3"');
    expect(await call('code', 'abc')).toBeUndefined();
    edit(own('Echo.ts'), 'return id; }', 'return id; }}');
    await expect(call('id', 1)).rejects.toThrow(/Echo\.ts:\d+/);
    edit(own('Echo.ts'), 'return id; }}', 'return id; } added(): Int { return 7; }');
    expect(await call('added')).toBe(7);
  });

  it('follows a change of its WSDL, and tells each listener the warnings', async () => {
    const own = writeFiles(COMPONENTS);
    const warnings = async () => {
      const heard = [];
      await getService(own('bank/Bank.ts'), { onWarning: (message) => heard.push(message) });
      return heard;
    };
    expect(await warnings()).toEqual([]);
    edit(own('bank/Bank.wsdl'), '<xs:import', '<xs:import namespace="urn:gone" schemaLocation="gone.xsd"/><xs:import');
    for (const heard of [await warnings(), await warnings()])
      expect(heard).toEqual([expect.stringContaining('gone.xsd')]);
  });
});
