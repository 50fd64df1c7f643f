import type { Format, Problem } from '../protocol.js';
import { element } from './dom.js';
import { highlight, type Span } from './highlight.js';
import { locate } from './locate.js';

/** A plain text area, whose own text is transparent, over a coloured copy of its text. */
export class Editor {
  readonly root: HTMLElement;
  private readonly input = element('textarea', {
    'aria-label': 'Request',
    spellcheck: 'false',
    autocapitalize: 'off',
    autocomplete: 'off',
    autocorrect: 'off',
    rows: '1',
  });
  private readonly copy = element('pre', { 'aria-hidden': 'true' });
  private format: Format = 'json';
  private marked: Span | undefined;

  constructor(onEdit: () => void) {
    this.root = element('div', { class: 'editor' }, element('div', {}, this.copy, this.input));
    this.input.addEventListener('input', (event) => {
      if (event instanceof InputEvent && event.inputType === 'insertLineBreak') this.indentLine();
      this.paint();
      onEdit();
    });
  }

  get text(): string {
    return this.input.value;
  }

  show(text: string, format: Format): void {
    this.input.value = text;
    this.format = format;
    this.paint();
  }

  /** Marks the place of a problem, and tells whether it has one. */
  pointAt(problem: Problem | undefined): boolean {
    this.paint(problem && locate(this.text, this.format, problem));
    return this.marked !== undefined;
  }

  scrollToMark(): void {
    const mark = this.copy.querySelector('mark');
    if (mark) this.root.scrollTop = mark.offsetTop - this.root.clientHeight / 2;
  }

  selectMark(): void {
    this.input.focus({ preventScroll: true });
    if (this.marked) this.input.setSelectionRange(this.marked.start, this.marked.end);
    this.copy.querySelector('mark')?.scrollIntoView({ block: 'nearest' });
  }

  private paint(marked?: Span): void {
    this.marked = marked;
    this.input.setAttribute('aria-invalid', String(marked !== undefined));
    // A last line that is empty would take no room in the copy.
    this.copy.replaceChildren(highlight(this.text, this.format, marked), '\n');
  }

  private indentLine(): void {
    const before = this.text.slice(0, this.input.selectionStart - 1);
    const [margin] = /^[ \t]*/.exec(before.slice(before.lastIndexOf('\n') + 1)) ?? [];
    // No other way of inserting text can be undone.
    if (margin) document.execCommand('insertText', false, margin);
  }
}
