import type { ts } from '@ts-morph/common';
import type { ComponentDefinition } from '../contract/component.js';
import type { Contract, DeclaredHeader, Message, Operation, Port, SoapVersion } from '../contract/model.js';
import { allOf } from '../contract/policy.js';
import { DataModel } from '../data/model.js';
import { checkSchemas } from '../schema/check.js';
import type { DocumentStore } from '../schema/documents.js';
import type { ElementDeclaration } from '../schema/model.js';
import { SchemaSet } from '../schema/schema-set.js';
import { formatName, isNcName, type XmlName } from '../xml/names.js';
import { type DocComment, errorAt, hasTag, singleTag, tagError, tagsNamed, wordsOf } from './doc-comment.js';
import type { OperationDraft } from './draft.js';
import { SchemaDraft } from './draft.js';
import { ImportedSchemas } from './imported-schemas.js';
import { TypeMapper } from './map-types.js';
import type { Member, Members } from './members.js';
import type { SourceProgram } from './program.js';
import { OperationReader } from './read-operation.js';
import { writeSchema } from './write-schema.js';

export interface LoadSettings {
  /** A new, empty store for each call. */
  createStore(): DocumentStore;
  readonly integersAsNumbers: boolean;
}

/** The tags by which a class states a policy. */
export const POLICY_TAGS = ['addressing', 'mtom'] as const;

function namespaceOf(className: string, doc: DocComment): string {
  const tag = singleTag(doc, 'namespace');
  if (!tag) return `http://${className}`;
  const [namespace = ''] = wordsOf(tag, 'uri', 1);
  if (!/^[a-z][a-z0-9+.-]*:\S+$/i.test(namespace))
    throw tagError(tag, `@namespace needs an absolute URI, such as urn:example:${namespace}`);
  return namespace;
}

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

/** The contract that a class's signatures and its `@types` schemas describe. */
export async function contractFromSignatures(
  { name, node, doc }: Member<ts.ClassLikeDeclaration>,
  members: Members,
  program: SourceProgram,
  settings: LoadSettings,
): Promise<Pick<ComponentDefinition, 'contract' | 'decimalClasses'>> {
  if (!isNcName(name)) throw errorAt(node, `the class "${name}" has no XML name; rename it`);
  if (members.methods.length === 0)
    throw errorAt(node, `${name} is a @service with no operations; give it a public method`);
  const namespace = namespaceOf(name, doc);
  const imported = await ImportedSchemas.load(settings.createStore(), tagsNamed(doc, 'types'));
  const draft = new SchemaDraft(
    namespace,
    imported.names.filter((other) => other.namespace === namespace).map((other) => other.name),
  );
  const mapper = new TypeMapper(program.checker, draft, imported);
  const symbol = program.checker.getTypeAtLocation(node).getSymbol();
  const reader = new OperationReader(
    mapper,
    symbol ? program.checker.getDeclaredTypeOfSymbol(symbol) : program.checker.getTypeAtLocation(node),
  );
  const drafts = members.methods.map((method) => reader.read(method));
  mapper.objects.addSubtypes(program.file);

  const documents = settings.createStore();
  const file = program.file.fileName;
  const document = documents.add(
    `${file} (the schema generated for ${name})`,
    writeSchema(draft, imported.publishTo(documents, file)),
  );
  const schemas = new SchemaSet(documents);
  await schemas.add(document.root);
  checkSchemas(schemas);
  for (const warning of draft.warnings) schemas.warn(warning);

  const operations = drafts.map((operation) => toOperation(operation, namespace, schemas));
  const required = POLICY_TAGS.filter((tag) => hasTag(doc, tag));
  const policy = required.length > 0 ? allOf(required) : undefined;
  const port = (soapVersion: SoapVersion, suffix: string): Port => {
    const names = {
      name: `${name}Port${suffix}`,
      bindingName: `${name}Binding${suffix}`,
      portTypeName: `${name}PortType`,
    };
    return { ...names, soapVersion, address: undefined, operations, policy, addressing: hasTag(doc, 'addressing') };
  };
  const contract: Contract = {
    name,
    namespace,
    documentation: doc.text,
    model: new DataModel(schemas, settings),
    services: [{ name: `${name}Service`, documentation: doc.text, ports: [port('1.1', ''), port('1.2', 'Soap12')] }],
    origin: { kind: 'generated', document },
  };
  return { contract, decimalClasses: draft.decimalClasses };
}
