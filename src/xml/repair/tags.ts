// Reads a tag more loosely than the XML reader does, and writes it as XML wants it.
import { quote } from '../../support/wording.js';
import { isQName } from '../names.js';
import { type Report, repairText } from './characters.js';

const PART = '[^\\s<>/=:"\'&]+';
const NAME = `${PART}(?:[ \\t]*:[ \\t]*${PART})?`;
const OPENING = new RegExp(`<(/?)([ \\t]*${NAME})`, 'y');
const ATTRIBUTE = new RegExp(`(\\s*)(${NAME})(\\s*=\\s*)(?:"([^"]*)"|'([^']*)')`, 'y');
const CLOSING = /\s*\/?>/y;

interface LooseAttribute {
  readonly space: string;
  readonly name: string;
  readonly equals: string;
  readonly mark: string;
  readonly value: string;
}

export interface LooseTag {
  readonly kind: 'start' | 'end' | 'empty';
  /** As it was written, perhaps with spaces in it. */
  readonly name: string;
  readonly attributes: readonly LooseAttribute[];
  readonly closing: string;
  /** The offset after it. */
  readonly end: number;
}

export const withoutSpaces = (name: string): string => name.replace(/\s+/g, '');

function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset;
  return pattern.exec(text);
}

/** Undefined where the text at this offset is no tag, even read loosely. */
export function readLooseTag(text: string, offset: number): LooseTag | undefined {
  const opening = matchAt(OPENING, text, offset);
  if (!opening) return undefined;
  const [whole, slash, name = ''] = opening;
  const attributes: LooseAttribute[] = [];
  let position = offset + whole.length;
  for (;;) {
    const [closing] = matchAt(CLOSING, text, position) ?? [];
    if (closing !== undefined) {
      const kind = slash ? 'end' : closing.endsWith('/>') ? 'empty' : 'start';
      return isQName(withoutSpaces(name))
        ? { kind, name, attributes, closing, end: position + closing.length }
        : undefined;
    }
    const match = matchAt(ATTRIBUTE, text, position);
    if (!match) return undefined;
    const [all, space = '', attribute = '', equals = '', double, single = ''] = match;
    attributes.push({
      space,
      name: attribute,
      equals,
      mark: double === undefined ? "'" : '"',
      value: double ?? single,
    });
    position += all.length;
  }
}

function repairName(name: string, report: Report): string {
  const repaired = withoutSpaces(name);
  if (repaired !== name) report(`the name ${quote(repaired)}`, `${quote(name)}, with a space`);
  return repaired;
}

/** The tag's text, up to its `closing`. */
export function repairTag({ kind, name, attributes }: LooseTag, report: Report): string {
  const values = new Map<string, string>();
  const written = attributes.map(({ space, name: given, equals, mark, value }) => {
    const attribute = repairName(given, report);
    // With two different values, there is no telling which is meant, and the reader refuses it.
    if (values.get(attribute) === value) {
      report(`the attribute ${quote(attribute)} once`, 'it twice, with one value');
      return space;
    }
    values.set(attribute, value);
    if (space === '') report(`a space before the attribute ${quote(attribute)}`, 'none');
    return `${space || ' '}${attribute}${equals}${mark}${repairText(value, report, { isAttribute: true })}${mark}`;
  });
  return `<${kind === 'end' ? '/' : ''}${repairName(name, report)}${written.join('')}`;
}
