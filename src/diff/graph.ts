import type { Contract } from '../contract/model.js';
import { ContractError } from '../support/errors.js';
import { cached } from '../support/objects.js';
import { both, type Change, type Pair, type Place, type Verdict } from './change.js';

export interface Finding extends Verdict {
  /** What it adds to the path, such as `/name`. */
  readonly step?: string | undefined;
  /** Findings with one subject and one message are one change, as where many types inherit an element. */
  readonly subject?: unknown;
}

/** How a message travels. */
export interface Flow {
  readonly isRequest: boolean;
  readonly encoded: boolean;
}

export interface DiffOptions {
  /** Callers validate replies, so that any addition to one breaks them. */
  readonly strict?: boolean | undefined;
  /** Hears of each part of the old contract that cannot be read, and so is not compared. */
  readonly onUnread?: (error: ContractError) => void;
}

type Comparison = (scope: Scope) => void;

/** One comparison of two things. It is made once, however many paths lead to it. */
export class Scope {
  readonly findings: Finding[] = [];
  readonly parents: { readonly scope: Scope; readonly step: string }[] = [];

  constructor(
    readonly graph: Graph,
    readonly flow: Flow,
    /** Set where it is the start of a path. */
    readonly place?: Place,
  ) {}

  get contracts(): Pair<Contract> {
    return this.graph.contracts;
  }

  /** The message's reader passes over elements and attributes that it does not know. */
  get isLenient(): boolean {
    return !this.flow.isRequest && !this.graph.options.strict;
  }

  /** The side that writes the message, then the side that must accept it. */
  roles<Item>([before, after]: Pair<Item>): [sent: Item, accepted: Item] {
    return this.flow.isRequest ? [before, after] : [after, before];
  }

  report(finding: Finding): void {
    this.findings.push(finding);
  }

  /** Has `compare` run later, unless it has for the same `things` and flow. */
  follow(step: string, things: readonly unknown[], compare: Comparison): void {
    this.graph.scopeOf(this.flow, things, compare).parents.push({ scope: this, step });
  }
}

/** The comparisons between two contracts, and how their messages lead to each. */
export class Graph {
  private readonly starts: Scope[] = [];
  private readonly shared = new Map<string, Scope>();
  private readonly pending: (() => void)[] = [];
  private readonly ids = new Map<unknown, number>();

  constructor(
    readonly contracts: Pair<Contract>,
    readonly options: DiffOptions,
  ) {}

  /** Reads the same from both sides, and gives undefined for one that is broken there. */
  read<Item, Result>(items: Pair<Item>, read: (item: Item) => Result): Pair<Result | undefined> {
    return both(items, (item, side) => {
      try {
        return read(item);
      } catch (error) {
        if (!(error instanceof ContractError)) throw error;
        if (side === 0) this.options.onUnread?.(error);
        return undefined;
      }
    });
  }

  start(place: Place, flow: Flow = { isRequest: true, encoded: false }): Scope {
    const scope = new Scope(this, flow, place);
    this.starts.push(scope);
    return scope;
  }

  scopeOf(flow: Flow, things: readonly unknown[], compare: Comparison): Scope {
    return cached(this.shared, this.keyOf([flow.isRequest, flow.encoded, ...things]), () => {
      const scope = new Scope(this, flow);
      this.pending.push(() => compare(scope));
      return scope;
    });
  }

  /** Runs the comparisons. The breaking changes come first. */
  changes(): Change[] {
    for (const compare of this.pending) compare();
    this.pending.length = 0;
    const groups = new Map<string, { finding: Finding; paths: Map<Scope, string> }>();
    for (const scope of [...this.starts, ...this.shared.values()]) {
      for (const finding of scope.findings) {
        const key = this.keyOf([finding.subject ?? finding, finding.message, finding.breaking]);
        const { paths } = cached(groups, key, () => ({ finding, paths: new Map<Scope, string>() }));
        if (!paths.has(scope)) paths.set(scope, finding.step ?? '');
      }
    }
    const changes = [...groups.values()].flatMap(
      ({ finding: { breaking, isLoss = false, kind, message }, paths }): Change[] => {
        const [first, ...alsoAt] = this.placesOf(paths);
        return first ? [{ breaking: breaking || isLoss, kind, message, ...first, alsoAt }] : [];
      },
    );
    return changes.sort((a, b) => Number(b.breaking) - Number(a.breaking));
  }

  private keyOf(things: readonly unknown[]): string {
    return things.map((thing) => cached(this.ids, thing, () => this.ids.size)).join();
  }

  /** Walks back from the scopes in `paths`, breadth first, which gives each message its shortest path. */
  private placesOf(paths: Map<Scope, string>): Place[] {
    for (const [{ parents }, path] of paths) {
      for (const { scope, step } of parents) if (!paths.has(scope)) paths.set(scope, step + path);
    }
    const places = new Map<string, Place & { ports: string[] }>();
    for (const start of this.starts) {
      const rest = paths.get(start);
      if (rest === undefined || !start.place) continue;
      const { operation, direction, ports } = start.place;
      const path = `${start.place.path ?? ''}${rest}`.replace(/^\//, '') || undefined;
      const place = cached(places, `${operation} ${direction} ${path}`, () => ({
        operation,
        direction,
        path,
        ports: [],
      }));
      place.ports.push(...ports.filter((port) => !place.ports.includes(port)));
    }
    return [...places.values()];
  }
}
