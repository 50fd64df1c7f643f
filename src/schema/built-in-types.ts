import { sharedByCopies } from '../support/copies.js';
import { XSD_NAMESPACE } from '../xml/names.js';
import type { ComplexType, Particle, SchemaType, SimpleType, Variety } from './model.js';
import { ANYTHING_LAX } from './wildcard.js';

/** It is told by identity, also in the schemas of a data object from another copy of this package. */
export const ANY_TYPE = sharedByCopies<ComplexType>('anyType', () => ({
  kind: 'complex',
  name: 'anyType',
  namespace: XSD_NAMESPACE,
  base: undefined,
  derivation: 'restriction',
  abstract: false,
  blocked: [],
  mixed: true,
  particle: { min: 0, max: Infinity, term: ANYTHING_LAX },
  simpleContent: undefined,
  attributes: [],
  attributeWildcard: ANYTHING_LAX,
  source: undefined,
}));

/** Each built-in atomic type, with the types that restrict it. */
const RESTRICTIONS: Readonly<Record<string, string>> = {
  anySimpleType:
    'string boolean decimal float double duration dateTime time date gYearMonth gYear gMonthDay gDay gMonth ' +
    'hexBinary base64Binary anyURI QName NOTATION',
  string: 'normalizedString',
  normalizedString: 'token',
  token: 'language NMTOKEN Name',
  Name: 'NCName',
  NCName: 'ID IDREF ENTITY',
  decimal: 'integer',
  integer: 'nonPositiveInteger long nonNegativeInteger',
  nonPositiveInteger: 'negativeInteger',
  long: 'int',
  int: 'short',
  short: 'byte',
  nonNegativeInteger: 'unsignedLong positiveInteger',
  unsignedLong: 'unsignedInt',
  unsignedInt: 'unsignedShort',
  unsignedShort: 'unsignedByte',
};

const simpleTypes = new Map<string, SimpleType>();

function define(name: string, base: SchemaType, variety: Variety = { kind: 'atomic', builtIn: name }): SimpleType {
  const common = { namespace: XSD_NAMESPACE, derivation: 'restriction', facets: [], source: undefined } as const;
  const type: SimpleType = { kind: 'simple', name, base, variety, ...common };
  simpleTypes.set(name, type);
  for (const derived of RESTRICTIONS[name]?.split(' ') ?? []) define(derived, type);
  return type;
}

export const ANY_SIMPLE_TYPE = define('anySimpleType', ANY_TYPE);

export function builtInType(name: string): SimpleType {
  const type = simpleTypes.get(name);
  if (!type) throw new RangeError(`${name} is not a built-in simple type`);
  return type;
}

define('NMTOKENS', ANY_SIMPLE_TYPE, { kind: 'list', item: builtInType('NMTOKEN') });
define('IDREFS', ANY_SIMPLE_TYPE, { kind: 'list', item: builtInType('IDREF') });
define('ENTITIES', ANY_SIMPLE_TYPE, { kind: 'list', item: builtInType('ENTITY') });

export const BUILT_IN_TYPES: ReadonlyMap<string, SchemaType> = new Map<string, SchemaType>([
  ['anyType', ANY_TYPE],
  ...simpleTypes,
]);

/** An anonymous type that no schema file defines, such as that of an rpc wrapper. */
export function defineSequence(namespace: string, owner: string, particles: readonly Particle[]): ComplexType {
  return {
    ...ANY_TYPE,
    name: undefined,
    namespace,
    owner,
    base: ANY_TYPE,
    mixed: false,
    particle: { min: 1, max: 1, term: { kind: 'sequence', particles } },
    attributeWildcard: undefined,
  };
}
