import type { CodecSettings } from '../data/codec-settings.js';
import { LiteralReferences } from '../data/read/literal-references.js';
import { MultiReferences } from '../data/read/references.js';
import { readRoot } from '../data/read/root.js';
import { SoapEncoder } from '../data/write/encoder.js';
import type { Output } from '../data/write/output.js';
import { OutgoingParts } from '../data/write/parts.js';
import { writeRoot } from '../data/write/root.js';
import type { ElementDeclaration } from '../schema/model.js';
import { IncomingParts } from '../xml/incoming-parts.js';
import type { XmlReader } from '../xml/reader.js';
import type { Envelope } from './envelope.js';
import type { Dialect } from './versions.js';

/** An element of a Body, a Header or a fault's detail. */
export interface Part {
  readonly element: ElementDeclaration;
  readonly encoded: boolean;
}

const NO_PARTS = new IncomingParts([]);
const references = new WeakMap<Envelope, MultiReferences>();

function referencesOf(envelope: Envelope): MultiReferences {
  const known = references.get(envelope) ?? new MultiReferences(envelope.reader, envelope.root);
  references.set(envelope, known);
  return known;
}

function literalReferencesOf(envelope: Envelope): LiteralReferences {
  envelope.literalReferences ??= new LiteralReferences(envelope.reader, envelope.root);
  return envelope.literalReferences;
}

/** Reads the element that `reader` is on. */
export function readPart(
  envelope: Envelope,
  reader: XmlReader,
  { element, encoded }: Part,
  { model, validate, isEnvelopeAlone, log }: CodecSettings,
): unknown {
  return readRoot(reader, model, element, {
    validate,
    references: encoded ? referencesOf(envelope) : undefined,
    log,
    literalReferences: log && !validate && !encoded ? literalReferencesOf(envelope) : undefined,
    links: envelope.links,
    parts: isEnvelopeAlone ? undefined : (envelope.parts ?? NO_PARTS),
  }).value;
}

export function writePart(
  dialect: Dialect,
  { element, encoded }: Part,
  value: unknown,
  settings: CodecSettings,
  moreAttributes?: (output: Output) => string,
): string {
  const { model, validate, limits, runs, dropping, indent = '', parts = new OutgoingParts() } = settings;
  const encoder = encoded ? new SoapEncoder(dialect.version, value, `${element.name}-`) : undefined;
  const attributes = encoded
    ? (output: Output): string =>
        ` ${output.attributeName(dialect.namespace, 'encodingStyle')}="${dialect.encodingStyle}"${moreAttributes?.(output) ?? ''}`
    : moreAttributes;
  return writeRoot(
    model,
    element,
    { value },
    {
      validate,
      limits,
      indent,
      margin: indent && `\n${indent}${indent}`,
      encoder,
      attributes,
      parts,
      runs,
      dropping,
      awaitsSignature: settings.awaitsSignature,
      chosenPrefixes: dialect.choice?.tableFor(model),
      inheritsDefault: dialect.tagPrefix === '',
    },
  ).xml;
}
