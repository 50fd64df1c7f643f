import { checkPieces } from '../../support/long-text.js';
import { describeValue, quote } from '../../support/wording.js';
import type { SimpleType } from '../model.js';
import type { FormatContext, ParseContext, SimpleCodec } from './codec.js';
import { Mismatch, normalizeSpace } from './primitive.js';
import { literalContext, Restrictions, unlessMismatch } from './restricted.js';
import { keepSpelling, spellingAsRead } from './spelling.js';

const itemsOf = (value: unknown): readonly unknown[] => (Array.isArray(value) ? value : []);

export class ListCodec implements SimpleCodec {
  readonly freeText: boolean;
  readonly mayBeEmpty = true;
  private readonly restrictions: Restrictions;
  /** NMTOKENS, IDREFS and ENTITIES, the only built-in lists, need an item. */
  private readonly needsItem: boolean = false;

  constructor(
    type: SimpleType,
    private readonly item: SimpleCodec,
  ) {
    this.freeText = item.freeText;
    for (let step = type; step.variety.kind === 'list' && step.base?.kind === 'simple'; step = step.base) {
      this.needsItem = step.source === undefined;
    }
    this.restrictions = new Restrictions(type, {
      unit: 'item',
      key: (value) => this.key(value),
      length: (value) => itemsOf(value).length,
      keyOf: (facet) =>
        unlessMismatch(() =>
          this.key(this.parseItems(normalizeSpace(facet.text, 'collapse'), literalContext(facet, { validate: true }))),
        ),
    });
  }

  parse(raw: string, context: ParseContext): unknown {
    const text = normalizeSpace(raw, 'collapse');
    const items = this.parseItems(text, context);
    if (context.validate) this.validate(items, text);
    if (this.restrictions.patterned) keepSpelling(items, text, this);
    return items;
  }

  recover(raw: string, context: ParseContext): unknown {
    const { item } = this;
    const words = normalizeSpace(raw, 'collapse').split(/, | ?; ?| /);
    // A comma with no space after it may be part of a number, or stand between two.
    if (words.some((word) => word === '' || word.includes(','))) return undefined;
    const items = words.map((word) => unlessMismatch(() => item.parse(word, context)) ?? item.recover?.(word, context));
    return items.includes(undefined) ? undefined : items;
  }

  format(value: unknown, context: FormatContext): string {
    if (!Array.isArray(value)) throw new Mismatch('an array', describeValue(value));
    const words = Array.from(value, (item) => this.item.format(item, context));
    const unfit = words.find((word) => word === '' || /[ \t\r\n]/.test(word));
    if (unfit !== undefined) throw new Mismatch('list items that are not empty and hold no white space', quote(unfit));
    const text = words.join(' ');
    return context.validate ? this.validate(value, text, () => this.spellings(value)) : text;
  }

  spellings(value: unknown): Iterable<string> {
    return spellingAsRead(itemsOf(value), this);
  }

  key(value: unknown): string {
    return JSON.stringify(itemsOf(value).map((item) => this.item.key(item)));
  }

  check(): void {
    this.item.check();
    this.restrictions.compile();
  }

  private parseItems(text: string, context: ParseContext): unknown[] {
    return text === ''
      ? []
      : checkPieces(text, ' ')
          .split(' ')
          .map((word) => this.item.parse(word, context));
  }

  private validate(items: readonly unknown[], text: string, spellings?: () => Iterable<string>): string {
    if (this.needsItem && items.length === 0) throw new Mismatch('at least 1 item', 'none');
    this.restrictions.checkValue(items, text);
    return this.restrictions.checkText(text, spellings);
  }
}
