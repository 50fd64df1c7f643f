// Joins the compiled modules in build/ into a few files in dist/. Node takes about a millisecond for each module
// that it loads, which would be most of a client's start.
import { chmodSync, cpSync, readFileSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { build } from 'rolldown';

/** The package's entry points, then the modules that `importWhenNeeded` asks for. */
const ENTRIES = [
  'index',
  'fastify/index',
  'security/index',
  'testing/index',
  'generated/v1',
  'cli/main',
  'annotations/read-components',
  'annotations/imports',
  'runtime/prepare-source',
  'domain/run',
];
/** It stays a file of its own, so that a user's bundler sees its `require` calls. */
const COMMONJS = 'support/commonjs.cjs';

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

/** What `import 'castile'` needs at once. It goes into one file, however the other entry points share it. */
const eager = new Set([resolve('build/index.js')]);
for (const file of eager) {
  for (const [, specifier] of readFileSync(file, 'utf8').matchAll(/^(?:import|export) [^;]*?from '(\.[^']*\.js)';/gm))
    eager.add(resolve(dirname(file), specifier));
}
eager.delete(resolve('build/index.js'));

await build({
  input: Object.fromEntries(ENTRIES.map((entry) => [entry, `build/${entry}.js`])),
  platform: 'node',
  external: Object.keys(dependencies),
  plugins: [
    {
      name: 'lazy-dependencies',
      resolveId: (id) => (id.endsWith('/commonjs.cjs') ? { id: `../${COMMONJS}`, external: 'absolute' } : null),
    },
  ],
  // Shared code lies where the modules that name files by relative path expect to be.
  output: {
    dir: 'dist',
    chunkFileNames: 'runtime/[name]-[hash].js',
    comments: false,
    minifyInternalExports: false,
    codeSplitting: { groups: [{ name: 'core', test: (id) => eager.has(resolve(id)) }] },
  },
});
cpSync('build', 'dist', {
  recursive: true,
  filter: (path) => /\.(d\.c?ts|cjs)$/.test(path) || statSync(path).isDirectory(),
});
chmodSync('dist/cli/main.js', 0o755);
