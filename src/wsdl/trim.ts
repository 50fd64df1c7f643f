import { basename } from 'node:path';
import type { Contract } from '../contract/model.js';
import { findOperations } from '../contract/ports.js';
import type { StoredDocuments } from '../contract/stored.js';
import { type Definition, type SymbolSpace, schemaChildren } from '../schema/definitions.js';
import { isDefinition } from '../schema/references.js';
import { type SchemaSet, unlessBroken } from '../schema/schema-set.js';
import { applyEdits, type TextEdit } from '../xml/edit.js';
import { splitQName, WSDL_NAMESPACE } from '../xml/names.js';
import type { SourceDocument, XmlElement } from '../xml/tree.js';
import { wsdlChildren } from './definitions.js';
import { readStored } from './stored.js';

const descendantsOf = (node: XmlElement): XmlElement[] => [node, ...node.children.flatMap(descendantsOf)];

/** The top-level schema definitions that some elements need, directly or through others. */
class NeededDefinitions {
  readonly definitions = new Set<Definition>();
  private readonly withSubtypes = new Set<Definition>();

  constructor(private readonly schemas: SchemaSet) {}

  /** Follows the references in `root`, and below it. */
  scan(root: XmlElement, definition?: Definition): void {
    const site = definition && { file: definition.file, definition };
    for (const node of descendantsOf(root)) {
      const follow = (space: SymbolSpace, qname: string | undefined, { mayVary = false } = {}): void => {
        const target = qname && unlessBroken(() => this.schemas.builder.references.resolve(space, node, qname, site));
        if (target && isDefinition(target)) this.add(target, mayVary);
      };
      follow('type', node.attribute('type'), { mayVary: true });
      follow('type', node.attribute('arrayType', WSDL_NAMESPACE)?.replace(/\[.*/, ''), { mayVary: true });
      follow('element', node.attribute('element'));
      follow('element', node.attribute('substitutionGroup'));
      for (const name of ['base', 'itemType', 'memberTypes'])
        for (const qname of node.attribute(name)?.split(/\s+/) ?? []) follow('type', qname);
      if (
        node.name === 'element' ||
        node.name === 'attribute' ||
        node.name === 'group' ||
        node.name === 'attributeGroup'
      ) {
        follow(node.name, node.attribute('ref'), { mayVary: true });
      }
    }
  }

  /** Scans every definition, including those that the scan itself adds. */
  complete(): void {
    for (const definition of this.definitions) {
      if (definition.redefines) this.definitions.add(definition.redefines);
      this.scan(definition.node, definition);
    }
  }

  /** @param mayVary A subtype, or a member of its substitution group, may stand in its place. */
  private add(definition: Definition, mayVary: boolean): void {
    this.definitions.add(definition);
    if (!mayVary || this.withSubtypes.has(definition)) return;
    this.withSubtypes.add(definition);
    const { schemas } = this;
    const { space } = definition;
    const variants = unlessBroken(() => {
      if (space === 'element') return schemas.substitutesFor(schemas.builder.element(definition));
      const type = space === 'type' ? schemas.builder.type(definition) : undefined;
      return type?.kind === 'complex' ? schemas.subtypesOf(type) : [];
    });
    for (const { namespace, name = '' } of variants ?? []) {
      const variant = schemas.index.find(space, { namespace, name });
      if (variant) this.definitions.add(variant);
    }
  }
}

function documentsOf(contract: Contract): SourceDocument[] {
  const documents = new Set([contract.origin.document]);
  for (const document of documents) for (const { target } of document.links) documents.add(target);
  return [...documents];
}

function removal(node: XmlElement): TextEdit {
  let start = node.start;
  while (/\s/.test(node.document.text.charAt(start - 1))) start--;
  return { start, end: node.end, text: '' };
}

/** The documents with only these operations, and only the messages and schema definitions that they need. */
export async function trimDocuments(
  stored: StoredDocuments,
  operationNames: readonly string[],
): Promise<StoredDocuments> {
  const contract = await readStored(stored);
  for (const name of operationNames) findOperations(contract, name);
  const { schemas } = contract.model;
  const documents = documentsOf(contract);
  const sections = (name: string): XmlElement[] => documents.flatMap(({ root }) => wsdlChildren(root, name));

  const operations = [...sections('portType'), ...sections('binding')].flatMap((section) =>
    wsdlChildren(section, 'operation'),
  );
  const kept = operations.filter((operation) => operationNames.includes(operation.required('name')));
  const messageNames = new Set(
    kept.flatMap(descendantsOf).map((node) => splitQName(node.attribute('message')?.trim() ?? '')[1]),
  );
  const messages = sections('message').filter((message) => messageNames.has(message.required('name')));
  const needs = new NeededDefinitions(schemas);
  for (const message of messages) needs.scan(message);
  needs.complete();

  const staying = new Set([...kept, ...messages, ...[...needs.definitions].map(({ node }) => node)]);
  // What a redefinition replaces must stay for as long as the redefinition does, and that is not a top-level element.
  const definitions = schemas.index.files.flatMap(({ root }) =>
    schemaChildren(root).filter((node) => node.attribute('name') !== undefined),
  );
  const redefined = new Set(
    schemas.index.files.flatMap(({ root }) =>
      root
        .childrenNamed(root.namespace, 'redefine')
        .flatMap(({ children }) => children.map((node) => node.attribute('name'))),
    ),
  );
  const going = [...new Set([...operations, ...sections('message'), ...definitions])].filter(
    (node) => !staying.has(node) && !redefined.has(node.attribute('name')),
  );

  const files = documents.map((document) => [
    basename(document.location),
    applyEdits(document.text, going.filter((node) => node.document === document).map(removal)),
  ]);
  return { entry: stored.entry, files: Object.fromEntries(files) };
}
