// Tells a listener what the lenient reader has forgiven in the structure of a reply.
import { labelOf } from '../../schema/model.js';
import { type Fields, getOwn } from '../../support/objects.js';
import { plural, quote } from '../../support/wording.js';
import { formatName, type XmlName } from '../../xml/names.js';
import type { DriftLog } from '../drift.js';
import type { State } from '../plan/automaton.js';
import type { ComplexPlan } from '../plan/plans.js';

export const describeElement = (name: XmlName): string => `the element ${quote(formatName(name))}`;

/** Returns whether any count was wrong. */
export function reportCounts(
  log: DriftLog,
  { layout }: ComplexPlan,
  object: Fields,
  { isEncoded }: { isEncoded: boolean },
): boolean {
  let found = false;
  for (const { key, name, min, max, many, declaration } of layout.elements) {
    const held = getOwn(object, key);
    const count = many && Array.isArray(held) ? held.length : Number(Object.hasOwn(object, key));
    // SOAP encoding lets a sender leave out a null.
    if ((count >= min && count <= max) || (isEncoded && !many && declaration.nillable)) continue;
    found = true;
    const bound = count > max ? `at most ${plural(max, 'item')}` : `at least ${plural(min, 'item')}`;
    if (count === 0) log.report(`the element ${quote(name)}`, 'nothing', key);
    else log.report(bound, String(count), key);
  }
  return found;
}

/** An object's keys are in the order in which its elements first came. */
function reportOrder(log: DriftLog, { layout }: ComplexPlan, object: Fields): boolean {
  const elements = Object.keys(object).flatMap((key) => {
    const property = layout.byKey.get(key);
    return property?.kind === 'element' ? [property] : [];
  });
  const late = layout.interleaved ? -1 : elements.findIndex(({ index }, at) => index < (elements[at - 1]?.index ?? 0));
  const [before, element] = [elements[late - 1], elements[late]];
  if (before && element) log.report(`it before ${quote(before.name)}`, 'it after that', element.key);
  return late >= 0;
}

/** Reports missing, surplus and misplaced children, where the content has ended in `state`. */
export function reportContent(
  log: DriftLog,
  plan: ComplexPlan,
  object: Fields,
  state: State,
  { isEncoded }: { isEncoded: boolean },
): void {
  if (state.final && !state.anyOrder) return;
  const isMiscounted = reportCounts(log, plan, object, { isEncoded });
  if (isEncoded || plan.layout.unordered) return;
  if (!reportOrder(log, plan, object) && !isMiscounted)
    log.report(`the elements that ${labelOf(plan.type)} allows together`, 'a different choice or order of them');
}
