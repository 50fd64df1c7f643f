import { createHash } from 'node:crypto';
import { SoapFault } from '../../contract/soap-fault.js';
import { toJson } from '../../data/object/json.js';
import { getOwn, isRecord } from '../../support/objects.js';
import { quote } from '../../support/wording.js';
import { headerOf } from '../../transport/http.js';
import { type Admitted, callersMistake, Failure, type Outcome, type PlainService } from '../json/service.js';
import { delivered } from '../json/values.js';
import type { WireResponse } from '../wire.js';
import { CONTENT_TYPES, entityElement, type Format, formatText, parseText, readBody, writeBody } from './formats.js';
import { writeProblem } from './problems.js';
import { type Resource, type ResourceMethod, segmentOf } from './shapes.js';

/** The code of the fault that says there is no such entity, by which a proxy tells it from a method's own faults. */
export const NOT_FOUND_CODE = 'Client.NotFound';

interface Result extends Outcome {
  readonly value: unknown;
}

const isMissing = (value: unknown): boolean => value === undefined || value === null;

/** Whether a list of entity tags has this version, in either format. */
function lists(header: string, version: string, allowsWeak: boolean): boolean {
  const tags = header.split(',').map((tag) => (allowsWeak ? tag.trim().replace(/^W\//, '') : tag.trim()));
  return tags.some((tag) => tag === '*' || tag === `"${version}"` || tag === `"${version}-xml"`);
}

/** Serves `create`, `retrieve`, `update` and `delete` under their HTTP methods. */
export class ResourceHandler {
  /** The last change to each entity that is under way. The next waits for it, so that a precondition still holds. */
  private readonly changes = new Map<string, Promise<unknown>>();

  constructor(
    private readonly service: PlainService,
    private readonly resource: Resource,
  ) {}

  get methods(): string[] {
    return ['GET', 'HEAD', ...(this.resource.update ? ['PUT'] : []), ...(this.resource.delete ? ['DELETE'] : [])];
  }

  /** `create` gives the new id, or the entity with its id under the name that `retrieve` has for it. */
  async create(method: ResourceMethod, admitted: Admitted, format: Format, address: string): Promise<WireResponse> {
    const { retrieve } = this.resource;
    const result = await this.call(method, admitted, undefined);
    const { value } = result;
    const id = isRecord(value) ? (getOwn(value, retrieve.id?.key ?? '') ?? value['id']) : value;
    const location =
      retrieve.id && !isMissing(id) && `${address}/${segmentOf(formatText(retrieve.id, id), this.service.target.port)}`;
    return this.respond(method, result, format, 201, location ? { location } : {});
  }

  async retrieve(id: string, admitted: Admitted, format: Format): Promise<WireResponse> {
    const { retrieve } = this.resource;
    const result = await this.call(retrieve, admitted, id);
    if (isMissing(result.value)) throw this.notFound(id, retrieve);
    const response = this.respond(retrieve, result, format, 200, { 'cache-control': 'no-cache' });
    const known = headerOf(admitted.request.headers, 'if-none-match');
    const isUnchanged = known !== undefined && lists(known, this.versionOf(result.value), true);
    return isUnchanged ? { ...response, status: 304, contentType: undefined, body: '' } : response;
  }

  change(method: ResourceMethod, id: string, admitted: Admitted, format: Format): Promise<WireResponse> {
    const work = (): Promise<WireResponse> => this.changeNow(method, id, admitted, format);
    const mine = this.changes.get(id)?.then(work, work) ?? work();
    this.changes.set(id, mine);
    return mine.finally(() => this.changes.get(id) === mine && this.changes.delete(id));
  }

  private async changeNow(
    method: ResourceMethod,
    id: string,
    admitted: Admitted,
    format: Format,
  ): Promise<WireResponse> {
    const { headers } = admitted.request;
    const [match, noneMatch] = [headerOf(headers, 'if-match'), headerOf(headers, 'if-none-match')];
    // A method that returns nothing cannot say that there was no such entity.
    if (match !== undefined || noneMatch !== undefined || !method.output) {
      const { value } = await this.call(this.resource.retrieve, admitted, id);
      const version = isMissing(value) ? undefined : this.versionOf(value);
      const has = (header: string, allowsWeak: boolean): boolean =>
        version !== undefined && lists(header, version, allowsWeak);
      if (version === undefined && !method.output) throw this.notFound(id, method);
      if ((match !== undefined && !has(match, false)) || (noneMatch !== undefined && has(noneMatch, true)))
        return writeProblem(
          callersMistake('invalid', `${quote(id)} is not as the request's precondition says`),
          format,
          this.service,
          412,
        );
    }
    const result = await this.call(method, admitted, id);
    if (method.output && (isMissing(result.value) || result.value === false)) throw this.notFound(id, method);
    return this.respond(method, result.value === true ? { ...result, value: undefined } : result, format, 200, {});
  }

  private async call(
    { operation, id, entity, output }: ResourceMethod,
    admitted: Admitted,
    idText: string | undefined,
  ): Promise<Result> {
    const { service } = this;
    const { settings } = service;
    const outcome = await service.call(admitted, operation.name, ({ input }) => {
      const request = {
        ...(id && { [id.key]: parseText(id, idText ?? '', settings) }),
        ...(entity && {
          [entity.key]: readBody(entityElement(entity), admitted.body, admitted.request.headers, settings),
        }),
      };
      return delivered(input.element, request, settings);
    });
    return {
      ...outcome,
      value: output && isRecord(outcome.response) ? getOwn(outcome.response, output.key) : undefined,
    };
  }

  private respond(
    { operation, output }: ResourceMethod,
    { value, headers: own }: Result,
    format: Format,
    status: number,
    more: Record<string, string>,
  ): WireResponse {
    const headers = { ...own, ...more };
    const common = { headers, operation: operation.name };
    if (!output || isMissing(value))
      return { ...common, status: status === 200 ? 204 : status, contentType: undefined, body: '' };
    if (
      output.declaration.type === this.resource.retrieve.output?.declaration.type &&
      (isRecord(value) || operation.name === 'retrieve')
    )
      headers['etag'] = `"${this.versionOf(value)}${format === 'xml' ? '-xml' : ''}"`;
    return {
      ...common,
      status,
      contentType: CONTENT_TYPES[format],
      body: writeBody(entityElement(output), value, format, this.service.resultSettings),
    };
  }

  private versionOf(entity: unknown): string {
    const json = toJson(entity, this.resource.retrieve.output?.declaration.type, this.service.settings.model);
    return createHash('sha256').update(JSON.stringify(json)).digest('base64url').slice(0, 22);
  }

  private notFound(id: string, { operation }: ResourceMethod): Failure {
    return new Failure(
      'unknown',
      new SoapFault({ code: NOT_FOUND_CODE, reason: `there is no ${quote(id)}` }),
      operation,
    );
  }
}
