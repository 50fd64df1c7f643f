import { isBlob } from '../../support/late-values.js';
import { isBytes } from '../../support/realm.js';
import { isCid } from '../../xml/incoming-parts.js';
import { AXIS_NAMESPACE, SWA_REF_NAMESPACE } from '../../xml/names.js';
import { labelOf, type SchemaType } from '../model.js';
import { BASE64 } from './binary.js';
import type { FormatContext, ParseContext, SimpleCodec } from './codec.js';
import { Mismatch } from './primitive.js';

function comesFrom(type: SchemaType | undefined, namespace: string, name: string): boolean {
  if (type?.kind !== 'simple') return false;
  return (type.namespace === namespace && labelOf(type) === name) || comesFrom(type.base, namespace, name);
}

export const isSwaRef = (type: SchemaType): boolean => comesFrom(type, SWA_REF_NAMESPACE, 'swaRef');

/** Its element is empty, and points to an attachment with `href`. */
export const isDataHandler = (type: SchemaType): boolean => comesFrom(type, AXIS_NAMESPACE, 'DataHandler');

/** WS-I's `swaRef`. In a message, a `cid:` URL stands for the bytes of that part. Any other URI is itself. */
export class SwaRefCodec implements SimpleCodec {
  readonly freeText = true;
  readonly mayBeEmpty = true;

  constructor(private readonly uri: SimpleCodec) {}

  parse(text: string, context: ParseContext): unknown {
    const url = String(this.uri.parse(text, context));
    return (isCid(url) && context.attachmentAt?.(url)) || url;
  }

  format(value: unknown, context: FormatContext): string {
    const { parts } = context;
    if (!parts) {
      if (isBytes(value)) throw new Mismatch('a URI, as only a SOAP message can have attachments', 'a Uint8Array');
      return this.uri.format(value, context);
    }
    // JSON has bytes as base64, which no absolute URI can be.
    const bytes = value === '' ? undefined : isBlob(value) ? value : BASE64.accept(value);
    const url = this.uri.format(bytes ? parts.urlOf(bytes) : value, context);
    if (context.validate && isCid(url) && !parts.has(url))
      throw new Mismatch('a Uint8Array, or the URL of one of the attachments', JSON.stringify(url));
    return url;
  }

  spellings(value: unknown): Iterable<string> {
    return isBytes(value) ? [] : this.uri.spellings(value);
  }

  key(value: unknown): string {
    return isBytes(value) ? BASE64.key(value) : this.uri.key(value);
  }

  check(): void {
    this.uri.check();
  }
}
