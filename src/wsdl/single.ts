// One WSDL that holds all of a contract, for tools that follow no imports.

import { ContractError } from '../support/errors.js';
import { OWN_TEXT_LIMITS } from '../support/limits.js';
import { cached } from '../support/objects.js';
import { applyEdits, setAttribute, type TextEdit } from '../xml/edit.js';
import { escapeAttribute, namespaceDeclaration } from '../xml/escape.js';
import { formatName, splitQName, WSDL_NAMESPACE } from '../xml/names.js';
import { bindingsOf, resolvePrefix } from '../xml/scope.js';
import { SourceDocument, type XmlElement } from '../xml/tree.js';

/** In the order that WSDL 1.1's schema has them. */
const DEFINITIONS = ['message', 'portType', 'binding', 'service'];
const OWN_PREFIX = 'single';

const namespaceOf = (root: XmlElement): string => root.attribute('targetNamespace')?.trim() ?? '';
const nameEndOf = ({ document, start }: XmlElement): number =>
  start + document.text.slice(start, start + 1000).search(/[\s/>]/);

/** An element's text with these edits, and with the namespace declarations that it inherited. */
function lifted(element: XmlElement, edits: readonly TextEdit[], bindings = bindingsOf(element.scope)): string {
  const { document, start, end } = element;
  const reader = document.reader.reopen({ offset: start, outerScope: element.scope });
  const tag = document.text.slice(start, reader.position).replace(/"[^"]*"|'[^']*'/g, '');
  const own = new Set(Array.from(tag.matchAll(/\sxmlns(?::([^\s=]+))?\s*=/g), ([, prefix = '']) => prefix));
  const text = [...bindings]
    .filter(([prefix]) => prefix !== 'xml' && !own.has(prefix))
    .map(([prefix, namespace]) => namespaceDeclaration(prefix, namespace))
    .join('');
  const all = [{ start: nameEndOf(element), end: nameEndOf(element), text }, ...edits];
  return applyEdits(
    document.text.slice(start, end),
    all.map((edit) => ({ ...edit, start: edit.start - start, end: edit.end - start })),
  );
}

/** The kind of definition that an element's attribute names, if it has such an attribute. */
function referenceIn(element: XmlElement): [attribute: string, kind: string] | undefined {
  if (element.is(WSDL_NAMESPACE, 'binding')) return ['type', 'portType'];
  if (element.is(WSDL_NAMESPACE, 'port')) return ['binding', 'binding'];
  return element.attribute('message') === undefined ? undefined : ['message', 'message'];
}

class Merger {
  private readonly documents = new Map<string, XmlElement | undefined>();
  private readonly wsdls = new Set<XmlElement>();
  private readonly schemas: string[] = [];
  private readonly seen = new Map<XmlElement, Set<string>>();
  /** By kind and former name, the name that a definition has in the one namespace. */
  private readonly names = new Map<string, string>();

  constructor(private readonly render: (fileName: string) => string | undefined) {}

  merge(entryName: string): string {
    this.add(this.load(entryName));
    const roots = [...this.wsdls];
    // Default actions are made from the port type's namespace, so that is the one to keep.
    const home = roots.find((root) => root.child(WSDL_NAMESPACE, 'portType')) ?? roots[0];
    const namespace = home ? namespaceOf(home) : '';
    const ownFirst = roots.toSorted((a, b) => Number(b === home) - Number(a === home));
    const definitions = DEFINITIONS.flatMap((kind) => this.nameAll(ownFirst, kind));
    const others = roots
      .flatMap((root) => root.children)
      .filter((child) => child.namespace !== WSDL_NAMESPACE)
      .map((child) => lifted(child, []));
    const documentation = roots[0]?.child(WSDL_NAMESPACE, 'documentation');
    const name = roots[0]?.attribute('name');
    const lines = [
      ...(documentation ? [lifted(documentation, [])] : []),
      ...others,
      `<wsdl:types>\n    ${this.schemas.join('\n    ')}\n  </wsdl:types>`,
      ...definitions.map(([element, own]) =>
        lifted(element, [setAttribute(element, 'name', own), ...this.relinked(element)]),
      ),
    ];
    return (
      `<?xml version="1.0" encoding="UTF-8"?>\n<wsdl:definitions${name ? ` name="${escapeAttribute(name)}"` : ''}` +
      ` targetNamespace="${escapeAttribute(namespace)}"${namespaceDeclaration('wsdl', WSDL_NAMESPACE)}` +
      `${namespace && namespaceDeclaration(OWN_PREFIX, namespace)}>\n  ${lines.join('\n  ')}\n</wsdl:definitions>\n`
    );
  }

  private load(fileName: string | undefined): XmlElement | undefined {
    if (fileName === undefined) return undefined;
    return cached(this.documents, fileName, () => {
      const text = this.render(fileName);
      return text === undefined ? undefined : new SourceDocument(fileName, text, undefined, OWN_TEXT_LIMITS).root;
    });
  }

  private add(root: XmlElement | undefined, includedInto?: string): void {
    if (root?.name === 'schema') this.addSchema(root, includedInto);
    else if (root && !this.wsdls.has(root)) {
      this.wsdls.add(root);
      for (const link of root.childrenNamed(WSDL_NAMESPACE, 'import')) this.add(this.load(link.attribute('location')));
      for (const types of root.childrenNamed(WSDL_NAMESPACE, 'types'))
        for (const schema of types.children.filter(({ name }) => name === 'schema')) this.addSchema(schema);
    }
  }

  /** An included schema stays one of its own, beside the including one, as their defaults may differ. */
  private addSchema(schema: XmlElement, includedInto = ''): void {
    const namespace = namespaceOf(schema) || includedInto;
    const namespaces = cached(this.seen, schema, () => new Set<string>());
    if (namespaces.has(namespace)) return;
    namespaces.add(namespace);
    const edits: TextEdit[] = [];
    for (const link of schema.children.filter(({ name }) => /^(import|include|redefine)$/.test(name))) {
      const target = this.load(link.attribute('schemaLocation'));
      if (link.name === 'redefine' && link.children.some(({ name }) => name !== 'annotation'))
        throw new ContractError('a schema that redefines another cannot be put into one document');
      if (!target && link.name !== 'import') continue;
      this.add(target, link.name === 'import' ? undefined : namespace);
      const imported = link.attribute('namespace');
      const tag = link.document.text.slice(link.start, nameEndOf(link));
      const text =
        link.name === 'import'
          ? `${tag}${imported === undefined ? '' : ` namespace="${escapeAttribute(imported)}"`}/>`
          : '';
      if (target) edits.push({ start: link.start, end: link.end, text });
    }
    const bindings = bindingsOf(schema.scope);
    if (namespace !== namespaceOf(schema)) {
      edits.push(setAttribute(schema, 'targetNamespace', namespace));
      if (!bindings.get('')) bindings.set('', namespace);
    }
    this.schemas.push(lifted(schema, edits, bindings));
  }

  private nameAll(roots: readonly XmlElement[], kind: string): [XmlElement, string][] {
    const taken = new Set<string>();
    return roots.flatMap((root) =>
      root.childrenNamed(WSDL_NAMESPACE, kind).flatMap((element): [XmlElement, string][] => {
        const former = element.required('name');
        const key = `${kind} ${formatName({ namespace: namespaceOf(root), name: former })}`;
        if (this.names.has(key)) return [];
        let name = former;
        for (let number = 2; taken.has(name); number++) name = `${former}${number}`;
        taken.add(name);
        this.names.set(key, name);
        return [[element, name]];
      }),
    );
  }

  private relinked(element: XmlElement): TextEdit[] {
    const inner = element.children.flatMap((child) => this.relinked(child));
    const [attribute = '', kind] = referenceIn(element) ?? [];
    const [prefix, name] = splitQName(element.attribute(attribute)?.trim() ?? '');
    const namespace = resolvePrefix(element.scope, prefix);
    const own = namespace ? this.names.get(`${kind} ${formatName({ namespace, name })}`) : undefined;
    return own === undefined ? inner : [setAttribute(element, attribute, `${OWN_PREFIX}:${own}`), ...inner];
  }
}

/**
 * A WSDL with all that it imports inside it. Throws a `ContractError` where that cannot be written.
 * @param render Gives a file's text, in which the links are file names.
 */
export function singleWsdl(entryName: string, render: (fileName: string) => string | undefined): string {
  return new Merger(render).merge(entryName);
}
