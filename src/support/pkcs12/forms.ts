// The forms in which a PKCS #12 file reaches an option.
import { Asn1, TAGS } from '../asn1.js';
import { pemText } from '../pem-text.js';
import { isBytes } from '../realm.js';

/** The bytes of a PKCS #12 file, or those as base64. */
export type Pfx = string | Uint8Array;

export const PFX_FORMS = "bytes: a file's content, not its path; or those bytes as base64";

/** The base64 of a long DER sequence. It may have passed through an environment variable or an editor. */
function base64In(pfx: Pfx): string | undefined {
  const text = pemText(pfx).replace(/-----(?:BEGIN|END) PKCS12-----|[\s"']/g, '');
  return /^MI[\w+/-]{64,}=*$/.test(text) ? text : undefined;
}

export const isPfx = (value: unknown): value is Pfx =>
  isBytes(value) || (typeof value === 'string' && base64In(value) !== undefined);

export function bytesOfPfx(pfx: Pfx): Buffer {
  const base64 = base64In(pfx);
  return base64 === undefined ? Buffer.from(pfx) : Buffer.from(base64, 'base64');
}

/** Whether this has the outline of a PKCS #12 file: a sequence that starts with the version 3. */
export function holdsPkcs12(pfx: Pfx): boolean {
  try {
    const file = new Asn1(bytesOfPfx(pfx));
    return file.tag === TAGS.sequence && file.child(0).number === 3;
  } catch {
    return false;
  }
}
