import { setMaxListeners } from 'node:events';
import { messageOf } from '../support/errors.js';
import type { Logger } from '../support/logger.js';
import { cached } from '../support/objects.js';
import type { Instances } from './instances.js';

/** Each after those that it depends on. In a cycle, the one that was listed first comes last. */
function inDependencyOrder(all: readonly Instances[]): Instances[] {
  const seen = new Set<Instances>();
  const visit = (member: Instances): Instances[] => {
    if (seen.has(member)) return [];
    seen.add(member);
    return [...[...member.dependencies].flatMap(visit), member];
  };
  return all.flatMap(visit);
}

/** Starts components in dependency order, and stops them in the reverse. */
export class Lifecycle {
  private readonly started: Instances[] = [];
  private readonly oneWayCalls = new Set<Promise<unknown>>();
  private stopping: Promise<void> | undefined;

  private readonly announcement = new AbortController();
  /** Fires when a stop begins. */
  readonly stopSignal = this.announcement.signal;

  constructor(private readonly logger: Logger) {
    setMaxListeners(0, this.stopSignal);
  }

  announceStop(): void {
    this.announcement.abort();
  }

  get hasDestroyMethods(): boolean {
    return this.started.some(({ definition }) => definition.destroy?.length);
  }

  /** Notes a one-way call that is at work. Its promise never rejects. */
  readonly track = (work: Promise<unknown>): void => {
    this.oneWayCalls.add(work);
    void work.then(() => this.oneWayCalls.delete(work));
  };

  get hasOneWayCalls(): boolean {
    return this.oneWayCalls.size > 0;
  }

  /** Also waits for the further one-way calls that those at work make. */
  async oneWayCallsEnded(): Promise<void> {
    while (this.hasOneWayCalls) await Promise.all(this.oneWayCalls);
  }

  /** Constructs all, and then runs their `@init` methods. If one fails, those that have started are destroyed. */
  async start(all: readonly Instances[]): Promise<void> {
    const ordered = inDependencyOrder(all);
    for (const member of ordered) member.construct();

    const inits = new Map<object, Promise<void>>();
    const failures: unknown[] = [];
    const init = (member: Instances): Promise<void> => {
      member.initEarly = undefined;
      // An instance that the application has built may be served twice, and still starts once.
      return cached(inits, typeof member.implementation === 'function' ? member : member.implementation, async () => {
        try {
          await member.init();
        } catch (error) {
          failures.push(error);
          throw error;
        }
        this.started.push(member);
      });
    };
    // In a cycle, an @init may call a component whose turn has not come.
    for (const member of ordered) member.initEarly = () => init(member);
    try {
      for (const member of ordered) await init(member);
    } catch {
      for (const member of ordered) member.initEarly &&= () => Promise.reject(failures[0]);
      await Promise.allSettled(inits.values());
      await this.stop().catch(() => {});
      throw failures[0];
    }
  }

  /** Every `@destroy` runs although one fails. Each failure is logged, and the first is thrown. */
  stop(): Promise<void> {
    this.announceStop();
    this.stopping ??= this.destroyAll();
    return this.stopping;
  }

  private async destroyAll(): Promise<void> {
    const failures: unknown[] = [];
    for (;;) {
      // A one-way call may make further ones, and so may a @destroy.
      await this.oneWayCallsEnded();
      const member = this.started.pop();
      if (!member) break;
      await member.destroy().catch((err: unknown) => {
        failures.push(err);
        this.logger.error({ err }, messageOf(err));
      });
    }
    if (failures.length > 0) throw failures[0];
  }
}
