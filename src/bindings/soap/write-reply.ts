import { replyActionOf } from '../../contract/actions.js';
import type { CallContext } from '../../contract/call-context.js';
import type { Message, Operation } from '../../contract/model.js';
import { demands } from '../../contract/policy.js';
import type { ServiceTarget } from '../../contract/service-side.js';
import { SoapFault } from '../../contract/soap-fault.js';
import { EncodedRuns } from '../../data/write/encoded-runs.js';
import { OutgoingParts } from '../../data/write/parts.js';
import { messageOf, ValidationError } from '../../support/errors.js';
import { isTooLarge } from '../../transport/body-limit.js';
import { ADDRESSING_NAMESPACE, SECURITY_NAMESPACE } from '../../xml/names.js';
import { reportIncident } from '../incident.js';
import { challengeHeaders, isChallenge, isRefusal, REFUSAL_REASON } from '../protection.js';
import type { WireResponse } from '../wire.js';
import { ADDRESSING_FAULT_ACTION, AddressingError, SOAP_FAULT_ACTION } from './addressing-service.js';
import { writeBody } from './body.js';
import type { Call } from './call.js';
import type { CodecSettings } from './codec.js';
import { NotAnEnvelopeError, writeEnvelope } from './envelope.js';
import { writeHeaders } from './headers.js';
import { pack } from './message.js';
import { NotUnderstoodError } from './read-request.js';
import { type Dialect, SOAP12 } from './versions.js';
import { faultStatus, notUnderstoodHeader, UPGRADE_HEADER, writeFault } from './write-fault.js';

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

export function accepted({ operation }: Call): WireResponse {
  return { status: 202, contentType: undefined, body: '', operation: operation?.name };
}

/** Writes the responses and faults of one service. */
export class ReplyWriter {
  private readonly alwaysMtom: boolean;

  constructor(
    private readonly target: ServiceTarget,
    private readonly settings: CodecSettings,
  ) {
    this.alwaysMtom = demands(target.port.policy, 'mtom');
  }

  response(call: Call, operation: Operation, output: Message, value: unknown, context: CallContext): WireResponse {
    const { contract, port } = this.target;
    const settings = this.settingsFor(call, context);
    const written = writeHeaders(call.dialect, context.responseHeaders, output.headers, contract, settings);
    const body = writeBody(call.dialect, operation, output, value, settings);
    const all = call.addressing?.replyHeaders(replyActionOf(contract, port, operation), false, written) ?? written;
    return call.addressing?.discards(false) ? accepted(call) : this.send(call, all, body, settings, undefined);
  }

  /** A fault that a method threw, with the headers and attachments that it set. */
  thrown(call: Call, operation: Operation, output: Message, fault: SoapFault, context: CallContext): WireResponse {
    const { contract, port } = this.target;
    const settings = this.settingsFor(call, context);
    const written = writeHeaders(call.dialect, context.responseHeaders, output.headers, contract, settings);
    const action =
      fault.faultName === undefined ? undefined : replyActionOf(contract, port, operation, fault.faultName);
    return this.fault(call, fault, written, action, settings);
  }

  incident(call: Call, error: unknown): WireResponse {
    return this.fault(call, reportIncident(error, call.request.log, this.target.name, call.operation?.name));
  }

  /** The fault for a request that was not accepted. */
  rejection(call: Call, error: unknown): WireResponse {
    const { dialect } = call;
    if (error instanceof NotUnderstoodError) {
      const headers = dialect === SOAP12 ? error.blocks.slice(0, 20).map(notUnderstoodHeader) : [];
      return this.fault(call, new SoapFault({ code: 'MustUnderstand', reason: error.message }), headers);
    }
    if (error instanceof NotAnEnvelopeError && error.root.name === 'Envelope')
      return this.fault(call, new SoapFault({ code: 'VersionMismatch', reason: error.message }), [UPGRADE_HEADER]);
    if (error instanceof AddressingError) {
      const { codes, message, detail } = error;
      const fault = standardFault(dialect, ADDRESSING_NAMESPACE, codes, message, { $any: [detail] });
      const header = `<wsa:FaultDetail xmlns:wsa="${ADDRESSING_NAMESPACE}">${detail}</wsa:FaultDetail>`;
      return this.fault(call, fault, dialect === SOAP12 ? [] : [header], ADDRESSING_FAULT_ACTION);
    }
    if (isTooLarge(error))
      return { ...this.fault(call, new SoapFault({ code: 'Client', reason: messageOf(error) })), status: 413 };
    if (isRefusal(error)) return this.refusal(call, error);
    return error instanceof ValidationError
      ? this.fault(call, new SoapFault({ code: 'Client', reason: error.message }))
      : this.incident(call, error);
  }

  fault(
    call: Call,
    fault: SoapFault,
    headers: readonly string[] = [],
    action = SOAP_FAULT_ACTION,
    settings = this.settingsFor(call),
  ): WireResponse {
    const { dialect, operation, addressing } = call;
    if (addressing?.discards(true)) return { ...accepted(call), fault: fault.code };
    const all = addressing?.replyHeaders(action, true, headers) ?? headers;
    return this.send(call, all, writeFault(dialect, fault, operation, settings), settings, fault);
  }

  /** Every failed check gets this one fault. Only the log says which it was. */
  private refusal(call: Call, error: unknown): WireResponse {
    const { name } = this.target;
    call.request.log.warn({ service: name, reason: messageOf(error) }, 'a request was refused');
    const response = this.fault(
      call,
      standardFault(call.dialect, SECURITY_NAMESPACE, ['FailedAuthentication'], REFUSAL_REASON),
    );
    return isChallenge(error) ? { ...response, status: 401, headers: challengeHeaders(name) } : response;
  }

  private settingsFor({ isMtom, operation, seal }: Call, context?: CallContext): CodecSettings {
    const { model, validate, limits } = this.settings;
    const parts = new OutgoingParts(isMtom || this.alwaysMtom || demands(operation?.policy, 'mtom'));
    parts.attachAll(context?.responseAttachments, 'responseAttachments');
    return { model, validate, limits, parts, runs: seal || parts.optimizes ? undefined : new EncodedRuns() };
  }

  private send(
    { dialect, seal, operation }: Call,
    headers: readonly string[],
    content: string,
    { parts, runs }: CodecSettings,
    fault: SoapFault | undefined,
  ): WireResponse {
    const envelope = seal ? seal({ dialect, headers, body: content, parts }) : writeEnvelope(dialect, headers, content);
    const whole = runs?.restore(envelope) ?? envelope;
    const { contentType, body } =
      typeof whole === 'string' || parts?.hasAttachments
        ? pack(whole.toString(), dialect.contentType, parts)
        : { contentType: dialect.contentType, body: whole };
    const status = fault ? faultStatus(dialect, fault) : 200;
    return { status, contentType, body, operation: operation?.name, fault: fault?.code };
  }
}
