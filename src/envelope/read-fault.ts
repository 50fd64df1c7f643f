import type { DeclaredFault } from '../contract/model.js';
import { SoapFault, type SoapFaultDetails } from '../contract/soap-fault.js';
import type { CodecSettings } from '../data/codec-settings.js';
import { ANY_KEY, TEXT_KEY } from '../data/plan/layout.js';
import { describeElement } from '../data/read/content-drift.js';
import { ANY_TYPE } from '../schema/built-in-types.js';
import { declareElement, derivationSteps } from '../schema/model.js';
import { unlessBroken } from '../schema/schema-set.js';
import { ContractError, messageOf, ValidationError } from '../support/errors.js';
import { isOverLimit } from '../support/limits.js';
import { quote } from '../support/wording.js';
import { captureElement } from '../xml/fragment.js';
import { formatName, splitQName, trimQName, XML_NAMESPACE, XSI_NAMESPACE } from '../xml/names.js';
import type { Bookmark, XmlReader } from '../xml/reader.js';
import { KEEP_SPACE } from '../xml/reader.js';
import { readPart } from './codec.js';
import type { Envelope } from './envelope.js';
import { SOAP11, SOAP12 } from './versions.js';

type Detail = Pick<SoapFaultDetails, 'faultName' | 'detail' | 'extraDetail'>;

const DETAIL = { element: declareElement({ namespace: '', name: 'detail' }, () => ANY_TYPE), encoded: false };

/** All the text of the current element, whatever markup a server has put into it. */
function readAllText(reader: XmlReader): string {
  const outside = reader.depth - 1;
  let text = '';
  while (reader.depth > outside) {
    reader.nextChild(KEEP_SPACE);
    text += reader.characters;
  }
  return text;
}

function readCode(reader: XmlReader): string {
  const text = readAllText(reader).trim();
  const [prefix, name] = splitQName(trimQName(text));
  const namespace = reader.resolvePrefix(prefix);
  if (namespace === undefined) return /^(Client|Server|Sender|Receiver)\b/.test(name) ? name : text;
  return namespace === SOAP11.namespace || namespace === SOAP12.namespace ? name : formatName({ namespace, name });
}

function readCodes(reader: XmlReader, codes: string[] = []): string[] {
  const before = codes.length;
  while (reader.nextChild()) {
    if (reader.name === 'Value') codes.push(readCode(reader));
    else readCodes(reader, codes);
  }
  // Some servers put the code straight into <Code>, as SOAP 1.1 would.
  const text = codes.length === before ? reader.characters.trim() : '';
  if (text !== '') codes.push(splitQName(trimQName(text))[1]);
  return codes;
}

/** The English text where there is one, and otherwise the first. */
function readReason(reader: XmlReader): string {
  let chosen: string | undefined;
  while (reader.nextChild()) {
    const isEnglish = /^en\b/i.test(reader.attribute('lang', XML_NAMESPACE) ?? '');
    const text = readAllText(reader);
    if (isEnglish || chosen === undefined) chosen = text;
  }
  return chosen ?? reader.characters;
}

function declaredFor(
  reader: XmlReader,
  faults: readonly DeclaredFault[],
  { model }: CodecSettings,
): DeclaredFault | undefined {
  const byName =
    faults.find(({ element }) => reader.is(element.namespace, element.name)) ??
    faults.find(({ element }) => element.name === reader.name && !model.schemas.findElement(reader));
  if (byName) return byName;
  // Encoders name the element as they please, and only its type tells which fault it is.
  const [prefix, name] = splitQName(trimQName(reader.attribute('type', XSI_NAMESPACE) ?? ''));
  const type = unlessBroken(() => model.schemas.findType({ namespace: reader.resolvePrefix(prefix) ?? '', name }));
  const candidates = faults.filter(({ element }) => type && derivationSteps(type, element.type));
  const byType = candidates.find(({ element }) => element.type === type) ?? candidates[0];
  return (
    byType ?? faults.find(({ element, encoded }) => encoded && reader.name.split('.').at(-1) === element.type.name)
  );
}

function readTypedDetail(
  envelope: Envelope,
  start: Bookmark,
  faults: readonly DeclaredFault[],
  settings: CodecSettings,
): Detail {
  const scan = envelope.reader.reopen(start);
  let typed: Detail | undefined;
  const extraDetail: string[] = [];
  let text = '';
  while (scan.nextChild()) {
    text += scan.characters;
    const declared = typed ? undefined : declaredFor(scan, faults, settings);
    if (declared && !declared.encoded && !scan.is(declared.element.namespace, declared.element.name))
      settings.log?.begin('Fault').report(describeElement(declared.element), describeElement(scan), 'detail');
    if (declared) typed = { faultName: declared.name, detail: readPart(envelope, scan, declared, settings) };
    else extraDetail.push(captureElement(scan));
  }
  text += scan.characters;
  if (typed && text !== '')
    settings.log?.begin('Fault').lose("text in its fault's detail", 'only elements', text, 'detail');
  if (typed) return { ...typed, extraDetail };
  const reader = envelope.reader.reopen(start);
  return {
    detail: readPart(envelope, reader, { ...DETAIL, encoded: faults.some(({ encoded }) => encoded) }, settings),
  };
}

/** A detail that does not fit its type must not hide the fault, so it is then kept as XML text. */
function readDetail(
  envelope: Envelope,
  start: Bookmark,
  faults: readonly DeclaredFault[],
  settings: CodecSettings | undefined,
): Detail {
  let typed: Detail | undefined;
  try {
    typed = settings && readTypedDetail(envelope, start, faults, settings);
  } catch (error) {
    if (!settings) throw error;
    const isMisfit =
      error instanceof ValidationError || error instanceof ContractError || settings.log?.isRefusal(error);
    if (settings.validate || !isMisfit || isOverLimit(error)) throw error;
    settings.log
      ?.begin('Fault')
      .report(`a detail that fits its type (${messageOf(error)})`, 'a detail that is kept as XML text', 'detail');
  }
  const reader = envelope.reader.reopen(start);
  const elements: string[] = [];
  let text = '';
  while (reader.nextChild()) {
    text += reader.characters;
    elements.push(captureElement(reader));
  }
  text += reader.characters;
  if (elements.length === 0 && text === '') return {};
  return typed ?? { detail: { [ANY_KEY]: elements, ...(text && { [TEXT_KEY]: [text] }) } };
}

/** Reads the fault that an opened envelope holds, in either version's shape, and the envelope to its end. With no settings, its detail stays XML text. */
export function readFault(envelope: Envelope, faults: readonly DeclaredFault[], settings?: CodecSettings): SoapFault {
  const { reader } = envelope;
  const log = settings?.log;
  if (!reader.is(envelope.dialect.namespace, 'Fault'))
    log?.begin('Body').report("a Fault in SOAP's namespace", `the element ${quote(formatName(reader))}`);
  let codes: string[] = [];
  let reason = '';
  let actor: string | undefined;
  let detail: Bookmark | undefined;
  while (reader.nextChild()) {
    const name = reader.name.toLowerCase();
    if (name === 'faultcode') codes = [readCode(reader)];
    else if (name === 'code') codes = readCodes(reader);
    else if (name === 'faultstring') reason = readAllText(reader);
    else if (name === 'reason') reason = readReason(reader);
    else if (name === 'faultactor' || name === 'role' || (name === 'node' && !actor))
      actor = readAllText(reader).trim() || actor;
    else if (name === 'detail' || name === 'node' || !log) {
      if (name === 'detail') detail = reader.bookmark();
      reader.skip();
    } else
      log
        .begin('Fault')
        .lose(`the element ${quote(reader.name)} in its Fault`, 'only the elements of a fault', captureElement(reader));
  }
  envelope.close({ log });
  if (!codes[0]) log?.begin('Fault').report('a fault code', 'nothing');
  const [code, ...subcodes] = codes;
  return new SoapFault({
    code: code || envelope.dialect.serviceCode,
    subcodes,
    reason: reason.trim(),
    actor,
    ...(detail && readDetail(envelope, detail, faults, settings)),
  });
}
