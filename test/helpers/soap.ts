import { SaxesParser } from 'saxes';

export const SOAP11 = 'http://schemas.xmlsoap.org/soap/envelope/';
export const SOAP12 = 'http://www.w3.org/2003/05/soap-envelope';
export const XSD = 'http://www.w3.org/2001/XMLSchema';
export const XSI = 'http://www.w3.org/2001/XMLSchema-instance';

/** An envelope in which the prefixes s, xsi and xsd are declared. */
export function envelope(body: string, { header = '', namespace = SOAP11 } = {}) {
  const headers = header && `<s:Header>${header}</s:Header>`;
  return `<s:Envelope xmlns:s="${namespace}" xmlns:xsi="${XSI}" xmlns:xsd="${XSD}">${headers}<s:Body>${body}</s:Body></s:Envelope>`;
}

export interface Node {
  namespace: string;
  name: string;
  /** By `{namespace}name`, or by the name alone in no namespace. */
  attributes: Record<string, string>;
  prefixes: Record<string, string>;
  children: Node[];
  text: string;
}

/** Parses with saxes, which shares no code with the product. */
export function parse(xml: string): Node {
  const parser = new SaxesParser({ xmlns: true });
  const top: Node = { namespace: '', name: '', attributes: {}, prefixes: {}, children: [], text: '' };
  const open = [top];
  parser.on('opentag', (tag) => {
    const own = Object.values(tag.attributes).filter(({ prefix, name }) => prefix !== 'xmlns' && name !== 'xmlns');
    const attributes = Object.fromEntries(
      own.map(({ uri, local, value }) => [uri ? `{${uri}}${local}` : local, value]),
    );
    const parent = open.at(-1);
    const node = {
      namespace: tag.uri,
      name: tag.local,
      attributes,
      prefixes: { ...parent.prefixes, ...tag.ns },
      children: [],
      text: '',
    };
    parent.children.push(node);
    open.push(node);
  });
  const addText = (text: string) => {
    open.at(-1).text += text;
  };
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('closetag', () => open.pop());
  parser.write(xml).close();
  return top.children[0];
}

/** The elements with this local name, at any depth, in document order. */
export function findAll(node: Node, name: string): Node[] {
  return [...(node.name === name ? [node] : []), ...node.children.flatMap((child) => findAll(child, name))];
}

export const find = (node: Node, name: string): Node | undefined => findAll(node, name)[0];

/** A QName in the node's text or attributes, as `{namespace}name`. */
export function expand(node: Node, qname: string) {
  const [name, prefix = ''] = qname.split(':').reverse();
  return node.prefixes[prefix] ? `{${node.prefixes[prefix]}}${name}` : name;
}

/** Posts a request by hand. `fault` is set where the reply is one, in either version. */
export async function post(url: string, body: string | Uint8Array, headers: Record<string, string> = {}) {
  const response = await fetch(url, {
    method: 'POST',
    body,
    headers: { 'content-type': 'text/xml; charset=utf-8', ...headers },
  });
  const text = await response.text();
  const xml = text.startsWith('<') ? parse(text) : undefined;
  const node = xml && find(xml, 'Fault');
  const fault = node && {
    code: (find(node, 'faultcode') ?? find(node, 'Value')).text.replace(/^.*:/, ''),
    reason: (find(node, 'faultstring') ?? find(node, 'Text')).text,
  };
  return { status: response.status, contentType: response.headers.get('content-type'), text, xml, fault };
}

/** What a promise rejects with, or a function throws. It fails the test where there is no error. */
export async function failureOf(work: Promise<unknown> | (() => unknown)) {
  try {
    await (typeof work === 'function' ? work() : work);
  } catch (error) {
    return error;
  }
  throw new Error('expected a failure, and there was none');
}
