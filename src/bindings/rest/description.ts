import type { Operation } from '../../contract/model.js';
import type { ServiceTarget } from '../../contract/service-side.js';
import type { DataModel } from '../../data/model.js';
import type { Json } from '../../data/object/json.js';
import type { ElementProperty } from '../../data/plan/layout.js';
import { cached } from '../../support/objects.js';
import { HEADERS_FIELD } from '../json/messages.js';
import { describedOperations, resultSchema } from '../json/operations.js';
import { JsonSchemas, tidy } from '../json/schema.js';
import { JSON_TYPE } from '../json/text.js';
import { XML_TYPE } from './formats.js';
import { PROBLEM_TYPE, statusOfDeclared } from './problems.js';
import { queryParametersOf, type Resource, type ResourceMethod, resourceOf } from './shapes.js';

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

  constructor(target: ServiceTarget) {
    this.model = target.contract.model;
    this.schemas = new JsonSchemas(target, BASE, ['Problem']);
  }

  ofOperation(operation: Operation, takesGet: boolean): object {
    const { schemas, model } = this;
    const result = resultSchema(operation, schemas, model);
    const responses = {
      200: result && { description: 'The result.', content: content(result.schema) },
      202: operation.output ? undefined : { description: 'The call has started.' },
      204: operation.output && (!result || result.mayBeAbsent) ? { description: 'There is no result.' } : undefined,
    };
    const query = takesGet ? queryParametersOf(operation, model) : undefined;
    const parameters = query?.map((property) => ({
      name: property.key,
      in: 'query',
      required: property.min > 0,
      schema: schemas.property(property),
    }));
    return {
      get: parameters && this.method(operation, `${operation.name}ByQuery`, responses, parameters),
      post: {
        ...this.method(operation, operation.name, responses),
        requestBody: { required: true, content: content(schemas.element(operation.input.element)) },
      },
    };
  }

  ofResource({ create, retrieve, update, delete: remove }: Resource): object {
    const missing = { 404: problem('There is no such entity.') };
    const id = { name: 'id', in: 'path', required: true, schema: retrieve.id && this.schemas.property(retrieve.id) };
    const change = (method: ResourceMethod): object => {
      const isFlag = method.output?.declaration.type.name === 'boolean';
      const done =
        method.output && !isFlag ? { 200: this.entity(method.output) } : { 204: { description: 'It is done.' } };
      return this.verb(method, { ...done, ...missing, 412: problem('The precondition does not hold.') }, [
        header('If-Match'),
      ]);
    };
    const created = create && {
      description: 'It is created.',
      ...(create.output && this.entity(create.output)),
      headers: { Location: { schema: TEXT } },
    };
    const found = {
      200: retrieve.output && this.entity(retrieve.output),
      304: { description: 'It has not changed.' },
      ...missing,
    };
    return {
      '/': create && { post: this.verb(create, { 201: created }) },
      '/{id}': {
        parameters: [id],
        get: this.verb(retrieve, found, [header('If-None-Match')]),
        put: update && change(update),
        delete: remove && change(remove),
      },
    };
  }

  private entity({ declaration }: ElementProperty): object {
    return { description: 'The result.', headers: ETAG, content: content(this.schemas.element(declaration)) };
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
        properties: { faultName: { const: name }, detail: schemas.element(element) },
      }));
      const schema = { allOf: [{ $ref: `${BASE}Problem` }, { properties: { fault: { anyOf } } }] };
      return [
        status,
        problem(group.map(({ name, documentation: text }) => (text ? `${name}: ${text}` : name)).join('\n\n'), schema),
      ];
    });
    const properties = Object.fromEntries(input.headers.map(({ element }) => [element.name, schemas.element(element)]));
    const headers = {
      name: HEADERS_FIELD,
      in: 'header',
      content: { [JSON_TYPE]: { schema: { type: 'object', properties } } },
    };
    const parameters = [...own, ...(input.headers.length > 0 ? [headers] : [])];
    return {
      operationId,
      description: documentation,
      parameters: parameters.length > 0 ? parameters : undefined,
      responses: { ...responses, ...Object.fromEntries(declared), default: problem('The call has failed.') },
    };
  }
}

/** The service's OpenAPI 3.1 document. */
export function describeOpenApi(target: ServiceTarget, url: string, needsPassword: boolean): Json {
  const { name, contract, port, relays } = target;
  const paths = new Paths(target);
  const resource = relays ? undefined : resourceOf(port, contract.model);
  const verbs = Object.values(resource ?? {}).map((method) => method?.operation);
  const operations = describedOperations(target)
    .filter((operation) => !verbs.includes(operation))
    .map((operation) => [`/${encodeURIComponent(operation.name)}`, paths.ofOperation(operation, !relays)]);
  return tidy({
    openapi: '3.1.0',
    info: { title: name, description: contract.documentation, version: '1' },
    servers: [{ url }],
    security: needsPassword ? [{ basic: [] }] : undefined,
    paths: { ...(resource && paths.ofResource(resource)), ...Object.fromEntries(operations) },
    components: {
      schemas: { Problem: PROBLEM, ...paths.schemas.definitions() },
      securitySchemes: needsPassword ? { basic: { type: 'http', scheme: 'basic' } } : undefined,
    },
  });
}
