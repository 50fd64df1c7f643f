import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, extname, join, relative } from 'node:path';
import type { BindingSyntax } from '../contract/component.js';
import { resolveLocation } from '../schema/documents.js';
import { ContractError } from '../support/errors.js';
import { noteUse } from '../support/file-use.js';
import { filesBelow } from '../support/folders.js';
import { cached } from '../support/objects.js';
import { listOf, suggest } from '../support/wording.js';
import { fetchFile } from '../xml/fetch-file.js';
import { splitQName } from '../xml/names.js';
import { resolvePrefix } from '../xml/scope.js';
import { SourceDocument, type XmlElement } from '../xml/tree.js';
import { checkGrammar, NO_POLICIES, partsOf } from './grammar.js';
import { LoadChain } from './load-chain.js';

const MANIFEST = join('META-INF', 'sca-contribution.xml');

const hasExtension = (path: string, extension: string): boolean => extname(path).toLowerCase() === extension;
const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();
export const fileOf = (element: XmlElement): string => element.document.location;
export const namespaceOf = (root: XmlElement): string => root.attribute('targetNamespace')?.trim() ?? '';
const nameOf = (root: XmlElement): string => root.attribute('name')?.trim() ?? '';

/** Whether a path is a composite's file, or a folder that has a manifest or a composite. */
export function holdsComposites(path: string): boolean {
  if (!isFolder(path)) return hasExtension(path, '.composite');
  return existsSync(join(path, MANIFEST)) || filesBelow(path).some((file) => hasExtension(file, '.composite'));
}

/** The folder that a path belongs to: the nearest with a manifest, or else its own. */
export function contributionFolderOf(path: string): string {
  if (isFolder(path)) return path;
  for (let folder = dirname(path); ; folder = dirname(folder)) {
    if (existsSync(join(folder, MANIFEST))) return folder;
    if (folder === dirname(folder)) return dirname(path);
  }
}

/** A script's class replaces its `.componentType` file. Such a file would go unread, so it is refused. */
export function rejectComponentType(script: string, className: string, implementation: XmlElement): void {
  const names = [basename(script, extname(script)), className].map((name) => `${name}.componentType`.toLowerCase());
  const found = readdirSync(dirname(script)).find((name) => names.includes(name.toLowerCase()));
  if (found !== undefined)
    throw implementation.error(
      `${join(dirname(script), found)} is not supported; tag the fields of ${className} @reference and @property, move any interfaces, bindings and values into the <component>, and remove the file`,
    );
}

export interface Deployable {
  readonly root: XmlElement;
  readonly chain: LoadChain;
}

export interface Search {
  readonly found: readonly XmlElement[];
  /** The roots of all files that were looked at. */
  readonly seen: readonly XmlElement[];
  /** Why other files could not be read. */
  readonly failures: readonly ContractError[];
}

/** A folder of composites, with the scripts and contracts that they name. */
export class Contribution {
  private readonly roots = new Map<string, Promise<XmlElement>>();
  private listing: string[] | undefined;

  /** @param bindings Those that its composites may use. */
  constructor(
    readonly folder: string,
    readonly bindings: readonly BindingSyntax[],
  ) {}

  read(path: string): Promise<XmlElement> {
    return cached(this.roots, path, async () => new SourceDocument(path, (await fetchFile(path)).text).root);
  }

  /** The file that an element names: from its own folder, or else from the contribution's. */
  locate(reference: string, from: XmlElement, spellings = (path: string): string[] => [path]): string {
    if (/^[a-z][\w+.-]+:/i.test(reference) && !reference.startsWith('file:///'))
      throw from.error(`${JSON.stringify(reference)} must be the path of a file`);
    const beside = resolveLocation(reference, fileOf(from));
    const fromTop = resolveLocation(reference.replace(/^\//, ''), join(this.folder, 'any'));
    const found = [beside, fromTop].flatMap(spellings).find((path) => existsSync(path) && !isFolder(path));
    noteUse('file', found ?? beside);
    if (found === undefined)
      throw from.error(`<${from.name}> names ${JSON.stringify(reference)}, but there is no file ${beside}`);
    return found;
  }

  /** The documents that pass a test: those beside an element's file, or with none there, all in the contribution. */
  async search(extension: string, from: XmlElement, test: (root: XmlElement) => boolean): Promise<Search> {
    const home = dirname(fileOf(from));
    const beside = readdirSync(home)
      .filter((name) => !name.startsWith('.'))
      .sort()
      .map((name) => join(home, name));
    const near = await this.searchAmong(beside, extension, test);
    return near.found.length > 0 ? near : this.searchAmong(this.allFiles(), extension, test);
  }

  /** The composite that a QName names. One with no prefix may be in any namespace. */
  async compositeNamed(from: XmlElement, attribute: string): Promise<XmlElement> {
    const qname = from.required(attribute);
    const [prefix, name] = splitQName(qname);
    const namespace = resolvePrefix(from.scope, prefix);
    if (prefix !== '' && namespace === undefined)
      throw from.error(
        `the prefix of "${qname}" is not declared; add xmlns:${prefix}="the composite's targetNamespace"`,
      );
    const isNamed = (root: XmlElement): boolean => nameOf(root) === name;
    const { found, seen, failures } = await this.search(
      '.composite',
      from,
      (root) => isNamed(root) && (prefix === '' || namespaceOf(root) === namespace),
    );
    const own = found.filter((root) => namespaceOf(root) === namespaceOf(from.document.root));
    const candidates = own.length > 0 ? own : found;
    const [first, second] = candidates;
    if (second) {
      const files = candidates.map((root) => relative(this.folder, fileOf(root)));
      throw from.error(`the composite "${qname}" is in ${listOf(files, 'and')}; give each a name of its own`);
    }
    if (first) return first;
    const broken = failures.find(({ file = '' }) => basename(file, extname(file)).toLowerCase() === name.toLowerCase());
    if (broken) throw broken;
    const namesake = seen.find(isNamed);
    const hint = namesake
      ? `; ${basename(fileOf(namesake))} has the targetNamespace "${namespaceOf(namesake)}", not "${namespace}"`
      : failures[0]
        ? `, unless it is in a file that cannot be read (${failures[0].message})`
        : suggest(name, seen.map(nameOf));
    throw from.error(`there is no composite "${qname}" in ${this.folder}${hint}`);
  }

  /** Those that the manifest names, or else all that no other uses. */
  async deployables(): Promise<Deployable[]> {
    const definitions = join(this.folder, 'META-INF', 'definitions.xml');
    if (existsSync(definitions))
      throw new ContractError(`this file is not supported${NO_POLICIES}`, { file: definitions });
    const path = join(this.folder, MANIFEST);
    noteUse('file', path);
    const manifest = existsSync(path) ? await this.read(path) : undefined;
    if (manifest) checkGrammar(manifest, 'contribution', this.bindings);
    const named: Deployable[] = [];
    for (const element of partsOf(manifest, 'deployable')) {
      const chain = LoadChain.START.to(`deployable ${element.required('composite')}`, element);
      named.push({ root: await chain.follow(() => this.compositeNamed(element, 'composite')), chain });
    }
    return named.length > 0 ? named : (await this.unused()).map((root) => ({ root, chain: LoadChain.START }));
  }

  private async unused(): Promise<XmlElement[]> {
    const { seen, failures } = await this.searchAmong(this.allFiles(), '.composite', () => true);
    if (failures[0]) throw failures[0];
    if (seen.length === 0) throw new ContractError('this contribution has no .composite file', { file: this.folder });
    const uses = new Map<XmlElement, XmlElement[]>();
    for (const root of seen) {
      const implementations = partsOf(root, 'component').flatMap((part) => partsOf(part, 'implementation.composite'));
      const links = [...partsOf(root, 'include'), ...implementations];
      // A name that leads nowhere is reported when its composite is loaded, with the chain.
      const used = await Promise.all(links.map((link) => this.compositeNamed(link, 'name').catch(() => [])));
      uses.set(root, used.flat());
    }
    const tops = seen.filter((root) => ![...uses.values()].some((used) => used.includes(root)));
    const reached = new Set(tops);
    for (const root of reached) for (const used of uses.get(root) ?? []) reached.add(used);
    // What none of those reaches is in a cycle, which loading it reports.
    return [...tops, ...seen.filter((root) => !reached.has(root))];
  }

  private allFiles(): string[] {
    this.listing ??= filesBelow(this.folder);
    return this.listing;
  }

  private async searchAmong(paths: string[], extension: string, test: (root: XmlElement) => boolean): Promise<Search> {
    const seen: XmlElement[] = [];
    const failures: ContractError[] = [];
    for (const path of paths.filter((path) => hasExtension(path, extension))) {
      try {
        seen.push(await this.read(path));
      } catch (error) {
        if (!(error instanceof ContractError)) throw error;
        failures.push(error);
      }
    }
    return { found: seen.filter(test), seen, failures };
  }
}
