import { paragraphs } from '../paragraphs.js';
import type { TypeNode, TypeSection } from '../protocol.js';
import { button, type Child, element, fill, messageOf } from './dom.js';
import { loadTypes } from './server.js';

const FIRST_VALUES = 12;
const FIRST_ROWS = 200;

/** Shows the first items, and the rest at the press of a button. */
function inPart<Item>(
  parent: HTMLElement,
  items: readonly Item[],
  count: number,
  draw: (item: Item) => Node,
): HTMLElement {
  const more = button(`${items.length - count} more`, 'more', () => {
    const rest = items.slice(count).map(draw);
    more.replaceWith(...rest);
    if (!(rest[0] instanceof HTMLElement)) return;
    rest[0].tabIndex = -1;
    rest[0].focus();
  });
  fill(parent, ...items.slice(0, count).map(draw), items.length > count && more);
  return parent;
}

function heading({ name, type, notes }: TypeNode): Child[] {
  return [
    element('code', { class: 'name' }, name),
    ' ',
    type && element('code', { class: 'type' }, type),
    ...notes.flatMap((note) => [' ', element('span', { class: 'note' }, note)]),
  ];
}

function remarks({ documentation, values }: TypeNode): Child[] {
  const choices = element('p', { class: 'values' });
  return [
    documentation && element('p', {}, paragraphs(documentation)),
    values && inPart(choices, values, FIRST_VALUES, (value) => element('code', {}, value === '' ? '""' : value)),
  ];
}

function rows(operation: string, nodes: readonly TypeNode[], parent: HTMLElement = element('div')): HTMLElement {
  return inPart(parent, nodes, FIRST_ROWS, (node) => row(operation, node));
}

/** A row with children loads them when it is first opened. */
function row(operation: string, node: TypeNode): HTMLElement {
  const { place, children } = node;
  if (place === undefined) return element('div', { class: 'row' }, ...heading(node), ...remarks(node));
  const below = element('div', { class: 'below' });
  const details = element(
    'details',
    {},
    element('summary', { class: 'row' }, ...heading(node), ...remarks(node)),
    below,
  );
  let isLoaded = children !== undefined;
  if (children) rows(operation, children, below);
  details.open = isLoaded;
  details.addEventListener('toggle', async () => {
    if (isLoaded || !details.open) return;
    isLoaded = true;
    try {
      rows(operation, await loadTypes(operation, place), below);
    } catch (error) {
      isLoaded = false;
      fill(below, element('p', { class: 'row', role: 'alert' }, messageOf(error)));
    }
  });
  return details;
}

export function typeTrees(operation: string, sections: readonly TypeSection[]): HTMLElement {
  return element(
    'section',
    { class: 'types', 'aria-label': 'Types' },
    ...sections.flatMap(({ title, nodes }) => [element('h3', {}, title), rows(operation, nodes)]),
  );
}
