import type { Contract, Port } from '../contract/model.js';
import { compareAddresses, compareBindings, type Offer } from './addresses.js';
import { both, type Change, changed, match, NOWHERE, type Pair, type Verdict } from './change.js';
import { type DiffOptions, Graph } from './graph.js';
import { compareOperations } from './operations.js';

export type { Change, ChangeKind, Place } from './change.js';

interface ContractPort {
  readonly contract: Contract;
  readonly port: Port;
}

/** `Service/Port`. A binding that stands in for a missing port has no service but one named after its file. */
function labelOf({ contract, port }: ContractPort): string {
  const service = contract.services.find(({ ports }) => ports.includes(port));
  const isBinding = port.address === undefined && port.name === port.bindingName;
  return service && !isBinding ? `${service.name}/${port.name}` : port.name;
}

function report(graph: Graph, at: ContractPort, verdict: Verdict | undefined): void {
  if (verdict) graph.start({ ...NOWHERE, ports: [labelOf(at)] }).report({ ...verdict, subject: verdict.kind });
}

function comparePorts(graph: Graph, sides: Pair<ContractPort>): void {
  const ports = both(sides, ({ port }) => port);
  const versions = both(ports, ({ soapVersion }) => soapVersion);
  if (versions[0] !== versions[1])
    report(graph, sides[0], { kind: 'soapVersion', breaking: true, message: changed('the SOAP version', versions) });

  compareOperations(graph, ports, labelOf(sides[0]));
}

/** Every change from one contract to another, as existing callers see it. The breaking ones come first. */
export function diffContracts(before: Offer, after: Offer, options: DiffOptions = {}): Change[] {
  const graph = new Graph([before.contract, after.contract], options);
  const ports = both(graph.contracts, (contract) =>
    contract.services.flatMap((service) => service.ports.map((port) => ({ contract, port }))),
  );
  if (before.component && after.component) {
    const scope = graph.start(NOWHERE);
    for (const verdict of compareBindings([before.component, after.component])) scope.report(verdict);
  }
  const offering = ({ port }: ContractPort): string =>
    `${port.soapVersion} ${port.operations.map(({ name }) => name).sort()}`;
  const { pairs, removed, added } = match(
    ports,
    (side) => `${labelOf(side)} ${side.port.soapVersion}`,
    (side) => `${offering(side)} ${side.port.address}`,
    labelOf,
    ({ port }) => port.name,
    offering,
    ({ port }) => `${port.soapVersion} ${port.portTypeName}`,
    ({ port }) => port.address && `${port.soapVersion} ${port.address}`,
    () => (ports.every(({ length }) => length === 1) ? 'the only port' : undefined),
  );
  for (const side of removed) report(graph, side, { kind: 'port', breaking: true, message: 'the port was removed' });
  for (const side of added) report(graph, side, { kind: 'port', breaking: false, message: 'the port was added' });
  for (const sides of pairs) {
    const [oldName, newName] = both(sides, labelOf);
    const message = `the port is now called ${newName}, which does not show on the wire`;
    if (oldName !== newName) report(graph, sides[0], { kind: 'port', breaking: false, message });
    report(graph, sides[0], compareAddresses([before, after], [sides[0].port, sides[1].port]));
    comparePorts(graph, sides);
  }
  return graph.changes();
}
