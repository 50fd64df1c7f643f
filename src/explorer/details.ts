import { SOAP } from '../bindings/soap/binding.js';
import { signatureText } from '../codegen/describe.js';
import { TypeTable } from '../codegen/type-table.js';
import type { Operation, Port } from '../contract/model.js';
import type { DataModel } from '../data/model.js';
import { sampleMessage } from '../envelope/saved-messages.js';
import type { Endpoint } from '../server/endpoint.js';
import { ValidationError } from '../support/errors.js';
import { DEFAULT_LIMITS } from '../support/limits.js';
import { cached } from '../support/objects.js';
import type { OperationDetails } from './protocol.js';
import { jsonFromXml } from './requests.js';
import { typeSections } from './type-tree.js';

const SIGNATURE_WIDTH = 90;

const tables = new WeakMap<DataModel, TypeTable>();

/** By name, and a second overload by `name/2`. */
export function operationsById({ operations }: Port): Map<string, Operation> {
  const byId = new Map<string, Operation>();
  for (const operation of operations) {
    let id = operation.name;
    for (let count = 2; byId.has(id); count++) id = `${operation.name}/${count}`;
    byId.set(id, operation);
  }
  return byId;
}

function exampleOf(endpoint: Endpoint, operation: Operation): string {
  const { contract, port } = endpoint.target;
  const settings = { model: contract.model, validate: false, limits: DEFAULT_LIMITS };
  try {
    const { xml } = sampleMessage(contract, port, operation, operation.input);
    // What is read has its keys in the order of the schema, as the tree of types has.
    return JSON.stringify(
      jsonFromXml({ endpoint, operation, binding: SOAP, examples: undefined, settings }, xml),
      null,
      2,
    );
  } catch (error) {
    // Where no valid value can be made up, the user may still know one.
    if (error instanceof ValidationError) return '{}';
    throw error;
  }
}

/** Throws a `ContractError` where the operation is broken. */
export function detailsOf(endpoint: Endpoint, operation: Operation): OperationDetails {
  const { model } = endpoint.target.contract;
  const { name, documentation, action, output } = operation;
  const table = cached(tables, model, () => new TypeTable(model));
  return {
    ...{ name, documentation, action, oneWay: !output },
    // Under the contract's own names, as in the tree of types, and not those of their generated input forms.
    signature: table.trace(() => signatureText(operation, table, SIGNATURE_WIDTH)).text,
    sections: typeSections(operation, model),
    example: exampleOf(endpoint, operation),
  };
}
