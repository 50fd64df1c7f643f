import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { rename } from 'node:fs/promises';
import { join } from 'node:path';
import { expect } from 'vitest';
import { run } from '../helpers/command.js';
import { ROOT, writeFiles } from '../helpers/files.js';

const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

const asDeveloped = (name: string) => `${name}@${manifest.devDependencies[name]}`;

/** The optional peers that `castile/nestjs` needs, with theirs. */
export const NEST = ['@nestjs/common', '@nestjs/core', 'reflect-metadata', 'rxjs'].map(asDeveloped);

/** What these tests install. Most are too large to be development dependencies. */
export const TOOLS = {
  attw: '@arethetypeswrong/cli@0.18.5',
  bun: 'bun@1.5.0',
  deno: 'deno@2.9.6',
  jest29: 'jest@29.7.0',
  jest30: 'jest@30.5.2',
  jestTypes: '@types/jest@30.0.0',
  next: 'next@16.5.2',
  node22: 'node@22.23.3',
  node24: 'node@24.21.0',
  nodeTypes: asDeveloped('@types/node'),
  pnpm: 'pnpm@10.34.10',
  publint: 'publint@0.3.25',
  react: 'react@19.3.1',
  reactDom: 'react-dom@19.3.1',
  reactTypes: '@types/react@19.2.2',
  tsJest: 'ts-jest@29.4.15',
  tsx: 'tsx@4.23.16',
  typescript5: 'typescript@5.9.3',
};

// As in a user's shell: without what the npm that runs these tests says about its own project.
export const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|NODE_ENV$)/.test(name),
    ),
  ),
  NO_COLOR: '1',
  // None of the tools may report home.
  DO_NOT_TRACK: '1',
  DENO_NO_UPDATE_CHECK: '1',
  NEXT_TELEMETRY_DISABLED: '1',
};

export async function succeed(cwd: string, program: string, ...args: string[]) {
  const { code, stdout, stderr } = await run(program, args, { cwd, env });
  expect(code, `${program} ${args.join(' ')}\n${stdout}\n${stderr}`).toBe(0);
  return stdout;
}

export const install = (folder: string, ...packages: string[]) =>
  succeed(folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...packages);

export const binOf = (folder: string, name: string) => join(folder, 'node_modules/.bin', name);

/** Packs a copy of the present build, as packing in place would build anew under the other tests. */
export async function tarball() {
  const folder = writeFiles({ 'package.json': JSON.stringify({ ...manifest, scripts: {} }) })();
  for (const name of manifest.files) cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  const [{ filename }] = JSON.parse(await succeed(folder, 'npm', 'pack', '--json'));
  return join(folder, filename);
}

/** A new folder with these files, and with Castile and these packages installed. */
export async function projectWith(files: Record<string, string>, ...packages: string[]) {
  const folder = writeFiles({ 'package.json': '{ "private": true }', ...files })();
  await install(folder, await tarball(), ...packages);
  return folder;
}

const PROGRAMS = join(ROOT, 'node_modules/.cache/test-programs');

/** The path of a program from npm. Its version is fixed, so one installation serves all test files and later runs. */
export async function programFrom(specifier: string) {
  const folder = join(PROGRAMS, specifier);
  if (!existsSync(folder)) {
    mkdirSync(PROGRAMS, { recursive: true });
    const draft = mkdtempSync(`${folder}-`);
    try {
      writeFileSync(join(draft, 'package.json'), '{ "private": true }');
      await install(draft, specifier);
      // Another test file may have been quicker.
      await rename(draft, folder).catch((error) => expect(existsSync(folder), error.message).toBe(true));
    } finally {
      rmSync(draft, { recursive: true, force: true });
    }
  }
  return binOf(folder, specifier.split('@')[0]);
}

export const generate = (folder: string, ...args: string[]) =>
  succeed(folder, binOf(folder, 'castile'), 'generate', ...args);
