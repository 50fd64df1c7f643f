import type { ElementDeclaration, SchemaType } from '../../schema/model.js';
import { unlessBroken } from '../../schema/schema-set.js';
import type { Fields } from '../../support/objects.js';
import { parseName } from '../../xml/names.js';
import type { DataModel } from '../model.js';
import { TYPE_KEY, VALUE_KEY } from '../plan/layout.js';
import { openElementName } from '../plan/open-content.js';
import type { ComplexPlan } from '../plan/plans.js';
import { planOf } from './data-object.js';

/** The declaration of the element under `key`: the type's own, or a global one that a wildcard allows. */
export function declarationOf({ layout, model }: ComplexPlan, key: string): ElementDeclaration | undefined {
  const property = layout.byKey.get(key);
  if (property) return property.kind === 'element' ? property.declaration : undefined;
  const name = layout.wildcards.length > 0 ? openElementName(layout, key) : undefined;
  return name && model.schemas.findElement(name);
}

/** The type that the schema gives to the values under `key`, if it gives one. */
export function propertyType(plan: ComplexPlan, key: string): SchemaType | undefined {
  return unlessBroken(() => {
    const property = plan.layout.byKey.get(key);
    if (property) return property.declaration.type;
    if (key === VALUE_KEY && plan.content) return plan.type.simpleContent;
    if (key.startsWith('@')) return plan.model.schemas.findAttribute(parseName(key.slice(1)))?.type;
    return declarationOf(plan, key)?.type;
  });
}

/** The plan that describes an object which stands where `declared` is called for. It refuses nothing. */
export function describingPlan(
  object: Fields,
  declared: SchemaType | undefined,
  model: DataModel | undefined,
): ComplexPlan | undefined {
  const own = planOf(object);
  if (own || !declared || !model) return own;
  const label = object[TYPE_KEY];
  const type = typeof label === 'string' ? model.typesLabelled(label, declared)[0] : declared;
  const plan = type?.kind === 'simple' ? model.boxPlan(type) : type && model.typePlan(type);
  return plan?.kind === 'complex' ? plan : undefined;
}
