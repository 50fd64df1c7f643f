import type { ElementDeclaration, IdentityConstraint, IdentityPath, NameTest } from '../schema/model.js';
import { Mismatch } from '../schema/values/primitive.js';
import { cached } from '../support/objects.js';
import { quote } from '../support/wording.js';
import { parseName, type XmlName } from '../xml/names.js';
import type { TypePlan } from './plan/plans.js';

/** A simple value, by its key and as it was spelt; or why an element has none. */
export type FieldValue = { readonly key: string; readonly text: string } | 'nil' | 'complex';

export function nilField(plan: TypePlan): FieldValue {
  return plan.kind === 'simple' || (plan.kind === 'complex' && plan.content) ? 'nil' : 'complex';
}

/** One constraint at work inside one element. */
interface Scope {
  readonly constraint: IdentityConstraint;
  readonly depth: number;
  /** The selected elements' values, each with its spelling. */
  readonly rows: Map<string, string>;
}

/** An element that a selector picked, while its fields are collected. */
interface Target {
  readonly scope: Scope;
  readonly depth: number;
  readonly values: (FieldValue | undefined)[];
}

interface Frame extends XmlName {
  /** A schema declares it nillable. */
  readonly nillable: boolean;
  /** By constraint: the values that its descendants' scopes hold. False marks one that two of them hold. */
  tables: Map<string, Map<string, boolean>> | undefined;
}

function passes(test: NameTest, { namespace, name }: XmlName): boolean {
  return (test.namespace ?? namespace) === namespace && (test.name ?? name) === name;
}

function describe({ kind, name }: IdentityConstraint): string {
  return `the ${kind === 'unique' ? 'unique constraint' : kind} ${quote(parseName(name).name)}`;
}

/** Checks key, keyref and unique as the elements pass by, whether they are being read or written. */
export class IdentityTracker {
  private readonly frames: Frame[] = [];
  private readonly scopes: Scope[] = [];
  private readonly targets: Target[] = [];

  enter({ namespace, name }: XmlName, { identityConstraints, nillable, source }: ElementDeclaration): void {
    const depth = this.frames.push({ namespace, name, nillable: nillable && source !== undefined, tables: undefined });
    for (const constraint of identityConstraints) this.scopes.push({ constraint, depth, rows: new Map() });
    for (const scope of this.scopes) {
      if (scope.constraint.selector.some((path) => this.leadsHere(path, scope.depth)))
        this.targets.push({ scope, depth, values: [] });
    }
  }

  attribute(name: XmlName, value: FieldValue): void {
    this.offer(value, ({ attribute }) => attribute !== undefined && passes(attribute, name));
  }

  /** Returns how many elements are still open. */
  leave(value: FieldValue): number {
    this.offer(value, ({ attribute }) => attribute === undefined, this.frames.at(-1)?.nillable);
    const depth = this.frames.length;
    for (const target of takeAt(this.targets, depth)) addRow(target);
    const scopes = takeAt(this.scopes, depth);
    const tables = this.frames.pop()?.tables;
    if (scopes.length > 0 || tables) this.closeScopes(scopes, tables ?? new Map());
    return depth - 1;
  }

  /** Whether `path`, from the element at `depth`, leads to the innermost open element. */
  private leadsHere({ anyDepth, steps }: IdentityPath, depth: number): boolean {
    const start = this.frames.length - steps.length;
    if (anyDepth ? start < depth : start !== depth) return false;
    return steps.every((step, index) => passes(step, this.frames[start + index] as Frame));
  }

  private offer(value: FieldValue, endsRight: (path: IdentityPath) => boolean, nillable = false): void {
    for (const { scope, depth, values } of this.targets) {
      for (const [index, { xpath, paths }] of scope.constraint.fields.entries()) {
        if (!paths.some((path) => endsRight(path) && this.leadsHere(path, depth))) continue;
        const field = (): string => `the field ${quote(xpath)} of ${describe(scope.constraint)}`;
        if (values[index] !== undefined) throw new Mismatch(`one value for ${field()}`, 'several');
        if (value === 'complex') throw new Mismatch(`a simple value for ${field()}`, 'an element with other content');
        if (nillable && scope.constraint.kind === 'key')
          throw new Mismatch(`an element that is not nillable for ${field()}`, 'one that the schema declares nillable');
        values[index] = value;
      }
    }
  }

  private closeScopes(scopes: readonly Scope[], tables: Map<string, Map<string, boolean>>): void {
    for (const { constraint, rows } of scopes) {
      if (constraint.kind === 'keyref') continue;
      const table = cached(tables, constraint.name, () => new Map());
      for (const row of rows.keys()) table.set(row, true);
    }
    for (const { constraint, rows } of scopes) {
      if (constraint.refer === undefined) continue;
      for (const [row, text] of rows) {
        if (tables.get(constraint.refer)?.get(row)) continue;
        throw new Mismatch(
          `${describe(constraint)} to name a value of ${quote(parseName(constraint.refer).name)}`,
          text,
        );
      }
    }
    const parent = this.frames.at(-1);
    if (!parent || !this.scopes.some(({ constraint }) => constraint.refer !== undefined)) return;
    parent.tables ??= new Map();
    for (const [name, table] of tables) {
      const inherited = cached(parent.tables, name, () => new Map<string, boolean>());
      for (const [row, usable] of table) if (usable) inherited.set(row, !inherited.has(row));
    }
  }
}

function takeAt<Item extends { readonly depth: number }>(stack: Item[], depth: number): Item[] {
  return stack.splice(stack.findLastIndex((item) => item.depth < depth) + 1);
}

function addRow({ scope: { constraint, rows }, values }: Target): void {
  const keys: string[] = [];
  const texts: string[] = [];
  for (const [index, { xpath }] of constraint.fields.entries()) {
    const value = values[index];
    if (typeof value !== 'object') {
      if (constraint.kind !== 'key') return;
      throw new Mismatch(`a value for the field ${quote(xpath)} of ${describe(constraint)}`, value ?? 'nothing');
    }
    keys.push(value.key);
    texts.push(quote(value.text));
  }
  const row = JSON.stringify(keys);
  if (constraint.kind !== 'keyref' && rows.has(row)) {
    throw new Mismatch(`a value that is unique under ${describe(constraint)}`, `${texts.join(', ')} again`);
  }
  rows.set(row, texts.join(', '));
}
