import { isUtf8 } from 'node:buffer';
import { createDecipheriv } from 'node:crypto';
import { untrusted } from '../envelope/protection.js';
import { cached } from '../support/objects.js';
import { applyEdits, type TextEdit } from '../xml/edit.js';
import { type Bookmark, XmlReader } from '../xml/reader.js';
import { algorithmAt, CIPHERS, type CipherName } from './algorithms.js';
import { unwrapKey } from './key-transport.js';
import { DS, WSSE, WSSE11, XENC } from './names.js';
import { SecuredEnvelope } from './secured-envelope.js';
import { SecurityElement } from './security-element.js';
import type { Decryptor } from './settings.js';

const MOST_KEYS = 4;
const MOST_ENCRYPTED = 64;
const TAG_BYTES = 16;

/** An `EncryptedData`, and the element that its plain text replaces. */
interface Sealed {
  readonly data: SecurityElement;
  readonly replaced: SecurityElement;
  readonly isHeader: boolean;
}

export interface Encrypted {
  readonly all: readonly Sealed[];
  /** The Body holds nothing else. */
  readonly coversBody: boolean;
}

/** What is encrypted among the children of the Body, of the Header and of the security header. */
export function findEncrypted(message: SecuredEnvelope): Encrypted {
  const all: Sealed[] = (message.security?.all(XENC, 'EncryptedData') ?? []).map((data) => ({
    data,
    replaced: data,
    isHeader: true,
  }));
  const add = (reader: XmlReader, { isHeader }: { isHeader: boolean }): void => {
    if (all.length >= MOST_ENCRYPTED) throw untrusted(`it has more than ${MOST_ENCRYPTED} encrypted parts`);
    const replaced = new SecurityElement(reader);
    all.push({
      data: replaced.namespace === XENC ? replaced : replaced.one(XENC, 'EncryptedData'),
      replaced,
      isHeader,
    });
  };
  for (const { namespace, name, forUs, bookmark } of message.blocks) {
    const isSealed =
      (namespace === XENC && name === 'EncryptedData') || (namespace === WSSE11 && name === 'EncryptedHeader');
    if (isSealed && forUs) add(message.at(bookmark), { isHeader: true });
  }
  const body = message.at(message.envelope.body);
  let coversBody = true;
  while (coversBody && body.nextChild()) {
    coversBody = body.is(XENC, 'EncryptedData');
    if (coversBody) add(body, { isHeader: false });
  }
  return { all, coversBody };
}

function keyFor(data: SecurityElement, security: SecurityElement | undefined): SecurityElement {
  const info = data.optional(DS, 'KeyInfo');
  const uri = (
    info?.optional(WSSE, 'SecurityTokenReference')?.optional(WSSE, 'Reference') ?? info?.optional(DS, 'RetrievalMethod')
  )?.attribute('URI');
  const lists = (key: SecurityElement): boolean =>
    key.optional(XENC, 'ReferenceList')?.children.some((reference) => reference.attribute('URI') === `#${data.id}`) ??
    false;
  const key =
    info?.optional(XENC, 'EncryptedKey') ??
    security?.all(XENC, 'EncryptedKey').find((each) => `#${each.id}` === uri || lists(each));
  if (!key) throw untrusted('it has encrypted data, but no encrypted key for it');
  return key;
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
function checkContent(text: string, { outerScope }: Bookmark, isHeader: boolean, { limits }: XmlReader): void {
  const reader = new XmlReader(`<x>${text}</x>`, { limits, isMessage: true }, { offset: 0, outerScope });
  reader.readRoot();
  let count = 0;
  for (; reader.nextChild(); count++) reader.skip();
  reader.finish();
  if (isHeader && count !== 1) throw new RangeError('not one element');
}

/** The message with its plain text in place. Whatever is wrong with a key or with the data, the error is the same. */
export function decrypt(message: SecuredEnvelope, { all }: Encrypted, { key, allow }: Decryptor): SecuredEnvelope {
  const { reader } = message.envelope;
  const keys = new Map<SecurityElement, Buffer>();
  const edits = all.map(({ data, replaced: { bookmark, end }, isHeader }): TextEdit => {
    const algorithm = algorithmAt(CIPHERS, data.one(XENC, 'EncryptionMethod').attribute('Algorithm'), allow);
    const encryptedKey = keyFor(data, message.security);
    const secret = cached(keys, encryptedKey, () => {
      if (keys.size === MOST_KEYS) throw untrusted(`it has more than ${MOST_KEYS} encrypted keys`);
      return unwrapKey(encryptedKey, { key, allow });
    });
    const { bytes } = data.one(XENC, 'CipherData').one(XENC, 'CipherValue');
    try {
      const plain = decipher(bytes, algorithm, secret);
      if (!isUtf8(plain)) throw new RangeError('not UTF-8');
      const text = plain.toString().replace(/^\uFEFF?(<\?xml\s[^>]*>)?/, '');
      checkContent(text, bookmark, isHeader, reader);
      return { start: bookmark.offset, end, text };
    } catch {
      throw untrusted('it cannot be decrypted with our key');
    }
  });
  const plain = new SecuredEnvelope(applyEdits(message.text, edits), reader.limits);
  // Which headers are signed is told by their places, so none may leave the list.
  if (plain.blocks.length !== message.blocks.length) throw untrusted('it has an encrypted security header');
  return plain;
}
