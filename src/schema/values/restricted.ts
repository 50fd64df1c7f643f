import { DEFAULT_LIMITS } from '../../support/limits.js';
import { quote } from '../../support/wording.js';
import { resolvePrefix } from '../../xml/scope.js';
import type { Literal, SimpleType } from '../model.js';
import type { ParseContext } from './codec.js';
import { nearestFacets, patternRules, type Rule, type ValueSpace, valueRules } from './facets.js';
import { Mismatch } from './primitive.js';

export function literalContext(
  { scope }: Literal,
  { validate, integersAsNumbers = false }: { validate: boolean; integersAsNumbers?: boolean },
): ParseContext {
  return {
    validate,
    integersAsNumbers,
    limits: DEFAULT_LIMITS,
    noteId: () => {},
    resolvePrefix: (prefix) => resolvePrefix(scope, prefix),
  };
}

/** Runs `attempt`, and gives undefined where it finds a mismatch. */
export function unlessMismatch<Result>(attempt: () => Result): Result | undefined {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof Mismatch && error.code === 'VALUE_INVALID') return undefined;
    throw error;
  }
}

/** A simple type's facets, compiled on first use: lenient reading never needs them. */
export class Restrictions {
  readonly patterned: boolean;
  private values: readonly Rule<unknown>[] | undefined;
  private patterns: readonly Rule<string>[] | undefined;

  constructor(
    private readonly type: SimpleType,
    private readonly space: ValueSpace,
  ) {
    this.patterned = nearestFacets(type, 'pattern').length > 0;
  }

  compile(): void {
    this.values ??= valueRules(this.type, this.space);
    this.patterns ??= patternRules(this.type);
  }

  checkValue(value: unknown, text: string): void {
    this.values ??= valueRules(this.type, this.space);
    for (const rule of this.values) if (!rule.test(value)) throw new Mismatch(rule.expected, quote(text));
  }

  /** Returns `text` if it matches the patterns, or else the first of the other spellings that does. */
  checkText(text: string, spellings?: () => Iterable<string>): string {
    this.patterns ??= patternRules(this.type);
    const { patterns } = this;
    const broken = patterns.find((rule) => !rule.test(text));
    if (!broken) return text;
    for (const other of spellings?.() ?? []) if (patterns.every((rule) => rule.test(other))) return other;
    throw new Mismatch(broken.expected, quote(text));
  }
}
