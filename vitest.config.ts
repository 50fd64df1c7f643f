import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { ENTRY_POINTS } from './scripts/entry-points.mjs';
import { explorerAssets } from './scripts/explorer-assets.mjs';

const pathOf = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** Tests of inner parts import them from src/, which has a `.cts` file. */
const onSource = { oxc: { include: /\.[cm]?ts$/ } };

const common = {
  tags: [{ name: 'process', description: 'It starts a process, which runs the built package.' }],
  testTimeout: 60_000,
  hookTimeout: 120_000,
};

/** These run the package in dist/, exactly as Node loads it. */
const built = { ...common, provide: { isBuilt: true }, server: { deps: { external: [/\/dist\//] } } };

const startsProcesses = (file: string): boolean =>
  /@module-tag process|tags: 'process'/.test(readFileSync(file, 'utf8'));
const testFiles = readdirSync(pathOf('test'), { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.test.ts'))
  .map((name) => `test/${name.replaceAll('\\', '/')}`);

export default defineConfig({
  test: {
    maxWorkers: '100%',
    coverage: {
      include: ['src/**/*.ts'],
      exclude: ['src/explorer/browser/**', '**/*.d.ts'],
      reporter: ['text', 'html'],
    },
    projects: [
      {
        plugins: [
          {
            name: 'explorer-assets',
            resolveId: (id, importer) =>
              id === './assets.js' && importer?.includes('/src/explorer/') ? '\0explorer-assets' : null,
            load: (id) => (id === '\0explorer-assets' ? explorerAssets() : null),
          },
        ],
        ...onSource,
        resolve: {
          alias: ENTRY_POINTS.map(({ name, source }) => ({
            find: new RegExp(`^${name}$`),
            replacement: pathOf(`src/${source}.ts`),
          })),
        },
        test: {
          ...common,
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/interop/**', 'test/package/**', '**/*.process.test.ts'],
          isolate: false,
          setupFiles: ['test/helpers/setup.ts'],
        },
      },
      {
        ...onSource,
        test: { ...built, name: 'process', include: testFiles.filter((file) => startsProcesses(pathOf(file))) },
      },
      {
        ...onSource,
        test: {
          ...built,
          name: 'interop',
          include: ['test/interop/**/*.test.ts'],
          testTimeout: 180_000,
          hookTimeout: 180_000,
        },
      },
      {
        test: {
          ...built,
          name: 'package',
          include: ['test/package/**/*.test.ts'],
          testTimeout: 600_000,
          hookTimeout: 600_000,
        },
      },
    ],
  },
});
