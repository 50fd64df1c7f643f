import { isUtf8 } from 'node:buffer';
import { createDecipheriv } from 'node:crypto';
import { untrusted } from '../envelope/protection.js';
import { ValidationError } from '../support/errors.js';
import { applyEdits, type TextEdit } from '../xml/edit.js';
import { type Bookmark, XmlReader } from '../xml/reader.js';
import { algorithmAt, CIPHERS, type CipherName } from './algorithms.js';
import { WSSE11, XENC } from './names.js';
import type { DecryptionKeys } from './received-keys.js';
import { SecuredEnvelope } from './secured-envelope.js';
import { SecurityElement } from './security-element.js';

const MOST_ENCRYPTED = 64;
const TAG_BYTES = 16;

/** An `EncryptedData`, and the element that its plain text replaces. */
export interface EncryptedPart {
  readonly data: SecurityElement;
  readonly replaced: SecurityElement;
  readonly place: 'security' | 'header' | 'body';
}

export interface Encrypted {
  readonly all: readonly EncryptedPart[];
  /** The Body holds nothing else. */
  readonly coversBody: boolean;
}

const tooMany = (): Error => untrusted(`it has more than ${MOST_ENCRYPTED} encrypted parts`);

/** What is encrypted among the children of the Body, of the Header and of the security header. */
export function findEncrypted(message: SecuredEnvelope): Encrypted {
  const all: EncryptedPart[] = (message.security?.all(XENC, 'EncryptedData') ?? []).map((data) => ({
    data,
    replaced: data,
    place: 'security',
  }));
  if (all.length > MOST_ENCRYPTED) throw tooMany();
  const add = (reader: XmlReader, place: EncryptedPart['place']): void => {
    if (all.length >= MOST_ENCRYPTED) throw tooMany();
    const replaced = new SecurityElement(reader);
    all.push({
      data: replaced.namespace === XENC ? replaced : replaced.one(XENC, 'EncryptedData'),
      replaced,
      place,
    });
  };
  for (const { namespace, name, forUs, bookmark } of message.blocks) {
    const isSealed =
      (namespace === XENC && name === 'EncryptedData') || (namespace === WSSE11 && name === 'EncryptedHeader');
    if (isSealed && forUs) add(message.at(bookmark), 'header');
  }
  const body = message.at(message.envelope.body);
  let coversBody = true;
  while (coversBody && body.nextChild()) {
    coversBody = body.is(XENC, 'EncryptedData');
    if (coversBody) add(body, 'body');
  }
  return { all, coversBody };
}

function decipher(bytes: Buffer, algorithm: CipherName, key: Buffer): Buffer {
  const method = CIPHERS[algorithm];
  const iv = bytes.subarray(0, method.ivBytes);
  if (method.mode === 'gcm') {
    const cipher = createDecipheriv(method.cipher, key, iv, { authTagLength: TAG_BYTES }).setAuthTag(
      bytes.subarray(-TAG_BYTES),
    );
    return Buffer.concat([cipher.update(bytes.subarray(iv.length, -TAG_BYTES)), cipher.final()]);
  }
  // XML Encryption fills its padding with any bytes, where Node expects those of PKCS #7.
  const cipher = createDecipheriv(method.cipher, key, iv).setAutoPadding(false);
  const padded = Buffer.concat([cipher.update(bytes.subarray(iv.length)), cipher.final()]);
  const padding = padded.at(-1) ?? 0;
  if (padding < 1 || padding > iv.length) throw new RangeError('wrong padding');
  return padded.subarray(0, -padding);
}

/** Plain text must be whole elements, so that it cannot close the one around it. A header stays one header. */
function checkContent(
  text: string,
  { outerScope }: Bookmark,
  place: EncryptedPart['place'],
  { limits }: XmlReader,
): void {
  const reader = new XmlReader(`<x>${text}</x>`, { limits, isMessage: true }, { offset: 0, outerScope });
  reader.readRoot();
  let count = 0;
  for (; reader.nextChild(); count++) reader.skip();
  reader.finish();
  if (place !== 'body' && count !== 1) throw new RangeError('not one element');
}

/** The message with its plain text in place. Whatever is wrong with a key or with the data, the error is the same. */
export function decrypt(
  message: SecuredEnvelope,
  parts: readonly EncryptedPart[],
  keys: DecryptionKeys,
  allow: readonly string[],
): SecuredEnvelope {
  const { reader } = message.envelope;
  const edits = parts.map(({ data, replaced: { bookmark, end }, place }): TextEdit => {
    const algorithm = algorithmAt(CIPHERS, data.one(XENC, 'EncryptionMethod').attribute('Algorithm'), allow);
    if (algorithm === 'tripledes-cbc' && !allow.includes(algorithm))
      throw untrusted('it uses Triple DES, which is not supported');
    const secret = keys.keyFor(data, message.security, CIPHERS[algorithm].keyBytes);
    const { bytes } = data.one(XENC, 'CipherData').one(XENC, 'CipherValue');
    try {
      const plain = decipher(bytes, algorithm, secret);
      if (!isUtf8(plain)) throw new RangeError('not UTF-8');
      const text = plain.toString().replace(/^\uFEFF?(<\?xml\s[^>]*>)?/, '');
      checkContent(text, bookmark, place, reader);
      return { start: bookmark.offset, end, text };
    } catch (cause) {
      if (cause instanceof ValidationError && cause.limit) throw untrusted(cause.message, { cause });
      throw untrusted('it cannot be decrypted with our key');
    }
  });
  const plain = new SecuredEnvelope(applyEdits(message.text, edits), reader.limits);
  // Which headers are signed is told by their places, so none may leave the list.
  if (plain.blocks.length !== message.blocks.length) throw untrusted('it has an encrypted security header');
  return plain;
}
