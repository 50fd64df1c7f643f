// @module-tag process
import { mkdirSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { build } from 'esbuild';
import { expect, it } from 'vitest';
import { run } from '../helpers/command.js';
import { ROOT, writeFiles } from '../helpers/files.js';
import { ca, server } from './certificates.js';
import { echoServer, listen, reply } from './support.js';

function program(source: string) {
  const pathOf = writeFiles({ 'main.mjs': `import { getService } from 'castile';\n${source}` });
  mkdirSync(pathOf('node_modules'));
  symlinkSync(ROOT, pathOf('node_modules/castile'), 'junction');
  return pathOf('main.mjs');
}

const node = (file: string) => run(process.execPath, [file], { timeout: 30_000 });

it('loads undici with the first request, and exits although its connections are open', async () => {
  const { wsdl } = await echoServer();
  const stalled = await listen(createServer(), 'https');
  const file = program(`import { createRequire } from 'node:module';
    const hasUndici = () => Object.keys(createRequire(import.meta.url).cache).some((path) => path.includes('undici'));
    const before = hasUndici();
    const echo = await getService('${wsdl}');
    const late = await echo.$with({ location: '${stalled.base}', timeout: 50 }).echo('a').catch((error) => error.code);
    console.log(before, hasUndici(), late, await echo.echo('a'), typeof require);
    // Whatever else still holds the process lets this timer fire.
    setTimeout(() => process.exit(1), 5000).unref();`);
  expect(await node(file)).toEqual({ code: 0, stdout: 'false true TIMEOUT a undefined\n', stderr: '' });
});

it.each([
  ['cjs', 'bundle.cjs'],
  ['esm', 'bundle.mjs'],
])('runs as an esbuild bundle in the format %s, with no other flag', async (format, name) => {
  const { wsdl } = await echoServer(
    ({ method }, response) => {
      response.setHeader('content-type', 'text/xml; charset=ISO-8859-15').setHeader('set-cookie', 'a=1');
      return method === 'POST' ? Buffer.from(reply('\xA4'), 'latin1') : undefined;
    },
    { tls: server.pem },
  );
  const options = { tls: { ca }, cookies: true, auth: { scheme: 'ntlm', username: 'a', password: 'b' } };
  const file = program(
    `getService('${wsdl}', ${JSON.stringify(options)}).then((it) => it.echo('a')).then(console.log);`,
  );
  const outfile = writeFiles()(name);
  await build({ entryPoints: [file], bundle: true, platform: 'node', format, outfile, logLevel: 'error' });
  expect(await node(outfile)).toEqual({ code: 0, stdout: '€\n', stderr: '' });
});
