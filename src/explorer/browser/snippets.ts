import type { PreparedRequest } from '../protocol.js';
import { button, element, fill } from './dom.js';
import { codeBlock } from './highlight.js';
import { Switch } from './switch.js';

type Kind = 'curl' | 'typescript';

const KINDS = [
  ['curl', 'curl'],
  ['typescript', 'TypeScript'],
] as const;

/** The request in the editor, as code to copy. */
export class Snippets {
  readonly root: HTMLElement;
  private readonly content = element('div');
  private readonly status = element('p', { class: 'status', role: 'status' });
  private readonly copyButton = button('Copy', 'plain', () => void this.copy());
  private kind: Kind = 'curl';
  private request: PreparedRequest = {};

  /** @param catchUp Resolves once `show` has had the editor's latest text. */
  constructor(private readonly catchUp: () => Promise<unknown>) {
    const choice = new Switch('Language', KINDS, (kind) => {
      this.kind = kind;
      this.show(this.request);
    });
    choice.select(this.kind);
    const head = element(
      'div',
      { class: 'head' },
      element('h3', {}, 'Code'),
      this.status,
      choice.root,
      this.copyButton,
    );
    this.root = element('section', { class: 'card snippets' }, head, this.content);
  }

  show(request: PreparedRequest): void {
    this.request = request;
    const text = request[this.kind];
    this.copyButton.disabled = text === undefined;
    const lack = request.problem
      ? 'There is no code for this request until it is fixed.'
      : 'This request is too large.';
    fill(this.status);
    fill(
      this.content,
      text === undefined
        ? element('p', { class: 'empty' }, lack)
        : codeBlock('Code', text, this.kind === 'curl' ? 'shell' : 'typescript'),
    );
  }

  private async copy(): Promise<void> {
    await this.catchUp();
    const text = this.request[this.kind];
    if (text === undefined) return;
    try {
      await navigator.clipboard.writeText(text);
      fill(this.status, 'Copied');
    } catch {
      // A page from plain HTTP has no clipboard, and a user may have denied it.
      getSelection()?.selectAllChildren(this.content);
      fill(this.status, document.execCommand('copy') ? 'Copied' : 'Selected, for you to copy');
    }
  }
}
