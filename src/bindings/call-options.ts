import type { IncomingHeaders, OutgoingHeaders } from '../contract/call-context.js';
import { type Holder, isHolder } from '../contract/holder.js';
import type { AddressingVersion, Operation, Port, SoapVersion } from '../contract/model.js';
import { demands } from '../contract/policy.js';
import type { ParameterStyle } from '../contract/signature.js';
import type { BinaryForm } from '../data/as-blobs.js';
import { type Drift, DriftLog } from '../data/drift.js';
import type { OpenContent } from '../data/open/expand.js';
import { PREFIXES_RULE, type Prefixes } from '../envelope/prefixes.js';
import { A_LIST_OF_MEASURES, type SecurityMeasure } from '../envelope/protection.js';
import { type Fields, isTable } from '../support/objects.js';
import { A_BOOLEAN, A_FUNCTION, A_STRING, type OptionRules, oneOf, rule } from '../support/options.js';
import { TRANSPORT_RULES } from '../transport/option-rules.js';
import type { TransportOptions } from '../transport/options.js';
import type { Attachment, OutgoingAttachment } from '../xml/incoming-parts.js';

type AttachmentHolder<Bytes extends Uint8Array | Blob> =
  Holder<Attachment<Bytes>[]> | Holder<Attachment<Bytes>[] | undefined>;

/** What may be set for a whole proxy, or through `$with` for some of its calls. */
export interface CallOptions<RequestHeaders = Fields, ResponseHeaders = Fields> extends TransportOptions {
  /** The address to call, in place of the WSDL's. */
  readonly location?: string | undefined;
  /** SOAP headers. Those given to `$with` are added to the proxy's, and `undefined` takes one away. */
  readonly headers?: OutgoingHeaders<RequestHeaders> | undefined;
  /** Receives the SOAP headers of the response, or of the fault. */
  readonly responseHeaders?: Holder<IncomingHeaders<Partial<ResponseHeaders>> | undefined> | undefined;
  /** With `'bare'`, every operation takes and returns its whole element. */
  readonly parameterStyle?: ParameterStyle | undefined;
  /** The version to speak, in place of the port's. */
  readonly soapVersion?: SoapVersion | undefined;
  /** The prefixes that SOAP requests have, such as `{ soapenv: uri, '': uri }`. By default `soap` or `env`, and `ns1` and so on. */
  readonly prefixes?: Prefixes | undefined;
  /** With `'objects'`, content that has no schema arrives as properties. The default is `'xml'`: text under `$any`. */
  readonly openContent?: OpenContent | undefined;
  /** With `'blob'`, binary values arrive as Blobs, and large MIME parts wait in a temporary file. The default is `'bytes'`. */
  readonly binary?: BinaryForm | undefined;
  /** Over REST, what is sent and asked for. The default is `'json'`. */
  readonly format?: 'json' | 'xml' | undefined;
  /** Over JSON-RPC, how parameters are sent. The default is `'by-name'`. */
  readonly paramStructure?: 'by-name' | 'by-position' | undefined;
  /** Whether requests carry WS-Addressing headers, or their version, in place of what the WSDL asks for. `true` is the WSDL's version, or else 1.0. */
  readonly addressing?: boolean | AddressingVersion | undefined;
  /** Whether binary values travel as MTOM parts, in place of what the WSDL asks for. */
  readonly mtom?: boolean | undefined;
  /** MIME parts to send beside the envelope. */
  readonly attachments?: readonly OutgoingAttachment[] | undefined;
  /** Receives the attachments of the response or the fault, other than MTOM parts. */
  readonly responseAttachments?: AttachmentHolder<Uint8Array> | AttachmentHolder<Blob> | undefined;
  /** WS-Security: what requests carry, and what replies must. Its members come from `castile/security`. */
  readonly security?: readonly SecurityMeasure[] | undefined;
  /** With `false`, a request is sent although it lacks what the WSDL's policy requires. */
  readonly checkPolicy?: boolean | undefined;
  /** With `false`, a request is sent although it misses elements or breaks facets. */
  readonly validate?: boolean | undefined;
  /** With `true`, a reply is validated in full instead of being read leniently. */
  readonly strict?: boolean | undefined;
  /** Hears of each oddity that was forgiven in a reply. By default nobody is told. */
  readonly onDrift?: ((drift: Drift) => void) | undefined;
  /** Returns the value to use for one that cannot be read, or throws. By default the call fails with a `ValidationError`. */
  readonly onInvalid?: ((problem: Drift) => unknown) | undefined;
}

export const CALL_RULES: OptionRules<CallOptions> = {
  ...TRANSPORT_RULES,
  location: A_STRING,
  headers: rule('an object', isTable),
  responseHeaders: rule('a Holder', isHolder),
  parameterStyle: oneOf('wrapped', 'bare'),
  soapVersion: oneOf('1.1', '1.2'),
  prefixes: PREFIXES_RULE,
  openContent: oneOf('xml', 'objects'),
  binary: oneOf('bytes', 'blob'),
  format: oneOf('json', 'xml'),
  paramStructure: oneOf('by-name', 'by-position'),
  addressing: rule(
    'true, false, "1.0" or "2004/08"',
    (value) => typeof value === 'boolean' || value === '1.0' || value === '2004/08',
  ),
  mtom: A_BOOLEAN,
  attachments: rule('an array of { id, contentType, bytes }', Array.isArray),
  responseAttachments: rule('a Holder', isHolder),
  security: A_LIST_OF_MEASURES,
  checkPolicy: A_BOOLEAN,
  validate: A_BOOLEAN,
  strict: A_BOOLEAN,
  onDrift: A_FUNCTION,
  onInvalid: A_FUNCTION,
};

export const UNKNOWN_PROPERTIES_RULE = oneOf('drop', 'refuse');

/** The version of WS-Addressing that requests have, if any. */
export function addressingOf(
  port: Port,
  operation: Operation,
  { addressing = port.addressing || demands(operation.policy, 'addressing') }: Pick<CallOptions, 'addressing'>,
): AddressingVersion | undefined {
  return addressing === true ? (port.addressingVersion ?? '1.0') : addressing || undefined;
}

/** How one reply is read: validated in full, or with a log of what is forgiven. */
export function replyRules(options: CallOptions): { validate: boolean; log: DriftLog | undefined } {
  return options.strict ? { validate: true, log: undefined } : { validate: false, log: new DriftLog(options, 'call') };
}
