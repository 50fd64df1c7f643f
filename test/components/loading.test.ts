import { execFile } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { promisify } from 'node:util';
import { getService } from 'castile';
import { beforeAll, describe, expect, it } from 'vitest';
import { run } from '../helpers/command.js';
import { ROOT, writeFiles } from '../helpers/files.js';
import { failureOf } from '../helpers/soap.js';

/** A component whose one method returns `result`. The text of `before` starts on line 1. */
const component = (before: string, result: string) => `${before}
/** @service */
export class Subject {
  async answer(): Promise<string> { return String(${result}); }
}`;

const load = (files, name = 'Subject.ts') => getService(writeFiles(files)(name));
const answerOf = async (files, name?: string) => (await load(files, name)).answer();
const tsconfig = (compilerOptions, more = {}) => JSON.stringify({ compilerOptions, ...more });
const WORD = "export const word: string = 'found';";

describe('imports', () => {
  it.each(['./lib/word.js', './lib/word.ts', './lib/word', './lib', './lib/module.mjs'])('finds %s', async (path) => {
    const files = { 'lib/word.ts': WORD, 'lib/index.ts': "export * from './word.js';", 'lib/module.mts': WORD };
    expect(await answerOf({ ...files, 'Subject.ts': component(`import { word } from '${path}';`, 'word') })).toBe(
      'found',
    );
  });

  it('finds packages of both kinds, and JSON', async () => {
    const imports =
      "import old from 'old'; import { b } from 'modern'; import data from './data.json' with { type: 'json' };";
    const answer = await answerOf({
      'node_modules/old/index.js': "module.exports = () => 'a';",
      'node_modules/modern/package.json': '{ "type": "module", "exports": { "import": "./main.js" } }',
      'node_modules/modern/main.js': "export const b = await 'b';",
      'data.json': '{ "c": "c" }',
      'Subject.ts': component(imports, 'old() + b + data.c'),
    });
    expect(answer).toBe('abc');
  });

  it('works in a folder with spaces, signs and other letters', async () => {
    const folder = 'mes données (日本) 100%';
    const files = {
      [`${folder}/word.ts`]: WORD,
      [`${folder}/Subject.ts`]: component("import { word } from './word.js';", 'word'),
    };
    expect(await answerOf(files, `${folder}/Subject.ts`)).toBe('found');
  });

  it('reads an imported file in UTF-16', async () => {
    const word = Buffer.from("\uFEFFexport const word = 'trouvé';", 'utf16le');
    expect(await answerOf({ 'word.ts': word, 'Subject.ts': component("import { word } from './word';", 'word') })).toBe(
      'trouvé',
    );
  });
});

describe('tsconfig paths', () => {
  const paths = { '@lib/*': ['./missing/*', './lib/*'], word: ['./lib/word.ts'] };

  it.each([
    ['a pattern', '@lib/word', tsconfig({ paths })],
    ['a pattern, with .js', '@lib/word.js', tsconfig({ paths })],
    ['an exact name', 'word', tsconfig({ paths })],
    ['baseUrl', 'lib/word', tsconfig({ baseUrl: '.' })],
    ['an extended file', '~/word', '// with a comment\n{ "extends": "./config/base.json", }'],
    ['a base that is not installed', '@lib/word', tsconfig({ paths }, { extends: '@absent/base' })],
    ['JavaScript that has declarations', '@lib/built', tsconfig({ paths })],
  ])('follows %s', async (_kind, specifier, config) => {
    const files = {
      'tsconfig.json': config,
      'config/base.json': tsconfig({ paths: { '~/*': ['../lib/*'] } }),
      'lib/word.ts': WORD,
      'lib/built.js': "exports.word = 'found';",
      'lib/built.d.ts': 'export const word: string;',
      'src/Subject.ts': component(`import { word } from '${specifier}';`, `word + (await import('${specifier}')).word`),
    };
    expect(await answerOf(files, 'src/Subject.ts')).toBe('foundfound');
  });
});

describe('syntax', () => {
  const STANDARD = `const twice = (method, context) => function () { return context.name + method.call(this) * 2; };
    const plusOne = () => (value) => value + 1;
    class Box { @plusOne size = 1; accessor more = 1; @twice get() { return this.size + this.more; } }`;

  it.each([
    ['enums', "enum A { x = 2, y } const enum B { z = 'z' }", 'A.y + B.z + A[2]', '3zx'],
    [
      'parameter properties',
      'class A { constructor(readonly a: number, public b = 2) {} }',
      'new A(1).a + new A(1).b',
      '3',
    ],
    ['namespaces', 'namespace A { export let n = 1; } namespace A { n++; }', 'A.n', '2'],
    ['top-level await', "const word = await Promise.resolve('late');", 'word', 'late'],
    ['import.meta', '', "import.meta.url.split('/').pop()", 'Subject.ts'],
    ['standard decorators', STANDARD, 'new Box().get()', 'get6'],
    ['using', 'let n = 0; { using a = { [Symbol.dispose]() { n++; } }; }', 'n', '1'],
    [
      'line breaks in text beside a decorator',
      `${STANDARD}\nconst text = \`a \n\n  // b\` + 'c\\\nd';`,
      'text',
      'a \n\n  // bcd',
    ],
  ])('runs %s', async (_kind, before, result, expected) => {
    expect(await answerOf({ 'Subject.ts': component(before, result) })).toBe(expected);
  });

  it('runs experimental decorators where the tsconfig asks for them', async () => {
    const before = `const seen = [];
      const note = (_target, key, index) => { seen.push(key + ':' + typeof index); };
      class Box { @note size = 1; @note get(@note n: number) {} }`;
    const files = {
      'tsconfig.json': tsconfig({ experimentalDecorators: true }),
      'Subject.ts': component(before, "seen + ' ' + new Box().size"),
    };
    expect(await answerOf(files)).toBe('size:undefined,get:number,get:object 1');
  });

  it.each([
    ['export class Subject', 'standard'],
    ['export default class Subject', 'standard'],
    ['export class Subject', 'experimental'],
  ])('finds "%s" under a %s decorator, and keeps its lines', async (declaration, kind) => {
    const source = `const keep = (..._: unknown[]) => {};
      /** @service */
      @keep
      ${declaration} {
        @keep
        size = 1;

        @keep
        answer(): string {
          const text = \`two
            lines\`;
          // A comment takes a line too.
          return new Error(text).stack;
        }

        @keep
        other(): void {}
      }`;
    const config = tsconfig({ experimentalDecorators: kind === 'experimental' });
    expect(await answerOf({ 'tsconfig.json': config, 'Subject.ts': source })).toMatch(/answer \(.*Subject\.ts:13:/);
  });

  it('keeps the lines of a stack trace', async () => {
    const before = 'interface Gone {\n  a: string;\n}\nenum Kept { a, b }\nconst trace = () =>\n  new Error().stack;';
    expect(await answerOf({ 'Subject.ts': component(before, 'trace()') })).toMatch(
      /Subject\.ts:6:.*\n.*Subject\.ts:9:/,
    );
  });
});

describe('a failure to load', () => {
  const viaHelper = (helper) => ({ 'Subject.ts': component("import './helper.js';", '1'), 'helper.ts': helper });

  it.each([
    [
      'a missing file',
      { 'Subject.ts': component("\nimport { a } from './gone.js';", 'a') },
      'Subject.ts:2',
      './gone.js',
    ],
    ['a missing package', viaHelper("\n\nimport 'not-installed';"), 'helper.ts:3', 'not-installed'],
    ['a throw', { 'Subject.ts': component("\n\nthrow new Error('no database');", '1') }, 'Subject.ts:3', 'no database'],
    ['a throw in an import', viaHelper("\nthrow new Error('no database');"), 'helper.ts:2', 'no database'],
    ['a syntax error in an import', viaHelper('\n\nconst = 1;'), 'helper.ts:3', 'Unexpected token'],
    ['an import in another encoding', viaHelper(Buffer.from("\nconst a = 'é';", 'latin1')), 'helper.ts:2', 'UTF-8'],
    [
      'a constructor that throws',
      {
        'Subject.ts':
          "/** @service */\nexport class Subject {\n  constructor() {\n    throw new Error('no key');\n  }\n  a(): void {}\n}",
      },
      'Subject.ts:4',
      'no key',
    ],
  ])('names the place and the cause of %s', async (_kind, files, place, cause) => {
    const inFolder = Object.fromEntries(Object.entries(files).map(([name, text]) => [`a (é)/${name}`, text]));
    const error = await failureOf(load(inFolder, 'a (é)/Subject.ts'));
    expect(error.name).toBe('ContractError');
    expect(error.message).toMatch(new RegExp(`^[^\n]*a \\(é\\).${place}: [^\n]*${cause}[^\n]*$`));
    expect(error.file).not.toMatch(/^at | \(\//);
  });
});

describe('a relative target', () => {
  const CALL = "getService('./Subject.ts').then((subject) => subject.answer())";
  const pathOf = writeFiles({
    'é b/Subject.ts': component('', "'found'"),
    'é b/Outer.ts': component("import { getService } from 'castile';", `await ${CALL}`),
    'é b/main.mjs': `import { getService } from 'castile'; console.log(await ${CALL});`,
    'é b/main.cjs': `const { getService } = require('castile'); ${CALL}.then(console.log);`,
  });
  beforeAll(() => {
    mkdirSync(pathOf('node_modules'));
    symlinkSync(ROOT, pathOf('node_modules/castile'), 'junction');
  });

  it.each(['main.mjs', 'main.cjs'])('starts from the folder of %s', { tags: 'process' }, async (script) => {
    expect(await run(process.execPath, [`é b/${script}`], { cwd: pathOf() })).toMatchObject({
      code: 0,
      stdout: 'found\n',
    });
  });

  it("starts from a component's folder", async () => {
    expect(await (await getService(pathOf('é b/Outer.ts'))).answer()).toBe('found');
  });

  it('starts from the working directory in the REPL', { tags: 'process' }, async () => {
    // The REPL ends with its input, so that stays open until the answer is in.
    const call = `${CALL}.catch(String).then(console.log).then(() => process.exit())`;
    const session = promisify(execFile)(process.execPath, ['--interactive'], { cwd: pathOf('é b') });
    session.child.stdin.write(`const { getService } = require('castile'); void ${call};\n`);
    expect((await session).stdout).toMatch(/\bfound\n/);
  });
});
