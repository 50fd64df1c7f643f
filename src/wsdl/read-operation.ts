import type { AddressingVersion, DeclaredFault, DeclaredHeader, Message, Operation } from '../contract/model.js';
import type { Policy } from '../contract/policy.js';
import type { OperationAssertions, PolicyExpression } from '../contract/policy-expression.js';
import { requirementsOf } from '../contract/policy-requirements.js';
import { nameFlaw } from '../schema/build-common.js';
import { ANY_TYPE, defineSequence } from '../schema/built-in-types.js';
import { isSchemaNamespace } from '../schema/definitions.js';
import { declareElement, type ElementDeclaration } from '../schema/model.js';
import { unlessBroken } from '../schema/schema-set.js';
import { intern, splitQName, WSDL_NAMESPACE, type XmlName } from '../xml/names.js';
import { resolvePrefix } from '../xml/scope.js';
import type { XmlElement } from '../xml/tree.js';
import { readReplyAction, readRequestAction } from './actions.js';
import {
  documentationIn,
  keywordOf,
  soapChildren,
  targetNamespaceOf,
  type WsdlDefinitions,
  wsdlChildren,
} from './definitions.js';
import { readMimeContents } from './read-mime.js';

type Direction = 'input' | 'output';

const wordsOf = (list: string | undefined): string[] | undefined => list?.split(/\s+/).filter(Boolean);
const isEncoded = (node: XmlElement | undefined): boolean => keywordOf(node, 'use') === 'encoded';
const nameOf = (node: XmlElement): string | undefined => node.attribute('name')?.trim();

/** An operation of a port type, with what a binding says about it. */
export class WsdlOperation implements Operation {
  readonly name: string;
  readonly action: string;
  readonly style: 'document' | 'rpc';
  readonly parameterOrder: readonly string[] | undefined;
  #policy: [Policy | undefined] | undefined;
  #assertions: OperationAssertions | undefined;
  #input: Message | undefined;
  #output: Message | undefined;
  #faults: readonly DeclaredFault[] | undefined;

  /** @param bound Undefined where the WSDL has no binding: the operation is then document/literal. */
  constructor(
    private readonly definitions: WsdlDefinitions,
    private readonly portType: XmlElement,
    private readonly abstract: XmlElement,
    private readonly bound: XmlElement | undefined,
    defaultStyle: string | undefined,
  ) {
    const [soapOperation] = soapChildren(bound, 'operation');
    this.name = intern(abstract.required('name'));
    this.action = soapOperation?.attribute('soapAction')?.trim() ?? '';
    this.style = (keywordOf(soapOperation, 'style') ?? defaultStyle) === 'rpc' ? 'rpc' : 'document';
    this.parameterOrder = this.style === 'rpc' ? wordsOf(abstract.attribute('parameterOrder')) : undefined;
  }

  get documentation(): string | undefined {
    return documentationIn(this.abstract) ?? documentationIn(this.bound);
  }

  requestAction(version: AddressingVersion): string {
    return readRequestAction(version, this.abstract, this.portType.required('name'), this.action);
  }

  replyAction(version: AddressingVersion, faultName: string | undefined): string {
    return readReplyAction(version, this.abstract, this.portType.required('name'), faultName);
  }

  get policy(): Policy | undefined {
    this.#policy ??= [requirementsOf(this.assertions.shared, this.assertions.input)];
    return this.#policy[0];
  }

  get assertions(): OperationAssertions {
    this.#assertions ??= {
      shared: this.definitions.policies.attachedTo(this.abstract, this.bound),
      input: this.assertionsOn('input'),
      output: this.assertionsOn('output'),
    };
    return this.#assertions;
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

  private assertionsOn(direction: 'input' | 'output'): PolicyExpression {
    const { definitions, abstract, bound } = this;
    const [node, boundNode] = [abstract, bound].map((each) => each?.child(WSDL_NAMESPACE, direction));
    const message =
      node && !definitions.policies.isEmpty
        ? unlessBroken(() => definitions.resolve('message', node, 'message'))
        : undefined;
    return definitions.policies.attachedTo(node, boundNode, message);
  }

  /** A broken header or fault leaves the operation usable without it. */
  private tolerating<Item>(node: XmlElement, what: string, read: () => Item | undefined): Item[] {
    const item = unlessBroken(read);
    if (item === undefined) this.warn(node, `a ${what} of "${this.name}" names no usable part, and is ignored`);
    return item === undefined ? [] : [item];
  }

  private warn(node: XmlElement, message: string): void {
    this.definitions.schemas.warn(node.locate(message));
  }

  private partsOf(node: XmlElement): XmlElement[] {
    if (!node.attribute('message')) {
      this.warn(node, `the <${node.name}> of "${this.name}" names no message; taking it as empty`);
      return [];
    }
    return wsdlChildren(this.definitions.resolve('message', node, 'message'), 'part');
  }

  /** A part's element, or for a part with a type, an element named after the part. */
  private elementOf(part: XmlElement, namespace = ''): ElementDeclaration {
    const { builder } = this.definitions.schemas;
    const element = part.attribute('element');
    if (element) return builder.elementNamed(part, element);
    const name = intern(part.required('name'));
    const written = part.attribute('type');
    const type = written && !isScriptType(part, written) ? written : undefined;
    if (!type) this.warn(part, `the part "${name}" has no element, and no type that XSD has; taking it as anyType`);
    return declareElement(
      { namespace, name },
      once(() => (type ? builder.typeNamed(part, type) : ANY_TYPE)),
    );
  }

  /** What the binding says about a message. With attachments, that is inside the MIME parts. */
  private bindingOf(direction: Direction): {
    body: XmlElement | undefined;
    headers: XmlElement[];
    attachments: XmlElement[];
  } {
    const binding = this.bound?.child(WSDL_NAMESPACE, direction);
    const mimeParts =
      binding?.children.filter(({ name }) => name === 'multipartRelated').flatMap(({ children }) => children) ?? [];
    const holders = [binding, ...mimeParts];
    return {
      body: holders.flatMap((holder) => soapChildren(holder, 'body'))[0],
      headers: holders.flatMap((holder) => soapChildren(holder, 'header')),
      attachments: mimeParts.flatMap(({ children }) => children).filter(({ name }) => name === 'content'),
    };
  }

  /** The parts that `<soap:body>` lists; undefined where it has no list, or one that names none of them. */
  private listedParts(body: XmlElement | undefined, parts: readonly XmlElement[]): XmlElement[] | undefined {
    const names = wordsOf(body?.attribute('parts'));
    if (!body || !names) return undefined;
    const listed = parts.filter((part) => names.includes(nameOf(part) ?? ''));
    if (listed.length > 0 || names.length === 0) return listed;
    this.warn(body, `the message has no part "${names.join('" or "')}"; taking the parts that it has`);
    return undefined;
  }

  private readMessage(direction: Direction): Message | undefined {
    const node = this.abstract.child(WSDL_NAMESPACE, direction);
    if (!node) return undefined;
    const { body: ownBody, headers: headerNodes, attachments } = this.bindingOf(direction);
    // A response that the binding does not describe travels as the request does.
    const body = ownBody ?? this.bindingOf('input').body;

    const allParts = this.partsOf(node);
    const encoded = isEncoded(body);
    const attached = readMimeContents(attachments, allParts, encoded);
    const inHeaders = headerNodes.map((header) => unlessBroken(() => this.headerPart(header)));
    const listed = this.listedParts(ownBody, allParts) ?? allParts.filter((part) => !inHeaders.includes(part));
    const parts = allParts.filter((part) => listed.includes(part) || attached.has(part));
    const elements = parts.map((part) => attached.get(part)?.element ?? this.elementOf(part));

    const typed = parts.filter((part) => !part.attribute('element') && !attached.has(part));
    for (const named of typed) {
      const flaw = nameFlaw(named.required('name'));
      // A response can still be read, as its parts are also found by their places.
      if (flaw && direction === 'input') throw named.error(flaw);
      if (flaw) this.warn(named, flaw);
    }

    const headers = headerNodes.flatMap((header) => this.tolerating(header, 'header', () => this.readHeader(header)));
    const common = { encoded, headers };
    const [only] = elements;
    const spread = this.style === 'document';
    if (spread && only && elements.length === 1 && attached.size === 0)
      return { ...common, element: only, spread: false };
    const namespace = intern(body?.attribute('namespace')?.trim() ?? targetNamespaceOf(this.abstract));
    const name = direction === 'input' ? this.name : intern(`${this.name}Response`);
    const message = { ...common, element: wrapperOf({ namespace, name }, elements), spread };
    if (attached.size === 0) return message;

    const contents = [...attached.values()];
    const outside = contents.map(({ element }) => element);
    // In rpc, a sender may keep an accessor that links to the attachment.
    const inside = spread ? elements.filter((element) => !outside.includes(element)) : elements;
    return {
      ...message,
      mime: { contents, body: { ...message, element: wrapperOf({ namespace, name }, inside, outside) } },
    };
  }

  private headerPart(header: XmlElement): XmlElement | undefined {
    const parts = this.partsOf(header);
    const name = header.attribute('part') ?? header.attribute('parts');
    return name === undefined && parts.length === 1 ? parts[0] : partNamed(parts, name);
  }

  private readHeader(header: XmlElement): DeclaredHeader | undefined {
    const part = this.headerPart(header);
    const namespace = intern(header.attribute('namespace')?.trim() ?? '');
    const element = part && this.elementOf(part, namespace);
    return element && { name: nameOf(part) ?? element.name, element, encoded: isEncoded(header) };
  }

  private readFault(fault: XmlElement): DeclaredFault | undefined {
    const [part] = this.partsOf(fault);
    if (!part) return undefined;
    const name = nameOf(fault) ?? part.required('name');
    const binding = this.bound && partNamed(wsdlChildren(this.bound, 'fault'), name);
    return {
      name,
      documentation: documentationIn(fault),
      element: this.elementOf(part),
      encoded: isEncoded(soapChildren(binding, 'fault')[0]),
    };
  }
}

/** Generators for scripting languages write that language's types as if XSD had them. */
export function isScriptType(part: XmlElement, qname: string): boolean {
  const [prefix, name] = splitQName(qname.trim());
  return /^(struct|object|array|mixed|void)$/i.test(name) && isSchemaNamespace(resolvePrefix(part.scope, prefix) ?? '');
}

function partNamed(parts: readonly XmlElement[], name: string | undefined): XmlElement | undefined {
  return parts.find((part) => nameOf(part) === name?.trim());
}

function once<Value>(create: () => Value): () => Value {
  let value: Value | undefined;
  return () => {
    value ??= create();
    return value;
  };
}

function wrapperOf(
  name: XmlName,
  parts: readonly ElementDeclaration[],
  optional: readonly ElementDeclaration[] = [],
): ElementDeclaration {
  const type = defineSequence(
    name.namespace,
    name.name,
    parts.map((term) => ({ min: optional.includes(term) ? 0 : 1, max: 1, term })),
  );
  return declareElement(name, () => type);
}
