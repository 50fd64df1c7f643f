import { expect, test } from 'vitest';
import { run } from '../support/command.js';
import { ROOT } from '../support/files.js';

/** The packages that a fresh process has loaded, as ESM or as CommonJS, once it has run `code`. */
async function packagesLoadedBy(code: string) {
  const script = `
    import { Session } from 'node:inspector';
    ${code}
    const session = new Session();
    const urls = [];
    session.connect();
    session.on('Debugger.scriptParsed', ({ params }) => urls.push(params.url));
    session.post('Debugger.enable');
    console.log(JSON.stringify(urls));`;
  const { stdout, stderr } = await run(process.execPath, ['--input-type=module', '-e', script], { cwd: ROOT });
  expect(stderr).toBe('');
  return [...new Set(JSON.parse(stdout).flatMap((url) => /node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(url)?.[1] ?? []))];
}

test("import 'castile' loads no package at all", async () => {
  expect(await packagesLoadedBy("import 'castile';")).toEqual([]);
});

test('a component loads the compiler, which shows that the probe sees it', async () => {
  const code = "await (await import('castile')).getService('./bench/Orders.ts');";
  expect(await packagesLoadedBy(code)).toEqual(expect.arrayContaining(['@ts-morph/common', 'jiti']));
});
