import { declareElement, labelOf } from '../../schema/model.js';
import { ValidationError } from '../../support/errors.js';
import { type Fields, getOwn, isRecord, setOwn } from '../../support/objects.js';
import { quote } from '../../support/wording.js';
import { formatName, splitQName, wordsOf } from '../../xml/names.js';
import { type Bookmark, XmlReader } from '../../xml/reader.js';
import { type DocumentSettings, findRootDeclaration, rootOf } from '../document/load.js';
import { copyAnnotations } from '../graph/copy.js';
import type { DataModel } from '../model.js';
import { type DataObject, planOf } from '../object/data-object.js';
import { NIL_KEY } from '../plan/layout.js';
import { readRoot } from '../read/root.js';
import { isOpenKey } from '../write/keys.js';
import { type Location, type LocationStep, locate, SDO_NAMESPACE } from './locations.js';
import { type ObjectState, stateOf, takeSnapshot } from './snapshot.js';
import { Tracker } from './summary.js';

/** `<datagraph>` and `<changeSummary>` stand around an object's old content, and do not count against its depth. */
const WRAPPERS = 2;

function invalid(reader: XmlReader, path: string, expected: string, actual: string): ValidationError {
  return new ValidationError({ path, expected, actual, line: reader.line });
}

const exactKey = (steps: readonly LocationStep[]): string =>
  steps.map((step) => `${formatName(step)}[${step.position}]`).join('/');
const looseKey = (steps: readonly LocationStep[]): string =>
  exactKey(steps.map((step) => ({ ...step, namespace: '' })));

/** Finds the graph's objects by path or by ID. Other SDO tools leave out prefixes, and the position of an only child. */
class Targets {
  private readonly byKey = new Map<string, Fields>();

  constructor(locations: ReadonlyMap<Fields, Location>) {
    for (const [object, { steps, plan }] of locations) {
      this.byKey.set(exactKey(steps), object);
      if (!this.byKey.has(looseKey(steps))) this.byKey.set(looseKey(steps), object);
      for (const { key, declaration } of plan?.layout.byKey.values() ?? []) {
        const value = getOwn(object, key);
        const type = typeof value === 'string' ? declaration.type : undefined;
        if (type?.kind === 'simple' && type.variety.kind === 'atomic' && type.variety.builtIn === 'ID')
          this.byKey.set(`${value}`, object);
      }
    }
  }

  find(reader: XmlReader, reference: string): Fields {
    const steps = reference
      .replace(/^#?\/*(?:[^/:]+:)?datagraph(?:\[1\])?\/|^#?\/*/, '')
      .split('/')
      .map((step) => {
        const [, uri, qname = '', position = '1'] = /^(?:Q\{([^{}]*)\})?(.*?)(?:\[(\d+)\])?$/.exec(step) ?? [];
        const [prefix, name] = splitQName(qname);
        const namespace =
          uri === undefined
            ? prefix && reader.resolvePrefix(prefix)
            : process.getBuiltinModule('node:querystring').unescape(uri);
        return { namespace: namespace ?? '', name, position: Number(position) };
      });
    const found = [reference.replace(/^#/, ''), exactKey(steps), looseKey(steps)]
      .map((key) => this.byKey.get(key))
      .find(Boolean);
    if (!found)
      throw invalid(reader, 'datagraph/changeSummary', 'a reference to an object of the graph', quote(reference));
    return found;
  }
}

/** The state that the entry on which the reader stands says that `object` had. */
function readEntry(reader: XmlReader, object: Fields, targets: Targets): ObjectState {
  const plan = planOf(object);
  if (!plan) throw invalid(reader, 'datagraph/changeSummary', 'a reference to a data object', 'one to a plain value');
  const unset = wordsOf(reader.attribute('unset', SDO_NAMESPACE)).map((key) =>
    key.replace(/%(?:25|20|0[9AD])/g, decodeURIComponent),
  );
  const { depth } = reader;
  const standIn = (at: XmlReader): unknown => {
    const reference = at.depth > depth ? at.attribute('ref', SDO_NAMESPACE) : undefined;
    return reference === undefined ? undefined : targets.find(at, reference);
  };
  const { value } = readRoot(
    reader,
    plan.model,
    declareElement({ namespace: '', name: reader.name }, () => plan.type, { nillable: true }),
    { validate: false, exactSpace: true, standIn },
  );
  const given = isRecord(value) ? value : { [NIL_KEY]: true };

  const current = stateOf(object);
  const fields: Fields = { ...current.fields };
  const isRepeated = (key: string): boolean => {
    const property = plan.layout.byKey.get(key);
    return property?.kind === 'element' && property.many;
  };
  for (const key of unset) {
    if (isRepeated(key) && !given[NIL_KEY]) setOwn(fields, key, []);
    else delete fields[key];
  }
  const keys = Object.keys(given).filter(
    (key) => !key.startsWith(`@{${SDO_NAMESPACE}}`) && !(isRepeated(key) && [given[key]].flat().length === 0),
  );
  const unknown = keys.find((key) => !plan.keys.has(key) && key !== NIL_KEY && !isOpenKey(plan, key, given[key], true));
  if (unknown !== undefined) {
    const actual = quote(unknown.startsWith('$') ? String(given[unknown]) : unknown);
    throw invalid(reader, 'datagraph/changeSummary', `old values of ${labelOf(plan.type)}`, actual);
  }
  for (const key of keys) setOwn(fields, key, given[key]);

  const { order, types } = copyAnnotations(given);
  const givenKeys = new Set(keys);
  const keptTypes = [...(current.annotations.types ?? [])].filter(([key]) => !givenKeys.has(key));
  const allTypes = new Map([...keptTypes, ...(types ?? [])]);
  return {
    fields,
    annotations: {
      ...current.annotations,
      order: order ?? current.annotations.order,
      types: allTypes.size > 0 ? allTypes : undefined,
    },
  };
}

function readSummary(reader: XmlReader, root: DataObject, targets: Targets): Tracker {
  const created = wordsOf(reader.attribute('create')).map(
    (reference) => [reference, targets.find(reader, reference)] as const,
  );
  const states = new Map<Fields, ObjectState>();
  while (reader.nextChild()) {
    const reference = reader.attribute('ref', SDO_NAMESPACE);
    if (reference === undefined)
      throw invalid(reader, `datagraph/changeSummary/${reader.name}`, 'the attribute sdo:ref', 'none');
    const object = targets.find(reader, reference);
    states.set(object, readEntry(reader, object, targets));
  }
  const before = takeSnapshot(root, (object) => states.get(object) ?? stateOf(object));
  const [unexplained] = created.find(([, object]) => before.has(object)) ?? [];
  if (unexplained)
    throw invalid(
      reader,
      'datagraph/changeSummary',
      'an entry for the container of each created object',
      `none for ${quote(unexplained)}`,
    );
  return new Tracker(root, before);
}

/** Reads an SDO `<datagraph>`. Tracking goes on from where its change summary began. */
export function readDataGraph(model: DataModel, xml: string, { validate, limits }: DocumentSettings): Tracker {
  const reader = new XmlReader(xml, { limits: { ...limits, maxDepth: limits.maxDepth + WRAPPERS } });
  reader.readRoot();
  if (!reader.is(SDO_NAMESPACE, 'datagraph'))
    throw invalid(reader, '', `the root {${SDO_NAMESPACE}}datagraph`, quote(formatName(reader)));

  let summary: Bookmark | undefined;
  let graph: { root: DataObject; step: LocationStep } | undefined;
  while (reader.nextChild()) {
    const isOwn = reader.namespace === '' || reader.namespace === SDO_NAMESPACE;
    const isModel = isOwn && !summary && (reader.name === 'models' || reader.name === 'xsd');
    if (isOwn && !summary && reader.name === 'changeSummary') summary = reader.bookmark();
    else if (!isModel) {
      if (graph) throw invalid(reader, 'datagraph', 'one root object', `a second, ${quote(reader.name)}`);
      const declaration = findRootDeclaration(reader, model);
      const { object, boxed } = rootOf(
        model,
        declaration,
        readRoot(reader, model, declaration, { validate, exactSpace: validate }),
      );
      if (boxed) throw invalid(reader, 'datagraph', 'a root of complex type', 'a simple value');
      graph = { root: object, step: { namespace: declaration.namespace, name: declaration.name, position: 1 } };
      continue;
    }
    reader.skip();
  }
  reader.finish();
  if (!graph) throw invalid(reader, 'datagraph', 'a root object', 'none');
  const { root, step } = graph;
  return summary
    ? readSummary(reader.reopen(summary), root, new Targets(locate(root, { steps: [step], plan: planOf(root) })))
    : new Tracker(root);
}
