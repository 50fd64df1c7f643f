import { createPrivateKey, type KeyObject, X509Certificate } from 'node:crypto';
import { messageOf, usageError } from '../support/errors.js';
import { rule } from '../support/options.js';
import { pemText } from '../support/pem-text.js';
import { holdsPkcs12 } from '../support/pkcs12/forms.js';
import { isBytes } from '../support/realm.js';

/** PEM text, or the bytes of a file that holds it. */
export type Pem = string | Uint8Array;

export const isPem = (value: unknown): value is Pem => typeof value === 'string' || isBytes(value);
export const PEM = rule('PEM text, or its bytes', isPem);

/** The blocks of a PEM text, each made clean. Keys pass through environment variables and editors on their way here. */
function blocksIn(pem: Pem, label: RegExp, option: string): string[] {
  const blocks = [...pemText(pem).matchAll(/-----BEGIN ([A-Z0-9 ]+)-----(.*?)-----END \1-----/gs)];
  const wanted = blocks.filter(([, name = '']) => label.test(name));
  if (wanted.length > 0) {
    return wanted.map(([, name, content = '']) => {
      const clean = content.includes(':')
        ? content.replace(/^[ \t]+/gm, '').trim()
        : content.trim().replace(/\s+/g, '\n');
      return `-----BEGIN ${name}-----\n${clean}\n-----END ${name}-----\n`;
    });
  }
  const found = blocks[0] ? `a ${blocks[0][1]}` : 'no PEM block; give the content of a PEM file, and not its path';
  throw usageError(`the option "${option}" must hold a ${label.source.replace(/[$^]/g, '')} in PEM, but has ${found}`);
}

const isDer = (pem: Pem): boolean =>
  typeof pem !== 'string' && pem[0] === 0x30 && ((pem[1] ?? 0) >= 0x80 || pem[1] === pem.length - 2);

/** There is at least one. A file in DER holds one certificate. */
export function readCertificates(pem: Pem, option: string): [X509Certificate, ...X509Certificate[]] {
  if (holdsPkcs12(pem))
    throw usageError(
      `the option "${option}" must hold certificates in PEM or DER, but has a PKCS #12 file; take them out with openssl pkcs12 -nokeys`,
    );
  const [first = '', ...more] = isDer(pem) ? [pem] : blocksIn(pem, /^CERTIFICATE$/, option);
  try {
    return [new X509Certificate(first), ...more.map((block) => new X509Certificate(block))];
  } catch (cause) {
    throw usageError(`the option "${option}" holds a certificate that cannot be read: ${messageOf(cause)}`, { cause });
  }
}

export function readPrivateKey(pem: Pem, passphrase: string | undefined): KeyObject {
  if (holdsPkcs12(pem)) throw usageError('the option "key" has a PKCS #12 file; give that as the option "pfx"');
  if (isDer(pem)) throw usageError('the option "key" must be in PEM; convert a DER file with openssl pkey -inform DER');
  const [key = ''] = blocksIn(pem, /PRIVATE KEY$/, 'key');
  try {
    return createPrivateKey({ key, passphrase: passphrase ?? '' });
  } catch (cause) {
    const problem = key.includes('ENCRYPTED') ? 'the option "passphrase" is missing or wrong' : messageOf(cause);
    throw usageError(`the option "key" holds a key that cannot be read: ${problem}`, { cause });
  }
}
