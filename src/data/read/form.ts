import type { Fields } from '../../support/objects.js';
import { mentionsPrefix } from '../../xml/fragment.js';
import { newDataObject } from '../object/data-object.js';
import { TYPE_KEY } from '../plan/layout.js';
import type { TagForm } from '../plan/shortcuts.js';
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
