import { visibleFault } from '../../contract/declared-faults.js';
import type { ServiceTarget } from '../../contract/service-side.js';
import { SoapFault } from '../../contract/soap-fault.js';
import { mostBytes, tooLarge } from '../../transport/body-limit.js';
import { inflateBody } from '../../transport/compression.js';
import { type ContentType, headerOf, parseContentType } from '../../transport/http.js';
import { isMultipart } from '../../transport/multipart.js';
import { reusingMemory } from '../../xml/code-units.js';
import { reportIncident } from '../incident.js';
import type { ServiceGuard } from '../protection.js';
import { isTracing, traceService } from '../tracing.js';
import {
  type HandlerOptions,
  WireCallContext,
  type WireHandler,
  type WireRequest,
  type WireResponse,
} from '../wire.js';
import { Call } from './call.js';
import { Envelope } from './envelope.js';
import { envelopeTypeOf, type IncomingMessage, unpack } from './message.js';
import { type AcceptedRequest, RequestReader } from './read-request.js';
import { SOAP11, SOAP12 } from './versions.js';
import { accepted, ReplyWriter } from './write-reply.js';

type Answer = WireResponse | Promise<WireResponse>;

/** Answers SOAP 1.1 and 1.2 requests for one service. It keeps nothing between calls. */
export class SoapHandler implements WireHandler {
  private readonly requests: RequestReader;
  private readonly replies: ReplyWriter;

  constructor(
    private readonly target: ServiceTarget,
    private readonly options: HandlerOptions,
    private readonly guard?: ServiceGuard,
  ) {
    const settings = { model: target.contract.model, validate: options.validate, limits: options.limits };
    this.requests = new RequestReader(target.port, settings, (header) => target.ignores?.(header) === true);
    this.replies = new ReplyWriter(target, settings);
  }

  /** Never throws or rejects. It answers at once where nothing has to be waited for. */
  handle(request: WireRequest): Answer {
    return isTracing()
      ? traceService('soap', this.target.name, request.headers, () => this.receive(request))
      : this.receive(request);
  }

  /** A Client fault for a request that never reached `handle`, or that is not read at all. */
  refuse(request: WireRequest, reason: string, status: number): WireResponse {
    const { mediaType } = envelopeTypeOf(parseContentType(headerOf(request.headers, 'content-type')));
    return { ...this.replies.fault(new Call(request, mediaType), new SoapFault({ code: 'Client', reason })), status };
  }

  private receive(request: WireRequest): Answer {
    const { headers, body } = request;
    const { limits } = this.options;
    const type = parseContentType(headerOf(headers, 'content-type'));
    const call = new Call(request, envelopeTypeOf(type).mediaType);
    // A page on another site can post a form here without asking, but never one that says it is XML.
    if (headers['origin'] !== undefined && !type.mediaType.endsWith('xml') && !isMultipart(type)) {
      return this.refuse(request, `the Content-Type must be ${SOAP11.mediaType} or ${SOAP12.mediaType}`, 415);
    }
    if (body.length > mostBytes(limits, headers)) return this.refuse(request, tooLarge(limits, headers).message, 413);

    const encoding = headerOf(headers, 'content-encoding');
    if (encoding === undefined || typeof body === 'string') return this.read(call, body, type);
    return inflateBody(body, headers, limits).then(
      (inflated) => this.read(call, inflated, type),
      (error: unknown) => this.replies.rejection(call, error),
    );
  }

  private read(call: Call, body: string | Uint8Array, type: ContentType): Answer {
    const { guard, options } = this;
    const read = (): IncomingMessage => {
      const message = unpack(body, type, options.limits);
      call.isMtom = message.isMtom;
      return message;
    };
    if (!guard) return this.accept(call, read);
    const readWithVersion = (): IncomingMessage => {
      const message = read();
      call.dialect = new Envelope(message.text, options.limits).dialect;
      return message;
    };
    return guard.admitSoap(call.request.headers, readWithVersion, options.limits).then(
      ({ message, user, seal }) => this.accept(Object.assign(call, { user, seal }), () => message),
      (error: unknown) => this.replies.rejection(call, error),
    );
  }

  private accept(call: Call, read: () => IncomingMessage): Answer {
    let request: AcceptedRequest;
    try {
      request = reusingMemory(() => this.requests.read(call, read()));
    } catch (error) {
      return this.replies.rejection(call, error);
    }
    return this.invoke(call, request);
  }

  private invoke(call: Call, { operation, value, headers, attachments }: AcceptedRequest): Answer {
    const { target, replies } = this;
    const { request, user } = call;
    const { output } = operation;
    const context = new WireCallContext(operation.name, headers, user, request, output === undefined, attachments);
    if (!output) {
      const work = async (): Promise<unknown> => target.invoke(operation, value, context);
      this.options.track(work().catch((error) => reportIncident(error, request.log, target.name, operation.name)));
      return accepted(call);
    }

    const succeed = (response: unknown): WireResponse => replies.response(call, operation, output, response, context);
    const fail = (error: unknown): WireResponse => {
      try {
        const fault = visibleFault(error, operation, target.contract.model);
        return fault ? replies.thrown(call, operation, output, fault, context) : replies.incident(call, error);
      } catch (flaw) {
        return replies.incident(call, new AggregateError([flaw, error], 'the fault that was thrown cannot be written'));
      }
    };
    try {
      const response = target.invoke(operation, value, context);
      return response instanceof Promise ? response.then(succeed).catch(fail) : succeed(response);
    } catch (error) {
      return fail(error);
    }
  }
}
