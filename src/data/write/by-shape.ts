import {
  CASTILE_NAMESPACE,
  type ComplexType,
  classNameOf,
  derivationSteps,
  type SchemaType,
} from '../../schema/model.js';
import { detachedFormatting } from '../../schema/values/codec.js';
import { Mismatch } from '../../schema/values/primitive.js';
import { unlessMismatch } from '../../schema/values/restricted.js';
import { isAsyncIterable } from '../../support/late-values.js';
import type { Fields } from '../../support/objects.js';
import { listOf, quote } from '../../support/wording.js';
import type { XmlElement } from '../../xml/tree.js';
import { fieldOf } from '../object/entries.js';
import { TYPE_KEY } from '../plan/layout.js';
import type { ComplexPlan } from '../plan/plans.js';
import { concreteSubtypes } from '../subtypes.js';

const families = new WeakMap<ComplexPlan, readonly ComplexType[] | null>();

export function schemaAround(source: XmlElement): XmlElement | undefined {
  let node: XmlElement | undefined = source.document.root;
  while (node && node.name !== 'schema')
    node = node.children.find(({ start, end }) => start <= source.start && source.end <= end);
  return node;
}

/**
 * For a type that was generated from TypeScript, whose types leave no mark on a value: the types that its values may
 * have. Null for any other.
 */
export function structuralFamily(plan: ComplexPlan): readonly ComplexType[] | null {
  let family = families.get(plan);
  if (family === undefined) {
    const { type, model } = plan;
    const typing = type.source && schemaAround(type.source)?.attribute('typing', CASTILE_NAMESPACE);
    family =
      typing === 'structural' ? [...(type.abstract ? [] : [type]), ...concreteSubtypes(type, model.schemas)] : null;
    families.set(plan, family);
  }
  return family;
}

function hasDiscriminants(type: SchemaType | undefined, object: Fields): boolean {
  if (type?.kind !== 'complex') return true;
  const [, key, value] = /^([^=]+)=(.*)$/s.exec(type.source?.attribute('when', CASTILE_NAMESPACE) ?? '') ?? [];
  return (key === undefined || String(object[key]) === value) && hasDiscriminants(type.base, object);
}

function fitsShape(plan: ComplexPlan, object: Fields, keys: readonly string[]): boolean {
  if (!keys.every((key) => plan.keys.has(key)) || !hasDiscriminants(plan.type, object)) return false;
  return plan.layout.elements.every(({ key, min, many, declaration }) => {
    const value = fieldOf(object, plan, key);
    if (value === undefined) return min === 0;
    if (many || value === null) return many ? Array.isArray(value) || isAsyncIterable(value) : declaration.nillable;
    const member = plan.model.elementPlan(declaration).type;
    if (member.kind !== 'simple') return typeof value === 'object';
    return unlessMismatch(() => member.codec.format(value, detachedFormatting({ validate: true }))) !== undefined;
  });
}

function typeByClass(candidates: readonly ComplexType[], object: Fields): ComplexType | undefined {
  for (let prototype = Object.getPrototypeOf(object); prototype; prototype = Object.getPrototypeOf(prototype)) {
    const name: unknown = prototype.constructor?.name;
    const named = name ? candidates.find((candidate) => classNameOf(candidate) === name) : undefined;
    if (named) return named;
  }
  return undefined;
}

/** The one of the fitting types that the others extend, if any. Throws where there are several. */
function closestOf(fitting: readonly ComplexType[], { model }: ComplexPlan): ComplexType | undefined {
  const closest = fitting.filter(
    (candidate) => !fitting.some((other) => other !== candidate && derivationSteps(candidate, other)),
  );
  if (closest.length < 2) return closest[0];
  const names = listOf(closest.map((candidate) => quote(model.typeLabel(candidate))));
  throw new Mismatch(`${TYPE_KEY}, to tell whether it is ${names}`, 'an object that fits each of them');
}

/** As `typeByShape`, for an object that may have further properties, and its data in getters, as an ORM's row has. */
export function typeOfWiderObject(
  declared: ComplexPlan,
  candidates: readonly ComplexType[],
  object: Fields,
): SchemaType | undefined {
  const ofClass = typeByClass(candidates, object);
  if (ofClass) return ofClass;
  const plans = candidates.map((type) => declared.model.typePlan(type)).filter((plan) => plan.kind === 'complex');
  const fitting = plans.filter((plan) => fitsShape(plan, object, []));
  const kept = fitting.map((plan) => [...plan.keys].filter((key) => fieldOf(object, plan, key) !== undefined).length);
  const most = Math.max(...kept);
  const fullest = fitting.filter((_, index) => kept[index] === most).map(({ type }) => type);
  // A subtype whose own fields are wrong must be reported, and not pass for its base.
  const narrowed = plans.find((plan) => !fitting.includes(plan) && isNamedBy(plan.type, object));
  if (narrowed && !fullest.some((type) => isNamedBy(type, object))) return narrowed.type;
  return closestOf(fullest, declared) ?? typeByShape(declared, candidates, object);
}

function isNamedBy(type: ComplexType, object: Fields): boolean {
  return type.source?.attribute('when', CASTILE_NAMESPACE) !== undefined && hasDiscriminants(type, object);
}

/** The subtype of a structural type that an object's class, or else its fields, show it to be. */
export function typeByShape(
  declared: ComplexPlan,
  candidates: readonly ComplexType[],
  object: Fields,
): SchemaType | undefined {
  const { type, model } = declared;
  const ofClass = typeByClass(candidates, object);
  if (ofClass) return ofClass;

  const keys = Object.keys(object).filter((key) => key !== TYPE_KEY && object[key] !== undefined);
  if (!type.abstract && keys.every((key) => declared.keys.has(key))) return type;
  const plans = candidates.map((candidate) => model.typePlan(candidate)).filter((plan) => plan.kind === 'complex');
  const fitting = plans.filter((plan) => fitsShape(plan, object, keys)).map((plan) => plan.type);
  const closest = closestOf(fitting, declared);
  // Where none fits, the one that shares most keys gives the most telling error.
  const shared = (plan: ComplexPlan): number => keys.filter((key) => plan.keys.has(key)).length;
  const [best, second] = plans
    .filter((plan) => hasDiscriminants(plan.type, object))
    .sort((a, b) => shared(b) - shared(a));
  return closest ?? (best && (!second || shared(best) > shared(second)) ? best.type : undefined);
}
