import type { ComplexPlan } from '../data/plan/plans.js';
import { structuralFamily } from '../data/write/by-shape.js';
import { ANY_TYPE } from '../schema/built-in-types.js';
import { type ComplexType, documentationOf, type SchemaType } from '../schema/model.js';
import { unlessBroken } from '../schema/schema-set.js';
import { choicesOf } from './choices.js';
import { elementMember, type Member, membersOf, renderMember } from './members.js';
import { type Direction, describeFacets } from './simple-types.js';
import { arrayOf, block, docComment, stringLiteral, unionOf } from './text.js';
import type { NamePair, TypeTable } from './type-table.js';

const directionsOf = ({ output, input }: NamePair): Direction[] =>
  output === input ? ['output'] : ['output', 'input'];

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

  const unions = choices.map((branches) => {
    const alternatives = branches.map((branch) => {
      const own = [...branch].map(([property, required]) =>
        elementMember(table, property, direction, names.output, !required),
      );
      const [only, another] = own;
      const isShort = only && !another && !only.notes.some(Boolean);
      return `\n  | ${
        isShort
          ? `{ ${only.signature} }`
          : block(
              own.map((member) => renderMember(member, '      ')),
              '    ',
            )
      }`;
    });
    return `castile.Choice<${alternatives.join('')}\n>`;
  });
  return `export type ${names[direction]} = ${[base?.name, members.size > 0 && body, ...unions].filter(Boolean).join(' & ')};\n`;
}

function declareType(table: TypeTable, type: SchemaType, names: NamePair, direction: Direction): string {
  const plan = table.model.typePlan(type);
  if (plan.kind === 'complex') return objectType(table, plan, names, direction);
  if (plan.kind === 'simple') return `export type ${names[direction]} =${unionOf(table.membersOf(type, direction))};\n`;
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
  const note = `{@link ${table.exact(type, direction)}} or a subtype: \`$type\` tells which.`;
  return `/** ${note} */\nexport type ${names[direction]} =${unionOf(members)};\n`;
}

/** The declarations of every type that the table knows or comes to know. */
export function declareTypes(table: TypeTable): string[] {
  const aliases = [...table.elementAliases].map(
    ([name, element]) =>
      `${docComment([documentationOf(element)])}export type ${name} = ${table.valueOf(element, 'output')};\n`,
  );
  const declarations: string[] = [];
  for (const [type, names] of table.types) {
    for (const direction of directionsOf(names)) {
      const notes = [documentationOf(type), type.kind === 'simple' ? describeFacets(type) : undefined];
      const comment =
        direction === 'output' ? docComment(notes) : `/** What is accepted as {@link ${names.output}}. */\n`;
      const broken = `/** The schema's definition is broken. */\nexport type ${names[direction]} = unknown;\n`;
      declarations.push(unlessBroken(() => comment + declareType(table, type, names, direction)) ?? broken);
    }
  }
  const families = [...table.families].flatMap(([type, names]) =>
    directionsOf(names).map((direction) => declareFamily(table, type, names, direction)),
  );
  return [...declarations, ...families, ...aliases];
}
