import type { Literal, SimpleType } from '../../schema/model.js';
import { facetSteps } from '../../schema/values/facets.js';
import { isWithin, type Range } from '../language/term.js';
import { fractionDigitsOf, isInRange, isInteger, totalDigitsOf, wholeRangeOf } from './bounds.js';
import {
  accepts,
  builtInsOf,
  enumerationOf,
  familyOf,
  lexicalPattern,
  limitOf,
  literal,
  spaceOf,
  statedLength,
  statedPatterns,
} from './domain.js';
import { lengthOf, patternFor, patternInclusion } from './patterns.js';

/** Whether every text of one type is a text of another. Undefined where that cannot be decided. */
export interface Answer {
  readonly holds: boolean | undefined;
  /** A text that shows that it does not. */
  readonly example?: string | undefined;
}

const YES: Answer = { holds: true };
const NO: Answer = { holds: false };
const UNKNOWN: Answer = { holds: undefined };
const MOST_LISTED = 1000n;
const SPACES = ['preserve', 'replace', 'collapse'];
/** The families whose texts are all texts of these others. */
const WIDER: Readonly<Record<string, readonly string[]>> = { decimal: ['float', 'double'], float: ['double'] };

function every(answers: readonly Answer[]): Answer {
  return answers.find(({ holds }) => holds === false) ?? answers.find(({ holds }) => !holds) ?? YES;
}

const isText = (type: SimpleType): boolean => ['string', 'anyURI'].includes(familyOf(type));
const hasFacets = (type: SimpleType): boolean =>
  facetSteps(type).some((step) => step.some(({ name }) => name !== 'whiteSpace'));
const takesAnyText = (type: SimpleType): boolean =>
  familyOf(type) === 'string' && !lexicalPattern(type) && !hasFacets(type);

/** Its values, where they are few. */
function listed(type: SimpleType): Literal[] | undefined {
  const enumeration = enumerationOf(type);
  if (enumeration) return enumeration;
  if (familyOf(type) === 'boolean') return ['true', 'false', '1', '0'].map(literal).filter((one) => accepts(type, one));
  if (!isInteger(type) || statedPatterns(type).length > 0) return undefined;
  const { min, max } = wholeRangeOf(type);
  if (min === undefined || max === undefined || max - min > MOST_LISTED) return undefined;
  return Array.from({ length: Number(max - min) + 1 }, (_, index) => literal(String(min + BigInt(index))));
}

/** Tries each value, also in the other spellings that `inner` allows. */
export function valuesFit(values: readonly Literal[], inner: SimpleType, outer: SimpleType): Answer {
  const respellings = [
    (text: string) => text,
    (text: string) => ` ${text} `,
    (text: string) => text.replace(' ', '\t'),
    (text: string) => text.replace(/^-?/, '$&0'),
    (text: string) => text.replace(/^-?/, `$&${'0'.repeat(50)}`),
    (text: string) => `+${text}`,
    (text: string) => (text.includes('.') ? `${text}0` : `${text}.0`),
    (text: string) => `${text}E0`,
  ].slice(0, isText(inner) ? 3 : undefined);
  const refused = respellings
    .flatMap((respell) => values.map(({ text, scope }) => ({ text: respell(text), scope })))
    .find((value) => accepts(inner, value) && !accepts(outer, value));
  return refused ? { holds: false, example: refused.text } : YES;
}

/** Patterns that every text of the type matches, once its white space is normalised. */
function knownPatterns(type: SimpleType): string[] {
  const { min, max } = isText(type) ? statedLength(type) : { min: 0, max: Infinity };
  const character = spaceOf(type) === 'preserve' ? '[\\s\\S]' : '[ \\S]';
  const anyText = `${character}{${min},${max === Infinity ? '' : max}}`;
  return [...statedPatterns(type), ...[lexicalPattern(type) ?? []].flat(), anyText];
}

function matches(inner: SimpleType, pattern: string, outer: SimpleType): Answer {
  let answer = UNKNOWN;
  for (const known of knownPatterns(inner)) {
    const result = patternInclusion(known, pattern);
    if (result.holds) return YES;
    const isWholeType =
      isText(inner) &&
      facetSteps(inner)
        .flat()
        .every(({ text }) => text === known) &&
      hasFacets(inner);
    if (isWholeType && result.holds === false && !result.word) answer = NO;
    const example = result.holds === false ? result.word?.join('') : undefined;
    if (example !== undefined && accepts(inner, literal(example)) && !accepts(outer, literal(example)))
      answer = answer.holds === false ? answer : { holds: false, example };
  }
  return answer;
}

function textLength(type: SimpleType): Range {
  const ranges = knownPatterns(type).map(lengthOf);
  return { min: Math.max(...ranges.map(({ min }) => min)), max: Math.min(...ranges.map(({ max }) => max)) };
}

function fitsText(inner: SimpleType, outer: SimpleType): Answer {
  const [from, to] = [builtInsOf(inner), builtInsOf(outer)];
  const [own = ''] = to;
  // These ask more of a document than any pattern does.
  if (['ID', 'IDREF', 'ENTITY', 'anyURI'].includes(own) && !from.includes(own)) return NO;
  const wanted = statedLength(outer);
  const order = SPACES.indexOf(spaceOf(inner)) - SPACES.indexOf(spaceOf(outer));
  const patterns = statedPatterns(outer);
  const keepsSpace =
    order === 0 || (order < 0 && !knownPatterns(inner).some((one) => patternInclusion(one, '\\S*').holds));
  if (order > 0 && spaceOf(inner) === 'collapse' && wanted.max < Infinity) return NO;
  if (!isWithin(textLength(inner), wanted)) return NO;
  // The two sides apply their facets to different texts.
  if (order > 0 && patterns.length > 0) return UNKNOWN;
  if (order < 0 && keepsSpace && (patterns.length > 0 || (wanted.min > 0 && spaceOf(outer) === 'collapse')))
    return UNKNOWN;
  const lexical = from.includes(own) ? undefined : lexicalPattern(outer);
  return lexical === undefined ? YES : matches(inner, lexical, outer);
}

function fitsList(inner: SimpleType, outer: SimpleType, item: SimpleType): Answer {
  if (inner.variety.kind === 'list')
    return isWithin(statedLength(inner), statedLength(outer)) ? valueInclusion(inner.variety.item, item) : NO;
  const isOneWord = !isText(inner) ? familyOf(inner) !== 'base64Binary' : matches(inner, '\\S+', outer).holds;
  if (!isOneWord) return takesAnyText(item) && isWithin({ min: 0, max: Infinity }, statedLength(outer)) ? YES : NO;
  return isWithin({ min: 1, max: 1 }, statedLength(outer)) ? valueInclusion(inner, item) : NO;
}

function fitsUnion(inner: SimpleType, members: readonly SimpleType[]): Answer {
  const answers = members.map((member) => valueInclusion(inner, member));
  if (answers.some(({ holds }) => holds)) return YES;
  // Several members together may take what none takes alone.
  const kin = members.filter((member) => [familyOf(inner), 'string', 'union'].includes(familyOf(member)));
  return kin.length > 1 || answers.some(({ holds }) => holds === undefined) ? UNKNOWN : NO;
}

function fitsAtomic(inner: SimpleType, outer: SimpleType): Answer {
  const [from, to] = [familyOf(inner), familyOf(outer)];
  if (from !== to && !WIDER[from]?.includes(to)) {
    // Text may have a pattern that makes it a number.
    const lexical = lexicalPattern(outer);
    if (!isText(inner) || statedPatterns(inner).length === 0) return NO;
    const answer = lexical === undefined ? UNKNOWN : matches(inner, lexical, outer);
    const isPlain = !hasFacets(outer) && to !== 'QName' && (builtInsOf(outer)[0] === 'integer' || !isInteger(outer));
    return answer.holds && !isPlain ? UNKNOWN : answer;
  }
  if (!isInRange(inner, outer) || !isWithin(statedLength(inner), statedLength(outer))) return NO;
  if (to !== 'decimal') return YES;
  if (isInteger(outer) && !isInteger(inner)) return NO;
  const hasRoom =
    fractionDigitsOf(inner) <= fractionDigitsOf(outer) && totalDigitsOf(inner) <= limitOf(outer, 'totalDigits');
  return hasRoom ? YES : NO;
}

export function valueInclusion(inner: SimpleType, outer: SimpleType): Answer {
  if (takesAnyText(outer)) return YES;
  const values = enumerationOf(inner) ?? (isText(outer) && isInteger(inner) ? undefined : listed(inner));
  if (values) return valuesFit(values, inner, outer);
  if (inner.variety.kind === 'union') {
    // The union's own patterns hold for each member.
    const facets = facetSteps(inner).find((step) => step.some(({ name }) => name === 'pattern')) ?? [];
    const narrowed = (base: SimpleType): SimpleType => ({ ...base, base, facets, source: inner.source });
    return every(inner.variety.members.map((member) => valueInclusion(narrowed(member), outer)));
  }
  const choices = enumerationOf(outer);
  if (choices) {
    if (!isText(inner) || statedPatterns(inner).length === 0 || spaceOf(inner) !== spaceOf(outer)) return NO;
    return matches(inner, patternFor(choices.map(({ text }) => text)), outer);
  }
  const { variety } = outer;
  let answer: Answer;
  if (variety.kind === 'union') answer = fitsUnion(inner, variety.members);
  else if (variety.kind === 'list') answer = fitsList(inner, outer, variety.item);
  else answer = isText(outer) ? fitsText(inner, outer) : fitsAtomic(inner, outer);
  if (answer.holds === false) return answer;
  return every([answer, ...statedPatterns(outer).map((pattern) => matches(inner, pattern, outer))]);
}
