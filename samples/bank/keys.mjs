// Throw-away keys, made on first use. In earnest, each party makes its own and hands over only the certificate.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const folder = process.env.BANK_KEYS || fileURLToPath(new URL('keys', import.meta.url));

/** @param {string} name */
export function keysOf(name) {
  const [key, certificate] = [join(folder, `${name}.key`), join(folder, `${name}.pem`)];
  if (!existsSync(key) || !existsSync(certificate)) {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const request = ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-days', '3650', '-subj', `/CN=${name}`];
    const { status, error, stderr } = spawnSync('openssl', [...request, '-keyout', key, '-out', certificate]);
    if (status !== 0) throw new Error(`this sample needs openssl to make its keys: ${error?.message ?? stderr}`);
  }
  return { key: readFileSync(key), certificate: readFileSync(certificate) };
}
