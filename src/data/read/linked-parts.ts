import type { SimpleType, ValueConstraint } from '../../schema/model.js';
import { asBuffer, BINARIES, declareAsBlob, isDeclaredAsBlob } from '../../schema/values/binary.js';
import { detachedFormatting } from '../../schema/values/codec.js';
import { Mismatch, type Primitive } from '../../schema/values/primitive.js';
import { literalContext } from '../../schema/values/restricted.js';
import { simpleCodec } from '../../schema/values/simple-codec.js';
import { isBytes } from '../../support/realm.js';
import { bufferOf, isCid, type PartContent } from '../../xml/incoming-parts.js';
import { missingPart, type PartLink, type PartLinks } from '../../xml/part-links.js';
import { checkLength, hasTextFacets } from '../byte-rules.js';
import type { TypePlan } from '../plan/plans.js';
import type { Input } from './input.js';
import { parseContent } from './simple.js';

function binaryOf({ variety }: SimpleType): Primitive | undefined {
  return variety.kind === 'atomic' ? BINARIES[variety.builtIn] : undefined;
}

export function missing(url: string): Mismatch {
  const { expected, actual } = missingPart(url);
  return new Mismatch(expected, actual);
}

/** Passes over the link's element, and gives its part. */
function follow({ reader }: Input, { part, url }: PartLink): PartContent {
  if (!part) throw missing(url);
  reader.skip();
  return part;
}

/** In a message with no parts, an `href` to one must not pass for empty bytes. */
export function refuseDanglingLink(href: string, type: SimpleType): void {
  if (isCid(href) && binaryOf(type)) throw missing(href);
}

/**
 * The link that the current element is, where it is read by `plan`.
 * Outside a binary element, a URL as text or in a declared attribute is data, and so is an object's that leads nowhere.
 */
export function linkFor({ reader }: Input, links: PartLinks, plan: TypePlan): PartLink | undefined {
  const link = links.at(reader);
  if (!link || plan.kind === 'array') return undefined;
  const type = plan.kind === 'simple' ? plan.type : plan.type.simpleContent;
  if (link.form === 'include' || (type && binaryOf(type))) return link;
  if (link.form === 'text') return undefined;
  if (plan.kind === 'simple') return link;
  const isData = !link.part || !(type || plan.mixed) || plan.attributes.some(({ name }) => name === 'href');
  return isData ? undefined : link;
}

/** Reads a link as the base64 text that stands for its part. */
export function readLinkedText(input: Input, links: PartLinks, link: PartLink): string {
  return links.base64(link, follow(input, link));
}

/** Reads a link as a value of a simple type: its part's bytes, or for a type that is not binary, their base64 text. */
export function readLinkedValue(
  input: Input,
  links: PartLinks,
  link: PartLink,
  type: SimpleType,
  constraint: ValueConstraint | undefined,
): unknown {
  const codec = simpleCodec(type);
  if (!binaryOf(type)) return parseContent(input, codec, readLinkedText(input, links, link), constraint);
  const part = follow(input, link);
  if (input.validate) {
    // These checks are made on text.
    if (constraint?.fixed || input.checks.identity || hasTextFacets(type)) {
      links.count(link);
      const text = codec.format(bufferOf(part), detachedFormatting({ validate: true }));
      return parseContent(input, codec, text, constraint?.fixed ? constraint : undefined);
    }
    checkLength(type, part.length);
  }
  // The codec knows whether this type's values are Buffers or Blobs.
  const sample = codec.parse('', literalContext({ text: '', scope: input.reader.scope }, { validate: false }));
  const isBlobType = isBytes(sample) && isDeclaredAsBlob(sample);
  const bytes = isBlobType ? links.parts.blobIfStored(part) : links.parts.bytes(part);
  if (!isBytes(bytes)) return bytes;
  return isBlobType ? declareAsBlob(bytes) : Buffer.isBuffer(sample) ? asBuffer(bytes) : bytes;
}
