import { cached } from '../support/objects.js';
import { isBytes } from '../support/realm.js';
import type { TlsOptions } from './options.js';

/** A digest that is the same for equal texts and bytes, in the same order. */
export function fingerprint(...values: readonly unknown[]): string {
  const hash = process.getBuiltinModule('node:crypto').createHash('sha256');
  for (const value of values) {
    const bytes = isBytes(value) ? value : Buffer.from(String(value ?? ''));
    hash.update(`${value === undefined ? '-' : bytes.length}:`).update(bytes);
  }
  return hash.digest('base64');
}

const tlsFingerprints = new WeakMap<TlsOptions, string>();

/** The same for any two objects with equal settings. */
export function fingerprintOfTls(tls: TlsOptions): string {
  return cached(tlsFingerprints, tls, () => {
    const settings = Object.entries(tls).filter(([, value]) => value !== undefined);
    settings.sort(([a], [b]) => (a < b ? -1 : 1));
    return fingerprint(...settings.flatMap(([name, value]) => [name, fingerprint(...[value].flat())]));
  });
}
