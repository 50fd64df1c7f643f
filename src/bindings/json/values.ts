import { reporting } from '../../data/mismatch.js';
import type { DataModel } from '../../data/model.js';
import { type DataObject, isInheritedKey } from '../../data/object/data-object.js';
import { isRepeated, stepTo } from '../../data/object/entries.js';
import { describingPlan, propertyType } from '../../data/object/property-type.js';
import { readRoot } from '../../data/read/root.js';
import { takesAnyValue } from '../../data/subtypes.js';
import { OutgoingParts } from '../../data/write/parts.js';
import { writeRoot } from '../../data/write/root.js';
import type { ElementDeclaration, SchemaType, SimpleType } from '../../schema/model.js';
import { isSwaRef } from '../../schema/values/attachment-ref.js';
import { asBuffer, BASE64 } from '../../schema/values/binary.js';
import { detachedFormatting } from '../../schema/values/codec.js';
import { Mismatch, within } from '../../schema/values/primitive.js';
import { literalContext } from '../../schema/values/restricted.js';
import { simpleCodec } from '../../schema/values/simple-codec.js';
import { isRounded } from '../../support/exact-json.js';
import { type Fields, isObject, isRecord, setOwn } from '../../support/objects.js';
import { describeValue } from '../../support/wording.js';
import { IncomingParts } from '../../xml/incoming-parts.js';
import { PartLinks } from '../../xml/part-links.js';
import { XmlReader } from '../../xml/reader.js';
import { DOCUMENT_SCOPE } from '../../xml/scope.js';
import type { CodecSettings } from '../soap/codec.js';
import { checkJson } from './check.js';

export function toXml(
  element: ElementDeclaration,
  value: unknown,
  { model, validate, limits, parts }: CodecSettings,
): string {
  return writeRoot(model, element, { value }, { validate, limits, parts }).xml;
}

/** Reads a document as `element`. Its root may have any name. */
export function fromXml(
  element: ElementDeclaration,
  xml: string,
  { model, validate, limits }: CodecSettings,
  parts?: IncomingParts,
): unknown {
  const reader = new XmlReader(xml, { limits, isMessage: true });
  reader.readRoot();
  const { value } = readRoot(reader, model, element, { validate, parts, links: parts && new PartLinks(reader, parts) });
  reader.finish();
  return value;
}

/** A copy of a value as SOAP would deliver it. Passing through the same writer and reader keeps all bindings alike. */
export function delivered(element: ElementDeclaration, value: unknown, settings: CodecSettings): unknown {
  const parts = new OutgoingParts(false);
  const xml = toXml(element, value, { ...settings, parts });
  if (!parts.hasAttachments) return fromXml(element, xml, settings);
  const received = parts.attachments.map((part) => ({ ...part, bytes: asBuffer(part.bytes) }));
  return fromXml(element, xml, settings, new IncomingParts(received));
}

/** The value of an element, from JSON that a service receives. */
export function acceptJson(element: ElementDeclaration, json: unknown, settings: CodecSettings): unknown {
  const { value, flaw } = checkJson(settings.model, element, json);
  // Where both object, the writer's error says more.
  const result = delivered(element, value, settings);
  if (flaw && settings.validate) throw flaw;
  return result;
}

function simpleFromJson(json: unknown, type: SimpleType, { integersAsNumbers }: DataModel): unknown {
  const { variety } = type;
  const builtIn = variety.kind === 'atomic' ? variety.builtIn : '';
  if (typeof json === 'string' && (builtIn === 'QName' || builtIn === 'NOTATION')) return json;
  if (typeof json === 'string' && (builtIn === 'float' || builtIn === 'double') && isRounded(json)) return Number(json);
  const attached = json !== '' && isSwaRef(type) && BASE64.accept(json);
  if (attached) return attached;
  const codec = simpleCodec(type);
  const namespaces: string[] = [];
  const qualify = (namespace: string, name: string): string => `p${namespaces.push(namespace) - 1}:${name}`;
  const text = codec.format(json, { ...detachedFormatting(false), qualify });
  const context = literalContext({ text, scope: DOCUMENT_SCOPE }, false, integersAsNumbers);
  return codec.parse(text, { ...context, resolvePrefix: (prefix) => namespaces[Number(prefix.slice(1))] });
}

function convert(json: unknown, type: SchemaType | undefined, model: DataModel, container?: Fields): unknown {
  if (json === null || !type) return json;
  const declared = model.typePlan(type);
  if (declared.kind === 'simple' && !isRecord(json)) return simpleFromJson(json, declared.type, model);
  if (declared.kind === 'array' && Array.isArray(json)) {
    const convertItem = (item: unknown, level: number): unknown =>
      level < declared.dimensions && Array.isArray(item)
        ? item.map((inner) => convertItem(inner, level + 1))
        : convert(item, declared.item.type, model, container);
    return convertItem(json, 0);
  }
  const plan = isRecord(json) ? describingPlan(json, type, model) : undefined;
  if (!plan || !isObject(json)) {
    if (takesAnyValue(type)) return json;
    throw new Mismatch(declared.kind === 'array' ? 'an array' : 'an object', describeValue(json));
  }
  const object = model.instantiate(plan, container as DataObject | undefined);
  for (const [key, held] of Object.entries(json)) {
    if (isInheritedKey(key) && !plan.keys.has(key)) continue;
    const member = propertyType(plan, key);
    const step = (item: unknown, index?: number): unknown => {
      try {
        return convert(item, member, model, object);
      } catch (error) {
        throw within(error, stepTo(key, index));
      }
    };
    setOwn(object, key, isRepeated(plan, key) ? [held].flat().map(step) : step(held));
  }
  return object;
}

/** The value of an element, from JSON that a proxy receives. It is read leniently, and unknown keys stay as they are. */
export function readJson(element: ElementDeclaration, json: unknown, settings: CodecSettings): unknown {
  if (settings.validate) return acceptJson(element, json, settings);
  return reporting(() => convert(json, element.type, settings.model), element.name);
}
