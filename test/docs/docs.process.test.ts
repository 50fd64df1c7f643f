// @module-tag process
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { run } from '../helpers/command.js';
import { ROOT, writeFiles } from '../helpers/files.js';
import { FENCED_BLOCK, firstUnprinted, namedBlocks } from '../helpers/manual.js';

/** Runs a page's scripts, in a folder that holds its named blocks. Returns what went wrong. */
async function failingExamples(markdown: string) {
  const blocks = namedBlocks(markdown);
  const names = blocks.map(([name]) => name);
  const problems = names.filter((name, index) => names.indexOf(name) < index).map((name) => `two blocks are ${name}`);
  const pathOf = writeFiles({ ...Object.fromEntries(blocks) });
  mkdirSync(pathOf('node_modules'));
  symlinkSync(ROOT, pathOf('node_modules/castile'), 'junction');
  for (const name of ['fastify', 'express', 'hono', '@nestjs', 'jiti'])
    symlinkSync(join(ROOT, 'node_modules', name), pathOf(`node_modules/${name}`), 'junction');
  for (const [name, script] of blocks.filter(([name]) => name.endsWith('.mjs'))) {
    const options = { cwd: pathOf(), env: { ...process.env, FORCE_COLOR: '0' }, timeout: 60_000 };
    const { code, stdout, stderr } = await run(process.execPath, [name], options);
    const missing = firstUnprinted(script, stdout);
    if (code !== 0) problems.push(`${name} exited with ${code}:\n${stderr}`);
    else if (missing) problems.push(`${name} did not print "${missing}" in its place:\n${stdout}`);
  }
  return problems;
}

function brokenLinks(markdown: string, folder: string) {
  const prose = markdown.replace(FENCED_BLOCK, '').replace(/`[^`\n]*`/g, '');
  return [...prose.matchAll(/\]\(([^)\s]+)|^\[[^\]]+\]: +(\S+)/gm)]
    .map(([, inline, reference]) => inline ?? reference)
    .filter((target) => !/^([a-z]+:|#)/.test(target))
    .filter((target) => !existsSync(join(folder, decodeURI(target.replace(/#.*/, '')))));
}

const pagesIn = (folder: string) =>
  existsSync(join(ROOT, folder))
    ? readdirSync(join(ROOT, folder), { recursive: true }).map((name) => `${folder}/${name}`)
    : [];
const pages = [...readdirSync(ROOT), ...pagesIn('docs'), ...pagesIn('samples')].filter((path) => path.endsWith('.md'));

describe.each(pages)('%s', (page) => {
  const markdown = readFileSync(join(ROOT, page), 'utf8').replaceAll('\r\n', '\n');

  it('links to files that exist', () => {
    expect(brokenLinks(markdown, dirname(join(ROOT, page)))).toEqual([]);
  });

  if (namedBlocks(markdown).length > 0) {
    it('has examples that print what they say', { timeout: 180_000 }, async () => {
      expect(await failingExamples(markdown)).toEqual([]);
    });
  }
});

describe('the check of a page', () => {
  const block = (name: string, code: string) => `\`\`\`js title="${name}"\n${code}\n\`\`\`\n`;

  it('gives a script the other blocks, castile and fastify', async () => {
    const script = `import 'fastify'; import { Holder } from 'castile'; import word from './lib/word.cjs';
      console.log(new Holder(word).value); // → hello`;
    const page = block('lib/word.cjs', "module.exports = 'hello';") + block('main.mjs', script);
    expect(await failingExamples(page)).toEqual([]);
  });

  it.each([
    ['a failure', 'process.exit(3);', 'exited with 3'],
    ['a wrong result', 'console.log(1 + 1); // → 3', 'did not print "3"'],
    ['results out of order', "console.log('a'); // → b\nconsole.log('b'); // → a", 'did not print "a"'],
  ])('finds %s', async (_kind, script, problem) => {
    expect(await failingExamples(block('main.mjs', script))).toEqual([expect.stringContaining(problem)]);
  });

  it('finds a link to nothing', () => {
    const page = '[a](LICENSE#top) [b](gone.md) [c](http://127.0.0.1/) [d](#here) `[e](code)`\n[f]: lost.md\n';
    expect(brokenLinks(page, ROOT)).toEqual(['gone.md', 'lost.md']);
  });
});
