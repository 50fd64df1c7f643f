import { lateBytes } from '../../support/late-values.js';
import { withoutSpace } from '../../support/long-text.js';
import { isBytes } from '../../support/realm.js';
import type { Primitive } from './primitive.js';

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

const declaredAsBlobs = new WeakSet<Uint8Array>();

/** Notes bytes that were read for a class's `Blob`. They become one only in the service, which has that signature. */
export function declareAsBlob(bytes: Uint8Array): Uint8Array {
  declaredAsBlobs.add(bytes);
  return bytes;
}

export const isDeclaredAsBlob = (bytes: Uint8Array): boolean => declaredAsBlobs.has(bytes);

/** A plain Uint8Array over memory of its own: a small Buffer shares a pool with other buffers. */
function ownBytes(bytes: Uint8Array): Uint8Array {
  return bytes.byteLength === bytes.buffer.byteLength ? new Uint8Array(bytes.buffer) : new Uint8Array(bytes);
}

function parseBase64(spaced: string): Uint8Array | undefined {
  const text = withoutSpace(spaced);
  const padding = text.endsWith('==') ? 2 : text.endsWith('=') ? 1 : 0;
  if (text.length % 4 !== 0 || /[^A-Za-z0-9+/]/.test(text.slice(0, text.length - padding))) return undefined;
  // The bits that padding leaves over must be zero.
  if (padding > 0 && !(padding === 2 ? 'AQgw' : 'AEIMQUYcgkosw048').includes(text.charAt(text.length - padding - 1))) {
    return undefined;
  }
  return ownBytes(Buffer.from(text, 'base64'));
}

function parseHex(text: string): Uint8Array | undefined {
  return text.length % 2 === 0 && !/[^0-9a-fA-F]/.test(text) ? ownBytes(Buffer.from(text, 'hex')) : undefined;
}

function binary(
  name: string,
  parse: (text: string) => Uint8Array | undefined,
  format: (value: Uint8Array) => string,
): Primitive<Uint8Array> {
  return {
    expected: `${name} text`,
    expectedValue: `a Uint8Array, or ${name} text`,
    whiteSpace: 'collapse',
    parse,
    accept(value) {
      if (isBytes(value)) return value;
      return typeof value === 'string' ? parse(value) : lateBytes(value);
    },
    format,
    key: (value) => `${name} ${format(value)}`,
    length: (value) => value.byteLength,
  };
}

const formatHex = (value: Uint8Array): string => asBuffer(value).toString('hex');

export const BASE64: Primitive<Uint8Array> = binary('base64', parseBase64, (value) =>
  asBuffer(value).toString('base64'),
);

export const BINARIES: Readonly<Record<string, Primitive>> = {
  base64Binary: BASE64,
  hexBinary: {
    ...binary('hexadecimal', parseHex, (value) => formatHex(value).toUpperCase()),
    spellings: (value: Uint8Array) => [formatHex(value)],
  },
};
