import { replyActionOf, requestActionOf } from '../contract/actions.js';
import type { Operation, Port } from '../contract/model.js';
import { signatureOf } from '../contract/signature.js';
import { unlessBroken } from '../schema/schema-set.js';
import { quote } from '../support/wording.js';
import { formatName } from '../xml/names.js';
import { both, changed, match, NOWHERE, type Pair, type Place, readability, type Verdict } from './change.js';
import { Graph } from './graph.js';
import { compareMessage, compareMessages } from './messages.js';
import { comparePolicies } from './policy.js';

const messagesOf = ({ input, output, faults }: Operation): unknown[] => [input, output, faults];

/** Tries a comparison apart from the others. */
function breaks({ contracts, options }: Graph, compare: (trial: Graph) => void): boolean {
  const trial = new Graph(contracts, options);
  compare(trial);
  return trial.changes().some(({ breaking }) => breaking);
}

function breaksRequest(graph: Graph, operations: Pair<Operation>): boolean {
  const requests = both(operations, ({ input }) => input);
  return breaks(graph, (trial) => compareMessage(trial, NOWHERE, 'request', requests));
}

function parameterShift(graph: Graph, operations: Pair<Operation>): Verdict | undefined {
  const signatures = both(operations, (one, side) => unlessBroken(() => signatureOf(one, graph.contracts[side].model)));
  if (signatures.includes(undefined)) return undefined;
  const names = both(signatures, (signature) => signature?.parameters?.map(({ property }) => property.name));
  const [before, after] = names;
  const isKept =
    before && after
      ? before.every((name, index) => after[index] === name || (index >= after.length && !after.includes(name)))
      : before === after;
  if (isKept || breaksRequest(graph, operations)) return undefined;
  const lists = both(names, (list) => (list ? `(${list.join(', ')})` : 'the whole element'));
  const message = `${changed('the positional parameters', lists)}; code that loads or is generated from the new contract must follow`;
  return { kind: 'parameters', breaking: false, message };
}

function compareActions({ contracts }: Graph, ports: Pair<Port>, operations: Pair<Operation>): Verdict[] {
  const differing = (what: string, actions: Pair<string>): Verdict[] => {
    const quoted = both(actions, (action) => JSON.stringify(action));
    return actions[0] === actions[1] ? [] : [{ kind: 'action', breaking: true, message: changed(what, quoted) }];
  };
  const soap = both(operations, ({ action }) => action);
  const verdicts = differing('the SOAP action', soap);
  if (!ports.every(({ addressing }) => addressing)) return verdicts;
  const [before, version] = both(ports, ({ addressingVersion = '1.0' }) => addressingVersion);
  // A change of version is reported with the policy.
  if (before !== version) return verdicts;
  const request = both(operations, (operation) => requestActionOf(operation, version));
  if (request.join() !== soap.join()) verdicts.push(...differing("the request's wsa:Action", request));
  const replies = (faults: Pair<string | undefined>): Pair<string> =>
    both(operations, (operation, side) =>
      replyActionOf(contracts[side], ports[side], operation, faults[side], version),
    );
  if (operations.every(({ output }) => output))
    verdicts.push(...differing("the response's wsa:Action", replies([undefined, undefined])));
  for (const faults of match(
    both(operations, (one) => one.faults),
    ({ element }) => formatName(element),
  ).pairs)
    verdicts.push(
      ...differing(`the wsa:Action of the fault ${faults[0].name}`, replies(both(faults, ({ name }) => name))),
    );
  return verdicts;
}

function compareOperation(graph: Graph, ports: Pair<Port>, place: Place, operations: Pair<Operation>): void {
  const [before, after] = operations;
  const scope = graph.start(place);
  const report = (verdict: Verdict | undefined, subject = before.name): void => {
    if (verdict) scope.report({ ...verdict, subject });
  };
  const [old, now] = graph.read(operations, messagesOf);
  if (!old || !now) {
    if (old ?? now) report({ kind: 'operation', ...readability('its messages', !now) });
    return;
  }
  for (const verdict of compareActions(graph, ports, operations)) report(verdict, 'action');

  if (before.style !== after.style) {
    const breaking = breaks(graph, (trial) => compareMessages(trial, NOWHERE, operations));
    report({ kind: 'style', breaking, message: changed('the style', [before.style, after.style]) }, 'style');
  }
  report(parameterShift(graph, operations));
  compareMessages(graph, place, operations);
}

/** What tells overloads apart: the Body's element, and the names and types of its children. */
function requestKey(graph: Graph, operation: Operation, side: 0 | 1, detail: 0 | 1 | 2): string | undefined {
  return unlessBroken(() => {
    const children = detail === 0 ? [] : (signatureOf(operation, graph.contracts[side].model).parameters ?? []);
    const keys = children.map(({ property }) => [property.name, detail === 2 && property.declaration.type.name]);
    return JSON.stringify([formatName(operation.input.element), keys]);
  });
}

export function compareOperations(graph: Graph, ports: Pair<Port>, portName: string): void {
  const lists = both(ports, ({ operations }) => operations);
  const old = new Set(lists[0]);
  const keyOf = (operation: Operation, detail: 0 | 1 | 2): string | undefined =>
    requestKey(graph, operation, old.has(operation) ? 0 : 1, detail);
  const { pairs, removed, added } = match(
    lists,
    (operation) => `${operation.name} ${operation.action} ${keyOf(operation, 2)}`,
    ...([2, 1, 0] as const).map((detail) => (operation: Operation) => `${operation.name} ${keyOf(operation, detail)}`),
    ({ name }) => name,
    (operation) => {
      const key = unlessBroken(() => operation.input.spread) ? undefined : keyOf(operation, 0);
      return key && `${operation.action} ${key}`;
    },
  );
  const placeOf = ({ name }: Operation): Place => ({ ...NOWHERE, operation: name, ports: [portName] });
  const report = (operation: Operation, { breaking }: { breaking: boolean }, message: string): void =>
    graph.start(placeOf(operation)).report({ kind: 'operation', breaking, message, subject: operation.name });
  const nounFor = ({ name }: Operation): string =>
    pairs.some(([one]) => one.name === name) ? 'an overload' : 'the operation';
  for (const operation of removed) report(operation, { breaking: true }, `${nounFor(operation)} was removed`);
  for (const operation of added) report(operation, { breaking: false }, `${nounFor(operation)} was added`);
  comparePolicies(graph, ports, pairs, { ...NOWHERE, ports: [portName] });
  for (const [before, after] of pairs) {
    if (before.name !== after.name)
      report(
        before,
        { breaking: false },
        `the operation is now called ${quote(after.name)}, which does not show on the wire`,
      );
    compareOperation(graph, ports, placeOf(before), [before, after]);
  }
}
