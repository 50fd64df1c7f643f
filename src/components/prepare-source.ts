import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { ts } from '@ts-morph/common';
import { decodeSource } from '../support/source-text.js';
import { keepLines } from './keep-lines.js';

/** The options of the nearest tsconfig.json. A flaw in it, such as a base that is not installed, is passed over. */
export function optionsFor(file: string): ts.CompilerOptions {
  const config = ts.findConfigFile(dirname(file), ts.sys.fileExists);
  const host = { ...ts.sys, readDirectory: () => [], onUnRecoverableConfigFileDiagnostic: () => {} };
  return (config === undefined ? undefined : ts.getParsedCommandLineOfConfigFile(config, {}, host)?.options) ?? {};
}

/** Puts a file's path in the place of each import that `paths` or `baseUrl` leads to it. */
function resolveAliases(source: string, file: string, { paths, baseUrl, pathsBasePath }: ts.CompilerOptions): string {
  if (paths === undefined && baseUrl === undefined) return source;
  const moduleResolution = ts.ModuleResolutionKind.Bundler;
  const options = { paths, baseUrl, pathsBasePath, moduleResolution, resolveJsonModule: true, noDtsResolution: true };
  return ts
    .preProcessFile(source, true, true)
    .importedFiles.filter(({ fileName }) => fileName !== 'castile' && !ts.isExternalModuleNameRelative(fileName))
    .reduceRight((text, { fileName, pos }) => {
      const found = ts.resolveModuleName(fileName, file, options, ts.sys).resolvedModule;
      if (!found || found.isExternalLibraryImport || !text.startsWith(fileName, pos + 1)) return text;
      return (
        text.slice(0, pos) + JSON.stringify(resolve(found.resolvedFileName)) + text.slice(pos + fileName.length + 2)
      );
    }, source);
}

/** Whether there is syntax that the loader cannot run, or runs otherwise than TypeScript does. */
export function needsCompiler(node: ts.Node): boolean {
  return (
    ts.isDecorator(node) ||
    ts.isAutoAccessorPropertyDeclaration(node) ||
    ts.isModuleBlock(node) ||
    (ts.isVariableDeclarationList(node) && (node.flags & ts.NodeFlags.Using) !== 0) ||
    (ts.forEachChild(node, needsCompiler) ?? false)
  );
}

function compile(source: string, fileName: string, options: ts.CompilerOptions): string {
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
export function prepareSource(source: string, file: string): string {
  if (/[\\/]node_modules[\\/]/.test(file) && !/\.[cm]?ts$/.test(file)) return source;
  const options = optionsFor(file);
  const text = resolveAliases(
    source.includes('\uFFFD') ? decodeSource(readFileSync(file), file) : source,
    file,
    options,
  );
  return needsCompiler(ts.createSourceFile(file, text, ts.ScriptTarget.Latest)) ? compile(text, file, options) : text;
}
