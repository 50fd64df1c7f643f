import { allowsNamespace } from '../../schema/wildcard.js';
import { formatName, isNcName, parseName, sameName, type XmlName } from '../../xml/names.js';
import { bracedKey, type Layout } from './layout.js';

/**
 * The element that a key which the type does not declare stands for. A bare key names the one global element
 * that the wildcards allow, or else an element in no namespace, the type's own, or the first that they list.
 */
export function openElementName({ wildcards, schemas, type }: Layout, key: string): XmlName | undefined {
  const allowed = (namespace: string): boolean => wildcards.some((wildcard) => allowsNamespace(wildcard, namespace));
  const { namespace, name } = parseName(key);
  if (!isNcName(name)) return undefined;
  if (name !== key) return allowed(namespace) ? { namespace, name } : undefined;
  const globals = schemas.names('element', name).filter((global) => allowed(global.namespace));
  const candidates = [
    ...(globals.length === 1 ? globals.map((global) => global.namespace) : []),
    '',
    type.namespace,
    ...wildcards.flatMap((wildcard) => wildcard.namespaces),
  ];
  const home = candidates.find(allowed);
  return home === undefined ? undefined : { namespace: home, name };
}

/** The reverse of `openElementName`. */
export function openElementKey(layout: Layout, element: XmlName): string {
  const bare = layout.byKey.has(element.name) ? undefined : openElementName(layout, element.name);
  return bare && sameName(bare, element) ? element.name : bracedKey(element);
}

/** The key of an attribute that the type does not declare. */
export function openAttributeKey(layout: Layout, attribute: XmlName): string {
  const key = `@${formatName(attribute)}`;
  return layout.byKey.has(key) ? `@${bracedKey(attribute)}` : key;
}
