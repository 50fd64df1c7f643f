import { checkReachable } from '../schema/check.js';
import { ContractError, usageError } from '../support/errors.js';
import { suggest } from '../support/wording.js';
import type { Contract, Operation, Port } from './model.js';

export function portsOf(contract: Contract): Port[] {
  return contract.services.flatMap((service) => service.ports);
}

/** An address such as `net.tcp://…` or `jms:…`. A placeholder has no scheme, and `location` will replace it. */
const isOtherTransport = ({ address = '' }: Port): boolean => /^(?!https?:)[a-z][\w.+-]*:(?!\d)/i.test(address);

/** The first that can be called over HTTP, in SOAP 1.1 where its port type offers that. */
function likeliest(ports: readonly Port[]): Port | undefined {
  const overHttp = ports.filter((port) => !isOtherTransport(port));
  const usable = overHttp.length > 0 ? overHttp : ports;
  const [first] = usable;
  return usable.find((port) => port.portTypeName === first?.portTypeName && port.soapVersion === '1.1') ?? first;
}

/** The port called `name` or `Service/name`, or with no name, the default one. */
export function selectPort(contract: Contract, name?: string): Port {
  const ports = portsOf(contract);
  if (name === undefined) {
    const port = likeliest(ports.filter(({ operations }) => operations.length > 0)) ?? ports[0];
    if (!port) throw new ContractError('this WSDL has no SOAP port', { file: contract.origin.document.location });
    return port;
  }
  for (const service of contract.services) {
    const port = service.ports.find(
      (candidate) => candidate.name === name || `${service.name}/${candidate.name}` === name,
    );
    if (port) return port;
  }
  const names = ports.map((port) => port.name);
  throw usageError(`${contract.name} has no SOAP port "${name}"${suggest(name, names)}`);
}

/** The operations called `name`, and their port: the chosen one, or with none chosen, the likeliest that has any. */
export function findOperations(
  contract: Contract,
  name: string,
  portName?: string,
): { port: Port; operations: [Operation, ...Operation[]] } {
  const ports = portName === undefined ? portsOf(contract) : [selectPort(contract, portName)];
  const isWanted = (operation: Operation): boolean => operation.name === name;
  const port = likeliest(ports.filter(({ operations }) => operations.some(isWanted)));
  const [first, ...overloads] = port?.operations.filter(isWanted) ?? [];
  if (port && first) return { port, operations: [first, ...overloads] };
  const names = ports.flatMap((port) => port.operations.map((operation) => operation.name));
  throw usageError(`${contract.name} has no operation "${name}"${suggest(name, names)}`);
}

/** Throws now the `ContractError` that a call of one of the operations could meet. */
export function checkOperations(operations: readonly Operation[]): void {
  checkReachable(
    operations.flatMap(({ input, output, faults }) => {
      const messages = output ? [input, output] : [input];
      return [...messages, ...messages.flatMap((message) => message.headers), ...faults].map(({ element }) => element);
    }),
  );
}

/** The name by which `selectPort` finds this very port: `Service/Port`. */
export function qualifiedPortName({ services }: Contract, port: Port): string {
  return `${services.find(({ ports }) => ports.includes(port))?.name}/${port.name}`;
}
