import { readdirSync, statSync } from 'node:fs';
import { relative } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { mentionsService, sourceFilesIn } from '../components/component-files.js';
import { codeOf } from '../support/errors.js';
import { listOf } from '../support/wording.js';
import { print, printable, warn } from './terminal.js';
import type { Use } from './worker.js';
import type { Generation, Workers } from './workers.js';

/** Milliseconds between polls. */
const INTERVAL = 150;
/** With many files, polling slows down so that it takes at most 1/N of the time, where N is this. */
const SHARE = 20;

/** Differs after any write, and after another file has taken this one's name. */
function stateOf(path: string): { readonly stamp: string; readonly time: number } {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats?.isFile())
      return { stamp: `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`, time: stats.ctimeMs };
    // A folder is searched for a missing import, so only the arrival of a schema matters.
    if (stats?.isDirectory())
      return { stamp: String(readdirSync(path).filter((name) => /xsd|wsdl/i.test(name))), time: 0 };
  } catch {
    // What cannot be reached is as good as missing.
  }
  return { stamp: '', time: 0 };
}

/**
 * The files behind a server. They are polled, which works alike for a file that is missing or replaced, and on the
 * mounted folders of containers, where no change is announced.
 */
class WatchedFiles {
  private readonly stamps = new Map<string, string>();
  private readonly folders = new Set<string>();
  private readonly verdicts = new Map<string, { stamp: string; isComponent: boolean }>();

  /** @param since When the reading began: a file that is newer may have been read before it changed. */
  add({ kind, path }: Use, since: number): void {
    if (kind === 'folder') this.folders.add(path);
    else if (!this.stamps.has(path)) {
      const { stamp, time } = stateOf(path);
      this.stamps.set(path, time > since && time <= Date.now() + 1 ? 'stale' : stamp);
    }
  }

  /** Forgets the files that a version which has loaded did not use. */
  keepOnly(uses: readonly Use[]): void {
    const used = new Set(uses.map(({ path }) => path));
    for (const path of this.stamps.keys()) if (!used.has(path)) this.stamps.delete(path);
    for (const path of this.folders) if (!used.has(path)) this.folders.delete(path);
  }

  /** The files that have changed since the last poll, and the components that are new in a folder. */
  changes(): string[] {
    const changed = [...this.stamps].flatMap(([path, before]) => {
      const { stamp } = stateOf(path);
      this.stamps.set(path, stamp);
      return stamp === before ? [] : [path];
    });
    const arrivals = [...this.folders]
      .flatMap((folder) => this.componentsIn(folder))
      .filter((path) => !this.stamps.has(path));
    for (const path of arrivals) this.stamps.set(path, stateOf(path).stamp);
    return [...changed, ...arrivals];
  }

  private componentsIn(folder: string): string[] {
    try {
      return sourceFilesIn(folder, (path) => {
        const { stamp } = stateOf(path);
        const known = this.verdicts.get(path);
        const isComponent = known?.stamp === stamp ? known.isComponent : mentionsService(path);
        this.verdicts.set(path, { stamp, isComponent });
        return isComponent;
      });
    } catch {
      // Something was removed during the search, and the next poll will show it.
      return [];
    }
  }
}

/** Starts a new generation of workers whenever a file behind the last one changes. */
export class Reloader {
  private readonly files = new WatchedFiles();
  private announcement = '';

  constructor(
    private readonly workers: Workers,
    private readonly quiet: boolean,
  ) {}

  /** Rejects where the first version cannot start. */
  async start(): Promise<string> {
    this.announcement = await this.load();
    void this.watch();
    return this.announcement;
  }

  private async load(): Promise<string> {
    const since = Date.now();
    const uses: Use[] = [];
    const onUse: Generation['onUse'] = (use) => {
      uses.push(use);
      this.files.add(use, since);
    };
    const announcement = await this.workers.start(onUse);
    this.files.keepOnly(uses);
    return announcement;
  }

  private async watch(): Promise<never> {
    const changed = new Set<string>();
    for (let pause = INTERVAL; ; ) {
      await sleep(pause);
      const started = performance.now();
      const more = this.files.changes();
      pause = Math.max(INTERVAL, (performance.now() - started) * SHARE);
      for (const path of more) changed.add(path);
      // A version that is still starting is out of date. The reload waits for a quiet poll, as a save may go on.
      if (more.length > 0) this.workers.abandonStart();
      else if (changed.size > 0) {
        void this.reload([...changed]);
        changed.clear();
      }
    }
  }

  private async reload(changed: readonly string[]): Promise<void> {
    const names = listOf(
      changed.map((path) => relative('', path)),
      'and',
    );
    try {
      const announcement = await this.load();
      if (!this.quiet) print(printable(`reloaded after a change to ${names}`));
      if (!this.quiet && announcement !== this.announcement) print(announcement);
      this.announcement = announcement;
    } catch (error) {
      if (codeOf(error) === 'WORKER_FAILED')
        warn(`not reloaded after a change to ${names}; the last good version stays`);
    }
  }
}
