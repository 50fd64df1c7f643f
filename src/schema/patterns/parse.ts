import type { Expression } from '../../support/pattern-automaton.js';
import { ANY_BUT_LINE_END, type CharacterClass, not, propertyClass, SHORTHANDS } from './characters.js';

export interface CharacterSet {
  readonly has: CharacterClass;
  /** Characters that the pattern itself names, and that are likely to be in the set. */
  readonly hints: readonly number[];
}

export type Pattern = Expression<CharacterSet>;

const CONTROLS: Readonly<Record<string, number>> = { n: 0x0a, r: 0x0d, t: 0x09 };
const QUANTIFIERS: Readonly<Record<string, readonly [min: number, max: number]>> = {
  '?': [0, 1],
  '*': [0, Infinity],
  '+': [1, Infinity],
};
const MOST_NESTING = 100;

const group = (kind: 'sequence' | 'choice', children: readonly Pattern[]): Pattern => ({
  kind,
  min: 1,
  max: 1,
  children,
  leaf: undefined,
});
const leaf = (set: CharacterSet): Pattern => ({ kind: 'leaf', min: 1, max: 1, children: [], leaf: set });
const range = (first: number, last: number): CharacterSet => ({
  has: (code) => code >= first && code <= last,
  hints: [first],
});
const setOf = (item: number | CharacterSet): CharacterSet => (typeof item === 'number' ? range(item, item) : item);

class PatternParser {
  private readonly characters: readonly string[];
  /** For each character read so far, what XML Schema has in its place. */
  readonly standard: string[];
  private index = 0;
  private nesting = 0;

  constructor(text: string) {
    this.characters = [...text];
    this.standard = [...text];
  }

  parse(): Pattern {
    const pattern = this.alternatives();
    if (this.index < this.characters.length) this.fail('a ")" has no "("');
    return pattern;
  }

  private fail(problem: string): never {
    throw new SyntaxError(`${problem}, at character ${Math.min(this.index + 1, this.characters.length)}`);
  }

  private peek(ahead = 0): string | undefined {
    return this.characters[this.index + ahead];
  }

  private take(word: string): boolean {
    const found = [...word].every((character, ahead) => this.peek(ahead) === character);
    if (found) this.index += word.length;
    return found;
  }

  private nested<Result>(read: () => Result): Result {
    if (++this.nesting > MOST_NESTING) this.fail(`it nests more than ${MOST_NESTING} deep`);
    const result = read();
    this.nesting--;
    return result;
  }

  private alternatives(): Pattern {
    const branches: Pattern[] = [];
    do {
      const pieces: Pattern[] = [];
      while (this.peek() !== undefined && this.peek() !== '|' && this.peek() !== ')')
        pieces.push(this.quantified(this.atom()));
      branches.push(group('sequence', pieces));
    } while (this.take('|'));
    return branches.length === 1 && branches[0] ? branches[0] : group('choice', branches);
  }

  private quantified(atom: Pattern): Pattern {
    const rest = this.peek() === '{' ? this.characters.slice(this.index, this.index + 50).join('') : '';
    const [counted, least, comma, most] = /^\{(\d+)(,)?(\d+)?\}/.exec(rest) ?? [];
    const [min, max] = counted
      ? [Number(least), comma ? Number(most ?? Infinity) : Number(least)]
      : (QUANTIFIERS[this.peek() ?? ''] ?? []);
    if (min === undefined || max === undefined) return atom;
    if (min > max) this.fail(`${counted} counts backwards`);
    this.index += counted?.length ?? 1;
    // Whether a quantifier is lazy makes no difference to a match of the whole text.
    if (this.take('?')) this.standard[this.index - 1] = '';
    return { ...atom, min, max };
  }

  private atom(): Pattern {
    if (this.take('(')) {
      if (this.take('?:')) this.standard.fill('', this.index - 2, this.index);
      const inner = this.nested(() => this.alternatives());
      if (!this.take(')')) this.fail('a "(" is never closed');
      return inner;
    }
    if (this.take('[')) return leaf(this.characterClass());
    if (this.take('.')) return leaf({ has: ANY_BUT_LINE_END, hints: [] });
    if (QUANTIFIERS[this.peek() ?? '']) this.fail(`"${this.peek()}" has nothing to repeat`);
    return leaf(setOf(this.item()));
  }

  /** One character, or the class that an escape stands for. */
  private item(): number | CharacterSet {
    const isEscape = this.take('\\');
    const character = this.characters[this.index++] ?? this.fail('it ends too early');
    if (!isEscape && '{}[]-'.includes(character)) this.standard[this.index - 1] = `\\${character}`;
    if (isEscape && !/[A-Za-z0-9\\|.?*+(){}[\]^-]/.test(character)) this.standard[this.index - 2] = '';
    if (!isEscape || !/[A-Za-z0-9]/.test(character)) return character.codePointAt(0) ?? 0;
    const control = CONTROLS[character];
    if (control !== undefined) return control;
    const letter = character.toLowerCase();
    const has =
      letter === 'p'
        ? this.property()
        : (SHORTHANDS.get(letter) ?? this.fail(`\\${character} is no escape of XML Schema`));
    return { has: letter === character ? has : not(has), hints: [] };
  }

  private property(): CharacterClass {
    const end = this.characters.indexOf('}', this.index);
    const name = this.peek() === '{' && end > 0 ? this.characters.slice(this.index + 1, end).join('') : '';
    const has = propertyClass(name) ?? this.fail(`"${name}" is no Unicode category or block`);
    this.index = end + 1;
    return has;
  }

  /** Reads from after the `[` to after the `]`. */
  private characterClass(): CharacterSet {
    const negated = this.take('^');
    const sets: CharacterSet[] = [];
    let subtracted: CharacterSet | undefined;
    while (!this.take(']')) {
      if (subtracted) this.fail('a subtraction must end its class');
      if (sets.length > 0 && this.take('-[')) subtracted = this.nested(() => this.characterClass());
      else sets.push(this.rangeOrItem());
    }
    if (sets.length === 0) this.fail('a class of characters is empty');
    return {
      has: (code) => sets.some((set) => set.has(code)) !== negated && !subtracted?.has(code),
      hints: sets.flatMap((set) => set.hints),
    };
  }

  private rangeOrItem(): CharacterSet {
    const first = this.item();
    const follower = this.peek(1);
    const endsClass = follower === ']' || follower === '[' || (follower === '-' && this.peek(2) === '[');
    if (typeof first !== 'number' || endsClass || !this.take('-')) return setOf(first);
    const dash = this.index - 1;
    const last = this.item();
    if (typeof last !== 'number') this.standard[dash] = '\\-';
    if (typeof last !== 'number')
      return { has: (code) => code === first || code === 0x2d || last.has(code), hints: [first] };
    if (last < first) this.fail('a range of characters runs backwards');
    return range(first, last);
  }
}

/**
 * Parses an XML Schema pattern, or throws a `SyntaxError`. Habits from other dialects that can mean only one thing are
 * taken too: `(?:`, lazy quantifiers, escaped punctuation, and a `-` or a brace that stands for itself.
 */
export function parsePattern(text: string): Pattern {
  return new PatternParser(text).parse();
}

/** The same pattern without the habits of other dialects. */
export function standardPattern(text: string): string {
  const parser = new PatternParser(text);
  parser.parse();
  return parser.standard.join('');
}
