import type { Binary } from '../../support/late-values.js';
import type { Limits } from '../../support/limits.js';
import type { PrefixProvider, PrefixResolver } from './primitive.js';

export interface ValueContext {
  /** False where facets, and the patterns of built-in types, are forgiven. */
  readonly validate: boolean;
  /** Called for each `xs:ID` and `xs:IDREF` that has been validated. */
  noteId(kind: 'ID' | 'IDREF', id: string): void;
}

export interface ParseContext extends ValueContext, PrefixResolver {
  readonly limits: Limits;
  readonly integersAsNumbers: boolean;
  /** In a message, the bytes of the MIME part at a `cid:` URL. Throws a `Mismatch` where there is none. */
  attachmentAt?(url: string): Binary | undefined;
}

/** Takes the attachments of a message that is being written. */
export interface PartCollector {
  /** The `cid:` URL of these bytes, which are attached if they are not yet. */
  urlOf(bytes: Binary): string;
  has(url: string): boolean;
}

export interface FormatContext extends ValueContext, PrefixProvider {
  readonly parts?: PartCollector | undefined;
  /** A number or a boolean may be given as a string, for the sake of a spelling such as `007`. */
  readonly takesSpellings?: boolean;
}

/** A simple type, compiled. `parse` and `format` throw a `Mismatch`. */
export interface SimpleCodec {
  /** Its text may hold any character, so it needs escaping. */
  readonly freeText: boolean;
  /** Whether empty text can be a value of its kind, facets aside. */
  readonly mayBeEmpty: boolean;
  /** Set for the commonest types, where no facet applies: the reader may then take their usual spellings itself. */
  readonly plainKind?: 'string' | 'boolean' | 'int' | undefined;
  parse(text: string, context: ParseContext): unknown;
  /** The value of text that `parse` has refused, where it has one meaning: `null` for "no value". Otherwise undefined. */
  recover?(text: string, context: ParseContext): unknown;
  /** Text that `parse` reads back as the same value, not yet escaped. */
  format(value: unknown, context: FormatContext): string;
  /** Other texts that `parse` may read as a value that `format` took. */
  spellings(value: unknown): Iterable<string>;
  /** Equal for equal values. The value must be one that `parse` returned or `format` took. */
  key(value: unknown): string;
  /** Compiles now what would be compiled on first use, and throws a `ContractError` where that fails. */
  check(): void;
}

/** Formats a value for comparison or display, where no document supplies prefixes. */
export function detachedFormatting({ validate }: { validate: boolean }): FormatContext {
  return { validate, noteId: () => {}, qualify: (namespace, name) => (namespace === '' ? name : `ns:${name}`) };
}
