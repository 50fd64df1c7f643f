import { requestFor, resultFrom } from '../../contract/caller-side.js';
import type { Contract, Operation, Port } from '../../contract/model.js';
import { signatureOf } from '../../contract/signature.js';
import { markReceived } from '../../contract/soap-fault.js';
import { usageError, ValidationError } from '../../support/errors.js';
import type { Fields } from '../../support/objects.js';
import { resolveLimits } from '../../support/options.js';
import type { Exchange, HttpClient } from '../../transport/client.js';
import { isRemote } from '../../transport/fetcher.js';
import type { Caller, CallOptions } from '../proxy.js';
import { isTracing, traceCall } from '../tracing.js';
import { addressRequest } from './addressing.js';
import { readBody, writeBody } from './body.js';
import type { CodecSettings } from './codec.js';
import { writeEnvelope } from './envelope.js';
import { readFaultHeaders, readHeaders, writeHeaders } from './headers.js';
import { readFault } from './read-fault.js';
import { badReply, openReply } from './reply.js';
import { dialectOf, requestHeaders } from './versions.js';

/** Calls one port's operations over SOAP. It keeps nothing of any one call. */
export class SoapClient implements Caller {
  constructor(
    readonly contract: Contract,
    readonly port: Port,
    private readonly http: HttpClient,
  ) {}

  call(overloads: readonly Operation[], args: readonly unknown[], options: CallOptions): Promise<unknown> {
    if (!isTracing()) return this.send(overloads, args, options);
    return traceCall(this.contract.name, overloads[0]?.name ?? '', (trace) =>
      this.send(overloads, args, options, trace),
    );
  }

  private async send(
    overloads: readonly Operation[],
    args: readonly unknown[],
    options: CallOptions,
    trace?: Record<string, string>,
  ): Promise<unknown> {
    const { contract, port } = this;
    const { model } = contract;
    const dialect = dialectOf(options.soapVersion ?? port.soapVersion);
    const settings = { model, validate: options.validate ?? true, limits: resolveLimits(options.limits) };
    const { operation, signature, body } = firstThatFits(overloads, (operation) => {
      const signature = signatureOf(operation, model, options.parameterStyle);
      return {
        operation,
        signature,
        body: writeBody(dialect, operation, operation.input, requestFor(operation, signature, args), settings),
      };
    });
    const url = this.addressFor(options);
    const write = (given: Fields): string[] =>
      writeHeaders(dialect, given, operation.input.headers, contract, settings);
    const { headers, action } =
      (options.addressing ?? port.addressing)
        ? addressRequest(operation, url, options.headers ?? {}, write)
        : { headers: options.headers ? write(options.headers) : [], action: operation.action };
    const exchange = await this.http.exchange(
      {
        method: 'POST',
        url,
        headers: Object.assign(requestHeaders(dialect, action), trace),
        body: writeEnvelope(dialect, headers, body),
      },
      options,
    );
    try {
      return resultFrom(
        signature,
        args,
        this.readReply(exchange, operation, options, { ...settings, validate: options.strict ?? false }),
      );
    } catch (error) {
      throw error instanceof ValidationError && error.code === 'XML_MALFORMED' ? badReply(exchange, error) : error;
    }
  }

  private addressFor({ location }: CallOptions): string {
    const address = location ?? this.port.address;
    if (address !== undefined && isRemote(address) && URL.canParse(address)) return address;
    if (location !== undefined)
      throw usageError(`the location must be an http or https URL, not ${JSON.stringify(location)}`);
    const has =
      address === undefined ? 'no address' : `the address ${JSON.stringify(address)}, which is no http or https URL`;
    throw usageError(`the port ${this.port.name} has ${has}; give one with the option location`);
  }

  private readReply(
    exchange: Exchange,
    operation: Operation,
    { responseHeaders }: CallOptions,
    settings: CodecSettings,
  ): unknown {
    const { output } = operation;
    const envelope = openReply(exchange, settings.limits);
    const read = envelope?.isFault ? readFaultHeaders : readHeaders;
    if (responseHeaders) responseHeaders.value = envelope ? read(envelope, output?.headers ?? [], settings) : {};
    if (envelope?.isFault) throw markReceived(readFault(envelope, operation.faults, settings));
    if (!output) return undefined;
    if (envelope) return readBody(envelope, operation, output, settings);
    if (signatureOf(operation, settings.model).outputs?.length === 0) return undefined;
    throw badReply(exchange);
  }
}

/** Overloaded operations share a name: the arguments choose among them. */
function firstThatFits<Result>(overloads: readonly Operation[], attempt: (operation: Operation) => Result): Result {
  let firstError: unknown;
  for (const operation of overloads) {
    try {
      return attempt(operation);
    } catch (error) {
      if (!(error instanceof ValidationError)) throw error;
      firstError ??= error;
    }
  }
  throw firstError;
}
