import { ts } from '@ts-morph/common';
import { capitalize } from '../support/wording.js';
import { docOf, hasTag } from './doc-comment.js';
import { isBuiltIn } from './program.js';
import { referenceIn } from './type-syntax.js';

/** Deeper than any finite type: a generic type that keeps wrapping its own argument never ends. */
export const MOST_NESTING = 150;

const PAIRS = 'use an array of objects, such as { key: string; value: string }[]';
const CONCRETE = 'declare a concrete type, such as string or an interface';

const STANDARD_TYPES: ReadonlyMap<string, string> = new Map([
  ['Map', PAIRS],
  ['ReadonlyMap', PAIRS],
  ['Set', 'use an array'],
  ['ReadonlySet', 'use an array'],
  ['Promise', "only a method's result may be a Promise"],
  ['Holder', 'a Holder can only be a parameter'],
  ['CallContext', 'a CallContext can only be the last parameter'],
  ['ArrayBuffer', 'use a Uint8Array'],
  ['String', 'write string'],
  ['Number', 'write number'],
  ['Boolean', 'write boolean'],
]);

export function declarationOfType(type: ts.Type): ts.Declaration | undefined {
  return (type.aliasSymbol ?? type.getSymbol())?.declarations?.[0];
}

export function isClassType(type: ts.Type): boolean {
  return ((type.getSymbol()?.flags ?? 0) & ts.SymbolFlags.Class) !== 0;
}

export function isPublic(declaration: ts.Declaration): boolean {
  const name = ts.getNameOfDeclaration(declaration);
  const hidden = ts.ModifierFlags.NonPublicAccessibilityModifier | ts.ModifierFlags.Static;
  return !(ts.getCombinedModifierFlags(declaration) & hidden) && !(name && ts.isPrivateIdentifier(name));
}

/** For a type that is not simple and no array: advice for the user, unless it can be mapped as an object with fields. */
export function whyNotAnObject(type: ts.Type, checker: ts.TypeChecker): string | undefined {
  if (type.flags & ts.TypeFlags.TypeParameter) return `an operation cannot be generic; ${CONCRETE}`;
  if (!(type.flags & ts.TypeFlags.Object) && !type.isIntersection()) return CONCRETE;
  if (checker.isTupleType(type)) return 'use an array, or an object with a field for each position';
  if (type.getCallSignatures().length + type.getConstructSignatures().length > 0)
    return 'a function cannot be sent; send data instead';
  const symbol = type.getSymbol();
  if (symbol && !symbol.name.startsWith('__') && symbol.declarations?.some(isBuiltIn))
    return STANDARD_TYPES.get(symbol.name) ?? CONCRETE;
  return checker.getIndexInfosOfType(type).length > 0 ? PAIRS : undefined;
}

/** The types that a class or an interface extends, with its own type arguments filled in where that is possible. */
export function baseTypesOf(type: ts.Type, checker: ts.TypeChecker): readonly ts.Type[] {
  if (type.isClassOrInterface()) return checker.getBaseTypes(type);
  const generic = (type as ts.TypeReference).target;
  if (!generic?.isClassOrInterface()) return [];
  return checker.getBaseTypes(generic).filter((base) => !(base as ts.TypeReference).target?.typeParameters?.length);
}

/** What a type or its ancestors extend, though nothing declares it: a schema's type with no module yet, or a mistake. */
export function undeclaredBasesOf(type: ts.Type, checker: ts.TypeChecker): { name: string; at: ts.Node }[] {
  const own = (type.getSymbol()?.declarations ?? [])
    .flatMap((node) => (ts.isClassLike(node) || ts.isInterfaceDeclaration(node) ? (node.heritageClauses ?? []) : []))
    .flatMap(({ token, types }) => (token === ts.SyntaxKind.ExtendsKeyword ? types : []))
    .flatMap((at) => {
      const reference = referenceIn(at, checker);
      return reference && !reference.declaration ? { name: reference.name, at } : [];
    });
  return [...own, ...baseTypesOf(type, checker).flatMap((base) => undeclaredBasesOf(base, checker))];
}

/** `field=value` for the first field of `base` that `type` narrows to one literal. An extension cannot say that. */
export function discriminantOf(type: ts.Type, base: ts.Type, checker: ts.TypeChecker): string | undefined {
  for (const inherited of dataPropertiesOf(base, checker)) {
    const own = checker.getTypeOfSymbol(type.getProperty(inherited.name) ?? inherited);
    const isLiteral = own.isStringLiteral() || own.isNumberLiteral() || own.flags & ts.TypeFlags.BooleanLiteral;
    if (isLiteral && own !== checker.getTypeOfSymbol(inherited))
      return `${inherited.name}=${own.isLiteral() ? own.value : checker.typeToString(own)}`;
  }
  return undefined;
}

function inheritanceDepth(declaration: ts.Declaration | undefined, checker: ts.TypeChecker): number {
  const owner =
    declaration && ts.findAncestor(declaration, (node) => ts.isClassLike(node) || ts.isInterfaceDeclaration(node));
  const depth = (type: ts.Type): number => 1 + Math.max(0, ...baseTypesOf(type, checker).map(depth));
  return owner ? depth(checker.getTypeAtLocation(owner)) : 0;
}

function isErrorField(property: ts.Symbol, type: ts.Type): boolean {
  return (
    ['name', 'stack', 'cause'].includes(property.name) &&
    type.getProperty('stack')?.declarations?.some(isBuiltIn) === true
  );
}

/** The public fields that hold an object's data, those of its oldest ancestor first. */
export function dataPropertiesOf(type: ts.Type, checker: ts.TypeChecker): ts.Symbol[] {
  const properties = checker.getPropertiesOfType(type).filter((property) => {
    const [declaration] = property.declarations ?? [];
    if (property.name === '$type' || property.name.startsWith('__@') || isErrorField(property, type)) return false;
    // A field such as `side?: never` only says that the object has none.
    if (checker.getTypeOfSymbol(property).flags & ts.TypeFlags.Undefined) return false;
    if (!declaration) return true;
    const isBehaviour =
      property.flags & (ts.SymbolFlags.Method | ts.SymbolFlags.Accessor) && ts.isClassLike(declaration.parent);
    const isStandard = isBuiltIn(declaration) && !ts.isMappedTypeNode(declaration.parent);
    return isPublic(declaration) && !isBehaviour && !isStandard && !hasTag(docOf(declaration), 'internal');
  });
  if (type.isIntersection()) return properties;
  const depths = new Map(
    properties.map((property) => [property, inheritanceDepth(property.declarations?.[0], checker)]),
  );
  const isMapped = ((type as ts.ObjectType).objectFlags & ts.ObjectFlags.Mapped) !== 0;
  return (isMapped ? inSourceOrder(properties) : properties).toSorted(
    (a, b) => (depths.get(a) ?? 0) - (depths.get(b) ?? 0),
  );
}

/** The compiler lists the keys of `Pick` or `Record` in the order in which it first met those words, anywhere. */
function inSourceOrder(properties: readonly ts.Symbol[]): ts.Symbol[] {
  const byName = properties.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const files = properties.map(({ declarations }) => declarations?.[0]?.getSourceFile());
  const file = ({ declarations }: ts.Symbol): number => files.indexOf(declarations?.[0]?.getSourceFile());
  const place = ({ declarations }: ts.Symbol): number => declarations?.[0]?.pos ?? 0;
  return byName.sort((a, b) => file(a) - file(b) || place(a) - place(b));
}

function argumentName(type: ts.Type, checker: ts.TypeChecker, depth: number): string {
  if (type.isStringLiteral()) return capitalize(type.value);
  const parts =
    type.isUnion() && !type.aliasSymbol && !(type.flags & (ts.TypeFlags.Boolean | ts.TypeFlags.EnumLiteral))
      ? type.types
      : undefined;
  if (parts)
    return parts
      .map((part) => argumentName(part, checker, depth))
      .sort()
      .join('Or');
  return (
    typeNameOf(type, checker, depth) ??
    (type.flags & ts.TypeFlags.Object ? 'Object' : capitalize(checker.typeToString(type)))
  );
}

/** `Order` for `Order`, and `PageOfOrder` for `Page<Order>`; undefined for a type with no name. */
export function typeNameOf(type: ts.Type, checker: ts.TypeChecker, depth = 0): string | undefined {
  const symbol = type.aliasSymbol ?? type.getSymbol();
  if (!symbol || symbol.name.startsWith('__')) return undefined;
  const [declaration] = symbol.declarations ?? [];
  const name = (declaration && ts.getNameOfDeclaration(declaration)?.getText()) ?? symbol.name;
  const count = (type as ts.TypeReference).target?.typeParameters?.length ?? 0;
  const given = type.aliasSymbol
    ? (type.aliasTypeArguments ?? [])
    : count > 0
      ? checker.getTypeArguments(type as ts.TypeReference).slice(0, count)
      : [];
  if (given.length === 0 || depth > 4 || name === 'Uint8Array') return name;
  return `${name}Of${given.map((argument) => argumentName(argument, checker, depth + 1)).join('And')}`;
}
