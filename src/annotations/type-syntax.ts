import { ts } from '@ts-morph/common';
import { isBuiltIn } from './program.js';

/**
 * A type as the compiler resolved it, and as it was written where that says the same. The syntax knows what the
 * compiler forgets: the names of aliases, and names whose declaration is missing.
 */
export interface TypeSite {
  readonly type: ts.Type;
  readonly node: ts.TypeNode | undefined;
  /** Where a mistake is reported. */
  readonly at: ts.Node;
  /** Such as `the parameter "order" of approve`. */
  readonly what: string;
  /** For a type that has no name of its own. */
  readonly nameHint: string;
  /** The last alias on the way here, with the type that it names. */
  readonly alias?: Reference & { readonly type: ts.Type };
}

export interface Reference {
  readonly name: string;
  readonly typeArguments: readonly ts.TypeNode[];
  /** Undefined where nothing declares the name. */
  readonly declaration: ts.Declaration | undefined;
}

function bare(node: ts.TypeNode): ts.TypeNode {
  const isWrapper =
    ts.isParenthesizedTypeNode(node) ||
    ts.isJSDocNonNullableType(node) ||
    (ts.isTypeOperatorNode(node) && node.operator === ts.SyntaxKind.ReadonlyKeyword);
  return isWrapper ? bare(node.type) : node;
}

function mentionsTypeParameter(node: ts.Node, checker: ts.TypeChecker): boolean {
  if (ts.isThisTypeNode(node)) return true;
  if (
    ts.isTypeReferenceNode(node) &&
    (checker.getSymbolAtLocation(node.typeName)?.flags ?? 0) & ts.SymbolFlags.TypeParameter
  )
    return true;
  return ts.forEachChild(node, (child) => mentionsTypeParameter(child, checker)) ?? false;
}

/** The syntax, unless it speaks of type parameters, which only the compiler can fill in. */
export function usableSyntax(node: ts.TypeNode | undefined, checker: ts.TypeChecker): ts.TypeNode | undefined {
  return node && !mentionsTypeParameter(node, checker) ? bare(node) : undefined;
}

export function siteOfNode(site: TypeSite, node: ts.TypeNode, checker: ts.TypeChecker): TypeSite {
  return { ...site, node: bare(node), type: checker.getTypeFromTypeNode(node) };
}

/** The declared type of a parameter or a field, in TypeScript or in JSDoc. */
export function syntaxOf(declaration: ts.Declaration): ts.TypeNode | undefined {
  if (ts.isJSDocPropertyLikeTag(declaration)) return declaration.typeExpression?.type;
  const own = 'type' in declaration ? (declaration.type as ts.TypeNode | undefined) : undefined;
  return own ?? (isInScript(declaration) ? ts.getJSDocType(declaration) : undefined);
}

export function isInScript(node: ts.Node): boolean {
  return /\.[cm]?jsx?$/.test(node.getSourceFile().fileName);
}

/** The name of a type that nothing declares. The compiler keeps it even where a generic type has passed it on. */
export function undeclaredName({ node, type }: TypeSite, checker: ts.TypeChecker): string | undefined {
  const reference = referenceIn(node, checker);
  if (reference) return reference.declaration ? undefined : reference.name;
  return type.flags & ts.TypeFlags.Any && !type.aliasSymbol?.declarations?.length ? type.aliasSymbol?.name : undefined;
}

function lastNameIn(node: ts.Node): ts.MemberName | undefined {
  if (ts.isIdentifier(node)) return node;
  if (ts.isQualifiedName(node)) return node.right;
  if (ts.isPropertyAccessExpression(node)) return node.name;
  if (ts.isTypeReferenceNode(node)) return lastNameIn(node.typeName);
  if (ts.isExpressionWithTypeArguments(node)) return lastNameIn(node.expression);
  return ts.isImportTypeNode(node) && node.qualifier ? lastNameIn(node.qualifier) : undefined;
}

export function referenceIn(node: ts.TypeNode | undefined, checker: ts.TypeChecker): Reference | undefined {
  const identifier = node && lastNameIn(node);
  if (!identifier) return undefined;
  const symbol = checker.getSymbolAtLocation(identifier);
  const [local] = symbol?.declarations ?? [];
  const [declaration] =
    (symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol)?.declarations ?? [];
  const imported = local && ts.isImportSpecifier(local) ? local.propertyName?.text : undefined;
  return {
    name: imported ?? identifier.text,
    typeArguments: (node as ts.NodeWithTypeArguments).typeArguments ?? [],
    declaration,
  };
}

/** What an alias without type parameters stands for. */
export function aliasedSyntax({ declaration }: Reference): ts.TypeNode | undefined {
  if (declaration && ts.isTypeAliasDeclaration(declaration))
    return declaration.typeParameters ? undefined : declaration.type;
  const expression = declaration && ts.isJSDocTypedefTag(declaration) ? declaration.typeExpression : undefined;
  return expression && ts.isJSDocTypeExpression(expression) ? expression.type : undefined;
}

/** The argument of `Name<Argument>`, or where the site is no such type, undefined. */
export function typeArgumentOf(
  site: TypeSite,
  names: readonly string[],
  checker: ts.TypeChecker,
): TypeSite | undefined {
  const reference = referenceIn(site.node, checker);
  const [argument] = reference?.typeArguments ?? [];
  if (
    reference &&
    argument &&
    names.includes(reference.name) &&
    (!reference.declaration || isBuiltIn(reference.declaration))
  ) {
    return siteOfNode(site, argument, checker);
  }
  const symbol = site.type.getSymbol();
  const [declaration] = symbol?.declarations ?? [];
  if (!symbol || !declaration || !names.includes(symbol.name) || !isBuiltIn(declaration)) return undefined;
  const [type] = checker.getTypeArguments(site.type as ts.TypeReference);
  return type && { ...site, type, node: undefined };
}

export interface Nullability {
  readonly optional: boolean;
  readonly nillable: boolean;
  /** The type without `null` and `undefined`. */
  readonly core: TypeSite;
}

const ABSENT = ts.TypeFlags.Undefined | ts.TypeFlags.Void;

export function splitNullability(site: TypeSite, checker: ts.TypeChecker): Nullability {
  const { node, type } = site;
  if (node && (ts.isJSDocNullableType(node) || ts.isJSDocOptionalType(node))) {
    const inner = splitNullability(siteOfNode(site, node.type, checker), checker);
    return ts.isJSDocNullableType(node) ? { ...inner, nillable: true } : { ...inner, optional: true };
  }
  const written = node && ts.isUnionTypeNode(node) ? node.types : undefined;
  const members = [
    ...(written?.map((member) => checker.getTypeFromTypeNode(member)) ?? []),
    ...(type.isUnion() ? type.types : [type]),
  ];
  const optional = members.some(({ flags }) => flags & ABSENT);
  const nillable = members.some(({ flags }) => flags & ts.TypeFlags.Null);
  const [only, another] =
    written?.filter((member) => !(checker.getTypeFromTypeNode(member).flags & (ABSENT | ts.TypeFlags.Null))) ?? [];
  const core = only && !another ? siteOfNode(site, only, checker) : site;
  return {
    optional,
    nillable,
    core: { ...core, type: core.type.isUnion() ? checker.getNonNullableType(core.type) : core.type },
  };
}
