import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { BindingOptions } from '../bindings/registry.js';
import type { ComponentDefinition } from '../contract/component.js';
import type { ContractOptions } from '../contract/loading.js';
import { ContractError } from '../support/errors.js';
import { noteUse } from '../support/file-use.js';
import { filesBelow } from '../support/folders.js';
import { SOURCE_FILE } from '../support/locations.js';
import { cached } from '../support/objects.js';
import { suggest } from '../support/wording.js';
import { describeFileProblem } from '../xml/fetch-file.js';
import { componentsIn } from './analyses.js';

function splitTarget(target: string): [file: string, className: string | undefined] {
  const match = /^(.*\.[cm]?[jt]s)#([^/\\#]+)$/.exec(target);
  return [match?.[1] ?? target, match?.[2]];
}

export function mentionsService(path: string): boolean {
  // Without its zero bytes, UTF-16 reads as ASCII too.
  return /@service\b|@binding\./.test(readFileSync(path, 'latin1').replaceAll('\0', ''));
}

export function sourceFilesIn(folder: string, isWanted = mentionsService): string[] {
  return filesBelow(folder).filter(
    (path) => SOURCE_FILE.test(path) && !/\.(d|test|spec)\.[cm]?[jt]s$/.test(path) && isWanted(path),
  );
}

/** Finds components by their files. A class keeps one definition here, even if its file changes meanwhile. */
export class ComponentFiles {
  private readonly files = new Map<string, Promise<readonly ComponentDefinition[]>>();

  constructor(private readonly options: ContractOptions & BindingOptions) {}

  /** The components of a file, of `file#ClassName`, or of a folder and those below it. There is at least one. */
  async all(target: string): Promise<readonly ComponentDefinition[]> {
    const [file, className] = splitTarget(resolve(target));
    let isFolder: boolean;
    try {
      isFolder = statSync(file).isDirectory();
    } catch (cause) {
      noteUse('file', file);
      throw new ContractError(describeFileProblem(cause), { file, cause });
    }
    if (!isFolder && !SOURCE_FILE.test(file))
      throw new ContractError('a component is a TypeScript or JavaScript file', { file });

    if (isFolder) noteUse('folder', file);
    const found: ComponentDefinition[] = [];
    for (const path of isFolder ? sourceFilesIn(file) : [file]) found.push(...(await this.read(path)));
    if (found.length === 0)
      throw new ContractError('no class here is a service; put /** @service */ before one', {
        file,
        line: isFolder ? undefined : 1,
      });
    const named = found.filter((component) => component.className === (className ?? component.className));
    if (named.length > 0) return named;
    const hint = suggest(
      className ?? '',
      found.map((other) => other.className),
    );
    throw new ContractError(`there is no @service class "${className}"${hint}`, { file });
  }

  async one(target: string): Promise<ComponentDefinition> {
    const [first, second] = await this.all(target);
    if (first && !second) return first;
    throw new ContractError(
      `there are several services here; name one, as in ${splitTarget(target)[0]}#${first?.className}`,
      second?.position,
    );
  }

  private read(path: string): Promise<readonly ComponentDefinition[]> {
    return cached(this.files, path, () => componentsIn(path, this.options));
  }
}
