import { invisibleIn } from '../xml/diagnose.js';
import { intern, isNcName, wordsOf } from '../xml/names.js';
import type { XmlElement } from '../xml/tree.js';
import type { Site } from './definitions.js';
import type { Blocked, ValueConstraint } from './model.js';
import type { Wildcard } from './wildcard.js';

const EVERYTHING_BLOCKED: readonly Blocked[] = ['extension', 'restriction', 'substitution'];
const NOTHING_BLOCKED: readonly Blocked[] = [];

export function blockedBy(node: XmlElement, site: Site): readonly Blocked[] {
  const words = node.attribute('block') ?? site.file.root.attribute('blockDefault');
  if (words === undefined) return NOTHING_BLOCKED;
  return EVERYTHING_BLOCKED.filter((method) => words.includes('#all') || words.includes(method));
}

/** Why no element or attribute can have this name, if none can. */
export function nameFlaw(name: string): string | undefined {
  if (isNcName(name)) return undefined;
  const invisible = invisibleIn(name);
  return `${JSON.stringify(name)} is not an XML name${invisible ? `: it has ${invisible}` : ''}`;
}

export function valueConstraintOf(node: XmlElement): ValueConstraint | undefined {
  const fixed = node.attribute('fixed');
  const text = fixed ?? node.attribute('default');
  return text === undefined ? undefined : { text, scope: node.scope, fixed: fixed !== undefined, source: node };
}

/** The namespace of a local declaration, given what its schema does by default. */
export function localNamespace(node: XmlElement, site: Site, qualifiedByDefault: boolean): string {
  const form = node.attribute('form')?.trim();
  return (form === undefined ? qualifiedByDefault : form === 'qualified') ? site.file.namespace : '';
}

export function buildWildcard(node: XmlElement, site: Site): Wildcard {
  const process = node.attribute('processContents')?.trim() ?? 'strict';
  if (process !== 'strict' && process !== 'lax' && process !== 'skip') {
    throw node.error(`processContents must be strict, lax or skip, not "${process}"`);
  }
  const words = wordsOf(node.attribute('namespace') ?? '##any');
  const own = site.file.namespace;
  if (words.includes('##any')) return { kind: 'wildcard', process, negated: true, namespaces: [] };
  if (words.includes('##other')) return { kind: 'wildcard', process, negated: true, namespaces: [own, ''] };
  const namespaces = words.map((word) => (word === '##targetNamespace' ? own : word === '##local' ? '' : intern(word)));
  return { kind: 'wildcard', process, negated: false, namespaces };
}
