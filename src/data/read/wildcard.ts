import { ANY_TYPE } from '../../schema/built-in-types.js';
import { declareElement, type ElementDeclaration } from '../../schema/model.js';
import { Mismatch, within } from '../../schema/values/primitive.js';
import type { Wildcard } from '../../schema/wildcard.js';
import { type Fields, getOwn } from '../../support/objects.js';
import { quote } from '../../support/wording.js';
import { captureElement } from '../../xml/fragment.js';
import { formatName, type XmlName, XSD_NAMESPACE, XSI_NAMESPACE } from '../../xml/names.js';
import { stepTo } from '../object/entries.js';
import type { Slot } from '../object/order.js';
import { ANY_KEY } from '../plan/layout.js';
import { openElementKey } from '../plan/open-content.js';
import type { ComplexPlan } from '../plan/plans.js';
import { readElement } from './element.js';
import type { Input } from './input.js';
import { findType, typeAttribute, usableType } from './instance-attributes.js';
import { planOrOpen } from './open-types.js';

/** Stands in for the declaration that an element in a wildcard does not have. */
export const UNDECLARED: ElementDeclaration = declareElement({ namespace: '', name: '' }, () => ANY_TYPE, {
  nillable: true,
});

/** A .NET DataSet sends these under strict wildcards, and no schema declares them. */
const DATA_SET_NAMESPACES = [XSD_NAMESPACE, 'urn:schemas-microsoft-com:xml-diffgram-v1'];

export function undeclaredElement(name: XmlName): Mismatch {
  return new Mismatch('an element that the schemas declare, or that has a type', quote(formatName(name)));
}

/** Passes over the current element, checking it as far as the wildcard asks and the schemas know. */
export function assessElement(input: Input, wildcard: Wildcard): void {
  const { reader, model } = input;
  const isOpaque = wildcard.process === 'skip' || (!input.exactSpace && DATA_SET_NAMESPACES.includes(reader.namespace));
  if (!input.validate || isOpaque) {
    reader.skip();
    return;
  }
  const declaration = model.schemas.findElement(reader);
  const qname = typeAttribute(input);
  if (!declaration && wildcard.process === 'strict' && qname === undefined) throw undeclaredElement(reader);
  if (!declaration && wildcard.process === 'lax' && qname !== undefined && !input.exactSpace && !findType(input, qname))
    reader.skip();
  else readElement(input, model.elementPlan(declaration ?? UNDECLARED), undefined);
  input.hiddenType = undefined;
}

/** The current element's XML text. That of an element inside another such is not made, as each level would copy it. */
function captureAssessed(input: Input, wildcard: Wildcard): string {
  const { reader, checksOnly } = input;
  if (checksOnly && !input.references) {
    assessElement(input, wildcard);
    return '';
  }
  input.checksOnly = true;
  const xml = captureElement(reader, () => assessElement(input, wildcard));
  input.checksOnly = checksOnly;
  // A reference may yet lead to the value that holds it.
  if (checksOnly) reader.countRepeated(xml.length);
  return xml;
}

/** Whether an undeclared element's `xsi:type` makes it a value that can be written back under its name. */
export function bringsItsType(input: Input): boolean {
  const qname = typeAttribute(input);
  const type = qname === undefined ? undefined : usableType(input, qname);
  if (!type || type === ANY_TYPE || input.reader.attribute('nil', XSI_NAMESPACE) !== undefined) return false;
  return input.model.typePlan(type).kind !== 'array';
}

/** Whether the current element's XML text would lack content that a reply has elsewhere in its Body. */
function leadsOutside({ log, references, literalReferences, reader }: Input): boolean {
  return log !== undefined && ((references ?? literalReferences)?.leadsOutside(reader) ?? false);
}

/** Call it before the current element is kept as XML text. */
export function reportUnfollowed(input: Input): void {
  if (!leadsOutside(input)) return;
  const { name } = input.reader;
  const what = `a value that the undeclared element ${quote(name)} refers to`;
  input.log?.lose(what, 'content that stands by itself', 'a reference, which is not followed in XML text', name);
}

/** What the current element is read as under a wildcard. Undefined where it is kept as XML text. */
export function declarationUnder(input: Input, wildcard: Wildcard): ElementDeclaration | undefined {
  if (wildcard.process === 'skip') return undefined;
  const { namespace, name } = input.reader;
  return (
    input.model.schemas.findElement({ namespace, name }) ??
    (bringsItsType(input) || leadsOutside(input) ? UNDECLARED : undefined)
  );
}

/** Reads an element that a wildcard matched: typed where the schemas know it, and otherwise as XML text. */
export function readWildcardElement(input: Input, plan: ComplexPlan, wildcard: Wildcard, container: Fields): Slot {
  const { reader } = input;
  const name = { namespace: reader.namespace, name: reader.name };
  const known = declarationUnder(input, wildcard);
  const key = known && openElementKey(plan.layout, name);
  const held = key === undefined ? undefined : getOwn(container, key);
  try {
    if (known && key !== undefined && !plan.keys.has(key) && (held === undefined || plan.layout.openMany)) {
      return { key, value: readElement(input, planOrOpen(input, known), container) };
    }
    reportUnfollowed(input);
    return { key: ANY_KEY, value: captureAssessed(input, wildcard) };
  } catch (error) {
    throw within(error, stepTo(name.name.slice(0, 200), Array.isArray(held) ? held.length : undefined));
  }
}
