import type { SecureContext, SecureContextOptions } from 'node:tls';
import { CastileError, codeOf, messageOf, usageError } from '../../support/errors.js';
import { pemText } from '../../support/pem-text.js';
import { bytesOfPfx } from '../../support/pkcs12/forms.js';
import { issuersOf, readPkcs12 } from '../../support/pkcs12/read.js';
import type { TlsOptions } from '../options.js';

type Material = Omit<TlsOptions, 'rejectUnauthorized' | 'servername'>;

function fixFor(error: unknown): string {
  const text = `${codeOf(error)} ${messageOf(error)}`;
  if (/cipher.match|invalid.command|options\.ciphers/i.test(text))
    return "tls.ciphers must be a list in OpenSSL's format that names a cipher which this runtime has";
  if (/too.(small|weak)/i.test(text)) return "to use so weak a certificate, add tls.ciphers: 'DEFAULT:@SECLEVEL=0'";
  if (/mac verify|decrypt|password|interrupted/i.test(text)) return 'check tls.passphrase';
  if (/mismatch/i.test(text)) return 'tls.key must be the key of the first certificate in tls.cert';
  if (/unsupported/i.test(text)) return 'export the certificate and its key again, encrypted with AES';
  return 'check that each of its files is whole';
}

function create({ ca, cert, key, ...others }: Material): SecureContext {
  const texts = { ca: ca && [ca].flat().map(pemText), cert: cert && pemText(cert), key: key && pemText(key) };
  // Node takes any Uint8Array where its types say Buffer.
  return process.getBuiltinModule('node:tls').createSecureContext({ ...others, ...texts } as SecureContextOptions);
}

/** Node refuses the legacy ciphers of PKCS #12. A file that it cannot read is opened here, to the same effect. */
function createWithPfx(pfx: Buffer, material: Material): SecureContext {
  try {
    return create({ ...material, pfx });
  } catch {
    const { keys, certificates } = readPkcs12(pfx, material.passphrase, 'tls.');
    const own = certificates.find((each) => each.checkPrivateKey(keys[0]));
    if (!own) throw usageError('the option "tls.pfx" cannot be used: it holds no certificate for its key');
    const key = keys[0].export({ type: 'pkcs8', format: 'pem' });
    const secureContext = create({ ...material, key, cert: [own, ...issuersOf(own, certificates)].join('') });
    // Node also trusts the file's other certificates, beside its own authorities.
    for (const other of certificates.filter((each) => each !== own)) secureContext.context.addCACert?.(`${other}`);
    return secureContext;
  }
}

export function secureContextFor({ pfx, ...material }: Material): SecureContext {
  try {
    return pfx === undefined ? create(material) : createWithPfx(bytesOfPfx(pfx), material);
  } catch (cause) {
    if (cause instanceof CastileError) throw cause;
    throw usageError(`the option "tls" cannot be used: ${messageOf(cause)}; ${fixFor(cause)}`, { cause });
  }
}
