import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { getLibFiles, ts } from '@ts-morph/common';
import { expect } from 'vitest';
import { castileCommand, run } from '../helpers/command.js';
import { ROOT, writeFiles } from '../helpers/files.js';

export const SHOP_WSDL = readFileSync(join(ROOT, 'test/codegen/shop.wsdl'), 'utf8');

const compilerOptions = {
  module: 'nodenext',
  target: 'es2022',
  types: ['node'],
  rootDir: '.',
  outDir: 'out',
  skipLibCheck: true,
  strict: true,
  exactOptionalPropertyTypes: true,
  noUncheckedIndexedAccess: true,
  noUnusedLocals: true,
  verbatimModuleSyntax: true,
  isolatedModules: true,
  erasableSyntaxOnly: true,
};

/** A user's project, which has the package installed and the strictest compiler options. */
export function project(files = {}) {
  const pathOf = writeFiles({
    'package.json': '{ "type": "module" }',
    'tsconfig.json': JSON.stringify({ compilerOptions }),
    ...files,
  });
  mkdirSync(pathOf('node_modules'));
  symlinkSync(ROOT, pathOf('node_modules/castile'), 'junction');
  for (const name of ['@types', 'fastify'])
    symlinkSync(join(ROOT, 'node_modules', name), pathOf(`node_modules/${name}`), 'junction');
  const command = (...args: string[]) => castileCommand(args, { cwd: pathOf() });
  const node = (...args: string[]) => run(process.execPath, args, { cwd: pathOf() });
  return {
    pathOf,
    command,
    node,
    read: (name: string) => readFileSync(pathOf(name), 'utf8'),
    async generate(...args: string[]) {
      expect(await command('generate', ...args, '--out', 'generated')).toMatchObject({ code: 0, stderr: '' });
    },
    /** Compiles into `out`, and returns the compiler's complaints. */
    async compile() {
      const { stdout, stderr } = await node(join(ROOT, 'node_modules/typescript/bin/tsc'), '-p', '.');
      return stdout + stderr;
    },
    complaintsOfOlderCompiler() {
      const { options, fileNames } = ts.parseJsonConfigFileContent({ compilerOptions }, ts.sys, pathOf());
      // This copy of the compiler keeps its standard library in memory.
      const library = new Map(getLibFiles().map(({ fileName, text }) => [fileName, text]));
      const host = ts.createCompilerHost(options);
      host.getCurrentDirectory = () => pathOf();
      host.readFile = (path) => library.get(basename(path)) ?? ts.sys.readFile(path);
      return ts
        .getPreEmitDiagnostics(ts.createProgram(fileNames, options, host))
        .map(({ file, messageText }) => `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`);
    },
  };
}
