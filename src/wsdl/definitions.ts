import { isSchemaNamespace } from '../schema/definitions.js';
import type { SchemaSet } from '../schema/schema-set.js';
import { TransportError } from '../support/errors.js';
import { cached } from '../support/objects.js';
import { suggest } from '../support/wording.js';
import { MissingDocumentError } from '../transport/fetcher.js';
import { formatName, SOAP11_NAMESPACE, SOAP12_NAMESPACE, splitQName, WSDL_NAMESPACE } from '../xml/names.js';
import { resolvePrefix } from '../xml/scope.js';
import type { SourceDocument, XmlElement } from '../xml/tree.js';

export const SOAP11_BINDING_NAMESPACE = 'http://schemas.xmlsoap.org/wsdl/soap/';
export const SOAP12_BINDING_NAMESPACE = 'http://schemas.xmlsoap.org/wsdl/soap12/';

type Kind = 'message' | 'portType' | 'binding' | 'service';

export function wsdlChildren(node: XmlElement, name: string): XmlElement[] {
  return node.childrenNamed(WSDL_NAMESPACE, name);
}

/** The children with this name in either SOAP binding's namespace. */
export function soapChildren(node: XmlElement | undefined, name: string): XmlElement[] {
  const isSoap = (namespace: string): boolean =>
    namespace === SOAP11_BINDING_NAMESPACE || namespace === SOAP12_BINDING_NAMESPACE;
  return node?.children.filter((child) => child.name === name && isSoap(child.namespace)) ?? [];
}

export function documentationIn(node: XmlElement | undefined): string | undefined {
  return node?.child(WSDL_NAMESPACE, 'documentation')?.allText() || undefined;
}

export function targetNamespaceOf(node: XmlElement): string {
  return node.document.root.attribute('targetNamespace')?.trim() ?? '';
}

function describeRoot({ namespace, name }: XmlElement): string {
  if (name === 'description' && namespace.includes('w3.org'))
    return 'this is WSDL 2.0, and Castile reads WSDL 1.1; ask for that version';
  if (name === 'schema' && isSchemaNamespace(namespace)) return 'this is an XML Schema, not a WSDL';
  if (namespace === SOAP11_NAMESPACE || namespace === SOAP12_NAMESPACE) {
    return 'this is a SOAP message, not a WSDL; the address of a WSDL often ends in ?wsdl';
  }
  return `this is not a WSDL: its root must be <definitions> in ${WSDL_NAMESPACE}, and is ${formatName({ namespace, name })}`;
}

/** The top-level parts of a WSDL and of all that it imports. */
export class WsdlDefinitions {
  private readonly visited = new Set<SourceDocument>();
  private readonly parts = new Map<string, Map<string, XmlElement[]>>();

  constructor(readonly schemas: SchemaSet) {}

  async add(document: SourceDocument): Promise<void> {
    if (this.visited.has(document)) return;
    this.visited.add(document);
    const { root } = document;
    if (!root.is(WSDL_NAMESPACE, 'definitions')) throw root.error(describeRoot(root));

    for (const node of root.children) {
      const name = node.namespace === WSDL_NAMESPACE ? node.attribute('name')?.trim() : undefined;
      if (name !== undefined)
        cached(
          cached(this.parts, node.name, () => new Map<string, XmlElement[]>()),
          name,
          () => [],
        ).push(node);
    }
    for (const schema of wsdlChildren(root, 'types').flatMap((types) => types.children)) {
      if (schema.name === 'schema') await this.schemas.add(schema);
      else if (schema.name === 'import' && schema.attribute('schemaLocation'))
        await this.addImport(schema, 'schemaLocation');
    }
    for (const node of wsdlChildren(root, 'import'))
      if (node.attribute('location')) await this.addImport(node, 'location');
  }

  all(kind: Kind): XmlElement[] {
    return [...(this.parts.get(kind)?.values() ?? [])].flat();
  }

  /** The part that the QName in an attribute names. Where only its namespace is wrong, that gives a warning. */
  resolve(kind: Kind, node: XmlElement, attribute: string): XmlElement {
    const qname = node.required(attribute);
    const [prefix, name] = splitQName(qname);
    const namespace = resolvePrefix(node.scope, prefix);
    const namesakes = this.parts.get(kind)?.get(name) ?? [];
    const exact = namesakes.find((candidate) => targetNamespaceOf(candidate) === namespace);
    if (exact) return exact;
    const [only, another] = namesakes;
    if (!only || another)
      throw node.error(`the ${kind} "${qname}" is not defined${suggest(name, this.parts.get(kind)?.keys() ?? [])}`);
    this.schemas.warn(
      node.locate(`the ${kind} "${qname}" is not in that namespace; taking the one in "${targetNamespaceOf(only)}"`),
    );
    return only;
  }

  private async addImport(node: XmlElement, attribute: string): Promise<void> {
    let target: SourceDocument;
    try {
      target = await this.schemas.documents.follow(node, attribute);
    } catch (error) {
      if (!(error instanceof MissingDocumentError || error instanceof TransportError)) throw error;
      const problem = `cannot import ${JSON.stringify(node.attribute(attribute))} (${error.message})`;
      this.schemas.loader.failedImports.set(node.attribute('namespace') ?? '', problem);
      this.schemas.warn(node.locate(problem));
      return;
    }
    await (target.root.name === 'schema' ? this.schemas.add(target.root) : this.add(target));
  }
}
