import type { ComponentDefinition } from '../contract/component.js';
import type { Operation, Port } from '../contract/model.js';
import { portsOf, selectPort } from '../contract/ports.js';
import { ContractError, located, messageOf } from '../support/errors.js';
import { listOf, nearest } from '../support/wording.js';

export interface Implementation {
  readonly port: Port;
  /** The method of each operation that has one. */
  readonly methods: ReadonlyMap<Operation, string>;
}

/** The method with the operation's name, or with that name as JavaScript would spell it. */
function methodFor({ name }: Operation, methods: readonly string[]): string | undefined {
  return [name, name.charAt(0).toLowerCase() + name.slice(1)].find((candidate) => methods.includes(candidate));
}

function choosePort({ contract, portName, position }: ComponentDefinition, methods: readonly string[]): Port {
  try {
    if (portName !== undefined) return selectPort(contract, portName);
  } catch (cause) {
    throw new ContractError(messageOf(cause), { ...position, cause });
  }
  const covered = (port: Port): number => port.operations.filter((operation) => methodFor(operation, methods)).length;
  return portsOf(contract).reduce((best, port) => (covered(port) > covered(best) ? port : best), selectPort(contract));
}

/** Pairs operations with methods. A class may implement part of a large contract, but a near miss is a mistake. */
export function matchMethods(definition: ComponentDefinition): Implementation {
  const { className, position, contract, methods: names } = definition;
  const port = choosePort(definition, names);
  const methods = new Map<Operation, string>();
  const missing = new Set<string>();
  for (const operation of port.operations) {
    const method = methodFor(operation, names);
    if (method === undefined) missing.add(operation.name);
    else methods.set(operation, method);
  }
  if (missing.size === 0) return { port, methods };

  const used = new Set(methods.values());
  for (const spare of names.filter((name) => !used.has(name))) {
    const meant = nearest(spare, missing, 2);
    if (meant)
      throw new ContractError(
        `${className} has no method for the operation ${meant}; rename ${spare} to that, or tag it @internal`,
        position,
      );
  }
  const lack = `${className} has no method for ${listOf([...missing])}`;
  if (methods.size === 0)
    throw new ContractError(`${lack}; it must implement the operations of ${port.portTypeName}`, position);
  contract.model.schemas.warn(located(`${lack}; such calls get a fault`, position));
  return { port, methods };
}
