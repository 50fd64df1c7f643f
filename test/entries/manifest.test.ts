import { expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { ENTRY_POINTS } from '../../scripts/entry-points.mjs';
import { RELEASE } from '../../src/support/copies.js';

test('every entry point is exported as an ES module, and as CommonJS for loaders that cannot take one', () => {
  const expected = ENTRY_POINTS.map(({ name, output }) => [
    name.replace('castile', '.'),
    {
      import: `./dist/${output}.js`,
      module: `./dist/${output}.js`,
      'module-sync': `./dist/${output}.js`,
      default: `./dist/cjs/${output}.js`,
    },
  ]);
  expect(manifest.exports).toEqual({ ...Object.fromEntries(expected), './package.json': './package.json' });
});

test('every entry point has types for a compiler that does not read "exports"', () => {
  const [main, ...others] = ENTRY_POINTS.map(({ name, output }) => [
    name.replace('castile/', ''),
    [`./dist/cjs/${output}.d.ts`],
  ]);
  expect([manifest.types]).toEqual(main[1]);
  expect(manifest.typesVersions).toEqual({ '*': Object.fromEntries(others) });
});

test('copies know the release that they belong to', () => {
  expect(RELEASE).toBe(manifest.version);
});
