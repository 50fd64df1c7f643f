import { basename } from 'node:path';
import type { Contract, Operation, Port, Service } from '../contract/model.js';
import { NO_ASSERTIONS, type PolicyExpression } from '../contract/policy-expression.js';
import { requirementsOf } from '../contract/policy-requirements.js';
import { DataModel } from '../data/model.js';
import type { DocumentStore } from '../schema/documents.js';
import { SchemaSet } from '../schema/schema-set.js';
import { ContractError } from '../support/errors.js';
import { cached } from '../support/objects.js';
import { WSDL_NAMESPACE } from '../xml/names.js';
import type { XmlElement } from '../xml/tree.js';
import {
  documentationIn,
  keywordOf,
  soapChildren,
  soapVersionOf,
  targetNamespaceOf,
  WsdlDefinitions,
  wsdlChildren,
} from './definitions.js';
import { readAddressing } from './read-addressing.js';
import { WsdlOperation } from './read-operation.js';

type Binding = Omit<Port, 'name' | 'address'>;

/** Whether a port type's operation has each of the message names that a binding's operation states. */
function hasMessageNames(abstract: XmlElement, bound: XmlElement): boolean {
  return ['input', 'output'].every((direction) => {
    const [own, wanted] = [abstract, bound].map((node) => node.child(WSDL_NAMESPACE, direction)?.attribute('name'));
    return wanted === undefined || wanted === own;
  });
}

class ContractReader {
  private readonly bindings = new Map<XmlElement, Binding>();
  /** Why a port was left out. */
  readonly problems: ContractError[] = [];

  constructor(private readonly definitions: WsdlDefinitions) {}

  services(fallbackName: string): Service[] {
    const { definitions } = this;
    const declared = definitions
      .all('service')
      .map((node) => ({
        name: node.required('name'),
        documentation: documentationIn(node),
        ports: wsdlChildren(node, 'port').flatMap((port) => this.skippingBroken(() => this.readPort(port, node))),
      }))
      .filter((service) => service.ports.length > 0);
    if (declared.length > 0) return declared;

    // Standards often stop at the binding or at the port type, and leave the address to each deployment.
    const bindingNodes = definitions.all('binding');
    const bindings =
      bindingNodes.length > 0
        ? bindingNodes.flatMap((node) => this.skippingBroken(() => this.readBinding(node)))
        : definitions.all('portType').map((portType) => this.assumeBinding(portType));
    const ports = bindings.map((binding) => ({ ...binding, name: binding.bindingName, address: undefined }));
    return ports.length > 0 ? [{ name: fallbackName, documentation: undefined, ports }] : [];
  }

  private skippingBroken<Item>(read: () => Item | undefined): Item[] {
    try {
      const item = read();
      return item ? [item] : [];
    } catch (error) {
      if (!(error instanceof ContractError)) throw error;
      this.problems.push(error);
      return [];
    }
  }

  private readPort(node: XmlElement, service: XmlElement): Port | undefined {
    const bindingNode = this.definitions.resolve('binding', node, 'binding');
    const binding = this.readBinding(bindingNode);
    if (!binding) return undefined;
    const [addressSource] = soapChildren(node, 'address');
    const address = addressSource?.attribute('location')?.trim() || undefined;
    const { policies } = this.definitions;
    const assertions: PolicyExpression = {
      kind: 'all',
      parts: [binding.assertions ?? NO_ASSERTIONS, policies.attachedTo(service, node)],
    };
    const policy = requirementsOf(assertions);
    const addressing = readAddressing(
      policies,
      service,
      node,
      bindingNode,
      this.definitions.resolve('portType', bindingNode, 'type'),
    );
    return { ...binding, ...addressing, name: node.required('name'), address, addressSource, policy, assertions };
  }

  /** Undefined for a binding that is not SOAP. */
  private readBinding(node: XmlElement): Binding | undefined {
    const [soapBinding] = soapChildren(node, 'binding');
    // Where <soap:binding> is forgotten, the operations still show the version.
    const marker =
      soapBinding ?? wsdlChildren(node, 'operation').flatMap((bound) => soapChildren(bound, 'operation'))[0];
    const soapVersion = marker && soapVersionOf(marker);
    if (!soapVersion) return undefined;
    return cached(this.bindings, node, (): Binding => {
      const portType = this.definitions.resolve('portType', node, 'type');
      const assertions = this.definitions.policies.attachedTo(node, portType);
      const policy = requirementsOf(assertions);
      return {
        bindingName: node.required('name'),
        portTypeName: portType.required('name'),
        soapVersion,
        ...readAddressing(this.definitions.policies, node, portType),
        policy,
        assertions,
        operations: this.bindOperations(node, portType, keywordOf(soapBinding, 'style')),
      };
    });
  }

  private bindOperations(binding: XmlElement, portType: XmlElement, style: string | undefined): Operation[] {
    const unbound = new Map<string, XmlElement[]>();
    for (const node of wsdlChildren(portType, 'operation')) cached(unbound, node.required('name'), () => []).push(node);
    return wsdlChildren(binding, 'operation').flatMap((bound) => {
      const name = bound.required('name');
      const overloads = unbound.get(name) ?? [];
      // Overloads are told apart by the names of their messages, or failing that by their order.
      const index = overloads.length > 1 ? overloads.findIndex((node) => hasMessageNames(node, bound)) : 0;
      const [abstract] = overloads.splice(Math.max(index, 0), 1);
      if (abstract) return [new WsdlOperation(this.definitions, portType, abstract, bound, style)];
      this.definitions.schemas.warn(
        bound.locate(`the port type has no operation "${name}" left to bind, so it is ignored`),
      );
      return [];
    });
  }

  private assumeBinding(portType: XmlElement): Binding {
    const name = portType.required('name');
    const operations = wsdlChildren(portType, 'operation').map(
      (node) => new WsdlOperation(this.definitions, portType, node, undefined, undefined),
    );
    return { bindingName: name, portTypeName: name, soapVersion: '1.1', operations };
  }
}

/** Reads a WSDL 1.1 and its imports. Messages and types are resolved later, when an operation is first used. */
export async function readWsdl(
  documents: DocumentStore,
  location: string,
  integersAsNumbers = false,
): Promise<Contract> {
  const document = await documents.load(location);
  const { root } = document;
  const definitions = new WsdlDefinitions(new SchemaSet(documents));
  await definitions.add(document);
  await definitions.complete();

  const reader = new ContractReader(definitions);
  const ownName = root.attribute('name')?.trim();
  const services = reader.services(ownName || basename(location).replace(/[.?].*/, ''));
  const [first] = services;
  if (!first) throw reader.problems[0] ?? root.error('this WSDL has no SOAP binding');
  for (const problem of reader.problems) documents.warn(`${problem.message}, so its port is ignored`);
  return {
    name: ownName || first.name,
    namespace: targetNamespaceOf(root),
    documentation: documentationIn(root) ?? first.documentation,
    model: new DataModel(definitions.schemas, { integersAsNumbers }),
    services,
    origin: { kind: 'wsdl', document },
  };
}
