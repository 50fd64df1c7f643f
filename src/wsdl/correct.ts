import { type Audience, SchemaCorrector } from '../schema/correct.js';
import { isSchema, isSchemaNamespace } from '../schema/definitions.js';
import { type SchemaSet, unlessBroken } from '../schema/schema-set.js';
import { cached } from '../support/objects.js';
import { Corrections } from '../xml/corrections.js';
import { escapeAttribute } from '../xml/escape.js';
import { splitQName, WSDL_NAMESPACE, wordsOf, XSD_NAMESPACE } from '../xml/names.js';
import { resolvePrefix } from '../xml/scope.js';
import type { SourceDocument, XmlElement } from '../xml/tree.js';
import {
  type Kind,
  keywordOf,
  SOAP11_BINDING_NAMESPACE,
  SOAP12_BINDING_NAMESPACE,
  soapChildren,
  soapVersionOf,
  targetNamespaceOf,
  WsdlDefinitions,
  wsdlChildren,
} from './definitions.js';
import { isScriptType } from './read-operation.js';

const nameOf = (node: XmlElement): string | undefined => node.attribute('name')?.trim();
const descendantsOf = (node: XmlElement): XmlElement[] => [node, ...node.children.flatMap(descendantsOf)];

/** Rewrites each flaw that reading a WSDL forgives as what it is read as. */
class WsdlCorrector {
  private readonly emptyMessages = new Map<SourceDocument, string>();

  constructor(
    private readonly definitions: WsdlDefinitions,
    private readonly schemas: SchemaCorrector,
    private readonly corrections: Corrections,
  ) {}

  correct(root: XmlElement): void {
    this.schemas.correctNamespaces(root);
    this.correctLayout(root);
    for (const node of [root, ...wsdlChildren(root, 'binding'), ...wsdlChildren(root, 'service')].flatMap((section) =>
      section === root ? section : descendantsOf(section),
    )) {
      for (const namespace of [SOAP11_BINDING_NAMESPACE, SOAP12_BINDING_NAMESPACE])
        this.corrections.redeclare(node, namespace.slice(0, -1), namespace);
      for (const attribute of soapVersionOf(node) ? ['style', 'use'] : []) {
        const keyword = keywordOf(node, attribute);
        if (keyword && keyword !== node.attribute(attribute)) this.corrections.set(node, attribute, keyword);
      }
    }
    const below = (section: string, name: string): XmlElement[] =>
      wsdlChildren(root, section).flatMap((node) => wsdlChildren(node, name));
    for (const part of below('message', 'part')) this.correctPart(part);
    for (const operation of below('portType', 'operation')) this.correctAbstract(operation);
    for (const binding of wsdlChildren(root, 'binding')) this.correctBinding(binding);
    for (const port of below('service', 'port')) {
      const binding = this.resolve('binding', port, 'binding');
      if (!binding || !this.find('portType', binding, 'type')) this.corrections.remove(port);
    }
  }

  private find(kind: Kind, node: XmlElement, attribute: string): XmlElement | undefined {
    return unlessBroken(() => this.definitions.lookUp(kind, node, attribute));
  }

  /** Finds what an attribute names, and corrects its namespace. */
  private resolve(kind: Kind, node: XmlElement, attribute: string): XmlElement | undefined {
    const target = this.find(kind, node, attribute);
    if (!target) return undefined;
    const [prefix, name] = splitQName(node.required(attribute));
    const namespace = targetNamespaceOf(target);
    if (resolvePrefix(node.scope, prefix) !== namespace)
      this.corrections.set(node, attribute, this.corrections.qname(node, { namespace, name }));
    return target;
  }

  private tag(node: XmlElement, name: string, namespace = WSDL_NAMESPACE): string {
    return this.corrections.qname(node, { namespace, name });
  }

  /** Schemas and their imports belong inside `<types>`, and a WSDL's imports before it. */
  private correctLayout(root: XmlElement): void {
    const { corrections } = this;
    const [types] = wsdlChildren(root, 'types');
    const inside = types?.children ?? [];
    const isImport = ({ name }: XmlElement): boolean => name === 'import' || name === 'include';
    for (const node of inside)
      if (types && isImport(node) && node.namespace === WSDL_NAMESPACE) corrections.move(node, types.start);
    const strays = [
      ...root.children.filter(isSchema),
      ...[...root.children, ...inside].filter((node) => isImport(node) && isSchemaNamespace(node.namespace)),
    ];
    const messages = wsdlChildren(root, 'message');
    const vocabularies = this.schemas.vocabulariesLacking(messages.flatMap((message) => this.partsOf(message)));
    const first = strays[0] ?? (vocabularies.length > 0 ? messages[0] : undefined);
    if (!first) return;
    const at = types ? corrections.open(types) : first.start;
    if (!types) corrections.insert(root, at, `<${this.tag(root, 'types')}>`);
    for (const node of strays) {
      const wrapper = isImport(node) ? this.tag(root, 'schema', XSD_NAMESPACE) : undefined;
      if (wrapper) corrections.insert(root, at, `<${wrapper}>`);
      corrections.move(node, at);
      if (wrapper) corrections.insert(root, at, `</${wrapper}>`);
    }
    for (const vocabulary of vocabularies) this.addImport(root, at, vocabulary);
    if (!types) corrections.insert(root, at, `</${this.tag(root, 'types')}>`);
  }

  private addImport(root: XmlElement, at: number, target: SourceDocument): void {
    const [schema, tag] = [this.tag(root, 'schema', XSD_NAMESPACE), this.tag(root, 'import', XSD_NAMESPACE)];
    const start = `<${schema}><${tag} namespace="${escapeAttribute(targetNamespaceOf(target.root))}"`;
    this.corrections.targets.add(target);
    this.corrections.insert(
      root,
      at,
      (linkTo) => `${start} schemaLocation="${escapeAttribute(linkTo(target))}"/></${schema}>`,
    );
  }

  private correctPart(part: XmlElement): void {
    const type = part.attribute('type');
    if (part.attribute('element')) this.schemas.correctReference('element', part, 'element');
    else if (type && !isScriptType(part, type)) this.schemas.correctReference('type', part, 'type');
    else this.corrections.set(part, 'type', this.tag(part, 'anyType', XSD_NAMESPACE));
  }

  private correctAbstract(operation: XmlElement): void {
    for (const node of ['input', 'output'].flatMap((name) => wsdlChildren(operation, name))) {
      if (node.attribute('message')) this.resolve('message', node, 'message');
      else
        this.corrections.set(
          node,
          'message',
          this.tag(node, this.emptyMessage(node.document), targetNamespaceOf(node)),
        );
    }
    for (const fault of wsdlChildren(operation, 'fault')) {
      const [part] = this.partsOf(this.resolve('message', fault, 'message'));
      if (!part || !this.isUsable(part)) this.corrections.remove(fault);
      else if (nameOf(fault) === undefined) this.corrections.set(fault, 'name', nameOf(part) ?? '');
    }
  }

  private emptyMessage(document: SourceDocument): string {
    let name = this.emptyMessages.get(document);
    if (name !== undefined) return name;
    for (name = 'Empty'; this.definitions.all('message').map(nameOf).includes(name); ) name += '_';
    const { root } = document;
    this.corrections.insert(
      root,
      wsdlChildren(root, 'portType')[0]?.start ?? 0,
      `<${this.tag(root, 'message')} name="${name}"/>`,
    );
    this.emptyMessages.set(document, name);
    return name;
  }

  private partsOf(message: XmlElement | undefined): XmlElement[] {
    return message ? wsdlChildren(message, 'part') : [];
  }

  private isUsable(part: XmlElement): boolean {
    const element = part.attribute('element');
    return !element || this.schemas.hasElement(part, element);
  }

  private correctBinding(binding: XmlElement): void {
    const { corrections } = this;
    const portType = this.resolve('portType', binding, 'type');
    if (!portType) {
      corrections.remove(binding);
      return;
    }
    const operations = wsdlChildren(binding, 'operation');
    const [marker] = operations.flatMap((bound) => soapChildren(bound, 'operation'));
    if (marker && soapChildren(binding, 'binding').length === 0) {
      const tag = this.tag(binding, 'binding', marker.namespace);
      corrections.insert(
        binding,
        corrections.open(binding),
        `<${tag} transport="http://schemas.xmlsoap.org/soap/http"/>`,
      );
    }
    const abstracts = new Map<string | undefined, XmlElement[]>();
    for (const node of wsdlChildren(portType, 'operation')) cached(abstracts, nameOf(node), () => []).push(node);
    for (const bound of operations) {
      const [abstract, overload] = abstracts.get(nameOf(bound)) ?? [];
      if (!abstract) corrections.remove(bound);
      else this.correctBound(bound, overload ? undefined : abstract);
    }
  }

  /** @param abstract Undefined for an overload, whose messages its name does not tell. */
  private correctBound(bound: XmlElement, abstract: XmlElement | undefined): void {
    const { corrections } = this;
    for (const header of descendantsOf(bound).filter((node) => node.name === 'header' && soapVersionOf(node))) {
      const parts = this.partsOf(this.resolve('message', header, 'message'));
      const name = (header.attribute('part') ?? header.attribute('parts'))?.trim();
      const part = name === undefined && parts.length === 1 ? parts[0] : parts.find((other) => nameOf(other) === name);
      if (!part || !this.isUsable(part)) corrections.remove(header);
      else if (header.attribute('part') === undefined) {
        corrections.set(header, 'part', nameOf(part) ?? '');
        corrections.unset(header, 'parts');
      }
    }
    if (!abstract) return;
    const messageOf = (node: XmlElement | undefined): XmlElement[] =>
      this.partsOf(node && this.find('message', node, 'message'));
    for (const fault of wsdlChildren(bound, 'fault')) {
      const [part] = messageOf(
        wsdlChildren(abstract, 'fault').find((other) => (nameOf(other) ?? nameOf(fault)) === nameOf(fault)),
      );
      if (!part || !this.isUsable(part)) corrections.remove(fault);
    }
    const [input, output] = ['input', 'output'].map((direction) => {
      const node = bound.child(WSDL_NAMESPACE, direction);
      const body = node && descendantsOf(node).find((child) => child.name === 'body' && soapVersionOf(child));
      const listed = wordsOf(body?.attribute('parts'));
      const parts = messageOf(abstract.child(WSDL_NAMESPACE, direction));
      if (body && listed.length > 0 && !parts.some((part) => listed.includes(nameOf(part) ?? '')))
        corrections.unset(body, 'parts');
      return { node, body };
    });
    if (!input?.node || !input.body || output?.body || !abstract.child(WSDL_NAMESPACE, 'output')) return;
    const copied = input.body.attributes
      .filter(({ namespace, name }) => namespace === '' && name !== 'parts')
      .map(({ name, value }) => ` ${name}="${escapeAttribute(name === 'use' ? value.toLowerCase() : value)}"`);
    const body = `<${this.tag(bound, 'body', input.body.namespace)}${copied.join('')}/>`;
    if (output?.node) corrections.insert(bound, corrections.open(output.node), body);
    else
      corrections.insert(bound, input.node.end, `<${this.tag(bound, 'output')}>${body}</${this.tag(bound, 'output')}>`);
  }
}

/** What turns a contract's documents into the contract as Castile reads it. A sound one needs nothing. */
export function correctionsFor(
  documents: readonly SourceDocument[],
  schemas: SchemaSet,
  audience: Audience,
): Corrections {
  const corrections = new Corrections();
  const schemaCorrector = new SchemaCorrector(schemas, corrections, audience);
  schemaCorrector.correctAll();
  const roots = documents.map(({ root }) => root).filter((root) => root.is(WSDL_NAMESPACE, 'definitions'));
  const definitions = new WsdlDefinitions(schemas);
  for (const root of roots) definitions.index(root);
  const corrector = new WsdlCorrector(definitions, schemaCorrector, corrections);
  for (const root of roots) corrector.correct(root);
  for (const { root, assumedPrefixes } of documents)
    for (const [prefix, namespace] of assumedPrefixes) corrections.declare(root, prefix, namespace);
  return corrections;
}
