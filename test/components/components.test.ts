import { writeFileSync } from 'node:fs';
import { getService } from 'castile';
import { castile } from 'castile/fastify';
import fastify from 'fastify';
import { describe, expect, it, onTestFinished } from 'vitest';
import { COMPONENTS, component } from '../client/components.js';
import { writeFiles } from '../helpers/files.js';
import { serve, stubServer } from '../helpers/servers.js';
import { envelope, failureOf } from '../helpers/soap.js';

const reference = (field, ...tags) => `/**\n * @reference\n * ${tags.join('\n * ')}\n */\n${field}!: any;\n`;
const player = (name, ...tags) =>
  component(
    name,
    `${reference('other', ...tags)}
    async play(left: Int): Promise<string> {
      this.other.createDataObject('http://${name === 'Ping' ? 'Pong' : 'Ping'}', 'play');
      const rest = left > 0 ? await this.other.play(left - 1) : '';
      return createDataObject('http://${name}', 'play').getTypeNamespaceURI().slice(7) + rest;
    }`,
  );

describe('references', () => {
  it('may form a local cycle, in which each component keeps its own types under concurrent calls', async () => {
    const pathOf = writeFiles({
      'Ping.ts': player('Ping', '@binding.local ./Pong.ts'),
      'Pong.ts': player('Pong', '@binding.local ./Ping.js'),
    });
    const [ping, pong] = [await getService(pathOf('Ping.ts')), await getService(pathOf('Pong.ts'))];
    expect(await Promise.all([ping.play(2), pong.play(3), ping.play(0)])).toEqual([
      'PingPongPing',
      'PongPingPongPing',
      'Ping',
    ]);
  });

  it('may form a cycle through ?wsdl on the same server', async () => {
    // The port must be known before the components are written, so a plain server takes it and passes requests on.
    const app = fastify();
    onTestFinished(() => app.close());
    const { server, base } = await stubServer(() => {});
    server.removeAllListeners('request').on('request', app.routing);
    const pathOf = writeFiles({
      'Ping.ts': player('Ping', `@binding.soap ${base}/Pong?wsdl`),
      'Pong.ts': player('Pong', `@binding.soap ${base}/Ping?wsdl`),
    });
    await app.register(castile, { services: [pathOf()] }).ready();
    const ping = await getService(`${base}/Ping?wsdl`);
    expect(await Promise.all([ping.play(3), ping.play(1)])).toEqual(['PingPongPingPong', 'PingPong']);
  });

  it('recover once a WSDL that was away is there', async () => {
    const pathOf = writeFiles(COMPONENTS);
    const { base: shop } = await serve(pathOf('Shop.ts'));
    let isUp = false;
    const { base } = await stubServer(async (_request, response) => {
      response.statusCode = isUp ? 200 : 503;
      return (await fetch(`${shop}/Shop?wsdl`)).text();
    });
    const body = `${reference('shop', `@binding.soap ${base}/?wsdl`)}
      async make(): Promise<Int> { this.shop.createDataObject('http://Shop', 'Line'); return this.shop.add(1, 2); }
      alone(): string { return String(this.shop.$with({ timeout: 5 })); }`;
    writeFileSync(pathOf('Late.ts'), component('Late', body));
    const late = await getService(pathOf('Late.ts'), { logger: { error() {} } });
    expect(await late.alone()).toMatch(/^\[object /);
    await expect(late.make()).rejects.toThrow(/incident/);
    isUp = true;
    expect(await late.make()).toBe(3);
  });

  describe('that fail', async () => {
    const fault = (detail) =>
      envelope(
        `<s:Fault><faultcode>s:Client</faultcode><faultstring>downstream</faultstring><faultactor>http://secret</faultactor>${detail}</s:Fault>`,
      );
    const { base: bank } = await stubServer(({ body }) =>
      fault(
        body.includes('>13<') ? '' : '<detail><Overdrawn xmlns="urn:bank"><missing>3</missing></Overdrawn></detail>',
      ),
    );
    const pathOf = writeFiles({
      ...COMPONENTS,
      'Front.ts': `export class Overdrawn extends Error { missing: number = 0; }\n${component(
        'Front',
        `${reference('shop', '@binding.local Shop.ts')}${reference('bank', '@binding.soap bank/Bank.wsdl', `@location ${bank}`)}
        async reserve(): Promise<void> { await this.shop.reserve('tea'); }
        async misuse(): Promise<void> { await this.shop.add('downstream'); }
        /** @throws {Overdrawn} */
        async pay(amount: Int): Promise<void> { await this.bank.transfer({ balance: 1 }, amount, { balance: 1 }); }`,
      )}`,
    });
    const { base, logs } = await serve(pathOf('Front.ts'));
    const front = await getService(`${base}/Front?wsdl`);

    it.each([
      ['reserve', undefined, 'sold out'],
      ['misuse', undefined, 'downstream'],
      ['pay', 13, 'downstream'],
    ])('are an incident of %s, and no mistake of its caller', async (name, argument, logged) => {
      const error = await failureOf(front[name](argument));
      expect(error).toMatchObject({
        code: 'Server',
        reason: `Internal error; incident ${logs.at(-1).incident}`,
        detail: undefined,
      });
      expect(logs.at(-1).err.message).toContain(logged);
    });

    it('pass on a fault that the operation declares too, without its actor', async () => {
      expect(await failureOf(front.pay(1))).toMatchObject({
        faultName: 'Overdrawn',
        detail: { missing: 3 },
        actor: undefined,
      });
    });

    it('are not taken for a fault that a WSDL happens to call SoapFault', async () => {
      writeFileSync(pathOf('bank/Odd.wsdl'), COMPONENTS['bank/Bank.wsdl'].replaceAll('Overdrawn', 'SoapFault'));
      const downstream = await getService(pathOf('bank/Bank.wsdl'), { location: bank });
      const transfer = (from, amount, to) =>
        downstream.transfer(from, amount, to).catch((error) => Promise.reject(Object.assign(error, { missing: 1 })));
      const odd = await serve({ contract: pathOf('bank/Odd.wsdl'), implementation: { transfer } });
      const proxy = await getService(`${odd.base}/BankService?wsdl`);
      await expect(proxy.transfer({ balance: 1 }, 13, { balance: 1 })).rejects.toThrow(/incident/);
    });
  });

  it("reach a component over SOAP at that component's @location", async () => {
    const { base } = await stubServer(() =>
      envelope('<getResponse xmlns="http://Far"><getReturn>9</getReturn></getResponse>'),
    );
    const pathOf = writeFiles({
      'Far.ts': component('Far', 'get(): Int { return 1; }', `@location ${base}`),
      'Near.ts': component(
        'Near',
        `${reference('far', '@binding.soap Far.ts')} get(): Promise<Int> { return this.far.get(); }`,
      ),
    });
    expect(await (await getService(pathOf('Near.ts'))).get()).toBe(9);
  });
});

describe('@scope and @property', () => {
  const COUNT = '/** @property */\nstep: Int = 1;\nprivate count = 0;\nnext(): Int { return this.count += this.step; }';
  const pathOf = writeFiles({
    'served/One.ts': component('One', COUNT),
    'served/Each.ts': component('Each', COUNT, '@scope stateless'),
    'served/User.ts': component(
      'User',
      `${reference('one', '@binding.local One.ts')} next(): Promise<Int> { return this.one.next(); }`,
    ),
    'Needy.ts': component('Needy', '/** @property */\nlive!: boolean;\nget(): boolean { return this.live; }'),
    'Unwired.ts': component('Unwired', '/** @reference */\nother!: any;\nget(): void {}'),
  });

  it('share one instance between callers and references, or make one for each call', async () => {
    const { base } = await serve(pathOf('served'), { properties: { step: '10', 'Each.step': 5 } });
    const results = [];
    for (const name of ['One', 'User', 'One', 'Each', 'Each'])
      results.push(await (await getService(`${base}/${name}?wsdl`)).next());
    expect(results).toEqual([10, 20, 30, 5, 5]);
  });

  it('keep an initial value, and convert text', async () => {
    expect(await (await getService(pathOf('served/One.ts'))).next()).toBe(1);
    expect(await (await getService(pathOf('Needy.ts'), { properties: { live: 'false' } })).get()).toBe(false);
  });

  it.each([
    ['Needy.ts', {}, /Needy\.ts:8: the @property live has no value/],
    ['Needy.ts', { live: 'maybe' }, /Needy\.ts:8: .*live.*maybe/],
    ['Needy.ts', { live: true, lvie: true }, /no component has the @property "lvie"/],
    ['Unwired.ts', {}, /Unwired\.ts:8: nothing wires the @reference other/],
  ])('stop the start of %s with %o', async (file, properties, message) => {
    await expect(getService(pathOf(file), { properties })).rejects.toThrow(message);
  });
});
