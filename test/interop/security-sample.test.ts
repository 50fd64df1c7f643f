import { expect, it } from 'vitest';
import { run, startCastile } from '../helpers/command.js';
import { ROOT, writeFiles } from '../helpers/files.js';
import { envelope, post } from '../helpers/soap.js';
import { describePeer } from './support/peers.js';

const PLAIN = envelope('<withdraw xmlns="http://BankService"><cents>1</cents></withdraw>');

describePeer('the bank sample, with openssl', 'openssl', [['openssl', 'version']], () => {
  it('makes its keys, serves its customer, and refuses all others', async () => {
    const env = { ...process.env, BANK_KEYS: writeFiles()('keys') };
    const command = ['serve', 'samples/bank', '--config', 'samples/bank/castile.config.mjs'];
    const { base } = await startCastile(command, { cwd: ROOT, env });
    expect((await post(`${base}/BankService`, PLAIN)).fault.code).toBe('FailedAuthentication');

    const options = { cwd: ROOT, env: { ...env, PORT: new URL(base).port } };
    const { stdout, stderr } = await run(process.execPath, ['samples/bank/client.mjs'], options);
    expect(stderr).toBe('');
    expect(stdout).toMatch(/^left: 9750\ntoo much: .*from 1 to 9750 cents\na stranger: .*authenticat.*\n$/i);
  });

  it('pays nobody when it is served without its configuration', async () => {
    const { base } = await startCastile(['serve', 'samples/bank'], { cwd: ROOT });
    expect((await post(`${base}/BankService`, PLAIN)).fault.reason).toBe('you have no account');
  });
});
