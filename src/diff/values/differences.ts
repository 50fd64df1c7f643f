import { FACET_NAMES, type SimpleType } from '../../schema/model.js';
import { nearestFacets } from '../../schema/values/facets.js';
import { cached } from '../../support/objects.js';
import { listOf, quote } from '../../support/wording.js';
import { both, changed, type Pair } from '../change.js';
import { builtInsOf, facetsNamed, familyOf, statedPatterns, valueKey } from './domain.js';

const SINGLE_FACETS = FACET_NAMES.filter((name) => name !== 'pattern' && name !== 'enumeration');

/** What a type is made of, whatever it is called. */
export function baseOf(type: SimpleType): string {
  const { variety } = type;
  if (variety.kind === 'atomic') return variety.builtIn;
  if (variety.kind === 'union') return `a union of ${listOf([...new Set(variety.members.map(baseOf))].sort(), 'and')}`;
  return builtInsOf(type).at(-2) ?? `a list of ${baseOf(variety.item)}`;
}

/** Its enumeration's values as they are spelt, by a key in which no prefix plays a part. */
function choicesOf(type: SimpleType): Map<string, string> {
  const isQName = ['QName', 'NOTATION'].includes(familyOf(type));
  const facets = nearestFacets(type, 'enumeration');
  return new Map(facets.map((facet) => [(isQName && valueKey(type, facet)) || facet.text, quote(facet.text)]));
}

function partsOf({ variety }: SimpleType): readonly SimpleType[] {
  return variety.kind === 'atomic' ? [] : variety.kind === 'list' ? [variety.item] : variety.members;
}

const fingerprints = new WeakMap<SimpleType, string>();

/** Equal for types that are defined alike. */
export function fingerprintOf(type: SimpleType): string {
  return cached(fingerprints, type, () => {
    const facets = facetsNamed(type, ...SINGLE_FACETS).map(({ name, text }) => `${name} ${text.trim()}`);
    const own = [facets.sort(), statedPatterns(type), [...choicesOf(type).keys()].sort()];
    return `${baseOf(type)}${JSON.stringify(own)}(${partsOf(type).map(fingerprintOf)})`;
  });
}

function enumerationDifferences(types: Pair<SimpleType>): string[] {
  const [before, after] = both(types, choicesOf);
  const only = (own: Map<string, string>, other: Map<string, string>): string[] =>
    [...own].filter(([key]) => !other.has(key)).map(([, text]) => text);
  const [removed, added] = [only(before, after), only(after, before)];
  if (before.size === 0) return added.length > 0 ? [`the values are now limited to ${listOf(added, 'and')}`] : [];
  if (after.size === 0) return ['the enumeration was removed'];
  const sentence = (texts: string[], verb: string): string[] =>
    texts.length === 0
      ? []
      : [
          `the ${texts.length > 1 ? 'values' : 'value'} ${listOf(texts, 'and')} ${texts.length > 1 ? 'were' : 'was'} ${verb}`,
        ];
  return [...sentence(removed, 'removed'), ...sentence(added, 'added')];
}

/** How the definitions differ, in words. */
export function differencesOf(types: Pair<SimpleType>): string[] {
  const compare = (what: string, describe: (type: SimpleType) => string | undefined): string[] => {
    const texts = both(types, describe);
    return texts[0] === texts[1] ? [] : [changed(what, texts)];
  };
  const parts = both(types, partsOf);
  const [removed = [], added = []] = both(parts, (own, side) =>
    own.filter((part) => !parts[side === 0 ? 1 : 0].some((other) => fingerprintOf(other) === fingerprintOf(part))),
  );
  const inner = removed.flatMap((part) => {
    const partner = added.find((other) => baseOf(other) === baseOf(part));
    return partner ? differencesOf([part, partner]) : [];
  });
  return [
    ...compare('the type', baseOf),
    ...enumerationDifferences(types),
    ...SINGLE_FACETS.flatMap((name) => compare(name, (type) => nearestFacets(type, name)[0]?.text.trim())),
    ...compare(
      'the pattern',
      (type) =>
        listOf(
          statedPatterns(type).map((text) => `/${text}/`),
          'and',
        ) || undefined,
    ),
    ...new Set(inner),
  ];
}
