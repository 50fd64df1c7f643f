import type { SimpleType, ValueConstraint } from '../../schema/model.js';
import { isDataHandler } from '../../schema/values/attachment-ref.js';
import { BASE64 } from '../../schema/values/binary.js';
import { simpleCodec } from '../../schema/values/simple-codec.js';
import { isBlob } from '../../support/late-values.js';
import type { Fields } from '../../support/objects.js';
import { XMIME_NAMESPACES } from '../../xml/names.js';
import { checkLength, hasTextFacets } from '../byte-rules.js';
import { fieldOf } from '../object/entries.js';
import type { ComplexPlan } from '../plan/plans.js';
import { checkFixed } from '../read/simple.js';
import { attributeText, type Output } from './output.js';
import type { Tags } from './prefixes.js';

/** The object's `xmime:contentType`, be it declared or let in by a wildcard. */
export function statedContentType(plan: ComplexPlan, object: Fields): unknown {
  const declared = plan.attributes.find(
    ({ namespace, name }) => name === 'contentType' && XMIME_NAMESPACES.includes(namespace),
  );
  if (declared) return fieldOf(object, plan, declared.key) ?? declared.constraint?.text;
  return XMIME_NAMESPACES.map((namespace) => object[`@{${namespace}}contentType`]).find(Boolean);
}

/**
 * Writes a `base64Binary` element's content as a link to a MIME part or as a gap for a Blob, from the end of its attributes.
 * False where the content belongs in the envelope, and nothing has been written.
 */
export function writeAsPart(
  output: Output,
  type: SimpleType,
  tags: Tags,
  value: unknown,
  constraint: ValueConstraint | undefined,
  contentType?: unknown,
): boolean {
  const { parts, validate, checks } = output;
  const isLinked = isDataHandler(type);
  const blob = isBlob(value) ? value : undefined;
  if (!parts || !(isLinked || blob || (parts.optimizes && !parts.keepsBytesInline))) return false;
  const needsText = checks.identity || (validate && (constraint?.fixed || hasTextFacets(type)));
  if (blob && parts.streams !== 'nothing' && !needsText) {
    if (validate) checkLength(type, blob.size);
    if (isLinked) output.text += ` href="${attributeText(parts.urlOf(blob))}"/>`;
    else if (blob.size === 0) output.text += `>${tags.end}`;
    else
      output.text += `>${parts.optimizes ? parts.include(blob, contentType ?? blob.type) : parts.gaps.mark(blob)}${tags.end}`;
    return true;
  }
  if (!isLinked && !parts.optimizes) return false;
  const bytes = BASE64.accept(value);
  // XOP has no form for an element with no characters.
  if (!bytes || (bytes.length === 0 && !isLinked)) return false;
  if (needsText) {
    const codec = simpleCodec(type);
    const text = codec.format(bytes, output);
    // A part stands for canonical base64, and a pattern may ask for another spelling.
    if (text.includes(' ')) return false;
    if (constraint?.fixed && validate) checkFixed(codec, constraint, bytes, text);
    if (checks.identity) output.fieldValue = { key: codec.key(bytes), text };
  } else if (validate) checkLength(type, bytes.length);
  output.text += isLinked
    ? ` href="${attributeText(parts.urlOf(blob ?? bytes))}"/>`
    : `>${parts.include(bytes, contentType ?? blob?.type)}${tags.end}`;
  return true;
}
