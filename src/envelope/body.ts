import { checkWrapperName } from '../contract/flaws.js';
import type { Message, Operation } from '../contract/model.js';
import type { CodecSettings } from '../data/codec-settings.js';
import type { ElementProperty } from '../data/plan/layout.js';
import type { ComplexPlan } from '../data/plan/plans.js';
import { describeElement } from '../data/read/content-drift.js';
import { unlessBroken } from '../schema/schema-set.js';
import { ValidationError } from '../support/errors.js';
import { type Fields, getOwn, isRecord, setOwn } from '../support/objects.js';
import { opaqueKindOfTable } from '../support/opaque.js';
import { describeValue, quote, suggest } from '../support/wording.js';
import { captureElement } from '../xml/fragment.js';
import { formatName, splitQName } from '../xml/names.js';
import type { XmlReader } from '../xml/reader.js';
import { readPart, writePart } from './codec.js';
import type { Envelope } from './envelope.js';
import { detachParts, joinParts } from './mime-parts.js';
import type { Dialect } from './versions.js';

export const RPC_NAMESPACE = 'http://www.w3.org/2003/05/soap-rpc';

/** The name under which a sender wrote a part, in place of the contract's. */
interface Alias {
  readonly name: string;
  readonly part: ElementProperty;
}

function isResponse({ input }: Operation, message: Message): boolean {
  return message !== input && message !== input.mime?.body;
}

function wrapperPlan({ element }: Message, { model }: CodecSettings): ComplexPlan {
  return model.typePlan(element.type) as ComplexPlan;
}

/** Reads the elements of a message's parts, where the reader is on the first one, if `hasFirst`. */
function readParts(
  envelope: Envelope,
  message: Message,
  settings: CodecSettings,
  hasFirst: boolean,
  alias?: Alias,
): Fields {
  const { reader } = envelope;
  const plan = wrapperPlan(message, settings);
  const parts = settings.model.instantiate(plan, undefined);
  const unread = [...plan.layout.elements];
  const unknown: string[] = [];
  const nextPart = (): boolean => {
    const found = reader.nextChild();
    if (reader.characters !== '')
      settings.log?.begin('Body').lose('text between its parts', 'only elements', reader.characters);
    return found;
  };
  for (let found = hasFirst; found; found = nextPart()) {
    const index = unread.findIndex((part) =>
      part === alias?.part
        ? reader.name === alias.name
        : reader.is(settings.validate && !message.encoded ? part.namespace : reader.namespace, part.name),
    );
    const [part] = index < 0 ? [] : unread.splice(index, 1);
    if (part && part !== alias?.part && !message.encoded && part.namespace !== reader.namespace)
      settings.log?.begin('Body').report(describePart(part), describeElement(reader));
    if (part)
      setOwn(
        parts,
        part.key,
        readPart(envelope, reader, { element: part.declaration, encoded: message.encoded }, settings),
      );
    else if (message.encoded && reader.attribute('id') !== undefined) reader.skip();
    else if (settings.validate) throw envelope.invalid('Body', describePart(unread[0]), quote(formatName(reader)));
    else {
      settings.log?.begin('Body').report('only the parts of the message', describeElement(reader));
      unknown.push(captureElement(reader));
    }
  }
  if (settings.validate && unread.length > 0) throw envelope.invalid('Body', describePart(unread[0]), 'nothing');
  for (const part of unread) settings.log?.begin('Body').report(describePart(part), 'nothing');
  if (unknown.length > 0) parts['$any'] = unknown;
  return parts;
}

function describePart(part: ElementProperty | undefined): string {
  return part ? `the element ${quote(formatName(part))}` : 'nothing more';
}

/** The part of an rpc response that is the return value: the first that is no parameter. */
function returnPart(operation: Operation, message: Message, settings: CodecSettings): ElementProperty | undefined {
  const inputs = wrapperPlan(operation.input, settings).keys;
  return wrapperPlan(message, settings).layout.elements.find(
    ({ key, declaration }) =>
      !inputs.has(key) &&
      !operation.parameterOrder?.includes(key) &&
      !operation.output?.mime?.contents.some(({ element }) => element === declaration),
  );
}

/** The names of the current element's remaining children, where `scan` is on the first of them. */
function namesFrom(scan: XmlReader): string[] {
  const names: string[] = [];
  do {
    names.push(scan.name);
    scan.skip();
  } while (scan.nextChild());
  return names;
}

/** An element with only text cannot be a structure. It is a field of one that lacks its own element, or a message. */
function mayStandFor(reader: XmlReader, { declaration }: ElementProperty, { model }: CodecSettings): boolean {
  const plan = unlessBroken(() => model.typePlan(declaration.type));
  if (plan?.kind !== 'complex' || plan.content || plan.type.mixed) return true;
  const scan = reader.reopen(reader.bookmark());
  return scan.nextChild() || scan.characters === '';
}

function reportWrapper({ reader }: Envelope, { element }: Message, { log }: CodecSettings): void {
  if (log?.isHeard && !reader.is(element.namespace, element.name))
    log.begin('Body').report(describeElement(element), describeElement(reader));
}

/** In an rpc response, the return value may have any name: it comes first, or SOAP 1.2's `result` points to it. */
function readRpcResponse(envelope: Envelope, operation: Operation, message: Message, settings: CodecSettings): unknown {
  const { reader } = envelope;
  const { elements } = wrapperPlan(message, settings).layout;
  if (!message.encoded) reportWrapper(envelope, message, settings);
  const scan = reader.reopen(reader.bookmark());
  let found = scan.nextChild();
  let resultName: string | undefined;
  if (found && scan.is(RPC_NAMESPACE, 'result')) {
    if (scan.nextChild()) throw envelope.invalid('Body/result', 'the name of the return value', 'an element');
    resultName = splitQName(scan.characters.trim())[1];
    found = scan.nextChild();
  }

  const name = resultName ?? scan.name;
  const mayBeRenamed = found && (message.encoded || !settings.validate) && !elements.some((part) => part.name === name);
  const part = mayBeRenamed
    ? (returnPart(operation, message, settings) ?? (elements.length === 1 ? elements[0] : undefined))
    : undefined;
  const isAlias = part && mayStandFor(scan, part, settings) && !namesFrom(scan).includes(part.name);
  const alias = isAlias ? { name, part } : undefined;
  if (alias && !message.encoded)
    settings.log
      ?.begin(message.element.name)
      .report(describePart(alias.part), `the element ${quote(name)}`, alias.part.key);
  if (!alias && resultName === undefined) return readPart(envelope, reader, message, settings);

  if (resultName !== undefined) {
    reader.nextChild();
    reader.skip();
  }
  return readParts(envelope, message, settings, reader.nextChild(), alias);
}

/** Reads an opened envelope's Body as one of the operation's messages, and the envelope to its end. */
export function readBody(envelope: Envelope, operation: Operation, message: Message, settings: CodecSettings): unknown {
  const { reader } = envelope;
  const { element, mime } = message;
  if (mime) return joinParts(envelope, message, mime, readBody(envelope, operation, mime.body, settings), settings);
  let value: unknown;
  if (message.spread) value = readParts(envelope, message, settings, envelope.hasPayload);
  else if (!envelope.hasPayload) {
    const plan = settings.model.typePlan(element.type);
    const isEmptyAnyway = !settings.validate && plan.kind === 'complex' && plan.automaton.start.final && !plan.content;
    if (!isEmptyAnyway) throw envelope.invalid('Body', `the element ${quote(formatName(element))}`, 'nothing');
    settings.log?.begin('Body').report(describeElement(element), 'nothing');
    value = settings.model.instantiate(plan, undefined);
  } else if (operation.style === 'rpc' && isResponse(operation, message))
    value = readRpcResponse(envelope, operation, message, settings);
  else {
    const isTolerant = !settings.validate || message.encoded;
    if (
      !reader.is(isTolerant ? reader.namespace : element.namespace, element.name) &&
      !isMisnamedWrapper(envelope, message, settings)
    ) {
      throw envelope.invalid('Body', `the element ${quote(formatName(element))}`, quote(formatName(reader)));
    }
    reportWrapper(envelope, message, settings);
    value = readPart(envelope, reader, message, settings);
  }
  envelope.close({ strict: settings.validate && !message.encoded, log: settings.log });
  return value;
}

/** A reply's wrapper has another name than the contract says, yet plainly is that wrapper: it starts with a known child. */
function isMisnamedWrapper({ reader }: Envelope, { element }: Message, { model, validate }: CodecSettings): boolean {
  const plan = model.typePlan(element.type);
  if (validate || plan.kind !== 'complex') return false;
  const other = model.schemas.findElement(reader);
  if (other) return other.type === element.type;
  const scan = reader.reopen(reader.bookmark());
  return scan.nextChild() && plan.layout.elementsNamed(scan.name).length > 0;
}

function writeParts(dialect: Dialect, message: Message, value: unknown, settings: CodecSettings): string {
  const { elements } = wrapperPlan(message, settings).layout;
  const keys = elements.map(({ key }) => key);
  const path = message.element.name;
  if (!isRecord(value) || opaqueKindOfTable(value))
    throw new ValidationError({ path, expected: 'an object of the parts', actual: describeValue(value) });
  const unknown = Object.keys(value).find((key) => !keys.includes(key) && value[key] !== undefined);
  if (unknown !== undefined) {
    throw new ValidationError({
      path,
      expected: 'a part',
      actual: quote(unknown),
      reason: `there is no part ${quote(unknown)}${suggest(unknown, keys)}`,
    });
  }
  const { indent = '' } = settings;
  return elements
    .filter(({ key }) => settings.validate || getOwn(value, key) !== undefined)
    .map(({ key, declaration }) =>
      writePart(dialect, { element: declaration, encoded: message.encoded }, getOwn(value, key), settings),
    )
    .join(indent && `\n${indent}${indent}`);
}

/** SOAP 1.2's encoded rpc names the accessor of the return value in a first child of the wrapper. */
function withResultName(xml: string, operation: Operation, message: Message, settings: CodecSettings): string {
  const result = returnPart(operation, message, settings);
  const tagEnd = xml.indexOf('>') + 1;
  if (result?.namespace !== '' || tagEnd === xml.length) return xml;
  return `${xml.slice(0, tagEnd)}<rpc:result xmlns:rpc="${RPC_NAMESPACE}">${result.name}</rpc:result>${xml.slice(tagEnd)}`;
}

/** The content of the Body for one of the operation's messages. */
export function writeBody(
  dialect: Dialect,
  operation: Operation,
  message: Message,
  value: unknown,
  settings: CodecSettings,
): string {
  const { mime } = message;
  if (mime) return writeBody(dialect, operation, mime.body, detachParts(message, mime, value, settings), settings);
  if (message.spread) return writeParts(dialect, message, value, settings);
  if (operation.style === 'rpc') checkWrapperName(message);
  const xml = writePart(dialect, message, value, settings);
  const namesResult =
    dialect.version === '1.2' && message.encoded && operation.style === 'rpc' && isResponse(operation, message);
  return namesResult ? withResultName(xml, operation, message, settings) : xml;
}
