import { ContractError } from '../support/errors.js';
import { cached } from '../support/objects.js';
import type { WarningListener } from '../support/warnings.js';
import type { XmlName } from '../xml/names.js';
import type { XmlElement } from '../xml/tree.js';
import { ComponentBuilder } from './builder.js';
import { BUILT_IN_TYPES } from './built-in-types.js';
import { type Definition, DefinitionIndex, derivationOf, isSchemaNamespace, type SymbolSpace } from './definitions.js';
import type { DocumentStore } from './documents.js';
import { SchemaLoader } from './loader.js';
import {
  type AttributeDeclaration,
  type Blocked,
  type ComplexType,
  derivationSteps,
  type ElementDeclaration,
  type SchemaType,
} from './model.js';
import { isDefinition, ReferenceResolver } from './references.js';

/** Runs `build`, and gives undefined where the schema is broken there. */
export function unlessBroken<Built>(build: () => Built): Built | undefined {
  try {
    return build();
  } catch (error) {
    if (error instanceof ContractError) return undefined;
    throw error;
  }
}

/** Schemas that may refer to one another. Components are built on first use, and a broken one throws only then. */
export class SchemaSet {
  readonly index = new DefinitionIndex();
  readonly loader: SchemaLoader;
  readonly builder: ComponentBuilder;
  readonly warn: WarningListener;
  private readonly references: ReferenceResolver;
  private members: Map<Definition, Definition[]> | undefined;
  private heirs: Map<Definition, Definition[]> | undefined;

  constructor(readonly documents: DocumentStore) {
    this.warn = documents.warn;
    this.loader = new SchemaLoader(documents, this.index);
    this.references = new ReferenceResolver(this.index, this.loader, this.warn);
    this.builder = new ComponentBuilder(this.references, this.warn);
  }

  /** Adds `<schema>` elements, which may stand inside a WSDL, with all that they import and include. */
  async add(...roots: XmlElement[]): Promise<void> {
    for (const root of roots) await this.loader.add(root);
    await this.complete();
  }

  /** Follows the last of the schemas that are given to the loader directly. */
  async complete(): Promise<void> {
    await this.loader.complete();
    this.members = undefined;
    this.heirs = undefined;
  }

  findType(name: XmlName): SchemaType | undefined {
    const builtIn = isSchemaNamespace(name.namespace) ? BUILT_IN_TYPES.get(name.name) : undefined;
    const definition = builtIn ? undefined : this.references.find('type', name);
    return definition ? this.builder.type(definition) : builtIn;
  }

  findElement(name: XmlName): ElementDeclaration | undefined {
    const definition = this.index.find('element', name);
    return definition && this.builder.element(definition);
  }

  findAttribute(name: XmlName): AttributeDeclaration | undefined {
    if (this.loader.imported.has(name.namespace) && !this.index.find('attribute', name))
      this.loader.supplyWellKnown(name.namespace);
    const definition = this.index.find('attribute', name);
    return definition && this.builder.attribute(definition);
  }

  /** The names of the top-level definitions, or of those with one local name. Nothing is built. */
  names(space: SymbolSpace, localName?: string): readonly XmlName[] {
    return localName === undefined ? this.index.all(space) : this.index.named(space, localName);
  }

  /** The elements that may stand where `head` is called for, at any remove, not counting itself. */
  substitutesFor(head: ElementDeclaration): ElementDeclaration[] {
    if (!head.global || head.blocked.includes('substitution')) return [];
    this.members ??= this.invert('element', (node) => [node, node.attribute('substitutionGroup')]);
    const definitions = descendants(this.members, this.index.find('element', head));
    return definitions.flatMap((definition) => {
      const member = unlessBroken(() => this.builder.element(definition));
      return member && (unlessBroken(() => maySubstitute(member, head)) ?? true) ? [member] : [];
    });
  }

  /** The named complex types that derive from `type`, at any remove. Broken ones are left out. */
  subtypesOf(type: ComplexType): ComplexType[] {
    if (type.name === undefined) return [];
    this.heirs ??= this.invert('type', (node) => {
      const step = node.name === 'complexType' ? derivationOf(node) : undefined;
      return [step ?? node, step?.attribute('base')];
    });
    return descendants(this.heirs, this.index.find('type', { namespace: type.namespace, name: type.name }))
      .map((definition) => unlessBroken(() => this.builder.type(definition)))
      .filter((subtype) => subtype?.kind === 'complex');
  }

  /** For each definition, those that name it through the reference that `parentOf` picks. */
  private invert(
    space: SymbolSpace,
    parentOf: (node: XmlElement) => [node: XmlElement, qname: string | undefined],
  ): Map<Definition, Definition[]> {
    const children = new Map<Definition, Definition[]>();
    for (const definition of this.index.all(space)) {
      let original = definition;
      while (original.redefines) original = original.redefines;
      const [node, qname] = parentOf(original.node);
      const site = { file: original.file, definition: original };
      const parent = qname && unlessBroken(() => this.references.resolve(space, node, qname, site));
      if (parent && isDefinition(parent)) cached(children, parent, () => []).push(definition);
    }
    return children;
  }
}

function descendants(children: Map<Definition, Definition[]>, root: Definition | undefined): Definition[] {
  if (!root) return [];
  const found = new Set([root]);
  for (const parent of found) for (const child of children.get(parent) ?? []) found.add(child);
  return [...found].slice(1);
}

function maySubstitute(member: ElementDeclaration, head: ElementDeclaration): boolean {
  const blocked: Blocked[] = [...head.blocked];
  for (let type = member.type; type !== head.type && type.base; type = type.base) {
    if (type.base.kind === 'complex') blocked.push(...type.base.blocked);
  }
  return !derivationSteps(member.type, head.type)?.some((step) => blocked.includes(step));
}
