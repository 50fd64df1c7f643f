import { cached } from '../support/objects.js';
import { type Corrections, startTagOf } from '../xml/corrections.js';
import { escapeAttribute } from '../xml/escape.js';
import {
  SOAP_ENCODING_NAMESPACE,
  sameName,
  WSDL_NAMESPACE,
  wordsOf,
  type XmlName,
  XSD_NAMESPACE,
} from '../xml/names.js';
import { bindingsOf } from '../xml/scope.js';
import type { SourceDocument, XmlElement } from '../xml/tree.js';
import { nameFlaw } from './build-common.js';
import { ComponentBuilder } from './builder.js';
import { checkSyntax } from './check-syntax.js';
import {
  type Definition,
  isSchemaNamespace,
  lacksPrefix,
  type SchemaFile,
  type Site,
  SYMBOL_SPACES,
  type SymbolSpace,
  schemaChildren,
} from './definitions.js';
import type { SchemaType } from './model.js';
import { standardPattern } from './patterns/parse.js';
import { isDefinition, ReferenceResolver, type Target } from './references.js';
import { type SchemaSet, unlessBroken } from './schema-set.js';
import { patternFlaw } from './values/pattern.js';
import { isWellKnown, wellKnownDocument } from './well-known.js';

/** Who reads the corrected text. Castile has the built-in vocabularies, and explains an import that is missing. */
export type Audience = 'castile' | 'others';

const xsd = (name: string): XmlName => ({ namespace: XSD_NAMESPACE, name });

/** Rewrites each flaw that reading a schema forgives as what it is read as. It gives no warning of its own. */
export class SchemaCorrector {
  private readonly builder: ComponentBuilder;
  private readonly twinned = new Set<Definition>();
  /** The namespaces that each `<schema>` refers to. */
  private readonly used = new Map<XmlElement, Set<string>>();
  /** The built-in vocabularies that a published import leads to. */
  private readonly reachable = new Set<string>();

  constructor(
    private readonly schemas: SchemaSet,
    private readonly corrections: Corrections,
    private readonly audience: Audience,
  ) {
    const ignore = (): void => {};
    this.builder = new ComponentBuilder(new ReferenceResolver(schemas.index, schemas.loader, ignore), ignore);
  }

  correctAll(): void {
    const { corrections, schemas } = this;
    const files = new Map(schemas.index.files.map((file) => [file.root, file]));
    for (const file of files.values()) {
      checkSyntax(file.root, (_node, _message, _fatal, ignored) => {
        if (ignored?.attribute === undefined) return ignored && corrections.remove(ignored.node);
        if (ignored.attribute === 'form') corrections.set(ignored.node, 'form', 'unqualified');
        else corrections.unset(ignored.node, ignored.attribute);
      });
      this.correctNamespaces(file.root);
      this.correctDefinitions(file.root, file);
      this.addImports(file);
    }
    for (const { node } of schemas.loader.clashes) if (!node.attribute('name')?.trim()) corrections.remove(node);
    if (this.audience !== 'others') return;
    for (const node of schemas.loader.deadReferences) this.correctDead(node);
    for (const { root } of files.values()) this.locateVocabularies(root);
  }

  /** The built-in vocabularies that these parts of a WSDL name, and that other tools would not find. */
  vocabulariesLacking(parts: readonly XmlElement[]): SourceDocument[] {
    const namespaces = parts.flatMap((part) => {
      const qname = part.attribute('element') ?? part.attribute('type');
      return (qname && this.builder.references.expand(part, qname).namespace) || [];
    });
    return [...new Set(namespaces)].flatMap((namespace) =>
      this.reachable.has(namespace) ? [] : (this.builtIn(namespace) ?? []),
    );
  }

  /** Corrects the QName, or the list of them, in an attribute of a schema's or a WSDL's element. */
  correctReference(space: SymbolSpace, node: XmlElement, attribute: string, site?: Site): void {
    const written = wordsOf(node.attribute(attribute));
    const right = written.map((qname) => this.rightName(space, node, qname, site));
    if (right.some((qname, index) => qname !== written[index])) this.corrections.set(node, attribute, right.join(' '));
  }

  hasElement(node: XmlElement, qname: string): boolean {
    return unlessBroken(() => this.builder.elementNamed(node, qname)) !== undefined;
  }

  /** Turns the namespaces of XML Schema's drafts into the final one. */
  correctNamespaces(node: XmlElement): void {
    if (!/\/(1999|2000\/10)\/XMLSchema/.test(node.document.text)) return;
    const visit = (element: XmlElement): void => {
      for (const draft of ['1999', '2000/10'])
        this.corrections.redeclare(element, `http://www.w3.org/${draft}/XMLSchema`, XSD_NAMESPACE);
      element.children.forEach(visit);
    };
    visit(node);
  }

  private correctDefinitions(parent: XmlElement, file: SchemaFile): void {
    const seen = new Set<string>();
    for (const node of schemaChildren(parent)) {
      const space = SYMBOL_SPACES.get(node.name);
      const name = node.attribute('name')?.trim() ?? '';
      if (!space) this.correctComposition(node, file);
      else if (seen.has(`${space} ${name}`)) this.corrections.remove(node);
      else {
        const known = this.schemas.index.find(space, { namespace: file.namespace, name });
        const own = { space, namespace: file.namespace, name, node, file, redefines: undefined };
        this.correctPart(node, { file, definition: known?.node === node ? known : own });
      }
      seen.add(`${space} ${name}`);
    }
    for (const node of parent.children)
      if (lacksPrefix(node) && node.name === 'annotation') this.corrections.remove(node);
  }

  private correctComposition(node: XmlElement, file: SchemaFile): void {
    const { corrections } = this;
    if (lacksPrefix(node)) corrections.rename(node, xsd(node.name));
    if (node.name === 'redefine') this.correctDefinitions(node, file);
    // Imports must come first, and strict tools refuse one that follows a definition.
    const first = file.root.children.find(({ name }) => SYMBOL_SPACES.has(name));
    if (first && first.start < node.start && node.name !== 'notation') corrections.move(node, first.start);
    const root = node.document.links.find(({ element }) => element === node)?.target.root;
    const actual = root?.attribute('targetNamespace')?.trim() ?? '';
    if (root?.name !== 'schema' || node.name === 'redefine') return;
    const isImport = actual !== file.namespace && (actual !== '' || node.name === 'import');
    if (isImport !== (node.name === 'import')) corrections.rename(node, xsd(isImport ? 'import' : 'include'));
    if (!isImport || actual === '') corrections.unset(node, 'namespace');
    else if (node.attribute('namespace') !== actual) corrections.set(node, 'namespace', actual);
  }

  private correctPart(node: XmlElement, site: Site): void {
    const { corrections } = this;
    if (lacksPrefix(node)) corrections.rename(node, xsd(node.name));
    const children = schemaChildren(node);
    const hasInnerType = node.name === 'element' && children.some(({ name }) => name.endsWith('Type'));
    if (hasInnerType) corrections.unset(node, 'type');
    for (const attribute of [...(hasInnerType ? [] : ['type']), 'base', 'itemType', 'memberTypes'])
      this.correctReference('type', node, attribute, site);
    this.correctReference('element', node, 'substitutionGroup', site);
    const space = SYMBOL_SPACES.get(node.name);
    if (space) this.correctReference(space, node, 'ref', site);
    if (node.name === 'pattern') this.correctPattern(node);
    this.correctArrayType(node, site);
    this.correctContent(node, children, site);

    const attributes = new Set<string>();
    for (const child of children) {
      const name = child.name === 'attribute' ? child.attribute('name')?.trim() : undefined;
      const key = `${name ?? child.attribute('ref')} ${child.attribute('form')}`;
      const isIgnored =
        attributes.has(key) || (name !== undefined && nameFlaw(name) && child.attribute('use') !== 'required');
      if (child.name === 'attribute' && isIgnored) corrections.remove(child);
      else this.correctPart(child, site);
      if (child.name === 'attribute') attributes.add(key);
    }
    for (const child of node.children) if (lacksPrefix(child) && child.name === 'annotation') corrections.remove(child);
  }

  private correctPattern(node: XmlElement): void {
    const text = node.attribute('value') ?? '';
    try {
      const standard = standardPattern(text);
      if (standard !== text && patternFlaw(text)) this.corrections.set(node, 'value', standard);
    } catch (error) {
      // A pattern that cannot be read is not forgiven, and stays as it is.
      if (!(error instanceof SyntaxError)) throw error;
    }
  }

  private correctArrayType(node: XmlElement, site: Site): void {
    const [, qname, ranks] = /^\s*([^[\s]+)(.*)/.exec(node.attribute('arrayType', WSDL_NAMESPACE) ?? '') ?? [];
    const right = qname && this.rightName('type', node, qname, site);
    if (right !== qname) this.corrections.set(node, 'arrayType', `${right}${ranks}`, WSDL_NAMESPACE);
  }

  /** Where simple and complex are mixed up. */
  private correctContent(node: XmlElement, [step]: readonly XmlElement[], site: Site): void {
    const typeAt = (holder: XmlElement, qname: string | undefined): SchemaType | undefined =>
      qname && !isWellKnown(this.builder.references.expand(holder, qname, site).namespace ?? '')
        ? unlessBroken(() => this.builder.typeNamed(holder, qname, site))
        : undefined;
    if (node.name === 'simpleContent' && step?.name === 'extension') {
      const base = typeAt(step, step.attribute('base'));
      if (base?.kind === 'complex' && !base.simpleContent) this.corrections.rename(node, xsd('complexContent'));
    }
    const holder = node.name === 'attribute' ? node : node.name === 'simpleType' ? step : undefined;
    for (const attribute of ['type', 'base', 'itemType']) {
      const type = holder && typeAt(holder, holder.attribute(attribute));
      let content: SchemaType | undefined = type?.kind === 'complex' ? type.simpleContent : undefined;
      while (content && content.name === undefined) content = content.base;
      if (!holder || content?.name === undefined) continue;
      this.corrections.set(
        holder,
        attribute,
        this.refer(holder, { namespace: content.namespace, name: content.name }, site),
      );
    }
  }

  private rightName(space: SymbolSpace, node: XmlElement, qname: string, site?: Site): string {
    const { references } = this.builder;
    const { namespace, name } = references.expand(node, qname, site);
    const isBuiltIn = namespace !== undefined && qname.includes(':') && isWellKnown(namespace);
    const target = isBuiltIn ? undefined : unlessBroken(() => references.resolve(space, node, qname, site));
    const meant = target && this.nameOf(target, space);
    const isAsWritten =
      meant &&
      namespace !== undefined &&
      sameName(meant, isSchemaNamespace(namespace) ? xsd(name) : { namespace, name });
    if (meant && !isAsWritten) return this.refer(node, meant, site);
    if (site && namespace !== undefined && (isBuiltIn || meant))
      cached(this.used, site.file.root, () => new Set()).add(namespace);
    return qname;
  }

  private refer(node: XmlElement, name: XmlName, site?: Site): string {
    if (site) cached(this.used, site.file.root, () => new Set()).add(name.namespace);
    return this.corrections.qname(node, name);
  }

  /** The name by which `space` has the target. An element that stands for a type, or the reverse, gets a twin there. */
  private nameOf(target: Target, space: SymbolSpace): XmlName | undefined {
    if (!isDefinition(target)) return space === 'type' && target.name !== undefined ? xsd(target.name) : undefined;
    if (target.space === space) return target;
    const { corrections } = this;
    const { node } = target;
    const inner = schemaChildren(node).find(({ name }) => name.endsWith('Type'));
    if (space === 'type' && !inner) {
      const type = unlessBroken(() => this.builder.type(target));
      return type?.name === undefined ? undefined : { namespace: type.namespace, name: type.name };
    }
    if (this.twinned.has(target)) return target;
    this.twinned.add(target);
    const { root } = target.file;
    if (space === 'element' || !inner) {
      const [tag, type] = [corrections.qname(root, xsd('element')), corrections.qname(root, target)];
      corrections.insert(
        node,
        node.end,
        `<${tag} name="${escapeAttribute(target.name)}" type="${escapeAttribute(type)}"/>`,
      );
      return target;
    }
    corrections.set(node, 'type', corrections.qname(node, target));
    corrections.set(inner, 'name', target.name);
    const outer = bindingsOf(root.scope);
    for (const [prefix, namespace] of bindingsOf(inner.scope)) {
      const isOwn = startTagOf(inner).includes(prefix ? `xmlns:${prefix}=` : 'xmlns=');
      if (outer.get(prefix) !== namespace && !isOwn) corrections.declare(inner, prefix, namespace);
    }
    corrections.move(inner, node.end);
    return target;
  }

  /** Castile finds a name in any schema of the contract. Other tools look only in what is imported. */
  private addImports({ root, namespace: own }: SchemaFile): void {
    const { corrections } = this;
    const namespaceOf = (node: XmlElement): string => {
      const target = root.document.links.find(({ element }) => element === node)?.target.root;
      return (
        (target?.name === 'schema' ? target.attribute('targetNamespace') : node.attribute('namespace'))?.trim() ?? ''
      );
    };
    const imported = root.children.filter(({ name }) => name === 'import' || name === 'include').map(namespaceOf);
    for (const namespace of this.used.get(root) ?? []) {
      if (namespace === own || isSchemaNamespace(namespace) || imported.includes(namespace)) continue;
      const target = this.documentFor(namespace);
      if (target) corrections.targets.add(target);
      if (target) this.reachable.add(namespace);
      const start = `<${corrections.qname(root, xsd('import'))}${namespace && ` namespace="${escapeAttribute(namespace)}"`}`;
      corrections.insert(root, corrections.open(root), (linkTo) =>
        target ? `${start} schemaLocation="${escapeAttribute(linkTo(target))}"/>` : `${start}/>`,
      );
    }
  }

  /** The file that defines a namespace; undefined for a schema inside a WSDL, which needs no location. */
  private documentFor(namespace: string): SourceDocument | undefined {
    const { index } = this.schemas;
    const root = index.files.find((file) => file.namespace === namespace && !file.chameleon)?.root;
    if (root) return root === root.document.root ? root.document : undefined;
    return this.builtIn(namespace);
  }

  /** Our schema for a namespace, where the audience needs it. Every tool that can use SOAP 1.1's encoding knows it. */
  private builtIn(namespace: string): SourceDocument | undefined {
    if (this.audience !== 'others' || !isWellKnown(namespace) || namespace === SOAP_ENCODING_NAMESPACE)
      return undefined;
    const isOwn = this.schemas.index.files.some((file) => file.namespace === namespace);
    return isOwn ? undefined : wellKnownDocument(namespace);
  }

  /** Other tools lack the built-in vocabularies, so an import of one that is used must lead somewhere. */
  private locateVocabularies(root: XmlElement): void {
    for (const node of root.children.filter(({ name }) => name === 'import')) {
      const namespace = node.attribute('namespace')?.trim() ?? '';
      const target = this.builtIn(namespace);
      if (!target) continue;
      const leadsNowhere = !node.attribute('schemaLocation')?.trim() || this.schemas.loader.deadReferences.has(node);
      if (leadsNowhere && !this.used.get(root)?.has(namespace)) continue;
      if (leadsNowhere) this.corrections.link(node, 'schemaLocation', target);
      this.reachable.add(namespace);
    }
  }

  /** A URL that failed here may work for a caller. A path cannot. */
  private correctDead(node: XmlElement): void {
    const attribute = node.attribute('location') === undefined ? 'schemaLocation' : 'location';
    if (/^\s*https?:/i.test(node.attribute(attribute) ?? '')) return;
    const isImport = node.name === 'import' && attribute === 'schemaLocation';
    const target = isImport ? this.documentFor(node.attribute('namespace')?.trim() ?? '') : undefined;
    if (target) this.corrections.link(node, attribute, target);
    else if (isImport) this.corrections.unset(node, attribute);
    else this.corrections.remove(node);
  }
}
