import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { ts } from '@ts-morph/common';

function nearest(name: string, folder: string): string | undefined {
  if (existsSync(join(folder, name))) return join(folder, name);
  return dirname(folder) === folder ? undefined : nearest(name, dirname(folder));
}

function readConfig(config: string | undefined): ts.ParsedCommandLine | undefined {
  const host = { ...ts.sys, onUnRecoverableConfigFileDiagnostic: () => {} };
  return config === undefined ? undefined : ts.getParsedCommandLineOfConfigFile(config, {}, host);
}

function usesNext(manifest: string | undefined): boolean {
  const { config } = ts.readConfigFile(manifest ?? '', (path) => readFileSync(path, 'utf8'));
  return config?.dependencies?.next !== undefined || config?.devDependencies?.next !== undefined;
}

/** The project that generated modules are written into: which source files they can import, and by what path. */
export class OutputProject {
  private readonly folder: string;
  private readonly manifest: string | undefined;
  private readonly config: string | undefined;
  private readonly options: ts.CompilerOptions;
  /** The files that the configuration takes in. Undefined where it names only the first ones, or there is none. */
  private readonly included: readonly string[] | undefined;

  constructor(folder: string) {
    this.folder = resolve(folder);
    this.manifest = nearest('package.json', this.folder);
    this.config = nearest('tsconfig.json', this.folder);
    const parsed = readConfig(this.config);
    this.options = parsed?.options ?? {};
    this.included = parsed?.raw?.files ? undefined : parsed?.fileNames.map((name) => resolve(name));
  }

  /** Whether a file is compiled together with the generated modules. */
  compiles(file: string): boolean {
    const folder = dirname(resolve(file));
    if (/\.[cm]?jsx?$/.test(file) && !this.options.allowJs) return false;
    if (this.included?.includes(resolve(file)) === false) return false;
    return nearest('package.json', folder) === this.manifest && nearest('tsconfig.json', folder) === this.config;
  }

  /** How a generated module imports a source file. */
  specifierOf(file: string): string {
    const source = relative(this.folder, file).replaceAll('\\', '/');
    const path = source.replace(/\.tsx?$/, this.omitsExtensions() ? '' : '.js').replace(/\.([cm])ts$/, '.$1js');
    return path.startsWith('../') ? path : `./${path}`;
  }

  /** Node needs the `.js`, but Next.js and Jest do not find `x.ts` by the name `x.js`. */
  private omitsExtensions(): boolean {
    const { module, moduleResolution, noEmit } = this.options;
    if (module !== undefined && module >= ts.ModuleKind.Node16 && module <= ts.ModuleKind.NodeNext) return false;
    const isBundled = moduleResolution === ts.ModuleResolutionKind.Bundler && noEmit === true;
    return isBundled || module === ts.ModuleKind.CommonJS || usesNext(this.manifest);
  }
}
