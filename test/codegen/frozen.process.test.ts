// @module-tag process
import { cpSync } from 'node:fs';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { project } from './support.js';

// Users commit generated modules, so every later release must open them. The folder frozen/v1 stands for theirs:
// never generate it again, and never edit it. If this test fails, fix the package. A new format gets a new folder.
test('modules of format v1, from a WSDL and from a component, compile and run', async () => {
  const user = project();
  cpSync(new URL('frozen/v1', import.meta.url), user.pathOf(), { recursive: true });
  expect(await user.compile()).toBe('');
  const { code, stdout } = await user.node('out/main.js');
  expect([code, stdout]).toEqual([0, '7 Company 4 EUR 3 paid\n8 -1 9\n']);
});

test('a module of format v1 that names its classes compiles, and restores them in a minified bundle', async () => {
  const user = project();
  cpSync(new URL('frozen/v1-classes', import.meta.url), user.pathOf(), { recursive: true });
  expect(await user.compile()).toBe('');
  const [entry, outfile] = ['out/main.js', 'app.mjs'].map(user.pathOf);
  await build({ entryPoints: [entry], outfile, bundle: true, minify: true, platform: 'node', format: 'esm' });
  expect((await user.node(outfile)).stdout).toBe('Locked it is late\n');
});
