import type { SchemaType } from '../../schema/model.js';
import { Mismatch } from '../../schema/values/primitive.js';
import type { Wildcard } from '../../schema/wildcard.js';
import { isRecord } from '../../support/objects.js';
import type { XmlName } from '../../xml/names.js';
import { DOCUMENT_SCOPE } from '../../xml/scope.js';
import { withFragment } from '../object/entries.js';
import { Input } from '../read/input.js';
import { assessElement, UNDECLARED, undeclaredElement } from '../read/wildcard.js';
import { choosePlan } from './choose-type.js';
import { writeAfterName, writeElement } from './element.js';
import type { Output } from './output.js';

/** Writes a `$any` item, once it has proved to be one well-formed element that the wildcard accepts. */
export function writeFragment(output: Output, wildcard: Wildcard, xml: unknown): void {
  // In a message, a strict wildcard usually stands for a document whose schema is published apart.
  const judge: Wildcard = output.parts && wildcard.process === 'strict' ? { ...wildcard, process: 'lax' } : wildcard;
  output.text += withFragment(
    xml,
    (reader) => {
      const { tagStart: start, nameEnd } = reader;
      let declaresDefault = false;
      for (let scope = reader.scope; scope !== DOCUMENT_SCOPE; scope = scope.outer ?? DOCUMENT_SCOPE)
        declaresDefault ||= scope.prefix === '';
      assessElement(new Input(reader, output.model, { validate: output.validate }, output.checks), judge);
      const element = reader.text.slice(start, reader.position);
      reader.finish();
      const needsNoDefault = !declaresDefault && /<[^\s:/>!?]+[\s/>]/.test(element);
      output.usesNoNamespace ||= needsNoDefault;
      return needsNoDefault && output.scopesDefault && output.currentDefault !== ''
        ? `${element.slice(0, nameEnd - start)} xmlns=""${element.slice(nameEnd - start)}`
        : element;
    },
    { limits: output.limits },
  );
}

/** Writes a property that only a wildcard allows: as its global element, or else with its own `xsi:type`. */
export function writeOpenElement(
  output: Output,
  wildcard: Wildcard,
  name: XmlName,
  value: unknown,
  hiddenType?: SchemaType,
): void {
  const { model } = output;
  const declaration = model.schemas.findElement(name);
  if (declaration) {
    writeElement(output, model.elementPlan(declaration), value, hiddenType);
    return;
  }
  const element = model.elementPlan(UNDECLARED);
  const isUntyped = (value === null || isRecord(value)) && choosePlan(output, element, value) === element.type;
  if (isUntyped && wildcard.process === 'strict' && output.validate) throw undeclaredElement(name);
  if (Array.isArray(value) && !output.encoder)
    throw new Mismatch('one value, as the wildcard takes one element', 'an array');
  const tags = output.tagsNamed(name);
  output.text += tags.open;
  writeAfterName(output, element, name, tags, value, hiddenType);
}
