import type { FacetName, SimpleType } from '../../schema/model.js';
import { isSwaRef } from '../../schema/values/attachment-ref.js';
import { dateToXml } from '../../schema/values/date-time.js';
import { isDecimal, numberToDecimal } from '../../schema/values/decimal.js';
import { facetSteps, nearestFacets } from '../../schema/values/facets.js';
import { patternOf } from '../../schema/values/pattern.js';
import { literalContext, unlessMismatch } from '../../schema/values/restricted.js';
import { simpleCodec } from '../../schema/values/simple-codec.js';
import { DOCUMENT_SCOPE, type NamespaceScope } from '../../xml/scope.js';
import { textMatching } from './pattern-text.js';
import { meansSuccess, plausibleTexts } from './plausible.js';
import type { Random } from './random.js';

const LONGEST = 100_000;
/** Low digits are what makes a pattern's text also a date, a time or a small number. */
const DIGITS = ['123456789', '1', '0', '01', '012', '0123456789'];
/** How many valid texts are searched for one that is still free. */
const MOST_TRIES = 100;

function facetText(type: SimpleType, ...names: FacetName[]): string | undefined {
  return names.flatMap((name) => nearestFacets(type, name))[0]?.text.trim();
}

/** The length nearest to `wanted` that the facets allow. */
function allowedLength(type: SimpleType, wanted: number): number {
  const least = Number(facetText(type, 'length', 'minLength') ?? 0);
  return Math.min(Math.max(wanted, least), Number(facetText(type, 'length', 'maxLength') ?? Infinity), LONGEST);
}

/** Values just either side of a bound. */
function neighboursOf(bound: string): string[] {
  if (isDecimal(bound)) {
    const whole = BigInt(bound.replace(/\..*/, '').replace(/^[+-]?$/, '0'));
    return [String(whole + 1n), String(whole - 1n), String(whole), `${bound}${bound.includes('.') ? '' : '.'}1`];
  }
  if (/^-?[\d.]+e/i.test(bound)) return [String(Number(bound) * 2), String(Number(bound) / 2)];
  const time = Date.parse(/T/.test(bound) && !/Z|[+-]\d\d:\d\d$/.test(bound) ? `${bound}Z` : bound);
  const shifted = [1, -1, 400, -400].flatMap((days) => dateToXml(new Date(time + days * 86_400_000)) ?? []);
  const bumped = [/\d+/, /\d+(?=\D*$)/].flatMap((field) =>
    [1, -1].map((step) => bound.replace(field, (digits) => String(Number(digits) + step).padStart(digits.length, '0'))),
  );
  return [...shifted.map((text) => text.slice(0, bound.length)), ...shifted, ...bumped];
}

function* rangeTexts(type: SimpleType): Iterable<string> {
  const low = facetText(type, 'minInclusive', 'minExclusive');
  const high = facetText(type, 'maxInclusive', 'maxExclusive');
  for (const bound of [low, high]) if (bound !== undefined) yield* [bound, ...neighboursOf(bound)];
  const middle = (Number(low) + Number(high)) / 2;
  if (Number.isFinite(middle)) yield numberToDecimal(middle);
}

function* patternTexts(type: SimpleType, random: Random): Iterable<string> {
  const patterns = facetSteps(type).flatMap((facets) =>
    facets.filter((facet) => facet.name === 'pattern').map(patternOf),
  );
  const lengths = [6, 1, 3, 10, 20, 0, LONGEST]
    .map((length) => allowedLength(type, length))
    .filter((length) => length < LONGEST);
  for (let round = 0; round < 10 * DIGITS.length; round++) {
    const digits = DIGITS[round % DIGITS.length] ?? '';
    for (const length of new Set(lengths))
      for (const pattern of patterns) yield textMatching(pattern, length, digits, random);
  }
}

function* ownTexts(type: SimpleType, name: string, random: Random): Iterable<string> {
  const { variety } = type;
  if (variety.kind === 'union') {
    for (const member of variety.members) yield* sampleTexts(member, name, random);
  } else if (variety.kind === 'list') {
    const length = allowedLength(type, 2);
    const texts = take(sampleTexts(variety.item, name, random), Math.min(length + 5, MOST_TRIES));
    const words = [...new Set(texts)].filter((word) => /^\S+$/.test(word));
    yield Array.from({ length }, (_, index) => words[index % words.length]).join(' ');
  } else {
    const texts = plausibleTexts(variety.builtIn, name, random);
    yield* texts;
    if (variety.builtIn.endsWith('Binary'))
      yield Buffer.alloc(allowedLength(type, 4), 'Sample').toString(variety.builtIn === 'hexBinary' ? 'hex' : 'base64');
    else if (facetText(type, 'length', 'minLength', 'maxLength')) {
      for (const text of texts)
        yield text.padEnd(allowedLength(type, text.length), 'x').slice(0, allowedLength(type, text.length));
    }
    yield* rangeTexts(type);
  }
  yield* patternTexts(type, random);
  if (variety.kind !== 'atomic') return;
  // Further values, for what must be unique.
  for (let number = 2; number < MOST_TRIES; number++) {
    const [text = ''] = plausibleTexts(variety.builtIn, name, random);
    yield* [text, `${name}${number}`, String(number)];
  }
}

function* take<Item>(items: Iterable<Item>, most: number): Iterable<Item> {
  let count = 0;
  for (const item of items) {
    yield item;
    if (++count === most) return;
  }
}

function parse(type: SimpleType, text: string, scope: NamespaceScope): unknown {
  const value = unlessMismatch(() =>
    simpleCodec(type).parse(text, literalContext({ text, scope }, { validate: true })),
  );
  // Digits that overflow would be written back as INF, which their pattern refuses.
  return [value].flat().some((item) => item === Infinity || item === -Infinity) && !text.includes('INF')
    ? undefined
    : value;
}

/** Valid texts of the type, the most natural first. */
function* sampleTexts(type: SimpleType, name: string, random: Random): Iterable<string> {
  const choices = random.rotate(nearestFacets(type, 'enumeration')).map(({ text }) => text);
  for (const text of choices.length > 0 ? choices : ownTexts(type, name, random)) {
    if (parse(type, text, DOCUMENT_SCOPE) !== undefined) yield text;
  }
}

/**
 * A valid value of the type that suits `name`; undefined where none is found.
 * @param taken Texts to avoid where there are others. The chosen one is added.
 */
export function sampleSimple(type: SimpleType, name: string, random: Random, taken?: Set<string>): unknown {
  if (isSwaRef(type) && facetSteps(type).length === 0) return new TextEncoder().encode(`Sample ${name}`);
  // An enumeration's QNames need the prefixes of their schema.
  const listed = random
    .rotate(nearestFacets(type, 'enumeration'))
    .sort((a, b) => Number(meansSuccess(b.text)) - Number(meansSuccess(a.text)));
  const texts = listed.length > 0 ? listed : inDocumentScope(take(sampleTexts(type, name, random), MOST_TRIES));
  let first: unknown;
  for (const { text, scope } of texts) {
    const value = parse(type, text, scope);
    if (value === undefined) continue;
    first ??= value;
    if (taken?.has(text)) continue;
    taken?.add(text);
    return value;
  }
  return first;
}

function* inDocumentScope(texts: Iterable<string>): Iterable<{ text: string; scope: NamespaceScope }> {
  for (const text of texts) yield { text, scope: DOCUMENT_SCOPE };
}
