import { labelOf, type SchemaType } from '../../schema/model.js';
import { Mismatch } from '../../schema/values/primitive.js';
import { literalContext } from '../../schema/values/restricted.js';
import type { Fields } from '../../support/objects.js';
import { quote } from '../../support/wording.js';
import type { PartLink, PartLinks } from '../../xml/part-links.js';
import { KEEP_SPACE } from '../../xml/reader.js';
import { isBlank } from '../../xml/scanner.js';
import { nilField } from '../identity.js';
import { fromEntries } from '../keyed-values.js';
import { abstractElement } from '../mismatch.js';
import { newDataObject } from '../object/data-object.js';
import { NIL_KEY, TEXT_KEY, TYPE_KEY, VALUE_KEY } from '../plan/layout.js';
import type { ComplexPlan, ElementPlan, SimplePlan, TypePlan } from '../plan/plans.js';
import { abstractType } from '../subtypes.js';
import { encodedArrayType, readArray } from './array.js';
import { loseAttributes, readAttributes, unexpectedAttribute } from './attributes.js';
import { adoptText, readChildren } from './children.js';
import { codecFor, planFor } from './choose-plan.js';
import type { Input } from './input.js';
import { instanceType, isControlAttribute, isNil } from './instance-attributes.js';
import { linkFor, readLinkedText, readLinkedValue, refuseDanglingLink } from './linked-parts.js';
import { parseContent, parseValue, readText, replaceContent, replaceMarkup } from './simple.js';

/**
 * Reads the reader's current element, to its end tag.
 * @param impliedType Applies where it has no `xsi:type`: an encoded array names the type of all its items.
 */
export function readElement(
  input: Input,
  element: ElementPlan,
  container: Fields | undefined,
  impliedType?: SchemaType,
): unknown {
  if (element.plain && input.reader.attributes.length === 0 && !input.checks.identity && !impliedType && !input.links) {
    const start = input.reader.position;
    const text = readText(input);
    return text === undefined ? replaceMarkup(input, start) : parseValue(input, element.plain, text);
  }
  const referred = input.standIn?.(input.reader);
  if (referred !== undefined) {
    input.reader.skip();
    return referred;
  }
  const { literalReferences } = input;
  const isLinked = input.reader.attributes.length > 0 && literalReferences?.concerns(input, element);
  const references = isLinked ? literalReferences : input.references;
  if (references) return references.read(input, element, () => readInPlace(input, element, container, impliedType));
  return readInPlace(input, element, container, impliedType);
}

function readInPlace(
  input: Input,
  element: ElementPlan,
  container: Fields | undefined,
  impliedType?: SchemaType,
): unknown {
  const { checks, validate } = input;
  if (element.special && validate && element.declaration.abstract) throw abstractElement(element.name);
  if (validate && (element.special || checks.identity)) checks.enter(input.reader, element.declaration);

  const mayBeSteered = input.reader.hasQualifiedAttributes;
  const type = mayBeSteered
    ? instanceType(input, element, encodedArrayType(input, element) ?? impliedType)
    : impliedType;
  const plan = planFor(input, element, type);
  if (validate && plan.kind === 'complex' && plan.type.abstract)
    throw abstractType(plan.type, input.model.schemas, 'xsi:type');
  if (plan.kind === 'array') loseAttributes(input, plan);

  const { links } = input;
  const link = links && linkFor(input, links, plan);
  let value: unknown;
  if (mayBeSteered && isNil(input, element)) value = readNil(input, element, plan, container);
  else if (links && link && plan.kind !== 'array') value = readLinked(input, links, link, element, plan, container);
  else if (plan.kind === 'complex') value = readObject(input, element, plan, container);
  else if (plan.kind === 'simple') value = readSimple(input, element, plan);
  else if (plan.entries) value = fromEntries(readArray(input, plan, container), plan.entries);
  else value = readArray(input, plan, container);

  if (plan !== element.type && (value === null || plan.kind !== 'complex')) input.hiddenType = type;
  if (checks.identity) {
    checks.leave(input.fieldValue);
    input.fieldValue = 'complex';
  }
  return value;
}

function startObject(input: Input, element: ElementPlan, plan: ComplexPlan, container: Fields | undefined): Fields {
  const object = newDataObject(plan, container);
  if (plan !== element.type) object[TYPE_KEY] = input.model.typeLabel(plan.type);
  (input.references ?? input.literalReferences)?.started(object);
  if (plan.attributes.length > 0 || input.reader.attributes.length > 0) readAttributes(input, plan, object);
  return object;
}

function readObject(input: Input, element: ElementPlan, plan: ComplexPlan, container: Fields | undefined): Fields {
  return readObjectContent(input, element, plan, startObject(input, element, plan, container));
}

/** Reads what follows an object's start tag. */
export function readObjectContent(input: Input, element: ElementPlan, plan: ComplexPlan, object: Fields): Fields {
  const constraint = element.special ? element.declaration.constraint : undefined;
  if (plan.type.abstract) input.drift?.report(`a subtype of ${labelOf(plan.type)}`, 'an element that names none');
  if (plan.content) {
    const start = input.reader.position;
    const text = readText(input);
    object[VALUE_KEY] =
      text === undefined ? replaceMarkup(input, start) : parseContent(input, plan.content, text, constraint);
    return object;
  }
  const childCount = readChildren(input, plan, object);
  if (constraint?.fixed && input.validate) {
    const text = [object[TEXT_KEY] ?? []].flat().join('');
    if (childCount > 0 || (text !== '' && text !== constraint.text)) {
      throw new Mismatch(`the fixed value ${quote(constraint.text)}`, childCount > 0 ? 'elements' : quote(text));
    }
  }
  return object;
}

/** Reads an element whose content is in a MIME part. */
function readLinked(
  input: Input,
  links: PartLinks,
  link: PartLink,
  element: ElementPlan,
  plan: SimplePlan | ComplexPlan,
  container: Fields | undefined,
): unknown {
  const { constraint } = element.declaration;
  input.link = link;
  if (plan.kind === 'simple') {
    refuseAttributes(input);
    input.link = undefined;
    return readLinkedValue(input, links, link, plan.type, constraint);
  }
  const object = startObject(input, element, plan, container);
  input.link = undefined;
  const content = plan.type.simpleContent;
  if (content) object[VALUE_KEY] = readLinkedValue(input, links, link, content, constraint);
  else adoptText(input, plan, object, readLinkedText(input, links, link));
  return object;
}

function refuseAttributes(input: Input): void {
  const unknown = input.validate
    ? input.reader.attributes.find((attribute) => !isControlAttribute(input, attribute))
    : undefined;
  if (unknown) throw unexpectedAttribute(unknown);
  loseAttributes(input);
}

function readSimple(input: Input, element: ElementPlan, plan: SimplePlan): unknown {
  const href = input.reader.attribute('href');
  if (href !== undefined && input.validate) refuseDanglingLink(href, plan.type);
  refuseAttributes(input);
  const start = input.reader.position;
  const text = readText(input);
  if (text === undefined) return replaceMarkup(input, start);
  if (href !== undefined && isBlank(text)) refuseDanglingLink(href, plan.type);
  const { constraint } = element.declaration;
  const declared = element.type;
  const codec = codecFor(input, element, plan);
  if (codec || declared.kind !== 'simple') return parseContent(input, codec ?? plan.codec, text, constraint);
  if (parseContent(input, plan.codec, text, constraint) === null) return null;
  const literal = text === '' && constraint ? constraint : { text, scope: input.reader.scope };
  return declared.codec.parse(literal.text, {
    ...literalContext(literal, { validate: false, integersAsNumbers: input.integersAsNumbers }),
    limits: input.limits,
  });
}

/** Reads to the end of a nil element. Where it has content, gives what `onInvalid` makes of that. */
export function passNilContent(input: Input): { value: unknown } | undefined {
  const { reader } = input;
  const { position, depth } = reader;
  if (!reader.nextChild(KEEP_SPACE) && (input.exactSpace ? reader.characters === '' : isBlank(reader.characters)))
    return undefined;
  return { value: replaceContent(input, new Mismatch('no content, as the element is nil', 'some'), position, depth) };
}

/** `null`, or where the element has attributes, an object with them and `$nil`. */
function readNil(input: Input, element: ElementPlan, plan: TypePlan, container: Fields | undefined): unknown {
  const object = plan.kind === 'complex' ? startObject(input, element, plan, container) : undefined;
  if (!object) refuseAttributes(input);
  const replacement = passNilContent(input);
  if (replacement) return replacement.value;
  if (input.checks.identity) input.fieldValue = nilField(plan);
  if (!object || Object.keys(object).every((key) => key === TYPE_KEY)) return null;
  object[NIL_KEY] = true;
  return object;
}
