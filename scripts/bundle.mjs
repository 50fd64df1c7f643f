// Joins the compiled modules in build/ into a few files in dist/. Node takes about a millisecond for each module
// that it loads, which would be most of a client's start.
import { chmodSync, cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, posix, resolve } from 'node:path';
import { build } from 'rolldown';
import { ENTRY_POINTS } from './entry-points.mjs';

/** It stays a file of its own, so that a user's bundler sees its `require` calls. */
const COMMONJS = 'support/commonjs.cjs';
const COMPILER = resolve('build/support/compiler.js');

const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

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
// A proxy may need `markup` later, and must not load the server for it.
const core = importedBy('index', 'xml/markup');
core.delete(resolve('build/index.js'));
const server = importedBy('server/router', 'server/deployment', 'bindings/soap/handler', 'bindings/json/service');

const entries = Object.fromEntries(ENTRY_POINTS.map(({ source, output }) => [output, `build/${source}.js`]));
const packages = Object.keys({ ...dependencies, ...peerDependencies }).filter((name) => name !== '@ts-morph/common');

/** The import of a user's file must stay a real `import()` in both forms, with the comments that users' bundlers obey. */
function keepNativeImport() {
  const definition = /^function importNatively\(url\) \{\n.*\n\}/m;
  const [source] = definition.exec(readFileSync('build/components/native-import.js', 'utf8').replaceAll('export ', ''));
  return {
    name: 'native-import',
    generateBundle(_options, files) {
      const chunk = Object.values(files).find(({ code }) => definition.test(code ?? ''));
      if (!chunk) this.error('importNatively is in no chunk');
      chunk.code = chunk.code.replace(definition, source);
    },
  };
}

async function bundle(input, output) {
  await build({
    input,
    platform: 'node',
    external: (id) => packages.some((name) => id === name || id.startsWith(`${name}/`)),
    plugins: [
      keepNativeImport(),
      {
        name: 'lazy-dependencies',
        resolveId(id) {
          if (id === '@ts-morph/common') return COMPILER;
          return id.endsWith('/commonjs.cjs') ? { id: `../${COMMONJS}`, external: 'absolute' } : null;
        },
      },
    ],
    output: {
      ...output,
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
  cpSync(`build/${COMMONJS}`, `${output.dir}/${COMMONJS}`);
}

function write(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

/** Writes a module's declarations to another place, with their imports leading into dist/cjs/. */
function writeDeclarations(source, path) {
  const moved = (specifier) => {
    const target = posix.relative(posix.dirname(path), posix.join('dist/cjs', posix.dirname(source), specifier));
    return target.startsWith('.') ? target : `./${target}`;
  };
  const text = readFileSync(`build/${source}.d.ts`, 'utf8');
  write(path, text.replace(/(?<=(?:from |import |import\()['"])\.[^'"]*/g, moved));
}

await bundle({ ...entries, 'cli/main': 'build/cli/main.js' }, { dir: 'dist' });
chmodSync('dist/cli/main.js', 0o755);

// For loaders that cannot require an ES module, such as Jest's, which has no `import()` either.
await bundle(entries, { dir: 'dist/cjs', format: 'cjs', exports: 'named', strict: true, dynamicImportInCjs: false });
write('dist/cjs/package.json', '{ "type": "commonjs" }\n');

// Both forms share one set of declarations, so that a Holder from one has the type that the other expects.
for (const file of readdirSync('build', { recursive: true }).filter((name) => /\.d\.c?ts$/.test(name)))
  cpSync(`build/${file}`, `dist/cjs/${file}`);
for (const { source, output } of ENTRY_POINTS) {
  for (const folder of ['dist', 'dist/cjs']) writeDeclarations(source, `${folder}/${output}.d.ts`);
}
