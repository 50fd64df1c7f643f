import { planOf } from '../data/object/data-object.js';
import { VALUE_KEY } from '../data/plan/layout.js';
import { type Fields, isRecord, setOwn } from '../support/objects.js';
import { isDate } from '../support/realm.js';

/** A request may be huge, and what matters in it is near its top. */
const MOST_OBJECTS = 1000;

/** A property that holds one simple value. */
interface Leaf {
  readonly object: Fields;
  readonly key: string;
  /** In lower case and without punctuation, as is `owner`: the name of what holds it. */
  readonly name: string;
  readonly owner: string;
  readonly depth: number;
}

/** A new value for a property; undefined takes it away. */
export interface Change {
  readonly object: Fields;
  readonly key: string;
  readonly value: unknown;
}

const plainName = (key: string): string => key.replace(/^\{.*\}|[@_.-]/g, '').toLowerCase();

/** The shallowest first. Of an array, only the first item counts. */
function leavesOf(root: unknown): Leaf[] {
  const leaves: Leaf[] = [];
  const queue = isRecord(root) ? [{ object: root, owner: '', depth: 0 }] : [];
  for (const { object, owner, depth } of queue) {
    for (const [key, value] of Object.entries(object)) {
      const first: unknown = Array.isArray(value) ? value[0] : value;
      if (key.startsWith('$') || first === undefined || first === null) continue;
      const name = key === VALUE_KEY && planOf(object)?.content ? owner : plainName(key);
      if (!isRecord(first)) leaves.push({ object, key, name, owner, depth });
      else if (queue.length < MOST_OBJECTS) queue.push({ object: first, owner: name, depth: depth + 1 });
    }
  }
  return leaves;
}

function kindOf(value: unknown): string {
  if (Array.isArray(value)) return `${kindOf(value[0])}[]`;
  if (typeof value === 'object') return isDate(value) ? 'date' : 'bytes';
  return typeof value === 'bigint' ? 'number' : typeof value;
}

/** Gives a response's fields the values of the request's with the same name, where that name is first met. */
export function echoes(request: unknown, response: unknown): Change[] {
  const sources = leavesOf(request);
  const depths = new Map<Leaf, number>();
  return leavesOf(response).flatMap(({ object, key, name, owner, depth }) => {
    const namesakes = sources.filter(
      (other) => other.name === name && kindOf(other.object[other.key]) === kindOf(object[key]),
    );
    const source =
      namesakes.find((other) => other.owner === owner) ??
      namesakes.find((other) => (depths.get(other) ?? depth) === depth);
    if (!source) return [];
    if (!depths.has(source)) depths.set(source, depth);
    return [{ object, key, value: source.object[source.key] }];
  });
}

/** Makes a change, and returns the one that undoes it. */
function apply({ object, key, value }: Change): Change {
  const before = Object.hasOwn(object, key) ? object[key] : undefined;
  if (value === undefined) delete object[key];
  else setOwn(object, key, value);
  return { object, key, value: before };
}

/** Makes those of the changes after which the whole is still valid. */
export function applyWhereValid(changes: readonly Change[], isValid: () => boolean): void {
  if (changes.length === 0) return;
  const undoing = changes.map(apply);
  if (isValid()) return;
  for (const change of undoing.reverse()) apply(change);
  if (changes.length === 1) return;
  const half = changes.length >> 1;
  applyWhereValid(changes.slice(0, half), isValid);
  applyWhereValid(changes.slice(half), isValid);
}
