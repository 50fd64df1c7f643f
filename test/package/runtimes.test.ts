import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { CERTIFICATE_ARGUMENTS, JOURNEY_FILES } from './journey.js';
import { binOf, programFrom, projectWith, succeed, TOOLS } from './project.js';
import { SHARED_OUTPUT, sharingApplication } from './sharing.js';

let project = '';
beforeAll(async () => {
  project = await projectWith(
    {
      ...JOURNEY_FILES,
      ...sharingApplication('by-source', 'module', './db.ts'),
      ...sharingApplication('by-output', 'module', './db.js'),
      ...sharingApplication('commonjs', 'commonjs', './db'),
      'main.mjs': "import journey from './journey.cjs'; await journey((name) => import(name)); console.log('done');",
      'main.cjs': "require('./journey.cjs')(require).then(() => console.log('done'));",
    },
    TOOLS.tsx,
  );
  await succeed(project, 'openssl', ...CERTIFICATE_ARGUMENTS);
});

describe.each([
  ['this Node', undefined, []],
  ['Node without require(esm), as on Lambda', undefined, ['--no-experimental-require-module']],
  ['Node 22', TOOLS.node22, []],
  ['Node 24', TOOLS.node24, []],
  ['Bun', TOOLS.bun, ['--no-install']],
  ['Deno', TOOLS.deno, ['run', '--allow-read', '--allow-env', '--allow-sys', '--allow-net=127.0.0.1']],
])('%s', (name, specifier, flags) => {
  let program = process.execPath;
  beforeAll(async () => {
    if (specifier) program = await programFrom(specifier);
  });

  it.each(['main.mjs', 'main.cjs'])('serves and calls from %s, and then exits', async (script) => {
    expect(await succeed(project, program, ...flags, script)).toBe('done\n');
  });

  // Node 20 runs no TypeScript by itself.
  if (specifier) {
    it("shares the application's modules with a service that is given as a file", async () => {
      expect(await succeed(join(project, 'by-source'), program, ...flags, 'main.ts')).toBe(SHARED_OUTPUT);
    });
  }

  if (name.includes('Node') && flags.length === 0) {
    it.each(['by-output', 'commonjs'])('shares them under tsx, in the project %s', async (folder) => {
      expect(await succeed(join(project, folder), program, binOf(project, 'tsx'), 'main.ts')).toBe(SHARED_OUTPUT);
    });
  }
});
