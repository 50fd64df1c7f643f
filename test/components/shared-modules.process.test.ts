// @module-tag process
import { mkdirSync, readdirSync, readFileSync, symlinkSync, utimesSync } from 'node:fs';
import { expect, it } from 'vitest';
import { run } from '../helpers/command.js';
import { ROOT, writeFiles } from '../helpers/files.js';

const DB = "console.log('db runs'); export const db = { connected: false };";
const status = (from = './db.js', more = '') =>
  `import { db } from '${from}'; ${more}\n/** @service */ export class Status { connected() { return Boolean(db.connected); } }`;
const ask = (file: string) =>
  `db.connected = true; getService('${file}', { onWarning: console.log }).then((s) => s.connected()).then(console.log, (e) => console.log(e.message));`;
const main = (file: string) => `import { getService } from 'castile'; import { db } from './db.js'; ${ask(file)}`;
const SOURCES = { 'src/db.ts': DB, 'src/Status.ts': status(), 'src/main.ts': main('../src/Status.ts') };
const COMPILED = { ...SOURCES, 'dist/db.js': DB, 'dist/Status.js': status(), 'dist/main.js': main('../src/Status.ts') };

async function outputOf(entry: string, files, { type = 'module', stale = '' } = {}) {
  const pathOf = writeFiles({ 'package.json': JSON.stringify({ type }), ...files });
  mkdirSync(pathOf('node_modules'));
  symlinkSync(ROOT, pathOf('node_modules/castile'), 'junction');
  if (stale) utimesSync(pathOf(stale), 1, 1);
  const { stdout, stderr } = await run(process.execPath, [entry], { cwd: pathOf() });
  return stdout + stderr;
}

it('shares plain JavaScript', async () => {
  const files = { 'db.js': DB, 'Status.js': status(), 'main.js': main('./Status.js') };
  expect(await outputOf('main.js', files)).toBe('db runs\ntrue\n');
});

it('runs the compiled form of a file, as an ES module', async () => {
  expect(await outputOf('dist/main.js', COMPILED)).toBe('db runs\ntrue\n');
});

it('runs the compiled form of a file, as CommonJS', async () => {
  const uses = "const { db } = require('./db.js');";
  const files = {
    ...SOURCES,
    'dist/db.js': "console.log('db runs'); exports.db = {};",
    'dist/Status.js': `${uses} exports.Status = class Status { connected() { return db.connected; } };`,
    'dist/main.js': `const { getService } = require('castile'); ${uses} ${ask('../src/Status.ts')}`,
  };
  expect(await outputOf('dist/main.js', files, { type: 'commonjs' })).toBe('db runs\ntrue\n');
});

it('runs the source where the compiled form is out of date, and warns of the second copy', async () => {
  expect(await outputOf('dist/main.js', COMPILED, { stale: 'dist/Status.js' })).toMatch(
    /Status gets its own copy of db\.ts.*implementation: Status }\ndb runs\nfalse\n$/,
  );
});

it('says nothing of modules that only the service has', async () => {
  const files = {
    'db.js': 'export const db = {};',
    'own.ts': DB,
    'Status.ts': status('./own.js'),
    'main.js': main('./Status.ts'),
  };
  expect(await outputOf('main.js', files)).toBe('db runs\nfalse\n');
});

it.each([
  ['throws', "throw new Error('no pool');", /^db runs\nonce\n.*no pool\n$/],
  ['counts on require', "require('node:os');", /^db runs\nonce\ntrue\n$/],
])('runs a file only once that %s', async (_, code, expected) => {
  const files = {
    'db.js': DB,
    'Status.js': status('./db.js', `console.log('once'); ${code}`),
    'main.js': main('./Status.js'),
  };
  expect(await outputOf('main.js', files)).toMatch(expected);
});

it.each(['dist', 'dist/cjs'])("keeps the import of a user's file in %s, hidden from bundlers", (folder) => {
  const chunks = readdirSync(`${ROOT}/${folder}/chunks`).map((name) =>
    readFileSync(`${ROOT}/${folder}/chunks/${name}`, 'utf8'),
  );
  expect(
    chunks.filter((text) => /return import\(\/\* webpackIgnore: true .*turbopackIgnore.* url\)/.test(text)),
  ).toHaveLength(1);
});
