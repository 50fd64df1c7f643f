import { labelOf, type SchemaType } from '../../schema/model.js';
import { literalContext, unlessMismatch } from '../../schema/values/restricted.js';
import { simpleCodec } from '../../schema/values/simple-codec.js';
import { usageError } from '../../support/errors.js';
import { type Fields, getOwn, isRecord, setOwn } from '../../support/objects.js';
import { describeValue, plural, quote, suggest } from '../../support/wording.js';
import { DOCUMENT_SCOPE } from '../../xml/scope.js';
import { isInheritedKey, noteContainer } from '../object/data-object.js';
import { toJson } from '../object/json.js';
import { describingPlan, propertyType } from '../object/property-type.js';
import { VALUE_KEY } from '../plan/layout.js';
import { openElementName } from '../plan/open-content.js';
import type { ComplexPlan } from '../plan/plans.js';
import { parsePath, pathError, type Selector, type Step } from './path-syntax.js';
import { containerOf, objectsIn } from './walk.js';

/** A value that a path has reached, and the way back. */
interface Place {
  readonly value: unknown;
  readonly type: SchemaType | undefined;
  /** Set where the value is an object whose type is known. */
  readonly plan: ComplexPlan | undefined;
  readonly parent: Place | undefined;
}

/** Where a step points inside an object. */
interface Target {
  readonly object: Fields;
  readonly key: string;
  /** Undefined for the property as a whole; -1 where no item has the value that was asked for. */
  readonly index: number | undefined;
}

function placeOf(value: unknown, type?: SchemaType, parent?: Place): Place {
  return { value, type, parent, plan: isRecord(value) ? describingPlan(value, type, parent?.plan?.model) : undefined };
}

function isMany(plan: ComplexPlan | undefined, key: string): boolean {
  const property = plan?.layout.byKey.get(key);
  return property?.kind === 'element' && property.many;
}

/** An attribute's default is inherited, and nothing else that is inherited is data. */
function heldBy({ object, key }: Target, plan: ComplexPlan | undefined): unknown {
  return plan?.keys.has(key) && !isInheritedKey(key) ? object[key] : getOwn(object, key);
}

const itemsOf = (held: unknown): readonly unknown[] => (Array.isArray(held) ? held : [held]);

function hasValue({ value, type, plan }: Place, literal: string): boolean {
  if (Array.isArray(value)) return value.some((item) => hasValue({ ...placeOf(item), type }, literal));
  if (isRecord(value)) return hasValue(placeOf(value[VALUE_KEY], plan?.type.simpleContent), literal);
  if (value === undefined || value === null) return false;
  if (type?.kind !== 'simple' || type.variety.kind === 'list' || value === literal)
    return String(toJson(value)) === literal;
  const codec = simpleCodec(type);
  const context = literalContext({ text: literal, scope: DOCUMENT_SCOPE }, { validate: false });
  return (
    unlessMismatch(
      () =>
        codec.key(codec.parse(literal, context)) ===
        codec.key(codec.parse(codec.format(value, { ...context, qualify: (_, name) => name }), context)),
    ) ?? false
  );
}

class PathWalk {
  constructor(private readonly path: string) {}

  start(object: unknown): Place {
    if (!isRecord(object)) throw usageError(`a path starts from a data object, not from ${describeValue(object)}`);
    let root = object;
    const seen = new Set<Fields>();
    for (
      let above = this.path.startsWith('/') ? containerOf(root) : undefined;
      above && !seen.has(above);
      above = containerOf(root)
    ) {
      seen.add(above);
      root = above;
    }
    return placeOf(root);
  }

  /** Undefined where the path leads through something that is absent. */
  follow(from: Place | undefined, steps: readonly Step[]): Place | undefined {
    let place = from;
    for (const step of steps) {
      if (!place || place.value === undefined || place.value === null) return undefined;
      place =
        step.name === '..' || step.name === '.' ? this.move(place, step) : this.enter(place, this.target(place, step));
    }
    return place;
  }

  move(place: Place, { name, selector }: Step): Place | undefined {
    if (selector) throw pathError(this.path, `has brackets after ${name}`);
    if (name === '.' || place.parent) return name === '.' ? place : place.parent;
    const container = isRecord(place.value) ? containerOf(place.value) : undefined;
    return container && placeOf(container);
  }

  enter(place: Place, target: Target): Place {
    const held = heldBy(target, place.plan);
    const value = target.index === undefined ? held : itemsOf(held)[target.index];
    if (isRecord(value)) noteContainer(value, target.object);
    return placeOf(value, place.plan && propertyType(place.plan, target.key), place);
  }

  target(place: Place, step: Step): Target {
    const { value: object, plan } = place;
    if (Array.isArray(object))
      throw pathError(this.path, `goes through an array before ${quote(step.name)}; pick an item, as in [1]`);
    if (!isRecord(object)) throw pathError(this.path, `asks for ${quote(step.name)} of ${describeValue(object)}`);
    const isName = Object.hasOwn(object, step.name) || plan?.keys.has(step.name);
    const [, stem, digits] = (isName || step.selector ? undefined : /^(.+)\.(\d+)$/.exec(step.name)) ?? [];
    const key = this.keyFor(object, plan, stem ?? step.name);
    const selector = digits === undefined ? step.selector : { index: Number(digits) };
    return { object, key, index: selector && this.select(place, { object, key, index: undefined }, selector) };
  }

  private select(place: Place, target: Target, selector: Selector): number {
    if ('index' in selector) return selector.index;
    const steps = parsePath(selector.where);
    const type = place.plan && propertyType(place.plan, target.key);
    return itemsOf(heldBy(target, place.plan)).findIndex((item) => {
      const found = this.follow(placeOf(item, type, place), steps);
      return found !== undefined && hasValue(found, selector.equals);
    });
  }

  private keyFor(object: Fields, plan: ComplexPlan | undefined, name: string): string {
    const bare = name.replace(/^@/, '');
    if (Object.hasOwn(object, name)) return name;
    if (!plan) return bare;
    const attribute =
      name === bare
        ? undefined
        : plan.attributes.find((candidate) => candidate.key === name || candidate.name === bare);
    if (attribute) return attribute.key;
    const isOpen = name === bare ? openElementName(plan.layout, name) : plan.type.attributeWildcard;
    if (plan.keys.has(name) || isOpen || /^\$(type|text|any|nil)$/.test(name)) return name;
    const names = name === bare ? plan.keys : plan.attributes.map((other) => other.name);
    throw pathError(
      this.path,
      `names no ${name === bare ? 'property' : 'attribute'} of ${labelOf(plan.type)} with ${quote(name)}${suggest(bare, names)}`,
    );
  }

  /** Checks that `value` can be put at the target, and returns the action that puts it there. */
  assignment({ plan }: Place, { object, key, index }: Target, value: unknown): () => void {
    const held = getOwn(object, key);
    const many = Array.isArray(held) || isMany(plan, key);
    const items: unknown[] = Array.isArray(held) ? held : many || held === undefined ? [] : [held];
    if (index !== undefined && value !== undefined && (index < 0 || index > items.length || (!many && index > 0))) {
      const has =
        index < 0
          ? 'no such item'
          : many
            ? `${plural(items.length, 'item')}, so only the next can be added`
            : 'one value';
      throw pathError(this.path, `cannot be set: ${quote(key)} has ${has}`);
    }
    if (index === undefined && isMany(plan, key) && value !== undefined && !Array.isArray(value)) {
      throw pathError(
        this.path,
        `cannot be set to ${describeValue(value)}: ${quote(key)} is an array; pick an item, as in [1]`,
      );
    }
    return () => {
      for (const child of objectsIn(value)) noteContainer(child, object);
      if (index !== undefined && many) {
        if (index >= 0) items.splice(index, 1, ...(value === undefined ? [] : [value]));
        setOwn(object, key, items);
      } else if (value !== undefined || isMany(plan, key)) setOwn(object, key, value === undefined ? [] : value);
      else if (!index) delete object[key];
    };
  }

  /** A new object for an absent step. It is not yet attached. */
  create(place: Place, { key }: Target): Fields {
    if (!place.plan) return {};
    const type = propertyType(place.plan, key);
    const plan = type && place.plan.model.typePlan(type);
    if (plan?.kind === 'complex' && !plan.type.abstract) return plan.model.instantiate(plan, undefined);
    throw pathError(
      this.path,
      `goes through ${quote(key)}, which is absent and ${plan?.kind === 'simple' ? 'holds no object' : 'needs a type; set it first'}`,
    );
  }
}

/** The value at a path such as `a/b`, `a[1]`, `a.0`, `a[name='x']`, `..` or `@attr`; undefined where it is absent. */
export function getPath<Value = unknown>(object: object, path: string): Value | undefined {
  const steps = parsePath(path);
  const walk = new PathWalk(path);
  return walk.follow(walk.start(object), steps)?.value as Value | undefined;
}

/** Sets the value at a path, creating absent objects on the way. `undefined` removes the value. A failure changes nothing. */
export function setPath(object: object, path: string, value: unknown): void {
  const steps = parsePath(path);
  const last = steps.pop();
  if (!last || last.name === '..' || last.name === '.') throw pathError(path, 'must end in a property to be set');
  const walk = new PathWalk(path);
  const actions: (() => void)[] = [];
  let place: Place | undefined = walk.start(object);
  for (const step of steps) {
    if (!place) break;
    if (step.name === '..' || step.name === '.') {
      place = walk.move(place, step);
      continue;
    }
    const target = walk.target(place, step);
    const next = walk.enter(place, target);
    if (next.value !== undefined && next.value !== null) place = next;
    else if (value === undefined) return;
    else {
      const created = walk.create(place, target);
      actions.push(walk.assignment(place, target, created));
      place = placeOf(created, next.type, place);
    }
  }
  if (!place) throw pathError(path, 'leads above an object that has no container');
  actions.push(walk.assignment(place, walk.target(place, last), value));
  for (const action of actions) action();
}
