import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import type { ComponentDefinition, DecimalClass } from '../contract/component.js';
import { type DecimalConstructor, provideDecimalClass } from '../schema/values/decimal-class.js';
import commonjs from '../support/commonjs.cjs';
import { located, messageOf } from '../support/errors.js';
import { importNatively, isEsModule } from './native-import.js';

/** The module behind a file of typings: its package, or for one deeper inside, the script beside it. */
function specifierOf(declaredIn: string): string {
  const [, name] = /\/node_modules\/(?:@types\/)?([^/@][^/]*)\/(?:dist\/)?[^/]+$/.exec(declaredIn) ?? [];
  const scripts = ['.$1js', '.js', '.mjs'].map((extension) => declaredIn.replace(/\.d\.([cm]?)ts$/, extension));
  return name ?? scripts.find(existsSync) ?? declaredIn.replace(/\.d\.[cm]?ts$/, '');
}

/** These libraries have a copy for each form of module, and `instanceof` needs the one that `user` gets. */
async function load({ declaredIn, className }: DecimalClass, user: string): Promise<DecimalConstructor> {
  const specifier = specifierOf(declaredIn);
  const { createJiti } = commonjs.requireInstalled('jiti') as typeof import('jiti');
  const from = isEsModule(user) ? createJiti(user).esmResolve(specifier, { try: true }) : undefined;
  const url = from && (from.startsWith('file:') ? from : pathToFileURL(from).href);
  // Jest has no `import()` by default, and there the service itself has been given the CommonJS copy.
  const imported = url ? await importNatively(url).catch(() => undefined) : undefined;
  const exports = imported ?? createRequire(user)(specifier);
  const found = [exports[className], exports.default?.[className], exports.default, exports].find(
    (candidate) => typeof candidate === 'function',
  );
  if (!found) throw new TypeError(`${specifier} does not export it`);
  return found;
}

/** Has the decimals of a component's signatures read as instances of their classes. */
export async function loadDecimalClasses({
  decimalClasses = [],
  contract,
  position,
}: ComponentDefinition): Promise<void> {
  const { schemas } = contract.model;
  for (const decimal of decimalClasses) {
    const type = schemas.findType({ namespace: contract.namespace, name: decimal.typeName });
    try {
      if (type) provideDecimalClass(type, await load(decimal, position.file));
    } catch (error) {
      const [cause] = messageOf(error).split('\n', 1);
      schemas.warn(
        located(
          `the class ${decimal.className} cannot be loaded (${cause}), so such values arrive as strings`,
          position,
        ),
      );
    }
  }
}
