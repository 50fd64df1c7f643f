import { isCdata } from '../../support/cdata.js';
import { isBytes } from '../../support/realm.js';
import { describeValue, quote } from '../../support/wording.js';
import { trimQName } from '../../xml/names.js';
import { DOCUMENT_SCOPE } from '../../xml/scope.js';
import { classNameOf, type SimpleType } from '../model.js';
import { asBuffer, BINARIES, declareAsBlob } from './binary.js';
import type { FormatContext, ParseContext, SimpleCodec, ValueContext } from './codec.js';
import { DATES } from './dates.js';
import { facetSteps, whiteSpaceOf } from './facets.js';
import { isInteger, respell } from './near-misses/respell.js';
import { isWideInteger, NUMBERS } from './numbers.js';
import { Mismatch, normalizeSpace, overLimit, type Primitive, type WhiteSpace } from './primitive.js';
import { literalContext, Restrictions } from './restricted.js';
import { keepSpelling, spellingAsRead } from './spelling.js';
import { STRINGS } from './strings.js';

const PRIMITIVES: ReadonlyMap<string, Primitive> = new Map(
  Object.entries({ ...STRINGS, ...NUMBERS, ...DATES, ...BINARIES }),
);

function toSafeNumber(value: bigint): number {
  if (Number.isSafeInteger(Number(value))) return Number(value);
  const reason = `${value} does not fit a number exactly; leave out the option integers: 'number' to get a bigint`;
  throw new Mismatch('a safe integer', String(value), reason, 'LIMIT_EXCEEDED');
}

const AS_SPELLED = literalContext({ text: '', scope: DOCUMENT_SCOPE }, { validate: false });

export class AtomicCodec implements SimpleCodec {
  readonly freeText: boolean;
  readonly mayBeEmpty: boolean;
  readonly plainKind: SimpleCodec['plainKind'];
  private readonly primitive: Primitive;
  // Held directly, as the primitives differ in shape and a look-up on them is slow.
  private readonly parseText: Primitive['parse'];
  private readonly accept: Primitive['accept'];
  private readonly formatValue: Primitive['format'];
  private readonly whiteSpace: WhiteSpace;
  private readonly numeric: boolean;
  private readonly binary: boolean;
  private readonly restrictions: Restrictions | undefined;
  private readonly idKind: 'ID' | 'IDREF' | undefined;
  /** Validation has more to do than parsing did. */
  private readonly constrained: boolean;
  /** Every string is a value, and is its own text. */
  private readonly verbatim: boolean;
  /** Its values have several spellings, and a string is the one that is wanted. */
  private readonly spelled: boolean;
  /** It was generated for a signature that says `Buffer`. */
  private readonly givesBuffers: boolean;
  private readonly isForBlobs: boolean;

  constructor(
    type: SimpleType,
    private readonly builtIn: string,
  ) {
    const primitive = PRIMITIVES.get(builtIn);
    if (!primitive) throw new RangeError(`${builtIn} is not a built-in atomic type`);
    this.primitive = primitive;
    ({ parse: this.parseText, accept: this.accept, format: this.formatValue } = primitive);
    this.freeText = primitive.freeText ?? false;
    this.binary = builtIn in BINARIES;
    this.spelled = (builtIn in NUMBERS && builtIn !== 'decimal') || builtIn === 'boolean' || builtIn === 'hexBinary';
    this.mayBeEmpty = this.freeText || this.binary;
    this.numeric = primitive.numeric ?? false;
    this.whiteSpace = whiteSpaceOf(type, primitive.whiteSpace);
    this.idKind = builtIn === 'ID' || builtIn === 'IDREF' ? builtIn : undefined;
    this.restrictions =
      facetSteps(type).length === 0
        ? undefined
        : new Restrictions(type, {
            ...primitive,
            unit: this.freeText ? 'character' : 'byte',
            keyOf: (facet) => {
              const value = primitive.parse(
                normalizeSpace(facet.text, this.whiteSpace),
                literalContext(facet, { validate: false }),
              );
              if (value === undefined)
                throw facet.source.error(`the enumeration value "${facet.text}" is not ${primitive.expected}`);
              return primitive.key(value);
            },
          });
    this.constrained = this.restrictions !== undefined || primitive.conforms !== undefined;
    this.givesBuffers =
      classNameOf(type) === 'Buffer' || (type.base !== undefined && classNameOf(type.base) === 'Buffer');
    this.isForBlobs = [type, type.base].some((each) => each !== undefined && classNameOf(each) === 'Blob');
    this.verbatim = this.freeText && !this.constrained && this.whiteSpace === 'preserve';
    const isPlain = !this.constrained && (builtIn === 'boolean' || builtIn === 'int');
    this.plainKind = this.verbatim ? 'string' : isPlain ? builtIn : undefined;
  }

  parse(raw: string, context: ParseContext): unknown {
    if (this.verbatim) return raw;
    const text = normalizeSpace(raw, this.whiteSpace);
    if (this.numeric && text.length > context.limits.maxDigits) {
      throw overLimit(context.limits, 'maxDigits', 'characters in a number or a date');
    }
    const value = this.parseText(text, context);
    if (value === undefined) throw new Mismatch(this.primitive.expected, quote(text));
    if (this.constrained && context.validate) this.validate(value, text, context, false);
    if (this.binary && isBytes(value)) return this.finishBytes(value, text);
    return context.integersAsNumbers && typeof value === 'bigint' ? toSafeNumber(value) : value;
  }

  recover(raw: string, context: ParseContext): unknown {
    const { builtIn } = this;
    // Java prints a QName as we hold it.
    if (builtIn === 'QName' || builtIn === 'NOTATION')
      return raw.trim().startsWith('{') ? this.accept(raw.trim()) : this.parse(trimQName(raw), context);
    const text = respell(builtIn, raw);
    if (typeof text !== 'string') return text;
    if (!isInteger(builtIn)) return this.parse(text, context);
    // The type's range is forgiven as a facet is, as far as its JavaScript type holds the value exactly.
    const value = BigInt(text);
    if (isWideInteger(builtIn)) return context.integersAsNumbers ? toSafeNumber(value) : value;
    return Number.isSafeInteger(Number(value)) ? Number(value) : undefined;
  }

  format(given: unknown, context: FormatContext): string {
    if (this.verbatim && typeof given === 'string') return given;
    const { primitive } = this;
    const isSpelled = this.spelled && typeof given === 'string';
    const value = this.accept(given) ?? (isSpelled ? this.readSpelling(given, context) : undefined);
    if (value === undefined) {
      if (isCdata(given)) return this.format(String(given), context);
      throw new Mismatch(primitive.expectedValue ?? primitive.expected, describeValue(given));
    }
    const text = isSpelled ? given : this.formatValue(value, context);
    if (!this.constrained || !context.validate) return text;
    if (!this.freeText) return this.validate(value, text, context, true);
    // The reader judges a string after it has normalised the white space.
    const normal = normalizeSpace(text, this.whiteSpace);
    this.validate(normal, normal, context, false);
    return text;
  }

  *spellings(given: unknown): Iterable<string> {
    const value = this.primitive.accept(given);
    if (isBytes(value)) yield* spellingAsRead(value, this);
    yield* this.primitive.spellings?.(value) ?? [];
  }

  key(given: unknown): string {
    const plain = isCdata(given) ? String(given) : given;
    const value = this.accept(plain) ?? (this.spelled ? this.parseText(String(plain), AS_SPELLED) : undefined);
    return this.primitive.key(this.freeText ? normalizeSpace(String(value), this.whiteSpace) : value);
  }

  check(): void {
    this.restrictions?.compile();
  }

  /**
   * A whole number or a boolean, quoted just as its value would be written, is more likely a mistake than a wish, so
   * validation refuses it. A fraction passes, or `toFixed(2)` would work for 1.50 and fail for 1.25.
   */
  private readSpelling(text: string, context: FormatContext): unknown {
    if (!context.takesSpellings || text.length > AS_SPELLED.limits.maxDigits) return undefined;
    const value = this.parseText(text, AS_SPELLED);
    if (value === undefined || !context.validate || text.includes('.')) return value;
    return this.formatValue(value, context) === text ? undefined : value;
  }

  private finishBytes(value: Uint8Array, text: string): Uint8Array {
    const bytes = this.givesBuffers ? asBuffer(value) : value;
    if (this.restrictions?.patterned) keepSpelling(bytes, text, this);
    return this.isForBlobs ? declareAsBlob(bytes) : bytes;
  }

  private validate(value: unknown, text: string, context: ValueContext, mayRespell: boolean): string {
    const { primitive, restrictions } = this;
    if (primitive.conforms?.(value) === false) throw new Mismatch(primitive.expected, quote(text));
    restrictions?.checkValue(value, text);
    const spelling = restrictions?.checkText(text, mayRespell ? () => this.spellings(value) : undefined);
    if (this.idKind) context.noteId(this.idKind, text);
    return spelling ?? text;
  }
}
