import { dirname, isAbsolute, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ContractError } from '../support/errors.js';
import { DEFAULT_LIMITS, limitExceeded } from '../support/limits.js';
import { isRemote } from '../support/locations.js';
import { cached } from '../support/objects.js';
import type { WarningListener } from '../support/warnings.js';
import { quote } from '../support/wording.js';
import { BROWSER_VIEW } from '../xml/diagnose.js';
import { applyEdits, offsetBefore, type TextEdit } from '../xml/edit.js';
import { type DocumentFetcher, type FetchedDocument, MissingDocumentError } from '../xml/fetch-file.js';
import { SourceDocument, type XmlElement } from '../xml/tree.js';

/** An absolute path or URL for a reference that the document at `base` makes. */
export function resolveLocation(reference: string, base: string): string {
  if (isRemote(base) || isRemote(reference)) {
    const from = isRemote(base) ? base : undefined;
    if (!URL.canParse(reference, from)) throw new MissingDocumentError('it is no valid URL', { file: reference });
    return new URL(reference, from).href;
  }
  if (/^file:\//i.test(reference)) return fileURLToPath(reference);
  let path = reference.replace(/^file:/i, '');
  try {
    path = decodeURIComponent(path);
  } catch {
    // A lone % is part of the file's name.
  }
  return isAbsolute(path) ? resolve(path) : resolve(dirname(base), path.replaceAll('\\', '/'));
}

function refuseWebPage({ location, text }: FetchedDocument): void {
  const start = text.slice(0, 4000);
  const firstTag = /<(?![?]|!--)(!doctype\s+)?([\w:.-]+)/i.exec(start.replace(/<!--[\s\S]*?(-->|$)/g, ''))?.[2];
  if (!/^(html|head|body)$/i.test(firstTag ?? '')) return;
  if (/xml-viewer-style|webkit-xml-viewer|class="line-(gutter|content|wrap)|id="viewsource"/.test(start))
    throw new MissingDocumentError(BROWSER_VIEW, { file: location });
  const title = /<title[^>]*>([^<]{1,200})/i.exec(start)?.[1]?.trim();
  const page = `this is an HTML page${title ? ` titled ${quote(title)}` : ''}, not a WSDL or a schema`;
  throw new MissingDocumentError(`${page}; it may be a login page, or the address may lack ?wsdl`, { file: location });
}

/** What the user offers for imports that lead nowhere. */
export interface ExtraSources {
  /** Absolute paths or URLs. */
  readonly schemas: readonly string[];
  isInCatalog(url: string): Promise<boolean>;
}

/** The files of one contract, each fetched and parsed once. */
export class DocumentStore {
  /** Schemas that the contract's own source names, for imports that lead nowhere. */
  readonly offered: string[] = [];
  private readonly loading = new Map<string, Promise<SourceDocument>>();
  private readonly parsed = new Map<string, SourceDocument>();
  /** The edited copies that nothing has loaded yet. */
  private readonly waiting = new Set<string>();

  /** @param sources Undefined where the documents are all there is, and nothing is searched for. */
  constructor(
    readonly fetch: DocumentFetcher,
    readonly warn: WarningListener,
    readonly limits = DEFAULT_LIMITS,
    readonly sources?: ExtraSources,
  ) {}

  /** Where the contract starts. */
  get firstLocation(): string | undefined {
    return this.parsed.keys().next().value;
  }

  /** Whether the document is part of the contract so far. */
  has(location: string): boolean {
    return this.parsed.has(location) && !this.waiting.has(location);
  }

  /** Makes text that is not on disk, or that differs from what is, the document at `location`. */
  add(location: string, text: string): SourceDocument {
    return this.keep(new SourceDocument(location, text, this.warn, this.limits));
  }

  /** Adds an edited copy of a document, whose messages still give the lines of the original. */
  addEdited(original: SourceDocument, edits: readonly TextEdit[]): void {
    const lineAt = (offset: number): number => original.lineAt(offsetBefore(edits, offset));
    this.keep(new SourceDocument(original.location, applyEdits(original.text, edits), this.warn, this.limits, lineAt));
    this.waiting.add(original.location);
  }

  private keep(document: SourceDocument): SourceDocument {
    const { location } = document;
    this.parsed.set(location, document);
    this.loading.set(location, Promise.resolve(document));
    return document;
  }

  /** @param location An absolute path or a URL. */
  load(location: string): Promise<SourceDocument> {
    this.waiting.delete(location);
    return cached(this.loading, location, async () => {
      const { maxImports } = this.limits;
      if (this.loading.size >= maxImports) {
        const cause = limitExceeded('maxImports', maxImports, 'documents in one contract');
        throw new ContractError(cause.reason, { file: location, cause });
      }
      const fetched = await this.fetch(location);
      refuseWebPage(fetched);
      return cached(
        this.parsed,
        fetched.location,
        () => new SourceDocument(fetched.location, fetched.text, this.warn, this.limits),
      );
    });
  }

  /** Loads the document that an attribute of `element` names, and records the link. */
  async follow(element: XmlElement, attribute: string): Promise<SourceDocument> {
    const { document } = element;
    const reference = element.required(attribute);
    let location: string;
    try {
      location = resolveLocation(reference, document.location);
    } catch (error) {
      if (/^file:/i.test(reference))
        throw new MissingDocumentError('it names no file on this machine', { cause: error });
      throw new MissingDocumentError('it is neither a path nor a URL', { cause: error });
    }
    if (isRemote(document.location) && !isRemote(location)) {
      const refusal = `a document fetched over HTTP cannot import the local file ${JSON.stringify(reference)}`;
      // The file is never read, but one that the user gives may stand in for it.
      if (this.sources?.schemas.length) throw new MissingDocumentError(refusal);
      throw element.error(`${refusal}; give a copy with the option "schemas" or the flag --schema`);
    }
    const target = await this.load(location);
    document.link(element, attribute, target);
    return target;
  }
}
