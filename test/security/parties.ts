import { generateKeyPairSync } from 'node:crypto';
import { certificate } from '../transport/certificates.js';

export const rsaKeys = (modulusLength = 2048) => generateKeyPairSync('rsa', { modulusLength });

/** A certificate and its key, under the names that the measures take. */
export function party(name: string, options = {}) {
  const made = certificate(name, options);
  return {
    ...made,
    key: made.pem.key,
    certificate: made.pem.cert,
    own: { key: made.pem.key, certificate: made.pem.cert },
  };
}

export const authority = party('Authority');
export const aliceKeys = rsaKeys();
export const alice = party('alice', { issuer: authority, keys: aliceKeys });
export const bank = party('bank', { issuer: authority, keys: rsaKeys() });
