// Loads the CommonJS dependencies on first use. This file is CommonJS too, so that a bundler follows its `require`.

/**
 * A bundle in ES module format has no `require`, and its bundler's stand-in throws unless there is a global one.
 * There, and nowhere else, this defines one that finds Node's own modules. It stays, because undici asks for
 * some of them only when it connects.
 */
function provideBuiltIns(): void {
  try {
    require('node:buffer');
  } catch {
    const value = (name: string): object => {
      const builtIn = process.getBuiltinModule(name);
      if (builtIn) return builtIn;
      throw Object.assign(new Error(`Cannot find module '${name}'`), { code: 'MODULE_NOT_FOUND' });
    };
    Object.defineProperty(globalThis, 'require', { value, configurable: true, writable: true });
  }
}

function onFirstUse<Module>(load: () => Module): () => Module {
  let loaded: Module | undefined;
  return () => {
    if (loaded === undefined) {
      provideBuiltIns();
      loaded = load();
    }
    return loaded;
  };
}

/** The folder of this package's code, or in a bundle that of the bundle, as far as that is known. */
function codeFolder(): string {
  const { dirname, join, sep } = process.getBuiltinModule('node:path');
  if (typeof __dirname !== 'string') return join(dirname(process.argv[1] ?? ''), 'castile', sep);
  return __dirname.endsWith(`${sep}support`) ? dirname(__dirname) + sep : join(__dirname, 'castile', sep);
}

/**
 * Loads a package in a way that bundlers do not follow: the compiler and the loader take 15 MB, and only components in
 * source form need them. A bundle finds them where Castile is installed, from its own folder or the working directory.
 */
function requireInstalled(name: string): unknown {
  const { createRequire } = process.getBuiltinModule('node:module');
  const { resolve } = process.getBuiltinModule('node:path');
  const find = (from: string, id: string): string | undefined => {
    try {
      return createRequire(from).resolve(id);
    } catch {
      return undefined;
    }
  };
  for (const from of [resolve(codeFolder(), 'index.js'), resolve('index.js')]) {
    const base = [from, find(from, 'castile/package.json')].find((place) => place && find(place, name));
    if (base) return createRequire(base)(name);
  }
  throw Object.assign(
    new Error(
      `a component in source form needs ${name}, which a bundle does not carry; ` +
        'run "npm install castile" beside the bundle, or use a contract from "castile generate"',
    ),
    { code: 'MODULE_NOT_FOUND' },
  );
}

/** Bytes, which node-forge keeps as a string with one in each character. */
interface ForgeBytes {
  getBytes(): string;
}

/** What is used of node-forge, which ships no types. */
interface Forge {
  util: { createBuffer(bytes: string): ForgeBytes };
  md: Record<'sha1' | 'sha256' | 'sha384' | 'sha512', { create(): { digestLength: number } }>;
  pbe: {
    generatePkcs12Key(
      password: string | null,
      salt: ForgeBytes,
      purpose: number,
      iterations: number,
      length: number,
      hash: object,
    ): ForgeBytes;
  };
  rc2: {
    createDecryptionCipher(
      key: string,
      bits: number,
    ): { start(iv: string): void; update(bytes: ForgeBytes): void; finish(): boolean; output: ForgeBytes };
  };
}

/** Each of its modules adds itself to one object. The whole package would bring TLS, SSH and more into a bundle. */
function loadForge(): Forge {
  require('node-forge/lib/pbe.js');
  require('node-forge/lib/sha1.js');
  require('node-forge/lib/sha256.js');
  require('node-forge/lib/sha512.js');
  return require('node-forge/lib/forge.js');
}

export = {
  codeFolder,
  provideBuiltIns,
  requireInstalled,
  ajv: onFirstUse((): typeof import('ajv') => require('ajv')),
  entities: onFirstUse((): { decodeHTMLStrict(text: string): string } => require('entities/decode')),
  forge: onFirstUse(loadForge),
  iconv: onFirstUse((): typeof import('iconv-lite') => require('iconv-lite')),
  opentelemetry: onFirstUse((): typeof import('@opentelemetry/api') => require('@opentelemetry/api')),
  // Bun answers the bare name with a stand-in of its own, which cannot dispatch.
  undici: onFirstUse((): typeof import('undici') => require('undici/index.js')),
  xmlCrypto: onFirstUse((): typeof import('xml-crypto') => require('xml-crypto')),
  xmldom: onFirstUse((): typeof import('@xmldom/xmldom') => require('@xmldom/xmldom')),
  // Its "exports" map does not expose the types that it ships.
  xspattern: onFirstUse((): { compile(pattern: string): (text: string) => boolean } => require('xspattern')),
};
