import { beforeAll, describe, expect, it } from 'vitest';
import { CERTIFICATE_ARGUMENTS, JOURNEY_FILES } from './journey.js';
import { programFrom, projectWith, succeed, TOOLS } from './project.js';

let project = '';
beforeAll(async () => {
  project = await projectWith({
    ...JOURNEY_FILES,
    'main.mjs': "import journey from './journey.cjs'; await journey((name) => import(name)); console.log('done');",
    'main.cjs': "require('./journey.cjs')(require).then(() => console.log('done'));",
  });
  await succeed(project, 'openssl', ...CERTIFICATE_ARGUMENTS);
});

describe.each([
  ['this Node', undefined, []],
  ['Node without require(esm), as on Lambda', undefined, ['--no-experimental-require-module']],
  ['Node 22', TOOLS.node22, []],
  ['Node 24', TOOLS.node24, []],
  ['Bun', TOOLS.bun, ['--no-install']],
  ['Deno', TOOLS.deno, ['run', '--allow-read', '--allow-env', '--allow-sys', '--allow-net=127.0.0.1']],
])('%s', (_name, specifier, flags) => {
  let program = process.execPath;
  beforeAll(async () => {
    if (specifier) program = await programFrom(specifier);
  });

  it.each(['main.mjs', 'main.cjs'])('serves and calls from %s, and then exits', async (script) => {
    expect(await succeed(project, program, ...flags, script)).toBe('done\n');
  });
});
