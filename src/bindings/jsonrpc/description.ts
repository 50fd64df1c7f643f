import type { Operation } from '../../contract/model.js';
import type { ServiceTarget } from '../../contract/service-side.js';
import { signatureOf } from '../../contract/signature.js';
import type { DataModel } from '../../data/model.js';
import { cached } from '../../support/objects.js';
import { describedOperations, resultSchema } from '../json/operations.js';
import { JsonSchemas } from '../json/schema.js';
import { FAULT } from './codes.js';

function describeMethod(operation: Operation, schemas: JsonSchemas, model: DataModel): object {
  const { name, documentation, input, faults } = operation;
  const { parameters } = signatureOf(operation, model);
  const params = parameters?.map(({ property }, index) => ({
    name: property.key,
    // OpenRPC lets no optional parameter stand before a required one.
    required: parameters.slice(index).some((later) => later.property.min > 0),
    schema: schemas.property(property),
  }));
  const { schema = { type: 'null' }, mayBeAbsent } = resultSchema(operation, schemas, model) ?? {};
  const declared = faults.map((fault) => ({
    faultName: fault.name,
    description: fault.documentation,
    detail: schemas.element(fault.element),
  }));
  return {
    name,
    description: documentation,
    paramStructure: 'either',
    params: params ?? [{ name: input.element.name, required: true, schema: schemas.element(input.element) }],
    result: { name: 'result', schema: mayBeAbsent ? { anyOf: [schema, { type: 'null' }] } : schema },
    errors: faults.length > 0 ? [{ code: FAULT, message: faults.map((fault) => fault.name).join(', ') }] : undefined,
    'x-faults': faults.length > 0 ? declared : undefined,
  };
}

const bodies = new WeakMap<ServiceTarget, string>();

/** The text of the service's OpenRPC document. All but its address is made once, as anybody may ask for it. */
export function describeOpenRpc(target: ServiceTarget, url: string | undefined): string {
  const { name, contract } = target;
  const body = cached(bodies, target, () => {
    const schemas = new JsonSchemas(target, '#/components/schemas/');
    const methods = describedOperations(target).map((operation) => describeMethod(operation, schemas, contract.model));
    return JSON.stringify({ methods, components: { schemas: schemas.definitions() } });
  });
  const head = JSON.stringify({
    openrpc: '1.3.2',
    info: { title: name, description: contract.documentation, version: '1' },
    servers: url === undefined ? undefined : [{ name, url }],
  });
  return `${head.slice(0, -1)},${body.slice(1)}`;
}
