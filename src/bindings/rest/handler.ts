import { listOf } from '../../support/wording.js';
import { type Admitted, callersMistake, type Outcome, type PlainService } from '../json/service.js';
import { JSON_TYPE, jsonText } from '../json/text.js';
import { isTracing, traceService } from '../tracing.js';
import type { Route, WireHandler, WireRequest, WireResponse } from '../wire.js';
import { resultWithDrift } from './drift.js';
import { formatOf, readBody, resultToXml, XML_TYPE } from './formats.js';
import { JSON_OFFER, negotiate, type Offer } from './negotiation.js';
import { writeProblem } from './problems.js';
import { decodePercents, readQuery } from './query.js';
import { ResourceHandler } from './resource.js';
import { isEscapedId, queryParametersOf, RESOURCE_HEADER, type Resource, resourceOf, takesGet } from './shapes.js';

const TYPES = [JSON_TYPE, XML_TYPE];
const READS = ['GET', 'HEAD'];

/** Answers REST requests for one service. One that relays to another takes only POST, as any operation may change something. */
export class RestHandler implements WireHandler {
  readonly resource: Resource | undefined;
  private readonly entities: ResourceHandler | undefined;

  /** @param location The address to advertise, in place of the one that a request came to. */
  constructor(
    private readonly service: PlainService,
    private readonly location?: string,
  ) {
    const { port, contract, relays } = service.target;
    this.resource = relays ? undefined : resourceOf(port, contract.model);
    this.entities = this.resource && new ResourceHandler(service, this.resource);
  }

  handle(request: WireRequest): Promise<WireResponse> {
    const receive = async (): Promise<WireResponse> => {
      const offer = negotiate(request.headers);
      const response = await this.receive(request, offer).catch((error: unknown) =>
        writeProblem(this.service.failureOf(error, request), offer ?? JSON_OFFER, this.service),
      );
      const common = { vary: 'accept', 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' };
      const isStray = this.service.target.relays && !response.operation && [404, 405].includes(response.status);
      return {
        ...response,
        headers: { ...common, ...response.headers, ...(isStray && { [RESOURCE_HEADER]: 'none' }) },
      };
    };
    return isTracing() ? traceService('rest', this.service.target.name, request.headers, receive) : receive();
  }

  refuse({ headers }: WireRequest, reason: string, status: number): WireResponse {
    return writeProblem(callersMistake('invalid', reason), negotiate(headers) ?? JSON_OFFER, this.service, status);
  }

  private async receive(request: WireRequest, offer: Offer | undefined): Promise<WireResponse> {
    const { headers, route } = request;
    if (!route) throw new RangeError('a REST request needs its route');
    const admitted = await this.service.admit(request);
    if (!offer) return this.refuse(request, `the Accept header must allow ${listOf(TYPES)}`, 406);
    // A page on another site can post a form, or nothing, here without asking, but never JSON or XML.
    const needsType = request.body.length > 0 || (route.method === 'POST' && headers['origin'] !== undefined);
    if (needsType && !formatOf(headers)) {
      const refusal = this.refuse(request, `the Content-Type must be ${listOf(TYPES)}`, 415);
      return { ...refusal, headers: { accept: TYPES.join(', ') } };
    }

    const { method, subpath } = route;
    const { entities, service } = this;
    const segment = subpath.replace(/^\/|\/$/g, '');
    if (segment === '') return this.atCollection(admitted, route, offer);
    const name = decodePercents(segment);
    if (!entities || segment.includes('/') || (service.has(name) && !isEscapedId(segment)))
      return this.callOperation(name, admitted, route, offer);
    if (READS.includes(method)) return entities.retrieve(name, admitted, offer);
    const change = entities.changes.get(method);
    if (change) return entities.change(change, name, admitted, offer);
    // A POST to what is no entity was meant for an operation, and is told which one is nearest.
    if (method === 'POST' && !(await entities.has(name, admitted)))
      return this.callOperation(name, admitted, route, offer);
    return this.notAllowed(request, [...READS, ...entities.changes.keys()]);
  }

  private async atCollection(admitted: Admitted, route: Route, offer: Offer): Promise<WireResponse> {
    const { create, list } = this.resource ?? {};
    const { method, address } = route;
    if (create && this.entities && method === 'POST')
      return this.entities.create(create, admitted, offer, this.location ?? address);
    if (list && READS.includes(method)) return this.callOperation(list.name, admitted, route, offer);
    if (create || list) return this.notAllowed(admitted.request, [...(list ? READS : []), ...(create ? ['POST'] : [])]);
    throw callersMistake('unknown', "the path must end in an operation's name; ?openapi lists them");
  }

  private async callOperation(name: string, admitted: Admitted, route: Route, offer: Offer): Promise<WireResponse> {
    const { service } = this;
    const { settings, target } = service;
    const { request, body } = admitted;
    const { method, query } = route;
    if (method !== 'POST' && service.has(name)) {
      const isReadable = target.port.operations.some((each) => each.name === name && takesGet(each, target));
      if (!isReadable || !READS.includes(method))
        return this.notAllowed(request, isReadable ? [...READS, 'POST'] : ['POST']);
    }
    const outcome = await service.call(admitted, name, (operation, reading) =>
      method !== 'POST' || (body.length === 0 && query !== '' && queryParametersOf(operation, settings.model))
        ? readQuery(operation, query, reading)
        : readBody([operation.input.element], body.length === 0 ? undefined : admitted, reading),
    );
    return this.respond(outcome, offer);
  }

  private respond({ operation, response, headers }: Outcome, { format, contentType }: Offer): WireResponse {
    const { resultSettings } = this.service;
    const { output, name } = operation;
    const { result, headers: more } = resultWithDrift(operation, response, resultSettings.model);
    const common = { headers, operation: name };
    if (!output || result === undefined)
      return { ...common, status: output ? 204 : 202, contentType: undefined, body: '' };
    return format === 'xml'
      ? {
          ...common,
          status: 200,
          contentType,
          body: resultToXml(output.element, response, { ...resultSettings, encoded: output.encoded }),
        }
      : { ...common, headers: { ...headers, ...more }, status: 200, contentType, body: jsonText(result) };
  }

  private notAllowed(request: WireRequest, methods: readonly string[]): WireResponse {
    return {
      ...this.refuse(request, `the method here must be ${listOf(methods)}`, 405),
      headers: { allow: methods.join(', ') },
    };
  }
}
