import { SoapFault } from '../../contract/soap-fault.js';
import { ValidationError } from '../../support/errors.js';
import { type Fields, getOwn, isRecord } from '../../support/objects.js';
import { quote } from '../../support/wording.js';
import { Failure } from '../failure.js';
import { blamesCaller } from '../json/messages.js';
import type { Admitted, JsonService, Outcome } from '../json/service.js';
import { delivered, type ValueSettings } from '../json/values.js';
import { entityElement, formatText, parseText, readBody } from './formats.js';
import { NO_ENTITY_CODE, statusOfDeclared } from './problems.js';
import type { Resource, ResourceMethod } from './routes.js';

export interface Result extends Outcome {
  /** What the method returned. */
  readonly value: unknown;
  /** The entity that it was given. */
  readonly given: unknown;
}

export const isMissing = (value: unknown): boolean => value === undefined || value === null;

export const noEntity = (id: string): SoapFault =>
  new SoapFault({ code: NO_ENTITY_CODE, reason: `there is no ${quote(id)}` });

/** Whether a fault says that there is no such entity. All that the caller of `retrieve` can get wrong is the id. */
function saysMissing({ kind, fault }: Failure, { verb }: ResourceMethod): boolean {
  if (kind !== 'fault' || verb === 'create') return false;
  if (fault.faultName !== undefined) return statusOfDeclared(fault.faultName) === 404;
  if (!blamesCaller(fault)) return false;
  return verb === 'retrieve' || fault.code === NO_ENTITY_CODE || /\.NotFound$/.test(fault.code);
}

/** Calls a resource's methods. Where one says in any way that there is no entity, that is a failure of the kind `unknown`. */
export class Entities {
  constructor(
    private readonly service: JsonService,
    private readonly resource: Resource,
  ) {}

  async call(method: ResourceMethod, admitted: Admitted, id = ''): Promise<Result> {
    const { verb, operation, entity, output } = method;
    const resultIn = (response: unknown): unknown =>
      output && isRecord(response) ? getOwn(response, output.key) : undefined;
    // This comes before the result is checked, as a signature often leaves out the undefined that a method returns.
    const expectEntity = (response: unknown): void => {
      const value = resultIn(response);
      if (output && verb !== 'create' && (isMissing(value) || (value === false && verb !== 'retrieve')))
        throw noEntity(id);
    };
    let request: unknown;
    const read = (): unknown => {
      request = this.request(method, admitted, id);
      return request;
    };
    try {
      const outcome = await this.service.call(admitted, operation.name, read, expectEntity);
      return {
        ...outcome,
        value: resultIn(outcome.response),
        given: entity && isRecord(request) ? request[entity.key] : undefined,
      };
    } catch (error) {
      if (!(error instanceof Failure) || !saysMissing(error, method)) throw error;
      throw new Failure('unknown', error.fault, { operation, headers: error.headers });
    }
  }

  /** The entity as it is now, or undefined. */
  async current(id: string, admitted: Admitted): Promise<unknown> {
    try {
      return (await this.call(this.resource.retrieve, admitted, id)).value;
    } catch (error) {
      if (error instanceof Failure && error.kind === 'unknown') return undefined;
      throw error;
    }
  }

  /** An id in the one spelling that all of its spellings share. */
  canonical(id: string): string {
    return formatText(this.resource.id, parseText(this.resource.id, id, this.service.settings));
  }

  /** The value of the request's element. Throws a `ValidationError`. */
  request(method: ResourceMethod, admitted: Admitted, id: string): unknown {
    const { element, encoded } = method.operation.input;
    const settings = { ...this.service.settings, encoded };
    return delivered(element, this.read(method, admitted, id, settings), settings);
  }

  private read(
    { id, entity, idKey }: ResourceMethod,
    admitted: Admitted,
    idText: string,
    settings: ValueSettings,
  ): Fields {
    const request: Fields = id ? { [id.key]: parseText(id, idText, settings) } : {};
    if (!entity) return request;
    if (admitted.body.length === 0)
      throw new ValidationError({ path: entity.key, expected: 'it in the body', actual: 'an empty body' });
    // What `retrieve` gives can be written back.
    const alike = [entityElement(this.resource.output), entity.declaration];
    const value = readBody([entityElement(entity), ...alike], admitted, settings);
    return { ...request, [entity.key]: idKey === undefined ? value : this.identified(value, idKey, idText) };
  }

  /** An entity that holds its own id must not change another than the one in the path. */
  private identified(entity: unknown, key: string, id: string): Fields {
    if (!isRecord(entity)) throw new ValidationError({ expected: 'an entity', actual: 'null' });
    const [own, wanted] = [getOwn(entity, key), this.canonical(id)];
    if (isMissing(own)) return Object.assign(entity, { [key]: parseText(this.resource.id, id, this.service.settings) });
    const actual = formatText(this.resource.id, own);
    if (actual === wanted) return entity;
    throw new ValidationError({ path: key, expected: `the id in the path, ${quote(wanted)}`, actual: quote(actual) });
  }
}
