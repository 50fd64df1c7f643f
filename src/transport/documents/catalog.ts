import { access } from 'node:fs/promises';
import { dirname, posix, resolve } from 'node:path';
import { ContractError, messageOf } from '../../support/errors.js';
import { isRecord } from '../../support/objects.js';
import { readJsonText } from '../../xml/fetch-file.js';

export type CatalogSource = string | Readonly<Record<string, string>>;

async function readEntries(file: string): Promise<unknown> {
  const text = await readJsonText(file);
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw new ContractError(`a catalog must be JSON: ${messageOf(cause)}`, { file, cause });
  }
}

/** Local copies of documents that contracts name by URL. */
export class Catalog {
  private readonly used: [url: URL, path: string][] = [];

  private constructor(private readonly paths: ReadonlyMap<string, string>) {}

  /** Relative paths in an object start from the working directory. */
  static async load(source: CatalogSource = {}): Promise<Catalog> {
    const file = typeof source === 'string' ? resolve(source) : undefined;
    const entries = file === undefined ? source : await readEntries(file);
    if (!isRecord(entries)) throw new ContractError('a catalog must be an object of URLs and paths', { file });
    const paths = new Map<string, string>();
    for (const [url, path] of Object.entries(entries)) {
      if (typeof path !== 'string') throw new ContractError(`the catalog's entry for ${url} must be a path`, { file });
      paths.set(
        URL.canParse(url) ? new URL(url).href : url,
        resolve(file === undefined ? '' : dirname(file), path.replaceAll('\\', '/')),
      );
    }
    return new Catalog(paths);
  }

  /** The copy of `location`: its own entry, or a schema that lies beside a copy just as it lies beside the original. */
  async find(location: string): Promise<string | undefined> {
    if (this.paths.size === 0 || !URL.canParse(location)) return undefined;
    const url = new URL(location);
    const listed = this.paths.get(url.href);
    if (listed !== undefined) {
      this.used.push([url, listed]);
      return listed;
    }
    for (const [neighbour, path] of /\.(xsd|wsdl)$/i.test(url.href) ? this.used : []) {
      if (neighbour.origin !== url.origin) continue;
      const candidate = resolve(dirname(path), posix.relative(posix.dirname(neighbour.pathname), url.pathname));
      const exists = await access(candidate).then(
        () => true,
        () => false,
      );
      if (exists) return candidate;
    }
    return undefined;
  }
}
