import { X509Certificate } from 'node:crypto';
import { certificate, der, oid, sequence } from '../transport/certificates.js';

const text = (tag: number) => (value: string) => der(tag, Buffer.from(value));
const [utf8, printable, ia5] = [0x0c, 0x13, 0x16].map(text);
const [CN, C, L, ST, STREET, O, OU] = ['03', '06', '07', '08', '09', '0a', '0b'].map((last) => `5504${last}`);
const [UID, DC] = ['0992268993f22c640101', '0992268993f22c640119'];

/** Each part is a type and a value, or several of those. */
const name = (...parts) =>
  sequence(
    ...parts.map((part) =>
      der(0x31, ...(Array.isArray(part[0]) ? part : [part]).map(([type, value]) => sequence(oid(type), value))),
    ),
  );

const withCertificate = ([written, issuerName]) => [
  written,
  new X509Certificate(certificate('leaf', { issuerName }).raw),
];

/** Names as RFC 4514 writes them, and a certificate that each has issued. */
export const ISSUERS = [
  [
    'UID=u,CN=c,OU=ou,O=o,STREET=s,L=l,ST=st,C=NL',
    name(
      [C, printable('NL')],
      [ST, utf8('st')],
      [L, utf8('l')],
      [STREET, utf8('s')],
      [O, printable('o')],
      [OU, utf8('ou')],
      [CN, utf8('c')],
      [UID, utf8('u')],
    ),
  ],
  ['DC=example,DC=org', name([DC, ia5('org')], [DC, ia5('example')])],
  ['DC=#0c036f7267', name([DC, utf8('org')])],
  ['2.5.4.17=#0c0431303030,2.5.4.97=#0c034e5452', name(['550461', utf8('NTR')], ['550411', utf8('1000')])],
  [
    '1.2.840.113549.1.9.1=#1603614062,2.5.4.5=#130137',
    name(['550405', printable('7')], ['2a864886f70d010901', ia5('a@b')]),
  ],
  ['2.999.1=#0c0178', name(['883701', utf8('x')])],
  [
    'CN=a+OU=b,O=c',
    name(
      [O, utf8('c')],
      [
        [CN, utf8('a')],
        [OU, utf8('b')],
      ],
    ),
  ],
  ['O=A\\, B \\+ \\"C\\" \\<D\\>\\; E\\\\F & G=H #1', name([O, utf8('A, B + "C" <D>; E\\F & G=H #1')])],
  ['CN=\\#1,O=\\ a\\20,OU=\\20', name([OU, utf8(' ')], [O, utf8(' a ')], [CN, utf8('#1')])],
  ['CN=a\\\\\\20', name([CN, utf8('a\\ ')])],
  ['CN=Česká pošta 日本 𝒜', name([CN, utf8('Česká pošta 日本 𝒜')])],
  ['CN=#0c03610a00', name([CN, utf8('a\n\0')])],
  ['CN=#1402e961', name([CN, der(0x14, Buffer.from('éa', 'latin1'))])],
  ['CN=#1e0400e90061', name([CN, der(0x1e, Buffer.from('éa', 'utf16le').swap16())])],
  ['CN=#1c0400000061', name([CN, der(0x1c, Buffer.from([0, 0, 0, 0x61]))])],
  ['CN=#160161', name([CN, ia5('a')])],
  ['CN=#120131', name([CN, text(0x12)('1')])],
  ['CN=,O=o', name([O, utf8('o')], [CN, utf8('')])],
].map(withCertificate);

const [SERIAL, EMAIL, IDENTIFIER] = ['550405', '2a864886f70d010901', '550461'];

/** Names as a security header has them: with text after an OID, unless Java or .NET would read that as another value. */
export const PORTABLE_ISSUERS = [
  ['1.2.840.113549.1.9.1=a@b,2.5.4.5=7', name([SERIAL, printable('7')], [EMAIL, ia5('a@b')])],
  ['2.5.4.97=NTRNL-1  2', name([IDENTIFIER, printable('NTRNL-1  2')])],
  ['2.5.4.97=Č_1 & 2', name([IDENTIFIER, utf8('Č_1 & 2')])],
  ['2.5.4.97=#0c034e5452', name([IDENTIFIER, utf8('NTR')])],
  ['1.2.840.113549.1.9.1=#0c03614062', name([EMAIL, utf8('a@b')])],
  ['1.2.840.113549.1.9.1=#1604612b4062', name([EMAIL, ia5('a+@b')])],
  ['2.5.4.5=#13023720', name([SERIAL, printable('7 ')])],
  ['2.5.4.5=#1303614062', name([SERIAL, printable('a@b')])],
].map(withCertificate);
