import type { User } from '../../contract/call-context.js';
import { visibleFault } from '../../contract/declared-faults.js';
import type { Operation } from '../../contract/model.js';
import type { ServiceTarget } from '../../contract/service-side.js';
import { SoapFault } from '../../contract/soap-fault.js';
import { messageOf, usageError, ValidationError } from '../../support/errors.js';
import { cached, type Fields } from '../../support/objects.js';
import { quote, suggest } from '../../support/wording.js';
import { tooLarge } from '../../transport/body-limit.js';
import { inflateBody } from '../../transport/compression.js';
import { headerOf } from '../../transport/http.js';
import { reportIncident } from '../incident.js';
import { challengeHeaders, isRefusal, REFUSAL_REASON, type ServiceGuard } from '../protection.js';
import type { CodecSettings } from '../soap/codec.js';
import { NotUnderstoodError } from '../soap/read-request.js';
import { SOAP11 } from '../soap/versions.js';
import { writeFault } from '../soap/write-fault.js';
import { type HandlerOptions, WireCallContext, type WireRequest } from '../wire.js';
import { readHeaderField, writeHeaderField } from './headers.js';
import { faultToData } from './messages.js';
import { outgoing, type ValueSettings } from './values.js';

/** Why a call has no result. Each binding has its own status or code for each kind. */
export class Failure {
  constructor(
    readonly kind: 'malformed' | 'invalid' | 'unknown' | 'tooLarge' | 'unauthenticated' | 'fault' | 'incident',
    readonly fault: SoapFault,
    readonly operation?: Operation,
    readonly headers: Readonly<Record<string, string>> = {},
    /** What was thrown. */
    readonly cause?: unknown,
  ) {}
}

export const callersMistake = (kind: Failure['kind'], reason: string): Failure =>
  new Failure(kind, new SoapFault({ code: 'Client', reason }));

/** A request whose sender has been admitted. */
export interface Admitted {
  readonly request: WireRequest;
  readonly user: User | undefined;
  /** Inflated. */
  readonly body: string | Uint8Array;
}

export interface Outcome {
  readonly operation: Operation;
  /** The value of the response's element. */
  readonly response: unknown;
  readonly headers: Readonly<Record<string, string>>;
}

/** What the bindings without an envelope have in common: limits, authentication, the call and the masking of errors. */
export class PlainService {
  readonly settings: CodecSettings;
  /** For results and the details of faults. */
  readonly resultSettings: CodecSettings;
  private readonly byName = new Map<string, Operation[]>();

  constructor(
    readonly target: ServiceTarget,
    private readonly options: HandlerOptions,
    readonly guard: ServiceGuard | undefined,
  ) {
    this.settings = { model: target.contract.model, validate: options.validate, limits: options.limits };
    this.resultSettings = { ...this.settings, validate: options.validate && !target.relays };
    for (const operation of target.port.operations) cached(this.byName, operation.name, () => []).push(operation);
  }

  has(name: string): boolean {
    return this.byName.has(name);
  }

  async admit(request: WireRequest): Promise<Admitted> {
    const { headers, body } = request;
    const { limits } = this.options;
    const user = await this.guard?.admitPlain(headers);
    const encoding = headerOf(headers, 'content-encoding');
    try {
      if (body.length > limits.maxMessageSize) throw tooLarge(limits, {});
      return {
        request,
        user,
        body:
          encoding === undefined || typeof body === 'string'
            ? body
            : await inflateBody(body, { 'content-encoding': encoding }, limits),
      };
    } catch (error) {
      if (!(error instanceof ValidationError)) throw error;
      throw callersMistake(error.code === 'LIMIT_EXCEEDED' ? 'tooLarge' : 'malformed', error.message);
    }
  }

  /**
   * Calls the first operation of this name whose request `read` can give. Rejects with a `Failure`.
   * @param read Gives the value of the request's element, or throws a `ValidationError`.
   * @param inspect Sees the response before it is checked, and may throw a fault in its place.
   */
  async call(
    admitted: Admitted,
    name: string,
    read: (operation: Operation, settings: ValueSettings) => unknown,
    inspect?: (response: unknown) => void,
  ): Promise<Outcome> {
    const overloads = this.byName.get(name);
    if (!overloads)
      throw callersMistake('unknown', `there is no operation ${quote(name)}${suggest(name, this.byName.keys())}`);
    let first: Failure | undefined;
    for (const operation of overloads) {
      let given: [value: unknown, headers: Fields];
      try {
        const { headers, encoded } = operation.input;
        given = [
          read(operation, { ...this.settings, encoded }),
          readHeaderField(admitted.request.headers, headers, this.target.contract, this.settings, 'service'),
        ];
      } catch (error) {
        first ??= this.failureOf(error, admitted.request, operation);
        continue;
      }
      return this.invoke(admitted, operation, ...given, inspect);
    }
    throw first;
  }

  /** What the caller may know of an error that was not thrown by a method. */
  failureOf(error: unknown, { log }: WireRequest, operation?: Operation): Failure {
    const { name } = this.target;
    if (error instanceof Failure) return error;
    if (isRefusal(error)) {
      log.warn({ service: name, reason: messageOf(error) }, 'a request was refused');
      return new Failure(
        'unauthenticated',
        new SoapFault({ code: 'Client', reason: REFUSAL_REASON }),
        undefined,
        challengeHeaders(name),
      );
    }
    if (error instanceof NotUnderstoodError)
      return new Failure('invalid', new SoapFault({ code: 'MustUnderstand', reason: error.message }), operation);
    if (!(error instanceof ValidationError))
      return new Failure('incident', reportIncident(error, log, name, operation?.name), operation);
    const kind = error.code.endsWith('_MALFORMED') ? 'malformed' : 'invalid';
    return new Failure(kind, new SoapFault({ code: 'Client', reason: error.message }), operation, {}, error);
  }

  private async invoke(
    { request, user }: Admitted,
    operation: Operation,
    value: unknown,
    headers: Fields,
    inspect?: (response: unknown) => void,
  ): Promise<Outcome> {
    const { target, resultSettings } = this;
    const { output } = operation;
    // A relay waits even for a one-way call, whose failure its caller would otherwise never learn of.
    const isDetached = !output && !target.relays;
    const context = new WireCallContext(operation.name, headers, user, request, isDetached);
    const work = async (): Promise<unknown> => target.invoke(operation, value, context);
    const incident = (error: unknown): SoapFault => reportIncident(error, request.log, target.name, operation.name);
    if (isDetached) {
      this.options.track(work().catch(incident));
      return { operation, response: undefined, headers: {} };
    }
    const responseHeaders = (): Record<string, string> =>
      writeHeaderField(context.responseHeaders, output?.headers ?? [], target.contract, resultSettings);
    try {
      const result = await work();
      inspect?.(result);
      if (context.responseAttachments.length > 0) throw usageError('only SOAP can carry responseAttachments');
      return {
        operation,
        response:
          target.relays || !output
            ? result
            : outgoing(output.element, result, { ...resultSettings, encoded: output.encoded }),
        headers: responseHeaders(),
      };
    } catch (error) {
      let failure: Failure | undefined;
      try {
        const fault = visibleFault(error, operation, resultSettings.model);
        // What SOAP could not carry is an incident on every binding.
        if (fault && !target.relays) writeFault(SOAP11, fault, operation, resultSettings);
        if (fault) faultToData(fault, operation, resultSettings);
        failure = fault && new Failure('fault', fault, operation, responseHeaders(), error);
      } catch (flaw) {
        throw new Failure(
          'incident',
          incident(new AggregateError([flaw, error], 'the fault that was thrown cannot be written')),
          operation,
        );
      }
      throw failure ?? new Failure('incident', incident(error), operation, {}, error);
    }
  }
}
