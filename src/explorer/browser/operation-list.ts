import { fill, served } from './dom.js';

interface Entry {
  readonly id: string;
  readonly item: HTMLElement;
  readonly link: HTMLAnchorElement;
  /** Both in lower case. */
  readonly name: string;
  readonly text: string;
}

export function idOf(hash: string): string {
  try {
    return decodeURIComponent(hash.slice(1));
  } catch {
    return hash.slice(1);
  }
}

/** Lower is better: the whole name, its start, a part of it, and last the documentation. */
function rank({ name }: Entry, words: readonly string[]): number {
  const phrase = words.join('');
  return [name === phrase, name.startsWith(phrase), words.every((word) => name.includes(word)), true].indexOf(true);
}

/** The list is one stop for the Tab key, however long it is, and the arrow keys move within it. */
export class OperationList {
  private readonly search = served<HTMLInputElement>('search');
  private readonly list = served('operations');
  private readonly count = served('count');
  private readonly total = this.count.textContent ?? '';
  private readonly entries: readonly Entry[];
  private shown: readonly Entry[];
  private current: Entry | undefined;
  private stop: Entry | undefined;

  constructor() {
    this.entries = Array.from(this.list.querySelectorAll('a'), (link) => ({
      id: idOf(link.hash),
      item: link.parentElement ?? link,
      link,
      name: link.firstChild?.textContent?.toLowerCase() ?? '',
      text: Array.from(link.children, ({ textContent }) => textContent?.toLowerCase()).join(' '),
    }));
    this.shown = this.entries;
    this.setStop(this.entries[0]);
    this.search.addEventListener('input', () => this.filter());
    this.search.addEventListener('keydown', (event) => this.leaveSearch(event));
    this.list.addEventListener('keydown', (event) => this.move(event));
    if (this.search.value !== '') this.filter();
  }

  get firstId(): string | undefined {
    return this.entries[0]?.id;
  }

  focusSearch(): void {
    this.search.focus();
    this.search.select();
  }

  focusCurrent(): void {
    this.current?.link.focus();
  }

  select(id: string): void {
    this.current?.link.removeAttribute('aria-current');
    this.current = this.entries.find((entry) => entry.id === id);
    if (!this.current) return;
    this.current.link.setAttribute('aria-current', 'page');
    if (!this.shown.includes(this.current)) return;
    this.setStop(this.current);
    this.current.link.scrollIntoView({ block: 'nearest' });
  }

  private setStop(entry: Entry | undefined): void {
    if (this.stop) this.stop.link.tabIndex = -1;
    if (entry) entry.link.tabIndex = 0;
    this.stop = entry;
  }

  private filter(): void {
    const words = this.search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const found = this.entries.filter(({ text }) => words.every((word) => text.includes(word)));
    this.shown = words.length === 0 ? found : found.sort((a, b) => rank(a, words) - rank(b, words));
    fill(this.list, ...this.shown.map(({ item }) => item));
    fill(this.count, words.length === 0 ? this.total : `${found.length} of ${this.total}`);
    this.list.scrollTop = 0;
    this.setStop(this.shown[0]);
  }

  private leaveSearch(event: KeyboardEvent): void {
    if (event.isComposing || (event.key !== 'Enter' && event.key !== 'ArrowDown')) return;
    event.preventDefault();
    const [first] = this.shown;
    this.setStop(first);
    if (event.key === 'Enter') first?.link.click();
    else first?.link.focus();
  }

  private move(event: KeyboardEvent): void {
    const index = this.shown.findIndex(({ link }) => link === event.target);
    const last = this.shown.length - 1;
    const targets: Record<string, number> = {
      ArrowDown: Math.min(index + 1, last),
      ArrowUp: index - 1,
      PageDown: Math.min(index + 10, last),
      PageUp: Math.max(index - 10, 0),
      Home: 0,
      End: last,
    };
    const target = targets[event.key];
    if (target === undefined) return;
    event.preventDefault();
    const entry = this.shown[target];
    if (entry) this.setStop(entry);
    (entry?.link ?? this.search).focus();
  }
}
