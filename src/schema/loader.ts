import { TransportError } from '../support/errors.js';
import { isRemote } from '../support/locations.js';
import { cached } from '../support/objects.js';
import { MissingDocumentError } from '../xml/fetch-file.js';
import {
  SOAP_ENCODING_NAMESPACE,
  SOAP12_ENCODING_NAMESPACE,
  XML_NAMESPACE,
  type XmlName,
  XSD_NAMESPACE,
} from '../xml/names.js';
import type { SourceDocument, XmlElement } from '../xml/tree.js';
import {
  type Definition,
  DefinitionIndex,
  describeFile,
  isSchema,
  isSchemaPart,
  type SchemaFile,
  SYMBOL_SPACES,
  type SymbolSpace,
  schemaChildren,
} from './definitions.js';
import type { DocumentStore } from './documents.js';
import type { DocumentSearch, Finding, Wanted } from './search.js';
import { isWellKnown, wellKnownPart } from './well-known.js';

const REFERENCES = new Set(['import', 'include', 'redefine']);

/** A reference that has led to no document so far. */
interface Pending extends Wanted {
  readonly file: SchemaFile;
  /** Why its location failed, if it was tried. */
  readonly failure?: string;
}

/** Follows imports, includes and redefinitions, and indexes what the files define without interpreting it. */
export class SchemaLoader {
  private readonly visited = new Map<XmlElement, Set<string>>();
  private readonly supplied = new Set<string>();
  private readonly unlisted = new Map<string, DefinitionIndex>();
  private readonly pending: Pending[] = [];
  private readonly found = new Map<string, SourceDocument>();
  private search: DocumentSearch | undefined;
  /** The references whose location failed, and for which nothing else was found. */
  readonly deadReferences = new Set<XmlElement>();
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
    if (!isSchema(root)) {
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
      if (target && 'root' in target) await this.addReferenced(reference, target.root, file);
      else if (target) this.pending.push(target);
    }
  }

  /** Adds our own schema for a well-known namespace, once, under whatever the contract itself defines. */
  supplyWellKnown(namespace: string): boolean {
    const document = this.supplied.has(namespace) ? undefined : wellKnownPart(namespace, 'listed');
    if (!document) return false;
    this.supplied.add(namespace);
    const file = describeFile(document.root);
    for (const node of file.root.children) this.define(node, file, 'fallback');
    return true;
  }

  /** A built-in definition that only a reference can reach. */
  findUnlisted(space: SymbolSpace, name: XmlName): Definition | undefined {
    const { namespace } = name;
    if (!isWellKnown(namespace)) return undefined;
    const index = cached(this.unlisted, namespace, () => {
      const created = new DefinitionIndex();
      const root = wellKnownPart(namespace, 'unlisted')?.root;
      const file = root && describeFile(root);
      for (const node of root?.children ?? []) {
        const own = SYMBOL_SPACES.get(node.name);
        if (own && file)
          created.set({ space: own, namespace, name: node.required('name'), node, file, redefines: undefined });
      }
      return created;
    });
    return index.find(space, name);
  }

  /** Looks for what no reference has led to. It comes last, as an import may mean a schema that is added later. */
  async complete(): Promise<void> {
    for (let next = this.pending.shift(); next; next = this.pending.shift()) await this.settle(next);
  }

  async lookFor(wanted: Wanted): Promise<Finding | undefined> {
    const { DocumentSearch } = await import('./search.js');
    this.search ??= new DocumentSearch(this.documents);
    return this.search.find(wanted);
  }

  private async settle(pending: Pending): Promise<void> {
    const { reference, namespace, failure, file, givenOnly } = pending;
    const isImport = reference.name === 'import';
    const earlier = isImport ? this.found.get(namespace) : undefined;
    const isDefined = isImport && this.index.defines(namespace);
    if (isDefined && failure === undefined && !earlier) return;
    const sought = await this.lookFor({ ...pending, byNameOnly: isDefined });
    const { document, note } = sought ?? (earlier ? { document: earlier, note: `taking ${earlier.location}` } : {});
    const problem = (failure ?? `the import of "${namespace}" has no schemaLocation`) + (note ? `; ${note}` : '');
    if (document) {
      if (!givenOnly) this.documents.warn(reference.locate(problem));
      if (isImport) this.found.set(namespace, document);
      reference.document.link(reference, 'schemaLocation', document);
      return this.addReferenced(reference, document.root, file);
    }
    if (failure !== undefined) this.deadReferences.add(reference);
    if (isImport && isWellKnown(namespace)) return;
    if (failure !== undefined || note) this.documents.warn(reference.locate(problem));
    const advice = note ? '' : `; ${await this.search?.advice(namespace)}`;
    if (failure !== undefined || !this.failedImports.has(namespace))
      this.failedImports.set(namespace, problem + advice);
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
    const space = isSchemaPart(node, file.root) ? SYMBOL_SPACES.get(node.name) : undefined;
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

  private async fetch(reference: XmlElement, file: SchemaFile): Promise<SourceDocument | Pending | undefined> {
    const location = reference.attribute('schemaLocation')?.trim();
    const isImport = reference.name === 'import';
    const namespace = isImport ? (reference.attribute('namespace')?.trim() ?? '') : file.namespace;
    if (isImport) this.imported.add(namespace);
    if (isImport && (namespace === SOAP_ENCODING_NAMESPACE || namespace === XSD_NAMESPACE)) return undefined;
    const wanted = { reference, file, namespace, location: location || undefined };
    const { sources } = this.documents;
    if (
      !location ||
      (isImport && isWellKnown(namespace) && isStandardsSite(location) && !(await sources?.isInCatalog(location)))
    ) {
      // A built-in vocabulary needs no file, so its usual address starts no search.
      const givenOnly = Boolean(location) || namespace === XML_NAMESPACE || namespace === SOAP12_ENCODING_NAMESPACE;
      return isImport ? { ...wanted, givenOnly } : undefined;
    }
    try {
      return await this.documents.follow(reference, 'schemaLocation');
    } catch (error) {
      if (!(error instanceof MissingDocumentError || error instanceof TransportError)) throw error;
      return { ...wanted, failure: `cannot ${reference.name} ${JSON.stringify(location)} (${error.message})` };
    }
  }

  private async addReferenced(reference: XmlElement, root: XmlElement, file: SchemaFile): Promise<void> {
    const isImport = reference.name === 'import';
    const expected = isImport ? (reference.attribute('namespace')?.trim() ?? '') : file.namespace;
    const actual = root.attribute('targetNamespace')?.trim() ?? '';
    if (root.name === 'definitions') {
      // Some contracts import a WSDL for the schemas inside it.
      const embedded = root.children.flatMap((section) => section.children).filter(isSchema);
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
  return (
    isRemote(location) &&
    /^https?:\/\/(www\.w3\.org|schemas\.xmlsoap\.org|docs\.oasis-open\.org|(www\.)?ws-i\.org)\//i.test(location)
  );
}
