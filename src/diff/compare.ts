import type { Contract, Port } from '../contract/model.js';
import { both, type Change, changed, match, type Pair, type Verdict } from './change.js';
import { Graph } from './graph.js';
import { compareOperations } from './operations.js';

export type { Change, ChangeKind, Place } from './change.js';

export interface ContractPort {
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
  const place = { operation: undefined, direction: undefined, path: undefined, ports: [labelOf(at)] };
  if (verdict) graph.start(place).report({ ...verdict, subject: verdict.kind });
}

/** A server writes its own address into the WSDL that it serves, which says nothing about the contract. */
function statedAddress({ contract, port: { address } }: ContractPort): string | undefined {
  const { location } = contract.origin.document;
  if (address === undefined || !URL.canParse(address)) return address;
  const { href, host } = new URL(address);
  return /^https?:/i.test(location) && new URL(location).host === host ? undefined : href;
}

function comparePorts(graph: Graph, sides: Pair<ContractPort>, byName: boolean): void {
  const ports = both(sides, ({ port }) => port);
  const versions = both(ports, ({ soapVersion }) => soapVersion);
  if (versions[0] !== versions[1])
    report(graph, sides[0], { kind: 'soapVersion', breaking: true, message: changed('the SOAP version', versions) });

  compareOperations(graph, ports, labelOf(sides[0]), byName);
}

/** Every change from one contract to another, as existing callers see it. The breaking ones come first. */
export function diffContracts(before: Contract, after: Contract): Change[] {
  const graph = new Graph([before, after]);
  const ports = both(graph.contracts, (contract) =>
    contract.services.flatMap((service) => service.ports.map((port) => ({ contract, port }))),
  );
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
    const addresses = both(sides, statedAddress);
    if (!addresses.includes(undefined) && addresses[0] !== addresses[1])
      report(graph, sides[0], { kind: 'address', breaking: true, message: changed('the address', addresses) });
    comparePorts(graph, sides, false);
  }
  return graph.changes();
}

/**
 * Whether `offered` can serve the callers of `expected`, and how the two differ. The ports' names and addresses play no
 * part, and operations go by their names.
 */
export function canStandIn(offered: ContractPort, expected: ContractPort): { compatible: boolean; changes: Change[] } {
  const graph = new Graph([expected.contract, offered.contract]);
  comparePorts(graph, [expected, offered], true);
  const changes = graph.changes();
  return { compatible: !changes.some(({ breaking }) => breaking), changes };
}
