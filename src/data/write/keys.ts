import { classNameOf, labelOf } from '../../schema/model.js';
import { Mismatch, within } from '../../schema/values/primitive.js';
import { allowsNamespace } from '../../schema/wildcard.js';
import { type Fields, isRecord } from '../../support/objects.js';
import { nearest, quote, suggest } from '../../support/wording.js';
import { isNcName, parseName, XSI_NAMESPACE } from '../../xml/names.js';
import { isDataObject, planOf } from '../object/data-object.js';
import { ANY_KEY, NIL_KEY, TEXT_KEY, TYPE_KEY } from '../plan/layout.js';
import { openElementName } from '../plan/open-content.js';
import type { ComplexPlan } from '../plan/plans.js';
import { concreteSubtypes } from '../subtypes.js';
import { structuralFamily } from './by-shape.js';
import type { Output } from './output.js';

function isEmpty(value: unknown): boolean {
  return value === undefined || (Array.isArray(value) && value.length === 0);
}

function namesItsType(value: unknown): boolean {
  return [value].flat().every((item) => isDataObject(item) || (isRecord(item) && item[TYPE_KEY] !== undefined));
}

function isOpenAttribute(plan: ComplexPlan, key: string, validate: boolean): boolean {
  const { type } = plan;
  const { namespace, name } = parseName(key.slice(1));
  if (!isNcName(name) || (namespace === '' && name === 'xmlns')) return false;
  if (namespace === XSI_NAMESPACE && (name === 'type' || name === 'nil')) return false;
  if (plan.attributesLike(name).some((declared) => declared.name === name && declared.namespace === namespace))
    return false;
  return !validate || (type.attributeWildcard !== undefined && allowsNamespace(type.attributeWildcard, namespace));
}

/** Even an open type takes a near miss of a declared key for a mistake, unless the schemas or the value vouch for it. */
function isOpenElement(plan: ComplexPlan, key: string, value: unknown): boolean {
  const name = plan.layout.wildcards.length > 0 ? openElementName(plan.layout, key) : undefined;
  if (!name) return false;
  if (name.name !== key || namesItsType(value) || plan.model.schemas.findElement(name)) return true;
  return nearest(key, plan.keys, key.length > 4 ? 2 : 1) === undefined;
}

/** Whether a key that the type does not declare may still hold this value. */
export function isOpenKey(plan: ComplexPlan, key: string, value: unknown, validate: boolean): boolean {
  if (key === TEXT_KEY) return plan.mixed || (!validate && !plan.content);
  if (key === ANY_KEY) return plan.layout.wildcards.length > 0 || (!validate && !plan.content);
  return key.startsWith('@') ? isOpenAttribute(plan, key, validate) : isOpenElement(plan, key, value);
}

function unknownKey(plan: ComplexPlan, key: string): unknown {
  const { type, model } = plan;
  const label = labelOf(type);
  let reason = `${label} has no property ${quote(key)}${suggest(key.replace(/^@/, ''), plan.keys)}`;
  if (key === ANY_KEY || key === TEXT_KEY) {
    reason = `${label} allows no ${key === ANY_KEY ? 'unknown elements' : 'text'}; delete ${key}, or send it with validate: false`;
  } else {
    const heir = concreteSubtypes(type, model.schemas).find((subtype) => {
      const other = model.typePlan(subtype);
      return other.kind === 'complex' && other.keys.has(key);
    });
    if (heir)
      reason = `${label} has no property ${quote(key)}; its subtype ${labelOf(heir)} has, so add ${TYPE_KEY}: ${quote(model.typeLabel(heir))}`;
  }
  return within(new Mismatch(`a property of ${label}`, quote(key), reason), key.slice(0, 200));
}

/** An instance of the class that a type was generated from has private fields too, which are no part of its data. */
export function isInstanceOfMappedClass({ type }: ComplexPlan, object: Fields): boolean {
  const className = classNameOf(type);
  if (className === undefined || planOf(object)) return false;
  for (let prototype = Object.getPrototypeOf(object); prototype; prototype = Object.getPrototypeOf(prototype)) {
    if (prototype.constructor?.name === className) return true;
  }
  return false;
}

function drops({ dropping }: Output, plan: ComplexPlan): boolean {
  return dropping === 'all' || (dropping === 'structural' && structuralFamily(plan) !== null);
}

/** The keys of the object's open content, if it has any. Any other undeclared key is dropped or refused. */
export function undeclaredKeys(output: Output, plan: ComplexPlan, object: Fields): string[] | undefined {
  let found: string[] | undefined;
  let place = 0;
  for (const key in object) {
    // Objects of one type nearly always list their keys alike, and comparing is quicker than a look-up.
    if (plan.recentKeys[place++] === key) continue;
    if (plan.keys.has(key)) {
      plan.recentKeys[Math.min(place - 1, plan.recentKeys.length)] = key;
      continue;
    }
    if (key === TYPE_KEY || key === NIL_KEY || !Object.hasOwn(object, key)) continue;
    const value = object[key];
    if (value === undefined || (key.startsWith('$') && isEmpty(value))) continue;
    if (isOpenKey(plan, key, value, output.validate)) {
      found ??= [];
      found.push(key);
    } else if (!drops(output, plan) && !isInstanceOfMappedClass(plan, object)) throw unknownKey(plan, key);
  }
  return found;
}
