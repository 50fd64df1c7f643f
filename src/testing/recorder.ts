import { readReply } from '../bindings/soap/read-reply.js';
import type { Answer, WireRequest, WireResponse } from '../bindings/wire.js';
import { resultFrom } from '../contract/caller-side.js';
import { visibleFault } from '../contract/declared-faults.js';
import type { Operation } from '../contract/model.js';
import type { ServiceTarget } from '../contract/service-side.js';
import { signatureOf } from '../contract/signature.js';
import { isSoapFault, type SoapFault } from '../contract/soap-fault.js';
import { deepCopy } from '../data/graph/copy.js';
import { Envelope } from '../envelope/envelope.js';
import { unpack } from '../envelope/message.js';
import { readFault } from '../envelope/read-fault.js';
import { valuesOf } from '../mock/target.js';
import type { Endpoint } from '../server/endpoint.js';
import { CastileError } from '../support/errors.js';
import type { Limits } from '../support/limits.js';
import type { Fields } from '../support/objects.js';
import { type HeaderFields, headerOf, parseContentType } from '../transport/message.js';
import { isWhole } from '../transport/stream.js';

/** A request that a service has received. What concerns the answer is undefined until there is one. */
export interface RecordedCall {
  /** Undefined where the request named none. */
  readonly operation: string | undefined;
  /** As the service read them, with no holders. Empty where the request was refused. */
  readonly args: readonly unknown[];
  /** The request's SOAP headers. */
  readonly headers: Readonly<Fields>;
  readonly httpHeaders: HeaderFields;
  /** The envelope's XML. */
  readonly request: string;
  readonly response: string | undefined;
  /** What a call with no holders resolves to. */
  readonly result: unknown;
  readonly fault: SoapFault | undefined;
}

type Entry = { -readonly [Key in keyof RecordedCall]: RecordedCall[Key] };

/** A call in progress. */
interface Draft {
  readonly entry: Entry;
  operation?: Operation;
}

/** Notes the calls that pass through some endpoints. */
export class Recorder {
  readonly calls: RecordedCall[] = [];
  /** By a request's HTTP headers, which is the one object that both an endpoint and its target get to see. */
  private readonly drafts = new WeakMap<HeaderFields, Draft>();

  constructor(private readonly limits: Limits) {}

  /** The target to serve in this one's place. */
  observe(target: ServiceTarget): ServiceTarget {
    const { name, contract, port } = target;
    const invoke: ServiceTarget['invoke'] = async (operation, request, context) => {
      const draft = this.drafts.get(context.httpHeaders);
      if (!draft) return target.invoke(operation, request, context);
      const { entry } = Object.assign(draft, { operation });
      entry.operation = operation.name;
      entry.args = deepCopy(valuesOf(contract, operation, request));
      entry.headers = deepCopy(context.requestHeaders);
      try {
        const response = await target.invoke(operation, request, context);
        if (operation.output) entry.result = deepCopy(resultFrom(signatureOf(operation, contract.model), [], response));
        return response;
      } catch (error) {
        entry.fault = visibleFault(error, operation, contract.model);
        throw error;
      }
    };
    const resume: ServiceTarget['resume'] = (work) => (target.resume ? target.resume(work) : work());
    return { name, contract, port, invoke, resume, ignores: (header) => target.ignores?.(header) === true };
  }

  async record(endpoint: Endpoint, request: WireRequest, next: () => Answer): Promise<WireResponse> {
    const { headers, body } = request;
    const entry: Entry = {
      ...{ operation: undefined, args: [], headers: {}, httpHeaders: headers },
      request: this.textOf(body, headerOf(headers, 'content-type')),
      ...{ response: undefined, result: undefined, fault: undefined },
    };
    const draft = { entry };
    this.drafts.set(headers, draft);
    this.calls.push(entry);
    const response = await next();
    entry.operation ??= response.operation;
    if (request.signal.aborted) Object.assign(entry, { result: undefined, fault: undefined });
    else this.noteAnswer(draft, endpoint.target, response);
    return response;
  }

  /** Reads it as a caller would. Where that takes a key or another binding, what the target gave stands. */
  private noteAnswer({ entry, operation }: Draft, { contract }: ServiceTarget, answer: WireResponse): void {
    const { status, contentType, body } = answer;
    if (!isWhole(body)) return;
    const { model } = contract;
    entry.response = this.textOf(body, contentType);
    if (answer.fault !== undefined) entry.result = undefined;
    const settings = { model, validate: true, limits: this.limits };
    try {
      if (!operation) {
        const envelope = new Envelope(entry.response, this.limits).open();
        if (envelope.isFault) entry.fault = readFault(envelope, [], settings);
        return;
      }
      const value = readReply(
        { url: '', response: { status, headers: { 'content-type': contentType }, body } },
        { operation, messageId: undefined, sealed: undefined },
        {},
        settings,
      );
      if (operation.output) entry.result = resultFrom(signatureOf(operation, model), [], value);
    } catch (error) {
      if (isSoapFault(error)) entry.fault = error;
      else if (!(error instanceof CastileError)) throw error;
    }
  }

  private textOf(body: string | Uint8Array, contentType: string | undefined): string {
    try {
      return unpack(body, parseContentType(contentType), this.limits).text;
    } catch {
      return Buffer.from(body).toString();
    }
  }
}
