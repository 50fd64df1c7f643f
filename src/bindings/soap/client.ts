import { requestFor, resultFrom } from '../../contract/caller-side.js';
import type { Contract, Operation, Port } from '../../contract/model.js';
import { demands } from '../../contract/policy.js';
import { signatureOf } from '../../contract/signature.js';
import { OutgoingParts } from '../../data/write/parts.js';
import { usageError, ValidationError } from '../../support/errors.js';
import { cached, type Fields } from '../../support/objects.js';
import { resolveLimits } from '../../support/options.js';
import type { HttpClient } from '../../transport/client.js';
import { isRemote } from '../../transport/fetcher.js';
import { firstThatFits } from '../overloads.js';
import { ASSEMBLE, type CallerProtection, type SecurityMeasure } from '../protection.js';
import type { CallOptions } from '../proxy.js';
import { TracedCaller } from '../traced-caller.js';
import { type Addressed, addressRequest } from './addressing.js';
import { writeBody } from './body.js';
import { writeEnvelope } from './envelope.js';
import { writeHeaders } from './headers.js';
import { pack } from './message.js';
import { checkPolicy } from './policy-check.js';
import { badReply, readReply } from './reply.js';
import { dialectOf, requestHeaders } from './versions.js';

/** Calls one port's operations over SOAP. It keeps nothing of any one call. */
export class SoapClient extends TracedCaller {
  /** @param isLocal The service is in this process, where no message is secured. */
  constructor(
    readonly contract: Contract,
    readonly port: Port,
    private readonly http: HttpClient,
    private readonly isLocal = false,
  ) {
    super('soap');
  }

  protected async send(
    overloads: readonly Operation[],
    args: readonly unknown[],
    options: CallOptions,
    trace?: Record<string, string>,
  ): Promise<unknown> {
    const { contract, port } = this;
    const { model } = contract;
    const dialect = dialectOf(options.soapVersion ?? port.soapVersion);
    const limits = resolveLimits(options.limits);
    const { operation, signature, body, settings } = firstThatFits(overloads, (operation) => {
      const parts = new OutgoingParts(
        options.mtom ?? (demands(port.policy, 'mtom') || demands(operation.policy, 'mtom')),
      );
      parts.attachAll(options.attachments, 'attachments');
      const settings = { model, validate: options.validate ?? true, limits, parts };
      const signature = signatureOf(operation, model, options.parameterStyle);
      const body = writeBody(dialect, operation, operation.input, requestFor(operation, signature, args), settings);
      return { operation, signature, body, settings };
    });
    const url = this.addressFor(options);
    const write = (given: Fields): string[] =>
      writeHeaders(dialect, given, operation.input.headers, contract, settings);
    const { headers, action, messageId }: Addressed =
      (options.addressing ?? port.addressing)
        ? addressRequest(operation, url, options.headers ?? {}, write)
        : { headers: options.headers ? write(options.headers) : [], action: operation.action };
    const protection = this.isLocal ? undefined : protectionOf(options);
    if ((port.policy ?? operation.policy) && options.checkPolicy !== false && !this.isLocal) {
      const basic = this.http.hasCredentials(url, options) ? (['basic'] as const) : [];
      checkPolicy(port, operation, [...basic, ...(protection?.provides ?? [])], headers);
    }

    const { parts } = settings;
    const envelope = protection?.seal({ dialect, headers, body, parts }) ?? writeEnvelope(dialect, headers, body);
    const httpHeaders = Object.assign(requestHeaders(dialect, action), trace);
    const packed = pack(envelope, httpHeaders['content-type'] ?? '', parts);
    httpHeaders['content-type'] = packed.contentType;
    // JAX-WS answers with MTOM only where the request says that it may.
    if (parts.optimizes) httpHeaders['accept'] = `${dialect.mediaType}, multipart/related, application/xop+xml, */*`;
    const exchange = await this.http.exchange(
      { method: 'POST', url, headers: httpHeaders, body: packed.body },
      typeof packed.body === 'string' ? options : withOwnContentType(options),
    );
    try {
      const reading = { model, validate: options.strict ?? false, limits };
      return resultFrom(
        signature,
        args,
        readReply(exchange, { operation, messageId, protection, sent: envelope }, options, reading),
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
}

/** The user's content type is for an envelope on its own, and would take the boundary from a multipart body. */
function withOwnContentType(options: CallOptions): CallOptions {
  if (!options.httpHeaders) return options;
  const kept = Object.entries(options.httpHeaders).filter(([name]) => name.toLowerCase() !== 'content-type');
  return { ...options, httpHeaders: Object.fromEntries(kept) };
}

const protections = new WeakMap<readonly SecurityMeasure[], CallerProtection>();

/** Throws where the measures do not go together. */
export function protectionOf({ security }: CallOptions): CallerProtection | undefined {
  const first = security?.[0];
  return first && cached(protections, security, () => first[ASSEMBLE].forCaller(security));
}
