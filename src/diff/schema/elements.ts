import { ANY_TYPE } from '../../schema/built-in-types.js';
import {
  type Blocked,
  type ComplexType,
  declareElement,
  derivationSteps,
  type ElementDeclaration,
  labelOf,
  type SchemaType,
  type ValueConstraint,
} from '../../schema/model.js';
import { type SchemaSet, unlessBroken } from '../../schema/schema-set.js';
import { allowsNamespace, type Wildcard } from '../../schema/wildcard.js';
import { formatName } from '../../xml/names.js';
import { both, changed, match, type Pair, readability } from '../change.js';
import type { Scope } from '../graph.js';
import { accepts, literal } from '../values/domain.js';
import { compareAttributes } from './attributes.js';
import { compareContent } from './content.js';
import { compareIdentity } from './identity.js';
import { Models } from './models.js';
import { compareNamespaces } from './names.js';
import { asComplex, encodedArrayOf, textOf, typeOf } from './shape.js';
import { compareConstraints, compareSimple } from './simple.js';
import { looseIn, wildcardInWords } from './wildcards.js';

const nameOf = (type: SchemaType): string => formatName({ namespace: type.namespace, name: type.name ?? '' });
const schemasOf = ({ contracts }: Scope): Pair<SchemaSet> => both(contracts, ({ model }) => model.schemas);
const isAbstract = (type: SchemaType): boolean => type.kind === 'complex' && type.abstract;

export function followElements(scope: Scope, step: string, elements: Pair<ElementDeclaration>): void {
  scope.follow(step, elements, (inner) => compareElements(inner, elements));
}

function followTypes(scope: Scope, step: string, types: Pair<SchemaType>, fixed?: ValueConstraint): void {
  scope.follow(step, [...types, fixed], (inner) => compareTypes(inner, types, fixed));
}

function compareElements(scope: Scope, elements: Pair<ElementDeclaration>): void {
  const [sent, accepted] = scope.roles(elements);
  // The parts of a message are made anew for each binding.
  const subject = elements[0].source ? undefined : elements[0].name;
  compareNamespaces(scope, elements);
  if (sent.nillable !== accepted.nillable) {
    const message = `the element is ${elements[1].nillable ? 'now' : 'no longer'} nillable`;
    scope.report({ kind: 'nillable', breaking: sent.nillable, message, subject });
  }
  compareIdentity(scope, elements);
  const [before, after] = scope.graph.read(elements, typeOf);
  if (!before || !after) {
    if (before ?? after) scope.report({ kind: 'type', ...readability('its type', !after), subject });
    return;
  }
  const types = [before, after] as const;
  const values = both(elements, ({ constraint }, side) => ({ constraint, type: textOf(types[side]) }));
  compareConstraints(scope, values, { fillsEmpty: true, subject });
  if (before !== after && types.includes(ANY_TYPE)) {
    const message = changed('the type', both(types, labelOf));
    scope.report({ kind: 'type', breaking: scope.roles(types)[0] === ANY_TYPE, message, subject });
    return;
  }
  if (scope.flow.encoded) compareTypeNames(scope, types, subject);
  const fixed = sent.constraint?.fixed ? sent.constraint : undefined;
  if (before.kind === 'simple' && after.kind === 'simple') {
    compareSimple(scope, [before, after], subject, fixed);
    return;
  }
  const blocked = both(elements, (element) => element.blocked);
  scope.follow('', [...types, fixed, ...blocked.map(String)], (inner) => compareFamilies(inner, types, blocked, fixed));
}

/** An encoded message names the type of every value. */
function compareTypeNames(scope: Scope, types: Pair<SchemaType>, subject: unknown): void {
  const [sent, accepted] = scope.roles(types);
  const { namespace, name } = sent;
  if (name === undefined || nameOf(sent) === nameOf(accepted)) return;
  const namesake = unlessBroken(() => scope.roles(schemasOf(scope))[1].findType({ namespace, name }));
  if (namesake && derivationSteps(namesake, accepted)) return;
  const names = both(types, types[0].name === types[1].name ? nameOf : labelOf);
  const message = changed('the xsi:type', names);
  scope.report({ kind: 'type', breaking: true, message, subject: sent.source ? sent : subject });
}

/** The types that an `xsi:type` may name in place of the declared one. */
function subtypesOf(type: SchemaType, blocked: readonly Blocked[], schemas: SchemaSet): SchemaType[] {
  if (type.kind === 'simple' || encodedArrayOf(type, schemas)) return [];
  const barred = [...blocked, ...type.blocked];
  return schemas
    .subtypesOf(type)
    .filter((subtype) => !subtype.abstract && !derivationSteps(subtype, type)?.some((step) => barred.includes(step)));
}

/** The declared types, whose names do not show, and their subtypes, whose names do. */
function compareFamilies(
  scope: Scope,
  types: Pair<SchemaType>,
  blocked: Pair<readonly Blocked[]>,
  fixed: ValueConstraint | undefined,
): void {
  const schemas = schemasOf(scope);
  if (types[0] === ANY_TYPE) {
    const { pairs } = match(
      both(scope.contracts, (contract) => looseIn(contract).types),
      nameOf,
    );
    for (const pair of pairs) followTypes(scope, `(${pair[0].name})`, pair);
    return;
  }
  const [sent, accepted] = scope.roles(types);
  if (isAbstract(sent) !== isAbstract(accepted)) {
    const message = `the type ${labelOf(types[1])} is ${isAbstract(types[1]) ? 'now' : 'no longer'} abstract`;
    scope.report({ kind: 'subtype', breaking: isAbstract(accepted), message, subject: types[0] });
  }
  if (!isAbstract(sent)) followTypes(scope, '', types, fixed);
  const subtypes = both(types, (type, side) => subtypesOf(type, blocked[side], schemas[side]));
  const { pairs, removed, added } = match(subtypes, nameOf, ({ name }) => name);
  for (const pair of pairs) {
    const step = `(${pair[0].name})`;
    compareNamespaces(
      scope,
      both(pair, (type) => ({ namespace: type.namespace, name: labelOf(type) })),
      step,
    );
    followTypes(scope, step, pair, fixed);
  }
  const [unknown] = scope.roles([removed, added]);
  for (const subtype of [...removed, ...added]) {
    const step = `(${subtype.name})`;
    // One that is broken on a side is missing from that side's list.
    const name = { namespace: subtype.namespace, name: labelOf(subtype) };
    const [old, now] = scope.graph.read(schemas, (set) => [set.findType(name)]);
    if (!old || !now) {
      scope.report({ kind: 'subtype', ...readability('the subtype', !now), step, subject: subtype });
      continue;
    }
    const isDeclared = unknown.includes(subtype) && nameOf(subtype) === nameOf(accepted) && !isAbstract(accepted);
    if (isDeclared) followTypes(scope, step, scope.roles([subtype, accepted]), fixed);
    const message = `the subtype ${subtype.name} ${added.includes(subtype) ? 'can now' : 'can no longer'} stand here`;
    scope.report({
      kind: 'subtype',
      breaking: unknown.includes(subtype) && !isDeclared,
      message,
      step,
      subject: subtype,
    });
  }
}

function compareText(scope: Scope, types: Pair<SchemaType>, fixed: ValueConstraint | undefined): void {
  const [before, after] = both(types, textOf);
  if (before && after) compareSimple(scope, [before, after], undefined, fixed);
  else if (before ?? after) {
    const [, accepted] = scope.roles([before, after]);
    const breaking = !accepted || !unlessBroken(() => accepts(accepted, literal('')));
    scope.report({ kind: 'content', breaking, message: `the element ${after ? 'now' : 'no longer'} holds text` });
  }
}

/** What the old type holds and the new one does not. */
function lostFrom([before, after]: Pair<ComplexType>, models: Models): string[] {
  const attributes = before.attributes.filter(({ name }) => !after.attributes.some((other) => other.name === name));
  const losesText = before.simpleContent ? !after.simpleContent : before.mixed && !textOf(after);
  return [
    ...models.lone[0].map(({ element }) => element.name),
    ...attributes.map(({ name }) => `@${name}`),
    ...(losesText ? ['the text'] : []),
  ];
}

/** Compares what two types hold, whatever they are called. */
export function compareTypes(scope: Scope, types: Pair<SchemaType>, fixed?: ValueConstraint): void {
  const arrays = both(types, (type, side) => encodedArrayOf(type, schemasOf(scope)[side]));
  if (arrays[0] ?? arrays[1]) {
    const shapes = both(arrays, (array) => (array ? `an array[${','.repeat(array.dimensions - 1)}]` : 'no array'));
    if (shapes[0] !== shapes[1]) scope.report({ kind: 'type', breaking: true, message: changed('the type', shapes) });
    // The names of the items mean nothing.
    else if (arrays[0] && arrays[1])
      followElements(scope, '[]', [arrays[0].item, renamed(arrays[1].item, arrays[0].item)]);
    return;
  }
  const complex = both(types, asComplex);
  compareText(scope, types, fixed);
  const models = new Models(complex, schemasOf(scope));
  const lost = lostFrom(complex, models);
  compareAttributes(scope, complex, lost);
  for (const pair of compareContent(scope, complex, models, lost)) followElements(scope, pair.step, pair.elements);
  const [sent, accepted] = scope.roles(models.wildcards);
  for (const { term } of sent) {
    for (const { term: other } of term.process === 'skip' ? [] : accepted.filter((one) => one.term.process !== 'skip'))
      scope.follow('', [term, other].map(wildcardInWords), (inner) => compareLooseElements(inner, term, other));
  }
}

function renamed(element: ElementDeclaration, { namespace, name }: ElementDeclaration): ElementDeclaration {
  return declareElement({ namespace, name }, () => element.type, { nillable: element.nillable });
}

/** A wildcard that checks its content makes the top-level elements a part of the message. */
function compareLooseElements(scope: Scope, sent: Wildcard, accepted: Wildcard): void {
  const lists = both(scope.contracts, (contract) =>
    looseIn(contract).elements.filter(({ namespace }) =>
      [sent, accepted].every((one) => allowsNamespace(one, namespace)),
    ),
  );
  const { pairs, removed, added } = match(lists, formatName);
  for (const pair of pairs) followElements(scope, `/${pair[0].name}`, pair);
  if (accepted.process !== 'strict') return;
  const [unknown] = scope.roles([removed, added]);
  for (const element of [...removed, ...added]) {
    const other = schemasOf(scope)[added.includes(element) ? 0 : 1];
    if (other.index.find('element', element)) continue;
    const message = `the top-level element, which a strict wildcard takes, was ${added.includes(element) ? 'added' : 'removed'}`;
    scope.report({
      kind: 'element',
      breaking: unknown.includes(element),
      message,
      step: `/${element.name}`,
      subject: element,
    });
  }
}
