import { SoapHeader } from '../contract/call-context.js';
import type { Contract, DeclaredHeader } from '../contract/model.js';
import { portsOf } from '../contract/ports.js';
import type { CodecSettings } from '../data/codec-settings.js';
import { reporting } from '../data/mismatch.js';
import type { DataModel } from '../data/model.js';
import { withFragment } from '../data/object/entries.js';
import { withUntypedChildren } from '../data/open/collapse.js';
import { ANY_KEY, bracedKey } from '../data/plan/layout.js';
import { attributeText, type Output } from '../data/write/output.js';
import { ANY_TYPE, builtInType } from '../schema/built-in-types.js';
import { declareElement } from '../schema/model.js';
import { unlessBroken } from '../schema/schema-set.js';
import { isCdata } from '../support/cdata.js';
import { messageOf, ValidationError } from '../support/errors.js';
import { isOverLimit } from '../support/limits.js';
import { cached, type Fields, isTable, setOwn } from '../support/objects.js';
import { describeValue, listOf, quote, suggest } from '../support/wording.js';
import { captureElement } from '../xml/fragment.js';
import { formatName, isNcName, parseName, SECURITY_NAMESPACE, sameName, type XmlName } from '../xml/names.js';
import { isAddressingHeader } from './addressing.js';
import { type Part, readPart, writePart } from './codec.js';
import type { Envelope, HeaderBlock } from './envelope.js';
import type { Dialect } from './versions.js';

export class NotUnderstoodError extends Error {
  constructor(readonly blocks: readonly HeaderBlock[]) {
    const names = blocks.map((block) => quote(formatName(block)));
    const subject = names.length === 1 ? `header ${names[0]} is` : `headers ${listOf(names, 'and')} are`;
    const isSecured = blocks.some(({ namespace }) => namespace === SECURITY_NAMESPACE);
    const cause = isSecured ? '; this service is not set up to check or decrypt WS-Security' : '';
    super(`the mandatory ${subject} not understood${cause}`);
  }
}

function globalPart(model: DataModel, name: XmlName): Part | undefined {
  const element = model.schemas.findElement(name);
  return element && { element, encoded: false };
}

/** The mandatory headers that the contract does not know. */
export function notUnderstood(
  envelope: Envelope,
  declared: readonly DeclaredHeader[],
  model: DataModel,
): HeaderBlock[] {
  return envelope.headers.filter(
    (block) =>
      block.mandatory &&
      !isAddressingHeader(block, '1.0') &&
      !declared.some(({ element }) => sameName(element, block)) &&
      !globalPart(model, block),
  );
}

/**
 * The headers by name, typed where the operation or the schemas declare them. The others are XML text under `$any`,
 * and so are those for another role, which are not ours to judge.
 */
export function readHeaders(envelope: Envelope, declared: readonly DeclaredHeader[], settings: CodecSettings): Fields {
  const headers: Fields = {};
  const unknown: string[] = [];
  const seen = new Set<string>();
  for (const block of envelope.headers) {
    const reader = envelope.reader.reopen(block.bookmark);
    if (!block.forUs) {
      unknown.push(captureElement(reader));
      continue;
    }
    const own = declared.find(
      ({ element, encoded }) => element.name === block.name && (element.namespace === block.namespace || encoded),
    );
    const part = own ?? globalPart(settings.model, block);
    const isRepeated = part !== undefined && seen.has(formatName(block));
    if (part) seen.add(formatName(block));
    if (own && isRepeated && settings.validate) throw envelope.invalid(`Header/${block.name}`, 'it once', 'it twice');
    if (own && isRepeated) settings.log?.begin('Header').report('it once', 'it again', block.name);
    if (!part || isRepeated) {
      unknown.push(captureElement(reader));
      continue;
    }
    // A declared header always has its own name for a key: no undeclared one can take it by coming first.
    const isTaken =
      Object.hasOwn(headers, block.name) || (!own && declared.some(({ element }) => element.name === block.name));
    setOwn(headers, isTaken ? bracedKey(block) : block.name, readPart(envelope, reader, part, settings));
  }
  if (unknown.length > 0) headers[ANY_KEY] = unknown;
  return headers;
}

/** A header that does not fit its type must not hide the fault beside it, so all are then kept as XML text. */
export function readFaultHeaders(
  envelope: Envelope,
  declared: readonly DeclaredHeader[],
  settings: CodecSettings,
): Fields {
  try {
    return readHeaders(envelope, declared, settings);
  } catch (error) {
    const isMisfit = error instanceof ValidationError || settings.log?.isRefusal(error);
    if (settings.validate || isOverLimit(error) || !isMisfit) throw error;
    settings.log
      ?.begin('Header')
      .report(`headers that fit their types (${messageOf(error)})`, 'a header that is kept as XML text');
    return { [ANY_KEY]: envelope.headers.map(({ bookmark }) => captureElement(envelope.reader.reopen(bookmark))) };
  }
}

const contractHeaders = new WeakMap<Contract, DeclaredHeader[]>();

function allHeadersOf(contract: Contract): DeclaredHeader[] {
  return cached(contractHeaders, contract, () =>
    portsOf(contract)
      .flatMap((port) => port.operations)
      .flatMap(
        (operation) => unlessBroken(() => [...operation.input.headers, ...(operation.output?.headers ?? [])]) ?? [],
      ),
  );
}

function findHeader(key: string, headers: readonly DeclaredHeader[]): Part | undefined {
  const name = parseName(key);
  const byElement = headers.find(({ element }) => (name.name === key ? element.name === key : sameName(element, name)));
  return byElement ?? headers.find((header) => header.name === key);
}

/** What a key names: one of the message's headers, any of the contract's, a global element, or an undeclared `{namespace}name`. */
export function partFor(key: string, value: unknown, declared: readonly DeclaredHeader[], contract: Contract): Part {
  const known = findHeader(key, declared) ?? findHeader(key, allHeadersOf(contract));
  if (known) return known;
  const name = parseName(key);
  const [only, another] = name.name === key ? contract.model.schemas.names('element', key) : [name];
  const global = only && !another ? globalPart(contract.model, only) : undefined;
  if (global) return global;
  if (name.namespace !== '' && isNcName(name.name)) {
    const type = typeof value === 'string' || isCdata(value) ? builtInType('string') : ANY_TYPE;
    return { element: declareElement(name, () => type, { nillable: true }), encoded: false };
  }
  const names = allHeadersOf(contract).map(({ element }) => element.name);
  const reason = `the contract has no header ${quote(key)}, and an undeclared one needs the key "{namespace}name"${suggest(key, names)}`;
  throw new ValidationError({ path: 'Header', expected: 'the name of a header', actual: quote(key), reason });
}

function checkedFragment(xml: unknown): string {
  return reporting(
    () =>
      withFragment(xml, (reader) => {
        const element = captureElement(reader);
        reader.finish();
        return element;
      }),
    `Header/${ANY_KEY}`,
  );
}

/** The XML text of each header that has a value. */
export function writeHeaders(
  dialect: Dialect,
  headers: Readonly<Fields>,
  declared: readonly DeclaredHeader[],
  contract: Contract,
  settings: CodecSettings,
): string[] {
  if (!isTable(headers))
    throw new ValidationError({ path: 'Header', expected: 'an object of headers', actual: describeValue(headers) });
  return Object.entries(headers).flatMap(([key, given]) => {
    if (given === undefined) return [];
    if (key === ANY_KEY) return [given].flat().map(checkedFragment);
    const { value, mustUnderstand, role } = given instanceof SoapHeader ? given : new SoapHeader(given);
    const attributes = (output: Output): string =>
      (mustUnderstand
        ? ` ${output.attributeName(dialect.namespace, 'mustUnderstand')}="${dialect.mustUnderstand}"`
        : '') +
      (role === undefined
        ? ''
        : ` ${output.attributeName(dialect.namespace, dialect.roleAttribute)}="${attributeText(role)}"`);
    const part = partFor(key, value, declared, contract);
    const { namespace, name, type, source } = part.element;
    const isUndeclared = type === ANY_TYPE && !source && !part.encoded;
    const content = isUndeclared
      ? reporting(() => withUntypedChildren(value, namespace, settings.model, settings.limits), name)
      : value;
    // A header's text is read again, so it must be whole.
    return writePart(dialect, part, content, { ...settings, runs: undefined }, attributes);
  });
}
