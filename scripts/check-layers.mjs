// Fails where a source file imports against the layers, hides an import, or closes a cycle.
// Usage: node scripts/check-layers.mjs [SOURCE_FOLDER]
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';

/** From the top down. A folder may import those below it, and of its own row only what SIDEWAYS lists. */
const LAYERS = [
  ['cli'],
  ['index.ts', 'entries', 'generated'],
  ['hosts'],
  ['explorer', 'mock', 'testing'],
  ['server'],
  ['components'],
  ['client'],
  ['bindings'],
  ['security', 'composite'],
  ['annotations', 'wsdl', 'codegen', 'diff', 'envelope', 'das'],
  ['contract'],
  ['transport'],
  ['data'],
  ['schema'],
  ['xml'],
  ['support'],
];
const SIDEWAYS = ['index.ts > entries', 'entries > index.ts', 'testing > mock'];
/** These read the Contract, and never each other. */
const APART = ['annotations', 'wsdl', 'codegen', 'diff', 'security', 'composite'].map(
  (folder) => `bindings > ${folder}`,
);
/** Below bindings/, what a folder may import besides its own files and those at the top. */
const SHARED_BY_BINDINGS = ['jsonrpc > json', 'rest > json', 'local > soap'];

/** The only files that may import one another in a circle. Each group is recursive by nature. */
const RECURSIVE = [
  // An element has children, which are elements.
  /^data\/read\/(array|children|element|form|learn-shortcut|wildcard)\.ts$/,
  /^data\/write\/(array|children|element|wildcard)\.ts$/,
  // A data object's methods walk and create data objects.
  /^data\/object\//,
  // A type has fields, which have types.
  /^annotations\/map-(entries|field|objects|types)\.ts$/,
  // A component may import the package that runs it.
  /^(entries\/self|index)\.ts$/,
];

/** The one file that may import what it is told: a user's module, which must be the application's own copy. */
const LOADS_USERS_FILES = 'components/native-import.ts';

const root = process.argv[2] ?? 'src';
const folderOf = (path) => path.split('/')[0].replace(/\.js$/, '.ts');
const bindingOf = (path) => /^bindings\/([^/]+)\//.exec(path)?.[1];
const rowOf = (folder) => LAYERS.findIndex((row) => row.includes(folder));

const files = readdirSync(root, { recursive: true })
  .map((path) => path.replaceAll('\\', '/'))
  .filter((path) => /\.c?ts$/.test(path));

/** A file's relative imports, lazy ones included, and its lazy imports whose target is no string. */
function importsOf(file) {
  const code = readFileSync(`${root}/${file}`, 'utf8').replace(/^\s*(?:\/\/|\/?\*).*$/gm, '');
  const found = [
    ...code.matchAll(
      /(?:\b(?:import|export) (type )?[^;'"`]*?\bfrom|\bimport\(?|\brequire\()\s*['"`](\.[^'"`$]*)['"`]/g,
    ),
  ];
  // Generated code holds the word too, in templates.
  const withoutText = code.replace(/(?<!import\()`[^`\n]*import\([^`\n]*`/g, '');
  return {
    known: found.map(([, type, specifier]) => ({
      specifier,
      target: posix.join(posix.dirname(file), specifier).replace(/\.(c?)js$/, '.$1ts'),
      // The types of the schema and data models describe one another.
      countsForCycles: !type || !/^(data|schema)\//.test(file),
    })),
    hidden: [...withoutText.matchAll(/(?<![\w.$'"`])import\((?!\s*(?:'[^']*'|"[^"]*"|`[^`$]*`)\s*\))[^)]*\)/g)].map(
      ([text]) => text,
    ),
  };
}

const imports = new Map(files.map((file) => [file, importsOf(file)]));

function layerProblems(file) {
  const from = folderOf(file);
  if (rowOf(from) < 0) return [`${file} is in no layer`];
  const { known, hidden } = imports.get(file);
  const upward = known.flatMap(({ specifier, target }) => {
    const to = folderOf(target);
    const edge = `${from} > ${to}`;
    const [own, other] = [bindingOf(file), bindingOf(target)];
    if (own && other && own !== other && !SHARED_BY_BINDINGS.includes(`${own} > ${other}`))
      return [`${file} imports ${specifier}, but the binding ${own} may not use ${other}`];
    const isAllowed = to === from || SIDEWAYS.includes(edge) || (rowOf(to) > rowOf(from) && !APART.includes(edge));
    return isAllowed ? [] : [`${file} imports ${specifier}, but ${from} may not use ${to}`];
  });
  return [
    ...upward,
    ...(file === LOADS_USERS_FILES ? [] : hidden).map(
      (text) => `${file} has ${text}, whose target neither this check nor a bundler can see`,
    ),
  ];
}

/** The groups of files that reach one another  (Tarjan's algorithm). */
function cycles() {
  const [order, low, stack, groups] = [new Map(), new Map(), [], []];
  const visit = (file) => {
    order.set(file, order.size);
    low.set(file, order.get(file));
    stack.push(file);
    for (const { target } of imports
      .get(file)
      .known.filter(({ target, countsForCycles }) => countsForCycles && imports.has(target))) {
      if (!order.has(target)) visit(target);
      if (stack.includes(target)) low.set(file, Math.min(low.get(file), low.get(target)));
    }
    if (low.get(file) === order.get(file)) groups.push(stack.splice(stack.indexOf(file)).sort());
  };
  for (const file of files) if (!order.has(file)) visit(file);
  return groups.filter((group) => group.length > 1);
}

const problems = [
  ...files.flatMap(layerProblems),
  ...cycles()
    .filter((group) => !RECURSIVE.some((pattern) => group.every((file) => pattern.test(file))))
    .map((group) => `these files import one another: ${group.join(', ')}`),
];

console.log(problems.length > 0 ? problems.join('\n') : `the imports of ${files.length} files follow the layers`);
process.exitCode = problems.length > 0 ? 1 : 0;
