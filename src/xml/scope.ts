import { XML_NAMESPACE } from './names.js';

/** The namespace declarations in force at one place, innermost first. The prefix '' is the default namespace. */
export interface NamespaceScope {
  readonly prefix: string;
  readonly namespace: string;
  /** What the prefix meant before this declaration. */
  readonly shadowed?: string | undefined;
  readonly outer: NamespaceScope | undefined;
}

export const DOCUMENT_SCOPE: NamespaceScope = {
  prefix: '',
  namespace: '',
  outer: { prefix: 'xml', namespace: XML_NAMESPACE, outer: undefined },
};

export function resolvePrefix(scope: NamespaceScope, prefix: string): string | undefined {
  for (let entry: NamespaceScope | undefined = scope; entry; entry = entry.outer) {
    if (entry.prefix === prefix) return entry.namespace;
  }
  return undefined;
}

/** Prefix to namespace, for every prefix in force, outermost first. */
export function bindingsOf(scope: NamespaceScope): Map<string, string> {
  const entries: [string, string][] = [];
  for (let entry: NamespaceScope | undefined = scope; entry; entry = entry.outer) {
    entries.push([entry.prefix, entry.namespace]);
  }
  return new Map(entries.reverse());
}
