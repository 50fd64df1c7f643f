/** PEM with plain line breaks, whatever an editor or an environment variable has made of it. */
export function pemText(pem: string | Uint8Array): string {
  // PEM is ASCII, so without zero bytes and byte-order marks a file reads alike in every encoding.
  return (typeof pem === 'string' ? pem : Buffer.from(pem).toString('latin1'))
    .replaceAll('\0', '')
    .replace(/\ufeff|\xef\xbb\xbf|\xff\xfe|\xfe\xff/g, '')
    .replace(/(?:\\r)?\\n|\r\n?/g, '\n');
}
