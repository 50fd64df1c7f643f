import { visibleFault } from '../../contract/declared-faults.js';
import type { Operation } from '../../contract/model.js';
import type { ServiceTarget } from '../../contract/service-side.js';
import { SoapFault } from '../../contract/soap-fault.js';
import { ValidationError } from '../../support/errors.js';
import type { Fields } from '../../support/objects.js';
import { listOf, quote } from '../../support/wording.js';
import { inflateBody, tooLarge } from '../../transport/compression.js';
import { headerOf, parseContentType } from '../../transport/http.js';
import { decodeXml } from '../../xml/encoding.js';
import { formatName } from '../../xml/names.js';
import { reportIncident } from '../incident.js';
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

  /** Never rejects. */
  async handle(request: WireRequest): Promise<WireResponse> {
    const contentType = parseContentType(headerOf(request.headers, 'content-type'));
    const call = startCall(request, contentType.mediaType);
    // A page on another site can post a form here without asking, but never one that says it is XML.
    if (request.headers['origin'] !== undefined && !contentType.mediaType.endsWith('xml')) {
      return this.refuse(request, `the Content-Type must be ${SOAP11.mediaType} or ${SOAP12.mediaType}`, 415);
    }

    let { body } = request;
    const encoding = headerOf(request.headers, 'content-encoding');
    try {
      if (body.length > this.options.limits.maxMessageSize) throw tooLarge(this.options.limits.maxMessageSize);
      if (encoding !== undefined && typeof body !== 'string')
        body = await inflateBody(body, encoding, this.options.limits.maxMessageSize);
    } catch (error) {
      const response = this.rejection(call, error);
      return error instanceof ValidationError && error.code === 'LIMIT_EXCEEDED'
        ? { ...response, status: 413 }
        : response;
    }

    let accepted: Accepted;
    try {
      const text = typeof body === 'string' ? body : decodeXml(body, contentType.parameters.get('charset'));
      const action = (): string | undefined =>
        contentType.parameters.get('action') ?? headerOf(request.headers, 'soapaction')?.trim().replace(/^"|"$/g, '');
      accepted = this.accept(call, text, action);
    } catch (error) {
      return this.rejection(call, error);
    }
    return this.invoke(call, accepted);
  }

  /** A Client fault for a request that never reached `handle`, or that is not read at all. */
  refuse(request: WireRequest, reason: string, status: number): WireResponse {
    const { mediaType } = parseContentType(headerOf(request.headers, 'content-type'));
    return { ...this.fault(startCall(request, mediaType), new SoapFault({ code: 'Client', reason })), status };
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

  private async invoke(call: Call, { operation, value, headers }: Accepted): Promise<WireResponse> {
    const { target, settings } = this;
    const { request, dialect } = call;
    const { output } = operation;
    const context = new WireCallContext(operation.name, headers, request, output === undefined);
    if (!output) {
      const work = async (): Promise<unknown> => target.invoke(operation, value, context);
      this.options.track(work().catch((error) => this.incident(call, error)));
      return { status: 202, contentType: undefined, body: '' };
    }

    const responseHeaders = (): string[] =>
      writeHeaders(dialect, context.responseHeaders, output.headers, target.contract, settings);
    try {
      const response = await target.invoke(operation, value, context);
      const body = writeEnvelope(dialect, responseHeaders(), writeBody(dialect, operation, output, response, settings));
      return { status: 200, contentType: dialect.contentType, body };
    } catch (error) {
      try {
        const fault = visibleFault(error, operation, settings.model);
        return fault ? this.fault(call, fault, responseHeaders()) : this.fault(call, this.incident(call, error));
      } catch (flaw) {
        return this.fault(
          call,
          this.incident(call, new AggregateError([flaw, error], 'the fault that was thrown cannot be written')),
        );
      }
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
    return { status: faultStatus(dialect, fault), contentType: dialect.contentType, body };
  }
}
