import type { SimpleCodec } from './codec.js';

/** A pattern can ask for a spelling that only the original text is sure to have. Lists and bytes can keep theirs. */
const originals = new WeakMap<object, { readonly text: string; readonly key: string }>();

export function keepSpelling(value: object, text: string, codec: SimpleCodec): void {
  const key = codec.key(value);
  // The prefix of a QName would mean something else in another document.
  if (!/"(QName|NOTATION) /.test(key)) originals.set(value, { text, key });
}

/** The text that a value was read from, unless it has changed since. */
export function spellingAsRead(value: object, codec: SimpleCodec): string[] {
  const original = originals.get(value);
  return original && original.key === codec.key(value) ? [original.text] : [];
}
