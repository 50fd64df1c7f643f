import { checkReachable } from '../schema/check.js';
import { ContractError, usageError } from '../support/errors.js';
import { suggest } from '../support/wording.js';
import type { Contract, Operation, Port } from './model.js';

export function portsOf(contract: Contract): Port[] {
  return contract.services.flatMap((service) => service.ports);
}

/** The port called `name` or `Service/name`. With no name: the first, in SOAP 1.1 where its port type offers that. */
export function selectPort(contract: Contract, name?: string): Port {
  const ports = portsOf(contract);
  if (name === undefined) {
    const first = ports.find((port) => port.operations.length > 0) ?? ports[0];
    if (!first) throw new ContractError('this WSDL has no SOAP port', { file: contract.origin.document.location });
    return ports.find((port) => port.portTypeName === first.portTypeName && port.soapVersion === '1.1') ?? first;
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

/** The operations called `name`, and their port: the chosen one, or with none chosen, the first that has any. */
export function findOperations(
  contract: Contract,
  name: string,
  portName?: string,
): { port: Port; operations: [Operation, ...Operation[]] } {
  const ports = [selectPort(contract, portName), ...(portName === undefined ? portsOf(contract) : [])];
  for (const port of ports) {
    const [first, ...overloads] = port.operations.filter((operation) => operation.name === name);
    if (first) return { port, operations: [first, ...overloads] };
  }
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
