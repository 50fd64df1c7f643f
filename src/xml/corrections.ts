import { cached } from '../support/objects.js';
import { setAttribute, type TextEdit } from './edit.js';
import { namespaceDeclaration } from './escape.js';
import type { XmlName } from './names.js';
import { bindingsOf, resolvePrefix } from './scope.js';
import type { SourceDocument, XmlElement } from './tree.js';

/** The URL by which one published document names another. */
type Linker = (target: SourceDocument) => string;

interface Change {
  readonly start: number;
  readonly end: number;
  readonly text: string | ((linkTo: Linker, render: (moved: XmlElement) => string) => string);
}

const sourceOf = ({ document, start, end }: XmlElement): string => document.text.slice(start, end);
const tagOf = (node: XmlElement): string => /^<([^\s/>]+)/.exec(sourceOf(node))?.[1] ?? '';
export const startTagOf = (node: XmlElement): string => /^(?:"[^"]*"|'[^']*'|[^>"'])*>/.exec(sourceOf(node))?.[0] ?? '';

/** Changes to the text of a contract's documents. All else stays as it is written. */
export class Corrections {
  /** The documents that only a correction links to. */
  readonly targets = new Set<SourceDocument>();
  private readonly changes = new Map<SourceDocument, Map<string, Change>>();
  private readonly prefixes = new Map<SourceDocument, Map<string, string>>();
  private count = 0;

  set(node: XmlElement, attribute: string, value: string, namespace = ''): void {
    this.add(node, `@${attribute}`, setAttribute(node, attribute, value, namespace));
  }

  unset(node: XmlElement, attribute: string): void {
    if (node.attribute(attribute) === undefined) return;
    const { start, end } = setAttribute(node, attribute, '');
    const before = node.document.text.slice(node.start, start).replace(/\s+[^\s=]+\s*=\s*$/, '');
    this.add(node, `@${attribute}`, { start: node.start + before.length, end, text: '' });
  }

  link(node: XmlElement, attribute: string, target: SourceDocument): void {
    this.targets.add(target);
    const text = (linkTo: Linker): string => setAttribute(node, attribute, linkTo(target)).text;
    this.add(node, `@${attribute}`, { ...setAttribute(node, attribute, ''), text });
  }

  remove(node: XmlElement): void {
    this.add(node, 'whole', { start: node.start, end: node.end, text: '' });
  }

  /** Puts an element, with the corrections inside it, at another offset. */
  move(node: XmlElement, at: number): void {
    this.remove(node);
    this.add(node, 'moved', { start: at, end: at, text: (_linkTo, render) => render(node) });
  }

  rename(node: XmlElement, name: XmlName): void {
    const [old, text] = [tagOf(node), this.qname(node, name)];
    this.add(node, 'start tag', { start: node.start + 1, end: node.start + 1 + old.length, text });
    if (startTagOf(node).endsWith('/>')) return;
    const start = node.document.text.lastIndexOf('</', node.end - 1) + 2;
    this.add(node, 'end tag', { start, end: start + old.length, text });
  }

  insert(node: XmlElement, at: number, text: Change['text']): void {
    this.add(node, `insertion ${++this.count}`, { start: at, end: at, text });
  }

  /** Makes room for children where the element is an empty tag, and gives the offset for a first child. */
  open(node: XmlElement): number {
    const tag = startTagOf(node);
    if (!tag.endsWith('/>'))
      return node.children[0]?.name === 'documentation' ? node.children[0].end : node.start + tag.length;
    this.add(node, 'opening', { start: node.end - 2, end: node.end - 1, text: '>' });
    this.add(node, 'closing', { start: node.end - 1, end: node.end, text: `</${tagOf(node)}>` });
    return node.end - 1;
  }

  declare(node: XmlElement, prefix: string, namespace: string): void {
    const at = node.start + 1 + tagOf(node).length;
    this.add(node, `xmlns:${prefix}`, { start: at, end: at, text: namespaceDeclaration(prefix, namespace) });
  }

  /** Makes the element's own declarations of one namespace declare another. */
  redeclare(node: XmlElement, wrong: string, right: string): void {
    for (const match of startTagOf(node).matchAll(/(\sxmlns(?::[^\s=]+)?\s*=\s*["'])([^"']*)/g)) {
      const start = node.start + match.index + (match[1]?.length ?? 0);
      if (match[2] === wrong) this.add(node, `value ${start}`, { start, end: start + wrong.length, text: right });
    }
  }

  /** How a name is written at this element. A prefix is declared for it where none will do. */
  qname(node: XmlElement, { namespace, name }: XmlName): string {
    if (namespace === '') {
      if (resolvePrefix(node.scope, '') === '') return name;
      // Only the lack of a prefix can say "no namespace", so the elements that rely on the default need one.
      const unprefixed = (element: XmlElement): XmlElement[] => [
        ...(tagOf(element).includes(':') ? [] : [element]),
        ...element.children.flatMap(unprefixed),
      ];
      if (/\sxmlns\s*=/.test(startTagOf(node))) this.redeclare(node, resolvePrefix(node.scope, '') ?? '', '');
      else this.declare(node, '', '');
      for (const element of unprefixed(node)) if (element.namespace !== '') this.rename(element, element);
      return name;
    }
    const [known] = [...bindingsOf(node.scope)].find(([prefix, bound]) => prefix !== '' && bound === namespace) ?? [];
    return `${known ?? this.newPrefix(node.document, namespace)}:${name}`;
  }

  /** @param edits Further changes, which yield to a correction that covers them. */
  apply(document: SourceDocument, edits: readonly TextEdit[], linkTo: Linker): string {
    const changes = [...(this.changes.get(document)?.values() ?? []), ...edits].sort(
      (a, b) => a.start - b.start || a.end - b.end,
    );
    const render = (from: number, to: number, own: readonly Change[]): string => {
      let [result, done] = ['', from];
      for (const { start, end, text } of own) {
        if (start < done) continue;
        result += document.text.slice(done, start) + (typeof text === 'string' ? text : text(linkTo, renderMoved));
        done = end;
      }
      return result + document.text.slice(done, to);
    };
    const renderMoved = (node: XmlElement): string =>
      render(
        node.start,
        node.end,
        changes.filter(({ start }) => start > node.start && start < node.end),
      );
    return render(0, document.text.length, changes);
  }

  private newPrefix(document: SourceDocument, namespace: string): string {
    const taken = cached(this.prefixes, document, () => new Map<string, string>());
    return cached(taken, namespace, () => {
      let number = 1;
      while (
        document.text.includes(`ns${number}:`) ||
        document.text.includes(`:ns${number}`) ||
        [...taken.values()].includes(`ns${number}`)
      )
        number++;
      this.declare(document.root, `ns${number}`, namespace);
      return `ns${number}`;
    });
  }

  /** A later change to the same thing replaces an earlier one. */
  private add(node: XmlElement, what: string, change: Change): void {
    cached(this.changes, node.document, () => new Map<string, Change>()).set(`${node.start} ${what}`, change);
  }
}
