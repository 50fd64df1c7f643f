import type { Operation } from '../../contract/model.js';
import { ValidationError } from '../../support/errors.js';
import { type Fields, setOwn } from '../../support/objects.js';
import { listOf, quote, suggest } from '../../support/wording.js';
import { resultToJson } from '../json/messages.js';
import { type Admitted, callersMistake, type Outcome, type PlainService } from '../json/service.js';
import { JSON_TYPE, jsonText } from '../json/text.js';
import { delivered, toXml } from '../json/values.js';
import { isTracing, traceService } from '../tracing.js';
import type { Route, WireHandler, WireRequest, WireResponse } from '../wire.js';
import { CONTENT_TYPES, type Format, formatOf, negotiate, parseText, readBody, XML_TYPE } from './formats.js';
import { writeProblem } from './problems.js';
import { ResourceHandler } from './resource.js';
import { queryParametersOf, type Resource, resourceOf } from './shapes.js';

function decodeSegment(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    throw callersMistake('malformed', `the path ${quote(segment)} is not encoded as UTF-8`);
  }
}

/** Answers REST requests for one service. One that relays to another takes only POST, as any operation may change something. */
export class RestHandler implements WireHandler {
  readonly resource: Resource | undefined;
  private readonly entities: ResourceHandler | undefined;

  constructor(private readonly service: PlainService) {
    const { port, contract, relays } = service.target;
    this.resource = relays ? undefined : resourceOf(port, contract.model);
    this.entities = this.resource && new ResourceHandler(service, this.resource);
  }

  handle(request: WireRequest): Promise<WireResponse> {
    const receive = async (): Promise<WireResponse> => {
      const format = negotiate(request.headers);
      const response = await this.receive(request, format).catch((error: unknown) =>
        writeProblem(this.service.failureOf(error, request), format ?? 'json', this.service),
      );
      return {
        ...response,
        headers: {
          vary: 'accept',
          'cache-control': 'no-store',
          'x-content-type-options': 'nosniff',
          ...response.headers,
        },
      };
    };
    return isTracing() ? traceService('rest', this.service.target.name, request.headers, receive) : receive();
  }

  refuse({ headers }: WireRequest, reason: string, status: number): WireResponse {
    return writeProblem(callersMistake('invalid', reason), negotiate(headers) ?? 'json', this.service, status);
  }

  private async receive(request: WireRequest, format: Format | undefined): Promise<WireResponse> {
    const { headers, route } = request;
    if (!route) throw new RangeError('a REST request needs its route');
    const admitted = await this.service.admit(request);
    const types = `${JSON_TYPE} or ${XML_TYPE}`;
    if (!format) return this.refuse(request, `the Accept header must allow ${types}`, 406);
    // A page on another site can post a form, or nothing, here without asking, but never JSON or XML.
    const needsType = request.body.length > 0 || (route.method === 'POST' && headers['origin'] !== undefined);
    if (needsType && !formatOf(headers)) return this.refuse(request, `the Content-Type must be ${types}`, 415);

    const { method, subpath } = route;
    const { entities, resource } = this;
    const segment = subpath.replace(/^\/|\/$/g, '');
    const name = decodeSegment(segment);
    const isRead = method === 'GET' || method === 'HEAD';
    if (segment === '' && resource?.create && entities)
      return method === 'POST'
        ? entities.create(resource.create, admitted, format, route.address)
        : this.notAllowed(request, ['POST']);
    const isOperation = this.service.has(name) && encodeURIComponent(name) === segment;
    if (isOperation || !entities || !resource || segment === '' || segment.includes('/') || method === 'POST')
      return this.callOperation(name, admitted, route, format);
    if (isRead) return entities.retrieve(name, admitted, format);
    const change = method === 'PUT' ? resource.update : method === 'DELETE' ? resource.delete : undefined;
    return change ? entities.change(change, name, admitted, format) : this.notAllowed(request, entities.methods);
  }

  private async callOperation(
    name: string,
    admitted: Admitted,
    { method, query }: Route,
    format: Format,
  ): Promise<WireResponse> {
    const { service, resource } = this;
    const { settings, target } = service;
    const { request, body } = admitted;
    const isChange = resource !== undefined && ['create', 'update', 'delete'].includes(name);
    const takesQuery = (operation: Operation): boolean =>
      operation.name === name && queryParametersOf(operation, settings.model) !== undefined;
    const methods =
      method !== 'POST' && !target.relays && !isChange && target.port.operations.some(takesQuery)
        ? ['GET', 'POST']
        : ['POST'];
    if (service.has(name) && !methods.includes(method)) return this.notAllowed(request, methods);
    const outcome = await service.call(admitted, name, (operation, reading) =>
      method === 'POST'
        ? readBody(operation.input.element, body, request.headers, reading)
        : this.readQuery(operation, query),
    );
    return this.respond(outcome, format);
  }

  private readQuery(operation: Operation, query: string): unknown {
    const { settings } = this.service;
    const parameters = queryParametersOf(operation, settings.model) ?? [];
    const given = new URLSearchParams(query);
    const request: Fields = {};
    for (const key of new Set(given.keys())) {
      const property = parameters.find((candidate) => candidate.key === key);
      if (!property) {
        const reason = `there is no parameter ${quote(key)}${suggest(
          key,
          parameters.map((each) => each.key),
        )}`;
        throw new ValidationError({ path: operation.name, expected: 'a parameter', actual: quote(key), reason });
      }
      const values = given.getAll(key).map((text) => parseText(property, text, settings));
      if (!property.many && values.length > 1)
        throw new ValidationError({
          path: `${operation.name}/${key}`,
          expected: 'it once',
          actual: `it ${values.length} times`,
        });
      setOwn(request, key, property.many ? values : values[0]);
    }
    return delivered(operation.input.element, request, settings);
  }

  private respond({ operation, response, headers }: Outcome, format: Format): WireResponse {
    const { resultSettings } = this.service;
    const { output, name } = operation;
    const result = resultToJson(operation, response, resultSettings.model);
    const common = { headers, operation: name };
    if (!output || result === undefined)
      return { ...common, status: output ? 204 : 202, contentType: undefined, body: '' };
    const body =
      format === 'xml'
        ? toXml(output.element, response, { ...resultSettings, encoded: output.encoded })
        : jsonText(result);
    return { ...common, status: 200, contentType: CONTENT_TYPES[format], body };
  }

  private notAllowed(request: WireRequest, methods: readonly string[]): WireResponse {
    return {
      ...this.refuse(request, `the method here must be ${listOf(methods)}`, 405),
      headers: { allow: methods.join(', ') },
    };
  }
}
