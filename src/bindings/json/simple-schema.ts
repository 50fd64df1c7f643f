import type { Json } from '../../data/object/json.js';
import { toJson } from '../../data/object/json.js';
import type { FacetName, SimpleType } from '../../schema/model.js';
import { isSwaRef } from '../../schema/values/attachment-ref.js';
import { nearestFacets } from '../../schema/values/facets.js';
import { isWideInteger } from '../../schema/values/numbers.js';
import { literalContext, unlessMismatch } from '../../schema/values/restricted.js';
import { simpleCodec } from '../../schema/values/simple-codec.js';

export type JsonSchema = Readonly<Record<string, unknown>>;

const RANGES: Readonly<Record<string, readonly [number, number]>> = {
  int: [-(2 ** 31), 2 ** 31 - 1],
  short: [-32768, 32767],
  byte: [-128, 127],
  unsignedInt: [0, 2 ** 32 - 1],
  unsignedShort: [0, 65535],
  unsignedByte: [0, 255],
};
const SEVERAL_SPELLINGS = /^(decimal|float|double|date|time|duration|g[A-Z])|Binary$/;
const BOUNDS = {
  minimum: 'minInclusive',
  maximum: 'maxInclusive',
  exclusiveMinimum: 'minExclusive',
  exclusiveMaximum: 'maxExclusive',
} as const;

function facetNumber(type: SimpleType, name: FacetName): number | undefined {
  const value = Number(nearestFacets(type, name)[0]?.text);
  return Number.isFinite(value) ? value : undefined;
}

function numeric(type: SimpleType, base: JsonSchema): JsonSchema {
  const stated = Object.entries(BOUNDS).map(([keyword, name]) => [keyword, facetNumber(type, name) ?? base[keyword]]);
  return { ...base, ...Object.fromEntries(stated) };
}

function lengths(type: SimpleType, least: string, most: string): JsonSchema {
  const exact = facetNumber(type, 'length');
  return { [least]: exact ?? facetNumber(type, 'minLength'), [most]: exact ?? facetNumber(type, 'maxLength') };
}

function choicesOf(type: SimpleType): Json[] | undefined {
  const values = nearestFacets(type, 'enumeration').flatMap(
    (choice) =>
      unlessMismatch(() =>
        toJson(simpleCodec(type).parse(choice.text, literalContext(choice, { validate: true })), type),
      ) ?? [],
  );
  return values.length > 0 ? [...new Set(values)] : undefined;
}

function published(type: SimpleType, builtIn: string): JsonSchema {
  const range = RANGES[builtIn];
  if (range) return numeric(type, { type: 'integer', minimum: range[0], maximum: range[1] });
  if (builtIn === 'boolean') return { type: 'boolean' };
  if (builtIn === 'float' || builtIn === 'double')
    return { anyOf: [numeric(type, { type: 'number' }), { type: 'string', enum: ['INF', '-INF', 'NaN'] }] };
  if (isWideInteger(builtIn)) return { type: 'string', pattern: '^[+-]?[0-9]+$' };
  if (builtIn === 'decimal') return { type: 'string', pattern: '^[+-]?([0-9]+(\\.[0-9]*)?|\\.[0-9]+)$' };
  if (builtIn === 'base64Binary' || isSwaRef(type)) return { type: 'string', contentEncoding: 'base64' };
  if (builtIn === 'hexBinary') return { type: 'string', contentEncoding: 'base16' };
  if (builtIn === 'QName' || builtIn === 'NOTATION') return { type: 'string' };
  return { type: 'string', ...lengths(type, 'minLength', 'maxLength') };
}

/** The JSON types that a service takes for a simple type: more than it sends, as a number will do for a long. */
export function acceptedTypes({ variety }: SimpleType): string[] {
  if (variety.kind === 'list') return ['array'];
  if (variety.kind === 'union') return [...new Set(variety.members.flatMap(acceptedTypes))];
  const { builtIn } = variety;
  if (RANGES[builtIn]) return ['integer'];
  if (isWideInteger(builtIn)) return ['string', 'integer'];
  if (/^(decimal|float|double)$/.test(builtIn)) return ['string', 'number'];
  return [builtIn === 'boolean' ? 'boolean' : 'string'];
}

export function simpleSchema(type: SimpleType, refer: (inner: SimpleType) => JsonSchema): JsonSchema {
  const { variety } = type;
  if (variety.kind === 'list')
    return { type: 'array', items: refer(variety.item), ...lengths(type, 'minItems', 'maxItems') };
  if (variety.kind === 'union') return { anyOf: variety.members.map(refer) };
  const { builtIn } = variety;
  const schema = published(type, builtIn);
  const pattern = nearestFacets(type, 'pattern').map(({ text }) => text);
  const matching = pattern.length > 0 ? ` that matches ${pattern.join('|')}` : '';
  const saysAll = matching === '' && (schema['type'] !== 'string' || builtIn === 'string');
  return {
    ...schema,
    enum: SEVERAL_SPELLINGS.test(builtIn) ? undefined : choicesOf(type),
    // JSON Schema's own formats and patterns mean something a little different, and strict tools refuse new keywords.
    $comment: saysAll ? undefined : `xs:${builtIn}${matching}`,
  };
}
