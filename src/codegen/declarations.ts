import type { ComplexPlan } from '../data/plan/plans.js';
import { structuralFamily } from '../data/write/by-shape.js';
import { ANY_TYPE } from '../schema/built-in-types.js';
import { type ComplexType, documentationOf, type SchemaType } from '../schema/model.js';
import { unlessBroken } from '../schema/schema-set.js';
import { cached } from '../support/objects.js';
import { type Branch, choicesOf } from './choices.js';
import { elementMember, type Member, membersOf, renderMember } from './members.js';
import { type Direction, describeFacets } from './simple-types.js';
import { arrayOf, block, docComment, stringLiteral, unionOf } from './text.js';
import type { NamePair, TypeTable } from './type-table.js';

/** A named type, which is declared once as it arrives and once as it is accepted. */
interface Declaration {
  readonly names: NamePair;
  readonly comment: string;
  write(names: NamePair, direction: Direction): string;
}

/** The base whose members the type has unchanged, so that it can extend the base's interface. */
function inheritedFrom(
  table: TypeTable,
  { type }: ComplexPlan,
  members: ReadonlyMap<string, Member>,
  direction: Direction,
): { name: string; keys: string[] } | undefined {
  const base =
    type.derivation === 'extension' && type.base?.kind === 'complex' && type.base !== ANY_TYPE
      ? table.model.typePlan(type.base)
      : undefined;
  if (base?.kind !== 'complex' || choicesOf(base.layout).length > 0) return undefined;
  const inherited = membersOf(table, base, direction, table.exact(base.type, 'output'));
  const isUnchanged = [...inherited].every(([key, { signature }]) => members.get(key)?.signature === signature);
  return isUnchanged ? { name: table.exact(base.type, direction), keys: [...inherited.keys()] } : undefined;
}

function choiceType(table: TypeTable, branches: readonly Branch[], direction: Direction, owner: string): string {
  const alternatives = branches.map((branch) => {
    const members = [...branch].map(([property, required]) =>
      elementMember(table, property, direction, owner, !required),
    );
    const [only, another] = members;
    if (only && !another && !only.notes.some(Boolean)) return `{ ${only.signature} }`;
    const lines = members.map((member) => renderMember(member, '      '));
    return block(lines, '    ');
  });
  return `castile.Choice<${alternatives.map((alternative) => `\n  | ${alternative}`).join('')}\n>`;
}

function objectType(table: TypeTable, plan: ComplexPlan, names: NamePair, direction: Direction): string {
  const members = membersOf(table, plan, direction, names.output);
  const base = inheritedFrom(table, plan, members, direction);
  const choices = choicesOf(plan.layout);
  for (const key of [
    ...(base?.keys ?? []),
    ...choices.flat().flatMap((branch) => [...branch.keys()].map((property) => property.key)),
  ])
    members.delete(key);
  const body = block([...members.values()].map((member) => renderMember(member)));
  if (choices.length === 0)
    return `export interface ${names[direction]}${base ? ` extends ${base.name}` : ''} ${body}\n`;

  const unions = choices.map((branches) => choiceType(table, branches, direction, names.output));
  return `export type ${names[direction]} = ${[base?.name, members.size > 0 && body, ...unions].filter(Boolean).join(' & ')};\n`;
}

function declareType(table: TypeTable, type: SchemaType, names: NamePair, direction: Direction): string {
  const plan = table.model.typePlan(type);
  if (plan.kind === 'complex') return objectType(table, plan, names, direction);
  if (plan.kind === 'simple') return `export type ${names[direction]} =${unionOf(table.membersOf(type, direction))};\n`;
  if (plan.entries) {
    const { form, key, value, hasManyValues, isValueOptional } = plan.entries;
    const [keyType, one] = [key, value].map((part) => table.valueOf(part, direction, names.output)) as [string, string];
    const valueType = (hasManyValues ? arrayOf(one) : one) + (isValueOptional ? ' | undefined' : '');
    const map = `globalThis.${direction === 'input' ? 'ReadonlyMap' : 'Map'}<${keyType}, ${valueType}>`;
    return `export type ${names[direction]} = ${form === 'map' ? map : `{ [key: string]: ${valueType} }`};\n`;
  }
  const rows = Array.from({ length: plan.dimensions });
  // An encoded array may hold nil anywhere, but senders fill theirs, and a null in every loop would help nobody.
  const item = plan.encoded ? { ...plan.item, nillable: false } : plan.item;
  return `export type ${names[direction]} = ${rows.reduce<string>(arrayOf, table.valueOf(item, direction, names.output))};\n`;
}

function declareFamily(table: TypeTable, type: ComplexType, names: NamePair, direction: Direction): string {
  const plan = table.model.typePlan(type);
  const isToldByShape = direction === 'input' && plan.kind === 'complex' && structuralFamily(plan) !== null;
  const members = [...(type.abstract ? [] : [type]), ...table.subtypesOf(type)].map((member) => {
    const label = stringLiteral(table.model.typeLabel(member));
    return `(${table.exact(member, direction)} & { $type${member === type || isToldByShape ? '?' : ''}: ${label} })`;
  });
  return `export type ${names[direction]} =${unionOf(members)};\n`;
}

/** Lazy, because writing a declaration may bring further types into the table. */
function* declarationsIn(table: TypeTable): Generator<Declaration> {
  for (const [type, names] of table.types) {
    yield {
      names,
      comment: docComment([documentationOf(type), type.kind === 'simple' && describeFacets(type)]),
      write: (own, direction) =>
        unlessBroken(() => declareType(table, type, own, direction)) ??
        `// The schema's definition is broken.\nexport type ${own[direction]} = unknown;\n`,
    };
  }
  for (const [type, names] of table.families) {
    yield {
      names,
      comment: `/** {@link ${table.exact(type, 'output')}} or a subtype: \`$type\` tells which. */\n`,
      write: (own, direction) => declareFamily(table, type, own, direction),
    };
  }
}

/** The types whose input differs from their output, in itself or in any type that it refers to. */
function withOwnInput(table: TypeTable, outputs: ReadonlyMap<Declaration, string>): Set<NamePair> {
  const differing = new Set<NamePair>();
  const users = new Map<NamePair, NamePair[]>();
  for (const [{ names, write }, output] of outputs) {
    const { text, inputs } = table.trace(() => write({ ...names, input: names.output }, 'input'));
    if (text !== output) differing.add(names);
    for (const used of inputs) cached(users, used, () => []).push(names);
  }
  for (const names of differing) for (const user of users.get(names) ?? []) differing.add(user);
  return differing;
}

/** The declarations of every type that the table knows or comes to know. */
export function declareTypes(table: TypeTable): string[] {
  const aliases = [...table.elementAliases].map(
    ([name, element]) =>
      `${docComment([documentationOf(element)])}export type ${name} = ${table.valueOf(element, 'output')};\n`,
  );
  const outputs = new Map<Declaration, string>();
  for (const declaration of declarationsIn(table))
    outputs.set(declaration, declaration.write(declaration.names, 'output'));
  const differing = withOwnInput(table, outputs);
  const declarations = [...outputs].map(([{ names, comment, write }, output]) => {
    if (names.input === names.output) return comment + output;
    if (!differing.has(names)) return `${comment}${output}export type ${names.input} = ${names.output};\n`;
    return `${comment}${output}\n/** What is accepted as {@link ${names.output}}. */\n${write(names, 'input')}`;
  });
  return [...declarations, ...aliases];
}
