import { ANY_TYPE } from '../../schema/built-in-types.js';
import { declareElement, type ElementDeclaration, labelOf } from '../../schema/model.js';
import { usageError } from '../../support/errors.js';
import { cached, type Fields, getOwn, setOwn } from '../../support/objects.js';
import { escapeAttribute, namespaceDeclaration } from '../../xml/escape.js';
import type { DocumentSettings } from '../document/load.js';
import { emptyLike } from '../graph/copy.js';
import type { DataModel } from '../model.js';
import { annotationsOf, type DataObject, planOf } from '../object/data-object.js';
import { isRepeated } from '../object/entries.js';
import { ANY_KEY, NIL_KEY, TEXT_KEY, TYPE_KEY, VALUE_KEY } from '../plan/layout.js';
import type { ComplexPlan } from '../plan/plans.js';
import { PrefixTable } from '../write/prefixes.js';
import { writeRoot } from '../write/root.js';
import { type Location, locate, SDO_NAMESPACE } from './locations.js';
import { changedKeys, type ObjectState, restore, type Snapshot } from './snapshot.js';
import { isReordered, Tracker } from './summary.js';

/** The element that the root was read from, or else one that has its type, or else one named after its type. */
function rootElementOf(root: DataObject, plan: ComplexPlan, model: DataModel): ElementDeclaration {
  const { schemas } = model;
  const own = annotationsOf(root)?.root;
  const isOfType = ({ type }: ElementDeclaration): boolean =>
    labelOf(type) === labelOf(plan.type) && type.namespace === plan.type.namespace;
  const candidates = own ? [own] : schemas.names('element');
  const declared = candidates
    .map((name) => schemas.findElement(name))
    .find((element) => element && (own || (!element.abstract && isOfType(element))));
  if (declared) return declared;
  if (plan.type.name === undefined)
    throw usageError(
      `a data graph's root needs a global element or a named type, and ${labelOf(plan.type)} has neither`,
    );
  return declareElement(own ?? { namespace: '', name: plan.type.name }, () => ANY_TYPE, { nillable: true });
}

function isContentKey({ layout }: ComplexPlan, key: string): boolean {
  if (key.startsWith('$')) return key === TEXT_KEY || key === ANY_KEY;
  return !key.startsWith('@') && layout.byKey.get(key)?.kind !== 'attribute';
}

/** The keys whose old values an entry must give: those that changed, and those that make no sense apart from them. */
function keysToRecord(object: Fields, old: ObjectState, plan: ComplexPlan): string[] {
  const changed = new Set(changedKeys(old.fields, object));
  const all = [...new Set([...Object.keys(old.fields), ...Object.keys(object)])];
  if (changed.has(TYPE_KEY)) {
    throw usageError(`a data graph cannot record a change of ${TYPE_KEY}; put a new object in place of the old one`);
  }
  if (old.fields[NIL_KEY]) return all;
  const wholeContent =
    plan.sequenced && ([...changed].some((key) => isContentKey(plan, key)) || isReordered(object, old));
  return all.filter(
    (key) => changed.has(key) || (wholeContent && isContentKey(plan, key)) || (plan.content && key === VALUE_KEY),
  );
}

class GraphWriter {
  private readonly prefixes = new Map([[SDO_NAMESPACE, 'sdo']]);
  private readonly table: PrefixTable;
  private readonly live: Map<Fields, Location>;
  private readonly deleted = new Map<Fields, Location>();
  private readonly twins = new Map<Fields, Fields>();
  private readonly entryCounts = new Map<string, number>();
  private readonly element: ElementDeclaration;

  constructor(
    private readonly model: DataModel,
    private readonly summary: Tracker,
    private readonly before: Snapshot,
    private readonly settings: DocumentSettings,
    private readonly indent: string,
  ) {
    const plan = planOf(summary.root) as ComplexPlan;
    this.table = new PrefixTable(model.prefixes.namespaces, new Map([['sdo', SDO_NAMESPACE]]));
    this.element = rootElementOf(summary.root, plan, model);
    this.live = locate(summary.root, {
      steps: [{ namespace: this.element.namespace, name: this.element.name, position: 1 }],
      plan,
    });
  }

  write(): string {
    const { model, summary, settings, indent, table } = this;
    const margin = (depth: number): string => indent && `\n${indent.repeat(depth)}`;
    const data = writeRoot(
      model,
      this.element,
      { value: summary.root },
      { ...settings, indent, margin: margin(1), prefixes: table },
    ).xml;
    const entries = summary.modified.map(({ object }) => margin(2) + this.entry(object, margin(2)));
    const list = (name: string, locations: readonly (Location | undefined)[]): string =>
      locations.length === 0
        ? ''
        : ` ${name}="${locations.flatMap((location) => (location ? this.pathOf(location) : [])).join(' ')}"`;
    const created = list(
      'create',
      summary.created.map(({ object }) => this.live.get(object)),
    );
    const start = `<changeSummary logging="true"${created}${list('delete', [...this.deleted.values()])}`;
    const changes = entries.length === 0 ? `${start}/>` : `${start}>${entries.join('')}${margin(1)}</changeSummary>`;
    const declarations = [...this.prefixes]
      .map(([namespace, prefix]) => namespaceDeclaration(prefix, namespace))
      .join('');
    return `<sdo:datagraph${declarations}>${margin(1)}${changes}${margin(1)}${data}${margin(0)}</sdo:datagraph>`;
  }

  private pathOf({ steps }: Location): string {
    const qualifierOf = (namespace: string): string => {
      // One attribute may name objects in more namespaces than the root can declare.
      if (!this.prefixes.has(namespace) && this.prefixes.size >= this.settings.limits.maxAttributes)
        return `Q{${encodeURIComponent(namespace)}}`;
      return `${cached(this.prefixes, namespace, () => this.table.prefixOf(namespace)?.prefix ?? `path${this.prefixes.size}`)}:`;
    };
    const parts = steps.map(
      ({ namespace, name, position }) => `${namespace && qualifierOf(namespace)}${name}[${position}]`,
    );
    return `#/sdo:datagraph/${parts.join('/')}`;
  }

  /** An object that is still there stands for itself, and is written as a reference. A deleted one is written as it was. */
  private oldSelf(object: Fields): Fields {
    const old = this.before.get(object);
    if (this.live.has(object) || !old) return object;
    const known = this.twins.get(object);
    if (known) return known;
    const twin = emptyLike(object);
    this.twins.set(object, twin);
    return restore(twin, old, (child) => this.oldSelf(child));
  }

  private entry(object: Fields, margin: string): string {
    const location = this.live.get(object);
    const old = this.before.get(object);
    const plan = location?.plan;
    if (!location || !old || !plan)
      throw usageError('a changed object has no place in the schema, so the data graph cannot refer to it');

    const fields: Fields = {};
    const unset: string[] = [];
    for (const key of keysToRecord(object, old, plan).filter((candidate) => candidate !== TYPE_KEY)) {
      const value = getOwn(old.fields, key);
      if (value === undefined || (isRepeated(plan, key) && Array.isArray(value) && value.length === 0))
        unset.push(key.replace(/[%\s]/g, encodeURIComponent));
      else setOwn(fields, key, value);
    }
    const partial = restore(
      plan.model.instantiate(plan, undefined),
      { fields, annotations: old.annotations },
      (child) => this.oldSelf(child),
    );

    const name = location.steps.at(-1)?.name ?? '';
    const position = (this.entryCounts.get(name) ?? 0) + 1;
    this.entryCounts.set(name, position);
    const steps = [
      { namespace: '', name: 'changeSummary', position: 1 },
      { namespace: '', name, position },
    ];
    locate(partial, { steps, plan }, this.deleted, (child) => !this.live.has(child));
    this.deleted.delete(partial);

    const reference = (target: Location): string => ` sdo:ref="${this.pathOf(target)}"`;
    return writeRoot(
      plan.model,
      declareElement({ namespace: '', name }, () => plan.type, { nillable: true }),
      { value: partial },
      {
        ...this.settings,
        validate: false,
        indent: this.indent,
        margin,
        prefixes: this.table,
        attributes: () =>
          reference(location) + (unset.length > 0 ? ` sdo:unset="${escapeAttribute(unset.join(' '))}"` : ''),
        standIn: (child) => {
          const target = this.live.get(child);
          return target && reference(target);
        },
      },
    ).xml;
  }
}

/** An SDO `<datagraph>`: the graph as it is now, after a `<changeSummary>` that says how it was. */
export function writeDataGraph(model: DataModel, summary: unknown, settings: DocumentSettings, indent: string): string {
  const before = Tracker.snapshotOf(summary);
  return new GraphWriter(model, summary as Tracker, before, settings, indent).write();
}
