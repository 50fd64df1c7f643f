import type { FacetName, SimpleType } from '../../schema/model.js';
import { dateToXml } from '../../schema/values/date-time.js';
import { isDecimal, numberToDecimal } from '../../schema/values/decimal.js';
import { facetSteps, nearestFacets } from '../../schema/values/facets.js';
import { patternOf } from '../../schema/values/pattern.js';
import { literalContext, unlessMismatch } from '../../schema/values/restricted.js';
import { simpleCodec } from '../../schema/values/simple-codec.js';
import { DOCUMENT_SCOPE, type NamespaceScope } from '../../xml/scope.js';
import { textMatching } from './pattern-text.js';
import { plausibleTexts } from './plausible.js';
import type { Random } from './random.js';

const LONGEST = 100_000;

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
  const bumped = [1, -1].map((step) =>
    bound.replace(/\d+/, (digits) => String(Number(digits) + step).padStart(digits.length, '0')),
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
  for (let round = 0; round < 20; round++) {
    for (const length of new Set(lengths)) for (const pattern of patterns) yield textMatching(pattern, length, random);
  }
}

function* ownTexts(type: SimpleType, name: string, random: Random): Iterable<string> {
  const { variety } = type;
  if (variety.kind === 'union') {
    for (const member of variety.members) yield* sampleTexts(member, name, random);
  } else if (variety.kind === 'list') {
    const words = Array.from({ length: allowedLength(type, 2) }, () =>
      [...take(sampleTexts(variety.item, name, random), 5)].find((word) => /^\S+$/.test(word)),
    );
    yield words.join(' ');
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
}

function* take<Item>(items: Iterable<Item>, most: number): Iterable<Item> {
  let count = 0;
  for (const item of items) {
    yield item;
    if (++count === most) return;
  }
}

function parse(type: SimpleType, text: string, scope: NamespaceScope): unknown {
  return unlessMismatch(() => simpleCodec(type).parse(text, literalContext({ text, scope }, true)));
}

/** Valid texts of the type, the most natural first. */
function* sampleTexts(type: SimpleType, name: string, random: Random): Iterable<string> {
  const choices = random.rotate(nearestFacets(type, 'enumeration')).map(({ text }) => text);
  for (const text of choices.length > 0 ? choices : ownTexts(type, name, random)) {
    if (parse(type, text, DOCUMENT_SCOPE) !== undefined) yield text;
  }
}

/** A valid value of the type that suits `name`; undefined where none is found. */
export function sampleSimple(type: SimpleType, name: string, random: Random): unknown {
  // An enumeration's QNames need the prefixes of their schema.
  const chosen = random
    .rotate(nearestFacets(type, 'enumeration'))
    .find(({ text, scope }) => parse(type, text, scope) !== undefined);
  if (chosen) return parse(type, chosen.text, chosen.scope);
  const [text] = sampleTexts(type, name, random);
  return text === undefined ? undefined : parse(type, text, DOCUMENT_SCOPE);
}
