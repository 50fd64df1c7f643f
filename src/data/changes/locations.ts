import type { SchemaType } from '../../schema/model.js';
import { type Fields, isRecord } from '../../support/objects.js';
import type { XmlName } from '../../xml/names.js';
import { describingPlan, propertyType } from '../object/property-type.js';
import { openElementName } from '../plan/open-content.js';
import type { ComplexPlan } from '../plan/plans.js';

export const SDO_NAMESPACE = 'commonj.sdo';

export interface LocationStep extends XmlName {
  /** Among the siblings with its name, from one. */
  readonly position: number;
}

/** Where an object's element stands in a document. */
export interface Location {
  readonly steps: readonly LocationStep[];
  readonly plan: ComplexPlan | undefined;
}

/** The location of `root` and of each object below it, as far as `descend` lets the search go. */
export function locate(
  root: Fields,
  location: Location,
  found = new Map<Fields, Location>(),
  descend: (object: Fields) => boolean = () => true,
): Map<Fields, Location> {
  const { steps, plan } = location;
  if (found.has(root)) return found;
  found.set(root, location);
  if (!plan) return found;
  const { layout, model } = plan;

  const visit = (value: unknown, type: SchemaType | undefined, path: readonly LocationStep[]): void => {
    if (isRecord(value) && descend(value))
      locate(value, { steps: path, plan: describingPlan(value, type, model) }, found, descend);
    const array = Array.isArray(value) && type ? model.typePlan(type) : undefined;
    if (array?.kind === 'array') visitEach(value, array.item, array.item.type, path);
  };
  const visitEach = (
    values: unknown,
    { namespace, name }: XmlName,
    type: SchemaType | undefined,
    path: readonly LocationStep[],
  ): void => {
    for (const [index, value] of (Array.isArray(values) ? values : []).entries())
      visit(value, type, [...path, { namespace, name, position: index + 1 }]);
  };

  for (const [key, held] of Object.entries(root)) {
    const property = layout.byKey.get(key);
    const name = property ?? openElementName(layout, key);
    if (!name || property?.kind === 'attribute' || typeof held !== 'object') continue;
    const many = property ? property.many : Array.isArray(held);
    visitEach(many ? held : [held], name, propertyType(plan, key), steps);
  }
  return found;
}
