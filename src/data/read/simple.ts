import type { ValueConstraint } from '../../schema/model.js';
import type { ParseContext, SimpleCodec } from '../../schema/values/codec.js';
import { Mismatch } from '../../schema/values/primitive.js';
import { literalContext, unlessMismatch } from '../../schema/values/restricted.js';
import { quote } from '../../support/wording.js';
import { KEEP_SPACE } from '../../xml/reader.js';
import { isBlank } from '../../xml/scanner.js';
import type { Input } from './input.js';
import { parseAndReport, recoverValue } from './odd-values.js';

/** Reads to the end of an element that must hold only text. Undefined where it has a child, which the reader is then on. */
export function readText({ reader }: Input): string | undefined {
  return reader.nextChild(KEEP_SPACE) ? undefined : reader.characters;
}

/**
 * What `onInvalid` makes of the content of an element, which the reader then leaves.
 * @param start The offset of the content.
 * @param depth That of the element.
 */
export function replaceContent({ reader, log }: Input, mismatch: Mismatch, start: number, depth: number): unknown {
  if (!log) throw mismatch;
  while (reader.depth >= depth) reader.nextChild();
  return log.replace(mismatch, reader.text.slice(start, reader.text.lastIndexOf('<', reader.position - 1)));
}

/** For a simple element, where `readText` has met a child. */
export function replaceMarkup(input: Input, start: number): unknown {
  const { name, depth } = input.reader;
  return replaceContent(input, new Mismatch('a simple value', `the element ${quote(name)}`), start, depth - 1);
}

export function parseValue(input: Input, codec: SimpleCodec, text: string): unknown {
  if (input.drift) return parseAndReport(codec, text, input, input.checking, input.drift);
  if (!input.validate && !codec.mayBeEmpty && isBlank(text)) return null;
  try {
    return codec.parse(text, input);
  } catch (error) {
    return recoverValue(codec, text, input, input.log, error);
  }
}

/** Reports a value that is not the fixed one. Text that is no value at all has been dealt with. */
export function reportUnfixed(input: Input, codec: SimpleCodec, constraint: ValueConstraint, text: string): void {
  const keyOf = (literal: string, context: ParseContext): unknown =>
    unlessMismatch(() => codec.key(codec.parse(literal, context)));
  const key = keyOf(text, input);
  if (key !== undefined && key !== keyOf(constraint.text, literalContext(constraint, { validate: false })))
    input.drift?.report(`the fixed value ${quote(constraint.text)}`, text);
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
  else if (constraint?.fixed && input.drift && !defaulted) reportUnfixed(input, codec, constraint, text);
  if (input.checks.identity) input.fieldValue = { key: codec.key(value), text: defaulted ? constraint.text : text };
  return value;
}
