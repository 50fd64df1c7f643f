// From what the compiler found to a Contract. A first start and one from the cache both come this way, and nothing here
// may import the compiler.
import type { ComponentDefinition } from '../contract/component.js';
import type { Contract, DeclaredHeader, Message, Operation, Port, SoapVersion } from '../contract/model.js';
import { allOf } from '../contract/policy.js';
import { DataModel } from '../data/model.js';
import { checkSchemas } from '../schema/check.js';
import type { DocumentStore } from '../schema/documents.js';
import type { ElementDeclaration } from '../schema/model.js';
import { SchemaSet } from '../schema/schema-set.js';
import { digestOf } from '../support/file-facts.js';
import type { TextEdit } from '../xml/edit.js';
import { formatName, type XmlName } from '../xml/names.js';
import type { SourceDocument } from '../xml/tree.js';
import type { OperationDraft } from './draft.js';

export interface LoadSettings {
  /** A new, empty store for each call. */
  createStore(): DocumentStore;
  readonly integersAsNumbers: boolean;
  readWsdl(documents: DocumentStore, location: string): Promise<Contract>;
}

/** The tags by which a class states a policy. */
export const POLICY_TAGS = ['addressing', 'mtom'] as const;

/** A contract that is a WSDL. Its documents are read at every start. */
export interface WsdlRecipe {
  readonly kind: 'wsdl';
  readonly location: string;
  /** It takes the place of the file's. */
  readonly text: string | undefined;
  /** The locations of the `@types` schemas. */
  readonly types: readonly string[];
}

/** How a class's `@types` schemas are published. */
export interface PublishedTypes {
  /** The locations that the tags name. */
  readonly locations: readonly string[];
  /** Of those schemas and all that they lead to. */
  readonly digest: string;
  /** By location. */
  readonly edits: readonly (readonly [string, readonly TextEdit[]])[];
  /** The locations and texts of schemas that only include others. */
  readonly added: readonly (readonly [string, string])[];
}

/** A contract that a class's signatures describe. */
export interface SignatureRecipe {
  readonly kind: 'signatures';
  readonly name: string;
  readonly namespace: string;
  readonly documentation: string | undefined;
  readonly file: string;
  readonly schema: string;
  readonly types: PublishedTypes;
  readonly operations: readonly OperationDraft[];
  readonly policies: readonly (typeof POLICY_TAGS)[number][];
  readonly warnings: readonly string[];
}

/** A component as plain data. */
export interface ComponentRecipe extends Omit<ComponentDefinition, 'contract'> {
  readonly contract: WsdlRecipe | SignatureRecipe;
}

const documentsOf = (schemas: SchemaSet): SourceDocument[] => [
  ...new Set(schemas.index.files.map((file) => file.root.document)),
];

export const digestOfSchemas = (schemas: SchemaSet): string =>
  digestOf(JSON.stringify(documentsOf(schemas).map(({ location, text }) => [location, text])));

/** An action travels in an HTTP header, so it is all ASCII. */
function actionOf(namespace: string, operation: string): string {
  const action = `${namespace.replace(/\/$/, '')}${namespace.startsWith('urn:') ? ':' : '/'}${operation}`;
  return action.replace(/[^!-~]+|["\\]/g, encodeURIComponent);
}

function toOperation(draft: OperationDraft, namespace: string, schemas: SchemaSet): Operation {
  const elementOf = (name: XmlName): ElementDeclaration => {
    const element = schemas.findElement(name);
    if (!element) throw new RangeError(`the generated schema lacks ${formatName(name)}`);
    return element;
  };
  const header = (name: XmlName): DeclaredHeader => ({ name: name.name, element: elementOf(name), encoded: false });
  const message = (name: XmlName, headers: readonly XmlName[]): Message => ({
    element: elementOf(name),
    spread: false,
    encoded: false,
    headers: headers.map(header),
  });
  return {
    name: draft.name,
    documentation: draft.documentation,
    action: actionOf(namespace, draft.name),
    style: 'document',
    input: message(draft.input, draft.requestHeaders),
    output: draft.output && message(draft.output, draft.responseHeaders),
    faults: draft.faults.map((fault) => ({ ...fault, element: elementOf(fault.element), encoded: false })),
  };
}

/** @param imported The `@types` schemas, as they are in their files. */
export async function contractFromSignatures(
  recipe: SignatureRecipe,
  imported: SchemaSet,
  settings: LoadSettings,
): Promise<Contract> {
  const { name, namespace, documentation, types, policies } = recipe;
  const documents = settings.createStore();
  const edits = new Map(types.edits);
  for (const original of documentsOf(imported)) documents.addEdited(original, edits.get(original.location) ?? []);
  for (const [location, text] of types.added) documents.add(location, text);
  const document = documents.add(`${recipe.file} (the schema generated for ${name})`, recipe.schema);
  const schemas = new SchemaSet(documents);
  await schemas.add(document.root);
  checkSchemas(schemas);
  for (const warning of recipe.warnings) schemas.warn(warning);

  const operations = recipe.operations.map((operation) => toOperation(operation, namespace, schemas));
  const policy = policies.length > 0 ? allOf(policies) : undefined;
  const addressing = policies.includes('addressing');
  const port = (soapVersion: SoapVersion, suffix: string): Port => {
    const names = {
      name: `${name}Port${suffix}`,
      bindingName: `${name}Binding${suffix}`,
      portTypeName: `${name}PortType`,
    };
    return { ...names, soapVersion, address: undefined, operations, policy, addressing };
  };
  return {
    name,
    namespace,
    documentation,
    model: new DataModel(schemas, settings),
    services: [{ name: `${name}Service`, documentation, ports: [port('1.1', ''), port('1.2', 'Soap12')] }],
    origin: { kind: 'generated', document },
  };
}

/** @param documents It may hold the recipe's documents already. */
export async function contractFromWsdl(
  { location, text, types }: WsdlRecipe,
  documents: DocumentStore,
  settings: LoadSettings,
): Promise<Contract> {
  const wsdl = text === undefined ? await documents.load(location) : documents.add(location, text);
  const schemas: SourceDocument[] = [];
  for (const from of types) schemas.push(await documents.load(from));
  documents.offered.push(...schemas.map((document) => document.location));
  const contract = await settings.readWsdl(documents, wsdl.location);
  await contract.model.schemas.add(...schemas.map(({ root }) => root));
  return contract;
}

async function restoreContract(
  recipe: ComponentRecipe['contract'],
  settings: LoadSettings,
): Promise<Contract | undefined> {
  if (recipe.kind === 'wsdl') return contractFromWsdl(recipe, settings.createStore(), settings);
  const imported = new SchemaSet(settings.createStore());
  for (const location of recipe.types.locations)
    await imported.loader.add((await imported.documents.load(location)).root);
  await imported.complete();
  if (digestOfSchemas(imported) !== recipe.types.digest) return undefined;
  checkSchemas(imported);
  return contractFromSignatures(recipe, imported, settings);
}

/** The components that recipes describe. Undefined where a `@types` schema has changed since they were made. */
export async function restoreComponents(
  recipes: readonly ComponentRecipe[],
  settings: LoadSettings,
): Promise<ComponentDefinition[] | undefined> {
  const components: ComponentDefinition[] = [];
  for (const recipe of recipes) {
    const contract = await restoreContract(recipe.contract, settings);
    if (!contract) return undefined;
    components.push({ ...recipe, contract });
  }
  return components;
}
