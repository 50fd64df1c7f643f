import { getService } from 'castile';
import { describe, expect, it } from 'vitest';
import { envelope, find, findAll, parse, post } from '../helpers/soap.js';
import { project, reference, script, service } from './fixtures.js';

const FITTING = {
  same: 'place(order: Order, note?: string): Promise<bigint>',
  fewer: 'place(order: { id: number; lines: Line[] }): Promise<void>',
  loose: 'place(order: any): Promise<unknown>',
  context: 'find(id: bigint, context: CallContext): Promise<{ id: number }>',
  converted: 'find(id: number): Order',
  subclass: 'find(id: bigint): { at?: Stamp }',
  optional: 'ping(): void; gone?(): void',
};
const CLASHING = {
  name: ['plaice(order: Order): void', 'there is no operation plaice; did you mean "place"?'],
  more: ['ping(a: string): void', 'ping takes 1 parameter here, and 0 there'],
  less: ['find(): Order', 'find takes 0 parameters here, and 1 there'],
  kind: ['find(id: boolean): Order', 'in find, the parameter id is a boolean here, and a bigint there'],
  result: ['place(order: Order): Promise<number>', 'in place, the result is a number here, and a bigint there'],
  nothing: ['ping(): string', 'ping returns a string here, and nothing there'],
  array: ['find(id: bigint): Order[]', 'the result is an array here, and an object there'],
  deep: ['find(id: bigint): { lines: { sku: Date }[] }', 'result.lines[].sku is a Date here, and a string there'],
  absent: ['find(id: bigint): { total: number }', 'result has no field total there'],
  lacking: ['place(order: { lines: Line[] }): void', 'order needs the field id there'],
};
const fields = [...Object.entries(FITTING), ...Object.entries(CLASHING).map(([name, [type]]) => [name, type])];

const wsdl = (type: string, rest = '') => `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:r="urn:${type}"
  xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/" targetNamespace="urn:${type}">
  <types><schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:${type}" elementFormDefault="qualified">
    <element name="GetRate"><complexType><sequence><element name="code" type="${type}"/></sequence></complexType></element>
    <element name="GetRateResponse"><complexType><sequence><element name="rate" type="double"/></sequence></complexType></element>
  </schema></types>
  <message name="In"><part name="p" element="r:GetRate"/></message>
  <message name="Out"><part name="p" element="r:GetRateResponse"/></message>
  <portType name="Rates"><operation name="GetRate"><input message="r:In"/><output message="r:Out"/></operation></portType>
  ${rest}</definitions>`;
const BOUND = `<binding name="B" type="r:Rates"><soap:binding transport="http://schemas.xmlsoap.org/soap/http"/>
  <operation name="GetRate"><soap:operation soapAction="rate"/><input><soap:body use="literal"/></input><output><soap:body use="literal"/></output></operation></binding>
  <service name="S"><port name="P" binding="r:B"><soap:address location="http://127.0.0.1:1/from/wsdl"/></port></service>`;

const { start, refusal } = project({
  'Orders.ts': `export interface Line { sku: string; parts?: Line[] }
    export interface Order { id: number; lines: Line[]; at?: Date }
    export class Orders {
      place(order: Order, note?: string): bigint { return 1n; }
      find(id: bigint): Order { return { id: 1, lines: [] }; }
      ping(): void {}
    }`,
  'User.ts': `import type { CallContext } from 'castile'; import type { Line, Order } from './Orders.js';
    class Stamp extends Date { zone = ''; }
    export class User { ${fields.map(([name, type]) => `/** @reference */ ${name}?: { ${type} };`).join('\n')}
      wired(): string[] { return Object.entries(this).filter(([, value]) => value).map(([name]) => name); } }`,
  'contracts/abstract.wsdl': wsdl('string'),
  'contracts/bound.wsdl': wsdl('token', BOUND),
  'contracts/flag.wsdl': wsdl('boolean'),
  'Rates.ts': `export class Rates { calls = 0;
    getRate(code: string): number { return code.length + this.calls++; }
    helper(cache: Map<string, string>): void {} }`,
  'Own.ts': 'export class Own { getRate(code: string): number { return 5; } other(): string { return "other"; } }',
  'Asker.ts': `import type { Rates } from './Rates.js';
    export class Asker { /** @reference */ rates!: Rates; async ask(): Promise<number> { return this.rates.getRate('EUR'); } }`,
});

describe("a field's type", () => {
  const wired = (...names: string[]) =>
    script('A', 'User', names.map((name) => `\n${reference(name, 'B')}`).join('')) + script('B', 'Orders');

  it('need only fit its target', async () => {
    const names = Object.keys(FITTING);
    expect(await (await (await start(wired(...names))).getService('A')).wired()).toEqual(names);
  });

  it.each(Object.entries(CLASHING))('stops the start where it does not: %s', async (name, [, problem]) => {
    const message = await refusal(wired(name));
    expect(message).toContain(`App.composite:3: the interface of the reference A/${name} does not match that of B: `);
    expect(message).toContain(problem);
  });
});

describe('<interface.wsdl>', () => {
  const named = (type: string, more = '') => `<interface.wsdl interface="urn:${type}#wsdl.interface(Rates)" ${more}/>`;
  const rates = (body: string, className = 'Rates') => script('R', className, service('Rates', body));
  const rateAt = async (url: string, type: string) => {
    const response = await post(url, envelope(`<GetRate xmlns="urn:${type}"><code>EUR</code></GetRate>`));
    return find(parse(response.text), 'rate')?.text;
  };

  it('is the contract of an untagged class, and gets the binding that it lacks', async () => {
    const asker = script('A', 'Asker', reference('rates', 'R'));
    const domain = await start(rates(`${named('string')}<binding.ws/>`) + asker, { port: 0 });
    expect(await rateAt(`${domain.url}/R`, 'string')).toBe('3');
    const served = parse(await (await fetch(`${domain.url}/R?wsdl`)).text());
    expect(findAll(served, 'address').map(({ attributes }) => attributes.location)).toEqual([`${domain.url}/R`]);
    expect(await (await getService(`${domain.url}/R?wsdl`)).GetRate('EUR')).toBe(4);
    expect(await (await domain.getService('A')).ask()).toBe(5);
  });

  it('differs between the services of one instance', async () => {
    const second = service('Other', '<binding.ws wsdlElement="urn:token#wsdl.port(S/P)"/>');
    const { url } = await start(script('R', 'Rates', service('Rates', `${named('string')}<binding.ws/>`) + second), {
      port: 0,
    });
    expect([await rateAt(`${url}/R/Rates`, 'string'), await rateAt(`${url}/from/wsdl`, 'token')]).toEqual(['3', '4']);
  });

  it('on a promoted service leaves the component its own contract', async () => {
    const location = 'xmlns:i="http://www.w3.org/ns/wsdl-instance" i:wsdlLocation="urn:token contracts/bound.wsdl"';
    const promoted = `<service name="Out" promote="R">${named('token', location)}<binding.ws/></service>`;
    const domain = await start(script('R', 'Own') + promoted, { port: 0 });
    expect(await rateAt(`${domain.url}/Out`, 'token')).toBe('5');
    expect(await (await domain.getService('R')).other()).toBe('other');
  });

  it('is the contract of a remote reference', async () => {
    const { url } = await start(rates(`${named('token')}<binding.ws uri="r"/>`), { port: 0 });
    const remote = `<reference name="rates">${named('token')}<binding.ws uri="${url}/r"/></reference>`;
    expect(await (await (await start(script('A', 'Asker', remote))).getService('A')).ask()).toBe(3);
  });

  it.each([
    [
      'a class without the method',
      rates(named('string'), 'Orders'),
      /Rates does not match the class Orders: there is no method GetRate/,
    ],
    ['a class with other types', rates(named('boolean')), /code is a boolean here, and a string there/],
    [
      'a target of another interface',
      rates(named('string')) +
        script('A', 'Asker', `<reference name="rates" target="R">${named('boolean')}</reference>`),
      /A\/rates does not match that of R: in GetRate/,
    ],
    ['an unknown namespace', rates(named('strung')), /has the namespace "urn:strung"; did you mean "urn:string"/],
    [
      'an unknown port type',
      rates(named('string').replace('(Rates)', '(Rate)')),
      /portType "Rate"; did you mean "Rates"/,
    ],
    [
      'another form',
      rates('<interface.wsdl interface="Rates"/>'),
      /must have the form namespace#wsdl.interface\(Name\)/,
    ],
    [
      'a file of another namespace',
      rates(named('string', 'wsdlLocation="contracts/bound.wsdl"')),
      /"urn:token", not "urn:string"/,
    ],
    [
      'an unknown port',
      rates('<binding.ws wsdlElement="urn:token#wsdl.port(S/Q)"/>'),
      /no SOAP port "S\/Q"; did you mean "S\/P"/,
    ],
  ])('is refused for %s', async (_kind, body, message) => {
    const text = await refusal(body);
    expect(text).toMatch(/^App.composite:2: /);
    expect(text).toMatch(message);
  });
});
