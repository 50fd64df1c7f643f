import { ts } from '@ts-morph/common';
import type { ReferenceType } from '../contract/component.js';
import { NEST_HOOKS } from '../contract/nest-hooks.js';
import { ANY_SHAPE, type FieldShape, type MethodShape, type Shape } from '../contract/shape.js';
import { docOf, hasTag, LIFECYCLE_TAGS, tagsNamed } from './doc-comment.js';
import { decimalClassOf } from './library-classes.js';
import { builtInFor, enumerationOf, membersOf } from './map-simple.js';
import { dataPropertiesOf, isClassType, isPublic, whyNotAnObject } from './object-types.js';
import { HEADER_PROPERTIES } from './program.js';

/** Generic types can unfold without end, so only this many objects of one type are described. */
const MOST_OBJECTS = 200;
const NOTHING = ts.TypeFlags.Void | ts.TypeFlags.Undefined | ts.TypeFlags.Never;

const isUnknown = ({ flags }: ts.Type): boolean => (flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)) !== 0;
const mayBeAbsent = (type: ts.Type): boolean =>
  (type.isUnion() ? type.types : [type]).some(({ flags }) => flags & ts.TypeFlags.Undefined);

function itemOf(type: ts.Type, checker: ts.TypeChecker): ts.Type | undefined {
  return checker.isArrayType(type) ? checker.getTypeArguments(type as ts.TypeReference)[0] : undefined;
}

export function shapeOf(root: ts.Type, checker: ts.TypeChecker): Shape {
  let objects = 0;
  const describe = (declared: ts.Type, outer: readonly ts.Type[]): Shape => {
    if (isUnknown(declared)) return ANY_SHAPE;
    const type = checker.getNonNullableType(declared);
    if (outer.includes(type) || type.flags & (NOTHING | (ts.TypeFlags.Instantiable & ~ts.TypeFlags.StringLike)))
      return ANY_SHAPE;
    const inner = (part: ts.Type): Shape => describe(part, [...outer, type]);
    const simple = builtInFor(type, checker);
    if (simple) return { kind: 'simple', builtIn: simple.name };
    if (decimalClassOf(type, checker)) return ANY_SHAPE;
    // A subclass of Date, such as the DateTime of generated types.
    if (!type.isUnion() && type.getProperty('getTimezoneOffset')) return { kind: 'simple', builtIn: 'dateTime' };
    const members = membersOf(type, undefined, checker);
    const enumeration = enumerationOf(members, checker);
    if (enumeration) {
      const { base, facets } = enumeration;
      const choices = base.name === 'boolean' ? undefined : facets.map(({ value }) => value);
      return { kind: 'simple', builtIn: base.name, choices };
    }
    if (type.isUnion()) return { kind: 'union', members: members.map(inner) };
    if (++objects > MOST_OBJECTS) return ANY_SHAPE;
    const item = itemOf(type, checker);
    if (item) return { kind: 'array', item: inner(item) };
    const held = type.getSymbol()?.name === 'Holder' ? type.getProperty('value') : undefined;
    if (held) return inner(checker.getTypeOfSymbol(held));
    const entry = type.getStringIndexType();
    if (entry) return { kind: 'table', item: inner(entry) };
    if (whyNotAnObject(type, checker)) return { kind: 'opaque', name: checker.typeToString(type) };
    const fields = dataPropertiesOf(type, checker).flatMap((property): FieldShape[] => {
      const fieldType = checker.getTypeOfSymbol(property);
      if (fieldType.getCallSignatures().length > 0) return [];
      return [{ name: property.name, optional: mayBeAbsent(fieldType), shape: inner(fieldType) }];
    });
    return { kind: 'object', fields, open: isClassType(type) || undefined };
  };
  return describe(root, []);
}

function parametersOf(signature: ts.Signature, checker: ts.TypeChecker): FieldShape[] | undefined {
  const parameters: FieldShape[] = [];
  for (const symbol of signature.parameters) {
    const node =
      symbol.valueDeclaration && ts.isParameter(symbol.valueDeclaration) ? symbol.valueDeclaration : undefined;
    if (!node || node.dotDotDotToken) return undefined;
    const type = checker.getTypeOfSymbol(symbol);
    const core = checker.getNonNullableType(type);
    if (core.getProperty(HEADER_PROPERTIES[0]) || (core.getProperty('httpHeaders') && core.getProperty('log'))) break;
    // A last parameter of no known type may be the context, too.
    const optional =
      checker.isOptionalParameter(node) ||
      mayBeAbsent(type) ||
      (isUnknown(type) && symbol === signature.parameters.at(-1));
    parameters.push({ name: symbol.name, optional, shape: shapeOf(type, checker) });
  }
  return parameters;
}

function isOperation({ name, flags, declarations = [] }: ts.Symbol): boolean {
  if (/^(\$|__@|createDataObject$)/.test(name) || flags & ts.SymbolFlags.Optional) return false;
  if (NEST_HOOKS.includes(name)) return false;
  return declarations.every((node) => {
    const isLibraryCode = ts.isClassLike(node.parent) && node.getSourceFile().isDeclarationFile;
    const isField = ts.isClassLike(node.parent) && !ts.isMethodDeclaration(node);
    const isHidden = tagsNamed(docOf(node), 'internal', ...LIFECYCLE_TAGS).length > 0;
    return isPublic(node) && !isLibraryCode && !isField && !isHidden;
  });
}

/** The methods of a class or an interface that are operations. */
export function methodShapesOf(type: ts.Type, checker: ts.TypeChecker): MethodShape[] {
  return checker
    .getPropertiesOfType(type)
    .filter(isOperation)
    .flatMap((method) =>
      checker
        .getTypeOfSymbol(method)
        .getCallSignatures()
        .map((signature) => {
          const returned = signature.getReturnType();
          const result = checker.getAwaitedType(returned) ?? returned;
          return {
            name: method.name,
            parameters: parametersOf(signature, checker),
            result: result.flags & NOTHING ? undefined : shapeOf(result, checker),
          };
        }),
    );
}

/** The class that a type is, or is made from, as in `Pick<Class, 'method'>`. */
function classNamedBy(type: ts.Type): ReferenceType['class'] {
  const node = [type, type.aliasTypeArguments?.[0]].find((named) => named && isClassType(named))?.symbol
    .valueDeclaration;
  if (!node || !ts.isClassDeclaration(node) || !node.name || node.getSourceFile().isDeclarationFile) return undefined;
  return { file: node.getSourceFile().fileName, name: node.name.text, isService: hasTag(docOf(node), 'service') };
}

export function referenceTypeOf(declared: ts.Type, checker: ts.TypeChecker): ReferenceType {
  if (isUnknown(declared)) return { many: undefined, methods: [], class: undefined };
  const field = checker.getNonNullableType(declared);
  const item = itemOf(field, checker);
  const type = item ?? field;
  return { many: item !== undefined, methods: methodShapesOf(type, checker), class: classNamedBy(type) };
}
