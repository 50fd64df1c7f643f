import { type CastileError, usageError } from '../../support/errors.js';
import { describeValue, quote } from '../../support/wording.js';

export type Selector = { readonly index: number } | { readonly where: string; readonly equals: string };

export interface Step {
  /** A property's key, `@attribute`, `..` or `.`. It may still end in `.0`, which only the object can tell from a name. */
  readonly name: string;
  readonly selector: Selector | undefined;
}

const NAME = String.raw`@?(?:\{[^}]*\})?[^\s/[\]{}='"]+`;
const LITERAL = String.raw`'([^']*)'|"([^"]*)"|([^\s\]'"]+)`;
const STEP = new RegExp(
  String.raw`(${NAME})(?:\[\s*(?:(\d+)|(${NAME}(?:/${NAME})*)\s*=\s*(?:${LITERAL}))\s*\])?(?:/(?!$)|$)`,
  'y',
);

export function pathError(path: string, problem: string): CastileError {
  return usageError(`the path ${quote(path)} ${problem}`);
}

/** The steps of a path, without a leading `/`. */
export function parsePath(path: string): Step[] {
  if (typeof path !== 'string') throw usageError(`a path is a string, not ${describeValue(path)}`);
  if (path === '') throw pathError(path, 'is empty');
  const steps: Step[] = [];
  for (let position = path.startsWith('/') ? 1 : 0; position < path.length; position = STEP.lastIndex) {
    STEP.lastIndex = position;
    const [match, name = '', number, where, ...literals] = STEP.exec(path) ?? [];
    if (match === undefined) {
      throw pathError(
        path,
        `goes wrong at ${quote(path.slice(position))}; a step is name, name[1], name.0, name[key='value'], @name or ..`,
      );
    }
    if (number !== undefined && Number(number) === 0)
      throw pathError(path, `has [0], but brackets count from one; write [1], or ${name}.0`);
    const byValue =
      where === undefined ? undefined : { where, equals: literals.find((literal) => literal !== undefined) ?? '' };
    steps.push({ name, selector: number === undefined ? byValue : { index: Number(number) - 1 } });
  }
  return steps;
}
