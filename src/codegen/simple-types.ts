import { classNameOf, FACET_NAMES, type SimpleType } from '../schema/model.js';
import { isSwaRef } from '../schema/values/attachment-ref.js';
import { nearestFacets } from '../schema/values/facets.js';
import { isWideInteger } from '../schema/values/numbers.js';
import { literalContext, unlessMismatch } from '../schema/values/restricted.js';
import { simpleCodec } from '../schema/values/simple-codec.js';
import { arrayOf, stringLiteral } from './text.js';

/** What arrives, or what is accepted. */
export type Direction = 'output' | 'input';

function builtInMembers(type: SimpleType, builtIn: string, direction: Direction, integersAsNumbers: boolean): string[] {
  const isInput = direction === 'input';
  if (isWideInteger(builtIn)) return isInput ? ['bigint', 'number'] : [integersAsNumbers ? 'number' : 'bigint'];
  if (/^(float|double)$|[iI]nt$|[sS]hort$|[bB]yte$/.test(builtIn)) return ['number'];
  if (builtIn === 'decimal') return isInput ? ['castile.Decimal', 'number'] : ['castile.Decimal'];
  if (builtIn === 'dateTime') return [isInput ? 'Date' : 'castile.DateTime'];
  if (builtIn === 'date') return ['castile.DateOnly'];
  if (builtIn.endsWith('Binary')) return [classNameOf(type) === 'Buffer' && !isInput ? 'Buffer' : 'Uint8Array'];
  return [builtIn === 'boolean' ? 'boolean' : 'string'];
}

/** Undefined where a value has several spellings, as a decimal has, or no literal at all. */
function literalsOf(
  type: SimpleType,
  builtIn: string,
  direction: Direction,
  integersAsNumbers: boolean,
): string[] | undefined {
  const choices = nearestFacets(type, 'enumeration');
  if (choices.length === 0 || /^(decimal|date|time|duration|g[A-Z])|Binary$/.test(builtIn)) return undefined;
  const values = choices.flatMap(
    (choice) =>
      unlessMismatch(() => simpleCodec(type).parse(choice.text, literalContext(choice, { validate: true }))) ?? [],
  );
  const literals = values.flatMap((value) => {
    if (typeof value === 'string') return stringLiteral(value);
    if (typeof value !== 'bigint')
      return typeof value === 'number' && !Number.isFinite(value) ? 'number' : String(value);
    const asNumber = Number.isSafeInteger(Number(value)) ? [String(value)] : [];
    return direction === 'input' ? [`${value}n`, ...asNumber] : integersAsNumbers ? asNumber : `${value}n`;
  });
  return [...new Set(literals)];
}

/** The members of the union that is a simple type's value. */
export function simpleMembers(
  type: SimpleType,
  direction: Direction,
  integersAsNumbers: boolean,
  refer: (inner: SimpleType) => string,
): string[] {
  const { variety } = type;
  if (variety.kind === 'list') return [arrayOf(refer(variety.item))];
  if (variety.kind === 'union') return [...new Set(variety.members.map(refer))];
  if (isSwaRef(type)) return ['Uint8Array', 'string'];
  const facts = [type, variety.builtIn, direction, integersAsNumbers] as const;
  return literalsOf(...facts) ?? builtInMembers(...facts);
}

/** What the schema demands that a TypeScript type cannot say. */
export function describeFacets(type: SimpleType): string | undefined {
  const facets = FACET_NAMES.filter((name) => name !== 'enumeration' && name !== 'whiteSpace').flatMap((name) =>
    nearestFacets(type, name).map(({ text }) => `${name} \`${text}\``),
  );
  return facets.length === 0 ? undefined : `Facets: ${facets.join(', ')}.`;
}
