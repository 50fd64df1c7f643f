import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { checkSchemas } from '../schema/check.js';
import { type Definition, schemaChildren } from '../schema/definitions.js';
import { type DocumentStore, resolveLocation } from '../schema/documents.js';
import { SchemaSet } from '../schema/schema-set.js';
import { TransportError } from '../support/errors.js';
import { identifierFrom } from '../support/identifier.js';
import { isRemote } from '../support/locations.js';
import { cached } from '../support/objects.js';
import { setAttribute, type TextEdit } from '../xml/edit.js';
import { namespaceDeclaration } from '../xml/escape.js';
import { MissingDocumentError } from '../xml/fetch-file.js';
import { markup, renderMarkup } from '../xml/markup.js';
import { type XmlName, XSD_NAMESPACE } from '../xml/names.js';
import { bindingsOf } from '../xml/scope.js';
import type { SourceDocument } from '../xml/tree.js';
import { type Tag, tagError, wordsOf } from './doc-comment.js';
import type { ExternalType } from './draft.js';
import { digestOfSchemas, type PublishedTypes } from './recipe.js';
import type { SchemaLocations } from './write-schema.js';

export const taggedLocation = (tag: Tag, reference: string): string =>
  resolveLocation(reference, tag.position.file ?? '');

/** Loads the document that a tag names, and blames the tag where there is none. */
export async function loadTagged(documents: DocumentStore, tag: Tag, reference: string): Promise<SourceDocument> {
  try {
    return await documents.load(taggedLocation(tag, reference));
  } catch (error) {
    if (!(error instanceof MissingDocumentError || error instanceof TransportError)) throw error;
    throw tagError(tag, `@${tag.name} cannot load ${JSON.stringify(reference)} (${error.message})`);
  }
}

/** Gives a global element's anonymous type the element's name, so that other elements can have it. No instance changes. */
function hoistType({ node, name, namespace }: Definition): TextEdit[] {
  const inner = schemaChildren(node).find((child) => child.name.endsWith('Type'));
  if (!inner) return [];
  const { text, root } = node.document;
  const [known] = [...bindingsOf(node.scope)].find(([prefix, bound]) => prefix !== '' && bound === namespace) ?? [];
  const prefix = known ?? 'hoisted';
  const typeAttribute = setAttribute(node, 'type', `${prefix}:${name}`);

  // The type leaves the element, so it needs the prefixes that the element declares.
  const [outer, own, innermost] = [root, node, inner].map(({ scope }) => bindingsOf(scope));
  const inherited = [...(own ?? [])].filter(
    ([key, bound]) => outer?.get(key) !== bound && innermost?.get(key) === bound,
  );
  const named = setAttribute(inner, 'name', name);
  const declarations = inherited
    .map((binding) => namespaceDeclaration(...binding))
    .filter(
      (declaration) =>
        !text.slice(inner.start, text.indexOf('>', inner.start)).includes(declaration.split('=')[0] ?? ''),
    );
  const type =
    text.slice(inner.start, named.start) + named.text + declarations.join('') + text.slice(named.end, inner.end);
  const margin = /\n[ \t]*$/.exec(text.slice(0, node.start))?.[0] ?? '';
  return [
    { ...typeAttribute, text: (known ? '' : namespaceDeclaration(prefix, namespace)) + typeAttribute.text },
    { start: text.slice(0, inner.start).trimEnd().length, end: inner.end, text: '' },
    { start: node.end, end: node.end, text: margin + type, origin: { start: inner.start, end: inner.end } },
  ];
}

/** The schemas that a class names with `@types`. */
export class ImportedSchemas {
  private readonly files = new Map<string, Set<SourceDocument>>();
  private readonly tagged: string[] = [];
  private readonly hoisted = new Set<Definition>();

  private constructor(readonly schemas: SchemaSet) {}

  static async load(documents: DocumentStore, tags: readonly Tag[]): Promise<ImportedSchemas> {
    const imported = new ImportedSchemas(new SchemaSet(documents));
    for (const tag of tags) {
      const [namespace = '', file = ''] = wordsOf(tag, 'namespace file.xsd', 2);
      const document = await loadTagged(documents, tag, file);
      imported.tagged.push(taggedLocation(tag, file));
      await imported.schemas.loader.add(document.root);
      const actual = document.root.attribute('targetNamespace')?.trim();
      if (!actual)
        throw tagError(tag, `${file} has no targetNamespace; give its <schema> targetNamespace="${namespace}"`);
      if (actual !== namespace)
        throw tagError(tag, `${file} has the namespace ${actual}, not ${namespace}; write @types ${actual} ${file}`);
      cached(imported.files, namespace, () => new Set()).add(document);
    }
    await imported.schemas.complete();
    checkSchemas(imported.schemas);
    return imported;
  }

  get namespaces(): string[] {
    return [...new Set(this.schemas.index.files.map((file) => file.namespace))];
  }

  get names(): XmlName[] {
    return [...this.schemas.names('type'), ...this.schemas.names('element')];
  }

  /** The namespaces in which a type or a global element has this name. Types come before elements. */
  namespacesOf(name: string): string[] {
    const types = this.schemas.names('type', name);
    return (types.length > 0 ? types : this.schemas.names('element', name))
      .map(({ namespace }) => namespace)
      .filter(Boolean);
  }

  /** The names of the types and global elements that generated code calls `identifier`. */
  namesSpelt(identifier: string): string[] {
    const names = this.names.map(({ name }) => name);
    return names.filter((name) => [identifierFrom(name), `${name}_`].includes(identifier));
  }

  /** The type with this name, or the type of the global element with this name. */
  use(name: XmlName): ExternalType | undefined {
    const { index } = this.schemas;
    const element = this.schemas.findType(name) ? undefined : index.find('element', name);
    const type = element ? this.schemas.builder.element(element).type : this.schemas.findType(name);
    if (!type) return undefined;
    const owner =
      type.name === undefined
        ? index.find('element', { namespace: type.namespace, name: type.owner ?? '' })
        : undefined;
    if (owner) this.hoisted.add(owner);
    this.require(type.namespace, type.source?.document);
    return { kind: 'external', namespace: type.namespace, name: type.name ?? owner?.name ?? name.name };
  }

  /** Makes sure that the generated schema imports a namespace which only another schema has imported so far. */
  require(namespace: string, document: SourceDocument | undefined): void {
    if (this.files.has(namespace) || !document) return;
    const first = this.schemas.index.files.find((file) => file.namespace === namespace && !file.chameleon);
    this.files.set(namespace, new Set([(first?.root ?? document.root).document]));
  }

  /** How the schemas are published, and where each namespace is then found. */
  publish(sourceFile: string): { types: PublishedTypes; locations: SchemaLocations } {
    const edits = new Map<string, TextEdit[]>();
    for (const definition of this.hoisted)
      cached(edits, definition.node.document.location, () => []).push(...hoistType(definition));

    const added: [string, string][] = [];
    const urlOf = (location: string): string => (isRemote(location) ? location : pathToFileURL(location).href);
    const locations = new Map<string, string>();
    // Where a schema imports one file of a namespace, many tools skip a later import of all its files.
    for (const [namespace, files] of [...this.files].sort(
      ([, a], [, b]) => Math.min(b.size, 2) - Math.min(a.size, 2),
    )) {
      const urls = [...files].map(({ location }) => urlOf(location));
      let [url = ''] = urls;
      if (urls.length > 1) {
        // Many tools read only the first import of a namespace, so one schema includes all its files.
        const includes = urls.map((schemaLocation) => markup('xs:include', { schemaLocation }));
        const schema = markup('xs:schema', { 'xmlns:xs': XSD_NAMESPACE, targetNamespace: namespace }, includes);
        const location = join(dirname(sourceFile), '(generated)', `types-${locations.size + 1}.xsd`);
        added.push([location, `<?xml version="1.0" encoding="UTF-8"?>\n${renderMarkup(schema)}\n`]);
        url = urlOf(location);
      }
      locations.set(namespace, url);
    }
    const digest = digestOfSchemas(this.schemas);
    return { types: { locations: this.tagged, digest, edits: [...edits], added }, locations };
  }
}
