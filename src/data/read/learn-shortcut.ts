import { unlessBroken } from '../../schema/schema-set.js';
import type { Wildcard } from '../../schema/wildcard.js';
import { intern } from '../../xml/names.js';
import type { Edge, State } from '../plan/automaton.js';
import { ANY_KEY, type ElementProperty } from '../plan/layout.js';
import { openElementKey } from '../plan/open-content.js';
import type { ComplexPlan } from '../plan/plans.js';
import type { Shortcut } from '../plan/shortcuts.js';
import type { Input } from './input.js';
import { learnForm, learnMarkupForm } from './learn-form.js';
import { bringsItsType, declarationUnder, UNDECLARED } from './wildcard.js';

export interface OpenRoute {
  /** With none, the element is kept as XML text. */
  readonly wildcard: Wildcard | undefined;
  readonly next: State;
  /** The declared element that would have taken it, had it no value yet. */
  readonly rival?: ElementProperty | undefined;
  /** The type has no place for it here. */
  readonly isUnknown?: boolean;
}

export interface DeclaredRoute extends Edge {
  /** The contract fails to define the element's type. */
  readonly isBroken?: boolean;
}

/** Where a child goes: to a declared property, or into open content. */
export type Route = DeclaredRoute | OpenRoute;

/** The shortcut for the child that the reader is on, unless something is reported each time that it comes. */
export function learnShortcut(input: Input, plan: ComplexPlan, from: State, route: Route): Shortcut | undefined {
  const { reader, drift, model } = input;
  const { next } = route;
  if (!next.kept) return undefined;
  if ('property' in route) {
    const { property, element, isBroken } = route;
    const form =
      drift && (isBroken || !reader.is(property.namespace, property.name)) ? undefined : learnForm(input, element);
    return form && { form, from, next, key: property.key, property, rival: undefined };
  }
  const { wildcard, rival, isUnknown } = route;
  if (drift && isUnknown) return undefined;
  const known = wildcard && unlessBroken(() => [declarationUnder(input, wildcard)]);
  const [declaration] = known ?? [];
  // With no type of its own, an undeclared element is read only for the references in its content.
  if ((wildcard && !known) || (declaration === UNDECLARED && !bringsItsType(input))) return undefined;
  if (!declaration) {
    const form = input.validate && wildcard?.process === 'strict' ? undefined : learnMarkupForm(input);
    return form && { form, from, next, key: ANY_KEY, property: undefined, rival };
  }
  const key = intern(openElementKey(plan.layout, { namespace: reader.namespace, name: reader.name }));
  const element = plan.keys.has(key) ? undefined : unlessBroken(() => model.elementPlan(declaration));
  const form = element && learnForm(input, element);
  return form && { form, from, next, key, property: undefined, rival };
}
