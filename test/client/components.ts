import { XSD } from '../helpers/soap.js';

/** Code first, with something of every kind. */
const SHOP = `
import { type CallContext, createDataObject, Holder, type Int, SoapFault } from 'castile';

export interface Line { sku: string; /** @minimum 1 */ quantity: Int }
export interface Order { id: Int; lines: Line[]; note?: string | null }
export class OutOfStock extends Error {
  private supplier = 'secret supplier';
  constructor(public sku: string, public left: Int) { super(sku + ' is sold out'); }
}
export class Discontinued extends OutOfStock { replacement = 'secret replacement'; }

const THROWN = {
  error: new Error('secret error'), string: 'secret string', object: { code: 'Client', reason: 'secret object' },
  null: null, undefined: undefined, bare: Object.create(null), declaredElsewhere: new OutOfStock('secret sku', 0),
};

/**
 * @service
 * @binding.soap
 */
export class Shop {
  private kept: Order = { id: 0, lines: [] };
  private events: string[] = [];
  private release = () => {};

  add(a: Int, b: Int): Int { return a + b; }
  next(value: bigint): bigint { return value + 1n; }
  greet(name?: string): string { return 'Hello, ' + (name ?? 'you'); }
  keep(order: Order): Order { order.id++; this.kept = order; return order; }
  fetchKept(): Order { return this.kept; }
  async build(sku: string): Promise<Line> {
    await new Promise((resolve) => setTimeout(resolve, 2));
    return Object.assign(createDataObject<Line>('http://Shop', 'Line'), { sku, quantity: 1 });
  }
  swap(left: Holder<string>, times: Int, right: Holder<string>): Int {
    [left.value, right.value] = [right.value, left.value];
    if (times < 0) throw new SoapFault({ code: 'Client', reason: 'negative' });
    return times * 2;
  }
  double(count: Holder<Int>): void { count.value *= 2; }
  /** @throws {OutOfStock} */
  reserve(sku: string): void { throw sku === 'old' ? new Discontinued(sku, 0) : new OutOfStock(sku, 2); }
  refuse(code: string): void { throw new SoapFault({ code, reason: 'a <b> & c' }); }
  crash(kind: string): void { throw THROWN[kind]; }
  invalid(): Line { return { sku: 'secret result', quantity: 0 }; }
  /** @oneWay */
  async notify(event: string): Promise<void> {
    if (event === 'bad') throw new Error('one-way failure');
    this.events.push(event);
    if (event === 'slow') await new Promise<void>((resolve) => { this.release = resolve; });
  }
  takeEvents(): string[] { this.release(); return this.events.splice(0); }
  async hang(context: CallContext): Promise<void> {
    const { signal } = context;
    this.events.push('waiting');
    if (!signal.aborted) await new Promise((resolve) => signal.addEventListener('abort', resolve));
    this.events.push('aborted');
  }
  async whoAmI(fail: boolean, context: CallContext<{ Session?: { id: string } }, { Trace: string }>): Promise<string> {
    await new Promise((resolve) => setTimeout(resolve, 1));
    const { Session, $any = [] } = context.requestHeaders;
    context.responseHeaders.Trace = 'for ' + Session?.id;
    if (fail) throw new SoapFault({ code: 'Client', reason: 'no' });
    return (Session?.id ?? 'nobody') + '+' + $any.length;
  }
}`;

const element = (name, children) =>
  `<xs:element name="${name}"><xs:complexType><xs:sequence>${Object.entries(children)
    .map(([child, type]) => `<xs:element name="${child}" type="${type}"/>`)
    .join('')}</xs:sequence></xs:complexType></xs:element>`;

const BANK_WSDL = `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/"
    xmlns:xs="${XSD}" xmlns:b="urn:bank" xmlns:m="urn:money" targetNamespace="urn:bank" name="Bank">
  <types><xs:schema targetNamespace="urn:bank" elementFormDefault="qualified">
    <xs:import namespace="urn:money" schemaLocation="types/money.xsd"/>
    ${element('transfer', { from: 'm:Account', amount: 'xs:int', to: 'm:Account' })}
    ${element('transferResponse', { receipt: 'xs:string', to: 'm:Account', fee: 'xs:decimal', from: 'm:Account' })}
    ${element('Overdrawn', { missing: 'xs:int' })}
  </xs:schema></types>
  <message name="in"><part name="parameters" element="b:transfer"/></message>
  <message name="out"><part name="parameters" element="b:transferResponse"/></message>
  <message name="fault"><part name="fault" element="b:Overdrawn"/></message>
  <portType name="Bank"><operation name="transfer">
    <input message="b:in"/><output message="b:out"/><fault name="Overdrawn" message="b:fault"/>
  </operation></portType>
  <binding name="BankBinding" type="b:Bank"><soap:binding transport="http://schemas.xmlsoap.org/soap/http"/>
    <operation name="transfer"><soap:operation soapAction="urn:bank:transfer"/>
      <input><soap:body use="literal"/></input><output><soap:body use="literal"/></output>
      <fault name="Overdrawn"><soap:fault name="Overdrawn" use="literal"/></fault>
    </operation></binding>
  <service name="BankService"><port name="BankPort" binding="b:BankBinding"><soap:address location="REPLACE_ME"/></port></service>
</definitions>`;

/** Contract first. */
const BANK = `
import { SoapFault } from 'castile';
class Overdrawn extends Error { constructor(public missing: number) { super('not enough money'); } }
/**
 * @service
 * @binding.soap /bank/v1.php
 * @wsdl Bank.wsdl
 */
export class Bank {
  transfer(from, amount, to) {
    from.value.balance -= amount;
    to.value = { ...to.value, balance: to.value.balance + amount };
    if (amount === 0) throw new SoapFault({ code: 'Client', reason: 'nothing', faultName: 'Overdrawn', detail: { missing: 0 } });
    if (from.value.balance < 0) throw new Overdrawn(-from.value.balance);
    return { fee: '0.10', receipt: 'r1' };
  }
}`;

export const COMPONENTS = {
  'Shop.ts': SHOP,
  'bank/Bank.ts': BANK,
  'bank/Bank.wsdl': BANK_WSDL,
  'bank/types/money.xsd': `<xs:schema xmlns:xs="${XSD}" targetNamespace="urn:money"><xs:include schemaLocation="account.xsd"/></xs:schema>`,
  'bank/types/account.xsd': `<xs:schema xmlns:xs="${XSD}"><xs:complexType name="Account"><xs:sequence>
    <xs:element name="balance" type="xs:int"/></xs:sequence></xs:complexType></xs:schema>`,
};

/** The source of a served component. */
export const component = (name: string, body: string, ...tags: string[]) =>
  `import { type CallContext, createDataObject, type Int, SoapFault } from 'castile';
/**
 * @service
 * ${(tags.some((tag) => tag.startsWith('@binding')) ? tags : ['@binding.soap', ...tags]).join('\n * ')}
 */
export class ${name} {
${body}
}`;
