import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { requireBasicAuth, requireSignature, requireUsernameToken } from 'castile/security';
import { describe, expect, it } from 'vitest';
import { callConfig, serverConfig } from '../../src/cli/config.js';
import { castileCommand, startCastile } from '../helpers/command.js';
import { ROOT, writeFiles } from '../helpers/files.js';
import { serve } from '../helpers/servers.js';
import { envelope, failureOf, find, post } from '../helpers/soap.js';
import { Bank, openBank, REFUSAL, WSDL } from './bank.js';
import { basic, body, message, pay, token } from './messages.js';
import { authority } from './parties.js';

const users = { alice: 'opensesame' };
const locked = [requireBasicAuth({ users })];
const at = (path: string, implementation: object) => ({ contract: WSDL, implementation, path });

describe('the option security', () => {
  class Branch extends Bank {}
  class Kiosk {
    pay() {
      return 'paid';
    }
    notify() {}
  }
  async function statuses(security, ...implementations) {
    const services = implementations.map((implementation, index) => at(`/at${index}`, implementation));
    const { base } = await serve(services, { security });
    return Promise.all(services.map(async ({ path }) => (await post(base + path, envelope(pay()))).status));
  }

  it.each([
    ['one list', locked, [401, 401]],
    ['a name', { Bank: locked }, [401, 200]],
    ['*', { '*': locked }, [401, 401]],
    ['* and an empty list', { '*': locked, Kiosk: [] }, [401, 200]],
  ])('takes %s', async (_form, security, expected) => {
    expect(await statuses(security, Bank, Kiosk)).toEqual(expected);
  });

  it('protects a class at each of its paths', async () => {
    expect(await statuses({ Bank: locked }, Bank, new Bank())).toEqual([401, 401]);
  });

  it.each([
    ["a name that is no service's", { Bnak: locked }, 'names "Bnak", which is no service here'],
    ['a missing list', { Bank: undefined }, '"security" must be'],
    ['a measure outside a list', locked[0], '"security" must be'],
    ['a function that was not called', [requireBasicAuth], '"security" must be'],
    ['a Map', new Map([['Bank', locked]]), '"security" must be'],
    ['a Promise', Promise.resolve(locked), '"security" must be'],
    ['null', null, '"security" must be'],
  ])('stops the start with %s', async (_what, security, problem) => {
    expect((await failureOf(statuses(security, Bank))).message).toContain(problem);
  });

  it.each([
    ['class', Bank, Branch],
    ['instance', new Bank(), new Branch()],
  ])('must name the %s of a subclass too', async (_kind, ...served) => {
    for (const security of [{ Bank: locked }, { Bank: locked, '*': [] }])
      expect((await failureOf(statuses(security, ...served))).message).toContain('Branch serves the code of Bank');
    expect(await statuses({ Bank: locked, Branch: [] }, ...served)).toEqual([401, 200]);
  });

  it('must name one object under each of its names', async () => {
    const text = readFileSync(WSDL, 'utf8').replace('<service name="Bank"', '<service name="Side"');
    const side = writeFiles({ 'Side.wsdl': text })('Side.wsdl');
    const implementation = { pay: () => 'paid', notify() {} };
    const start = (other) =>
      serve([at('/a', implementation), { contract: side, implementation: other }], { security: { Bank: locked } });
    expect((await failureOf(start(implementation))).message).toContain('Side serves the code of Bank');
    await start({ ...implementation });
  });
});

describe('another binding of a protected class', () => {
  const file = writeFiles({
    'Owner.ts': `import type { CallContext } from 'castile';
      /**
       * @service
       * @binding.soap
       * @binding.jsonrpc /rpc
       * @binding.rest /rest
       */
      export class Owner {
        who(context: CallContext): string { return 'I am ' + context.user?.name; }
      }`,
  })('Owner.ts');

  it('takes the password of a token as HTTP Basic', async () => {
    const { base } = await serve(file, { security: [requireUsernameToken({ users })] });
    const call = { jsonrpc: '2.0', id: 1, method: 'who' };
    for (const [path, json] of [
      ['/rpc', call],
      ['/rpc', [call]],
      ['/rest/who', {}],
    ]) {
      const send = (headers) =>
        post(base + path, JSON.stringify(json), { 'content-type': 'application/json', ...headers });
      for (const headers of [{}, basic('alice:wrong')])
        expect(await send(headers)).toMatchObject({ status: 401, text: expect.not.stringContaining('I am') });
      expect((await send(basic('alice:opensesame'))).text).toContain('I am alice');
    }
  });

  it.each([
    ['signature', requireSignature({ trust: authority.certificate })],
    ['passwordDigest', requireUsernameToken({ users, digest: true })],
  ])('stops the start where a %s is required', async (kind, measure) => {
    expect((await failureOf(serve(file, { security: [measure] }))).message).toContain(
      `${kind}, which only SOAP can carry`,
    );
  });
});

describe('--config', async () => {
  const service = await openBank(requireUsernameToken({ users }));
  const LOGIN = "security: [usernameToken({ username: 'alice', password: 'opensesame' })]";
  const IMPORT = "import { requireUsernameToken, usernameToken } from 'castile/security';";
  const pathOf = writeFiles({
    'call.mjs': `${IMPORT} export default { ${LOGIN} };`,
    'call.ts': `${IMPORT} const options: object = { ${LOGIN} }; export default options;`,
    'call.cjs': `const { usernameToken } = require('castile/security'); module.exports = { ${LOGIN} };`,
    'named.mjs': `${IMPORT} export const ${LOGIN.replace(':', ' =')};`,
    'empty.mjs': '',
    'broken.mjs': "export default { password: 'opensesame' ;",
    'throws.mjs': "throw new Error('no vault');",
    'misspelt.mjs': 'export default { securty: [] };',
    'beside.mjs': 'export const security = []; export default { validate: true };',
    'Teller.ts': `import type { CallContext } from 'castile';
      /** @service @binding.soap */
      export class Teller {
        /**
         * @reference
         * @binding.soap Bank.wsdl
         */
        bank!: any;
        async pay(to: string, context: CallContext): Promise<string> {
          return context.user?.name + ' ' + (await this.bank.pay(to));
        }
      }`,
    'Bank.wsdl': readFileSync(WSDL),
    'serve.ts': `${IMPORT} export default {
      security: { Teller: [requireUsernameToken({ users: { carol: 'opensesame' } })] },
      references: { 'Teller.bank': { location: '${service.url}', ${LOGIN} } },
    };`,
  });
  mkdirSync(pathOf('node_modules'));
  symlinkSync(ROOT, pathOf('node_modules/castile'), 'junction');
  const inFolder = { cwd: pathOf() };

  it.each(['call.ts', 'call.cjs', 'named.mjs'])('reads %s', async (file) => {
    expect((await callConfig({ config: pathOf(file) })).security).toMatchObject([{ kind: 'usernameToken' }]);
  });

  it('gives call its options', { tags: 'process' }, async () => {
    const args = ['call', WSDL, 'pay', '["bob"]', '--location', service.url, '--config', 'call.mjs', '--debug'];
    const { code, stdout, stderr } = await castileCommand(args, inFolder);
    expect(code, stderr).toBe(0);
    expect(JSON.parse(stdout)).toEqual({ receipt: 'paid bob' });
    expect(stderr).not.toContain('opensesame');
  });

  it.each([
    ['missing.mjs', 'no such file'],
    ['empty.mjs', 'exports no options'],
    ['broken.mjs', 'Unexpected token'],
    ['throws.mjs', 'no vault'],
    ['misspelt.mjs', 'no option "securty"'],
    ['beside.mjs', 'exports security beside its default export'],
  ])('refuses %s', async (file, problem) => {
    const { message } = await failureOf(serverConfig({ config: pathOf(file) }));
    expect(message).toMatch(new RegExp(`^.*${file}: .*${problem}.*$`));
    expect(message).not.toContain('opensesame');
  });

  it('stops serve where it is refused', { tags: 'process' }, async () => {
    const args = ['serve', 'Teller.ts', '--port', '0', '--config', 'empty.mjs'];
    expect(await castileCommand(args, { ...inFolder, timeout: 50_000 })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('empty.mjs: it exports no options'),
    });
  });

  it('protects both ways into serve, and gives a reference its options', { tags: 'process' }, async () => {
    const { base } = await startCastile(['serve', 'Teller.ts', '--config', 'serve.ts'], inFolder);
    const content = pay().replace('urn:bank', 'http://Teller');
    // A query takes a request past the direct path, to the routes.
    for (const url of [`${base}/Teller`, `${base}/Teller?routed`]) {
      expect((await post(url, envelope(content), basic('carol:opensesame'))).text).toBe(REFUSAL);
      const { xml } = await post(url, message(token({ name: 'carol' }), body(content)));
      expect(find(xml, 'payResponse').children[0].text).toBe('carol paid bob');
    }
  });

  it.each([
    [{ bnak: {} }, 'no component has the @reference "bnak"'],
    [{ bank: { securty: [] } }, 'no option "references.bank.securty"'],
  ])('stops the start with the references %j', async (references, problem) => {
    expect((await failureOf(serve(pathOf('Teller.ts'), { references }))).message).toContain(problem);
  });
});

it('only castile/security loads the code of WS-Security', { tags: 'process' }, () => {
  function codeOf(entry: string) {
    const files = new Set([join(ROOT, 'dist', entry)]);
    let code = '';
    for (const file of files) {
      const text = readFileSync(file, 'utf8');
      for (const [, path] of text.matchAll(/^(?:import|export)\b[^;(]*?["'](\.[^"']+)["']/gm))
        files.add(join(dirname(file), path));
      code += text;
    }
    return code;
  }
  const marks = (entry: string) =>
    ['class SoapFault|SoapFault = class', '<ds:SignedInfo', 'setAuthTag'].map((mark) =>
      new RegExp(mark).test(codeOf(entry)),
    );
  expect(marks('security/index.js').slice(1)).toEqual([true, true]);
  for (const entry of ['index.js', 'fastify/index.js']) expect(marks(entry)).toEqual([true, false, false]);
});
