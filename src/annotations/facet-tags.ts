import { isDecimal } from '../schema/values/decimal.js';
import { NUMBERS } from '../schema/values/numbers.js';
import { patternFlaw } from '../schema/values/pattern.js';
import { XSD_NAMESPACE } from '../xml/names.js';
import { checkTags } from './check-tags.js';
import { type DocComment, FACET_TAGS, singleTag, type Tag, tagError } from './doc-comment.js';
import type { FacetDraft, TypeDraft } from './draft.js';

const MEASURED = new Set(['string', 'base64Binary', 'hexBinary', 'anyURI', 'token', 'normalizedString']);
const NO_PREFIXES = { resolvePrefix: () => undefined };

/** A character class, an escape, the start of a group that captures nothing, or an anchor at either end of a branch. */
const PATTERN_TOKEN = /\[(?:\\.|[^\]\\])*\]|\\.|\(\?:|(?<=^|(?<!\\)[|(]|\(\?:)\^|\$(?=$|[|)])/g;

/** JavaScript lets any punctuation be escaped, and XML Schema only its own. */
const withoutNeedlessEscape = (token: string): string => token.replace(/^\\([/$@#%&!"',:;<=>_`~ ])$/, '$1');

/** The built-in type under a simple draft; undefined for an object, and for a type of the user's schemas. */
function builtInUnder(type: TypeDraft): string | undefined {
  if (type.kind === 'simple') return builtInUnder(type.base);
  return type.kind === 'external' && type.namespace === XSD_NAMESPACE ? type.name : undefined;
}

/** An XSD pattern always spans the whole text, and would take JavaScript's anchors and slashes for characters. */
function patternOf(tag: Tag): string {
  if (/^\/.+\/[dgimsy]+$/.test(tag.text))
    throw tagError(tag, '@pattern takes no flags; drop them, and write [aA] for either case');
  const pattern = tag.text.replace(/^\/(.+)\/u?$/, '$1').replace(PATTERN_TOKEN, (token) => {
    if (token.startsWith('[')) return token.replace(/\\./g, withoutNeedlessEscape);
    return token === '(?:' ? '(' : token === '^' || token === '$' ? '' : withoutNeedlessEscape(token);
  });
  const flaw = pattern === '' ? 'it is empty' : patternFlaw(pattern);
  if (flaw) throw tagError(tag, `@pattern is no XML Schema pattern: ${flaw}`);
  return pattern;
}

function facetOf(tag: Tag, builtIn: string): FacetDraft {
  const [value = ''] = tag.text.split(/\s/, 1);
  if (tag.name === 'pattern') return { name: 'pattern', value: patternOf(tag) };
  if (tag.name.endsWith('Length')) {
    if (!MEASURED.has(builtIn))
      throw tagError(tag, `@${tag.name} is for strings and bytes; for a number, use @minimum and @maximum`);
    if (!/^\d+$/.test(value)) throw tagError(tag, `@${tag.name} needs a whole number, not "${value}"`);
    return { name: tag.name, value };
  }
  const primitive = NUMBERS[builtIn];
  if (!primitive) throw tagError(tag, `@${tag.name} is for numbers; for a string, use @minLength and @maxLength`);
  if (primitive.parse(value, NO_PREFIXES) === undefined)
    throw tagError(tag, `@${tag.name} needs ${primitive.expected}, not "${value}"`);
  return { name: tag.name === 'minimum' ? 'minInclusive' : 'maxInclusive', value };
}

function checkRange(low: Tag | undefined, high: Tag | undefined): void {
  if (low && high && isDecimal(low.text) && Number(low.text) > Number(high.text)) {
    throw tagError(high, `@${high.name} ${high.text} is below @${low.name} ${low.text}`);
  }
}

/** XML Schema lets a restriction only tighten the bounds of its base. */
function checkNarrows(tag: Tag, { name, value }: FacetDraft, base: TypeDraft): void {
  if (base.kind !== 'simple' || name === 'pattern') return;
  for (const bound of base.facets.filter((facet) => facet.name.slice(3) === name.slice(3))) {
    const isLower = bound.name.startsWith('min');
    if (isLower ? Number(value) < Number(bound.value) : Number(value) > Number(bound.value)) {
      throw tagError(
        tag,
        `@${tag.name} ${value} is ${isLower ? 'below' : 'above'} the ${bound.value} that ${base.name} allows; it can only narrow that`,
      );
    }
  }
  checkNarrows(tag, { name, value }, base.base);
}

/** The facets that a comment's tags put on `type`. */
export function facetsFrom(doc: DocComment, type: TypeDraft): FacetDraft[] {
  checkTags(doc, 'data');
  const [minLength, maxLength, pattern, minimum, maximum] = FACET_TAGS.map((name) => singleTag(doc, name));
  checkRange(minLength, maxLength);
  checkRange(minimum, maximum);
  return [minLength, maxLength, pattern, minimum, maximum].flatMap((tag) => {
    if (!tag) return [];
    const builtIn = builtInUnder(type);
    if (builtIn === undefined)
      throw tagError(tag, `@${tag.name} fits only a string, a number or bytes that no schema describes yet`);
    const facet = facetOf(tag, builtIn);
    checkNarrows(tag, facet, type);
    return facet;
  });
}
