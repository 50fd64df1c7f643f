// Repairs XML that is slightly broken, where it has one plain meaning. The structure is never changed: no element is
// closed, added or dropped. What cannot be repaired is left as it is, for the reader to refuse.
import { quote } from '../../support/wording.js';
import { findForbiddenCharacter, namespaceDeclaration } from '../escape.js';
import { splitQName } from '../names.js';
import { type Report, repairSection, repairText } from './characters.js';
import { PrefixTracker, type UndeclaredPrefix } from './prefixes.js';
import { readLooseTag, repairTag, withoutSpaces } from './tags.js';

/** One thing that was wrong. The path is of local names, from the root. */
export interface Repair {
  readonly path: string;
  readonly expected: string;
  readonly actual: string;
}

export interface RepairOptions {
  /** The namespace to declare for a prefix that has none. */
  namespaceFor(use: UndeclaredPrefix): string;
  readonly maxDepth: number;
}

/** A document may be broken in every row. The repairs after these are made, and not listed. */
const MOST_LISTED = 100;
/** More than this is no slip. */
const MOST_UNDECLARED = 32;

/** A `<` that starts markup. Any other, as in `a < b`, `<5` or `<ann@example.com>`, can only be text. */
const MARKUP =
  /<(?![\w.+-]{1,64}@|https?:\/\/)(?:[!?/_\p{L}]|[ \t]{1,8}[\w.-]{1,64}:[\w.-]{1,200}(?:\/?>|\s+[\w.-]{1,64}(?:: ?[\w.-]{1,200})?=["']))/gu;
const DELIMITED = [
  ['<![CDATA[', ']]>'],
  ['<!--', '-->'],
  ['<?', '?>'],
] as const;

const lineBreaksOf = (text: string): string => text.replace(/[^\n]+/g, '');

class Repairer {
  readonly repairs: Repair[] = [];
  private readonly output: string[] = [];
  private readonly open: string[] = [];
  private readonly prefixes = new PrefixTracker();
  /** The index in `output` of the root's start tag, which gets the missing declarations. */
  private root: number | undefined;

  constructor(
    private readonly text: string,
    private readonly options: RepairOptions,
  ) {}

  run(): string {
    const { text, output } = this;
    let position = 0;
    while (position < text.length) {
      MARKUP.lastIndex = position;
      const start = MARKUP.exec(text)?.index ?? text.length;
      const between = text.slice(position, start);
      if (between !== '') output.push(this.open.length > 0 ? repairText(between, this.report) : between);
      position = start;
      const end = start < text.length ? this.markup(start) : undefined;
      if (end === undefined) break;
      position = end;
    }
    this.declarePrefixes();
    return output.join('') + text.slice(position);
  }

  private readonly path = (): string => this.open.join('/');

  private readonly report: Report = (expected, actual) => {
    if (this.repairs.length < MOST_LISTED) this.repairs.push({ path: this.path(), expected, actual });
  };

  /** Returns the offset after it, or undefined where it cannot be read. */
  private markup(start: number): number | undefined {
    const { text } = this;
    const [opening, closing] = DELIMITED.find(([mark]) => text.startsWith(mark, start)) ?? [];
    if (opening === undefined || closing === undefined) return this.tag(start);
    const last = text.indexOf(closing, start + opening.length);
    if (last < 0) return undefined;
    const whole = text.slice(start, last + closing.length);
    this.output.push(opening === '<![CDATA[' ? repairSection(whole, this.report) : this.remark(whole));
    return last + closing.length;
  }

  /** A comment or an instruction holds no data, so one that is broken is dropped. */
  private remark(remark: string): string {
    const isLateDeclaration = /^<\?xml\s/i.test(remark) && this.output.slice(0, 2).join('').trim() !== '';
    const isBroken =
      findForbiddenCharacter(remark) >= 0 || (remark.startsWith('<!--') && remark.slice(4, -2).includes('--'));
    if (!isLateDeclaration && !isBroken) return remark;
    this.report(
      isLateDeclaration ? 'an XML declaration only at the start' : 'a well-formed comment or instruction',
      quote(remark),
    );
    return lineBreaksOf(remark);
  }

  private tag(start: number): number | undefined {
    const { open, output, prefixes } = this;
    const tag = readLooseTag(this.text, start);
    if (!tag || open.length > this.options.maxDepth || prefixes.undeclared.size > MOST_UNDECLARED) return undefined;
    if (tag.kind !== 'end') {
      open.push(splitQName(withoutSpaces(tag.name))[1]);
      prefixes.enter(tag, this.path);
      this.root ??= output.length;
    }
    output.push(repairTag(tag, this.report), tag.closing);
    if (tag.kind !== 'start') {
      open.pop();
      prefixes.leave();
    }
    return tag.end;
  }

  private declarePrefixes(): void {
    const { root, prefixes } = this;
    if (root === undefined || prefixes.undeclared.size > MOST_UNDECLARED) return;
    for (const use of prefixes.undeclared.values()) {
      const namespace = this.options.namespaceFor(use);
      this.output[root] += namespaceDeclaration(use.prefix, namespace);
      const actual = `none, so it was read as ${quote(namespace)}`;
      this.repairs.push({ path: use.path, expected: `a declaration of the prefix ${quote(use.prefix)}`, actual });
    }
  }
}

/**
 * The repaired text, on the same lines, and what was wrong. It is well-formed at best but for references to characters
 * that XML forbids, so read it with `allowAnyCharacter`. With no repairs, the text is unchanged.
 */
export function repairXml(text: string, options: RepairOptions): { text: string; repairs: readonly Repair[] } {
  const repairer = new Repairer(text, options);
  return { text: repairer.run(), repairs: repairer.repairs };
}
