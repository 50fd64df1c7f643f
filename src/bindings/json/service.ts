import type { CallContext, User } from '../../contract/call-context.js';
import type { Operation } from '../../contract/model.js';
import type { ServiceTarget } from '../../contract/service-side.js';
import type { CodecSettings } from '../../data/codec-settings.js';
import { SOAP11 } from '../../envelope/versions.js';
import { writeFault } from '../../envelope/write-fault.js';
import { usageError, ValidationError } from '../../support/errors.js';
import { watchingHeap } from '../../support/heap.js';
import { cached } from '../../support/objects.js';
import { quote, suggest } from '../../support/wording.js';
import { TooLargeError } from '../../transport/body-limit.js';
import type { Invocation } from '../call-context.js';
import { clientFailure, Failure } from '../failure.js';
import type { Invoker, Responder } from '../invoker.js';
import type { WireRequest } from '../wire.js';
import { readHeaderField, writeHeaderField } from './headers.js';
import { faultToData } from './messages.js';
import { outgoing, type ValueSettings } from './values.js';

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

/** What the handlers without an envelope share: HTTP credentials, the choice among overloads, and headers as JSON. */
export class JsonService {
  readonly target: ServiceTarget;
  readonly settings: CodecSettings;
  readonly resultSettings: CodecSettings;
  private readonly byName = new Map<string, Operation[]>();

  constructor(readonly invoker: Invoker) {
    ({ target: this.target, settings: this.settings, resultSettings: this.resultSettings } = invoker);
    for (const operation of this.target.port.operations) cached(this.byName, operation.name, () => []).push(operation);
  }

  has(name: string): boolean {
    return this.byName.has(name);
  }

  /** Checks the credentials, and only then inflates the body. */
  async admit(request: WireRequest): Promise<Admitted> {
    const { headers, received } = request;
    const user = await this.invoker.guard?.admitHttp(headers, received?.credentials);
    try {
      // There are no attachments here, so a multipart type must not raise the limit.
      return {
        request,
        user,
        body: await this.invoker.inflate(request, { 'content-encoding': headers['content-encoding'] }),
      };
    } catch (error) {
      if (!(error instanceof ValidationError) || error instanceof TooLargeError) throw error;
      throw clientFailure('malformed', error.message);
    }
  }

  /**
   * Calls the first operation of this name whose request `read` can give. Rejects with a `Failure`.
   * @param read Gives the value of the request's element, or throws a `ValidationError`.
   * @param inspect Sees the response before it is checked, and may throw a fault in its place.
   */
  async call(
    { request, user }: Admitted,
    name: string,
    read: (operation: Operation, settings: ValueSettings) => unknown,
    inspect?: (response: unknown) => void,
  ): Promise<Outcome> {
    const overloads = this.byName.get(name);
    if (!overloads)
      throw clientFailure('unknown', `there is no operation ${quote(name)}${suggest(name, this.byName.keys())}`);
    let first: Failure | undefined;
    for (const operation of overloads) {
      let invocation: Invocation;
      try {
        const { headers: declared, encoded } = operation.input;
        const value = watchingHeap(() => read(operation, { ...this.settings, encoded }));
        const headers = readHeaderField(request.headers, declared, this.target.contract, this.settings, 'service');
        invocation = { request, user, operation, value, headers };
      } catch (error) {
        first ??= this.invoker.failureOf(error, request, operation);
        continue;
      }
      const outcome = await this.invoker.invoke(invocation, this.responder(operation, inspect));
      if (outcome instanceof Failure) throw outcome;
      return outcome;
    }
    throw first;
  }

  private responder(operation: Operation, inspect?: (response: unknown) => void): Responder<Outcome | Failure> {
    const { resultSettings: settings } = this;
    const { checksResults, target } = this.invoker;
    const { output } = operation;
    const headersOf = ({ responseHeaders }: CallContext): Record<string, string> =>
      writeHeaderField(responseHeaders, output?.headers ?? [], target.contract, settings);
    return {
      accepted: () => ({ operation, response: undefined, headers: {} }),
      result(value, context) {
        inspect?.(value);
        if (context.responseAttachments.length > 0) throw usageError('only SOAP can carry responseAttachments');
        const response =
          output && checksResults ? outgoing(output.element, value, { ...settings, encoded: output.encoded }) : value;
        return { operation, response, headers: headersOf(context) };
      },
      fault(fault, context) {
        // Both throw for a fault that cannot be written. What an envelope cannot carry is an incident on every binding.
        if (checksResults) writeFault(SOAP11, fault, operation, settings);
        faultToData(fault, operation, settings);
        return new Failure('fault', fault, { operation, headers: headersOf(context) });
      },
      incident: (fault) => new Failure('incident', fault, { operation }),
    };
  }
}
