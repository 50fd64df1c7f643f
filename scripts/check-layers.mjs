// Fails where a source file imports against the layers. Usage: node scripts/check-layers.mjs [SOURCE_FOLDER]
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';

/** From the top down. A folder may import those below it, and of its own row only what SIDEWAYS lists. */
const LAYERS = [
  ['index.ts'],
  ['domain'],
  ['cli', 'explorer', 'fastify', 'generated', 'security', 'testing'],
  ['mock'],
  ['runtime'],
  ['composite'],
  ['bindings'],
  ['annotations', 'wsdl', 'codegen', 'diff'],
  ['contract'],
  ['data'],
  ['schema'],
  ['transport'],
  ['xml'],
  ['support'],
];
const SIDEWAYS = ['cli > fastify', 'fastify > explorer'];
/** These read the Contract, and never each other. */
const APART = ['bindings > annotations', 'bindings > wsdl', 'bindings > codegen', 'bindings > diff'];

const root = process.argv[2] ?? 'src';
const folderOf = (path) => path.split('/')[0].replace(/\.js$/, '.ts');
const rowOf = (folder) => LAYERS.findIndex((row) => row.includes(folder));

const files = readdirSync(root, { recursive: true })
  .map((path) => path.replaceAll('\\', '/'))
  .filter((path) => path.endsWith('.ts'));
const problems = files.flatMap((file) => {
  const from = folderOf(file);
  if (rowOf(from) < 0) return [`${file} is in no layer`];
  const imports = readFileSync(`${root}/${file}`, 'utf8').matchAll(/(?:\bfrom|\bimport\(?)\s*'(\.[^']*)'/g);
  return [...imports].flatMap(([, specifier]) => {
    const to = folderOf(posix.join(posix.dirname(file), specifier));
    const edge = `${from} > ${to}`;
    const isAllowed = to === from || SIDEWAYS.includes(edge) || (rowOf(to) > rowOf(from) && !APART.includes(edge));
    return isAllowed ? [] : [`${file} imports ${specifier}, but ${from} may not use ${to}`];
  });
});

console.log(problems.length > 0 ? problems.join('\n') : `the imports of ${files.length} files follow the layers`);
process.exitCode = problems.length > 0 ? 1 : 0;
