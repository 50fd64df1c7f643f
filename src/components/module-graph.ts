// What a user's files import when they run, found without running them.
import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { ts } from '@ts-morph/common';
import { compilerFiles } from '../annotations/compiler-files.js';
import type { FileFacts } from '../support/file-facts.js';
import { cached } from '../support/objects.js';
import { CacheEntry } from './cache/entry.js';
import { compiler } from './compiler.js';
import { needsCompiler, optionsFor } from './prepare-source.js';

export interface Import {
  readonly specifier: string;
  /** Undefined for a package, and for what is not there. */
  readonly file: string | undefined;
  readonly isLazy: boolean;
  /** It has the form `import name from …`. */
  readonly isDefault: boolean;
}

export interface SourceModule {
  readonly file: string;
  readonly changedAt: number;
  readonly imports: readonly Import[];
  readonly isUtf8: boolean;
  /** It has more than types and imports. */
  readonly hasCode: boolean;
  readonly hasModuleSyntax: boolean;
  /** It counts on `require` or `__dirname`, which an ES module does not have. */
  readonly usesCommonJs: boolean;
  readonly awaitsAtTop: boolean;
  /** It has syntax, such as standard decorators, that only the compiler is sure to know. */
  readonly needsCompiler: boolean;
}

const COMMONJS_NAMES = /^(require|__dirname|__filename)$/;

function isForTypes(node: ts.ImportDeclaration | ts.ExportDeclaration): boolean {
  const ts = compiler();
  if (ts.isExportDeclaration(node)) return node.isTypeOnly;
  const { importClause: clause } = node;
  const named = clause?.namedBindings && ts.isNamedImports(clause.namedBindings) ? clause.namedBindings.elements : [];
  return (
    clause?.isTypeOnly === true || (!clause?.name && named.length > 0 && named.every(({ isTypeOnly }) => isTypeOnly))
  );
}

function specifierIn(node: ts.Node): ts.Expression | undefined {
  const ts = compiler();
  if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node))
    return isForTypes(node) ? undefined : node.moduleSpecifier;
  if (ts.isExternalModuleReference(node)) return node.expression;
  return ts.isCallExpression(node) && /^(import|require)$/.test(node.expression.getText())
    ? node.arguments[0]
    : undefined;
}

function isDeclarationOnly(node: ts.Statement): boolean {
  const ts = compiler();
  return [ts.isInterfaceDeclaration, ts.isTypeAliasDeclaration, ts.isImportDeclaration, ts.isExportDeclaration].some(
    (is) => is(node),
  );
}

type ModuleSyntax = Omit<SourceModule, 'changedAt'>;

function readModule(file: string, facts: FileFacts): ModuleSyntax {
  const ts = compiler();
  const text = facts.read(file).toString();
  const source = ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true);
  const { paths, baseUrl, pathsBasePath, experimentalDecorators } = optionsFor(file, facts);
  const resolution = {
    paths,
    baseUrl,
    pathsBasePath,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    noDtsResolution: true,
  };
  const imports: Import[] = [];
  const [used, declared] = [new Set<string>(), new Set<string>()];
  let awaitsAtTop = false;
  const visit = (node: ts.Node): void => {
    const literal = specifierIn(node);
    if (literal && ts.isStringLiteralLike(literal)) {
      const { text: specifier } = literal;
      const isLocal = ts.isExternalModuleNameRelative(specifier) || paths !== undefined || baseUrl !== undefined;
      const found =
        isLocal && !isOurs(specifier)
          ? ts.resolveModuleName(specifier, file, resolution, compilerFiles(facts)).resolvedModule
          : undefined;
      const target = found && !found.isExternalLibraryImport ? resolve(found.resolvedFileName) : undefined;
      const isDefault = ts.isImportDeclaration(node) && node.importClause?.name !== undefined;
      imports.push({ specifier, file: target, isLazy: ts.isCallExpression(node), isDefault });
    }
    if (ts.isIdentifier(node) && COMMONJS_NAMES.test(node.text))
      (Reflect.get(node.parent, 'name') === node || ts.isTypeOfExpression(node.parent) ? declared : used).add(
        node.text,
      );
    if (ts.isAwaitExpression(node)) awaitsAtTop ||= !ts.findAncestor(node, ts.isFunctionLike);
    ts.forEachChild(node, visit);
  };
  visit(source);
  return {
    file,
    imports,
    isUtf8: !text.includes('\uFFFD'),
    hasCode: !source.statements.every(isDeclarationOnly),
    hasModuleSyntax: ts.isExternalModule(source),
    usesCommonJs: [...used].some((name) => !declared.has(name)),
    awaitsAtTop,
    needsCompiler: !experimentalDecorators && needsCompiler(source),
  };
}

export const isOurs = (specifier: string): boolean => /^castile(\/|$)/.test(specifier);

const modules = new Map<string, SourceModule>();

/** A file, and after it all of the user's own that it leads to. */
export function graphOf(root: string): SourceModule[] {
  const files = new Set([root]);
  const graph: SourceModule[] = [];
  // The set grows as imports are found, and the loop follows.
  for (const file of files) {
    const changedAt = statSync(file).ctimeMs;
    if (modules.get(file)?.changedAt !== changedAt) modules.delete(file);
    const module = cached(modules, file, () => ({
      ...new CacheEntry<ModuleSyntax>(file, ['imports']).readOr((facts) => readModule(file, facts)),
      changedAt,
    }));
    graph.push(module);
    for (const { file: target } of module.imports) if (target && existsSync(target)) files.add(target);
  }
  return graph;
}
