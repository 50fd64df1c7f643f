import { sharedByCopies } from '../../support/copies.js';
import { usageError } from '../../support/errors.js';
import { type Fields, getOwn, isObject, setOwn } from '../../support/objects.js';
import { describeValue } from '../../support/wording.js';
import { copyValue } from '../graph/copy.js';
import { outlineOf } from '../graph/equal.js';
import { type DataObject, isDataObject, noteContainer, planOf } from '../object/data-object.js';
import { type SequenceEntry, sequenceOf } from '../object/sequence.js';
import { changedKeys, type ObjectState, restore, type Snapshot, takeSnapshot, twinOf } from './snapshot.js';

export interface Change {
  readonly kind: 'created' | 'modified' | 'deleted';
  /** A data object, or a plain object that was put into the graph. */
  readonly object: Fields;
  /** Of a modified object, each property that changed, with `undefined` where it was absent. Of a deleted one, all. */
  readonly oldValues: Readonly<Fields>;
  /** Where it was when tracking began. Undefined for the root and for a created object. */
  readonly oldContainer: Fields | undefined;
  readonly oldProperty: string | undefined;
  /** Its elements and text as they were, where its type remembers their order. */
  readonly oldSequence: readonly SequenceEntry[] | undefined;
}

/** What has happened to a graph since tracking began. Each list is worked out when it is read. */
export interface ChangeSummary<Shape = Fields> {
  readonly root: DataObject<Shape>;
  /** The objects that are new to the graph, those inside new ones included. */
  readonly created: readonly Change[];
  /** The objects whose own properties, or whose order, differ. */
  readonly modified: readonly Change[];
  /** The objects that have left the graph, those inside them included. */
  readonly deleted: readonly Change[];
  /** Where an object was when tracking began, whether it has stayed, moved or been deleted. */
  getOldContainer(object: object): Fields | undefined;
  /** Puts the graph back as it was, with its original objects. Tracking goes on. */
  undo(): void;
  /** Forgets the changes, and tracks from the graph as it is now. */
  reset(): void;
}

/** Whether the order of the content differs, or the text among it. */
export function isReordered(object: Fields, old: ObjectState): boolean {
  const plan = planOf(object);
  return plan?.sequenced === true && outlineOf(twinOf(object, old), plan) !== outlineOf(object, plan);
}

const snapshots = sharedByCopies('snapshots', () => new WeakMap<object, () => Snapshot>());

/** Compares the graph with a snapshot, so that no object needs to know that it is tracked. */
export class Tracker implements ChangeSummary {
  #before: Snapshot;

  constructor(
    readonly root: DataObject,
    before = takeSnapshot(root),
  ) {
    this.#before = before;
    snapshots.set(this, () => this.#before);
  }

  static snapshotOf(summary: unknown): Snapshot {
    const snapshot = snapshots.get(summary as object);
    if (!snapshot) throw usageError('expected the change summary that trackChanges or loadDataGraph returned');
    return snapshot();
  }

  get created(): Change[] {
    return [...this.#present()]
      .filter((object) => !this.#before.has(object))
      .map((object) => this.#describe('created', object, []));
  }

  get modified(): Change[] {
    return [...this.#present()].flatMap((object) => {
      const old = this.#before.get(object);
      const keys = old ? changedKeys(old.fields, object) : [];
      return old && (keys.length > 0 || isReordered(object, old)) ? [this.#describe('modified', object, keys)] : [];
    });
  }

  get deleted(): Change[] {
    const present = this.#present();
    const gone = [...this.#before].filter(([object]) => !present.has(object));
    return gone.map(([object, old]) => this.#describe('deleted', object, Object.keys(old.fields)));
  }

  getOldContainer(object: object): Fields | undefined {
    return this.#before.get(object as Fields)?.container;
  }

  undo(): void {
    for (const [object, old] of this.#before) {
      if (changedKeys(old.fields, object).length > 0 || isReordered(object, old)) restore(object, old);
      if (old.container) noteContainer(object, old.container);
    }
  }

  reset(): void {
    this.#before = takeSnapshot(this.root);
  }

  #present(): Set<Fields> {
    return new Set(takeSnapshot(this.root, (fields) => ({ fields, annotations: {} })).keys());
  }

  #describe(kind: Change['kind'], object: Fields, keys: readonly string[]): Change {
    const old = this.#before.get(object);
    const plan = planOf(object);
    const oldValues: Fields = {};
    for (const key of keys)
      setOwn(
        oldValues,
        key,
        copyValue(old && getOwn(old.fields, key), (same) => same),
      );
    const oldSequence = old && plan?.sequenced ? [...sequenceOf(twinOf(object, old), plan)] : undefined;
    return { kind, object, oldValues, oldContainer: old?.container, oldProperty: old?.property, oldSequence };
  }
}

/** Begins to track a data object and all that it holds. Objects that are not tracked pay nothing for this. */
export function trackChanges<Shape extends object>(root: Shape): ChangeSummary<Shape> {
  if (!isDataObject(root)) {
    const hint = isObject(root) && 'getRootDataObject' in root ? '; pass document.getRootDataObject()' : '';
    throw usageError(
      `trackChanges needs a data object, not ${isObject(root) ? 'another kind of object' : describeValue(root)}${hint}`,
    );
  }
  return new Tracker(root) as ChangeSummary<unknown> as ChangeSummary<Shape>;
}
