import type { ts } from '@ts-morph/common';
import type { FileFacts } from '../support/file-facts.js';

export type CompilerFiles = Required<
  Pick<
    ts.ModuleResolutionHost,
    'fileExists' | 'readFile' | 'directoryExists' | 'realpath' | 'getDirectories' | 'getCurrentDirectory'
  >
>;

/** As the compiler's own reader: UTF-8, or UTF-16 with a byte-order mark. */
function textOf(bytes: Buffer): string {
  const mark = bytes.toString('hex', 0, 2);
  return new TextDecoder(mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8').decode(bytes);
}

/** The compiler's way to the file system. Never give it `ts.sys`: what it read there could leave the cache stale. */
export function compilerFiles(facts: FileFacts): CompilerFiles {
  return {
    fileExists: (path) => facts.isFile(path),
    directoryExists: (path) => facts.isFolder(path),
    realpath: (path) => facts.realPath(path),
    getDirectories: (path) => facts.foldersIn(path),
    getCurrentDirectory: () => process.cwd(),
    readFile(path) {
      try {
        return textOf(facts.read(path));
      } catch {
        return undefined;
      }
    },
  };
}

/** The options in a configuration file. A flaw in it, such as a base that is not installed, is passed over. */
export function configuredOptions(
  compiler: typeof ts,
  config: string | undefined,
  files: CompilerFiles,
): ts.CompilerOptions {
  if (config === undefined) return {};
  const host = {
    ...files,
    useCaseSensitiveFileNames: compiler.sys.useCaseSensitiveFileNames,
    readDirectory: () => [],
    onUnRecoverableConfigFileDiagnostic: () => {},
  };
  return compiler.getParsedCommandLineOfConfigFile(config, {}, host)?.options ?? {};
}
