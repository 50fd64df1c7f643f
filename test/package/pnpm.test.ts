import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { ROOT, writeFiles } from '../helpers/files.js';
import { firstUnprinted, namedBlocks } from '../helpers/manual.js';
import { programFrom, succeed, TOOLS, tarball } from './project.js';

const packagesIn = (code: string) =>
  [...code.matchAll(/^import (?!type)(?:[^;]*? from )?'((?:@[\w-]+\/)?[\w-]+)['/]/gm)].map(([, name]) => name);

const pages = readdirSync(join(ROOT, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => {
    const markdown = readFileSync(join(ROOT, 'docs', name), 'utf8');
    const blocks = namedBlocks(markdown);
    const scripts = blocks.filter(([file]) => file.endsWith('.mjs'));
    return { name, markdown, blocks, scripts, packages: scripts.flatMap(([, code]) => packagesIn(code)) };
  })
  .filter(({ scripts, packages }) => scripts.length > 0 && packages.every((name) => /^(castile|fastify)$/.test(name)));

const projects = { plain: '', withFastify: '' };
beforeAll(async () => {
  const [pnpm, castile] = [await programFrom(TOOLS.pnpm), await tarball()];
  const store = join(ROOT, 'node_modules/.cache/test-pnpm-store');
  // An application's own Fastify takes the latest light-my-request, which asks for Node 22 with or without Castile.
  for (const [kind, more] of Object.entries({ plain: ['--config.engine-strict=true'], withFastify: ['fastify'] })) {
    projects[kind] = writeFiles({ 'package.json': '{ "private": true }' })();
    await succeed(
      projects[kind],
      pnpm,
      'add',
      '--store-dir',
      store,
      '--config.update-notifier=false',
      '--prefer-offline',
      castile,
      ...more,
    );
  }
});

it.each(pages)('the examples of $name run under pnpm, with what the page says to install', async (page) => {
  const project = /npm install [^\n`]*fastify/.test(page.markdown) ? projects.withFastify : projects.plain;
  const folder = join(project, page.name);
  cpSync(writeFiles(Object.fromEntries(page.blocks))(), folder, { recursive: true });
  for (const [name, script] of page.scripts)
    expect(firstUnprinted(script, await succeed(folder, process.execPath, name))).toBeUndefined();
});
