import { replyActionOf } from '../../contract/actions.js';
import type { CallContext } from '../../contract/call-context.js';
import type { Operation } from '../../contract/model.js';
import { demands } from '../../contract/policy.js';
import { SoapFault } from '../../contract/soap-fault.js';
import type { CodecSettings } from '../../data/codec-settings.js';
import { EncodedRuns } from '../../data/write/encoded-runs.js';
import { OutgoingParts, type Streaming } from '../../data/write/parts.js';
import { ADDRESSING } from '../../envelope/addressing.js';
import { writeBody } from '../../envelope/body.js';
import { NotAnEnvelopeError, UnknownEncodingError, writeEnvelope } from '../../envelope/envelope.js';
import { NotUnderstoodError, writeHeaders } from '../../envelope/headers.js';
import { pack } from '../../envelope/message.js';
import { fitHeaders, withPrefixes } from '../../envelope/prefixes.js';
import { isChallenge } from '../../envelope/protection.js';
import { type Dialect, SOAP12 } from '../../envelope/versions.js';
import { faultStatus, notUnderstoodHeader, UPGRADE_HEADER, writeFault } from '../../envelope/write-fault.js';
import { isWhole, nodeStreams } from '../../transport/stream.js';
import { SECURITY_NAMESPACE } from '../../xml/names.js';
import { clientFailure } from '../failure.js';
import type { Invoker } from '../invoker.js';
import { UnfinishedReply } from '../result-feed.js';
import type { WireResponse } from '../wire.js';
import { AddressingError } from './addressing-faults.js';
import type { SoapExchange } from './exchange.js';
import { ReplyStream, type StreamedPackage } from './stream-reply.js';

/** A fault that a standard defines. SOAP 1.1 has the most specific of its codes in place of `Client`. */
function standardFault(
  dialect: Dialect,
  namespace: string,
  names: readonly string[],
  reason: string,
  detail?: unknown,
): SoapFault {
  const codes = names.map((name) => `{${namespace}}${name}`);
  return new SoapFault(
    dialect === SOAP12 ? { code: 'Client', subcodes: codes, reason, detail } : { code: codes.at(-1), reason },
  );
}

export function accepted({ operation }: SoapExchange): WireResponse {
  return { status: 202, contentType: undefined, body: '', operation: operation?.name };
}

function contentOf({ contentType, body }: StreamedPackage): Pick<WireResponse, 'contentType' | 'body' | 'headers'> {
  if (isWhole(body) || !('stream' in body)) return { contentType, body };
  const stream = nodeStreams().Readable.from(body.stream(), { objectMode: false });
  return { contentType, body: stream, headers: { 'content-length': `${body.size}` } };
}

/** Writes the responses and faults of one service. */
export class ReplyWriter {
  private readonly alwaysMtom: boolean;
  /** Replies are signed or encrypted, so they must be whole. */
  private readonly isProtected: boolean;

  constructor(private readonly invoker: Invoker) {
    const { target, guard } = invoker;
    const protections = guard?.statement.replies ?? [];
    this.isProtected = guard?.signsInBody || protections.includes('signature') || protections.includes('encryption');
    this.alwaysMtom = demands(target.port.policy, 'mtom');
  }

  response(
    exchange: SoapExchange,
    operation: Operation,
    value: unknown,
    context: CallContext,
  ): WireResponse | UnfinishedReply<WireResponse> {
    const { output } = operation;
    if (!output) return accepted(exchange);
    const { contract, port } = this.invoker.target;
    const settings = this.settingsFor(exchange, context, 'all');
    const written = writeHeaders(this.dialectOf(exchange), context.responseHeaders, output.headers, contract, settings);
    const body = writeBody(this.dialectOf(exchange), operation, output, value, settings);
    const all =
      exchange.addressing?.replyHeaders(
        replyActionOf(contract, port, operation, undefined, exchange.addressing.version),
        'response',
        written,
      ) ?? written;
    if (exchange.addressing?.discards('response')) return accepted(exchange);
    const { parts } = settings;
    const sources = parts?.hasGaps && parts.gaps.sources;
    if (!parts || !sources || sources.length === 0) return this.send(exchange, all, body, settings, undefined);
    return new UnfinishedReply(sources, async (feed) => {
      const stream = new ReplyStream(exchange.dialect.contentType, parts, feed);
      const started = await stream.start(this.envelopeOf(exchange, all, body, settings).toString());
      return { status: 200, ...contentOf(started), operation: operation.name };
    });
  }

  /** A fault that a method threw, with the headers and attachments that it set. */
  thrown(exchange: SoapExchange, operation: Operation, fault: SoapFault, context: CallContext): WireResponse {
    const { contract, port } = this.invoker.target;
    const settings = this.settingsFor(exchange, context, 'blobs');
    const written = writeHeaders(
      this.dialectOf(exchange),
      context.responseHeaders,
      operation.output?.headers ?? [],
      contract,
      settings,
    );
    const action =
      fault.faultName === undefined
        ? undefined
        : replyActionOf(contract, port, operation, fault.faultName, exchange.addressing?.version);
    return this.fault(exchange, fault, written, action, settings);
  }

  /** The fault for a request that was not accepted. */
  rejection(exchange: SoapExchange, error: unknown): WireResponse {
    exchange.discardParts?.();
    const { dialect } = exchange;
    const { kind, fault, headers } = this.invoker.failureOf(
      error instanceof AddressingError ? clientFailure('invalid', error.message) : error,
      exchange.request,
      exchange.operation,
    );
    if (kind === 'incident') return this.fault(exchange, fault);
    if (kind === 'tooLarge') return { ...this.fault(exchange, fault), status: 413 };
    if (kind === 'unauthenticated') {
      const response = this.fault(
        exchange,
        standardFault(dialect, SECURITY_NAMESPACE, ['FailedAuthentication'], fault.reason),
      );
      return isChallenge(error) ? { ...response, status: 401, headers } : response;
    }
    if (error instanceof NotUnderstoodError) {
      return this.fault(
        exchange,
        fault,
        dialect === SOAP12
          ? error.blocks.slice(0, 20).map((block) => notUnderstoodHeader(block, this.dialectOf(exchange)))
          : [],
      );
    }
    if (
      error instanceof NotAnEnvelopeError &&
      (error.root.name === 'Envelope' || error.root.namespace === SOAP12.namespace)
    )
      return this.fault(exchange, new SoapFault({ code: 'VersionMismatch', reason: error.message }), [UPGRADE_HEADER]);
    if (error instanceof UnknownEncodingError)
      return this.fault(exchange, new SoapFault({ code: 'DataEncodingUnknown', reason: error.message }));
    if (error instanceof AddressingError) {
      const { version, codes, message, detail } = error;
      const { namespace } = ADDRESSING[version];
      const standard = standardFault(dialect, namespace, codes, message, detail && { $any: [detail] });
      const header = `<wsa:FaultDetail xmlns:wsa="${namespace}">${detail}</wsa:FaultDetail>`;
      return this.fault(
        exchange,
        standard,
        dialect === SOAP12 || version !== '1.0' ? [] : [header],
        `${namespace}/fault`,
      );
    }
    return this.fault(exchange, fault);
  }

  fault(
    exchange: SoapExchange,
    fault: SoapFault,
    headers: readonly string[] = [],
    action?: string,
    settings = this.settingsFor(exchange),
  ): WireResponse {
    const { operation, addressing } = exchange;
    if (addressing?.discards('fault')) return { ...accepted(exchange), fault: fault.code };
    const all = addressing?.replyHeaders(action ?? addressing.faultAction, 'fault', headers) ?? headers;
    return this.send(exchange, all, writeFault(this.dialectOf(exchange), fault, operation, settings), settings, fault);
  }

  private dialectOf({ dialect }: SoapExchange): Dialect {
    return withPrefixes(dialect, this.invoker.prefixes);
  }

  private settingsFor(
    { isMtom, operation, seal, request }: SoapExchange,
    context?: CallContext,
    streams: Streaming = 'nothing',
  ): CodecSettings {
    const { model, validate, limits, dropping } = this.invoker.resultSettings;
    const parts = new OutgoingParts({
      mtom: isMtom || this.alwaysMtom || demands(operation?.policy, 'mtom'),
      streams: this.isProtected || request.needsWholeReply ? 'nothing' : streams,
    });
    parts.attachAll(context?.responseAttachments, 'responseAttachments');
    const runs = seal || parts.optimizes ? undefined : new EncodedRuns();
    return { model, validate, limits, dropping, parts, runs, awaitsSignature: this.invoker.guard?.signsInBody };
  }

  private envelopeOf(
    exchange: SoapExchange,
    written: readonly string[],
    content: string,
    { parts, runs }: CodecSettings,
  ): string | Buffer {
    const { seal } = exchange;
    const dialect = this.dialectOf(exchange);
    const headers = fitHeaders(dialect, written);
    const envelope = seal ? seal({ dialect, headers, body: content, parts }) : writeEnvelope(dialect, headers, content);
    return runs?.restore(envelope) ?? envelope;
  }

  private send(
    exchange: SoapExchange,
    written: readonly string[],
    content: string,
    settings: CodecSettings,
    fault: SoapFault | undefined,
  ): WireResponse {
    const { operation, dialect } = exchange;
    const { parts } = settings;
    const whole = this.envelopeOf(exchange, written, content, settings);
    const packed =
      typeof whole === 'string' || parts?.hasAttachments || parts?.hasGaps
        ? pack(whole.toString(), dialect.contentType, parts)
        : { contentType: dialect.contentType, body: whole };
    const status = fault ? faultStatus(dialect, fault) : 200;
    const { contentType, body, headers } = contentOf(packed);
    return { status, contentType, headers, body, operation: operation?.name, fault: fault?.code };
  }
}
