import { intern, LONG_NAMESPACE } from './names.js';
import { Spelling } from './spelling.js';
import type { TagScanner, XmlAttribute } from './tag-scanner.js';

const AMPERSAND = 0x26;
const LESS_THAN = 0x3c;
/** Stands between the pieces of a tag. No document holds it. */
const GAP = '\0';

type Binding = readonly [prefix: string, namespace: string | undefined];

/** The parts of a reader that is on a start tag. */
export interface StartTag extends TagScanner {
  readonly namespace: string;
  readonly name: string;
  readonly nameEnd: number;
  declarations(): (readonly [prefix: string, namespace: string])[];
}

/** A start tag's markup, without the values of some attributes. Undefined where it is too long to be worth keeping. */
export function markupOf({ text, tagStart, position }: StartTag, open: readonly XmlAttribute[]): string | undefined {
  let markup = '';
  let done = tagStart;
  for (const { offset } of open) {
    markup += text.slice(done, offset + 1) + GAP;
    done = text.indexOf(text.charAt(offset), offset + 1);
  }
  markup += text.slice(done, position);
  return markup.length > LONG_NAMESPACE ? undefined : intern(markup);
}

/**
 * A start tag that has been read and checked before. One that is spelt alike, where its prefixes mean the same, is then
 * well-formed and has the same name and attributes. Only the values that were left open may differ.
 */
export class TagPattern {
  readonly namespace: string;
  /** Offsets from the start of the tag. */
  readonly localStart: number;
  readonly nameEnd: number;
  readonly isEmpty: boolean;
  readonly endTag: Spelling;
  readonly declarations: readonly (readonly [prefix: string, namespace: string])[];
  /** After a match: where the tag ends, and where each open value starts and ends. */
  end = 0;
  readonly bounds: number[];

  /** As far as the first open value. */
  private readonly head: Spelling;
  /** What follows each open value, from its closing quote. */
  private readonly tails: readonly Spelling[];
  private readonly quotes: readonly number[];
  private readonly attributeCount: number;
  private readonly inherited: readonly Binding[];
  /** The version of the declarations under which it was last found to fit. */
  private fitsVersion = 0;

  /** @param mentioned Prefixes that matter beside those in its names. */
  constructor(tag: StartTag, markup: string, mentioned: readonly string[]) {
    const [head = '', ...tails] = markup.split(GAP);
    this.head = new Spelling(head);
    this.tails = tails.map((tail) => new Spelling(tail));
    this.quotes = tails.map((tail) => tail.charCodeAt(0));
    this.bounds = tails.flatMap(() => [0, 0]);
    this.namespace = tag.namespace;
    this.nameEnd = tag.nameEnd - tag.tagStart;
    this.localStart = this.nameEnd - tag.name.length;
    this.isEmpty = markup.endsWith('/>');
    this.endTag = new Spelling(`</${markup.slice(1, this.nameEnd)}>`);
    this.declarations = tag.declarations().map(([prefix, namespace]) => [intern(prefix), namespace]);
    this.attributeCount = tag.attributes.length + this.declarations.length;
    const inNames = [
      markup.slice(1, Math.max(1, this.localStart - 1)),
      ...tag.attributes.flatMap(({ prefix }) => prefix || []),
    ];
    const prefixes = [...new Set([...inNames, ...mentioned])].filter(
      (prefix) => !this.declarations.some(([own]) => own === prefix),
    );
    this.inherited = prefixes.map((prefix) => [intern(prefix), tag.resolvePrefix(prefix)]);
  }

  /** Each use of a very long namespace counts against a limit, and such a one is not interned. */
  get isKeepable(): boolean {
    return this.inherited.every(([, namespace = '']) => namespace.length <= LONG_NAMESPACE);
  }

  /** Whether the prefixes that it inherits mean here what they meant. */
  fits(scanner: TagScanner): boolean {
    if (this.attributeCount > scanner.limits.maxAttributes) return false;
    for (const [prefix, namespace] of this.inherited) if (scanner.resolvePrefix(prefix) !== namespace) return false;
    this.fitsVersion = scanner.scopeVersion;
    return true;
  }

  /** Whether this tag starts at the offset. An open value with a reference or a line end in it is no match. */
  standsAt(scanner: TagScanner, offset: number): boolean {
    const { head } = this;
    if (!head.standsAt(scanner, offset)) return false;
    this.end = offset + head.length;
    if (this.tails.length > 0 && !this.matchValues(scanner)) return false;
    return this.fitsVersion === scanner.scopeVersion || this.fits(scanner);
  }

  private matchValues(scanner: TagScanner): boolean {
    const { tails, quotes, bounds } = this;
    const { units } = scanner;
    let at = this.end;
    for (let index = 0; index < tails.length; index++) {
      const quote = quotes[index];
      bounds[2 * index] = at;
      for (let code = units[at] ?? 0; code !== quote; code = units[++at] ?? 0)
        if (code <= LESS_THAN && (code < 0x20 || code === AMPERSAND || code === LESS_THAN)) return false;
      bounds[2 * index + 1] = at;
      const tail = tails[index];
      if (!tail?.standsAt(scanner, at)) return false;
      at += tail.length;
    }
    this.end = at;
    return true;
  }
}
