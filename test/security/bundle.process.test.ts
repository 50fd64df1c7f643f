// @module-tag process
import { requireSignature, x509Signature } from 'castile/security';
import { build } from 'esbuild';
import { expect, it } from 'vitest';
import { run } from '../helpers/command.js';
import { ROOT, writeFiles } from '../helpers/files.js';
import { pfxOf } from '../transport/certificates.js';
import { openBank } from './bank.js';
import { alice, authority, bank } from './parties.js';

const trust = authority.certificate;
const identity = { pfx: pfxOf(alice, 'open').toString('base64'), passphrase: 'open' };
const service = await openBank(requireSignature({ trust }), x509Signature(bank.own));

it.each([
  ['cjs', 'bundle.cjs'],
  ['esm', 'bundle.mjs'],
])('a client signs and verifies from an esbuild bundle in the format %s', async (format, name) => {
  const contents = `import { getService } from 'castile';
    import { requireSignature, x509Signature } from 'castile/security';
    const security = [x509Signature(${JSON.stringify(identity)}), requireSignature(${JSON.stringify({ trust })})];
    getService('${service.url}?wsdl', { security }).then((bank) => bank.pay('bob')).then(console.log);`;
  const outfile = writeFiles()(name);
  await build({
    stdin: { contents, resolveDir: ROOT },
    bundle: true,
    platform: 'node',
    format,
    outfile,
    logLevel: 'error',
  });
  expect(await run(process.execPath, [outfile])).toEqual({ code: 0, stdout: 'paid bob\n', stderr: '' });
});
