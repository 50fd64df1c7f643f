import { Mismatch } from '../schema/values/primitive.js';
import { warnIfRejected } from '../support/warnings.js';
import { stepTo } from './object/entries.js';

/** A place where a reply departs from its contract. */
export interface Drift {
  /** Where it is, such as `getOrderResponse/order/line[2]/@unit`. Empty for the message as a whole. */
  readonly path: string;
  /** What the contract has there, such as `true, false, 1 or 0`. */
  readonly expected: string;
  /** What the reply has there. For a value, this is its text. */
  readonly actual: string;
}

export interface DriftListeners {
  readonly onDrift?: ((drift: Drift) => void) | undefined;
  readonly onInvalid?: ((problem: Drift) => unknown) | undefined;
  /** The listener prints the whole value, in which unknown elements show by themselves. The default is `false`. */
  readonly showsUnknownElements?: boolean;
}

const MOST_REPORTS = 1000;
/** One odd column of a long table must leave room for the reports on the others. */
const MOST_ALIKE = 100;
const LONGEST_TEXT = 200;
const MOST_WARNINGS = 20;

const warned = new Set<string>();

const shortened = (text: string): string => (text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text);

/** One line for a person. */
export function describeDrift({ path, expected, actual }: Drift): string {
  return `${path && `${path}: `}expected ${expected}, but found ${actual.trim() === '' ? 'no text' : actual}`;
}

/** What is forgiven in one message. A reader that has one reads every spelling whose meaning is plain. */
export class DriftLog {
  /** Somebody listens, so the readers keep the path and look for what they would pass without a check. */
  readonly isHeard: boolean;
  private readonly keys: string[] = [];
  private readonly indexes: (number | undefined)[] = [];
  private counts: Map<string, number> | undefined;
  private resumed: { readonly level: number; readonly passed: ReadonlyMap<string, number> } | undefined;
  private total = 0;
  private isCutShort = false;
  private refusal: { readonly error: unknown } | undefined;

  /** @param source Only a call has `onInvalid` for errors to point to. A tool has no options, and gives no warnings. */
  constructor(
    private readonly listeners: DriftListeners = {},
    private readonly source: 'call' | 'document' | 'tool' = 'tool',
  ) {
    this.isHeard = listeners.onDrift !== undefined || listeners.onInvalid !== undefined;
  }

  /** Starts a path. Reading that has failed does not leave its steps, so they are dropped here. */
  begin(root?: string): this {
    this.keys.length = 0;
    this.indexes.length = 0;
    this.resumed = undefined;
    if (root !== undefined) this.enter(root);
    return this;
  }

  /** Goes on inside the element at `steps`. `passed` counts its earlier children, which the reader no longer holds. */
  resume(steps: readonly (readonly [key: string, index?: number])[], passed?: ReadonlyMap<string, number>): void {
    this.begin();
    for (const [key, index] of steps) this.enter(key, index);
    this.resumed = passed && { level: steps.length, passed };
  }

  enter(key: string, index?: number): void {
    this.keys.push(key);
    this.indexes.push(index);
  }

  leave(): void {
    this.keys.pop();
    this.indexes.pop();
  }

  /** @param step Leads from the current place to the drift. */
  report(expected: string, actual: string, step?: string): void {
    const { onDrift } = this.listeners;
    if (!onDrift) return;
    const kind = this.total < MOST_REPORTS ? `${this.keys.join('/')}/${step} ${expected}` : undefined;
    this.counts ??= new Map();
    const count = kind === undefined ? MOST_ALIKE : (this.counts.get(kind) ?? 0);
    if (kind !== undefined && count < MOST_ALIKE) {
      this.counts.set(kind, count + 1);
      this.total++;
      warnIfRejected(onDrift({ path: this.pathTo(step), expected, actual: shortened(actual) }), 'onDrift');
    } else if (!this.isCutShort) {
      this.isCutShort = true;
      const bound = `at most ${MOST_ALIKE} drifts of one kind, and ${MOST_REPORTS} in all`;
      warnIfRejected(onDrift({ path: '', expected: bound, actual: 'more that are not reported' }), 'onDrift');
    }
  }

  /** Reports an element that the value keeps under `$any`. */
  reportUnknown(expected: string, actual: string, step: string): void {
    if (!this.listeners.showsUnknownElements) this.report(expected, actual, step);
  }

  /** Reports content that the result has no place for. */
  lose(what: string, expected: string, actual: string, step?: string): void {
    this.report(expected, actual, step);
    this.warnIfUnheard(what);
  }

  /**
   * With no `onDrift`, content that is dropped gives a process warning, once.
   * @param what Names it without its value, which may be confidential.
   */
  warnIfUnheard(what: string): void {
    if (this.listeners.onDrift || this.source === 'tool' || warned.size >= MOST_WARNINGS || warned.has(what)) return;
    warned.add(what);
    const [whole, rules] = this.source === 'call' ? ['reply', 'contract'] : ['document', 'schema'];
    const message = `a ${whole} has ${what}, for which its ${rules} has no place; the option onDrift hears of each`;
    process.emitWarning(message, 'CastileWarning');
  }

  /** The value that `onInvalid` gives for what cannot be read. Without that option, it throws the mismatch. */
  replace(mismatch: Mismatch, text: string, step?: string): unknown {
    const { onInvalid } = this.listeners;
    const { expected, actual, reason = `expected ${expected}, but found ${actual}`, code } = mismatch;
    if (!onInvalid) {
      if (this.source !== 'call') throw mismatch;
      throw new Mismatch(expected, actual, `${reason}; the option onInvalid can give a value in its place`, code);
    }
    try {
      return onInvalid({ path: this.pathTo(step), expected, actual: text });
    } catch (error) {
      this.refusal = { error };
      throw error;
    }
  }

  /** Whether `onInvalid` threw this. */
  isRefusal(error: unknown): boolean {
    return this.refusal !== undefined && this.refusal.error === error;
  }

  private pathTo(step: string | undefined): string {
    const steps = this.keys.map((key, level) => {
      const index = this.indexes[level];
      const passed = level === this.resumed?.level ? (this.resumed.passed.get(key) ?? 0) : 0;
      return stepTo(shortened(key), index === undefined ? undefined : index + passed);
    });
    return (step === undefined ? steps : [...steps, shortened(step)]).join('/');
  }
}
