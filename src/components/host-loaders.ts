// The ways in which an application loads its own files. Each declines a file before any of its code has run.
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import commonjs from '../support/commonjs.cjs';
import { codeOf, messageOf } from '../support/errors.js';
import { isObject } from '../support/objects.js';
import { type Import, isOurs, type SourceModule } from './module-graph.js';
import { importNatively, isEsModule, manifestOf } from './native-import.js';

export interface Loaded {
  readonly exports: unknown;
}

export interface HostLoader {
  /** It keeps every module apart from Node's, plain JavaScript too. */
  readonly isSandbox: boolean;
  /** Whether the module means the same there as with our own loader. */
  takes(module: SourceModule): boolean;
  /** Undefined where it cannot load the file. It rejects only where the file's code has begun to run. */
  load(file: string): Promise<Loaded | undefined>;
}

function tryResolve(specifier: string, from: string): string | undefined {
  try {
    return createRequire(from).resolve(specifier);
  } catch {
    return undefined;
  }
}

/** Whether `import 'castile'` gives a module this very copy. */
export function findsThisCopy({ file, imports }: SourceModule): boolean {
  if (!imports.some(({ specifier }) => isOurs(specifier))) return true;
  const manifest = tryResolve('castile/package.json', file);
  return manifest !== undefined && commonjs.codeFolder().startsWith(join(dirname(realpathSync(manifest)), 'dist', sep));
}

/**
 * Whether a module imports the default of a package that was compiled to CommonJS. Our own loader gives it
 * `exports.default`, as compilers do, where Node would give it `exports`.
 */
export function needsInterop({ file, imports }: SourceModule): boolean {
  return imports.some(({ specifier, file: own, isDefault }) => {
    const target = isDefault && !own && !isBuiltin(specifier) && tryResolve(specifier, file);
    if (!target || isEsModule(target) || JSON.stringify(manifestOf(target)).includes('"import":')) return false;
    if (!readFileSync(target, 'utf8').includes('__esModule')) return false;
    const exports = createRequire(file)(target);
    return exports?.__esModule === true && exports.default !== undefined && exports.default !== exports;
  });
}

const STARTED = 'castile.startedImports';
const started: Set<string> = Reflect.get(globalThis, Symbol.for(STARTED)) ?? new Set();
Reflect.set(globalThis, Symbol.for(STARTED), started);

const moduleOf = (code: string): string => `data:text/javascript,${encodeURIComponent(code)}`;

/** ES modules are all found and linked before the first one runs, so a marker in first place tells the two apart. */
async function importIfItLinks(file: string): Promise<Loaded | undefined> {
  const url = JSON.stringify(pathToFileURL(file).href);
  const marker = moduleOf(`globalThis[Symbol.for("${STARTED}")].add(${url});`);
  try {
    const { loaded } = await importNatively(moduleOf(`import "${marker}"; export * as loaded from ${url};`));
    return { exports: loaded };
  } catch (error) {
    if (started.has(pathToFileURL(file).href)) throw error;
    return undefined;
  }
}

const isAlias = ({ specifier, file }: Import): boolean => file !== undefined && !specifier.startsWith('.');

/** Node, with its type stripping or with a hook such as tsx; and Deno. */
const NATIVE: HostLoader = {
  isSandbox: false,
  takes({ file, imports, usesCommonJs, hasModuleSyntax }) {
    const hasHook = '.ts' in createRequire(file).extensions;
    // A lazy import is not linked in advance, so it would fail only when it is reached.
    const isFoundLater = ({ specifier, file: target, isLazy }: Import): boolean =>
      !isLazy || !target || !hasModuleSyntax || hasHook || existsSync(resolve(dirname(file), specifier));
    return !(usesCommonJs && hasModuleSyntax) && imports.every(isFoundLater);
  },
  load: importIfItLinks,
};

const BUN: HostLoader = {
  isSandbox: false,
  takes: () => true,
  load: async (file) => ({ exports: await importNatively(pathToFileURL(file).href) }),
};

/** There, `createRequire` gives the test's own `require`, with its transforms and its mocks. */
const JEST: HostLoader = {
  isSandbox: true,
  takes: ({ file, imports }) => imports.every((each) => !each.file || tryResolve(each.specifier, file)),
  async load(file) {
    try {
      return { exports: createRequire(file)(file) };
    } catch (error) {
      if (codeOf(error) === 'ERR_REQUIRE_ESM') return BUN.load(file);
      const isUntranslated = isObject(error) && /^(SyntaxError|TSError)$/.test(String(error['name']));
      if (isUntranslated && `${messageOf(error)}${error['stack']}`.split('\n    at ', 1)[0]?.includes(basename(file)))
        return undefined;
      throw error;
    }
  },
};

interface VitestMocker {
  importActual(file: string, importer: string): Promise<unknown>;
}

function vitest(mocker: VitestMocker): HostLoader {
  return {
    isSandbox: true,
    // Vite knows neither the paths of a tsconfig.json nor standard decorators.
    takes: ({ file, imports, needsCompiler, hasModuleSyntax }) =>
      file.startsWith(process.cwd() + sep) &&
      (hasModuleSyntax || isEsModule(file) || imports.length === 0) &&
      !needsCompiler &&
      !imports.some(isAlias),
    load: async (file) => ({ exports: await mocker.importActual(file, file) }),
  };
}

export function hostLoader(): HostLoader {
  const mocker: Partial<VitestMocker> | undefined = Reflect.get(globalThis, '__vitest_mocker__');
  if (mocker?.importActual) return vitest(mocker as VitestMocker);
  if (Symbol.for('jest-native-promise') in globalThis) return JEST;
  return process.versions['bun'] ? BUN : NATIVE;
}
