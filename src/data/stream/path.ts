import type { ElementDeclaration } from '../../schema/model.js';
import { unlessBroken } from '../../schema/schema-set.js';
import { usageError } from '../../support/errors.js';
import { getOwn, isRecord } from '../../support/objects.js';
import { describeValue, listOf, quote, suggest } from '../../support/wording.js';
import type { DataModel } from '../model.js';
import { planOf } from '../object/data-object.js';
import type { OpenContent } from '../open/expand.js';
import { ANY_KEY } from '../plan/layout.js';
import type { TypePlan } from '../plan/plans.js';

/** The keys that lead from an element to its rows. An array's items are a step of their own. */
export type RowPath = readonly string[];

const STEP = /(?:\{[^}]*\})?[^/{}]+/g;
const MOST_LISTED = 12;

/** The plans that an element may have, by its declaration or by an `xsi:type`. */
function plansOf(declaration: ElementDeclaration, model: DataModel): TypePlan[] {
  const own = model.typePlan(declaration.type);
  if (own.kind !== 'complex') return [own];
  const subtypes = model.schemas.subtypesOf(own.type);
  return [own, ...subtypes.flatMap((type) => unlessBroken(() => model.typePlan(type)) ?? [])];
}

interface Child {
  readonly key: string;
  readonly many: boolean;
  readonly declaration: ElementDeclaration;
}

function childrenOf(plan: TypePlan): readonly Child[] {
  if (plan.kind === 'complex') return plan.layout.elements;
  return plan.kind === 'array' && !plan.entries ? [{ key: plan.item.name, many: true, declaration: plan.item }] : [];
}

function globalsNamed(key: string, { schemas }: DataModel): Child[] {
  return schemas.names('element', key).flatMap((name) => {
    const declaration = schemas.findElement(name);
    return declaration ? [{ key, many: true, declaration }] : [];
  });
}

function splitPath(path: unknown): string[] {
  const steps = typeof path === 'string' ? path.match(STEP) : null;
  if (steps && steps.join('/') === path) return steps;
  throw usageError(`the path of the rows must be names such as "rows/row", not ${describeValue(path)}`);
}

/** Checks a path against the schema. One that ends at a single array leads on to its items. */
export function resolvePath(
  path: unknown,
  root: ElementDeclaration,
  model: DataModel,
  openContent: OpenContent | undefined,
): RowPath {
  const steps = splitPath(path);
  let found: readonly Child[] = [{ key: root.name, many: false, declaration: root }];
  for (const [index, step] of steps.entries()) {
    const plans = [...new Set(found.flatMap(({ declaration }) => plansOf(declaration, model)))];
    const children = plans.flatMap(childrenOf);
    found = children.filter(({ key }) => key === step);
    if (found.length > 0) continue;
    const isOpen = plans.some((plan) => plan.kind === 'complex' && plan.layout.wildcards.length > 0);
    if (
      isOpen &&
      (step === ANY_KEY ? index === steps.length - 1 && openContent !== 'objects' : openContent === 'objects')
    )
      return steps;
    if (isOpen) found = globalsNamed(step, model);
    if (found.length > 0) continue;
    const keys = [...new Set(children.map(({ key }) => key))];
    const known = keys.length > 0 && keys.length <= MOST_LISTED ? `; it has ${listOf(keys.map(quote), 'and')}` : '';
    const hint = isOpen ? "; content that has no schema needs the option openContent: 'objects'" : '';
    const parent = [root.name, ...steps.slice(0, index)].join('/');
    throw usageError(
      `the path "${steps.join('/')}" leads nowhere: ${parent} has no element ${quote(step)}${suggest(step, keys) || known}${hint}`,
    );
  }
  const [last] = found;
  const plan = last && !last.many ? unlessBroken(() => model.typePlan(last.declaration.type)) : undefined;
  return plan?.kind === 'array' && !plan.entries ? [...steps, plan.item.name] : steps;
}

/** Appends the rows that a value holds, where `path` has been followed as far as `from`. */
export function collectRows(value: unknown, path: RowPath, from: number, rows: unknown[]): unknown[] {
  const step = path[from];
  if (step === undefined) rows.push(value);
  else if (Array.isArray(value)) for (const item of value) collectRows(item, path, from + 1, rows);
  else if (isRecord(value)) {
    const property = planOf(value)?.layout.byKey.get(step);
    // What a wildcard takes may have its namespace in its key.
    const key =
      property || Object.hasOwn(value, step) ? step : Object.keys(value).find((own) => own.endsWith(`}${step}`));
    const held = key === undefined ? undefined : getOwn(value, key);
    const isRepeated = Array.isArray(held) && (property?.kind !== 'element' || property.many);
    for (const item of isRepeated ? held : held === undefined ? [] : [held]) collectRows(item, path, from + 1, rows);
  }
  return rows;
}
