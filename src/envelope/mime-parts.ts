import type { Message, MimeBinding, MimeContent } from '../contract/model.js';
import type { CodecSettings } from '../data/codec-settings.js';
import type { ComplexPlan } from '../data/plan/plans.js';
import type { ElementDeclaration } from '../schema/model.js';
import { BASE64 } from '../schema/values/binary.js';
import { ValidationError } from '../support/errors.js';
import { isBlob } from '../support/late-values.js';
import { type Fields, getOwn, isRecord, setOwn } from '../support/objects.js';
import { describeValue, quote } from '../support/wording.js';
import type { Envelope } from './envelope.js';

/** Where a message's value has the part with this element. */
function keyOf({ element }: Message, part: ElementDeclaration, { model }: CodecSettings): string {
  const { elements } = (model.typePlan(element.type) as ComplexPlan).layout;
  return elements.find(({ declaration }) => declaration === part)?.key ?? part.name;
}

/** The elements of a document's Body, each with its key in the Body's value and in the message's. */
function bodyKeys(message: Message, { body, contents }: MimeBinding, settings: CodecSettings): [string, string][] {
  const { elements } = (settings.model.typePlan(body.element.type) as ComplexPlan).layout;
  return elements
    .filter(({ declaration }) => !contents.some(({ element }) => element === declaration))
    .map(({ key, declaration }) => [key, keyOf(message, declaration, settings)]);
}

/** Attaches the parts that are bound with `mime:content`, and gives the value of what remains for the Body. */
export function detachParts(message: Message, mime: MimeBinding, value: unknown, settings: CodecSettings): unknown {
  const path = message.element.name;
  if (!isRecord(value))
    throw new ValidationError({ path, expected: 'an object of the parts', actual: describeValue(value) });
  const rest = { ...value };
  for (const { element, contentType } of mime.contents) {
    const key = keyOf(message, element, settings);
    const given = getOwn(value, key);
    delete rest[key];
    if (given === undefined && !settings.validate) continue;
    const bytes = isBlob(given) ? given : BASE64.accept(given);
    if (!bytes) {
      const expected = 'a Uint8Array for this attachment';
      throw new ValidationError({ path: `${path}/${key}`, expected, actual: describeValue(given) });
    }
    settings.parts?.attachNamed(element.name, bytes, contentType);
    // SOAP encoding keeps an accessor, which links to the attachment.
    if (message.encoded && !message.spread) setOwn(rest, key, bytes);
  }
  for (const [inBody, inMessage] of bodyKeys(message, mime, settings)) {
    const part = getOwn(rest, inMessage);
    delete rest[inMessage];
    setOwn(rest, inBody, part);
  }
  return rest;
}

/** The message's value, from that of its Body and the parts that are bound with `mime:content`. */
export function joinParts(
  envelope: Envelope,
  message: Message,
  mime: MimeBinding,
  bodyValue: unknown,
  settings: CodecSettings,
): Fields {
  const { model, validate, isEnvelopeAlone } = settings;
  const body = isRecord(bodyValue) ? bodyValue : {};
  const value = model.instantiate(model.typePlan(message.element.type) as ComplexPlan, undefined);
  const keys = new Map(bodyKeys(message, mime, settings));
  for (const [key, part] of Object.entries(body)) setOwn(value, keys.get(key) ?? key, part);

  // An rpc accessor may hold the bytes, link to them, or stand there empty.
  const isLacking = ({ element }: MimeContent): boolean => {
    const held = getOwn(value, keyOf(message, element, settings));
    return !isBlob(held) && !BASE64.accept(held)?.length;
  };
  const lacking = mime.contents.filter(isLacking).map(({ element }) => element);
  const found = envelope.parts?.named(lacking.map(({ name }) => name)) ?? [];
  for (const [index, element] of lacking.entries()) {
    const key = keyOf(message, element, settings);
    if (found[index]) setOwn(value, key, found[index]);
    else if (validate && !isEnvelopeAlone && getOwn(value, key) === undefined) {
      const expected = `a MIME part whose content id starts with ${quote(`${element.name}=`)}`;
      throw new ValidationError({ path: `${message.element.name}/${key}`, expected, actual: 'none' });
    }
  }
  return value;
}
