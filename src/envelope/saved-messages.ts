import { replyActionOf, requestActionOf } from '../contract/actions.js';
import type { Contract, Message, Operation, Port } from '../contract/model.js';
import { findOperations, portsOf, selectPort } from '../contract/ports.js';
import type { SoapFault } from '../contract/soap-fault.js';
import type { CodecSettings } from '../data/codec-settings.js';
import { type Drift, DriftLog } from '../data/drift.js';
import type { DataModel } from '../data/model.js';
import { withFragment } from '../data/object/entries.js';
import { type Json, toJson } from '../data/object/json.js';
import { expandOpenContent, type OpenContent } from '../data/open/expand.js';
import { ANY_KEY } from '../data/plan/layout.js';
import { sampleValue } from '../data/sample/sample.js';
import { OutgoingParts } from '../data/write/parts.js';
import { ANY_TYPE } from '../schema/built-in-types.js';
import { declareElement } from '../schema/model.js';
import { unlessBroken } from '../schema/schema-set.js';
import { ValidationError } from '../support/errors.js';
import { DEFAULT_LIMITS, type Limits } from '../support/limits.js';
import { type Fields, isObject, isRecord } from '../support/objects.js';
import { isBytes } from '../support/realm.js';
import { displayUrl } from '../transport/message.js';
import type { Attachment, ReceivedPart } from '../xml/incoming-parts.js';
import { parseName, type XmlName } from '../xml/names.js';
import {
  ADDRESSING,
  type AddressingVersion,
  addressingHeader,
  addressingOfMessage,
  isAddressingNamespace,
  URI_HEADERS,
} from './addressing.js';
import { readBody, writeBody } from './body.js';
import { readPart, writePart } from './codec.js';
import { Dispatcher } from './dispatch.js';
import { Envelope, writeEnvelope } from './envelope.js';
import { readFaultHeaders, readHeaders } from './headers.js';
import { readFault } from './read-fault.js';
import { dialectOf } from './versions.js';

const NO_ACTION = (): undefined => undefined;

function withHeaders(body: Json, headers: Fields, model: DataModel, declared: Message['headers']): Json {
  const object = isRecord(body) ? body : { value: body };
  if (Object.keys(headers).length === 0) return object;
  const typeOf = (key: string) => declared.find(({ element }) => element.name === key)?.element.type;
  return {
    $headers: Object.fromEntries(
      Object.entries(headers).map(([key, value]) => [key, toJson(value, typeOf(key), model)]),
    ),
    ...object,
  };
}

/**
 * A reply's headers without those that WS-Addressing puts on every reply. One that the binding declares stays.
 * @param sent The version of the request. Headers of 2004/08 that we did not ask for are the caller's business.
 */
export function withoutRoutineHeaders(
  headers: Fields,
  message: Message | undefined,
  model: DataModel,
  sent: AddressingVersion = '1.0',
): Fields {
  const isRoutine = ({ namespace, name }: XmlName): boolean =>
    [ADDRESSING['1.0'], ADDRESSING[sent]].some((version) => version.namespace === namespace) &&
    URI_HEADERS.includes(name);
  const isRoutineKey = (key: string): boolean => {
    if (message?.headers.some(({ element }) => element.name === key)) return false;
    const names = key.startsWith('{') ? [parseName(key)] : model.schemas.names('element', key);
    return names.length > 0 && names.every(isRoutine);
  };
  const { [ANY_KEY]: texts = [], ...typed } = headers;
  const unknown = [texts].flat().filter((xml) => !withFragment(xml, isRoutine));
  const kept = Object.entries(typed).filter(([key]) => !isRoutineKey(key));
  return Object.fromEntries(unknown.length > 0 ? [...kept, [ANY_KEY, unknown]] : kept);
}

/** Adds the attachments that no field of `values` holds, under `$attachments`. */
export function withAttachments(
  json: Json,
  attachments: readonly Attachment<Uint8Array | Blob>[] = [],
  ...values: unknown[]
): Json {
  if (attachments.length === 0 || !isRecord(json)) return json;
  const held = new Set(values);
  for (const value of held)
    if (isObject(value) && !isBytes(value)) for (const child of Object.values(value)) held.add(child);
  const others = attachments.filter(({ bytes }) => !held.has(bytes));
  return others.length === 0 ? json : { ...json, $attachments: toJson(others) };
}

/** A message as JSON: its element's children by name, and any SOAP headers under `$headers`. */
export function messageToJson(value: unknown, headers: Fields, message: Message, model: DataModel): Json {
  return withHeaders(toJson(value, message.element.type, model), headers, model, message.headers);
}

export function faultToJson(fault: SoapFault, headers: Fields, model: DataModel): Json {
  const { code, reason, actor, faultName, detail } = fault;
  const [subcodes, extraDetail] = [fault.subcodes, fault.extraDetail].map((list) =>
    list.length > 0 ? list : undefined,
  );
  return withHeaders(
    { fault: toJson({ code, subcodes, reason, actor, faultName, detail, extraDetail }) },
    headers,
    model,
    [],
  );
}

/** Reads a Body that is none of the operations' messages as what it is: known elements typed, and others as XML text. */
function decodeUnknown(envelope: Envelope, settings: CodecSettings): Json {
  const element = declareElement({ namespace: envelope.dialect.namespace, name: 'Body' }, () => ANY_TYPE);
  const body = readPart(envelope, envelope.reader.reopen(envelope.body), { element, encoded: false }, settings);
  envelope.close();
  const headers = readFaultHeaders(envelope, [], settings);
  return withAttachments(
    withHeaders(toJson(body), headers, settings.model, []),
    envelope.parts?.attachments,
    body,
    headers,
  );
}

export interface DecodeOptions {
  readonly operation?: string | undefined;
  readonly port?: string | undefined;
  /** It is known to be no request. By default the Body tells. */
  readonly response?: boolean | undefined;
  readonly strict: boolean;
  readonly openContent?: OpenContent | undefined;
  /** Hears of what is forgiven without `strict`. */
  readonly onDrift?: ((drift: Drift) => void) | undefined;
  readonly limits: Limits;
  /** It comes from `repairMessage`, and may hold characters that XML forbids. */
  readonly isRepaired?: boolean | undefined;
  /** The MIME parts that were saved with the envelope. */
  readonly parts?: readonly ReceivedPart[] | undefined;
}

type Reading = readonly [operation: Operation, message: Message];

/** The operations that an envelope may belong to, those of its own SOAP version first. */
function operationsFor(contract: Contract, { dialect }: Envelope, { operation, port }: DecodeOptions): Operation[] {
  if (operation !== undefined) findOperations(contract, operation, port);
  const isOurVersion = ({ soapVersion }: Port): number => Number(soapVersion === dialect.version);
  return (port === undefined ? portsOf(contract) : [selectPort(contract, port)])
    .toSorted((a, b) => isOurVersion(b) - isOurVersion(a))
    .flatMap(({ operations }) => operations)
    .filter(({ name }) => name === (operation ?? name));
}

function decodeFault(envelope: Envelope, operations: readonly Operation[], settings: CodecSettings): Json {
  const declared = operations.flatMap((operation) => unlessBroken(() => operation.output?.headers) ?? []);
  const headers = readFaultHeaders(envelope, declared, settings);
  const faults = operations.flatMap((operation) => operation.faults);
  const fault = readFault(envelope, faults, settings);
  return withAttachments(
    faultToJson(fault, headers, settings.model),
    envelope.parts?.attachments,
    fault.detail,
    headers,
  );
}

/** The requests, and then the responses, that start as the envelope's Body does. */
function readingsOf(envelope: Envelope, operations: readonly Operation[], model: DataModel): Reading[] {
  return (['input', 'output'] as const).flatMap((direction) =>
    new Dispatcher(operations, model, direction)
      .candidates(envelope, NO_ACTION, { anyNamespace: true })
      .flatMap((operation): Reading[] => {
        const message = operation[direction];
        return message ? [[operation, message]] : [];
      }),
  );
}

/** Decodes a saved envelope, be it a request, a response or a fault. If no operation is named, it is found from the Body. */
export function decodeEnvelope(contract: Contract, text: string, options: DecodeOptions): Json {
  const { model } = contract;
  const settings: CodecSettings = {
    model,
    validate: options.strict,
    limits: options.limits,
    isEnvelopeAlone: !options.parts,
    log: options.strict ? undefined : new DriftLog(options),
  };
  const open = (): Envelope =>
    new Envelope(text, settings.limits, options).attach(options.parts).open({ lenient: !options.strict });
  const envelope = open().checkLinks();
  // JSON has no references, so a shared part counts against the limits each time that it is written out.
  envelope.links?.countAll();
  const operations = operationsFor(contract, envelope, options);
  if (envelope.isFault) return decodeFault(envelope, operations, settings);

  const alike = readingsOf(envelope, operations, model);
  const isRequest = ([operation, message]: Reading): boolean => message === operation.input;
  // Some servers give a response the name of its request.
  const misnamed = alike
    .filter((reading) => isRequest(reading) && (options.response || (!options.strict && reading[0].style === 'rpc')))
    .flatMap(([operation]): Reading[] => {
      const output = unlessBroken(() => operation.output);
      return output ? [[operation, output]] : [];
    });
  const readings = [...alike.filter((reading) => !options.response || !isRequest(reading)), ...misnamed];
  // A response's wrapper may have any name in rpc, and servers often misname it in other styles too.
  if (readings.length === 0 && options.operation !== undefined)
    readings.push(...operations.map((operation): Reading => [operation, operation.output ?? operation.input]));
  let firstError: ValidationError | undefined;
  // Where a request and a response look alike, the one that is valid comes before one that is merely readable.
  for (const validate of options.strict || readings.length < 2 ? [options.strict] : [true, false]) {
    firstError = undefined;
    for (const [operation, message] of readings) {
      try {
        const fresh = open();
        // Only the reading that succeeds has anything to report.
        const drifts: Drift[] = [];
        const log =
          settings.log && new DriftLog({ onDrift: (drift) => drifts.push(drift), showsUnknownElements: true });
        const headers = readHeaders(fresh, message.headers, { ...settings, log });
        const value = readBody(fresh, operation, message, { ...settings, validate, log });
        for (const drift of drifts) options.onDrift?.(drift);
        if (options.openContent === 'objects') expandOpenContent([value, headers], options.limits);
        return withAttachments(messageToJson(value, headers, message, model), fresh.parts?.attachments, value, headers);
      } catch (error) {
        if (!(error instanceof ValidationError)) throw error;
        firstError ??= error;
      }
    }
  }
  const failure = firstError ?? new Dispatcher(operations, model).whyNoCandidate(envelope);
  if (options.strict || failure.path !== 'Body') throw failure;
  model.schemas.warn(`${failure.message}; decoding the Body as it is`);
  return decodeUnknown(envelope, settings);
}

export interface SampleMessage {
  readonly xml: string;
  readonly json: Json;
  /** What travels beside the envelope. */
  readonly attachments: readonly Attachment[];
}

const SAMPLE_ID = 'urn:uuid:00000000-0000-4000-8000-000000000001';

function sampleAddressing(
  version: AddressingVersion,
  contract: Contract,
  port: Port,
  operation: Operation,
  message: Message,
): string[] {
  const to = port.address !== undefined && URL.canParse(port.address) ? { To: displayUrl(port.address) } : {};
  // The submission has no defaults for these.
  const { anonymous } = ADDRESSING[version];
  const destination = version === '2004/08' && { To: anonymous };
  const replyTo = version === '2004/08' && operation.output && { ReplyTo: anonymous };
  const uris =
    message === operation.input
      ? { Action: requestActionOf(operation, version), ...destination, ...to, MessageID: SAMPLE_ID, ...replyTo }
      : { Action: replyActionOf(contract, port, operation, undefined, version), ...destination, RelatesTo: SAMPLE_ID };
  return Object.entries(uris).map(([name, uri]) => addressingHeader(version, name, uri));
}

/** A valid example of a message, with the headers that its binding declares and those of WS-Addressing. */
export function sampleMessage(
  contract: Contract,
  port: Port,
  operation: Operation,
  message: Message,
  seed?: number | string,
): SampleMessage {
  const { model } = contract;
  const dialect = dialectOf(port.soapVersion);
  let count = 0;
  const parts = new OutgoingParts({ newId: () => `part${++count}@example.com` });
  const settings = { model, validate: true, limits: DEFAULT_LIMITS, indent: '  ', parts };
  // Any URI is valid in a declared wsa:Action or wsa:ReplyTo, but a service takes only the right one.
  const declared = message.headers.filter(({ element }) => !isAddressingNamespace(element.namespace));
  const version = addressingOfMessage(port, message);
  const headers = [...new Map(declared.map((header) => [header.element.name, header])).values()].flatMap((header) => {
    const value = unlessBroken(() => sampleValue(model, header.element, seed, header));
    return value === undefined ? [] : [{ header, value }];
  });
  const value = sampleValue(model, message.element, seed, message);
  const headerXml = headers.map(({ header, value: content }) => writePart(dialect, header, content, settings));
  if (version) headerXml.unshift(...sampleAddressing(version, contract, port, operation, message));
  return {
    xml: writeEnvelope(dialect, headerXml, writeBody(dialect, operation, message, value, settings), settings.indent),
    attachments: parts.attachmentsInMemory,
    json: messageToJson(
      value,
      Object.fromEntries(headers.map((item) => [item.header.element.name, item.value])),
      message,
      model,
    ),
  };
}
