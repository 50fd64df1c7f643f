import { ANY_TYPE } from '../../schema/built-in-types.js';
import { derivationSteps, labelOf, type SchemaType, type ValueConstraint } from '../../schema/model.js';
import { detachedFormatting, type SimpleCodec } from '../../schema/values/codec.js';
import { Mismatch, overLimit, within } from '../../schema/values/primitive.js';
import { literalContext, unlessMismatch } from '../../schema/values/restricted.js';
import { isCdata } from '../../support/cdata.js';
import { isBlob } from '../../support/late-values.js';
import { type Fields, isObject, isRecord } from '../../support/objects.js';
import { describeValue, quote } from '../../support/wording.js';
import { type XmlName, XSI_NAMESPACE } from '../../xml/names.js';
import { DOCUMENT_SCOPE } from '../../xml/scope.js';
import { nilField } from '../identity.js';
import { abstractElement } from '../mismatch.js';
import { fieldOf } from '../object/entries.js';
import { collapseOpenContent } from '../open/collapse.js';
import { ANY_KEY, NIL_KEY, TEXT_KEY, VALUE_KEY } from '../plan/layout.js';
import { base64TypeOf, type ComplexPlan, type ElementPlan, type SimplePlan, type TypePlan } from '../plan/plans.js';
import { checkFixed } from '../read/simple.js';
import { abstractType } from '../subtypes.js';
import { writeArray } from './array.js';
import { writeAttributes } from './attributes.js';
import { statedContentType, writeAsPart } from './binary.js';
import { writeChildren } from './children.js';
import { choosePlan, statesItsType } from './choose-type.js';
import { undeclaredKeys } from './keys.js';
import { cdataText, escapedValue, type Output } from './output.js';
import { isSurelyPlain, requirePlainData } from './plain-data.js';
import type { Tags } from './prefixes.js';

/** @param hiddenType The `xsi:type` with which the value was read, where the value cannot show it. */
export function writeElement(output: Output, element: ElementPlan, value: unknown, hiddenType?: SchemaType): void {
  const tags = output.tagsOf(element);
  output.text += tags.open;
  writeAfterName(output, element, element, tags, value, hiddenType);
}

/** Writes an element from just after the name in its start tag. */
export function writeAfterName(
  output: Output,
  element: ElementPlan,
  name: XmlName,
  tags: Tags,
  given: unknown,
  hiddenType?: SchemaType,
): void {
  const { checks, validate, encoder, currentDefault } = output;
  if (output.scopesDefault) output.declareDefault(name.namespace);
  if (element.special && validate && element.declaration.abstract) throw abstractElement(element.name);
  const mayBeShared =
    encoder !== undefined &&
    isObject(given) &&
    element.type.kind !== 'simple' &&
    output.keepsType(given, choosePlan(output, element, given));
  const reference = mayBeShared
    ? encoder.referenceTo(output, given)
    : output.standIn && isRecord(given) && output.standIn(given);
  if (reference) {
    output.text += `${reference}/>`;
    output.currentDefault = currentDefault;
    return;
  }
  if (mayBeShared) output.text += encoder.identify(output, given);
  if (++output.depth > output.limits.maxDepth)
    throw overLimit(output.limits, 'maxDepth', 'levels of nesting, or an object contains itself');
  if (validate && (element.special || checks.identity)) checks.enter(name, element.declaration);

  const restored = hiddenType && restoreType(output, element, given, hiddenType);
  const plan = restored?.plan ?? choosePlan(output, element, given);
  const value = restored ? restored.value : given;
  if (validate && plan.kind === 'complex' && plan.type.abstract && value !== null)
    throw abstractType(plan.type, output.model.schemas, '$type');
  if (plan.kind === 'complex' && isObject(value) && statesItsType(value)) writeType(output, plan.type);
  else if (plan.type !== ANY_TYPE && (plan !== element.type || (encoder && output.depth > 1 && value !== null)))
    writeType(output, plan.type);

  const constraint = element.special ? element.declaration.constraint : undefined;
  if (value === null || (plan.kind === 'complex' && isObject(value) && value[NIL_KEY] === true))
    writeNil(output, element, plan, value);
  else if (plan.kind === 'complex') writeObject(output, plan, tags, value, constraint);
  else if (plan.kind === 'simple') writeSimple(output, plan, tags, value, constraint);
  else writeArray(output, plan, tags, value);

  output.depth--;
  output.currentDefault = currentDefault;
  if (checks.identity) {
    checks.leave(output.fieldValue);
    output.fieldValue = 'complex';
  }
}

function writeType(output: Output, type: SchemaType): void {
  if (type.name === undefined) return;
  output.text += ` ${output.attributeName(XSI_NAMESPACE, 'type')}="${output.qualify(type.namespace, type.name)}"`;
}

/** The value as one of the subtype `plan`, if it still is one. */
function asSubtypeValue(declared: SimplePlan, plan: SimplePlan, value: unknown): unknown {
  if (unlessMismatch(() => plan.codec.format(value, detachedFormatting({ validate: true }))) !== undefined)
    return value;
  return unlessMismatch(() => {
    const text = declared.codec.format(value, detachedFormatting({ validate: false }));
    return plan.codec.parse(text, literalContext({ text, scope: DOCUMENT_SCOPE }, { validate: true }));
  });
}

function restoreType(
  { model }: Output,
  element: ElementPlan,
  given: unknown,
  type: SchemaType,
): { plan: TypePlan; value: unknown } | undefined {
  const declared = element.type;
  if (!derivationSteps(type, declared.type)) return undefined;
  const plan = model.typePlan(type);
  if (given === null || (plan.kind === 'array' && Array.isArray(given))) return { plan, value: given };
  const value =
    plan.kind === 'simple' && declared.kind === 'simple' ? asSubtypeValue(declared, plan, given) : undefined;
  return value === undefined ? undefined : { plan, value };
}

function writeSimple(
  output: Output,
  plan: SimplePlan,
  tags: Tags,
  value: unknown,
  constraint: ValueConstraint | undefined,
): void {
  const binary = base64TypeOf(plan);
  if (!binary || !writeAsPart(output, binary, tags, value, constraint))
    writeText(output, plan.codec, tags, value, constraint);
}

function writeText(
  output: Output,
  codec: SimpleCodec,
  tags: Tags,
  value: unknown,
  constraint: ValueConstraint | undefined,
): void {
  const text = codec.format(value, output);
  if (constraint?.fixed && output.validate) checkFixed(codec, constraint, value, text);
  if (output.checks.identity) output.fieldValue = { key: codec.key(value), text };
  output.text += '>' + (isCdata(value) ? cdataText(text) : escapedValue(output, codec, text)) + tags.end;
}

function fieldsOf(plan: ComplexPlan, given: unknown): Fields {
  if (isRecord(given)) {
    if (isSurelyPlain(given)) return given;
    if (!plan.content || !(isCdata(given) || isBlob(given))) {
      requirePlainData(plan, given);
      return given;
    }
  }
  // Text with attributes may be given as the text alone.
  if (plan.content && given !== undefined) return { [VALUE_KEY]: given };
  throw new Mismatch(`an object of the type ${labelOf(plan.type)}`, describeValue(given));
}

function writeObject(
  output: Output,
  plan: ComplexPlan,
  tags: Tags,
  given: unknown,
  constraint: ValueConstraint | undefined,
): void {
  const fields = fieldsOf(plan, given);
  const object = plan.layout.wildcards.length > 0 ? collapseOpenContent(fields, plan, output.limits) : fields;
  const extraKeys = undeclaredKeys(output, plan, object);
  if (plan.attributes.length > 0 || extraKeys) writeAttributes(output, plan, object, extraKeys);
  if (plan.content) {
    const value = fieldOf(object, plan, VALUE_KEY);
    const binary = base64TypeOf(plan);
    try {
      if (value === null && !output.validate) output.text += '/>';
      else if (!binary || !writeAsPart(output, binary, tags, value, constraint, statedContentType(plan, object)))
        writeText(output, plan.content, tags, value, constraint);
    } catch (error) {
      throw object === given ? within(error, VALUE_KEY) : error;
    }
    return;
  }
  if (constraint?.fixed && output.validate) checkFixedText(object, constraint);
  writeChildren(output, plan, tags, object, extraKeys !== undefined);
}

function checkFixedText(object: Fields, constraint: ValueConstraint): void {
  const text = [object[TEXT_KEY] ?? []].flat().join('');
  if (text !== '' && text !== constraint.text)
    throw new Mismatch(`the fixed value ${quote(constraint.text)}`, quote(text));
}

function writeNil(output: Output, element: ElementPlan, plan: TypePlan, value: Fields | null): void {
  const { nillable, constraint } = element.declaration;
  if (output.validate && !output.encoder && (!nillable || constraint?.fixed)) {
    throw new Mismatch('a value, as the element is not nillable', 'null');
  }
  if (plan.kind === 'complex') {
    const object = value ?? {};
    const extraKeys = undeclaredKeys(output, plan, object);
    const contentKeys = [
      ...plan.layout.elements.map(({ key }) => key),
      ANY_KEY,
      TEXT_KEY,
      ...(plan.content ? [VALUE_KEY] : []),
    ];
    const filled = contentKeys.find((key) => [fieldOf(object, plan, key) ?? []].flat().length > 0);
    if (filled) throw within(new Mismatch(`no content beside ${NIL_KEY}`, 'some'), filled);
    if (!output.encoder) writeAttributes(output, plan, object, extraKeys);
  }
  if (output.checks.identity) output.fieldValue = nilField(plan);
  output.text += ` ${output.attributeName(XSI_NAMESPACE, 'nil')}="true"/>`;
}
