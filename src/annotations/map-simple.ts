import { ts } from '@ts-morph/common';
import { docOf } from './doc-comment.js';
import { builtIn, type ExternalType, type FacetDraft } from './draft.js';
import { isBuiltIn, XSD_BRAND } from './program.js';
import { aliasedSyntax, referenceIn } from './type-syntax.js';

const CLASSES: ReadonlyMap<string, string> = new Map([
  ['Date', 'dateTime'],
  ['DateTime', 'dateTime'],
  ['Uint8Array', 'base64Binary'],
]);

const PRIMITIVES: readonly (readonly [flags: ts.TypeFlags, builtIn: string])[] = [
  [ts.TypeFlags.String | ts.TypeFlags.TemplateLiteral | ts.TypeFlags.StringMapping, 'string'],
  [ts.TypeFlags.Number, 'double'],
  [ts.TypeFlags.BigInt, 'long'],
  [ts.TypeFlags.Boolean, 'boolean'],
];

/** The built-in schema type of a primitive, one of our aliases, a Date or bytes. */
export function builtInFor(type: ts.Type, checker: ts.TypeChecker): ExternalType | undefined {
  if (type.isIntersection()) {
    const brand = type.getProperty(XSD_BRAND);
    const named = brand && checker.getNonNullableType(checker.getTypeOfSymbol(brand));
    if (named?.isStringLiteral()) return builtIn(named.value);
    // A branded primitive is that primitive.
    return type.types.map((member) => builtInFor(member, checker)).find(Boolean);
  }
  const symbol = type.getSymbol();
  const ofClass = symbol?.declarations?.some(isBuiltIn) ? CLASSES.get(symbol.name) : undefined;
  const name = ofClass ?? PRIMITIVES.find(([flags]) => type.flags & flags)?.[1];
  return name === undefined ? undefined : builtIn(name);
}

function literalOf(type: ts.Type, checker: ts.TypeChecker): string | number | bigint | boolean | undefined {
  if (type.isStringLiteral() || type.isNumberLiteral()) return type.value;
  if (type.flags & ts.TypeFlags.BigIntLiteral) return BigInt(checker.typeToString(type).slice(0, -1));
  return type.flags & ts.TypeFlags.BooleanLiteral ? checker.typeToString(type) === 'true' : undefined;
}

function writtenOrder(node: ts.TypeNode | undefined, checker: ts.TypeChecker): ts.Type[] {
  if (!node) return [];
  if (ts.isUnionTypeNode(node)) return node.types.flatMap((member) => writtenOrder(member, checker));
  const reference = referenceIn(node, checker);
  const aliased = reference && aliasedSyntax(reference);
  return aliased ? writtenOrder(aliased, checker) : [checker.getTypeFromTypeNode(node)];
}

/** A union's members as the source lists them. The compiler's own order depends on what else it has seen. */
export function membersOf(type: ts.Type, node: ts.TypeNode | undefined, checker: ts.TypeChecker): ts.Type[] {
  if (!type.isUnion()) return [type];
  const [alias] = type.aliasSymbol?.declarations ?? [];
  const written = writtenOrder(node ?? (alias && ts.isTypeAliasDeclaration(alias) ? alias.type : undefined), checker);
  const rank = (member: ts.Type): number =>
    written.includes(member)
      ? written.indexOf(member)
      : written.length + (member.getSymbol()?.valueDeclaration?.pos ?? 0);
  const label = (member: ts.Type): string => checker.typeToString(member);
  return type.types.toSorted((a, b) => rank(a) - rank(b) || (label(a) < label(b) ? -1 : 1));
}

export interface Enumeration {
  readonly base: ExternalType;
  readonly facets: readonly FacetDraft[];
}

/** Undefined unless all members are literals of one kind. */
export function enumerationOf(members: readonly ts.Type[], checker: ts.TypeChecker): Enumeration | undefined {
  const values = members.map((member) => literalOf(member, checker));
  const kind = typeof values[0];
  if (kind === 'undefined' || values.some((value) => typeof value !== kind)) return undefined;
  if (kind === 'boolean') {
    // XML Schema has no enumeration of booleans.
    return {
      base: builtIn('boolean'),
      facets: values.length > 1 ? [] : [{ name: 'pattern', value: values[0] ? 'true|1' : 'false|0' }],
    };
  }
  const isInt = values.every((value) => typeof value === 'number' && value === (value | 0));
  const facets = members.map((member, index) => {
    const declaration = member.getSymbol()?.valueDeclaration;
    return { name: 'enumeration', value: String(values[index]), documentation: declaration && docOf(declaration).text };
  });
  return {
    base: builtIn(kind === 'string' ? 'string' : kind === 'bigint' ? 'long' : isInt ? 'int' : 'double'),
    facets,
  };
}
