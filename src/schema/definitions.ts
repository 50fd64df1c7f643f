import { cached } from '../support/objects.js';
import { intern, WSDL_NAMESPACE, type XmlName, XSD_NAMESPACE } from '../xml/names.js';
import type { XmlElement } from '../xml/tree.js';

export type SymbolSpace = 'type' | 'element' | 'attribute' | 'group' | 'attributeGroup';

/** One `<schema>`, as read into one namespace. */
export interface SchemaFile {
  readonly root: XmlElement;
  readonly namespace: string;
  /** It has no namespace of its own, and took that of the schema that includes it. */
  readonly chameleon: boolean;
  readonly qualifiedElements: boolean;
  readonly qualifiedAttributes: boolean;
}

/** A top-level schema element, found but not yet interpreted. */
export interface Definition extends XmlName {
  readonly space: SymbolSpace;
  readonly node: XmlElement;
  readonly file: SchemaFile;
  /** What a `<redefine>` replaced with it. Its references to its own name mean that one. */
  readonly redefines: Definition | undefined;
}

/** Where a schema element stands: that decides what its references mean. */
export interface Site {
  readonly file: SchemaFile;
  readonly definition: Definition;
}

export const SYMBOL_SPACES: ReadonlyMap<string, SymbolSpace> = new Map([
  ['simpleType', 'type'],
  ['complexType', 'type'],
  ['element', 'element'],
  ['attribute', 'attribute'],
  ['group', 'group'],
  ['attributeGroup', 'attributeGroup'],
]);

/** The final XML Schema namespace, and the two drafts that old toolkits still write. */
export function isSchemaNamespace(namespace: string): boolean {
  return (
    namespace === XSD_NAMESPACE ||
    namespace === 'http://www.w3.org/1999/XMLSchema' ||
    namespace === 'http://www.w3.org/2000/10/XMLSchema'
  );
}

export function isSchema({ name, namespace }: XmlElement): boolean {
  return name === 'schema' && isSchemaNamespace(namespace);
}

/** Inside a WSDL whose default namespace is its own, a schema's element that lacks its prefix lands in that one. */
export function lacksPrefix({ name, namespace }: XmlElement): boolean {
  return namespace === WSDL_NAMESPACE && !name.startsWith('document');
}

/** Whether a child belongs to the schema, as opposed to being an extension. */
export function isSchemaPart(child: XmlElement, parent: XmlElement): boolean {
  if (!lacksPrefix(child))
    return child.namespace === parent.namespace || (lacksPrefix(parent) && isSchemaNamespace(child.namespace));
  if (!lacksPrefix(parent))
    child.document.warn?.(child.locate(`<${child.name}> is in the WSDL namespace; taking it for XML Schema's`));
  return true;
}

/** The children that carry meaning: no annotations and nothing foreign. */
export function schemaChildren(node: XmlElement): XmlElement[] {
  return node.children.filter((child) => isSchemaPart(child, node) && child.name !== 'annotation');
}

/** The `<restriction>` or `<extension>` by which a type's definition derives from its base. */
export function derivationOf(type: XmlElement): XmlElement | undefined {
  return schemaChildren(type)
    .flatMap((child) => (child.name.endsWith('Content') ? schemaChildren(child) : child))
    .find(({ name }) => name === 'restriction' || name === 'extension');
}

export function isSet(node: XmlElement, attribute: string): boolean {
  const value = node.attribute(attribute)?.trim();
  return value === 'true' || value === '1';
}

export function describeFile(root: XmlElement, includedInto?: string): SchemaFile {
  const own = root.attribute('targetNamespace')?.trim() ?? '';
  return {
    root,
    namespace: intern(own || includedInto || ''),
    chameleon: own === '' && Boolean(includedInto),
    qualifiedElements: root.attribute('elementFormDefault')?.trim() === 'qualified',
    qualifiedAttributes: root.attribute('attributeFormDefault')?.trim() === 'qualified',
  };
}

/** Every top-level definition, by symbol space and name. */
export class DefinitionIndex {
  readonly files: SchemaFile[] = [];
  private readonly byName = new Map<SymbolSpace, Map<string, Definition[]>>();

  /** The definitions with this local name, in any namespace. */
  named(space: SymbolSpace, name: string): readonly Definition[] {
    return this.byName.get(space)?.get(name) ?? [];
  }

  find(space: SymbolSpace, { namespace, name }: XmlName): Definition | undefined {
    return this.named(space, name).find((definition) => definition.namespace === namespace);
  }

  /** Whether one of the files defines something in this namespace. */
  defines(namespace: string): boolean {
    return this.files.some(
      (file) => file.namespace === namespace && file.root.children.some(({ name }) => SYMBOL_SPACES.has(name)),
    );
  }

  all(space: SymbolSpace): Definition[] {
    return [...(this.byName.get(space)?.values() ?? [])].flat();
  }

  /** Adds a definition, in place of any with the same name. */
  set(definition: Definition): void {
    const names = cached(this.byName, definition.space, () => new Map<string, Definition[]>());
    const others = names.get(definition.name)?.filter((other) => other.namespace !== definition.namespace);
    names.set(definition.name, others ? [...others, definition] : [definition]);
  }
}
