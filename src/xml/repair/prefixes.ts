import { cached } from '../../support/objects.js';
import { splitQName } from '../names.js';
import { type LooseTag, withoutSpaces } from './tags.js';

/** The first use of a prefix where nothing declares it. */
export interface UndeclaredPrefix {
  readonly prefix: string;
  /** The local name of the element that has it; undefined where an attribute or an `xsi:type` has it. */
  readonly element: string | undefined;
  /** The namespaces that the prefix has elsewhere in the document. */
  readonly elsewhere: ReadonlySet<string>;
  readonly path: string;
}

/** Follows the declarations of a document's prefixes, and notes those that are used without one. */
export class PrefixTracker {
  readonly undeclared = new Map<string, UndeclaredPrefix>();
  /** How many open elements declare each prefix. */
  private readonly inScope = new Map<string, number>([
    ['xml', 1],
    ['xmlns', 1],
    ['', 1],
  ]);
  private readonly declaredByOpen: string[][] = [];
  private readonly namespaces = new Map<string, Set<string>>();

  enter({ name, attributes }: LooseTag, path: () => string): void {
    const named = attributes.map(({ name: given, value }) => [...splitQName(withoutSpaces(given)), value] as const);
    const declared = named.filter(([prefix]) => prefix === 'xmlns');
    for (const [, prefix, namespace] of declared) {
      this.inScope.set(prefix, (this.inScope.get(prefix) ?? 0) + 1);
      this.namespacesOf(prefix).add(namespace);
    }
    this.declaredByOpen.push(declared.map(([, prefix]) => prefix));
    const use = (prefix: string, element?: string): void => {
      if (this.inScope.get(prefix) || this.undeclared.has(prefix)) return;
      this.undeclared.set(prefix, { prefix, element, elsewhere: this.namespacesOf(prefix), path: path() });
    };
    use(...splitQName(withoutSpaces(name)));
    for (const [prefix, local, value] of named) {
      use(prefix);
      // A server that forgets `xsi` forgets the `xsd` in its values too.
      if (prefix !== '' && local === 'type' && /^xsd?:/.test(value)) use(splitQName(value)[0]);
    }
  }

  leave(): void {
    for (const prefix of this.declaredByOpen.pop() ?? []) this.inScope.set(prefix, (this.inScope.get(prefix) ?? 1) - 1);
  }

  private namespacesOf(prefix: string): Set<string> {
    return cached(this.namespaces, prefix, () => new Set());
  }
}
