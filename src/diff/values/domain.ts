import type { Facet, FacetName, Literal, SimpleType } from '../../schema/model.js';
import { facetSteps, nearestFacets, whiteSpaceOf } from '../../schema/values/facets.js';
import type { WhiteSpace } from '../../schema/values/primitive.js';
import { literalContext, unlessMismatch } from '../../schema/values/restricted.js';
import { simpleCodec } from '../../schema/values/simple-codec.js';
import { STRINGS } from '../../schema/values/strings.js';
import { DOCUMENT_SCOPE } from '../../xml/scope.js';
import type { Range } from '../language/term.js';

export const literal = (text: string): Literal => ({ text, scope: DOCUMENT_SCOPE });

/** Equal for equal values. Undefined where the text is no value of the type. */
export function valueKey(type: SimpleType, value: Literal): string | undefined {
  const codec = simpleCodec(type);
  return unlessMismatch(() => codec.key(codec.parse(value.text, literalContext(value, { validate: true }))));
}

export const accepts = (type: SimpleType, value: Literal): boolean => valueKey(type, value) !== undefined;

/** The built-in types that a type comes from, nearest first. */
export function builtInsOf(type: SimpleType): string[] {
  const above = type.base?.kind === 'simple' ? builtInsOf(type.base) : [];
  return type.source === undefined && type.name !== undefined ? [type.name, ...above] : above;
}

/** Its primitive type, or `list` or `union`. */
export function familyOf(type: SimpleType): string {
  return type.variety.kind === 'atomic' ? (builtInsOf(type).at(-2) ?? 'string') : type.variety.kind;
}

export function spaceOf(type: SimpleType): WhiteSpace {
  const { variety } = type;
  if (variety.kind === 'union')
    return variety.members.some((one) => spaceOf(one) === 'collapse') ? 'collapse' : 'preserve';
  return whiteSpaceOf(type, (variety.kind === 'atomic' && STRINGS[variety.builtIn]?.whiteSpace) || 'collapse');
}

export function facetsNamed(type: SimpleType, ...names: FacetName[]): Facet[] {
  return facetSteps(type)
    .flat()
    .filter(({ name }) => names.includes(name));
}

/** The least that the facets with these names allow. */
export const limitOf = (type: SimpleType, ...names: FacetName[]): number =>
  Math.min(...facetsNamed(type, ...names).map(({ text }) => Number(text)));

export function statedLength(type: SimpleType): Range {
  const least = type.variety.kind === 'list' && builtInsOf(type).length > 1 ? 1 : 0;
  const mins = facetsNamed(type, 'length', 'minLength').map(({ text }) => Number(text));
  return { min: Math.max(least, ...mins), max: limitOf(type, 'length', 'maxLength') };
}

/** One for each derivation step that has any. A text must match them all. */
export function statedPatterns(type: SimpleType): string[] {
  return facetSteps(type)
    .map((facets) => facets.filter(({ name }) => name === 'pattern').map(({ text }) => text))
    .filter((texts) => texts.length > 0)
    .map((texts) => texts.sort().join('|'));
}

/** The values of its enumeration that its other facets allow. Undefined where it has none. */
export function enumerationOf(type: SimpleType): Literal[] | undefined {
  const facets = nearestFacets(type, 'enumeration');
  return facets.length === 0 ? undefined : facets.filter((facet) => accepts(type, facet));
}

const NC_NAME = '[\\i-[:]][\\c-[:]]*';
const DECIMAL = '[+\\-]?([0-9]+(\\.[0-9]*)?|\\.[0-9]+)';
const FLOATING = `${DECIMAL}([eE][+\\-]?[0-9]+)?|-?INF|NaN`;

/** The texts of the built-in types for which a pattern can say them. */
const LEXICAL: Readonly<Record<string, string>> = {
  language: '[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*',
  NCName: NC_NAME,
  Name: '\\i\\c*',
  NMTOKEN: '\\c+',
  QName: `(${NC_NAME}:)?${NC_NAME}`,
  boolean: 'true|false|1|0',
  integer: '[+\\-]?[0-9]+',
  decimal: DECIMAL,
  float: FLOATING,
  double: FLOATING,
  hexBinary: '([0-9a-fA-F]{2})*',
};

/** A pattern that every text of its built-in type matches, where one is known. */
export const lexicalPattern = (type: SimpleType): string | undefined =>
  builtInsOf(type)
    .map((name) => LEXICAL[name])
    .find(Boolean);
