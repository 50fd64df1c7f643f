import { XML_NAMESPACE } from './names.js';

/** The namespace declarations in force at one place, innermost first. The prefix '' is the default namespace. */
export interface NamespaceScope {
  readonly prefix: string;
  readonly namespace: string;
  /** What its reader had the prefix down for before this declaration. */
  readonly shadowed?: string | undefined;
  readonly outer: NamespaceScope | undefined;
  /** On the last of a tag's many declarations: all of them, so that a search passes the tag in one step. */
  readonly tag?: { readonly bindings: ReadonlyMap<string, string>; readonly outer: NamespaceScope };
}

export const DOCUMENT_SCOPE: NamespaceScope = {
  prefix: '',
  namespace: '',
  outer: { prefix: 'xml', namespace: XML_NAMESPACE, outer: undefined },
};

export function resolvePrefix(scope: NamespaceScope, prefix: string): string | undefined {
  for (let entry: NamespaceScope | undefined = scope; entry; entry = (entry.tag ?? entry).outer) {
    const namespace = entry.prefix === prefix ? entry.namespace : entry.tag?.bindings.get(prefix);
    if (namespace !== undefined) return namespace;
  }
  return undefined;
}

/** The same scope, made quick to search. Its declarations as far as `outer` are those of one tag. */
export function indexed(scope: NamespaceScope, outer: NamespaceScope): NamespaceScope {
  const bindings = new Map<string, string>();
  for (let entry = scope; entry !== outer; entry = entry.outer ?? outer) bindings.set(entry.prefix, entry.namespace);
  return { ...scope, tag: { bindings, outer } };
}

/** Prefix to namespace, for every prefix in force, outermost first. */
export function bindingsOf(scope: NamespaceScope): Map<string, string> {
  const entries: [string, string][] = [];
  for (let entry: NamespaceScope | undefined = scope; entry; entry = entry.outer) {
    entries.push([entry.prefix, entry.namespace]);
  }
  return new Map(entries.reverse());
}
