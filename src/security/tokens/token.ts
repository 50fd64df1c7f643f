import type { KeyObject } from 'node:crypto';
import { attributeText } from '../../data/write/output.js';
import { WSSE, WSSE11 } from '../names.js';

/** A security token of one message. Its XML declares every prefix that it uses. */
export interface Token {
  /** The local name of its element. */
  readonly name: string;
  /** Undefined where the receiver has it already, and the message only refers to it. */
  readonly xml: string | undefined;
  /** The id by which a signature can cover it. */
  readonly id: string | undefined;
  /** What a `ds:KeyInfo` holds to name it. */
  readonly reference?: string | undefined;
  /** What the STR transform makes of its reference, where that is not `xml`. */
  readonly dereferenced?: string | undefined;
  /** The token that its key comes from or is encrypted for, which must stand before it. */
  readonly base?: Token | undefined;
  /** Someone else wrote it, and may have signed it, so it is sent byte for byte. */
  readonly isForeign?: boolean;
  /** Anyone who reads it could use it. */
  readonly isSecret?: boolean;
}

/** One that can sign or encrypt. */
export interface KeyToken extends Token {
  readonly reference: string;
  /** A private key, or a secret one. */
  readonly key: KeyObject;
}

export function tokenReference(content: string, tokenType?: string): string {
  const type = tokenType === undefined ? '' : ` xmlns:wsse11="${WSSE11}" wsse11:TokenType="${tokenType}"`;
  return `<wsse:SecurityTokenReference xmlns:wsse="${WSSE}"${type}>${content}</wsse:SecurityTokenReference>`;
}

export const directReference = (uri: string, valueType: string): string =>
  `<wsse:Reference URI="${attributeText(uri)}" ValueType="${valueType}"/>`;
