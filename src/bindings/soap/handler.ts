import { SoapFault } from '../../contract/soap-fault.js';
import { Envelope, startsWithEnvelope } from '../../envelope/envelope.js';
import { envelopeTypeOf, type IncomingMessage, unpack } from '../../envelope/message.js';
import { SOAP11, SOAP12 } from '../../envelope/versions.js';
import { ValidationError } from '../../support/errors.js';
import { watchingHeap } from '../../support/heap.js';
import { type ContentType, headerOf, parseContentType } from '../../transport/message.js';
import { isMultipart } from '../../transport/mime/multipart.js';
import type { ByteStream } from '../../transport/stream.js';
import { reusingMemory } from '../../xml/code-units.js';
import { asBlobParts } from '../../xml/incoming-parts.js';
import { CLAIM, type Claim, type Handler } from '../binding.js';
import type { Invoker } from '../invoker.js';
import type { Answer, RequestHead, WireRequest, WireResponse } from '../wire.js';
import { SoapExchange } from './exchange.js';
import { type AcceptedRequest, RequestReader } from './read-request.js';
import { accepted, ReplyWriter } from './write-reply.js';

/** Answers SOAP 1.1 and 1.2 requests for one service. It keeps nothing between calls. */
export class SoapHandler implements Handler {
  private readonly requests: RequestReader;
  private readonly replies: ReplyWriter;
  /** Only a service that takes Blobs has it, so no other's requests are looked at twice. */
  readonly handleStream?: NonNullable<Handler['handleStream']>;

  constructor(private readonly invoker: Invoker) {
    const { target, settings } = invoker;
    this.requests = new RequestReader(target.port, settings, (header) => target.ignores?.(header) === true);
    this.replies = new ReplyWriter(invoker);
    if (invoker.blobs) this.handleStream = (request, body) => this.handleParts(request, body);
  }

  claim(mediaType: string, body: string | Uint8Array): Claim {
    if (mediaType !== SOAP11.mediaType && mediaType !== 'application/xml') return CLAIM.none;
    return (startsWithEnvelope(body) ?? mediaType === SOAP11.mediaType) ? CLAIM.certain : CLAIM.none;
  }

  describe(_address: string, wsdl: () => WireResponse): WireResponse {
    return wsdl();
  }

  handle(request: WireRequest): Answer {
    const { headers } = request;
    const type = parseContentType(headerOf(headers, 'content-type'));
    const exchange = new SoapExchange(request, envelopeTypeOf(type).mediaType);
    // A page on another site can post a form here without asking, but never one that says it is XML.
    if (headers['origin'] !== undefined && !type.mediaType.endsWith('xml') && !isMultipart(type)) {
      return this.reject(request, `the Content-Type must be ${SOAP11.mediaType} or ${SOAP12.mediaType}`, 415);
    }
    let body: ReturnType<Invoker['inflate']>;
    try {
      body = this.invoker.inflate(request, headers);
    } catch (error) {
      return this.replies.rejection(exchange, error);
    }
    if (!(body instanceof Promise)) return this.admit(exchange, body, type);
    return body.then(
      (inflated) => this.admit(exchange, inflated, type),
      (error: unknown) => this.replies.rejection(exchange, error),
    );
  }

  /** A signature or an encryption needs the parts in memory. */
  streams({ headers }: Pick<RequestHead, 'headers'>): boolean {
    const { blobs, guard } = this.invoker;
    if (!blobs || !isMultipart(parseContentType(headerOf(headers, 'content-type')))) return false;
    return !guard?.statement.requests.some((kind) => kind === 'signature' || kind === 'encryption');
  }

  private async handleParts(request: RequestHead, body: ByteStream): Promise<WireResponse> {
    const type = parseContentType(headerOf(request.headers, 'content-type'));
    const exchange = new SoapExchange(request, envelopeTypeOf(type).mediaType);
    const { NoRoomError, receiveRequest } = await import('./receive-request.js');
    return receiveRequest(exchange, type, body, this.invoker).then(
      (message) => this.invoke(exchange, () => message),
      (error: unknown) => {
        if (error instanceof NoRoomError) {
          exchange.discardParts?.();
          return this.reject(request, error.message, 503);
        }
        const response = this.replies.rejection(exchange, error);
        const isLate = error instanceof ValidationError && error.limit === 'maxReceiveTime';
        return isLate ? { ...response, status: 408 } : response;
      },
    );
  }

  reject(request: RequestHead, reason: string, status: number): WireResponse {
    const { mediaType } = envelopeTypeOf(parseContentType(headerOf(request.headers, 'content-type')));
    const fault = new SoapFault({ code: status >= 500 ? 'Server' : 'Client', reason });
    return { ...this.replies.fault(new SoapExchange(request, mediaType), fault), status };
  }

  private admit(exchange: SoapExchange, body: string | Uint8Array, type: ContentType): Answer {
    const { guard, settings } = this.invoker;
    const { limits } = settings;
    const read = (): IncomingMessage => {
      const message = unpack(body, type, limits);
      exchange.isMtom = message.isMtom;
      return message;
    };
    if (!guard) return this.invoke(exchange, read);
    const readWithVersion = (): IncomingMessage => {
      const message = read();
      exchange.dialect = new Envelope(message.text, limits).dialect;
      return message;
    };
    const { headers, received } = exchange.request;
    return guard.admitSoap(headers, readWithVersion, limits, received?.credentials).then(
      ({ message, user, seal }) => this.invoke(Object.assign(exchange, { user, seal }), () => message),
      (error: unknown) => this.replies.rejection(exchange, error),
    );
  }

  private inForm(message: IncomingMessage): IncomingMessage {
    return this.invoker.blobs === 'all' ? { ...message, parts: asBlobParts(message.parts) } : message;
  }

  private invoke(exchange: SoapExchange, read: () => IncomingMessage): Answer {
    const { replies } = this;
    let request: AcceptedRequest;
    try {
      request = watchingHeap(() =>
        reusingMemory((lend) => {
          const message = this.inForm(read());
          lend(message.text);
          return this.requests.read(exchange, message);
        }),
      );
    } catch (error) {
      return replies.rejection(exchange, error);
    }
    const { operation, value, headers, attachments } = request;
    return this.invoker.invoke(
      { request: exchange.request, user: exchange.user, operation, value, headers, attachments },
      {
        accepted: () => accepted(exchange),
        result: (result, context) => replies.response(exchange, operation, result, context),
        fault: (fault, context) => replies.thrown(exchange, operation, fault, context),
        incident: (fault) => replies.fault(exchange, fault),
      },
    );
  }
}
