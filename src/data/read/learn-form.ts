// Works out the form of the start tag that the reader is on. A tag that could need more than its form has none.
import type { SchemaType } from '../../schema/model.js';
import { FREE_GROWTH, inheritedDeclarations, mentionedPrefixes } from '../../xml/fragment.js';
import { isQName, splitQName, XSI_NAMESPACE } from '../../xml/names.js';
import { markupOf, TagPattern } from '../../xml/tag-pattern.js';
import { MANY_DECLARATIONS, type XmlAttribute } from '../../xml/tag-scanner.js';
import { DriftLog } from '../drift.js';
import type { ElementPlan, TypePlan } from '../plan/plans.js';
import { leavesNoTrace } from '../plan/records.js';
import { Shortcuts, type TagForm } from '../plan/shortcuts.js';
import { declaredAttribute } from './attributes.js';
import { codecFor, planFor } from './choose-plan.js';
import { Input } from './input.js';
import { instanceType, isNil } from './instance-attributes.js';

type Meaning = Pick<TagForm, 'kind'> & Partial<Omit<TagForm, 'pattern' | 'mode' | 'followers'>>;

const isSteering = ({ namespace, name }: XmlAttribute): boolean =>
  namespace === XSI_NAMESPACE && (name === 'type' || name === 'nil');

/** Whether it may link this element with another, or say what its items are. */
function mayRefer(attribute: XmlAttribute, { references, literalReferences }: Input): boolean {
  if (references) return attribute.namespace !== '' || attribute.name === 'id' || attribute.name === 'href';
  return literalReferences?.mayLink(attribute) ?? false;
}

/** The type and nil, as the general way reads them. Undefined where that would fail, or have something to report. */
function steeringOf(
  input: Input,
  element: ElementPlan,
  impliedType: SchemaType | undefined,
): { type: SchemaType | undefined; plan: TypePlan; nil: boolean } | undefined {
  let isOdd = false;
  const log = input.drift ? new DriftLog({ onDrift: () => (isOdd = true) }) : input.log;
  const quiet = new Input(input.reader, input.model, { ...input.options, log });
  try {
    const isSteered = input.reader.hasQualifiedAttributes;
    const type = isSteered ? instanceType(quiet, element, impliedType) : impliedType;
    const steering = { type, plan: planFor(input, element, type), nil: isSteered && isNil(quiet, element) };
    return isOdd ? undefined : steering;
  } catch {
    // The general way meets the same error, and knows its path.
    return undefined;
  }
}

function meaningOf(
  input: Input,
  element: ElementPlan,
  impliedType: SchemaType | undefined,
  given: readonly XmlAttribute[],
): Meaning | undefined {
  const { abstract, identityConstraints, constraint } = element.declaration;
  const steering = abstract || identityConstraints.length > 0 ? undefined : steeringOf(input, element, impliedType);
  if (!steering) return undefined;
  const { type, plan, nil } = steering;
  const hiddenType = plan === element.type ? undefined : type;
  if (plan.kind !== 'complex') {
    if (given.length > 0) return undefined;
    if (nil) return { kind: 'nil', hiddenType };
    const codec = plan.kind === 'simple' ? codecFor(input, element, plan) : undefined;
    const types = [plan.type, element.type.type];
    return (
      codec && {
        kind: 'simple',
        hiddenType,
        codec,
        constraint,
        needsScope: types.some((each) => each.kind === 'simple' && !leavesNoTrace(each)),
      }
    );
  }
  const attributes = given.flatMap((attribute) => declaredAttribute(plan, attribute) ?? []);
  const isComplete = plan.attributes.every((each) => !each.required || attributes.includes(each));
  const isJudged = input.validate || input.drift !== undefined;
  if (attributes.length < given.length || (isJudged && (!isComplete || plan.type.abstract))) return undefined;
  if (nil) return given.length === 0 ? { kind: 'nil', hiddenType } : undefined;
  return {
    kind: 'object',
    plan,
    attributes,
    label: plan === element.type ? undefined : input.model.typeLabel(plan.type),
  };
}

/**
 * @param owner What the form is kept under.
 * @param open The attributes whose values may differ.
 * @param mentioned The prefixes in the other values.
 */
function keptForm(
  input: Input,
  owner: object,
  open: readonly XmlAttribute[],
  mentioned: readonly string[],
  impliedType: SchemaType | undefined,
  learn: (markup: string) => Meaning | undefined,
): TagForm | undefined {
  const { reader, mode, model } = input;
  const markup = markupOf(reader, open);
  if (markup === undefined) return undefined;
  const key = `${mode}${markup}`;
  const known = model.tagForms.get(owner, key);
  if (known && known.impliedType === impliedType && known.pattern.fits(reader)) return known;
  const meaning = learn(markup);
  const pattern = meaning && new TagPattern(reader, markup, mentioned);
  if (!meaning || !pattern?.isKeepable || pattern.declarations.length >= MANY_DECLARATIONS) return undefined;
  const {
    kind,
    element,
    hiddenType,
    codec,
    constraint,
    needsScope = false,
    plan,
    label,
    attributes = [],
    standalone = '',
  } = meaning;
  const form: TagForm = {
    pattern,
    mode,
    kind,
    element,
    impliedType,
    hiddenType,
    codec,
    constraint,
    needsScope: needsScope && pattern.declarations.length > 0,
    plan,
    label,
    attributes,
    standalone,
    followers: new Shortcuts(),
  };
  model.tagForms.set(owner, key, form);
  return form;
}

/** @param impliedType As `readElement` takes it. */
export function learnForm(input: Input, element: ElementPlan, impliedType?: SchemaType): TagForm | undefined {
  const { reader } = input;
  const given = reader.attributes.filter((attribute) => !isSteering(attribute));
  const qname = reader.attribute('type', XSI_NAMESPACE);
  if (given.some((attribute) => mayRefer(attribute, input)) || (qname !== undefined && !isQName(qname)))
    return undefined;
  if (input.standIn && reader.attributes.length > 0) return undefined;
  return keptForm(input, element, given, qname === undefined ? [] : [splitQName(qname)[0]], impliedType, () => {
    const meaning = meaningOf(input, element, impliedType, given);
    return meaning && { ...meaning, element };
  });
}

/** For an element that is kept as XML text, and that nothing needs to check. */
export function learnMarkupForm(input: Input): TagForm | undefined {
  const { reader } = input;
  const { attributes, tagStart, nameEnd, position, text } = reader;
  const isEmptyNil =
    attributes.length === 1 && reader.attribute('nil', XSI_NAMESPACE) === 'true' && text[position - 2] === '/';
  if (attributes.length > 0 && !isEmptyNil) return undefined;
  const mentioned = mentionedPrefixes(reader, tagStart, position);
  return keptForm(input, input.model, [], [...mentioned], undefined, (markup) => {
    const declarations = inheritedDeclarations(reader, mentioned, reader.declarations());
    const standalone = [markup.slice(0, nameEnd - tagStart), declarations, markup.slice(nameEnd - tagStart)].join('');
    return declarations.length > FREE_GROWTH * markup.length ? undefined : { kind: 'markup', standalone };
  });
}
