import { matchMethods } from '../components/match-methods.js';
import type { BindingKind, ComponentDefinition } from '../contract/component.js';
import type { Contract, Message, Port, Service } from '../contract/model.js';
import { demands } from '../contract/policy.js';
import { selectPort } from '../contract/ports.js';
import { unlessBroken } from '../schema/schema-set.js';
import { cached } from '../support/objects.js';
import { formatName } from '../xml/names.js';

/** Where a mock serves one port, and the others that differ from it only in their SOAP version or address. */
export interface Place {
  readonly name: string;
  readonly ports: readonly [Port, ...Port[]];
  readonly bindings: readonly { readonly kind: BindingKind; readonly path: string }[];
}

function formOf(message: Message | undefined): unknown {
  return message && [message.encoded, ...[message, ...message.headers].map(({ element }) => formatName(element))];
}

/** Is the same for ports whose messages look alike. */
function wireFormOf({ portTypeName, addressing, addressingVersion = '1.0', policy, operations }: Port): string {
  const messages = operations
    .map((operation) => unlessBroken(() => [operation.name, formOf(operation.input), formOf(operation.output)]))
    .map((form) => JSON.stringify(form));
  return JSON.stringify([portTypeName, addressing ? addressingVersion : '', demands(policy, 'mtom'), messages.sort()]);
}

function groupsOf(contract: Contract, service: Service): [Port, ...Port[]][] {
  const usual = selectPort({ ...contract, services: [service] });
  const groups = new Map<string, Port[]>();
  for (const port of new Set([usual, ...service.ports])) cached(groups, wireFormOf(port), () => []).push(port);
  return [...groups.values()] as [Port, ...Port[]][];
}

/** A name as a step of a path. The router gives some characters a meaning. */
const stepOf = (name: string): string => name.replace(/[^\p{L}\p{M}\p{N}_.-]/gu, '_');

/** Each service's default port is at `/Service`, and a port with other messages at `/Service/Port`. */
export function placesOfContract(contract: Contract): Place[] {
  // This refuses a contract that has no port.
  selectPort(contract);
  const places = new Map<string, Place>();
  for (const service of contract.services.filter(({ ports }) => ports.length > 0)) {
    for (const [index, ports] of groupsOf(contract, service).entries()) {
      const wanted = stepOf(service.name) + (index === 0 ? '' : `/${stepOf(ports[0].name)}`);
      let name = wanted;
      for (let number = 2; places.has(name); number++) name = `${wanted}-${number}`;
      places.set(name, { name, ports, bindings: [{ kind: 'soap', path: `/${name}` }] });
    }
  }
  return [...places.values()];
}

/** A component's mock is where the component itself would be served. */
export function placeOfComponent(definition: ComponentDefinition): Place {
  const { className: name, bindings } = definition;
  const own = bindings.map(({ kind, path = `/${name}` }) => ({ kind, path }));
  return {
    name,
    ports: [matchMethods(definition).port],
    bindings: own.length > 0 ? own : [{ kind: 'soap', path: `/${name}` }],
  };
}
