import { listOf, plural, quote } from '../../support/wording.js';
import type { Facet, FacetName, SimpleType } from '../model.js';
import { compilePattern, type Matcher } from './pattern.js';
import type { Primitive, WhiteSpace } from './primitive.js';

export interface Rule<Subject> {
  /** Completes "expected …". */
  readonly expected: string;
  test(subject: Subject): boolean;
}

/** What a type's facets need to know about its values. */
export interface ValueSpace extends Pick<Primitive, 'key' | 'bound' | 'length' | 'digits'> {
  /** What `length` counts. */
  readonly unit: string;
  /** The key of an enumeration's value, or undefined where it is no value of the type. */
  keyOf(facet: Facet): string | undefined;
}

/** The facets of each derivation step, the type's own first. */
export function facetSteps(type: SimpleType): (readonly Facet[])[] {
  const inherited = type.base?.kind === 'simple' ? facetSteps(type.base) : [];
  return type.facets.length === 0 ? inherited : [type.facets, ...inherited];
}

/** The facets with this name, from the nearest derivation step that has any. */
export function nearestFacets(type: SimpleType, name: FacetName): Facet[] {
  const step = facetSteps(type).find((facets) => facets.some((facet) => facet.name === name));
  return step?.filter((facet) => facet.name === name) ?? [];
}

export function whiteSpaceOf(type: SimpleType, fallback: WhiteSpace): WhiteSpace {
  const [facet] = nearestFacets(type, 'whiteSpace');
  const mode = facet?.text.trim() ?? fallback;
  if (mode === 'preserve' || mode === 'replace' || mode === 'collapse')
    return fallback === 'collapse' ? fallback : mode;
  throw facet?.source.error(`whiteSpace must be preserve, replace or collapse, not "${mode}"`);
}

/** One rule for each step: the patterns of one step are alternatives. */
export function patternRules(type: SimpleType): Rule<string>[] {
  return facetSteps(type).flatMap((facets) => {
    const patterns = facets.filter((facet) => facet.name === 'pattern');
    if (patterns.length === 0) return [];
    const matchers: Matcher[] = patterns.map(compilePattern);
    const isAnchored = patterns.some(({ text }) => /^\^|[^\\]\$$/.test(text));
    const note = isAnchored ? ' (in XML Schema, ^ and $ are literal characters and not anchors)' : '';
    const expected = `text that matches ${listOf(patterns.map(({ text }) => `/${text}/`))}${note}`;
    return [{ expected, test: (text: string) => matchers.some((matches) => matches(text)) }];
  });
}

const BOUNDS: Partial<Record<FacetName, readonly [words: string, holds: (order: number) => boolean]>> = {
  minInclusive: ['at least', (order) => order >= 0],
  minExclusive: ['more than', (order) => order > 0],
  maxInclusive: ['at most', (order) => order <= 0],
  maxExclusive: ['less than', (order) => order < 0],
};

function countIn({ name, text, source }: Facet): number {
  if (!/^\s*(\+?\d+|-0+)\s*$/.test(text)) throw source.error(`${name} must be a whole number, not "${text}"`);
  return Number(text);
}

function boundRule(facet: Facet, space: ValueSpace): Rule<unknown> | undefined {
  const [words, holds] = BOUNDS[facet.name] ?? [];
  if (!holds || !space.bound) return undefined;
  const text = facet.text.trim();
  const bound = space.bound(text);
  if (!bound) throw facet.source.error(`${facet.name} is "${text}", which is no value of the restricted type`);
  return { expected: `${words} ${text}`, test: (value) => holds(bound.compare(value)) };
}

/** Undefined for a facet that does not apply to these values. */
function ruleFor(facet: Facet, space: ValueSpace): Rule<unknown> | undefined {
  const { length, digits, unit } = space;
  if (facet.name in BOUNDS) return boundRule(facet, space);
  if (facet.name === 'pattern' || facet.name === 'enumeration' || facet.name === 'whiteSpace') return undefined;
  const count = countIn(facet);
  switch (facet.name) {
    case 'length':
      return length && { expected: `exactly ${plural(count, unit)}`, test: (value) => length(value) === count };
    case 'minLength':
      return length && { expected: `at least ${plural(count, unit)}`, test: (value) => length(value) >= count };
    case 'maxLength':
      return length && { expected: `at most ${plural(count, unit)}`, test: (value) => length(value) <= count };
    case 'totalDigits':
      return digits && { expected: `at most ${plural(count, 'digit')}`, test: (value) => digits(value).total <= count };
    default: {
      const expected = `at most ${plural(count, 'digit')} after the point`;
      return digits && { expected, test: (value) => digits(value).fraction <= count };
    }
  }
}

export function valueRules(type: SimpleType, space: ValueSpace): Rule<unknown>[] {
  return facetSteps(type).flatMap((facets) => {
    const rules = facets.flatMap((facet) => ruleFor(facet, space) ?? []);
    const choices = facets.filter((facet) => facet.name === 'enumeration');
    if (choices.length === 0) return rules;
    const keys = new Set(choices.map((facet) => space.keyOf(facet)));
    const expected = listOf(choices.map(({ text }) => quote(text)));
    // A string is looked up as it is first, which saves making its key.
    const strings = new Set<unknown>(
      space.unit === 'character' ? choices.map(({ text }) => text).filter((text) => keys.has(space.key(text))) : [],
    );
    return [{ expected, test: (value: unknown) => strings.has(value) || keys.has(space.key(value)) }, ...rules];
  });
}
