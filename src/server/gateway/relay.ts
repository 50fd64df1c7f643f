import type { Caller } from '../../bindings/binding.js';
import { addressingOf, type CallOptions } from '../../bindings/call-options.js';
import { reportIncident } from '../../bindings/incident.js';
import type { CallContext } from '../../contract/call-context.js';
import { Holder } from '../../contract/holder.js';
import type { Contract, Operation, Port } from '../../contract/model.js';
import type { ServiceTarget } from '../../contract/service-side.js';
import { isSoapFault, SoapFault } from '../../contract/soap-fault.js';
import { withFragment } from '../../data/object/entries.js';
import { ANY_KEY } from '../../data/plan/layout.js';
import { withoutRoutineHeaders } from '../../envelope/saved-messages.js';
import { codeOf } from '../../support/errors.js';
import { type Fields, isRecord } from '../../support/objects.js';
import { quote } from '../../support/wording.js';
import { ADDRESSING_NAMESPACE, parseName, SECURITY_NAMESPACE, type XmlName } from '../../xml/names.js';
import { concealWithin } from './conceal.js';

const PROBLEMS = new Map([
  ['TIMEOUT', 'did not answer in time'],
  ['CONNECTION_FAILED', 'cannot be reached'],
]);

const nameOf = (xml: unknown): XmlName => withFragment(xml, ({ namespace, name }) => ({ namespace, name }));

/** A service that passes each call on to a remote one, as a caller of its own. */
export class Relay implements ServiceTarget {
  readonly contract: Contract;
  readonly port: Port;

  constructor(
    readonly name: string,
    private readonly caller: Caller,
    private readonly options: CallOptions,
    readonly conceal: (text: string) => string,
  ) {
    this.contract = caller.contract;
    this.port = caller.port;
  }

  async invoke(operation: Operation, request: unknown, context: CallContext): Promise<unknown> {
    const responseHeaders = new Holder<Fields | undefined>(undefined);
    const headers = this.headersToSend(context.requestHeaders);
    try {
      return await this.caller.call([operation], [request], {
        ...this.options,
        headers,
        responseHeaders,
        signal: context.signal,
        parameterStyle: 'bare',
      });
    } catch (error) {
      throw isSoapFault(error) ? this.passedOn(error) : this.failed(error, operation, context);
    } finally {
      Object.assign(context.responseHeaders, this.headersToPassOn(responseHeaders.value ?? {}, operation));
    }
  }

  /** A header that is configured may be a credential, so no caller can replace it, or send a second one. */
  private headersToSend({ [ANY_KEY]: texts = [], ...typed }: Fields): Fields {
    const { headers: configured = {}, security } = this.options;
    const { [ANY_KEY]: ownTexts = [], ...own } = configured;
    const taken = [...Object.keys(own).map(parseName), ...ownTexts.map(nameOf)].map(({ name }) => name);
    const mayPass = ({ namespace, name }: XmlName): boolean => {
      if (namespace !== ADDRESSING_NAMESPACE && !(namespace === SECURITY_NAMESPACE && security?.length))
        return !taken.includes(name);
      throw new SoapFault({ code: 'Client', reason: `the header ${quote(name)} is the gateway's own to send` });
    };
    const { schemas } = this.contract.model;
    const kept = Object.entries(typed).filter(([key]) =>
      [parseName(key), ...schemas.names('element', key)].every(mayPass),
    );
    const unknown = [texts].flat().filter((xml) => mayPass(nameOf(xml)));
    return { ...Object.fromEntries(kept), ...own, [ANY_KEY]: [...unknown, ...ownTexts] };
  }

  /** Addressing and security headers belong to our own exchange with the service. */
  private headersToPassOn(headers: Fields, operation: Operation): Fields {
    const { output } = operation;
    const sent = addressingOf(this.port, operation, this.options);
    const {
      [ANY_KEY]: texts = [],
      Security,
      ...typed
    } = withoutRoutineHeaders(headers, output, this.contract.model, sent);
    const declared = output?.headers.find(({ element }) => element.name === 'Security');
    const isOwn = declared !== undefined && declared.element.namespace !== SECURITY_NAMESPACE;
    const unknown = [texts]
      .flat()
      .filter((xml) => nameOf(xml).namespace !== SECURITY_NAMESPACE)
      .map((xml) => this.conceal(String(xml)));
    return { ...typed, ...(isOwn && { Security }), ...(unknown.length > 0 && { [ANY_KEY]: unknown }) };
  }

  /** A copy that is not marked as received, so the caller gets it. The actor is left out: it is the service's address. */
  private passedOn({ code, subcodes, reason, faultName, detail, extraDetail }: SoapFault): SoapFault {
    if (extraDetail.length > 0 && isRecord(detail)) detail[ANY_KEY] = [detail[ANY_KEY] ?? [], extraDetail].flat();
    const shown = { reason: this.conceal(reason), detail: concealWithin(detail, this.conceal) };
    return new SoapFault({ code, subcodes, faultName, ...shown });
  }

  /** The error's own message has the address, so only the log gets it. */
  private failed(cause: unknown, { name }: Operation, { log, signal }: CallContext): SoapFault {
    if (signal.aborted) return new SoapFault({ code: 'Client', reason: 'the caller hung up' });
    const problem = PROBLEMS.get(codeOf(cause) ?? '') ?? 'gave no usable answer';
    const { reason } = reportIncident(
      cause,
      { log, service: this.name, operation: name },
      `The service behind the gateway ${problem}`,
    );
    return new SoapFault({ reason, cause });
  }
}
