import type { XmlName } from '../../xml/names.js';
import { both, changed, type Pair } from '../change.js';
import type { Scope } from '../graph.js';

/** A schema that moves takes all its names along, so all moves between two namespaces are one change. */
export function compareNamespaces(scope: Scope, names: Pair<XmlName>, step?: string): void {
  const namespaces = both(names, ({ namespace }) => namespace || 'none');
  if (names[0].namespace === names[1].namespace) return;
  const message = changed('the namespace', namespaces);
  scope.report({ kind: 'namespace', breaking: true, message, step, subject: message });
}
