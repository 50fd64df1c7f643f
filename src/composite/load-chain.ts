import { basename } from 'node:path';
import { CastileError, ContractError, type SourcePosition } from '../support/errors.js';
import type { XmlElement } from '../xml/tree.js';

const explained = new WeakSet<Error>();

/** A place in short, for a message that already has a whole path. */
export function placeOf({ position: { file = '', line } }: { readonly position: SourcePosition }): string {
  return `${basename(file)}:${line}`;
}

/** The chain of what is being loaded. */
export class LoadChain {
  private constructor(
    /** Innermost first. */
    private readonly steps: readonly string[],
    private readonly position: SourcePosition,
  ) {}

  static readonly START = new LoadChain([], {});

  /** @param what Such as "component Cart". */
  to(what: string, element: XmlElement): LoadChain {
    return new LoadChain([`${what} (${placeOf(element)})`, ...this.steps], element.position);
  }

  /** The error with this chain after its message, unless it has a longer one or is about the options. */
  readonly explain = (error: unknown): unknown => {
    if (!(error instanceof CastileError) || error.code === 'USAGE' || explained.has(error)) return error;
    if (this.steps.length === 0) return error;
    const isPlaced = error instanceof ContractError && error.line !== undefined;
    const result = isPlaced ? error : new ContractError(error.message, { ...this.position, cause: error });
    const chained = new ContractError('', { file: result.file, line: result.line, cause: result.cause });
    chained.message = `${result.message}; while loading ${this.steps.join(', in ')}`;
    chained.stack = chained.stack?.replace(/^.*/, () => `${chained.name}: ${chained.message}`);
    explained.add(chained);
    return chained;
  };

  error(element: XmlElement, message: string): unknown {
    return this.explain(element.error(message));
  }

  run<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      throw this.explain(error);
    }
  }

  async follow<Result>(work: () => Promise<Result>): Promise<Result> {
    try {
      return await work();
    } catch (error) {
      throw this.explain(error);
    }
  }
}
