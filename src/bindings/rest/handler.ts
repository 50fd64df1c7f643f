import type { DataModel } from '../../data/model.js';
import type { SchemaType } from '../../schema/model.js';
import { unlessBroken } from '../../schema/schema-set.js';
import { listOf } from '../../support/wording.js';
import type { Handler } from '../binding.js';
import { CLAIM, type Claim } from '../binding.js';
import type { Failure } from '../failure.js';
import { clientFailure } from '../failure.js';
import type { Invoker } from '../invoker.js';
import { type Admitted, JsonService, type Outcome } from '../json/service.js';
import { isJsonType, JSON_TYPE, jsonText, openingBracket } from '../json/text.js';
import type { RequestHead, Route, WireRequest, WireResponse } from '../wire.js';
import { describeOpenApi } from './description.js';
import { resultWithDrift } from './drift.js';
import { EXAMPLES } from './examples.js';
import { formatOf, readBody, resultToXml, XML_TYPE } from './formats.js';
import { JSON_OFFER, negotiate, type Offer } from './negotiation.js';
import { statusOf, writeProblem } from './problems.js';
import { decodePercents, readQuery } from './query.js';
import { ResourceHandler } from './resource.js';
import { isEscapedId, queryParametersOf, routesOf } from './routes.js';

const TYPES = [JSON_TYPE, XML_TYPE];
const READS = ['GET', 'HEAD'];
const COMMON_HEADERS = { vary: 'accept', 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' };

const isArrayInJson = (type: SchemaType, model: DataModel): boolean =>
  type.kind === 'simple' ? type.variety.kind === 'list' : unlessBroken(() => model.typePlan(type).kind) !== 'complex';

/** Answers REST requests for one service. */
export class RestHandler implements Handler {
  readonly servesSubpaths = true;
  readonly examples = EXAMPLES;
  private readonly service: JsonService;
  private readonly entities: ResourceHandler | undefined;

  /** @param location The address to advertise, in place of the one that a request came to. */
  constructor(
    invoker: Invoker,
    private readonly location: string | undefined,
    private readonly routes = routesOf(invoker.target),
  ) {
    this.service = new JsonService(invoker);
    this.entities = routes.resource && new ResourceHandler(this.service, routes.resource);
  }

  takesMethod(method: string): boolean {
    const { list, create } = this.routes.resource ?? {};
    return (READS.includes(method) ? list : (list ?? create)) !== undefined;
  }

  /** A POST to the path itself creates an entity, where the service has `create`. */
  claim(mediaType: string, body: string | Uint8Array): Claim {
    const entity = this.routes.resource?.create?.entity;
    if (!isJsonType(mediaType))
      return entity && (mediaType === XML_TYPE || mediaType === 'text/xml') ? CLAIM.likely : CLAIM.none;
    const fits =
      entity && (openingBracket(body) !== '[' || isArrayInJson(entity.declaration.type, this.service.settings.model));
    return fits ? CLAIM.likely : CLAIM.possible;
  }

  describe(address: string): WireResponse {
    const document = describeOpenApi(this.service.invoker, this.routes, address);
    return { status: 200, contentType: JSON_TYPE, body: JSON.stringify(document) };
  }

  async handle(request: WireRequest): Promise<WireResponse> {
    const offer = negotiate(request.headers);
    const response = await this.receive(request, offer).catch((error: unknown) => {
      const failure = this.service.invoker.failureOf(error, request);
      return writeProblem(failure, offer ?? JSON_OFFER, this.service, this.statusOf(failure));
    });
    return { ...response, headers: { ...COMMON_HEADERS, ...response.headers } };
  }

  reject({ headers }: RequestHead, reason: string, status: number): WireResponse {
    return writeProblem(clientFailure('invalid', reason), negotiate(headers) ?? JSON_OFFER, this.service, status);
  }

  protected statusOf(failure: Failure): number {
    return statusOf(failure);
  }

  private async receive(request: WireRequest, offer: Offer | undefined): Promise<WireResponse> {
    const { headers, route } = request;
    if (!route) throw new RangeError('a REST request needs its route');
    const admitted = await this.service.admit(request);
    if (!offer) return this.reject(request, `the Accept header must allow ${listOf(TYPES)}`, 406);
    // A page on another site can post a form, or nothing, here without asking, but never JSON or XML.
    const needsType = request.body.length > 0 || (route.method === 'POST' && headers['origin'] !== undefined);
    if (needsType && !formatOf(headers)) {
      const rejection = this.reject(request, `the Content-Type must be ${listOf(TYPES)}`, 415);
      return { ...rejection, headers: { accept: TYPES.join(', ') } };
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
    const { create, list } = this.routes.resource ?? {};
    const { method, address } = route;
    if (create && this.entities && method === 'POST')
      return this.entities.create(create, admitted, offer, this.location ?? address);
    if (list && READS.includes(method)) return this.callOperation(list.name, admitted, route, offer);
    if (create || list) return this.notAllowed(admitted.request, [...(list ? READS : []), ...(create ? ['POST'] : [])]);
    throw clientFailure('unknown', "the path must end in an operation's name; ?openapi lists them");
  }

  private async callOperation(name: string, admitted: Admitted, route: Route, offer: Offer): Promise<WireResponse> {
    const { service } = this;
    const { settings, target } = service;
    const { request, body } = admitted;
    const { method, query } = route;
    if (method !== 'POST' && service.has(name)) {
      const isReadable = target.port.operations.some((each) => each.name === name && this.routes.takesGet(each));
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
      ...this.reject(request, `the method here must be ${listOf(methods)}`, 405),
      headers: { allow: methods.join(', ') },
    };
  }
}
