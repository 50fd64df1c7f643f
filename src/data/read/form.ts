import type { Fields } from '../../support/objects.js';
import { mentionsPrefix } from '../../xml/fragment.js';
import { newDataObject } from '../object/data-object.js';
import { TYPE_KEY } from '../plan/layout.js';
import type { Field, TagForm } from '../plan/shortcuts.js';
import { readAttribute } from './attributes.js';
import { passNilContent, readObjectContent } from './element.js';
import type { Input } from './input.js';
import { parseContent, parseValue, readText, replaceMarkup } from './simple.js';

/** Reads the next child, whose start tag has just matched this form, to its end tag. */
export function readForm(input: Input, form: TagForm, container: Fields | undefined): unknown {
  const { references } = input;
  references?.enter();
  const value =
    form.kind === 'simple'
      ? readSimple(input, form)
      : form.kind === 'object'
        ? readObject(input, form, container)
        : readNil(input, form);
  references?.leave();
  return value;
}

function readSimple(input: Input, { pattern, codec, constraint, needsScope, hiddenType }: TagForm): unknown {
  const { reader } = input;
  let text = needsScope ? undefined : reader.takeLeaf(pattern);
  if (text === undefined) {
    reader.enter(pattern);
    text = readText(input);
  }
  if (hiddenType) input.hiddenType = hiddenType;
  if (text === undefined || !codec) return replaceMarkup(input, pattern.end);
  return constraint ? parseContent(input, codec, text, constraint) : parseValue(input, codec, text);
}

function readNil(input: Input, { pattern, hiddenType }: TagForm): unknown {
  if (hiddenType) input.hiddenType = hiddenType;
  if (pattern.isEmpty) {
    input.reader.takeLeaf(pattern);
    return null;
  }
  input.reader.enter(pattern);
  const replacement = passNilContent(input);
  return replacement ? replacement.value : null;
}

function readObject(
  input: Input,
  { pattern, element, plan, label, attributes }: TagForm,
  container: Fields | undefined,
): unknown {
  if (!element || !plan) throw new RangeError('the form is not that of an object');
  const { reader } = input;
  reader.enter(pattern);
  const object: Fields = newDataObject(plan, container);
  if (label !== undefined) object[TYPE_KEY] = label;
  const { bounds } = pattern;
  for (let index = 0; index < attributes.length; index++) {
    const attribute = attributes[index];
    if (attribute) readAttribute(input, attribute, reader.text.slice(bounds[2 * index], bounds[2 * index + 1]), object);
  }
  return readObjectContent(input, element, plan, object);
}

/** The XML text of the next child, which has this form, if it holds only text that names no prefix. Otherwise it consumes nothing. */
export function takeMarkup({ reader }: Input, { pattern, standalone }: TagForm): string | undefined {
  const { end, isEmpty } = pattern;
  if (!isEmpty && mentionsPrefix(reader, end)) return undefined;
  if (reader.takeLeaf(pattern) === undefined) return undefined;
  return isEmpty ? standalone : standalone + reader.text.slice(end, reader.position);
}

/** The letters `true` and `fals`, each read as one number. */
const TRUE = 0x65757274;
const FALS = 0x736c6166;

/** It is -1 unless the span holds up to nine digits, which always fit an int. */
function digitsBetween(units: Uint8Array, start: number, end: number): number {
  if (end === start || end - start > 9) return -1;
  let value = 0;
  for (let at = start; at < end; at++) {
    const digit = (units[at] ?? 0) - 0x30;
    if (digit < 0 || digit > 9) return -1;
    value = 10 * value + digit;
  }
  return value;
}

/** The value of a field's text, which holds no markup. */
export function fieldValue(input: Input, { plainKind, codec }: Field, start: number, end: number): unknown {
  const { reader } = input;
  if (plainKind === 'string') return reader.textBetween(start, end);
  if (plainKind === 'boolean') {
    const word = reader.view.getInt32(start, true);
    if (word === TRUE && end === start + 4) return true;
    if (word === FALS && end === start + 5 && reader.at(start + 4) === 0x65) return false;
  } else if (plainKind === 'int') {
    const value = digitsBetween(reader.units, start, end);
    if (value >= 0) return value;
  }
  return parseValue(input, codec, reader.textBetween(start, end));
}
