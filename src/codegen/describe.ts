import { FlawFinder } from '../contract/flaws.js';
import type { Contract, Message, Operation, Port } from '../contract/model.js';
import { policyOf, type Requirement, unmet } from '../contract/policy.js';
import { methodNameOf, signatureOf } from '../contract/signature.js';
import type { Json } from '../data/object/json.js';
import type { ElementProperty } from '../data/plan/layout.js';
import { qualifiedLabelOf } from '../schema/model.js';
import { unlessBroken } from '../schema/schema-set.js';
import { ContractError } from '../support/errors.js';
import { formatName } from '../xml/names.js';
import { MethodWriter } from './methods.js';
import { TypeTable } from './type-table.js';

export interface OperationDescription {
  readonly name: string;
  readonly documentation: string | undefined;
  readonly action: string;
  readonly style: string;
  /** As a proxy has it, in TypeScript. */
  readonly signature?: string;
  readonly oneWay?: boolean;
  readonly input?: MessageDescription;
  readonly output?: MessageDescription | undefined;
  readonly faults?: readonly { readonly name: string; readonly element: string }[];
  /** What its policy requires beyond the port's. */
  readonly requires?: readonly Requirement[];
  /** Why it cannot be used. */
  readonly error?: string;
  /** What is broken in the parts that a call can do without. */
  readonly warnings?: readonly string[];
}

interface MessageDescription {
  readonly element: string | undefined;
  readonly use: string;
  readonly headers: readonly string[];
  /** The parts that travel as MIME parts, where there are any. */
  readonly attachments: readonly Json[] | undefined;
  /** Undefined where a method takes, or returns, the whole element. */
  readonly children: readonly Json[] | undefined;
}

export interface PortDescription {
  readonly name: string;
  readonly portType: string;
  readonly soapVersion: string;
  readonly address: string | undefined;
  /** What the simplest alternative of its policy requires of every request. */
  readonly requires?: readonly Requirement[];
  /** Set where it asks for the WS-Addressing of 2004. */
  readonly addressingVersion?: '2004/08';
  readonly operations: readonly OperationDescription[];
}

export interface ContractDescription {
  readonly name: string;
  readonly namespace: string;
  readonly documentation: string | undefined;
  readonly services: readonly { readonly name: string; readonly ports: readonly PortDescription[] }[];
}

function describeChild({ key, min, many, declaration }: ElementProperty): Json {
  const type = unlessBroken(() => qualifiedLabelOf(declaration.type)) ?? null;
  return { name: key, type, optional: min === 0, many, nillable: declaration.nillable };
}

function describeMessage(
  { element, spread, encoded, headers, mime }: Message,
  children: readonly ElementProperty[] | undefined,
): MessageDescription {
  return {
    element: spread ? undefined : formatName(element),
    use: encoded ? 'encoded' : 'literal',
    headers: headers.map((header) => header.element.name),
    attachments: mime?.contents.map(({ element: { name }, contentType = null }) => ({ name, contentType })),
    children: children?.map(describeChild),
  };
}

/** As a proxy has it, in TypeScript. Parameters that pass `width` together get a line each. */
export function signatureText(operation: Operation, table: TypeTable, width = Infinity): string {
  const [shape] = new MethodWriter(table, operation).forCaller();
  const line = shape?.parameters.join(', ') ?? '';
  const parameters = line.length > width ? `\n  ${shape?.parameters.join(',\n  ')},\n` : line;
  return `${methodNameOf(operation.name)}(${parameters}): ${shape?.result}`.replace(/\bcastile\./g, '');
}

function describeOperation(operation: Operation, table: TypeTable, finder: FlawFinder): OperationDescription {
  const { name, documentation, action, style } = operation;
  const flaws = finder.of(operation);
  if (flaws.error !== undefined) return { name, documentation, action, style, ...flaws };
  try {
    const { input, output, faults } = operation;
    const { parameters, outputs } = signatureOf(operation, table.model);
    return {
      ...{ name, documentation, action, style },
      signature: signatureText(operation, table),
      oneWay: !output,
      input: describeMessage(
        input,
        parameters?.map(({ property }) => property),
      ),
      output: output && describeMessage(output, outputs),
      faults: faults.map((fault) => ({ name: fault.name, element: formatName(fault.element) })),
      ...flaws,
    };
  } catch (error) {
    if (!(error instanceof ContractError)) throw error;
    return { name, documentation, action, style, error: error.message };
  }
}

function describePort(port: Port, table: TypeTable, finder: FlawFinder): PortDescription {
  const { name, portTypeName: portType, soapVersion, address, operations } = port;
  // The address shows whether there is TLS.
  const needs = operations.map((operation) => unmet(policyOf(port, operation), (requirement) => requirement === 'tls'));
  const common = needs[0]?.filter((requirement) => needs.every((need) => need.includes(requirement))) ?? [];
  const requiring = (requires: Requirement[] = []): Pick<PortDescription, 'requires'> =>
    requires.length > 0 ? { requires } : {};
  return {
    ...{ name, portType, soapVersion, address, ...requiring(common) },
    ...(port.addressing && port.addressingVersion === '2004/08' && { addressingVersion: port.addressingVersion }),
    operations: operations.map((operation, index) => ({
      ...describeOperation(operation, table, finder),
      ...requiring(needs[index]?.filter((requirement) => !common.includes(requirement))),
    })),
  };
}

/** The services, ports and operations, with the signatures that `castile generate` would give them. */
export function describeContract({ name, namespace, documentation, model, services }: Contract): ContractDescription {
  const table = new TypeTable(model);
  const finder = new FlawFinder();
  return {
    ...{ name, namespace, documentation },
    services: services.map((service) => ({
      name: service.name,
      ports: service.ports.map((port) => describePort(port, table, finder)),
    })),
  };
}
