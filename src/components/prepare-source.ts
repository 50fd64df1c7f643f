import { dirname, resolve } from 'node:path';
import type { ts } from '@ts-morph/common';
import { compilerFiles, configuredOptions } from '../annotations/compiler-files.js';
import type { FileFacts } from '../support/file-facts.js';
import { decodeSource } from '../support/source-text.js';
import { compiler } from './compiler.js';
import { keepLines } from './keep-lines.js';

/** The options of the nearest tsconfig.json. */
export function optionsFor(file: string, facts: FileFacts): ts.CompilerOptions {
  const ts = compiler();
  const files = compilerFiles(facts);
  return configuredOptions(ts, ts.findConfigFile(dirname(file), files.fileExists), files);
}

/** Puts a file's path in the place of each import that `paths` or `baseUrl` leads to it. */
function resolveAliases(
  source: string,
  file: string,
  { paths, baseUrl, pathsBasePath }: ts.CompilerOptions,
  facts: FileFacts,
): string {
  if (paths === undefined && baseUrl === undefined) return source;
  const ts = compiler();
  const moduleResolution = ts.ModuleResolutionKind.Bundler;
  const options = { paths, baseUrl, pathsBasePath, moduleResolution, resolveJsonModule: true, noDtsResolution: true };
  return ts
    .preProcessFile(source, true, true)
    .importedFiles.filter(({ fileName }) => fileName !== 'castile' && !ts.isExternalModuleNameRelative(fileName))
    .reduceRight((text, { fileName, pos }) => {
      const found = ts.resolveModuleName(fileName, file, options, compilerFiles(facts)).resolvedModule;
      if (!found || found.isExternalLibraryImport || !text.startsWith(fileName, pos + 1)) return text;
      return (
        text.slice(0, pos) + JSON.stringify(resolve(found.resolvedFileName)) + text.slice(pos + fileName.length + 2)
      );
    }, source);
}

/** Whether there is syntax that the loader cannot run, or runs otherwise than TypeScript does. */
export function needsCompiler(node: ts.Node): boolean {
  const ts = compiler();
  return (
    ts.isDecorator(node) ||
    ts.isAutoAccessorPropertyDeclaration(node) ||
    ts.isModuleBlock(node) ||
    (ts.isVariableDeclarationList(node) && (node.flags & ts.NodeFlags.Using) !== 0) ||
    (ts.forEachChild(node, needsCompiler) ?? false)
  );
}

function compile(source: string, fileName: string, options: ts.CompilerOptions): string {
  const ts = compiler();
  const { experimentalDecorators, emitDecoratorMetadata, target = ts.ScriptTarget.ES2022 } = options;
  const { useDefineForClassFields = target >= ts.ScriptTarget.ES2022 } = options;
  const { outputText, sourceMapText, diagnostics } = ts.transpileModule(source, {
    fileName,
    reportDiagnostics: true,
    compilerOptions: {
      target: ts.ScriptTarget.ES2022,
      module: ts.ModuleKind.Preserve,
      newLine: ts.NewLineKind.LineFeed,
      removeComments: true,
      sourceMap: true,
      useDefineForClassFields,
      ...(experimentalDecorators && { experimentalDecorators, emitDecoratorMetadata }),
    },
  });
  // The compiler emits something even for broken text, whereas the loader reports it.
  return sourceMapText === undefined || diagnostics?.some(({ file }) => file)
    ? source
    : keepLines(outputText, sourceMapText);
}

/** A user's file as the loader is to see it: decoded, and meaning what its tsconfig.json says. Lines stay in place. */
export function prepareSource(source: string, file: string, facts: FileFacts): string {
  if (/[\\/]node_modules[\\/]/.test(file) && !/\.[cm]?ts$/.test(file)) return source;
  const ts = compiler();
  const options = optionsFor(file, facts);
  const text = resolveAliases(
    source.includes('\uFFFD') ? decodeSource(facts.read(file), file) : source,
    file,
    options,
    facts,
  );
  return needsCompiler(ts.createSourceFile(file, text, ts.ScriptTarget.Latest)) ? compile(text, file, options) : text;
}
