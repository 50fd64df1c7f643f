import { ts } from '@ts-morph/common';
import { capitalize } from '../support/wording.js';
import { isNcName } from '../xml/names.js';
import { type DocComment, docOf, errorAt } from './doc-comment.js';
import type { FieldDraft } from './draft.js';
import type { TypeMapper } from './map-types.js';
import { declarationOfType } from './object-types.js';
import { isBuiltIn } from './program.js';
import { syntaxOf, type TypeSite, usableSyntax } from './type-syntax.js';

/** A mapped type keeps a property's declaration, and may still change its type. */
function isAsWritten(type: ts.Type, node: ts.TypeNode, checker: ts.TypeChecker): boolean {
  if (type.flags & ts.TypeFlags.Any) return true;
  const written = checker.getTypeFromTypeNode(node);
  if (!written.isUnion()) return written === (type.isUnion() ? checker.getNonNullableType(type) : type);
  const members = type.isUnion() ? type.types : [type];
  const isUndefined = (member: ts.Type): boolean => (member.flags & ts.TypeFlags.Undefined) !== 0;
  return (
    written.types.every((member) => members.includes(member)) &&
    members.every((member) => isUndefined(member) || written.types.includes(member))
  );
}

/**
 * For a field such as `first?: Item | null`, where the argument for `Item` is declared nowhere: that argument, which
 * the compiler loses in any union, and whether the union has null.
 */
function lostArgument(
  owner: ts.Type,
  node: ts.TypeNode,
  checker: ts.TypeChecker,
): { type: ts.Type; nillable: boolean } | undefined {
  const members = (ts.isUnionTypeNode(node) ? node.types : [node]).map((member) => checker.getTypeFromTypeNode(member));
  const [only, another] = members.filter(({ flags }) => !(flags & (ts.TypeFlags.Null | ts.TypeFlags.Undefined)));
  const parameter = another ? undefined : only?.getSymbol()?.declarations?.find(ts.isTypeParameterDeclaration);
  const generic = parameter?.parent;
  if (!parameter || !generic || generic !== declarationOfType(owner)) return undefined;
  const index = ts
    .getEffectiveTypeParameterDeclarations(generic as ts.DeclarationWithTypeParameters)
    .indexOf(parameter);
  const type = (owner.aliasTypeArguments ?? checker.getTypeArguments(owner as ts.TypeReference))[index];
  return type && { type, nillable: members.some(({ flags }) => flags & ts.TypeFlags.Null) };
}

function docOfField(declaration: ts.Declaration | undefined): DocComment {
  if (!declaration) return { text: undefined, tags: [] };
  if (ts.isJSDocPropertyLikeTag(declaration))
    return {
      text: ts.getTextOfJSDocComment(declaration.comment)?.replace(/\r\n?/g, '\n').replace(/^-\s*/, '').trim(),
      tags: [],
    };
  return docOf(ts.isBinaryExpression(declaration) ? declaration.parent : declaration);
}

/** The element for one property of an object type. */
export function mapField(mapper: TypeMapper, property: ts.Symbol, owner: TypeSite, ownerName: string): FieldDraft {
  const { checker } = mapper;
  const { name } = property;
  const [declaration] = property.declarations ?? [];
  const at = declaration && !isBuiltIn(declaration) ? declaration : owner.at;
  const what = `the field "${name}" of ${ownerName}`;
  if (!isNcName(name)) throw errorAt(at, `${what} has no XML name; rename it to letters, digits and underscores`);

  const resolved = checker.getTypeOfSymbol(property);
  const syntax = declaration && syntaxOf(declaration);
  const lost = syntax && resolved.flags & ts.TypeFlags.Any ? lostArgument(owner.type, syntax, checker) : undefined;
  const type = lost?.type ?? resolved;
  const written = usableSyntax(syntax, checker);
  const node = written && isAsWritten(type, written, checker) ? written : undefined;
  const doc = docOfField(declaration);
  const usage = mapper.restrict(mapper.usage({ type, node, at, what, nameHint: ownerName + capitalize(name) }), doc);
  const optional = usage.optional || (property.flags & ts.SymbolFlags.Optional) !== 0;
  return { ...usage, name, optional, nillable: usage.nillable || lost?.nillable === true, documentation: doc.text };
}
