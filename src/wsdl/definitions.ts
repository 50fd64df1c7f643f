import type { SoapVersion } from '../contract/model.js';
import { isSchemaNamespace } from '../schema/definitions.js';
import type { SchemaSet } from '../schema/schema-set.js';
import { isWellKnown } from '../schema/well-known.js';
import { TransportError } from '../support/errors.js';
import { cached } from '../support/objects.js';
import { suggest } from '../support/wording.js';
import { invisibleIn } from '../xml/diagnose.js';
import { MissingDocumentError } from '../xml/fetch-file.js';
import { formatName, SOAP11_NAMESPACE, SOAP12_NAMESPACE, splitQName, WSDL_NAMESPACE } from '../xml/names.js';
import { resolvePrefix } from '../xml/scope.js';
import type { SourceDocument, XmlElement } from '../xml/tree.js';
import { PolicyReader } from './read-policy.js';

export const SOAP11_BINDING_NAMESPACE = 'http://schemas.xmlsoap.org/wsdl/soap/';
export const SOAP12_BINDING_NAMESPACE = 'http://schemas.xmlsoap.org/wsdl/soap12/';

export type Kind = 'message' | 'portType' | 'binding' | 'service';

export function wsdlChildren(node: XmlElement, name: string): XmlElement[] {
  return node.childrenNamed(WSDL_NAMESPACE, name);
}

/** The version whose binding vocabulary an element belongs to. The namespace's last slash is often forgotten. */
export function soapVersionOf({ namespace }: XmlElement): SoapVersion | undefined {
  const whole = namespace.endsWith('/') ? namespace : `${namespace}/`;
  return whole === SOAP11_BINDING_NAMESPACE ? '1.1' : whole === SOAP12_BINDING_NAMESPACE ? '1.2' : undefined;
}

/** The children with this name in either SOAP binding's namespace. */
export function soapChildren(node: XmlElement | undefined, name: string): XmlElement[] {
  return node?.children.filter((child) => child.name === name && soapVersionOf(child)) ?? [];
}

/** The value of an attribute such as `style` or `use`, however it was capitalised. */
export function keywordOf(node: XmlElement | undefined, attribute: string): string | undefined {
  return node?.attribute(attribute)?.trim().toLowerCase() || undefined;
}

export function documentationIn(node: XmlElement | undefined): string | undefined {
  return node?.child(WSDL_NAMESPACE, 'documentation')?.allText() || undefined;
}

export function targetNamespaceOf(node: XmlElement): string {
  return node.document.root.attribute('targetNamespace')?.trim() ?? '';
}

const isOurs = ({ namespace }: XmlElement): boolean => namespace === WSDL_NAMESPACE || isSchemaNamespace(namespace);
const locationAttribute = (node: XmlElement): string | undefined =>
  ['location', 'schemaLocation'].find((name) => node.attribute(name));
const textOf = ({ document, start, end }: XmlElement): string => document.text.slice(start, end);

function describeRoot({ namespace, name }: XmlElement): string {
  if (name === 'description' && namespace.includes('w3.org'))
    return 'this is WSDL 2.0, and Castile reads WSDL 1.1; ask for that version';
  if (name === 'schema' && isSchemaNamespace(namespace)) return 'this is an XML Schema, not a WSDL';
  if (namespace === SOAP11_NAMESPACE || namespace === SOAP12_NAMESPACE) {
    return 'this is a SOAP message, not a WSDL; the address of a WSDL often ends in ?wsdl';
  }
  const problem = `this is not a WSDL: its root must be <definitions> in ${WSDL_NAMESPACE}, and is ${formatName({ namespace, name })}`;
  const invisible = invisibleIn(namespace);
  if (invisible) return `${problem}, whose namespace has ${invisible}`;
  const lacksDeclarations = name === 'definitions' && namespace === '';
  return lacksDeclarations
    ? `${problem}, with no xmlns; a copy from a browser's view loses those, so download the file itself`
    : problem;
}

/** The top-level parts of a WSDL and of all that it imports. */
export class WsdlDefinitions {
  readonly policies = new PolicyReader();
  private readonly visited = new Set<SourceDocument>();
  private readonly pending: { readonly node: XmlElement; readonly failure?: string }[] = [];
  private readonly parts = new Map<string, Map<string, XmlElement[]>>();

  constructor(readonly schemas: SchemaSet) {}

  async add(document: SourceDocument): Promise<void> {
    if (this.visited.has(document)) return;
    this.visited.add(document);
    const { root } = document;
    if (!root.is(WSDL_NAMESPACE, 'definitions')) throw root.error(describeRoot(root));

    this.index(root);
    // Schemas and imports are taken on either side of <types>, since hand-written contracts mix the two up.
    const nodes = [...wsdlChildren(root, 'types').flatMap((types) => types.children), ...root.children.filter(isOurs)];
    for (const node of nodes) {
      // An extension may be called schema too, but one in no namespace or in WSDL's is a mistake.
      if (node.name === 'schema' && (isOurs(node) || node.namespace === '' || /XMLSchema/i.test(node.namespace)))
        await this.schemas.loader.add(node);
      else if (node.name === 'import' || node.name === 'include') await this.addImport(node);
    }
  }

  /** Notes the parts of one WSDL, without its imports. */
  index(root: XmlElement): void {
    for (const node of root.children) {
      if (node.namespace === WSDL_NAMESPACE) this.register(node);
      else if (node.name === 'Policy') this.policies.add(node);
    }
  }

  /** Looks for the documents that no import has led to. */
  async complete(): Promise<void> {
    const { loader, warn } = this.schemas;
    for (let next = this.pending.shift(); next; next = this.pending.shift()) {
      const { node, failure } = next;
      const namespace = node.attribute('namespace')?.trim() ?? '';
      const isKnown =
        isWellKnown(namespace) ||
        this.schemas.index.defines(namespace) ||
        [...this.visited].some(({ root }) => targetNamespaceOf(root) === namespace);
      if (failure === undefined && isKnown) continue;
      const attribute = locationAttribute(node) ?? (node.namespace === WSDL_NAMESPACE ? 'location' : 'schemaLocation');
      const { document, note } =
        (await loader.lookFor({ reference: node, namespace, location: node.attribute(attribute) })) ?? {};
      const problem = (failure ?? `the import of "${namespace}" has no location`) + (note ? `; ${note}` : '');
      if (failure !== undefined || note) warn(node.locate(problem));
      if (document) {
        node.document.link(node, attribute, document);
        await this.addImported(document);
      } else {
        loader.failedImports.set(namespace, problem);
        if (failure !== undefined) loader.deadReferences.add(node);
      }
    }
    await this.schemas.complete();
  }

  all(kind: Kind): XmlElement[] {
    return [...(this.parts.get(kind)?.values() ?? [])].flat();
  }

  /** The part that the QName in an attribute names. Where only its namespace is wrong, that gives a warning. */
  resolve(kind: Kind, node: XmlElement, attribute: string): XmlElement {
    const found = this.lookUp(kind, node, attribute);
    const [qname, actual] = [node.required(attribute), targetNamespaceOf(found)];
    if (resolvePrefix(node.scope, splitQName(qname)[0]) !== actual)
      this.schemas.warn(node.locate(`the ${kind} "${qname}" is not in that namespace; taking the one in "${actual}"`));
    return found;
  }

  /** The same, with no warning. */
  lookUp(kind: Kind, node: XmlElement, attribute: string): XmlElement {
    const qname = node.required(attribute);
    const [prefix, name] = splitQName(qname);
    const namespace = resolvePrefix(node.scope, prefix);
    const namesakes = this.parts.get(kind)?.get(name) ?? [];
    const exact = namesakes.find((candidate) => targetNamespaceOf(candidate) === namespace);
    if (exact) return exact;
    const [only, another] = namesakes;
    if (!only || another) {
      const failure = this.schemas.loader.failedImports.get(namespace ?? '');
      const invisible = invisibleIn(qname);
      const cause = invisible ? `the name has ${invisible}` : failure;
      const hint = cause ? `: ${cause}` : suggest(name, this.parts.get(kind)?.keys() ?? []);
      throw node.error(`the ${kind} "${qname}" is not defined${hint}`);
    }
    return only;
  }

  /** A file that is imported under two addresses defines everything twice, and only the first counts. */
  private register(node: XmlElement): void {
    const name = node.attribute('name')?.trim();
    if (name === undefined) return;
    const ofKind = cached(this.parts, node.name, () => new Map<string, XmlElement[]>());
    const namesakes = cached(ofKind, name, () => []);
    const isCopy = (other: XmlElement): boolean =>
      targetNamespaceOf(other) === targetNamespaceOf(node) && textOf(other) === textOf(node);
    if (!namesakes.some(isCopy)) namesakes.push(node);
  }

  private async addImport(node: XmlElement): Promise<void> {
    const attribute = locationAttribute(node);
    let target: SourceDocument | undefined;
    try {
      if (attribute === undefined) this.pending.push({ node });
      else target = await this.schemas.documents.follow(node, attribute);
    } catch (error) {
      if (!(error instanceof MissingDocumentError || error instanceof TransportError)) throw error;
      this.pending.push({
        node,
        failure: `cannot import ${JSON.stringify(node.attribute(attribute ?? ''))} (${error.message})`,
      });
    }
    if (target) await this.addImported(target);
  }

  private addImported(target: SourceDocument): Promise<void> {
    return target.root.name === 'schema' ? this.schemas.loader.add(target.root) : this.add(target);
  }
}
