/**
 * Imports a module, relative to this folder, in a way that bundlers do not follow: a bundled client must not
 * carry the compiler and the loader, which only components in source form need.
 */
export function importWhenNeeded<Module>(specifier: string): Promise<Module> {
  return import(specifier);
}
