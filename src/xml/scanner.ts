import { ValidationError } from '../support/errors.js';
import { appendFlat, mapSlices, SLICE } from '../support/long-text.js';
import { quote } from '../support/wording.js';
import { afterSpace, type CodeUnits, mayHoldForbidden, unitsOf } from './code-units.js';
import { describeCharacter, findForbiddenCharacter } from './escape.js';
import { isNcName, isQName } from './names.js';

const NAME_START = 1;
const NAME_PART = 2;
const ASCII_CLASSES = Uint8Array.from({ length: 128 }, (_, code) => {
  const character = String.fromCharCode(code);
  if (/[A-Za-z_]/.test(character)) return NAME_START;
  return /[-.0-9]/.test(character) ? NAME_PART : 0;
});
const COLON = 0x3a;

const ENTITIES = new Map([
  ['amp', '&'],
  ['lt', '<'],
  ['gt', '>'],
  ['quot', '"'],
  ['apos', "'"],
]);

export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let index = text.indexOf('\n'); index >= 0 && index < offset; index = text.indexOf('\n', index + 1)) line++;
  return line;
}

export function isSpace(code: number): boolean {
  return code === 0x20 || code === 0x0a || code === 0x09 || code === 0x0d;
}

export function isBlank(text: string): boolean {
  return text === '' || (text.charCodeAt(0) <= 0x20 && !/[^ \t\r\n]/.test(text));
}

function normalize(source: string): string {
  const text = source.charCodeAt(0) === 0xfeff ? source.slice(1) : source;
  return text.includes('\r') ? mapSlices(text, (slice) => slice.replace(/\r\n?/g, '\n')) : text;
}

/** The lexical half of the reader: a position in the text, and the pieces of XML that need no context. */
export class XmlScanner implements CodeUnits {
  /** The document, without a byte-order mark and with line ends normalised. Every offset refers to it. */
  readonly text: string;
  readonly units: Uint8Array;
  readonly view: DataView;
  position = 0;
  /** A reference may name a character that XML forbids. */
  protected allowsAnyCharacter = false;
  /** Where the colon of the last scanned name stood, or -1. */
  protected colon = -1;
  /** The next `&` or `]]>` at or after the last text run, so that runs before it need no search. */
  private nextSpecial = -1;
  private nextAmpersand = -1;
  private nextSectionEnd = -1;
  /** A second scanner reads a small part, and there may be thousands of them: it must not search ahead. */
  private readonly searchesAhead: boolean;

  /** @param source A document, or a scanner whose document is to be read again. */
  constructor(source: string | XmlScanner) {
    const isNew = typeof source === 'string';
    this.searchesAhead = isNew;
    this.text = isNew ? normalize(source) : source.text;
    ({ units: this.units, view: this.view } = isNew ? unitsOf(this.text) : source);
    const forbidden = isNew && mayHoldForbidden(this) ? findForbiddenCharacter(this.text) : -1;
    if (forbidden >= 0)
      this.fail(`XML does not allow the character ${describeCharacter(this.text, forbidden)}`, forbidden);
  }

  /** The code unit at an offset; zero just past the end. */
  at(offset: number): number {
    return this.units[offset] ?? 0;
  }

  fail(problem: string, offset = this.position): never {
    throw new ValidationError({
      code: 'XML_MALFORMED',
      expected: 'well-formed XML',
      actual: offset < this.text.length ? quote(this.text.slice(offset, offset + 30)) : 'the end of the text',
      reason: `malformed XML: ${problem}`,
      line: lineAt(this.text, offset),
    });
  }

  /** Fails with what was expected at the current position, and what stands there. */
  failExpecting(expected: string): never {
    const found = this.text.slice(this.position, this.position + 20);
    this.fail(
      found === '' ? `the text ends where ${expected} should follow` : `expected ${expected} at ${quote(found)}`,
    );
  }

  /** Moves past white space, and returns the code unit after it. */
  skipSpace(): number {
    this.position = afterSpace(this, this.position);
    return this.at(this.position);
  }

  /** Moves past a name with at most one colon. */
  protected scanName(): void {
    const { units } = this;
    const start = this.position;
    let position = start;
    let colon = -1;
    let plain = ASCII_CLASSES[(units[start] ?? 0) & 0x7f] === NAME_START;
    for (; ; position++) {
      const code = units[position] ?? 0;
      if (code >= 0x80) plain = false;
      else if (ASCII_CLASSES[code] === 0) {
        if (code !== COLON) break;
        if (colon >= 0 || ASCII_CLASSES[(units[position + 1] ?? 0) & 0x7f] !== NAME_START) plain = false;
        colon = position;
      }
    }
    if (!plain && !isQName(this.text.slice(start, position))) this.failExpecting('a name');
    this.position = position;
    this.colon = colon;
  }

  /** The character data in a span that holds no markup. Spans must be asked for in order. */
  textBetween(start: number, end: number): string {
    const raw = this.text.slice(start, end);
    return this.nextSpecial >= end ? raw : this.checkedText(raw, start, end);
  }

  private checkedText(raw: string, start: number, end: number): string {
    if (!this.searchesAhead && !/&|]]>/.test(raw)) return raw;
    if (!this.searchesAhead && !raw.includes(']]>')) return this.expand(raw, start);
    if (this.nextAmpersand < start) this.nextAmpersand = this.find('&', start);
    if (this.nextSectionEnd < start) this.nextSectionEnd = this.find(']]>', start);
    this.nextSpecial = Math.min(this.nextAmpersand, this.nextSectionEnd);
    if (this.nextSectionEnd < end) this.fail('"]]>" must be written as "]]&gt;"', this.nextSectionEnd);
    return this.nextAmpersand < end ? this.expand(raw, start) : raw;
  }

  private find(word: string, start: number): number {
    const index = this.text.indexOf(word, start);
    return index < 0 ? this.text.length : index;
  }

  /** Replaces the references in `raw`, which stood at `offset`. */
  expand(raw: string, offset: number): string {
    let earlier = '';
    let result = '';
    let done = 0;
    for (let start = raw.indexOf('&'); start >= 0; start = raw.indexOf('&', done)) {
      const end = raw.indexOf(';', start);
      const name = end < 0 ? '' : raw.slice(start + 1, end);
      result += raw.slice(done, start) + (ENTITIES.get(name) ?? this.characterReference(name, offset + start));
      done = end + 1;
      if (result.length < SLICE) continue;
      earlier = appendFlat(earlier, result);
      result = '';
    }
    return earlier + result + raw.slice(done);
  }

  private characterReference(name: string, offset: number): string {
    if (!/^#(?:x[0-9a-fA-F]+|[0-9]+)$/.test(name)) {
      if (!isNcName(name)) this.fail('a lone & must be written as &amp;', offset);
      this.fail(
        `the entity ${quote(`&${name};`)} is unknown: only XML's own five exist, as no DTD is processed`,
        offset,
      );
    }
    const code = name[1] === 'x' ? Number.parseInt(name.slice(2), 16) : Number(name.slice(1));
    const character = code <= 0x10ffff ? String.fromCodePoint(code) : undefined;
    if (character === undefined || (findForbiddenCharacter(character) >= 0 && !this.allowsAnyCharacter))
      this.fail(`XML does not allow the character ${quote(`&${name};`)}`, offset);
    return character;
  }

  /** Moves past a comment or a processing instruction, if one starts here. */
  skipCommentOrInstruction(): boolean {
    const { text, position } = this;
    if (text.startsWith('<!--', position)) {
      const end = text.indexOf('--', position + 4);
      if (end < 0) this.fail('a comment is never closed');
      if (text[end + 2] !== '>') this.fail('a comment must not hold "--"', end);
      this.position = end + 3;
      return true;
    }
    if (!text.startsWith('<?', position)) return false;
    const end = text.indexOf('?>', position + 2);
    if (end < 0) this.fail('a processing instruction is never closed');
    const [target = ''] = text.slice(position + 2, end).split(/[ \t\n]/, 1);
    if (!isNcName(target)) this.fail('a processing instruction needs a name');
    if (target.toLowerCase() === 'xml') this.fail('the XML declaration is misspelt, or is not at the very start');
    this.position = end + 2;
    return true;
  }

  /** Moves past white space, comments and processing instructions. */
  skipMiscellany(): void {
    do this.skipSpace();
    while (this.skipCommentOrInstruction());
  }
}
