import { TransportError } from '../support/errors.js';
import { isRemote } from '../support/locations.js';
import { cached } from '../support/objects.js';
import { MissingDocumentError } from '../xml/fetch-file.js';
import { SOAP_ENCODING_NAMESPACE, XSD_NAMESPACE } from '../xml/names.js';
import { SourceDocument, type XmlElement } from '../xml/tree.js';
import {
  type DefinitionIndex,
  describeFile,
  isSchemaNamespace,
  type SchemaFile,
  SYMBOL_SPACES,
  schemaChildren,
} from './definitions.js';
import type { DocumentStore } from './documents.js';
import { isWellKnown, wellKnownSchema } from './well-known.js';

const REFERENCES = new Set(['import', 'include', 'redefine']);

/** Follows imports, includes and redefinitions, and indexes what the files define without interpreting it. */
export class SchemaLoader {
  private readonly visited = new Map<XmlElement, Set<string>>();
  private readonly supplied = new Set<string>();
  /** The namespaces that some `<import>` names, whether or not it gives a location. */
  readonly imported = new Set<string>();
  /** Why an import of a namespace failed: the likely cause where a name in it is missing. */
  readonly failedImports = new Map<string, string>();
  /** Two different definitions of one name. The first is used. */
  readonly clashes: { readonly node: XmlElement; readonly message: string }[] = [];

  constructor(
    private readonly documents: DocumentStore,
    private readonly index: DefinitionIndex,
  ) {}

  async add(root: XmlElement, includedInto?: string): Promise<void> {
    if (root.name !== 'schema' || !isSchemaNamespace(root.namespace)) {
      throw root.error(
        `this is not an XML Schema: its root must be <schema> in ${XSD_NAMESPACE}, and is <${root.name}>`,
      );
    }
    const file = describeFile(root, includedInto);
    const namespaces = cached(this.visited, root, () => new Set<string>());
    if (namespaces.has(file.namespace)) return;
    namespaces.add(file.namespace);
    this.indexFile(file);

    // Fetched side by side, then indexed in the order written, so that the result never depends on timing.
    const references = schemaChildren(root).filter((child) => REFERENCES.has(child.name));
    const targets = await Promise.all(references.map((reference) => this.fetch(reference, file)));
    for (const [position, reference] of references.entries()) {
      const target = targets[position];
      if (target) await this.addReferenced(reference, target.root, file);
    }
  }

  /** Adds our own schema for a well-known namespace, once, under whatever the contract itself defines. */
  supplyWellKnown(namespace: string): boolean {
    if (this.supplied.has(namespace) || !isWellKnown(namespace)) return false;
    this.supplied.add(namespace);
    const file = describeFile(new SourceDocument(namespace, wellKnownSchema(namespace) ?? '').root);
    for (const node of file.root.children) this.define(node, file, 'fallback');
    return true;
  }

  isSupplied(namespace: string): boolean {
    return this.supplied.has(namespace);
  }

  private indexFile(file: SchemaFile): void {
    if (file.namespace === SOAP_ENCODING_NAMESPACE) return;
    this.index.files.push(file);
    for (const node of file.root.children) this.define(node, file, 'first');
  }

  private define(node: XmlElement, file: SchemaFile, mode: 'first' | 'fallback' | 'redefine'): void {
    const space = node.namespace === file.root.namespace ? SYMBOL_SPACES.get(node.name) : undefined;
    if (!space) return;
    const name = node.attribute('name')?.trim();
    if (!name) {
      this.clashes.push({ node, message: `a top-level <${node.name}> needs a name` });
      return;
    }
    const { namespace } = file;
    const earlier = this.index.find(space, { namespace, name });
    if (mode === 'redefine' && !earlier) throw node.error(`the redefined schema has no ${space} "${name}"`);
    if (!earlier || mode === 'redefine') this.index.set({ space, namespace, name, node, file, redefines: earlier });
    else if (mode === 'first' && textOf(earlier.node) !== textOf(node) && !this.supplied.has(namespace)) {
      this.clashes.push({
        node,
        message: earlier.node.locate('').replace(/: $/, '') + ` already defines the ${space} "${name}"`,
      });
    }
  }

  private async fetch(reference: XmlElement, file: SchemaFile): Promise<SourceDocument | undefined> {
    const location = reference.attribute('schemaLocation')?.trim();
    const isImport = reference.name === 'import';
    const namespace = isImport ? (reference.attribute('namespace')?.trim() ?? '') : file.namespace;
    if (isImport) this.imported.add(namespace);
    if (!location) return undefined;
    if (isImport && (namespace === SOAP_ENCODING_NAMESPACE || namespace === XSD_NAMESPACE)) return undefined;
    if (isImport && isWellKnown(namespace) && isStandardsSite(location)) return undefined;
    try {
      return await this.documents.follow(reference, 'schemaLocation');
    } catch (error) {
      if (!(error instanceof MissingDocumentError || error instanceof TransportError)) throw error;
      if (isImport && isWellKnown(namespace)) return undefined;
      const problem = `cannot ${reference.name} ${JSON.stringify(location)} (${error.message})`;
      this.failedImports.set(namespace, problem);
      this.documents.warn(reference.locate(problem));
      return undefined;
    }
  }

  private async addReferenced(reference: XmlElement, root: XmlElement, file: SchemaFile): Promise<void> {
    const isImport = reference.name === 'import';
    const expected = isImport ? (reference.attribute('namespace')?.trim() ?? '') : file.namespace;
    const actual = root.attribute('targetNamespace')?.trim() ?? '';
    if (root.name === 'definitions') {
      // Some contracts import a WSDL for the schemas inside it.
      const embedded = root.children.flatMap((section) => section.children).filter((child) => child.name === 'schema');
      for (const schema of embedded) await this.add(schema);
      return;
    }
    if (actual !== expected && (isImport || actual !== '') && root.name === 'schema') {
      this.documents.warn(
        reference.locate(`${root.document.location} has the namespace "${actual}", where "${expected}" was expected`),
      );
    }
    await this.add(root, isImport ? undefined : file.namespace);
    if (reference.name === 'redefine') for (const node of reference.children) this.define(node, file, 'redefine');
  }
}

function textOf(node: XmlElement): string {
  return node.document.text.slice(node.start, node.end).replace(/\s+/g, '');
}

function isStandardsSite(location: string): boolean {
  return isRemote(location) && /^https?:\/\/(www\.w3\.org|schemas\.xmlsoap\.org|(www\.)?ws-i\.org)\//i.test(location);
}
