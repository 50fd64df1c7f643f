import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { afterAll, expect, it, vi } from 'vitest';
import * as versions from '../../src/components/cache/code-version.js';
import { CacheEntry } from '../../src/components/cache/entry.js';
import commonjs from '../../src/support/commonjs.cjs';
import { writeFiles } from '../helpers/files.js';

// It stands for the entries on users' disks: never write it again, and never edit it. A new format gets a new sample.
const SAMPLE = readFileSync(new URL('frozen/cache-v1.bin', import.meta.url));
const NAME = '6cc37bf6b950a21fd93e79bac180a17da1275a9fab08d15c9ee3288d8f9c33c8';
const VALUE = { code: 'export class Shop {}', lines: new Map([[1, 2n]]) };

const codeFolder = vi.spyOn(commonjs, 'codeFolder').mockReturnValue('/castile/dist/');
const codeVersion = vi.spyOn(versions, 'codeVersion');
afterAll(() => {
  codeFolder.mockRestore();
  codeVersion.mockRestore();
  vi.unstubAllEnvs();
});

function entryOver(bytes, version) {
  codeVersion.mockReturnValue(version);
  const pathOf = writeFiles();
  writeFileSync(pathOf(NAME), bytes, { mode: 0o600 });
  vi.stubEnv('CASTILE_CACHE', pathOf());
  return { pathOf, entry: new CacheEntry('/app/Shop.ts', ['sample']) };
}

it('reads an entry of format 1 that the same code wrote', () => {
  expect(entryOver(SAMPLE, 'one').entry.read()).toEqual(VALUE);
});

it.each([
  ['another format', Buffer.concat([Buffer.from('castile-cache 2'), SAMPLE.subarray(15)]), 'one'],
  ['another release', SAMPLE, 'two'],
])('passes over an entry of %s, and replaces it', (_kind, bytes, version) => {
  const { entry, pathOf } = entryOver(bytes, version);
  expect([entry.readOr(() => 'new'), entry.read(), readdirSync(pathOf())]).toEqual(['new', 'new', [NAME]]);
});
