import type { CodecSettings } from '../../data/codec-settings.js';
import { reporting } from '../../data/mismatch.js';
import { DataModel } from '../../data/model.js';
import { LiteralReferences } from '../../data/read/literal-references.js';
import { MultiReferences } from '../../data/read/references.js';
import { readRoot } from '../../data/read/root.js';
import { SoapEncoder } from '../../data/write/encoder.js';
import { OutgoingParts } from '../../data/write/parts.js';
import { writeRoot } from '../../data/write/root.js';
import type { ElementDeclaration } from '../../schema/model.js';
import { asBuffer } from '../../schema/values/binary.js';
import { ValidationError } from '../../support/errors.js';
import { cached } from '../../support/objects.js';
import { IncomingParts } from '../../xml/incoming-parts.js';
import { PartLinks } from '../../xml/part-links.js';
import { XmlReader } from '../../xml/reader.js';
import { checkJson } from './check.js';
import { readLeniently } from './lenient.js';
import { settleNumbers } from './long-numbers.js';
import { restoreOrder } from './order.js';

export interface ValueSettings extends CodecSettings {
  /** The value is SOAP-encoded, so anything in it may be null, and an array may stand where any type may. */
  readonly encoded?: boolean | undefined;
  /** False for JSON from a peer, whose numbers and booleans must not be strings. */
  readonly takesSpellings?: boolean | undefined;
}

export function toXml(
  element: ElementDeclaration,
  value: unknown,
  { model, validate, limits, parts, encoded, dropping, takesSpellings }: ValueSettings,
): string {
  // JSON has no references, so a shared value is written out each time, and a cycle hits the depth limit.
  const encoder = encoded ? new SoapEncoder('1.1', undefined) : undefined;
  return writeRoot(model, element, { value }, { validate, limits, parts, encoder, dropping, takesSpellings }).xml;
}

/** Reads a document as `element`. Its root may have any name. */
export function fromXml(
  element: ElementDeclaration,
  xml: string,
  { model, validate, limits, encoded, log }: ValueSettings,
  parts?: IncomingParts,
): unknown {
  const reader = new XmlReader(xml, { limits, isMessage: true });
  reader.readRoot();
  const references = encoded ? new MultiReferences(reader, reader.bookmark()) : undefined;
  const links = parts && new PartLinks(reader, parts);
  const literalReferences = log && !encoded ? new LiteralReferences(reader, reader.bookmark()) : undefined;
  const { value } = readRoot(reader, model, element, { validate, parts, links, references, log, literalReferences });
  reader.finish();
  return value;
}

/** Passing through the same writer and reader as SOAP keeps all bindings alike. */
function copyThroughXml(
  element: ElementDeclaration,
  value: unknown,
  settings: ValueSettings,
  reading: Partial<ValueSettings> = {},
): unknown {
  const parts = new OutgoingParts();
  const xml = toXml(element, value, { ...settings, parts });
  const received = parts.hasAttachments
    ? new IncomingParts(parts.attachmentsInMemory.map((part) => ({ ...part, bytes: asBuffer(part.bytes) })))
    : undefined;
  try {
    return fromXml(element, xml, { ...settings, ...reading }, received);
  } catch (error) {
    if (!(error instanceof ValidationError)) throw error;
    // The error's line refers to the intermediate XML, which the user never sees.
    throw error.at({ line: undefined });
  }
}

const exactModels = new WeakMap<DataModel, DataModel>();

/** The model in which a long is a bigint, and so a string in JSON, whatever the option `integers` says. */
export function exactModel(model: DataModel): DataModel {
  return model.integersAsNumbers ? cached(exactModels, model, () => new DataModel(model.schemas)) : model;
}

/** A checked copy of a value, as SOAP would deliver it. */
export function delivered(element: ElementDeclaration, value: unknown, settings: ValueSettings): unknown {
  return copyThroughXml(element, value, settings);
}

/** The same, for a value that is to be sent. */
export function outgoing(element: ElementDeclaration, value: unknown, settings: ValueSettings): unknown {
  // The writer has judged it, and lets raw XML into a strict wildcard.
  return copyThroughXml(element, value, settings, { model: exactModel(settings.model), validate: false });
}

/** The value of an element, from JSON that a service receives. */
export function acceptJson(element: ElementDeclaration, json: unknown, settings: ValueSettings): unknown {
  const { model, validate, encoded = false } = settings;
  const settled = restoreOrder(settleNumbers(json, element.type, settings), element.type, model);
  // The writer goes first: its errors say more, and it stops at the first.
  const value = copyThroughXml(element, settled, { ...settings, takesSpellings: false });
  if (validate) reporting(() => checkJson(settled, element.type, model, encoded), element.name);
  return value;
}

/** The value of an element, from JSON that a proxy receives. */
export function readJson(element: ElementDeclaration, json: unknown, settings: ValueSettings): unknown {
  if (settings.validate) return acceptJson(element, json, settings);
  const { type, name } = element;
  const settled = restoreOrder(settleNumbers(json, type, settings), type, settings.model);
  settings.log?.begin(name);
  return reporting(() => readLeniently(settled, type, settings), name);
}
