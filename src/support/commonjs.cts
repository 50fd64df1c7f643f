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

export = {
  ajv: onFirstUse((): typeof import('ajv') => require('ajv')),
  iconv: onFirstUse((): typeof import('iconv-lite') => require('iconv-lite')),
  opentelemetry: onFirstUse((): typeof import('@opentelemetry/api') => require('@opentelemetry/api')),
  undici: onFirstUse((): typeof import('undici') => require('undici')),
  xmlCrypto: onFirstUse((): typeof import('xml-crypto') => require('xml-crypto')),
  xmldom: onFirstUse((): typeof import('@xmldom/xmldom') => require('@xmldom/xmldom')),
  // Its "exports" map does not expose the types that it ships.
  xspattern: onFirstUse((): { compile(pattern: string): (text: string) => boolean } => require('xspattern')),
};
