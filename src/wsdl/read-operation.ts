import type { DeclaredFault, DeclaredHeader, Message, Operation } from '../contract/model.js';
import { defineSequence } from '../schema/built-in-types.js';
import { declareElement, type ElementDeclaration } from '../schema/model.js';
import { unlessBroken } from '../schema/schema-set.js';
import { intern, WSDL_NAMESPACE, type XmlName } from '../xml/names.js';
import type { XmlElement } from '../xml/tree.js';
import { documentationIn, soapChildren, targetNamespaceOf, type WsdlDefinitions, wsdlChildren } from './definitions.js';

const wordsOf = (list: string | undefined): string[] | undefined => list?.split(/\s+/).filter(Boolean);
const isEncoded = (node: XmlElement | undefined): boolean => node?.attribute('use')?.trim() === 'encoded';

/** An operation of a port type, with what a binding says about it. */
export class WsdlOperation implements Operation {
  readonly name: string;
  readonly action: string;
  readonly style: 'document' | 'rpc';
  readonly parameterOrder: readonly string[] | undefined;
  #input: Message | undefined;
  #output: Message | undefined;
  #faults: readonly DeclaredFault[] | undefined;

  /** @param bound Undefined where the WSDL has no binding: the operation is then document/literal. */
  constructor(
    private readonly definitions: WsdlDefinitions,
    private readonly abstract: XmlElement,
    private readonly bound: XmlElement | undefined,
    defaultStyle: string | undefined,
  ) {
    const [soapOperation] = soapChildren(bound, 'operation');
    this.name = intern(abstract.required('name'));
    this.action = soapOperation?.attribute('soapAction')?.trim() ?? '';
    this.style = (soapOperation?.attribute('style') ?? defaultStyle)?.trim() === 'rpc' ? 'rpc' : 'document';
    this.parameterOrder = this.style === 'rpc' ? wordsOf(abstract.attribute('parameterOrder')) : undefined;
  }

  get documentation(): string | undefined {
    return documentationIn(this.abstract) ?? documentationIn(this.bound);
  }

  get input(): Message {
    this.#input ??= this.readMessage('input');
    if (!this.#input) throw this.abstract.error(`the operation "${this.name}" has no input, so it cannot be called`);
    return this.#input;
  }

  get output(): Message | undefined {
    this.#output ??= this.readMessage('output');
    return this.#output;
  }

  get faults(): readonly DeclaredFault[] {
    this.#faults ??= wsdlChildren(this.abstract, 'fault').flatMap((fault) =>
      this.tolerating(fault, 'fault', () => this.readFault(fault)),
    );
    return this.#faults;
  }

  /** A broken header or fault leaves the operation usable without it. */
  private tolerating<Item>(node: XmlElement, what: string, read: () => Item | undefined): Item[] {
    const item = unlessBroken(read);
    if (item === undefined)
      this.definitions.schemas.warn(node.locate(`a ${what} of "${this.name}" names no usable part, and is ignored`));
    return item === undefined ? [] : [item];
  }

  private partsOf(node: XmlElement): XmlElement[] {
    return wsdlChildren(this.definitions.resolve('message', node, 'message'), 'part');
  }

  /** A part's element, or for a part with a type, an element named after the part. */
  private elementOf(part: XmlElement, namespace = ''): ElementDeclaration {
    const { builder } = this.definitions.schemas;
    const element = part.attribute('element');
    if (element !== undefined) return builder.elementNamed(part, element);
    const type = part.attribute('type');
    if (type === undefined) throw part.error('a part needs an "element" or a "type"');
    return declareElement(
      { namespace, name: intern(part.required('name')) },
      once(() => builder.typeNamed(part, type)),
    );
  }

  private readMessage(direction: 'input' | 'output'): Message | undefined {
    const node = this.abstract.child(WSDL_NAMESPACE, direction);
    if (!node) return undefined;
    const binding = this.bound?.child(WSDL_NAMESPACE, direction);
    // With attachments, the SOAP body is described inside the first MIME part.
    const mimeParts =
      binding?.children.filter(({ name }) => name === 'multipartRelated').flatMap(({ children }) => children) ?? [];
    const holders = binding ? [binding, ...mimeParts] : [];
    const [body] = holders.flatMap((holder) => soapChildren(holder, 'body'));
    const headerNodes = holders.flatMap((holder) => soapChildren(holder, 'header'));

    const allParts = this.partsOf(node);
    const elsewhere = new Set([
      ...headerNodes.map((header) => unlessBroken(() => this.headerPart(header))),
      ...mimeParts
        .flatMap(({ children }) => children)
        .map((content) => (content.name === 'content' ? partNamed(allParts, content.attribute('part')) : undefined)),
    ]);
    const listed = wordsOf(body?.attribute('parts'));
    const parts = allParts.filter((part) => (listed ? listed.includes(part.required('name')) : !elsewhere.has(part)));
    const elements = parts.map((part) => this.elementOf(part));

    const headers = headerNodes.flatMap((header) => this.tolerating(header, 'header', () => this.readHeader(header)));
    const common = { encoded: isEncoded(body), headers };
    const [only] = elements;
    if (this.style === 'document' && only && elements.length === 1) return { ...common, element: only, spread: false };
    const namespace = intern(body?.attribute('namespace')?.trim() ?? targetNamespaceOf(this.abstract));
    const name = direction === 'input' ? this.name : intern(`${this.name}Response`);
    return { ...common, element: wrapperOf({ namespace, name }, elements), spread: this.style === 'document' };
  }

  private headerPart(header: XmlElement): XmlElement | undefined {
    return partNamed(this.partsOf(header), header.attribute('part'));
  }

  private readHeader(header: XmlElement): DeclaredHeader | undefined {
    const part = this.headerPart(header);
    const namespace = intern(header.attribute('namespace')?.trim() ?? '');
    return (
      part && { name: part.required('name'), element: this.elementOf(part, namespace), encoded: isEncoded(header) }
    );
  }

  private readFault(fault: XmlElement): DeclaredFault | undefined {
    const [part] = this.partsOf(fault);
    if (!part) return undefined;
    const name = fault.attribute('name')?.trim() ?? part.required('name');
    const binding = this.bound && partNamed(wsdlChildren(this.bound, 'fault'), name);
    return {
      name,
      documentation: documentationIn(fault),
      element: this.elementOf(part),
      encoded: isEncoded(soapChildren(binding, 'fault')[0]),
    };
  }
}

function partNamed(parts: readonly XmlElement[], name: string | undefined): XmlElement | undefined {
  return parts.find((part) => part.attribute('name')?.trim() === name?.trim());
}

function once<Value>(create: () => Value): () => Value {
  let value: Value | undefined;
  return () => {
    value ??= create();
    return value;
  };
}

function wrapperOf(name: XmlName, parts: readonly ElementDeclaration[]): ElementDeclaration {
  const type = defineSequence(
    name.namespace,
    name.name,
    parts.map((term) => ({ min: 1, max: 1, term })),
  );
  return declareElement(name, () => type);
}
