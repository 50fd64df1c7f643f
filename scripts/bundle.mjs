// Joins the compiled modules in build/ into a few files in dist/. Node takes about a millisecond for each module
// that it loads, which would be most of a client's start.
import { chmodSync, cpSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, posix, resolve } from 'node:path';
import { build } from 'rolldown';
import { ENTRY_POINTS } from './entry-points.mjs';

/** It stays a file of its own, so that a user's bundler sees its `require` calls. */
const COMMONJS = 'support/commonjs.cjs';
const COMPILER = resolve('build/support/compiler.js');

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

/** The modules that these import at once, directly or not. */
function importedBy(...modules) {
  const found = new Set(modules.map((name) => resolve(`build/${name}.js`)));
  for (const file of found) {
    for (const [, specifier] of readFileSync(file, 'utf8').matchAll(
      /^(?:import|export) (?:[^;]*?from )?'(\.[^']*\.js)';/gm,
    ))
      found.add(resolve(dirname(file), specifier));
  }
  return found;
}

/** What `import 'castile'` needs goes into one file, and so does what a server needs beyond that. */
const core = importedBy('index');
core.delete(resolve('build/index.js'));
const server = importedBy('server/router', 'server/deployment', 'bindings/soap/handler', 'bindings/json/service');

await build({
  input: {
    ...Object.fromEntries(ENTRY_POINTS.map(({ source, output }) => [output, `build/${source}.js`])),
    'cli/main': 'build/cli/main.js',
  },
  platform: 'node',
  external: Object.keys(dependencies).filter((name) => name !== '@ts-morph/common'),
  plugins: [
    {
      name: 'lazy-dependencies',
      resolveId(id) {
        if (id === '@ts-morph/common') return COMPILER;
        return id.endsWith('/commonjs.cjs') ? { id: `../${COMMONJS}`, external: 'absolute' } : null;
      },
    },
  ],
  output: {
    dir: 'dist',
    // One folder deep, so that the path to COMMONJS is the same from every chunk.
    chunkFileNames: 'chunks/[name]-[hash].js',
    comments: false,
    minifyInternalExports: false,
    codeSplitting: {
      groups: [
        { name: 'core', priority: 2, test: (id) => core.has(resolve(id)) },
        { name: 'server', priority: 1, test: (id) => server.has(resolve(id)) },
      ],
    },
  },
});
cpSync('build', 'dist', {
  recursive: true,
  filter: (path) => /\.(d\.c?ts|cjs)$/.test(path) || statSync(path).isDirectory(),
});
// An entry point's declarations lie beside its code. Both places are one folder deep, so their imports still hold.
for (const { source, output } of ENTRY_POINTS.filter(({ source, output }) => source !== output)) {
  const text = readFileSync(`build/${source}.d.ts`, 'utf8').replaceAll("'./", `'../${posix.dirname(source)}/`);
  mkdirSync(dirname(`dist/${output}`), { recursive: true });
  writeFileSync(`dist/${output}.d.ts`, text);
}
chmodSync('dist/cli/main.js', 0o755);
