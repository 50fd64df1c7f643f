import { ts } from '@ts-morph/common';
import { NEST_HOOKS } from '../contract/nest-hooks.js';
import { checkTags } from './check-tags.js';
import { type DocComment, docOf, errorAt, hasTag, LIFECYCLE_TAGS } from './doc-comment.js';
import { isPublic } from './object-types.js';
import { isBuiltIn, type SourceProgram } from './program.js';

export interface Member<Node extends ts.Node> {
  readonly name: string;
  readonly node: Node;
  readonly doc: DocComment;
}

export type FieldNode = ts.PropertyDeclaration | ts.ParameterDeclaration;

export interface Members {
  /** The public instance methods that are operations. An overloaded one is there once for each signature. */
  readonly methods: readonly Member<ts.MethodDeclaration>[];
  readonly fields: readonly Member<FieldNode>[];
  /** The names of the methods with these tags, in the order in which they run; undefined for none. */
  readonly init: readonly string[] | undefined;
  readonly destroy: readonly string[] | undefined;
}

/** The class and those that it extends, oldest first. */
function lineageOf(node: ts.ClassLikeDeclaration, program: SourceProgram): ts.ClassLikeDeclaration[] {
  const lineage = [node];
  for (let current = node; ; ) {
    const extended = current.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types[0];
    const base =
      extended && program.checker.getTypeAtLocation(extended).getSymbol()?.declarations?.find(ts.isClassLike);
    // A library's base class, such as EventEmitter, is how the service is built and not what it offers.
    if (!base || isBuiltIn(base) || base.getSourceFile().isDeclarationFile || lineage.includes(base)) return lineage;
    lineage.unshift(base);
    current = base;
  }
}

function nameOf({ name }: ts.ClassElement | ts.ParameterDeclaration): string | undefined {
  return name && (ts.isIdentifier(name) || ts.isStringLiteral(name) || ts.isPrivateIdentifier(name))
    ? name.text
    : undefined;
}

function checkLifecycleMethod(name: string, method: ts.MethodDeclaration, tag: string): void {
  if (ts.isPrivateIdentifier(method.name))
    throw errorAt(method, `nothing can call ${name} for @${tag}; drop the #, and write "private" if you like`);
  if (ts.getCombinedModifierFlags(method) & ts.ModifierFlags.Static)
    throw errorAt(method, `@${tag} needs an instance method; drop "static"`);
  if (method.parameters.some((parameter) => !parameter.questionToken && !parameter.initializer))
    throw errorAt(method, `${name} is called with no arguments for @${tag}; use a @property in place of its parameter`);
}

export function membersOf(node: ts.ClassLikeDeclaration, program: SourceProgram): Members {
  const methods = new Map<string, Member<ts.MethodDeclaration>[]>();
  const fields = new Map<string, Member<FieldNode>>();
  // A method that overrides one of these has its role too.
  const lifecycle = { init: new Set<string>(), destroy: new Set<string>() };
  for (const owner of lineageOf(node, program)) {
    const parameters = owner.members.filter(ts.isConstructorDeclaration).flatMap(({ parameters }) => [...parameters]);
    for (const member of [...owner.members, ...parameters]) {
      const name = nameOf(member);
      if (name === undefined) continue;
      if (ts.isMethodDeclaration(member)) {
        const doc = checkTags(docOf(member), 'method');
        for (const tag of LIFECYCLE_TAGS.filter((tag) => hasTag(doc, tag))) {
          checkLifecycleMethod(name, member, tag);
          lifecycle[tag].add(name);
        }
        const overloads = methods.get(name)?.filter((other) => other.node.parent === owner) ?? [];
        if (isPublic(member)) methods.set(name, [...overloads, { name, node: member, doc }]);
      } else if (ts.isPropertyDeclaration(member) || ts.isParameter(member)) {
        const isFunction =
          member.initializer && (ts.isArrowFunction(member.initializer) || ts.isFunctionExpression(member.initializer));
        const doc = docOf(member);
        if (isFunction && hasTag(doc, 'oneWay'))
          throw errorAt(member, `${name} is a field, and only methods are operations; write it as a method`);
        fields.set(name, { name, node: member, doc: checkTags(doc, 'field', program.bindingTags) });
      }
    }
  }
  const { init, destroy } = lifecycle;
  for (const name of [...init, ...destroy, ...NEST_HOOKS]) methods.delete(name);
  const offered = [...methods.values()].filter((overloads) => !overloads.some(({ doc }) => hasTag(doc, 'internal')));
  return {
    methods: offered.flat(),
    fields: [...fields.values()],
    init: init.size > 0 ? [...init] : undefined,
    destroy: destroy.size > 0 ? [...destroy].reverse() : undefined,
  };
}

function acceptsUndefined(type: ts.TypeNode): boolean {
  if (ts.isUnionTypeNode(type)) return type.types.some(acceptsUndefined);
  const { UndefinedKeyword, VoidKeyword, AnyKeyword, UnknownKeyword } = ts.SyntaxKind;
  return [UndefinedKeyword, VoidKeyword, AnyKeyword, UnknownKeyword].includes(type.kind);
}

/** For each parameter of the class's constructor, own or inherited: whether its type requires a value, if it has a type. */
export function requiredArgumentsOf(node: ts.ClassLikeDeclaration, program: SourceProgram): (boolean | undefined)[] {
  const constructorOf = ({ members }: ts.ClassLikeDeclaration): ts.ConstructorDeclaration | undefined =>
    members.findLast(ts.isConstructorDeclaration);
  const found = lineageOf(node, program).map(constructorOf).findLast(Boolean);
  return (found?.parameters ?? []).map(({ type, questionToken }) =>
    questionToken ? false : type && !acceptsUndefined(type),
  );
}
