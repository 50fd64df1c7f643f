import { element } from './dom.js';
import { type Language, tokensOf } from './tokens.js';

/** Colouring more than this would hold up the page. */
const MOST_COLOURED = 100_000;

export interface Span {
  readonly start: number;
  readonly end: number;
}

/** The text in colour, with `marked` in a `mark` element. */
export function highlight(text: string, language: Language, marked?: Span): DocumentFragment {
  const fragment = document.createDocumentFragment();
  const mark = element('mark');
  const { start: from = 0, end: to = 0 } = marked ?? {};
  for (const { kind, text: token, start } of tokensOf(text, text.length > MOST_COLOURED ? 'text' : language)) {
    const add = (parent: ParentNode, piece: string): void => {
      if (piece === '') return;
      if (parent === mark && !mark.parentNode) fragment.append(mark);
      parent.append(kind === 'text' || kind === 'space' ? piece : element('span', { class: `is-${kind}` }, piece));
    };
    const [first, last] = [Math.max(0, from - start), Math.max(0, to - start)];
    add(fragment, token.slice(0, first));
    add(mark, token.slice(first, last));
    add(fragment, token.slice(last));
  }
  return fragment;
}

/** A block that may scroll, so the keyboard can reach it. */
export function codeBlock(label: string, text: string, language: Language): HTMLElement {
  return element(
    'pre',
    { class: 'code', tabindex: '0', role: 'group', 'aria-label': label },
    highlight(text, language),
  );
}
