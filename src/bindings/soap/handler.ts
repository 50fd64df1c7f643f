import { visibleFault } from '../../contract/declared-faults.js';
import type { Operation } from '../../contract/model.js';
import type { ServiceTarget } from '../../contract/service-side.js';
import { SoapFault } from '../../contract/soap-fault.js';
import { codeOf, ValidationError } from '../../support/errors.js';
import type { Fields } from '../../support/objects.js';
import { listOf, quote } from '../../support/wording.js';
import { inflateBody, tooLarge } from '../../transport/compression.js';
import { type ContentType, headerOf, parseContentType } from '../../transport/http.js';
import { decodeXml } from '../../xml/encoding.js';
import { formatName } from '../../xml/names.js';
import { reportIncident } from '../incident.js';
import { isTracing, traceService } from '../tracing.js';
import { type HandlerOptions, WireCallContext, type WireRequest, type WireResponse } from '../wire.js';
import { readBody, writeBody } from './body.js';
import type { CodecSettings } from './codec.js';
import { Dispatcher } from './dispatch.js';
import { Envelope, type HeaderBlock, NotAnEnvelopeError, writeEnvelope } from './envelope.js';
import { notUnderstood, readHeaders, writeHeaders } from './headers.js';
import { type Dialect, SOAP11, SOAP12 } from './versions.js';
import { faultStatus, notUnderstoodHeader, UPGRADE_HEADER, writeFault } from './write-fault.js';

/** One request, and what is known about it so far: a fault is written from that. */
interface Call {
  readonly request: WireRequest;
  dialect: Dialect;
  operation: Operation | undefined;
}

interface Accepted {
  readonly operation: Operation;
  readonly value: unknown;
  readonly headers: Fields;
}

class NotUnderstoodError extends Error {
  constructor(readonly blocks: readonly HeaderBlock[]) {
    const names = blocks.map((block) => quote(formatName(block)));
    const subject = names.length === 1 ? `header ${names[0]} is` : `headers ${listOf(names, 'and')} are`;
    super(`the mandatory ${subject} not understood`);
  }
}

/** Until the envelope has been seen, the media type is all that tells the version. */
function startCall(request: WireRequest, mediaType: string): Call {
  return { request, dialect: mediaType === SOAP12.mediaType ? SOAP12 : SOAP11, operation: undefined };
}

/** Answers SOAP 1.1 and 1.2 requests for one service. It keeps nothing between calls. */
export class SoapHandler {
  private readonly dispatcher: Dispatcher;
  private readonly settings: CodecSettings;

  constructor(
    private readonly target: ServiceTarget,
    private readonly options: HandlerOptions,
  ) {
    const { model } = target.contract;
    this.dispatcher = new Dispatcher(target.port.operations, model);
    this.settings = { model, validate: options.validate, limits: options.limits };
  }

  /** Never throws or rejects. It answers at once where nothing has to be waited for. */
  handle(request: WireRequest): WireResponse | Promise<WireResponse> {
    return isTracing()
      ? traceService(this.target.name, request.headers, () => this.receive(request))
      : this.receive(request);
  }

  /** A Client fault for a request that never reached `handle`, or that is not read at all. */
  refuse(request: WireRequest, reason: string, status: number): WireResponse {
    const { mediaType } = parseContentType(headerOf(request.headers, 'content-type'));
    return { ...this.fault(startCall(request, mediaType), new SoapFault({ code: 'Client', reason })), status };
  }

  private receive(request: WireRequest): WireResponse | Promise<WireResponse> {
    const { headers, body } = request;
    const { maxMessageSize } = this.options.limits;
    const contentType = parseContentType(headerOf(headers, 'content-type'));
    const call = startCall(request, contentType.mediaType);
    // A page on another site can post a form here without asking, but never one that says it is XML.
    if (headers['origin'] !== undefined && !contentType.mediaType.endsWith('xml')) {
      return this.refuse(request, `the Content-Type must be ${SOAP11.mediaType} or ${SOAP12.mediaType}`, 415);
    }
    if (body.length > maxMessageSize) return this.refuse(request, tooLarge(maxMessageSize).message, 413);

    const encoding = headerOf(headers, 'content-encoding');
    if (encoding === undefined || typeof body === 'string') return this.read(call, body, contentType);
    return inflateBody(body, encoding, maxMessageSize).then(
      (inflated) => this.read(call, inflated, contentType),
      (error: unknown) => ({
        ...this.rejection(call, error),
        ...(codeOf(error) === 'LIMIT_EXCEEDED' && { status: 413 }),
      }),
    );
  }

  private read(
    call: Call,
    body: string | Uint8Array,
    { parameters }: ContentType,
  ): WireResponse | Promise<WireResponse> {
    let accepted: Accepted;
    try {
      const text = typeof body === 'string' ? body : decodeXml(body, parameters.get('charset'));
      const action = (): string | undefined =>
        parameters.get('action') ?? headerOf(call.request.headers, 'soapaction')?.trim().replace(/^"|"$/g, '');
      accepted = this.accept(call, text, action);
    } catch (error) {
      return this.rejection(call, error);
    }
    return this.invoke(call, accepted);
  }

  private accept(call: Call, text: string, action: () => string | undefined): Accepted {
    const { limits, model } = this.settings;
    let envelope = new Envelope(text, limits);
    call.dialect = envelope.dialect;
    const candidates = this.dispatcher.candidates(envelope.open(), action);

    let firstError: unknown;
    for (const operation of candidates) {
      call.operation = operation;
      try {
        const declared = operation.input.headers;
        const strangers = notUnderstood(envelope, declared, model);
        if (strangers.length > 0) throw new NotUnderstoodError(strangers);
        const headers = readHeaders(envelope, declared, this.settings);
        return { operation, headers, value: readBody(envelope, operation, operation.input, this.settings) };
      } catch (error) {
        // Overloads share an element, so the first whose parameters fit is the one that was meant.
        firstError ??= error;
        if (operation !== candidates.at(-1)) envelope = new Envelope(text, limits).open();
      }
    }
    if (firstError) throw firstError;
    // Mandatory headers come before the Body, so also before what is wrong with it.
    const strangers = notUnderstood(envelope, [], model);
    throw strangers.length > 0 ? new NotUnderstoodError(strangers) : this.dispatcher.refusal(envelope);
  }

  private invoke(call: Call, { operation, value, headers }: Accepted): WireResponse | Promise<WireResponse> {
    const { target, settings } = this;
    const { request, dialect } = call;
    const { output } = operation;
    const context = new WireCallContext(operation.name, headers, request, output === undefined);
    if (!output) {
      const work = async (): Promise<unknown> => target.invoke(operation, value, context);
      this.options.track(work().catch((error) => this.incident(call, error)));
      return { status: 202, contentType: undefined, body: '', operation: operation.name };
    }

    const responseHeaders = (): string[] =>
      writeHeaders(dialect, context.responseHeaders, output.headers, target.contract, settings);
    const succeed = (response: unknown): WireResponse => {
      const body = writeEnvelope(dialect, responseHeaders(), writeBody(dialect, operation, output, response, settings));
      return { status: 200, contentType: dialect.contentType, body, operation: operation.name };
    };
    const fail = (error: unknown): WireResponse => {
      try {
        const fault = visibleFault(error, operation, settings.model);
        return fault ? this.fault(call, fault, responseHeaders()) : this.fault(call, this.incident(call, error));
      } catch (flaw) {
        return this.fault(
          call,
          this.incident(call, new AggregateError([flaw, error], 'the fault that was thrown cannot be written')),
        );
      }
    };
    try {
      const response = target.invoke(operation, value, context);
      return response instanceof Promise ? response.then(succeed).catch(fail) : succeed(response);
    } catch (error) {
      return fail(error);
    }
  }

  private incident({ request, operation }: Call, error: unknown): SoapFault {
    return reportIncident(error, request.log, this.target.name, operation?.name);
  }

  /** The fault for a request that could not be read. */
  private rejection(call: Call, error: unknown): WireResponse {
    if (error instanceof NotUnderstoodError) {
      const headers = call.dialect === SOAP12 ? error.blocks.slice(0, 20).map(notUnderstoodHeader) : [];
      return this.fault(call, new SoapFault({ code: 'MustUnderstand', reason: error.message }), headers);
    }
    if (error instanceof NotAnEnvelopeError && error.root.name === 'Envelope') {
      return this.fault(call, new SoapFault({ code: 'VersionMismatch', reason: error.message }), [UPGRADE_HEADER]);
    }
    return this.fault(
      call,
      error instanceof ValidationError
        ? new SoapFault({ code: 'Client', reason: error.message })
        : this.incident(call, error),
    );
  }

  private fault({ dialect, operation }: Call, fault: SoapFault, headers: readonly string[] = []): WireResponse {
    const body = writeEnvelope(dialect, headers, writeFault(dialect, fault, operation, this.settings));
    return {
      status: faultStatus(dialect, fault),
      contentType: dialect.contentType,
      body,
      operation: operation?.name,
      fault: fault.code,
    };
  }
}
