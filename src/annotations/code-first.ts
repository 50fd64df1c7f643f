import type { ts } from '@ts-morph/common';
import type { ComponentDefinition } from '../contract/component.js';
import { isNcName, type XmlName } from '../xml/names.js';
import { type DocComment, errorAt, hasTag, singleTag, tagError, tagsNamed, wordsOf } from './doc-comment.js';
import type { OperationDraft } from './draft.js';
import { SchemaDraft } from './draft.js';
import { ImportedSchemas } from './imported-schemas.js';
import { TypeMapper } from './map-types.js';
import type { Member, Members } from './members.js';
import type { SourceProgram } from './program.js';
import { OperationReader } from './read-operation.js';
import { contractFromSignatures, type LoadSettings, POLICY_TAGS, type SignatureRecipe } from './recipe.js';
import { writeSchema } from './write-schema.js';

function namespaceOf(className: string, doc: DocComment): string {
  const tag = singleTag(doc, 'namespace');
  if (!tag) return `http://${className}`;
  const [namespace = ''] = wordsOf(tag, 'uri', 1);
  if (!/^[a-z][a-z0-9+.-]*:\S+$/i.test(namespace))
    throw tagError(tag, `@namespace needs an absolute URI, such as urn:example:${namespace}`);
  return namespace;
}

/** A name alone, without the declaration that it may be part of. */
const plainName = ({ namespace, name }: XmlName): XmlName => ({ namespace, name });

const withPlainNames = (operation: OperationDraft): OperationDraft => ({
  ...operation,
  input: plainName(operation.input),
  output: operation.output && plainName(operation.output),
  requestHeaders: operation.requestHeaders.map(plainName),
  responseHeaders: operation.responseHeaders.map(plainName),
  faults: operation.faults.map((fault) => ({ ...fault, element: plainName(fault.element) })),
});

/** The contract that a class's signatures and its `@types` schemas describe. */
export async function readSignatures(
  { name, node, doc }: Member<ts.ClassLikeDeclaration>,
  members: Members,
  program: SourceProgram,
  settings: LoadSettings,
): Promise<Pick<ComponentDefinition, 'contract' | 'decimalClasses'> & { readonly recipe: SignatureRecipe }> {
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

  const file = program.file.fileName;
  const { types, locations } = imported.publish(file);
  const recipe: SignatureRecipe = {
    kind: 'signatures',
    name,
    namespace,
    documentation: doc.text,
    file,
    schema: writeSchema(draft, locations),
    types,
    operations: drafts.map(withPlainNames),
    policies: POLICY_TAGS.filter((tag) => hasTag(doc, tag)),
    warnings: draft.warnings,
  };
  const contract = await contractFromSignatures(recipe, imported.schemas, settings);
  return { contract, recipe, decimalClasses: draft.decimalClasses };
}
