// Takes the keys and certificates out of a PKCS #12 file (RFC 7292). node-forge's own reader is not used: it writes
// certificates anew, and cannot open AES under a passphrase outside ASCII.
import type { KeyObject, X509Certificate } from 'node:crypto';
import { Asn1 } from '../asn1.js';
import { CastileError, usageError } from '../errors.js';
import { bytesOfPfx, holdsPkcs12, type Pfx } from './forms.js';
import { decrypt, macMatches, Unsupported } from './passphrase.js';

const DATA = '1.2.840.113549.1.7.1';
const ENCRYPTED_DATA = '1.2.840.113549.1.7.6';
const KEY_BAG = '1.2.840.113549.1.12.10.1.1';
const SHROUDED_KEY_BAG = '1.2.840.113549.1.12.10.1.2';
const CERTIFICATE_BAG = '1.2.840.113549.1.12.10.1.3';
const NESTED_BAGS = '1.2.840.113549.1.12.10.1.6';
const X509_CERTIFICATE = '1.2.840.113549.1.9.22.1';

export interface KeyStore {
  /** There is at least one. */
  readonly keys: readonly [KeyObject, ...KeyObject[]];
  readonly certificates: readonly X509Certificate[];
}

/** A `ContentInfo`, a bag and a bag's certificate are each an identifier and a wrapped value. */
interface Typed {
  readonly type: string;
  readonly value: Asn1;
}

const typed = (element: Asn1): Typed => ({
  type: element.child(0).oid,
  value: element.child(1).child(0),
});

function bagsIn(file: Asn1, passphrase: string, wrongPassphrase: () => never): Typed[] {
  const open = (algorithm: Asn1, encrypted: Asn1): Asn1 =>
    decrypt(algorithm, encrypted, passphrase) ?? wrongPassphrase();
  const unpack = (bags: Asn1): Typed[] =>
    bags.children.map(typed).flatMap(({ type, value }) => {
      if (type === NESTED_BAGS) return unpack(value);
      return type === SHROUDED_KEY_BAG
        ? { type: KEY_BAG, value: open(value.child(0), value.child(1)) }
        : { type, value };
    });

  const safe = typed(file.child(1));
  if (safe.type !== DATA) throw new Unsupported('a signature in place of a passphrase');
  const macData = file.children[2];
  if (macData && !macMatches(macData, safe.value.octets, passphrase)) wrongPassphrase();
  return new Asn1(safe.value.octets).children.map(typed).flatMap(({ type, value }) => {
    if (type === DATA) return unpack(new Asn1(value.octets));
    if (type !== ENCRYPTED_DATA) throw new Unsupported('a public key in place of a passphrase');
    return unpack(open(value.child(1).child(1), value.child(1).child(2)));
  });
}

function whyUnreadable(bytes: Buffer): string {
  if (/^(?:feedfeed|cececece)/.test(bytes.toString('hex', 0, 4)))
    return 'it is a Java key store; convert it with keytool -importkeystore -deststoretype pkcs12';
  if (bytes.includes('-----BEGIN ')) return 'it is PEM, which belongs in the options for a key and a certificate';
  return 'it is no PKCS #12 file, or a damaged one; check that it is whole, and was not read as text';
}

/** @param prefix What stands before the names of the options `pfx` and `passphrase`, such as `tls.`. */
export function readPkcs12(pfx: Pfx, passphrase: string | undefined, prefix = ''): KeyStore {
  const { createPrivateKey, X509Certificate } = process.getBuiltinModule('node:crypto');
  const refuse = (problem: string, options?: ErrorOptions): never => {
    throw usageError(`the option "${prefix}pfx" cannot be used: ${problem}`, options);
  };
  const bytes = bytesOfPfx(pfx);
  if (!holdsPkcs12(bytes)) refuse(whyUnreadable(bytes));
  try {
    const bags = bagsIn(new Asn1(bytes), passphrase ?? '', () =>
      refuse(`its passphrase is ${passphrase ? 'wrong' : 'missing'}; check ${prefix}passphrase`),
    );
    const [key, ...moreKeys] = bags
      .filter(({ type }) => type === KEY_BAG)
      .map(({ value }) => createPrivateKey({ key: value.raw, format: 'der', type: 'pkcs8' }));
    const certificates = bags
      .flatMap(({ type, value }) => (type === CERTIFICATE_BAG ? typed(value) : []))
      .flatMap(({ type, value }) => (type === X509_CERTIFICATE ? new X509Certificate(value.octets) : []));
    return {
      keys: [key ?? refuse('it holds no private key; export it again, with the key'), ...moreKeys],
      certificates,
    };
  } catch (cause) {
    if (cause instanceof CastileError) throw cause;
    if (!(cause instanceof Unsupported)) return refuse(whyUnreadable(bytes), { cause });
    return refuse(`it uses ${cause.message}, which is not supported; export it again, encrypted with AES`);
  }
}

/** A certificate's chain among `others`, which may come in any order: its issuer, then that one's, and so on. */
export function issuersOf(certificate: X509Certificate, others: readonly X509Certificate[]): X509Certificate[] {
  const rest = others.filter(({ raw }) => !raw.equals(certificate.raw));
  const issuer = rest.find((each) => certificate.checkIssued(each) && certificate.verify(each.publicKey));
  return issuer ? [issuer, ...issuersOf(issuer, rest)] : [];
}
