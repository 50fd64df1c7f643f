import { ts } from '@ts-morph/common';
import type { BindingSyntax, ClassRequest, ComponentDefinition } from '../contract/component.js';
import { ContractError } from '../support/errors.js';
import type { FileFacts } from '../support/file-facts.js';
import { readSignatures } from './code-first.js';
import { type DocComment, positionOf, singleTag, type Tag, tagError, tagsNamed, wordsOf } from './doc-comment.js';
import { requestedClassIn, type ServiceClass, serviceClassesIn } from './find-classes.js';
import { loadTagged, taggedLocation } from './imported-schemas.js';
import { locationIn, propertiesIn, referencesIn } from './injected-fields.js';
import { membersOf, requiredArgumentsOf } from './members.js';
import { SourceProgram } from './program.js';
import { type ComponentRecipe, contractFromWsdl, type LoadSettings, POLICY_TAGS, type WsdlRecipe } from './recipe.js';
import { methodShapesOf } from './shapes.js';

export interface ReadSettings extends LoadSettings {
  readonly bindings: readonly BindingSyntax[];
  /** All source and configuration is read through this. */
  readonly facts: FileFacts;
}

export interface ComponentFile {
  readonly components: readonly ComponentDefinition[];
  /** The same as plain data, from which they can be restored without the compiler. */
  readonly recipes: readonly ComponentRecipe[];
  /** The source files that they were read from. */
  readonly dependencies: readonly string[];
}

type Reading = ComponentDefinition & { readonly recipe: ComponentRecipe['contract'] };

function bindingsIn(doc: DocComment, bindings: readonly BindingSyntax[]): ComponentDefinition['bindings'] {
  return bindings.flatMap(({ kind }) => {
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

function interfacesOf({ heritageClauses }: ts.ClassLikeDeclaration): string[] {
  const clause = heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ImplementsKeyword);
  return clause?.types.map(({ expression }) => expression.getText().replace(/^.*\./, '')) ?? [];
}

async function readComponent(
  service: ServiceClass,
  program: SourceProgram,
  settings: ReadSettings,
  wsdl: ClassRequest['wsdl'],
): Promise<Reading> {
  const { name, node, doc } = service;
  const members = membersOf(node, program);
  const common = {
    className: name,
    position: positionOf(node),
    methods: members.methods.map((method) => method.name),
    bindings: bindingsIn(doc, settings.bindings),
    location: locationIn(doc),
    scope: scopeIn(doc),
    references: referencesIn(members.fields, program),
    properties: propertiesIn(members.fields, program),
    init: members.init,
    destroy: members.destroy,
    interfaces: interfacesOf(node),
    requiredArguments: requiredArgumentsOf(node, program),
  };
  const wsdlTag = singleTag(doc, 'wsdl');
  if (!wsdlTag && !wsdl)
    return {
      ...common,
      portName: undefined,
      ...(await readSignatures(service, members, program, settings)),
    };

  const [conflict] = [...(wsdlTag ? ['namespace'] : []), ...POLICY_TAGS].flatMap((tag) => tagsNamed(doc, tag));
  if (conflict) {
    const what = conflict.name === 'namespace' ? 'namespace' : 'policy';
    const source = wsdlTag ? '@wsdl' : '<interface.wsdl>';
    throw tagError(conflict, `@${conflict.name} has no effect beside ${source}, whose own ${what} holds; drop it`);
  }
  const documents = settings.createStore();
  // The documents are loaded here first, so that a missing one is blamed on its tag.
  const load = async (tag: Tag, reference: string): Promise<string> => {
    await loadTagged(documents, tag, reference);
    return taggedLocation(tag, reference);
  };
  const [reference = '', portName] = wsdlTag && !wsdl ? wordsOf(wsdlTag, 'file.wsdl [port]', 1, 2) : [];
  const location = wsdl?.location ?? (await load(wsdlTag as Tag, reference));
  if (wsdl) await (wsdl.text === undefined ? documents.load(location) : documents.add(location, wsdl.text));
  const types: string[] = [];
  for (const tag of tagsNamed(doc, 'types'))
    types.push(await load(tag, wordsOf(tag, 'namespace file.xsd', 2)[1] ?? ''));
  const recipe: WsdlRecipe = { kind: 'wsdl', location, text: wsdl?.text, types };
  const contract = await contractFromWsdl(recipe, documents, settings);
  const signatures = wsdl && methodShapesOf(program.checker.getTypeAtLocation(node), program.checker);
  return { ...common, portName, contract, signatures, recipe };
}

/** The `@service` classes of one file, of which there may be none; or the one class that is requested. */
export async function readComponents(
  path: string,
  settings: ReadSettings,
  request?: ClassRequest,
): Promise<ComponentFile> {
  const program = new SourceProgram(
    path,
    settings.bindings.map(({ kind }) => `binding.${kind}`),
    settings.facts,
  );
  const recipes: ComponentRecipe[] = [];
  const components: ComponentDefinition[] = [];
  for (const service of request ? [requestedClassIn(program, request.className)] : serviceClassesIn(program)) {
    const read = (): Promise<Reading> => readComponent(service, program, settings, request?.wsdl);
    // Without Node's typings, what is inferred through them is `any`, which no contract takes.
    const again = (error: unknown): Promise<Reading> =>
      error instanceof ContractError && program.addNodeTypes() ? read() : Promise.reject(error);
    const { recipe, ...component } = await read().catch(again);
    components.push(component);
    recipes.push({ ...component, contract: recipe });
  }
  return { components, recipes, dependencies: program.dependencies };
}
