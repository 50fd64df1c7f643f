// Finds the operations that can also be called by GET, PUT or DELETE.
import type { Operation, Port } from '../../contract/model.js';
import type { ServiceTarget } from '../../contract/service-side.js';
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

/** What a service offers besides a POST for each operation. */
export interface Routes {
  readonly resource: Resource | undefined;
  takesGet(operation: Operation): boolean;
}

/** GET calls any operation that a query can carry, except those that change a resource. */
export function routesOf({ port, contract: { model } }: ServiceTarget): Routes {
  const resource = resourceOf(port, model);
  const isChange = ({ name }: Operation): boolean =>
    resource !== undefined && ['create', 'update', 'delete'].includes(name);
  return {
    resource,
    takesGet: (operation) => !isChange(operation) && queryParametersOf(operation, model) !== undefined,
  };
}

export const VERBS = ['create', 'retrieve', 'update', 'delete'] as const;
export type Verb = (typeof VERBS)[number];

/** The preference (RFC 7240) by which a method that returns nothing is called whether or not the entity exists. */
export const LENIENT = 'handling=lenient';

/** With the value `none`, the header by which a gateway says that it called nothing, and has only operations. */
export const RESOURCE_HEADER = 'castile-resource';

/** One of a resource's methods, with the parameters that it has and its one output. */
export interface ResourceMethod {
  readonly verb: Verb;
  readonly operation: Operation;
  readonly id: ElementProperty | undefined;
  readonly entity: ElementProperty | undefined;
  readonly output: ElementProperty | undefined;
  /** For `update(entity)`: the entity's property that holds its id. */
  readonly idKey?: string | undefined;
}

export interface Resource extends Readonly<Record<Verb, ResourceMethod | undefined>> {
  readonly retrieve: ResourceMethod;
  /** The parameter and the output of `retrieve`. */
  readonly id: ElementProperty;
  readonly output: ElementProperty;
  /** What a GET of the collection calls. */
  readonly list: Operation | undefined;
}

export function isFlag({ declaration: { type } }: ElementProperty): boolean {
  return type.kind === 'simple' && type.variety.kind === 'atomic' && type.variety.builtIn === 'boolean';
}

/** Whether a method returns what `retrieve` does. */
export function givesEntity({ verb, output }: ResourceMethod, resource: Resource): boolean {
  return (
    verb === 'retrieve' ||
    (output?.declaration.type === resource.output.declaration.type && !isSimple(output) && verb !== 'delete')
  );
}

/** The property that holds an entity's id: it is named like the parameter of `retrieve`, or `id`, or like `orderId` in an `Order`. */
export function idKeyOf({ declaration }: ElementProperty, id: ElementProperty, model: DataModel): string | undefined {
  const plan = model.typePlan(declaration.type);
  if (plan.kind !== 'complex') return undefined;
  const keys = [...plan.layout.elements.filter((each) => !each.many && isSimple(each)), ...plan.attributes].map(
    ({ key }) => key,
  );
  const names = [id.key, 'id', `${declaration.type.name}Id`];
  return names.map((name) => keys.find((key) => key.toLowerCase() === name.toLowerCase())).find(Boolean);
}

function methodOf(
  port: Port,
  verb: Verb,
  roles: readonly ('id' | 'entity')[],
  model: DataModel,
): ResourceMethod | undefined {
  const [operation, overload] = port.operations.filter(({ name }) => name === verb);
  if (!operation?.output || overload) return undefined;
  const { parameters, outputs } = signatureOf(operation, model);
  if (parameters?.length !== roles.length || !outputs || outputs.length > 1) return undefined;
  if (parameters.some(({ property, inOut }) => inOut || property.many)) return undefined;
  const [id, entity] = (['id', 'entity'] as const).map((role) => parameters[roles.indexOf(role)]?.property);
  const [output] = outputs;
  return (!id || isSimple(id)) && !output?.many ? { verb, operation, id, entity, output } : undefined;
}

function findResource(port: Port, model: DataModel): Resource | undefined {
  const retrieve = methodOf(port, 'retrieve', ['id'], model);
  const { id, output } = retrieve ?? {};
  if (!retrieve || !id || !output) return undefined;
  const whole = methodOf(port, 'update', ['entity'], model);
  const idKey = whole?.entity && idKeyOf(whole.entity, id, model);
  return {
    id,
    output,
    retrieve,
    create: methodOf(port, 'create', ['entity'], model),
    update: whole && idKey ? { ...whole, idKey } : methodOf(port, 'update', ['id', 'entity'], model),
    delete: methodOf(port, 'delete', ['id'], model),
    list: port.operations.find((each) => each.name === 'list' && each.output && queryParametersOf(each, model)),
  };
}

const resources = new WeakMap<Port, [Resource | undefined]>();

/** A service is a resource where it has `retrieve(id)`. `create`, `update`, `delete` and `list` add to it where they fit. */
export function resourceOf(port: Port, model: DataModel): Resource | undefined {
  return cached(resources, port, (): [Resource | undefined] => [unlessBroken(() => findResource(port, model))])[0];
}

/** Whether a segment starts with a letter that is encoded for no other reason than to tell it from an operation's name. */
export const isEscapedId = (segment: string): boolean => /^%(?:[46][1-9a-f]|[57][0-9a]|5f)/i.test(segment);

/** Half of the 8 kB that servers and clients commonly allow a request's line or a header. */
const LONGEST_SEGMENT = 4096;

/** An id as a path segment; undefined where a path cannot carry it. */
export function segmentOf(id: string, port: Port): string | undefined {
  const segment = encodeURIComponent(id.toWellFormed());
  if (/^\.{0,2}$/.test(id) || segment.length > LONGEST_SEGMENT) return undefined;
  if (!port.operations.some(({ name }) => name === id)) return segment;
  const escaped = `%${segment.charCodeAt(0).toString(16).toUpperCase()}${segment.slice(1)}`;
  return isEscapedId(escaped) ? escaped : undefined;
}
