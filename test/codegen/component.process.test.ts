// @module-tag process
import { rmSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { getService } from 'castile';
import { beforeAll, describe, expect, test } from 'vitest';
import { startServer } from '../helpers/command.js';
import { serve, stubServer } from '../helpers/servers.js';
import { envelope, find, post } from '../helpers/soap.js';
import { project, SHOP_WSDL } from './support.js';

const SCHEMA = /<schema[\s\S]*<\/schema>/.exec(SHOP_WSDL)[0].replace('<schema', '<schema xmlns:t="urn:shop"');
const { base: remote } = await stubServer(() =>
  envelope('<reviewResponse xmlns="urn:shop"><status>paid</status></reviewResponse>'),
);

const SOURCES = {
  'shop.wsdl': SHOP_WSDL,
  'shop.xsd': SCHEMA,
  'Rates.ts': `/** @service */
    export class Rates {
      rate(): number { return 1.5; }
    }`,
  'Till.ts': `import { createDataObject, type ServiceProxy } from 'castile';
    import type { AnyParty, AnyPartyInput, Money, MoneyInput, Payment, PaymentInput } from './generated/types.js';
    import type { ShopClient } from './generated/shop.js';
    import type { Rates } from './Rates.js';

    export class Closed extends Error { opensAt = 9; }

    /**
     * @service
     * @binding.soap /till
     * @types urn:shop shop.xsd
     */
    export class Till {
      /** @reference
       * @binding.local Rates.ts */
      rates!: ServiceProxy<Rates>;
      /** @reference
       * @binding.soap shop.wsdl
       * @location ${remote} */
      shop!: ShopClient;
      /** @property */
      currency!: string;

      async price(amount: number): Promise<MoneyInput> {
        const money = createDataObject<Money>('urn:shop', 'Money');
        money.value = String(amount * (await this.rates.rate()));
        money.currency = this.currency + ' ' + (await this.shop.review('new'));
        return money;
      }
      echo(party: AnyParty): AnyPartyInput { return party; }
      pay(payment: Payment): PaymentInput { return payment; }
      /** @throws {Closed} */
      open(): void { throw new Closed('closed'); }
    }`,
  'Admin.ts': `import type { AdminImplementation } from './generated/shop.js';
    /**
     * @service
     * @binding.soap
     * @wsdl shop.wsdl
     */
    export class Admin implements AdminImplementation {
      count() { return 3; }
      ping() {}
    }`,
  'main.ts': `import { castile } from 'castile/fastify';
    import fastify from 'fastify';
    import { Admin } from './Admin.js';
    import { contract as admin } from './generated/admin.contract.js';
    import { contract } from './generated/till.contract.js';
    import { Till } from './Till.js';

    const app = fastify();
    const services = [
      { contract, implementation: Till },
      { contract, implementation: new Till(), path: '/built' },
      { contract: admin, implementation: Admin },
    ];
    await app.register(castile, { services, properties: { currency: 'EUR' } });
    console.log(await app.listen({ host: '127.0.0.1', port: 0 }));

    export const typed = (client: import('./generated/admin.js').ShopTypes['defaultPort']): 'AdminPort' => client;`,
  'no-compiler.mjs': `import Module from 'node:module';
    const load = Module._load;
    Module._load = (name, ...rest) => {
      if (/ts-morph|jiti/.test(name)) throw new Error('refused ' + name);
      return load(name, ...rest);
    };
    import { register } from 'node:module';
    register('data:text/javascript,' + encodeURIComponent(\`export function resolve(specifier, context, next) {
      if (/ts-morph|jiti|^typescript/.test(specifier)) throw new Error('refused ' + specifier);
      return next(specifier, context);
    }\`));`,
};

const app = project(SOURCES);
const wsdlAt = async (base: string) => (await (await fetch(`${base}/till?wsdl`)).text()).replaceAll(base, '');
const contractOf = async (stem: string) =>
  (await import(pathToFileURL(app.pathOf(`out/generated/${stem}.contract.js`)).href)).contract;
let base;
let sourceWsdl;

beforeAll(async () => {
  await Promise.all([app.generate('shop.wsdl'), app.generate('shop.xsd', '--name', 'types')]);
  await Promise.all([app.generate('Till.ts'), app.generate('Admin.ts')]);
  expect(await app.compile()).toBe('');
  sourceWsdl = await wsdlAt((await serve(app.pathOf('Till.ts'), { properties: { currency: 'EUR' } })).base);
  for (const name of Object.keys(SOURCES).filter((file) => !file.endsWith('.mjs'))) rmSync(app.pathOf(name));
  ({ base } = await startServer(process.execPath, ['--import', './no-compiler.mjs', 'out/main.js'], {
    cwd: app.pathOf(),
  }));
});

describe('compiled JavaScript, with no sources and no compiler', () => {
  test('could not load the compiler if it tried', async () => {
    const other = project({ 'Rates.ts': SOURCES['Rates.ts'] });
    const script = `import('castile').then(({ getService }) => getService(${JSON.stringify(other.pathOf('Rates.ts'))}))`;
    expect((await app.node('--import', './no-compiler.mjs', '-e', script)).stderr).toContain('refused @ts-morph');
  });

  test.each(['/till', '/built'])('has its references and properties at %s', async (path) => {
    const { xml } = await post(base + path, envelope('<price xmlns="http://Till"><amount>4</amount></price>'));
    expect(find(xml, 'priceReturn')).toMatchObject({ text: '6', attributes: { currency: 'EUR paid' } });
  });

  test('serves the WSDL that its source serves', async () => {
    expect(await wsdlAt(base)).toBe(sourceWsdl);
    for (const type of ['Party', 'Money', 'Payment']) expect(sourceWsdl).toMatch(new RegExp(`type="\\w+:${type}"`));
    expect(sourceWsdl).not.toMatch(/AnyParty|Input"/);
  });

  test('is called through the same contract, faults included', async () => {
    const contract = await contractOf('till');
    const till = await getService(contract, { location: `${base}/till` });
    const company = { $type: 'Company', name: 'A', staff: 2n };
    expect({ ...(await till.echo(company)) }).toEqual(company);
    const error = await till.open().catch((thrown) => thrown);
    expect([contract.isFault(error, 'Closed'), error.detail.opensAt]).toEqual([true, 9]);
    expect([contract.isFault(error, 'Other'), contract.isFault(new Error(), 'Closed')]).toEqual([false, false]);
  });

  test('is called on the port that a contract-first class implements', async () => {
    expect(await (await getService(await contractOf('admin'), { location: `${base}/Admin` })).count()).toBe(3n);
  });
});

test('the modules hold no path of the machine that made them', () => {
  expect(app.read('generated/till.contract.ts')).toContain("import('../Rates.js')");
  for (const name of ['till.ts', 'till.contract.ts']) expect(app.read(`generated/${name}`)).not.toContain(app.pathOf());
});
