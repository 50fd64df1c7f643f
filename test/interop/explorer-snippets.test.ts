// The explorer's snippets, run as they are by a shell with curl, and by Node.
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  requireBasicAuth,
  requireEncryption,
  requireSignature,
  requireUsernameToken,
  x509Encryption,
  x509Signature,
} from 'castile/security';
import { transformSync } from 'esbuild';
import { describe, expect, it } from 'vitest';
import {
  converted,
  detailsOf,
  echoService,
  HOSTILE,
  hostileService,
  ORDER,
  shop,
  soapOnly,
} from '../explorer/support.js';
import { run } from '../helpers/command.js';
import { ROOT, writeFiles } from '../helpers/files.js';
import { serve } from '../helpers/servers.js';
import { alice, bank } from '../security/parties.js';
import { policy, sp } from '../wsdl/policies.js';

const [USER, PASSWORD] = ['tél<ler', `p'a"s$s<&> é`];
const users = { [USER]: PASSWORD };
const pathOf = writeFiles({
  'package.json': '{ "type": "module" }',
  'client.key': alice.key,
  'client.pem': alice.certificate,
  'service.pem': bank.certificate,
});
mkdirSync(pathOf('node_modules'));
symlinkSync(ROOT, pathOf('node_modules/castile'));
symlinkSync(join(ROOT, 'node_modules/@types'), pathOf('node_modules/@types'));
const modules: string[] = [];

async function execute(language: string, snippet: string) {
  const options = { cwd: pathOf(), env: { ...process.env, SERVICE_USER: USER, SERVICE_PASSWORD: PASSWORD } };
  if (language === 'curl') return run('sh', [], { ...options, input: snippet });
  const file = `snippet${modules.length}.ts`;
  modules.push(file);
  writeFileSync(pathOf(file), snippet);
  const { code } = transformSync(snippet, { loader: 'ts' });
  return run(process.execPath, ['--input-type=module'], { ...options, input: code });
}

const [open, guarded, hostile] = [shop("it's"), shop(), hostileService()];
const { base } = await serve([open.service, hostile.service], { explorer: true });
const protectedAt = async ({ service }, ...security) =>
  (await serve(service, { explorer: true, security })).base + service.path;
const tokenUrl = await protectedAt(guarded, requireUsernameToken({ users }), requireBasicAuth({ users }));

describe.each(['curl', 'typescript'])('the snippet in %s', (language) => {
  async function call(url: string, parameters, text: string) {
    const result = await execute(language, (await converted(url, parameters, text))[language]);
    expect(result.code, result.stderr).toBe(0);
    return result.stdout;
  }

  it.each(['soap', 'jsonrpc', 'rest'])('makes the call over %s, exactly', async (binding) => {
    open.calls.length = 0;
    const text = ORDER.replace('"A"', () => JSON.stringify(`${HOSTILE}\n\u2028`));
    expect(await call(`${base}/it's`, { operation: 'place', binding }, text)).toContain('9007199254740993');
    expect(open.calls).toMatchObject([
      { id: 9007199254740993n, total: '12345678901234567890.10', lines: [{ sku: `${HOSTILE}\n\u2028` }, { sku: 'B' }] },
    ]);
  });

  it("keeps a contract's text as text, and sends headers", async () => {
    hostile.calls.length = 0;
    const url = `${base}/Hostile`;
    const { example } = await detailsOf(url, 'say-it');
    await call(url, { operation: 'say-it' }, example);
    expect(hostile.calls[0].headers).toEqual(JSON.parse(example).$headers);
    expect(Object.entries(hostile.calls[0].request)).toContainEqual(['__proto__', HOSTILE]);
  });

  it.each(['soap', 'rest'])('takes credentials from the environment over %s', async (binding) => {
    guarded.calls.length = 0;
    await call(tokenUrl, { operation: 'whoAmI', binding }, '{}');
    expect(guarded.calls).toEqual([USER]);
  });

  it('makes a password digest', async () => {
    const account = soapOnly();
    const url = await protectedAt(account, requireUsernameToken({ users, digest: true }));
    await call(url, { operation: 'say' }, '{ "$headers": { "Session": 1 }, "text": "hello" }');
    expect(account.calls).toMatchObject([{ request: { text: 'hello' }, user: USER }]);
  });
});

it('signs and encrypts in TypeScript', async () => {
  const security = [
    requireSignature({ trust: alice.certificate }),
    requireEncryption({ key: bank.key }),
    x509Signature(bank.own),
    x509Encryption(),
  ];
  const { typescript } = await converted(
    await protectedAt(soapOnly(), ...security),
    { operation: 'say' },
    '{"text":"hi"}',
  );
  expect(await execute('typescript', typescript)).toMatchObject({ code: 0, stdout: expect.stringContaining("'hi'") });
});

it('calls a service that states a policy and does not enforce it', async () => {
  const { service } = echoService('/Lax', {
    operations: { ask: '' },
    binding: policy(sp('SupportingTokens', sp('UsernameToken'))),
  });
  const url = `${(await serve(service, { explorer: true })).base}/Lax`;
  const { typescript } = await converted(url, { operation: 'ask' }, '{}');
  expect(typescript).toContain('checkPolicy: false');
  expect(await execute('typescript', typescript)).toMatchObject({ code: 0 });
});

it('writes TypeScript that the compiler accepts', async () => {
  await execute('typescript', (await converted(tokenUrl, { operation: 'place' }, ORDER)).typescript);
  const flags = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', '--types', 'node'];
  const compiler = join(ROOT, 'node_modules/typescript/bin/tsc');
  expect(await run(process.execPath, [compiler, ...flags, ...modules], { cwd: pathOf() })).toMatchObject({
    code: 0,
    stdout: '',
  });
});
