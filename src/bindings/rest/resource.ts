import { ValidationError } from '../../support/errors.js';
import { getOwn, isRecord } from '../../support/objects.js';
import { quote } from '../../support/wording.js';
import { headerOf } from '../../transport/message.js';
import { clientFailure, Failure } from '../failure.js';
import { toWireJson } from '../json/order.js';
import type { Admitted, JsonService } from '../json/service.js';
import type { WireResponse } from '../wire.js';
import { Entities, isMissing, noEntity, type Result } from './entities.js';
import { entityElement, type Format, formatText, resultToXml, writeBody } from './formats.js';
import type { Offer } from './negotiation.js';
import { failedCondition, isConditional, tagsOf } from './preconditions.js';
import { writeProblem } from './problems.js';
import { givesEntity, idKeyOf, isFlag, LENIENT, type Resource, type ResourceMethod, segmentOf } from './routes.js';

/** Serves `create`, `retrieve`, `update` and `delete` under their HTTP methods. */
export class ResourceHandler {
  /** By HTTP method. */
  readonly changes = new Map<string, ResourceMethod>();
  private readonly entities: Entities;
  /** The last change to each entity that is under way. The next waits for it, so that a precondition still holds. */
  private readonly underWay = new Map<string, Promise<unknown>>();

  constructor(
    private readonly service: JsonService,
    private readonly resource: Resource,
  ) {
    this.entities = new Entities(service, resource);
    if (resource.update) this.changes.set('PUT', resource.update);
    if (resource.delete) this.changes.set('DELETE', resource.delete);
  }

  async has(id: string, admitted: Admitted): Promise<boolean> {
    try {
      return (await this.entities.current(id, admitted)) !== undefined;
    } catch (error) {
      if (error instanceof Failure && error.kind === 'invalid') return false;
      throw error;
    }
  }

  async create(method: ResourceMethod, admitted: Admitted, offer: Offer, address: string): Promise<WireResponse> {
    const result = await this.entities.call(method, admitted);
    if (result.value === false) return this.respond(method, result, offer, 200);
    const segment = this.segmentOfCreated(method, result);
    const base = address.replace(/\/$/, '').replace(/[^!-~]+/g, encodeURI);
    return this.respond(method, result, offer, 201, segment ? { location: `${base}/${segment}` } : {});
  }

  async retrieve(id: string, admitted: Admitted, offer: Offer): Promise<WireResponse> {
    const { retrieve } = this.resource;
    const result = await this.entities.call(retrieve, admitted, id);
    const response = this.respond(retrieve, result, offer, 200, { 'cache-control': 'private, no-cache' });
    const failed = failedCondition(admitted.request.headers, [response.headers?.['etag'] ?? '']);
    if (failed === 'If-Match') return this.unmet(id, failed, offer);
    return failed ? { ...response, status: 304, contentType: undefined, body: '' } : response;
  }

  change(method: ResourceMethod, id: string, admitted: Admitted, offer: Offer): Promise<WireResponse> {
    const key = this.entities.canonical(id);
    const work = (): Promise<WireResponse> => this.changeNow(method, id, admitted, offer);
    const mine = this.underWay.get(key)?.then(work, work) ?? work();
    this.underWay.set(key, mine);
    return mine.finally(() => this.underWay.get(key) === mine && this.underWay.delete(key));
  }

  private async changeNow(method: ResourceMethod, id: string, admitted: Admitted, offer: Offer): Promise<WireResponse> {
    const { headers } = admitted.request;
    // A method that returns nothing cannot say that there was no such entity, so `retrieve` is asked.
    const mustExist = !method.output && !headerOf(headers, 'prefer')?.includes(LENIENT);
    let status = 200;
    if (mustExist || isConditional(headers)) {
      // What is wrong with the request itself comes first.
      this.entities.request(method, admitted, id);
      const entity = await this.entities.current(id, admitted);
      const mayCreate = method.verb === 'update' && isConditional(headers);
      if (entity === undefined && !mayCreate)
        throw new Failure('unknown', noEntity(id), { operation: method.operation });
      const failed = failedCondition(headers, entity === undefined ? [] : Object.values(this.tagsOf(entity)));
      if (failed) return this.unmet(id, failed, offer);
      if (entity === undefined) status = 201;
    }
    const result = await this.entities.call(method, admitted, id);
    return this.respond(method, result.value === true ? { ...result, value: undefined } : result, offer, status);
  }

  /** `create` gives the new id, or an entity that holds it. Where it gives neither, the request's entity may hold it. */
  private segmentOfCreated({ entity, output }: ResourceMethod, { value, given }: Result): string | undefined {
    const { resource } = this;
    const { port, contract } = this.service.target;
    const [property, holder] = output && !isFlag(output) ? [output, value] : [entity, given];
    const key = property && idKeyOf(property, resource.id, contract.model);
    const id = isRecord(holder) ? key && getOwn(holder, key) : property === output ? holder : undefined;
    try {
      return isMissing(id) ? undefined : segmentOf(this.entities.canonical(formatText(resource.id, id)), port);
    } catch (error) {
      if (error instanceof ValidationError) return undefined;
      throw error;
    }
  }

  private respond(
    method: ResourceMethod,
    { value, headers: own }: Result,
    { format, contentType }: Offer,
    status: number,
    more: Record<string, string> = {},
  ): WireResponse {
    const { operation, output } = method;
    const headers = { ...own, ...more };
    const common = { headers, operation: operation.name };
    if (!output || isMissing(value))
      return { ...common, status: status === 200 ? 204 : status, contentType: undefined, body: '' };
    if (givesEntity(method, this.resource)) headers['etag'] = this.tagsOf(value)[format];
    const [element, settings] = [
      entityElement(output),
      { ...this.service.resultSettings, encoded: operation.output?.encoded },
    ];
    const body = format === 'xml' ? resultToXml(element, value, settings) : writeBody(element, value, format, settings);
    return { ...common, status, contentType, body };
  }

  private tagsOf(entity: unknown): Record<Format, string> {
    return tagsOf(toWireJson(entity, this.resource.output.declaration.type, this.service.settings.model));
  }

  private unmet(id: string, header: string, offer: Offer): WireResponse {
    return writeProblem(clientFailure('invalid', `${quote(id)} is not as ${header} says`), offer, this.service, 412);
  }
}
