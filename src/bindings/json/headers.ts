// SOAP headers as a JSON object in an HTTP header. They pass through SOAP's own writer and reader, so the same rules hold.

import type { Contract, DeclaredHeader } from '../../contract/model.js';
import type { CodecSettings } from '../../data/codec-settings.js';
import { ANY_KEY } from '../../data/plan/layout.js';
import { Envelope, writeEnvelope } from '../../envelope/envelope.js';
import { NotUnderstoodError, notUnderstood, partFor, readHeaders, writeHeaders } from '../../envelope/headers.js';
import { SOAP11 } from '../../envelope/versions.js';
import { ValidationError } from '../../support/errors.js';
import { type Fields, isRecord, setOwn } from '../../support/objects.js';
import { quote } from '../../support/wording.js';
import { type HeaderFields, headerOf } from '../../transport/message.js';
import { LongNumber, settleNumbers } from './long-numbers.js';
import { HEADERS_FIELD } from './messages.js';
import { restoreOrder, toWireJson } from './order.js';
import { asciiJson, parseJsonBody } from './text.js';
import { exactModel } from './values.js';

function envelopeWith(
  headers: Readonly<Fields>,
  declared: readonly DeclaredHeader[],
  contract: Contract,
  settings: CodecSettings,
): Envelope {
  const blocks = writeHeaders(SOAP11, headers, declared, contract, settings);
  return new Envelope(writeEnvelope(SOAP11, blocks, ''), settings.limits).open();
}

/** A header that no schema declares, or that is for another role, travels as XML text under `$any`. */
export function writeHeaderField(
  headers: Readonly<Fields>,
  declared: readonly DeclaredHeader[],
  contract: Contract,
  settings: CodecSettings,
): Record<string, string> {
  const model = exactModel(settings.model);
  const json: Fields = {};
  const texts: unknown[] = [];
  for (const [key, given] of Object.entries(headers)) {
    const envelope = envelopeWith({ [key]: given }, declared, contract, settings);
    const { [ANY_KEY]: unknown = [], ...typed } = readHeaders(envelope, declared, { ...settings, model });
    if (key === ANY_KEY) texts.push(...[given ?? []].flat());
    else {
      texts.push(...[unknown].flat());
      for (const value of Object.values(typed))
        setOwn(json, key, toWireJson(value, partFor(key, value, declared, contract).element.type, model));
    }
  }
  if (texts.length > 0) json[ANY_KEY] = texts;
  return Object.keys(json).length === 0 ? {} : { [HEADERS_FIELD]: asciiJson(json) };
}

function parseField(text: string, { limits }: CodecSettings): Fields {
  // HTTP gives a header's bytes as Latin-1, and JSON is UTF-8.
  const json = parseJsonBody(Buffer.from(text, 'latin1'), undefined, limits);
  if (isRecord(json) && !(json instanceof LongNumber)) return json;
  throw new ValidationError({ path: 'Header', expected: 'an object of headers by name', actual: quote(text) });
}

/** @param side A service refuses a mandatory header that it does not know. A proxy keeps any that it cannot read as JSON. */
export function readHeaderField(
  fields: HeaderFields,
  declared: readonly DeclaredHeader[],
  contract: Contract,
  settings: CodecSettings,
  side: 'service' | 'proxy',
): Fields {
  const text = headerOf(fields, HEADERS_FIELD);
  if (text === undefined) return {};
  const { model, validate } = settings;
  const given = parseField(text, settings);
  try {
    const entries = Object.entries(given).map(([key, json]) => {
      const type = key === ANY_KEY ? undefined : partFor(key, json, declared, contract).element.type;
      return [key, restoreOrder(settleNumbers(json, type, settings), type, model)];
    });
    const envelope = envelopeWith(Object.fromEntries(entries), declared, contract, settings);
    const blocks = side === 'service' ? notUnderstood(envelope, declared, model) : [];
    if (blocks.length > 0) throw new NotUnderstoodError(blocks);
    return readHeaders(envelope, declared, settings);
  } catch (error) {
    if (side === 'service' || validate || !(error instanceof ValidationError)) throw error;
    settings.log
      ?.begin('Header')
      .report(`headers that fit their types (${error.message})`, 'a header that is kept as JSON');
    return settleNumbers(given, undefined, settings) as Fields;
  }
}
