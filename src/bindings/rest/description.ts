import type { Message, Operation } from '../../contract/model.js';
import { concealing, type ServiceTarget } from '../../contract/service-side.js';
import type { DataModel } from '../../data/model.js';
import type { Json } from '../../data/object/json.js';
import { unlessBroken } from '../../schema/schema-set.js';
import { cached } from '../../support/objects.js';
import type { Invoker } from '../invoker.js';
import { HEADERS_FIELD } from '../json/messages.js';
import { describedOperations, resultSchema } from '../json/operations.js';
import { JsonSchemas } from '../json/schema.js';
import { JSON_TYPE } from '../json/text.js';
import { XML_TYPE } from './formats.js';
import { PROBLEM_TYPE, statusOfDeclared } from './problems.js';
import {
  givesEntity,
  isFlag,
  queryParametersOf,
  type Resource,
  type ResourceMethod,
  type Routes,
  VERBS,
} from './routes.js';

const BASE = '#/components/schemas/';
const TEXT = { type: 'string' };
const PROBLEM = {
  type: 'object',
  required: ['status', 'detail', 'fault'],
  properties: {
    title: TEXT,
    status: { type: 'integer' },
    detail: TEXT,
    path: TEXT,
    fault: {
      type: 'object',
      required: ['code'],
      properties: { code: TEXT, subcodes: { type: 'array', items: TEXT }, faultName: TEXT, detail: {}, actor: TEXT },
    },
  },
};
const ETAG = { ETag: { schema: TEXT } };

/** The XML is described by the contract's own schemas. */
const content = (schema: object): object => ({ [JSON_TYPE]: { schema }, [XML_TYPE]: {} });
const problem = (description: string, schema: object = { $ref: `${BASE}Problem` }): object => ({
  description,
  content: { [PROBLEM_TYPE]: { schema }, [XML_TYPE]: {} },
});
const header = (name: string): object => ({ name, in: 'header', schema: TEXT });

class Paths {
  readonly schemas: JsonSchemas;
  private readonly model: DataModel;
  /** The operation ids that are taken. */
  private readonly ids: Set<string>;

  constructor(target: ServiceTarget) {
    this.model = target.contract.model;
    this.schemas = new JsonSchemas(target, BASE, ['Problem']);
    this.ids = new Set(target.port.operations.map(({ name }) => name));
  }

  ofOperation(operation: Operation, isReadable: boolean): object {
    const requestBody = { required: true, content: content(this.schemas.element(operation.input.element)) };
    return {
      get: isReadable ? this.byQuery(operation, 'ByQuery') : undefined,
      post: { ...this.method(operation, operation.name, this.results(operation)), requestBody },
    };
  }

  ofResource(resource: Resource): object {
    const { create, retrieve, update, delete: remove, list } = resource;
    const result = (method: ResourceMethod, description: string, more?: object): object => ({
      description,
      headers: { ...(givesEntity(method, resource) && ETAG), ...more },
      content: method.output && content(this.schemas.element(method.output.declaration)),
    });
    const failures = { 404: problem('There is no such entity.'), 412: problem('A precondition does not hold.') };
    const conditions = [header('If-Match'), header('If-None-Match')];
    const change = (method: ResourceMethod): object => {
      const hasBody = method.output && !isFlag(method.output);
      const done = (text: string): object => (hasBody ? result(method, text) : { description: text });
      const created = method === update ? done('It is created, under If-None-Match.') : undefined;
      return this.verb(method, { [hasBody ? 200 : 204]: done('It is done.'), 201: created, ...failures }, conditions);
    };
    const post =
      create &&
      this.verb(create, {
        200: create.output && isFlag(create.output) ? result(create, 'It is not created.') : undefined,
        201: result(create, 'It is created.', { Location: { schema: TEXT } }),
      });
    const found = { 200: result(retrieve, 'The entity.'), 304: { description: 'It has not changed.' }, ...failures };
    return {
      '/': (create || list) && { get: list && this.byQuery(list, 'Collection'), post },
      '/{id}': {
        parameters: [{ name: 'id', in: 'path', required: true, schema: this.schemas.property(resource.id) }],
        get: this.verb(retrieve, found, conditions),
        put: update && change(update),
        delete: remove && change(remove),
      },
    };
  }

  private results(operation: Operation): object {
    const { output } = operation;
    if (!output) return { 202: { description: 'The call has started.' } };
    const result = resultSchema(operation, this.schemas, this.model);
    const own = this.soapHeaders(output);
    const headers = own && { [HEADERS_FIELD]: own };
    return {
      200: result && { description: 'The result.', headers, content: content(result.schema) },
      204: !result || result.mayBeAbsent ? { description: 'There is no result.', headers } : undefined,
    };
  }

  private byQuery(operation: Operation, suffix: string): object {
    const parameters = queryParametersOf(operation, this.model)?.map((property) => {
      const { key, min, many, declaration } = property;
      const isList = !many && declaration.type.kind === 'simple' && declaration.type.variety.kind === 'list';
      return {
        name: key,
        in: 'query',
        required: min > 0 && (many || !declaration.nillable),
        ...(isList && { style: 'spaceDelimited', explode: false }),
        schema: this.schemas.property(property),
      };
    });
    let id = operation.name + suffix;
    for (let number = 2; this.ids.has(id); number++) id = operation.name + suffix + number;
    this.ids.add(id);
    return this.method(operation, id, this.results(operation), parameters);
  }

  private soapHeaders({ headers }: Message): object | undefined {
    const properties = Object.fromEntries(headers.map(({ element }) => [element.name, this.schemas.element(element)]));
    return headers.length > 0 ? { content: { [JSON_TYPE]: { schema: { type: 'object', properties } } } } : undefined;
  }

  private verb({ operation, entity }: ResourceMethod, responses: object, parameters: readonly object[] = []): object {
    const requestBody = entity && { required: true, content: content(this.schemas.element(entity.declaration)) };
    return { ...this.method(operation, operation.name, responses, parameters), requestBody };
  }

  private method(
    { documentation, input, faults }: Operation,
    operationId: string,
    responses: object,
    own: readonly object[] = [],
  ): object {
    const { schemas } = this;
    const byStatus = new Map<number, Operation['faults'][number][]>();
    for (const fault of faults) cached(byStatus, statusOfDeclared(fault.name), () => []).push(fault);
    const declared = [...byStatus].map(([status, group]) => {
      const anyOf = group.map(({ name, element }) => ({
        type: 'object',
        properties: { faultName: { const: name }, detail: schemas.element(element) },
      }));
      const schema = { allOf: [{ $ref: `${BASE}Problem` }, { type: 'object', properties: { fault: { anyOf } } }] };
      return [
        status,
        problem(group.map(({ name, documentation: text }) => (text ? `${name}: ${text}` : name)).join('\n\n'), schema),
      ];
    });
    const headers = this.soapHeaders(input);
    const parameters = headers ? [...own, { name: HEADERS_FIELD, in: 'header', ...headers }] : own;
    return {
      operationId,
      description: documentation,
      parameters: parameters.length > 0 ? parameters : undefined,
      responses: { ...responses, ...Object.fromEntries(declared), default: problem('The call has failed.') },
    };
  }
}

function describePaths(
  target: ServiceTarget,
  { resource, takesGet }: Routes,
): { info: Json; paths: Json; schemas: Json } {
  const { name, contract } = target;
  const paths = new Paths(target);

  const operations = describedOperations(target)
    .filter((operation) => !VERBS.some((verb) => resource?.[verb]?.operation === operation))
    .map((operation) => [
      `/${encodeURIComponent(operation.name)}`,
      unlessBroken(() => paths.ofOperation(operation, takesGet(operation))),
    ]);
  const parts = {
    info: { title: name, description: contract.documentation, version: '1' },
    paths: { ...(resource && paths.ofResource(resource)), ...Object.fromEntries(operations) },
    schemas: { Problem: PROBLEM, ...paths.schemas.definitions() },
  };
  return JSON.parse(JSON.stringify(parts, concealing(target, ['description'])));
}

const described = new WeakMap<Routes, ReturnType<typeof describePaths>>();

/** The service's OpenAPI 3.1 document. */
export function describeOpenApi({ target, guard }: Invoker, routes: Routes, url: string): Json {
  const needsPassword = guard !== undefined;
  const { info, paths, schemas } = cached(described, routes, () => describePaths(target, routes));
  return {
    openapi: '3.1.0',
    info,
    servers: [{ url: url.replace(/\/$/, '') }],
    ...(needsPassword && { security: [{ basic: [] }] }),
    paths,
    components: { schemas, ...(needsPassword && { securitySchemes: { basic: { type: 'http', scheme: 'basic' } } }) },
  };
}
