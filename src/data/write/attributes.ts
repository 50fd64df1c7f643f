import { Mismatch, within } from '../../schema/values/primitive.js';
import { literalContext } from '../../schema/values/restricted.js';
import type { Fields } from '../../support/objects.js';
import { formatName, parseName } from '../../xml/names.js';
import { checkAbsentAttribute, checkAttribute, checkSoleId, openAttributePlan } from '../attribute-rules.js';
import { fieldOf } from '../object/entries.js';
import type { AttributePlan, ComplexPlan } from '../plan/plans.js';
import { attributeText, type Output } from './output.js';

function writeAttribute(output: Output, attribute: AttributePlan, value: unknown): void {
  const { codec, namespace, name } = attribute;
  try {
    const text = value === null && !output.validate ? '' : codec.format(value, output);
    if (output.validate) checkAttribute(output.checks, attribute, value, text);
    const start = namespace === '' ? attribute.start : ` ${output.attributeName(namespace, name)}="`;
    output.text += start + (codec.freeText ? attributeText(text) : text) + '"';
  } catch (error) {
    throw within(error, `@${name}`);
  }
}

export function writeAttributes(
  output: Output,
  plan: ComplexPlan,
  object: Fields,
  extraKeys: readonly string[] | undefined,
): void {
  for (const attribute of plan.attributes) {
    const value = fieldOf(object, plan, attribute.key);
    const { constraint } = attribute;
    if (value !== undefined) writeAttribute(output, attribute, value);
    else if (attribute.required && constraint?.fixed) {
      writeAttribute(
        output,
        attribute,
        attribute.codec.parse(constraint.text, literalContext(constraint, { validate: false })),
      );
    } else if (output.validate) checkAbsentAttribute(output.checks, attribute);
  }
  if (!extraKeys) return;
  const written = new Map<string, AttributePlan>();
  for (const key of extraKeys.filter((extra) => extra.startsWith('@'))) {
    const name = parseName(key.slice(1));
    if (written.has(formatName(name))) throw within(new Mismatch('each attribute once', 'it under two keys'), key);
    const open = openAttributePlan(plan, name, key, output.validate);
    written.set(formatName(name), open);
    writeAttribute(output, open, object[key]);
  }
  if (output.validate) checkSoleId(plan, [...written.values()]);
}
