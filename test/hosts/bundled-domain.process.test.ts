// @module-tag process
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { build } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { run } from '../helpers/command.js';
import { ROOT, writeFiles } from '../helpers/files.js';

const contents = `import { getService, SoapFault, startDomain } from 'castile';
  async function main() {
    const domain = await startDomain('Main.composite', { port: 0 });
    const greeter = await getService(domain.url + '/Greeter?wsdl');
    console.log(await greeter.greet('Ada'), await greeter.greet('').catch((error) => error instanceof SoapFault && error.reason));
    await domain.stop();
  }
  main().catch((error) => console.log(error.message));`;

async function application(format: string) {
  const pathOf = writeFiles({
    'Greeter.ts': `import { SoapFault } from 'castile';
      export class Greeter {
        greet(name: string): string {
          if (!name) throw new SoapFault({ reason: 'who?' });
          return 'Hello, ' + name;
        }
      }`,
    'Main.composite': `<composite xmlns="http://docs.oasis-open.org/ns/opencsa/sca/200912" name="Main">
      <component name="Greeter"><implementation.script script="Greeter.ts"/>
        <service name="Greeter"><binding.ws/></service></component></composite>`,
  });
  const outfile = pathOf(format === 'esm' ? 'main.mjs' : 'main.cjs');
  const { warnings } = await build({
    stdin: { contents, resolveDir: ROOT },
    bundle: true,
    platform: 'node',
    format,
    outfile,
    logLevel: 'silent',
  });
  expect(warnings).toEqual([]);
  return { pathOf, outfile, start: () => run(process.execPath, [outfile], { cwd: pathOf() }) };
}

describe.each(['esm', 'cjs'])('startDomain in a bundle of the format %s', (format) => {
  it('finds the compiler where Castile is installed, and does not carry it', async () => {
    const { pathOf, outfile, start } = await application(format);
    mkdirSync(pathOf('node_modules'));
    symlinkSync(ROOT, pathOf('node_modules/castile'), 'junction');
    expect(await start()).toEqual({ code: 0, stdout: 'Hello, Ada who?\n', stderr: '' });
    expect(readFileSync(outfile, 'utf8')).not.toContain('function createTypeChecker');
  });

  it('says what to do where it is not', async () => {
    expect((await (await application(format)).start()).stdout).toContain('run "npm install castile" beside the bundle');
  });
});
