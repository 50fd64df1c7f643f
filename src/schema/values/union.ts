import { isBytes } from '../../support/realm.js';
import { describeValue, listOf, quote } from '../../support/wording.js';
import { DOCUMENT_SCOPE } from '../../xml/scope.js';
import type { SimpleType } from '../model.js';
import { detachedFormatting, type FormatContext, type ParseContext, type SimpleCodec } from './codec.js';
import { canonicalDecimal, isDecimal } from './decimal.js';
import { Mismatch, normalizeSpace } from './primitive.js';
import { literalContext, Restrictions, unlessMismatch } from './restricted.js';

function withValidation(context: ParseContext): ParseContext {
  const { limits, integersAsNumbers } = context;
  return {
    validate: true,
    limits,
    integersAsNumbers,
    noteId: () => {},
    resolvePrefix: (prefix) => context.resolvePrefix(prefix),
  };
}

/** Equal for 12, 12n and '12.0', and for a date and its midnight. */
function meaningOf(value: unknown): string {
  const text = String(value);
  return isDecimal(text) ? canonicalDecimal(text) : text.replace(/T00:00:00(?![.\d])/, '');
}

/** Bytes do not show whether they were hexadecimal or base64. */
const readBy = new WeakMap<Uint8Array, SimpleCodec>();

/** A value belongs to the first member that takes it. */
export class UnionCodec implements SimpleCodec {
  readonly freeText = true;
  readonly mayBeEmpty: boolean;
  private readonly restrictions: Restrictions;

  constructor(
    type: SimpleType,
    private readonly members: readonly SimpleCodec[],
  ) {
    this.mayBeEmpty = members.some((member) => member.mayBeEmpty);
    this.restrictions = new Restrictions(type, {
      unit: 'item',
      key: (value) => this.key(value),
      keyOf: (facet) =>
        unlessMismatch(() => this.key(this.parseMember(facet.text, literalContext(facet, { validate: true })))),
    });
  }

  parse(text: string, context: ParseContext): unknown {
    // Facets pick the member, so even lenient reading tries them first.
    if (!context.validate) {
      return unlessMismatch(() => this.parseMember(text, withValidation(context))) ?? this.parseMember(text, context);
    }
    const value = this.parseMember(text, context);
    this.validate(value, text);
    return value;
  }

  /** The first member's reading, unless another member reads something else. */
  recover(text: string, context: ParseContext): unknown {
    const readings = this.members.map((member) => unlessMismatch(() => member.recover?.(text, context)));
    const [first, ...others] = readings.filter((value) => value !== undefined);
    return others.every((other) => meaningOf(other) === meaningOf(first)) ? first : undefined;
  }

  format(value: unknown, context: FormatContext): string {
    const member = this.memberFor(value, context.validate);
    const text = member.format(value, context);
    if (typeof value === 'string') {
      if (context.validate) this.validate(value, text);
      return text;
    }
    // An earlier member may take the usual spelling for something else, as a boolean does the number 1.
    const others = (): Iterable<string> => this.spellings(value);
    const [spelling = text] = member === this.members[0] || this.readsAs(text, value) ? [] : others();
    if (!context.validate) return spelling;
    this.restrictions.checkValue(value, spelling);
    return this.restrictions.checkText(spelling, others);
  }

  *spellings(value: unknown): Iterable<string> {
    for (const member of this.members) {
      const usual = unlessMismatch(() => member.format(value, detachedFormatting({ validate: true })));
      if (usual === undefined) continue;
      if (this.readsAs(usual, value)) yield usual;
      for (const text of member.spellings(value)) if (this.readsAs(text, value)) yield text;
    }
  }

  key(value: unknown): string {
    return this.memberFor(value, false).key(value);
  }

  check(): void {
    for (const member of this.members) member.check();
    this.restrictions.compile();
  }

  private validate(value: unknown, text: string): void {
    this.restrictions.checkValue(value, text);
    this.restrictions.checkText(typeof value === 'string' ? value : normalizeSpace(text, 'collapse'));
  }

  private readsAs(text: string, value: unknown): boolean {
    const literal = { text, scope: DOCUMENT_SCOPE };
    const read = unlessMismatch(() => this.parseMember(text, literalContext(literal, { validate: true })));
    return read !== undefined && this.key(read) === this.key(value);
  }

  private parseMember(text: string, context: ParseContext): unknown {
    return this.first(
      (member) => {
        const value = member.parse(text, context);
        if (isBytes(value)) readBy.set(value, member);
        return value;
      },
      () => quote(text),
    );
  }

  private memberFor(value: unknown, validate: boolean): SimpleCodec {
    const reader = isBytes(value) ? readBy.get(value) : undefined;
    if (reader && this.members.includes(reader)) return reader;
    const search = (strictly: boolean): SimpleCodec =>
      this.first(
        (member) => {
          member.format(value, detachedFormatting({ validate: strictly }));
          return member;
        },
        () => describeValue(value),
      );
    return validate ? search(true) : (unlessMismatch(() => search(true)) ?? search(false));
  }

  private first<Result>(attempt: (member: SimpleCodec) => Result, actual: () => string): Result {
    const expectations = new Set<string>();
    for (const member of this.members) {
      try {
        return attempt(member);
      } catch (error) {
        if (!(error instanceof Mismatch) || error.code !== 'VALUE_INVALID') throw error;
        expectations.add(error.expected);
      }
    }
    throw new Mismatch(listOf([...expectations]), actual());
  }
}
