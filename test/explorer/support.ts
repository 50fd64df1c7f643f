import { writeFiles } from '../helpers/files.js';
import { XSD } from '../helpers/soap.js';

export const BROWSER = { accept: 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8' };
/** Text that would run, load something or end its quotes, in a page, a shell or a program that took it for code. */
export const HOSTILE = `"'></script><img src=x onerror="window.ran=1"><script>window.ran=1</script> $(echo ran) \`echo ran\` \${0} \\ &amp; é`;

const escaped = (text: string) => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

const SHOP = `import type { CallContext, Decimal, Int } from 'castile';
export interface Line {
  /** The article's code. */
  sku: string;
  /** @minimum 1 */
  quantity: Int;
}
export interface Order { id: bigint; total: Decimal; lines: Line[]; delivery?: 'standard' | 'express'; parent?: Order }
export class OutOfStock extends Error { sku = ''; }
/**
 * Takes orders.
 * @service
 * @binding.soap
 * @binding.jsonrpc
 * @binding.rest
 */
export class Shop {
  /**
   * Reserves the articles.
   * @throws {OutOfStock}
   */
  place(order: Order): Order { return order; }
  /** Tells who would place an order. */
  whoAmI(context: CallContext): string { return ''; }
  echo(text: string): string { return text; }
  /** @oneWay */
  ping(): void {}
}`;

const shopFile = writeFiles({ 'Shop.ts': SHOP })('Shop.ts');

/** A service of all three bindings, and the arguments that its methods were called with. */
export function shop(name = 'Shop') {
  const calls = [];
  const record = (value) => calls.push(value) && value;
  const implementation = {
    place: record,
    echo: record,
    whoAmI: (context) => record(context.user?.name ?? 'nobody'),
    ping: () => record('ping'),
  };
  return { calls, service: { contract: shopFile, implementation, path: `/${name}` } };
}

export const ORDER = `{
  "order": {
    "id": 9007199254740993,
    "total": "12345678901234567890.10",
    "lines": [{ "sku": "A", "quantity": 1 }, { "sku": "B", "quantity": 2 }]
  }
}`;

interface Parts {
  /** By name, the content of the request's type. The response has the same. */
  operations: Record<string, string>;
  schema?: string;
  documentation?: string;
  action?: string;
  /** More content for the binding, and for each input in it. */
  binding?: string;
  input?: string;
}

/** A service with a document/literal WSDL, whose methods give back what they get. */
export function echoService(path: string, parts: Parts) {
  const { operations, schema = '', documentation = '', action = '', binding = '', input = '' } = parts;
  const each = (write: (name: string) => string) => Object.keys(operations).map(write).join('');
  const about = `<documentation>${escaped(documentation)}</documentation>`;
  const body = '<soap:body use="literal"/>';
  const wsdl = `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" targetNamespace="urn:t" xmlns:t="urn:t"
    xmlns:xs="${XSD}" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/">
    <types><xs:schema targetNamespace="urn:t" elementFormDefault="qualified">${schema}
      <xs:element name="Session" type="xs:int"/>
      ${each(
        (name) => `<xs:complexType name="${name}Type">${operations[name]}</xs:complexType>
          <xs:element name="${name}Request" type="t:${name}Type"/><xs:element name="${name}Reply" type="t:${name}Type"/>`,
      )}
    </xs:schema></types>
    <message name="Session"><part name="session" element="t:Session"/></message>
    ${each((name) => ['Request', 'Reply'].map((end) => `<message name="${name}${end}"><part name="p" element="t:${name}${end}"/></message>`).join(''))}
    <portType name="P">${each((name) => `<operation name="${name}">${about}<input message="t:${name}Request"/><output message="t:${name}Reply"/></operation>`)}</portType>
    <binding name="B" type="t:P">${binding}<soap:binding style="document"/>
      ${each((name) => `<operation name="${name}"><soap:operation soapAction="${escaped(action)}"/><input>${body}${input}</input><output>${body}</output></operation>`)}
    </binding>
    <service name="S">${about}<port name="Port" binding="t:B"><soap:address location="http://127.0.0.1:9/unused"/></port></service>
  </definitions>`;
  const calls = [];
  const echo = (request, context) =>
    calls.push({ request, headers: context.requestHeaders, user: context.user?.name }) && { ...request };
  const implementation = Object.fromEntries(Object.keys(operations).map((name) => [name, echo]));
  return { calls, service: { contract: writeFiles({ 'a.wsdl': wsdl })('a.wsdl'), implementation, path } };
}

const SESSION_HEADER = '<soap:header message="t:Session" part="session" use="literal"/>';

/** For the measures of security that only SOAP can carry. */
export function soapOnly() {
  const say = '<xs:sequence><xs:element name="text" type="xs:string"/></xs:sequence>';
  return echoService('/Account', { operations: { say }, input: SESSION_HEADER });
}

/** It has `HOSTILE` wherever a contract can hold free text, a header, and a name that is no identifier. */
export function hostileService() {
  return echoService('/Hostile', {
    documentation: HOSTILE,
    action: HOSTILE,
    input: SESSION_HEADER,
    operations: {
      'say-it': `<xs:sequence><xs:element name="__proto__">
          <xs:annotation><xs:documentation>${escaped(HOSTILE)}</xs:documentation></xs:annotation>
          <xs:simpleType><xs:restriction base="xs:string"><xs:enumeration value="${escaped(HOSTILE)}"/></xs:restriction></xs:simpleType>
        </xs:element></xs:sequence><xs:attribute name="size" type="xs:int" use="required"/>`,
    },
  });
}

/** Asks for a conversion, as the page does. */
export function convert(url: string, parameters: Record<string, string>, body: string) {
  const query = new URLSearchParams({
    explorer: 'request',
    binding: 'soap',
    format: 'json',
    address: url,
    ...parameters,
  });
  return fetch(`${url}?${query}`, { method: 'POST', body, headers: { 'content-type': 'application/octet-stream' } });
}

export const converted = async (...args: Parameters<typeof convert>) => (await convert(...args)).json();

export const detailsOf = async (url: string, operation: string) =>
  (await fetch(`${url}?${new URLSearchParams({ explorer: 'operation', operation })}`)).json();
