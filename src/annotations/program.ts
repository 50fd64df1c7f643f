import { dirname } from 'node:path';
import { getLibFiles, libFolderInMemoryPath, ts } from '@ts-morph/common';
import { sharedByCopies } from '../support/copies.js';
import { ContractError } from '../support/errors.js';
import { FileFacts } from '../support/file-facts.js';
import { cached } from '../support/objects.js';
import { decodeSource } from '../support/source-text.js';
import { describeFileProblem } from '../xml/fetch-file.js';
import { type CompilerFiles, compilerFiles, configuredOptions } from './compiler-files.js';
import { positionOf } from './doc-comment.js';

const STUB_PATH = `${libFolderInMemoryPath}/castile.d.ts`;

/** The property by which the stub tells our aliases of `number` and `string` apart. */
export const XSD_BRAND = '__xsd';

/** The properties by which the stub's CallContext, and whatever extends it, names its headers. */
export const HEADER_PROPERTIES = ['__requestHeaders', '__responseHeaders'] as const;

export const OWN_ERRORS = ['CastileError', 'ContractError', 'TransportError', 'TypeNotFoundError', 'ValidationError'];

/** Our own package as the signatures see it, so that reading them needs no installed copy. */
const STUB = `
export type Int = number & { ${XSD_BRAND}?: 'int' };
export type Float = number & { ${XSD_BRAND}?: 'float' };
export type Decimal = string & { ${XSD_BRAND}?: 'decimal' };
export type DateOnly = string & { ${XSD_BRAND}?: 'date' };
export declare class DateTime extends Date { readonly offset: number | undefined; }
export declare class Holder<Value> { value: Value; constructor(value: Value); }
export interface CallContext<RequestHeaders = {}, ResponseHeaders = {}, Bytes = unknown> {
  ${HEADER_PROPERTIES[0]}: RequestHeaders;
  ${HEADER_PROPERTIES[1]}: ResponseHeaders;
}
export type ServiceProxy<Service = unknown> = Service;
export type DataObject<Shape = unknown> = Shape;
export declare function createDataObject<Shape = unknown>(namespace: string, type: string): Shape;
export declare class SoapFault<Detail = unknown> extends Error { readonly detail: Detail; }
${OWN_ERRORS.map((name) => `export declare class ${name} extends Error {}`).join('\n')}
`;

const OPTIONS: ts.CompilerOptions = {
  strict: true,
  allowJs: true,
  noEmit: true,
  allowImportingTsExtensions: true,
  target: ts.ScriptTarget.ES2022,
  lib: ['lib.es2022.d.ts'],
  types: [],
  module: ts.ModuleKind.Preserve,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  moduleDetection: ts.ModuleDetectionKind.Force,
};

let builtInTexts: Map<string, string> | undefined;
/** Parsing the standard library takes longer than most components, so every copy of this package uses the same. */
const builtInFiles = sharedByCopies('standard library', () => new WeakMap<object, Map<string, ts.SourceFile>>());

function builtInText(path: string): string | undefined {
  builtInTexts ??= new Map([
    ...getLibFiles().map(({ fileName, text }) => [`${libFolderInMemoryPath}/${fileName}`, text] as const),
    [STUB_PATH, STUB],
  ]);
  return builtInTexts.get(path);
}

export function isBuiltIn(node: ts.Node): boolean {
  return builtInText(node.getSourceFile().fileName) !== undefined;
}

function readSource(path: string, facts: FileFacts): string {
  let bytes: Uint8Array;
  try {
    bytes = facts.read(path);
  } catch (cause) {
    throw new ContractError(describeFileProblem(cause), { file: path, cause });
  }
  return decodeSource(bytes, path);
}

/** Only the user's path aliases matter here: every other option is ours, so that a contract never depends on them. */
function pathAliases(file: string, files: CompilerFiles): ts.CompilerOptions {
  const config = ['tsconfig.json', 'jsconfig.json']
    .map((name) => ts.findConfigFile(dirname(file), files.fileExists, name))
    .find(Boolean);
  const options = configuredOptions(ts, config, files);
  return Object.fromEntries(
    Object.entries(options).filter(([name]) => ['paths', 'baseUrl', 'pathsBasePath'].includes(name)),
  );
}

/** How a file's imports are found. `readFile` gets each configuration file that has a say in that. */
export function resolutionOptions(file: string, readFile: (path: string) => string | undefined): ts.CompilerOptions {
  return { ...OPTIONS, ...pathAliases(file, { ...compilerFiles(new FileFacts()), readFile }) };
}

/** One component's file, with the compiler's view of its types on demand. */
export class SourceProgram {
  readonly file: ts.SourceFile;
  private readonly files: CompilerFiles;
  private program: ts.Program | undefined;

  /** @param bindingTags The tags of the bindings that it may use, such as `binding.soap`. */
  constructor(
    path: string,
    readonly bindingTags: readonly string[],
    readonly facts = new FileFacts(),
  ) {
    this.files = compilerFiles(facts);
    this.file = ts.createSourceFile(path, readSource(path, facts), OPTIONS.target ?? ts.ScriptTarget.Latest, true);
    const syntaxOnly = this.create({ noLib: true, noResolve: true });
    const [flaw] = syntaxOnly.getSyntacticDiagnostics(syntaxOnly.getSourceFile(path));
    if (flaw)
      throw new ContractError(
        ts.flattenDiagnosticMessageText(flaw.messageText, ' '),
        positionOf(this.file, flaw.start),
      );
  }

  /** The first use loads the standard library and the file's imports, which a contract-first class never needs. */
  get checker(): ts.TypeChecker {
    this.program ??= this.create(pathAliases(this.file.fileName, this.files));
    return this.program.getTypeChecker();
  }

  /** Brings in Node's own typings, which are slow to read. False where that can change nothing. */
  addNodeTypes(): boolean {
    if (!this.program) return false;
    const found = ts.resolveTypeReferenceDirective(
      'node',
      this.file.fileName,
      { ...OPTIONS, typeRoots: undefined, configFilePath: this.file.fileName },
      this.files,
    );
    const path = found.resolvedTypeReferenceDirective?.resolvedFileName;
    if (path === undefined || this.program.getSourceFile(path)) return false;
    this.program = this.create(pathAliases(this.file.fileName, this.files), [path]);
    return true;
  }

  /** The files on disk that have been read. */
  get sourceFiles(): ts.SourceFile[] {
    return (this.program?.getSourceFiles() ?? [this.file]).filter((file) => !isBuiltIn(file));
  }

  get dependencies(): string[] {
    return this.sourceFiles.map((file) => file.fileName);
  }

  private create(more: ts.CompilerOptions, typings: readonly string[] = []): ts.Program {
    const options = { ...OPTIONS, ...more };
    const host: ts.CompilerHost = {
      ...ts.createCompilerHost(options, true),
      ...this.files,
      getDefaultLibLocation: () => libFolderInMemoryPath,
      getDefaultLibFileName: () => `${libFolderInMemoryPath}/lib.es2022.d.ts`,
      getSourceFile: (path, version) => {
        if (path === this.file.fileName) return this.file;
        const text = builtInText(path);
        if (text !== undefined)
          return cached(
            cached(builtInFiles, ts, () => new Map()),
            path,
            () => ts.createSourceFile(path, text, version, true),
          );
        return this.facts.isFile(path)
          ? ts.createSourceFile(path, readSource(path, this.facts), version, true)
          : undefined;
      },
      resolveModuleNameLiterals: (names, importer) =>
        names.map(({ text }) =>
          text === 'castile'
            ? { resolvedModule: { resolvedFileName: STUB_PATH, extension: ts.Extension.Dts } }
            : ts.resolveModuleName(text, importer, options, this.files),
        ),
    };
    return ts.createProgram([this.file.fileName, ...typings], options, host);
  }
}
