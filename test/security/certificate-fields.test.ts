import { X509Certificate } from 'node:crypto';
import { expect, it } from 'vitest';
import { issuerNameOf, portableIssuerNameOf, subjectKeyIdentifierOf } from '../../src/security/certificate-fields.js';
import { certificate, der, oid, sequence } from '../transport/certificates.js';
import { ISSUERS, PORTABLE_ISSUERS } from './issuers.js';

it.each(ISSUERS)('writes the issuer %s', (written, issued) => {
  expect(issuerNameOf(issued)).toBe(written);
});

it.each(PORTABLE_ISSUERS)('writes the issuer %s for a security header', (written, issued) => {
  expect(portableIssuerNameOf(issued)).toBe(written);
});

const identifier = (bytes, ...flags) => sequence(oid('551d0e'), ...flags, der(0x04, der(0x04, bytes)));
const [short, long] = [Buffer.alloc(20, 1), Buffer.alloc(200, 2)];
const lookalike = sequence(oid('883701'), der(0x04, identifier(Buffer.from('other'))));

it.each([
  ['usual', [identifier(short)], short],
  ['long', [identifier(long)], long],
  ['critical', [identifier(short, der(0x01, Buffer.from([0xff])))], short],
  ['behind an extension that holds the same bytes', [lookalike, identifier(short)], short],
  ['absent', [lookalike], undefined],
  ['malformed', [sequence(oid('551d0e'), der(0x04, Buffer.from([4, 9])))], undefined],
])('reads a subject key identifier that is %s', (_kind, extensions, expected) => {
  expect(subjectKeyIdentifierOf(new X509Certificate(certificate('a', { extensions }).raw))).toEqual(expected);
});
