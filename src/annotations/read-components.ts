import { ts } from '@ts-morph/common';
import type { BindingKind, ComponentDefinition } from '../contract/component.js';
import type { Contract } from '../contract/model.js';
import type { DocumentStore } from '../schema/documents.js';
import { ContractError } from '../support/errors.js';
import { nearest } from '../support/wording.js';
import { checkTags } from './check-tags.js';
import { contractFromSignatures, type LoadSettings, POLICY_TAGS } from './code-first.js';
import {
  type DocComment,
  docOf,
  errorAt,
  hasTag,
  positionOf,
  singleTag,
  tagError,
  tagsNamed,
  wordsOf,
} from './doc-comment.js';
import { loadTagged } from './imported-schemas.js';
import { locationIn, propertiesIn, referencesIn } from './injected-fields.js';
import { type Member, membersOf } from './members.js';
import { SourceProgram } from './program.js';

export interface ReadSettings extends LoadSettings {
  readWsdl(documents: DocumentStore, location: string): Promise<Contract>;
}

export interface ComponentFile {
  readonly components: readonly ComponentDefinition[];
  /** The source files that they were read from. */
  readonly dependencies: readonly string[];
}

type ServiceClass = Member<ts.ClassLikeDeclaration>;

const BINDINGS: readonly BindingKind[] = ['soap', 'jsonrpc', 'rest'];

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

function serviceClassIn(statement: ts.Statement): ServiceClass | undefined {
  const doc = docOf(statement);
  const node = classIn(statement);
  const isMeant = doc.tags.some(({ name }) => /^(binding\.|wsdl$)/i.test(name) || nearest(name, ['service'], 2));
  if (!node && hasTag(doc, 'service')) throw errorAt(statement, '@service must stand directly before a class');
  if (!node || !isMeant) return undefined;
  checkTags(doc, 'class');
  if (!hasTag(doc, 'service')) {
    const [sign] = doc.tags.filter(({ name }) => name.startsWith('binding.') || name === 'wsdl');
    if (sign) throw tagError(sign, `@${sign.name} needs @service beside it`);
    return undefined;
  }
  const name = node.name?.text ?? (ts.isVariableDeclaration(node.parent) ? node.parent.name.getText() : undefined);
  if (name === undefined) throw errorAt(node, 'a @service class needs a name, which becomes that of its service');
  if (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Abstract)
    throw errorAt(node, `${name} is abstract, so it cannot be a @service`);
  return { name, node, doc };
}

function bindingsIn(doc: DocComment): ComponentDefinition['bindings'] {
  return BINDINGS.flatMap((kind) => {
    const tag = singleTag(doc, `binding.${kind}`);
    if (!tag) return [];
    const [path] = wordsOf(tag, '[/path]', 0, 1);
    if (path !== undefined && /\.wsdl$/i.test(path))
      throw tagError(tag, `on a class, @${tag.name} takes a path to serve at; name a contract with @wsdl ${path}`);
    if (path !== undefined && (!/^[\p{L}\p{N}/._~@+=,;-]+$/u.test(path) || /(^|\/)\.\.?(\/|$)|\/\//.test(path))) {
      throw tagError(tag, `@${tag.name} takes a path such as /Orders, not "${path}"; a whole URL goes into @location`);
    }
    return { kind, path: path?.replace(/^\/?/, '/'), position: tag.position };
  });
}

function scopeIn(doc: DocComment): ComponentDefinition['scope'] {
  const tag = singleTag(doc, 'scope');
  const [scope = 'composite'] = tag ? wordsOf(tag, 'composite|stateless', 1) : [];
  if (scope === 'composite' || scope === 'stateless') return scope;
  throw new ContractError(`@scope is composite or stateless, not "${scope}"`, tag?.position);
}

async function readComponent(
  service: ServiceClass,
  program: SourceProgram,
  settings: ReadSettings,
): Promise<ComponentDefinition> {
  const { name, node, doc } = service;
  const members = membersOf(node, program);
  const common = {
    className: name,
    position: positionOf(node),
    methods: members.methods.map((method) => method.name),
    bindings: bindingsIn(doc),
    location: locationIn(doc),
    scope: scopeIn(doc),
    references: referencesIn(members.fields),
    properties: propertiesIn(members.fields, program),
  };
  const wsdlTag = singleTag(doc, 'wsdl');
  if (!wsdlTag)
    return {
      ...common,
      portName: undefined,
      contract: await contractFromSignatures(service, members, program, settings),
    };

  const [conflict] = ['namespace', ...POLICY_TAGS].flatMap((tag) => tagsNamed(doc, tag));
  if (conflict) {
    const what = conflict.name === 'namespace' ? 'namespace' : 'policy';
    throw tagError(conflict, `@${conflict.name} has no effect beside @wsdl, whose own ${what} holds; drop it`);
  }
  const [reference = '', portName] = wordsOf(wsdlTag, 'file.wsdl [port]', 1, 2);
  const documents = settings.createStore();
  const contract = await settings.readWsdl(documents, (await loadTagged(documents, wsdlTag, reference)).location);
  for (const tag of tagsNamed(doc, 'types')) {
    await contract.model.schemas.add(
      (await loadTagged(documents, tag, wordsOf(tag, 'namespace file.xsd', 2)[1] ?? '')).root,
    );
  }
  return { ...common, portName, contract };
}

/** The `@service` classes of one file. There may be none. */
export async function readComponents(path: string, settings: ReadSettings): Promise<ComponentFile> {
  const program = new SourceProgram(path);
  const components: ComponentDefinition[] = [];
  for (const statement of program.file.statements) {
    const service = serviceClassIn(statement);
    if (service) components.push(await readComponent(service, program, settings));
  }
  return { components, dependencies: program.dependencies };
}
