import { dirname, isAbsolute, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ContractError } from '../support/errors.js';
import { noteUse } from '../support/file-use.js';
import { isRemote } from '../support/locations.js';
import { cached } from '../support/objects.js';
import { listOf } from '../support/wording.js';
import { markup, renderMarkup } from '../xml/markup.js';
import { WSDL_NAMESPACE, XSD_NAMESPACE } from '../xml/names.js';
import { nearPath, plainName } from '../xml/near-path.js';
import { SourceDocument, type XmlElement } from '../xml/tree.js';
import { SYMBOL_SPACES } from './definitions.js';
import { type DocumentStore, resolveLocation } from './documents.js';
import { filesBeside, filesFurther, mayBeNamespace, rawNamespaceOf } from './nearby-files.js';
import { isWellKnown } from './well-known.js';

/** A document that an import or an include needs, and does not lead to. */
export interface Wanted {
  readonly reference: XmlElement;
  readonly location: string | undefined;
  readonly namespace: string;
  /** Only a file with the name in `location` will do, as others of the namespace are there already. */
  readonly byNameOnly?: boolean;
  /** Files that the user did not give are not considered. */
  readonly givenOnly?: boolean;
}

/** `note` says which file is taken, or why none is. */
export interface Finding {
  readonly document?: SourceDocument;
  readonly note: string;
}

const namespaceOf = ({ root }: SourceDocument): string => root.attribute('targetNamespace')?.trim() ?? '';
const lastName = (location: string): string => plainName(location.replace(/^.*[\\/]/, '').replaceAll('%20', ' '));
const namesOf = (documents: readonly SourceDocument[]): string =>
  listOf(
    documents.map(({ location }) => location),
    'and',
  );

/** Without copies, and without the files that another one includes. */
function outermost(documents: readonly SourceDocument[]): SourceDocument[] {
  const included = documents.flatMap(({ root }) =>
    root.children
      .filter(({ name }) => name === 'include' || name === 'redefine')
      .map((node) => lastName(node.attribute('schemaLocation') ?? '')),
  );
  const distinct = documents.filter((one, index) => documents.findIndex(({ text }) => text === one.text) === index);
  const outer = distinct.filter(({ location }) => !included.includes(lastName(location)));
  return outer.length > 0 ? outer : distinct;
}

/** Whether the files are schemas that complete one another, as opposed to versions of one. */
function areParts(documents: readonly SourceDocument[]): boolean {
  const names = documents.flatMap(({ root }) =>
    root.children.flatMap((node) => {
      const space = SYMBOL_SPACES.get(node.name);
      return space ? `${space} ${node.attribute('name')}` : [];
    }),
  );
  return documents.every(({ root }) => root.name === 'schema') && new Set(names).size === names.length;
}

/** Looks for a contract's missing documents: among those that the user gives, and then beside the contract. */
export class DocumentSearch {
  private readonly folders = new Map<string, Promise<string[]>>();
  private readonly further = new Map<string, Promise<string[]>>();
  private readonly namespaces = new Map<string, Promise<string | undefined>>();
  private readonly parsed = new Map<string, Promise<SourceDocument | ContractError>>();
  private joined = 0;

  constructor(private readonly store: DocumentStore) {}

  async find(wanted: Wanted): Promise<Finding | undefined> {
    const { sources } = this.store;
    if (!sources) return undefined;
    const listed = (await sources.isInCatalog(wanted.namespace)) ? [wanted.namespace] : [];
    const given = await Promise.all(
      [...this.store.offered, ...sources.schemas, ...listed].map((location) => this.parse(location)),
    );
    const unreadable = given.find((document) => document instanceof ContractError);
    if (unreadable) throw unreadable;
    const chosen = await this.choose(wanted, given);
    return chosen ?? (wanted.givenOnly ? undefined : this.findBeside(wanted));
  }

  private async findBeside(wanted: Wanted): Promise<Finding | undefined> {
    const { reference, location } = wanted;
    const base = reference.document.location;
    if (!isAbsolute(base)) return undefined;
    const near = location && !/^\w+:/.test(location) ? await nearPath(resolveLocation(location, base)) : undefined;
    const misnamed = near === undefined ? undefined : await this.choose(wanted, [await this.parse(near)]);
    if (misnamed) return { ...misnamed, note: `${misnamed.note}, whose name differs in letter case or in spelling` };

    const folders = [...new Set([base, this.store.firstLocation ?? base].filter(isAbsolute).map(dirname))];
    const beside = await Promise.all(folders.map((folder) => cached(this.folders, folder, () => filesBeside(folder))));
    const candidates = await this.candidatesAmong(beside.flat(), wanted);
    const finding = (await this.choose(wanted, candidates)) ?? (await this.findFurther(wanted, folders));
    if (finding) return finding;
    for (const folder of folders) noteUse('file', folder);
    const broken = candidates.find((candidate) => candidate instanceof ContractError);
    return broken && { note: `a file that may be the one cannot be read: ${broken.message}` };
  }

  /** Further off may lie other contracts, so a file there needs the right name, or a namespace that is imported. */
  private async findFurther(wanted: Wanted, folders: readonly string[]): Promise<Finding | undefined> {
    const { reference, location, namespace } = wanted;
    const byNameOnly = wanted.byNameOnly || reference.name !== 'import' || namespace === '' || isWellKnown(namespace);
    if (byNameOnly && location === undefined) return undefined;
    const paths = await Promise.all(folders.map((folder) => cached(this.further, folder, () => filesFurther(folder))));
    const narrowed = { ...wanted, byNameOnly };
    return this.choose(narrowed, await this.candidatesAmong(paths.flat(), narrowed));
  }

  private async candidatesAmong(
    paths: readonly string[],
    { location, namespace, byNameOnly }: Wanted,
  ): Promise<(SourceDocument | ContractError)[]> {
    const candidates: (SourceDocument | ContractError)[] = [];
    for (const path of paths) {
      const isNamed = location !== undefined && lastName(path) === lastName(location);
      const raw = isNamed || byNameOnly ? undefined : await cached(this.namespaces, path, () => rawNamespaceOf(path));
      if (isNamed || mayBeNamespace(raw, namespace)) candidates.push(await this.parse(path));
    }
    return candidates;
  }

  /** What to do about a namespace that was not found. */
  async advice(namespace: string): Promise<string> {
    const loosely = (text: string): string => text.toLowerCase().replace(/^https?:|\/+$/g, '');
    const unused: SourceDocument[] = [];
    for (const location of this.store.sources?.schemas ?? []) {
      const document = await this.parse(location);
      if (document instanceof SourceDocument && document.root.name === 'schema' && !this.store.has(document.location))
        unused.push(document);
    }
    const [given] = unused.filter((document) => namespaceOf(document) !== namespace);
    const other = (path: string, actual: string): string => `${path} has another namespace, "${actual}"`;
    for (const [path, pending] of this.namespaces) {
      const raw = await pending;
      if (raw && raw !== namespace && loosely(raw) === loosely(namespace)) return other(path, raw);
    }
    const usual = 'put the schema beside the WSDL, or give it with the option "schemas" or the flag --schema';
    return given && unused.length === 1 ? `${usual} (${other(given.location, namespaceOf(given))})` : usual;
  }

  /** A candidate is read apart from the contract, so that one which is passed over gives no warning. */
  private parse(location: string): Promise<SourceDocument | ContractError> {
    return cached(this.parsed, location, async () => {
      try {
        const fetched = await this.store.fetch(location);
        return new SourceDocument(fetched.location, fetched.text, undefined, this.store.limits);
      } catch (error) {
        if (error instanceof ContractError) return error;
        throw error;
      }
    });
  }

  private async choose(
    { reference, location, namespace, byNameOnly }: Wanted,
    candidates: readonly (SourceDocument | ContractError)[],
  ): Promise<Finding | undefined> {
    const takesWsdl = reference.namespace === WSDL_NAMESPACE;
    const readable = [...new Set(candidates)]
      .filter((candidate) => candidate instanceof SourceDocument)
      .filter(({ root }) => root.name === 'schema' || (takesWsdl && root.name === 'definitions'))
      .filter((document) => document.location !== reference.document.location);
    const isImport = reference.name === 'import';
    const named = readable
      .filter((document) => location !== undefined && lastName(document.location) === lastName(location))
      .filter((document) => namespaceOf(document) === namespace || (!isImport && namespaceOf(document) === ''));
    // What redefines a schema means one file, which its namespace alone does not tell.
    const isUsed = ({ location: path }: SourceDocument): boolean =>
      this.store.has(path) && !this.store.offered.includes(path);
    const others = byNameOnly || reference.name === 'redefine' ? [] : readable;
    const unused = others.filter((document) => namespaceOf(document) === namespace && !isUsed(document));
    const wsdls = unused.filter(({ root }) => root.name === 'definitions');
    // WCF's WSDLs import one another in a circle, and a schema beside them often shares a namespace with one.
    const meansWsdl = /wsdl/i.test(lastName(location ?? '')) && namespace !== namespaceOf(reference.document);
    const circular = others.filter(
      (document) => meansWsdl && document.root.name === 'definitions' && namespaceOf(document) === namespace,
    );
    const fitting = outermost([named, wsdls, circular, unused].find((documents) => documents.length > 0) ?? []);
    const [first, second] = fitting;
    if (!first) return undefined;
    if (!second) return { document: await this.store.load(first.location), note: `taking ${first.location}` };
    if (!areParts(fitting))
      return { note: `${namesOf(fitting)} could each be it; choose with the option "schemas" or the flag --schema` };
    return { document: this.join(namespace, fitting), note: `taking ${namesOf(fitting)}` };
  }

  /** An import has one location, so a new schema includes all the files. */
  private join(namespace: string, parts: readonly SourceDocument[]): SourceDocument {
    const includes = parts.map(({ location }) =>
      markup('xs:include', { schemaLocation: isRemote(location) ? location : pathToFileURL(location).href }),
    );
    const attributes = { 'xmlns:xs': XSD_NAMESPACE, targetNamespace: namespace || undefined };
    const location = join('/(found)', `parts-${++this.joined}.xsd`);
    return this.store.add(location, `${renderMarkup(markup('xs:schema', attributes, includes))}\n`);
  }
}
