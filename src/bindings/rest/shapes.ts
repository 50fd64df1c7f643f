// Which operations have more than a POST.
import type { Operation, Port } from '../../contract/model.js';
import { signatureOf } from '../../contract/signature.js';
import type { DataModel } from '../../data/model.js';
import type { ElementProperty } from '../../data/plan/layout.js';
import { unlessBroken } from '../../schema/schema-set.js';
import { cached } from '../../support/objects.js';

const isSimple = ({ declaration }: ElementProperty): boolean => declaration.type.kind === 'simple';

/** The parameters of an operation that a query can carry; undefined where any is not simple. */
export function queryParametersOf(operation: Operation, model: DataModel): ElementProperty[] | undefined {
  return unlessBroken(() => {
    const properties = signatureOf(operation, model).parameters?.map(({ property }) => property);
    return properties?.every(isSimple) ? properties : undefined;
  });
}

export type Verb = 'create' | 'retrieve' | 'update' | 'delete';

/** One of a resource's methods, with the parameters that it has and its one output. */
export interface ResourceMethod {
  readonly verb: Verb;
  readonly operation: Operation;
  readonly id: ElementProperty | undefined;
  readonly entity: ElementProperty | undefined;
  readonly output: ElementProperty | undefined;
}

export type Resource = Readonly<Record<Verb, ResourceMethod | undefined>> & { readonly retrieve: ResourceMethod };

const PARAMETERS: Readonly<Record<Verb, readonly ('id' | 'entity')[]>> = {
  create: ['entity'],
  retrieve: ['id'],
  update: ['id', 'entity'],
  delete: ['id'],
};

function methodOf(port: Port, verb: Verb, model: DataModel): ResourceMethod | undefined {
  const [operation, overload] = port.operations.filter(({ name }) => name === verb);
  const { parameters, outputs } = (operation && !overload && unlessBroken(() => signatureOf(operation, model))) || {};
  const roles = PARAMETERS[verb];
  if (!operation?.output || parameters?.length !== roles.length || !outputs || outputs.length > 1) return undefined;
  if (parameters.some(({ property, inOut }) => inOut || property.many)) return undefined;
  const [id, entity] = (['id', 'entity'] as const).map((role) => parameters[roles.indexOf(role)]?.property);
  const [output] = outputs;
  const fits = (!id || isSimple(id)) && !output?.many && (verb !== 'retrieve' || output !== undefined);
  return fits ? { verb, operation, id, entity, output } : undefined;
}

const resources = new WeakMap<Port, [Resource | undefined]>();

/** A service is a resource where it has `retrieve(id)`. `create(entity)`, `update(id, entity)` and `delete(id)` add to it. */
export function resourceOf(port: Port, model: DataModel): Resource | undefined {
  const [resource] = cached(resources, port, (): [Resource | undefined] => {
    const [retrieve, create, update, remove] = (['retrieve', 'create', 'update', 'delete'] as const).map((verb) =>
      methodOf(port, verb, model),
    );
    return [retrieve && { retrieve, create, update, delete: remove }];
  });
  return resource;
}

/** An id as a path segment. One that is also an operation's name has its first letter encoded, to tell them apart. */
export function segmentOf(id: string, port: Port): string {
  const segment = encodeURIComponent(id.toWellFormed());
  const isTaken = port.operations.some(({ name }) => encodeURIComponent(name) === segment) && !segment.startsWith('%');
  return isTaken ? `%${segment.charCodeAt(0).toString(16).toUpperCase()}${segment.slice(1)}` : segment;
}
