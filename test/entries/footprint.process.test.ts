// @module-tag process
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { run } from '../helpers/command.js';
import { ROOT } from '../helpers/files.js';
import { client, pfxOf } from '../transport/certificates.js';

/** The files that a fresh process has loaded, as ESM or as CommonJS, once it has run `code`. */
async function filesLoadedBy(code: string): Promise<string[]> {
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
  return JSON.parse(stdout);
}

async function packagesLoadedBy(code: string) {
  const urls = await filesLoadedBy(code);
  return [...new Set(urls.flatMap((url) => /node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(url)?.[1] ?? []))];
}

test("import 'castile' loads no package at all", async () => {
  expect(await packagesLoadedBy("import 'castile';")).toEqual([]);
});

test('the JSON bindings load with a server, and ajv only with a call', async () => {
  const holdsBindings = (url) =>
    /^file:.*\.js$/.test(url) && readFileSync(new URL(url), 'utf8').includes('castile-headers');
  expect((await filesLoadedBy("import 'castile';")).filter(holdsBindings)).toEqual([]);
  const server = await filesLoadedBy("import 'castile/fastify';");
  expect([server.some(holdsBindings), server.some((url) => url.includes('/ajv/'))]).toEqual([true, false]);
});

test('a SoapProxy loads none of the code that serves or publishes', async () => {
  const marks = [
    'nothing wires the @reference',
    '["MessageAddressingHeaderRequired"]',
    'WssX509V3Token10',
    'Internal error; incident',
  ];
  async function marksAfter(code: string) {
    const files = (await filesLoadedBy(code)).filter((url) => /^file:.*\.js$/.test(url));
    const text = files.map((url) => readFileSync(new URL(url), 'utf8')).join();
    return marks.filter((mark) => text.includes(mark));
  }
  const proxy = "await (await import('castile')).getService('./test/bindings/soap/attachments/archive.wsdl');";
  expect(await marksAfter("import 'castile/fastify';")).toEqual(marks);
  expect(await marksAfter(proxy)).toEqual([]);
});

test('node-forge loads only for a PKCS #12 file that Node does not read', async () => {
  const identity = JSON.stringify({ pfx: pfxOf(client, 'open').toString('base64'), passphrase: 'open' });
  const signing = (options) => `(await import('castile/security')).x509Signature(${options});`;
  const connecting = `
    const server = (await import('node:net')).createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
    await new Promise((resolve) => server.on('listening', resolve));
    const url = 'https://127.0.0.1:' + server.address().port;
    const failure = await (await import('castile')).getService(url, { tls: ${identity} }).catch((error) => error);
    if (failure.code === 'USAGE') throw failure;
    server.close();`;
  expect(await packagesLoadedBy(connecting)).toEqual(['undici']);
  expect(
    await packagesLoadedBy(signing(JSON.stringify({ key: client.pem.key, certificate: client.pem.cert }))),
  ).toEqual([]);
  expect(await packagesLoadedBy(signing(identity))).toEqual(['node-forge']);
});

test('a component loads the compiler, which shows that the probe sees it', async () => {
  const code = "await (await import('castile')).getService('./bench/Orders.ts');";
  expect(await packagesLoadedBy(code)).toEqual(expect.arrayContaining(['@ts-morph/common', 'jiti']));
});
