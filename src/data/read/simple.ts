import type { ValueConstraint } from '../../schema/model.js';
import type { SimpleCodec } from '../../schema/values/codec.js';
import { Mismatch } from '../../schema/values/primitive.js';
import { literalContext } from '../../schema/values/restricted.js';
import { quote } from '../../support/wording.js';
import { KEEP_SPACE } from '../../xml/reader.js';
import { isBlank } from '../../xml/scanner.js';
import type { Input } from './input.js';

/** Reads to the end of an element that must hold only text. */
export function readText({ reader }: Input): string {
  if (reader.nextChild(KEEP_SPACE)) throw new Mismatch('a simple value', `the element ${quote(reader.name)}`);
  return reader.characters;
}

export function parseValue(input: Input, codec: SimpleCodec, text: string): unknown {
  if (!input.validate && !codec.mayBeEmpty && isBlank(text)) return null;
  return codec.parse(text, input);
}

export function checkFixed(codec: SimpleCodec, constraint: ValueConstraint, value: unknown, text: string): void {
  if (codec.key(value) !== codec.key(codec.parse(constraint.text, literalContext(constraint, { validate: true })))) {
    throw new Mismatch(`the fixed value ${quote(constraint.text)}`, quote(text));
  }
}

/** The value of an element's text. An empty element takes its default or fixed value. */
export function parseContent(
  input: Input,
  codec: SimpleCodec,
  text: string,
  constraint: ValueConstraint | undefined,
): unknown {
  const defaulted = constraint !== undefined && text === '';
  const value = defaulted
    ? codec.parse(constraint.text, {
        ...literalContext(constraint, { validate: input.validate, integersAsNumbers: input.integersAsNumbers }),
        noteId: (kind, id) => input.noteId(kind, id),
      })
    : parseValue(input, codec, text);
  if (constraint?.fixed && input.validate) checkFixed(codec, constraint, value, text);
  if (input.checks.identity) input.fieldValue = { key: codec.key(value), text: defaulted ? constraint.text : text };
  return value;
}
