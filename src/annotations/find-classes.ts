import { ts } from '@ts-morph/common';
import { ContractError } from '../support/errors.js';
import { listOf, nearest, suggest } from '../support/wording.js';
import { checkTags } from './check-tags.js';
import { docOf, errorAt, hasTag, tagError } from './doc-comment.js';
import type { Member } from './members.js';
import type { SourceProgram } from './program.js';

export type ServiceClass = Member<ts.ClassLikeDeclaration>;

/** The class that a top-level statement declares, also as in `module.exports = class Name {}`. */
function classIn(statement: ts.Statement): ts.ClassLikeDeclaration | undefined {
  if (ts.isClassDeclaration(statement)) return statement;
  const assigned =
    ts.isExpressionStatement(statement) && ts.isBinaryExpression(statement.expression)
      ? statement.expression.right
      : undefined;
  const value =
    assigned ??
    (ts.isVariableStatement(statement) ? statement.declarationList.declarations[0]?.initializer : undefined);
  return value && ts.isClassExpression(value) ? value : undefined;
}

function nameOf(node: ts.ClassLikeDeclaration): string | undefined {
  return node.name?.text ?? (ts.isVariableDeclaration(node.parent) ? node.parent.name.getText() : undefined);
}

const hasModifier = (node: ts.Declaration, flag: ts.ModifierFlags): boolean =>
  (ts.getCombinedModifierFlags(node) & flag) !== 0;

function serviceClassIn(statement: ts.Statement, bindingTags: readonly string[]): ServiceClass | undefined {
  const doc = docOf(statement);
  const node = classIn(statement);
  const isMeant = doc.tags.some(({ name }) => /^(binding\.|wsdl$)/i.test(name) || nearest(name, ['service'], 2));
  if (!node && hasTag(doc, 'service')) throw errorAt(statement, '@service must stand directly before a class');
  if (!node || !isMeant) return undefined;
  checkTags(doc, 'class', bindingTags);
  if (!hasTag(doc, 'service')) {
    const [sign] = doc.tags.filter(({ name }) => name.startsWith('binding.') || name === 'wsdl');
    if (sign) throw tagError(sign, `@${sign.name} needs @service beside it`);
    return undefined;
  }
  const name = nameOf(node);
  if (name === undefined) throw errorAt(node, 'a @service class needs a name, which becomes that of its service');
  if (hasModifier(node, ts.ModifierFlags.Abstract))
    throw errorAt(node, `${name} is abstract, so it cannot be a @service`);
  return { name, node, doc };
}

export function serviceClassesIn({ file, bindingTags }: SourceProgram): ServiceClass[] {
  return file.statements.flatMap((statement) => serviceClassIn(statement, bindingTags) ?? []);
}

/** The class with this name, tagged or not. With no name: the only service, or else the only exported class. */
export function requestedClassIn({ file, bindingTags }: SourceProgram, className: string | undefined): ServiceClass {
  const classes = file.statements.flatMap((statement): ServiceClass[] => {
    const node = classIn(statement);
    const name = node && nameOf(node);
    return node && name !== undefined ? [{ name, node, doc: docOf(statement) }] : [];
  });
  const concrete = classes.filter(({ node }) => !hasModifier(node, ts.ModifierFlags.Abstract));
  const preferences =
    className === undefined
      ? [
          concrete.filter(({ doc }) => hasTag(doc, 'service')),
          concrete.filter(({ node }) => hasModifier(node, ts.ModifierFlags.Export)),
          concrete,
        ]
      : [classes.filter(({ name }) => name === className)];
  const candidates = preferences.find(({ length }) => length > 0) ?? [];
  const [found, another] = candidates;
  if (!found) {
    const names = classes.map(({ name }) => name);
    const problem = className === undefined ? 'named class' : `class "${className}"${suggest(className, names)}`;
    throw new ContractError(`this file declares no ${problem}`, { file: file.fileName });
  }
  if (another) {
    const names = listOf(candidates.map(({ name }) => name));
    throw new ContractError(`this file has several classes; choose ${names} with class="…"`, { file: file.fileName });
  }
  if (!concrete.includes(found)) throw errorAt(found.node, `${found.name} is abstract, so it cannot be a component`);
  checkTags(found.doc, 'class', bindingTags);
  return found;
}
