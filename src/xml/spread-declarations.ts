// A reader limits the attributes of one element, declarations included. So a root cannot declare any number of prefixes.

const TAG = /<(?:[^"'>]*(?:"[^"]*"|'[^']*'))*[^"'>]*>/y;
const ATTRIBUTE = /\s([^\s=]+)\s*=\s*(?:"[^"]*"|'[^']*')/g;
/** The word before a colon. */
const PREFIX = /(?<![\w.\-\u0080-\uFFFF])[\w.\-\u0080-\uFFFF]{1,1000}(?=:)/g;
const ENDS: Readonly<Record<string, string>> = { '<![': ']]>', '<!-': '-->' };

interface Element {
  readonly parent: Element | undefined;
  readonly nameEnd: number;
  /** The prefixes that it declares. */
  readonly own: Set<string>;
  attributeCount: number;
  added: string;
}

function tagAt(xml: string, start: number): string {
  TAG.lastIndex = start;
  return TAG.exec(xml)?.[0] ?? xml.slice(start);
}

const prefixOf = (attribute: string): string | undefined => /^\s*xmlns:([^\s=]+)/.exec(attribute)?.[1];

/** Calls `use` for each prefix in an element's start tag or its text, and gives the elements in document order. */
function scan(xml: string, use: (prefix: string, element: Element) => void): Element[] {
  const elements: Element[] = [];
  let open: Element | undefined;
  const note = (text: string): void => {
    if (open) for (const prefix of new Set(text.match(PREFIX))) use(prefix, open);
  };
  for (let done = 0, start = xml.indexOf('<'); start >= 0; start = xml.indexOf('<', done)) {
    note(xml.slice(done, start));
    const end = xml[start + 1] === '?' ? '?>' : ENDS[xml.slice(start, start + 3)];
    const markup = end ? xml.slice(start, xml.indexOf(end, start + 2) + end.length) : tagAt(xml, start);
    done = start + Math.max(markup.length, 1);
    if (!end && markup[1] !== '/') {
      const attributes = markup.match(ATTRIBUTE) ?? [];
      const own = new Set(attributes.flatMap((attribute) => prefixOf(attribute) ?? []));
      const nameEnd = start + markup.search(/[\s/>]/);
      open = { parent: open, nameEnd, own, attributeCount: attributes.length, added: '' };
      elements.push(open);
    }
    if (markup[1] !== '/') note(markup);
    if (!end && (markup[1] === '/' || markup.endsWith('/>'))) open = open?.parent;
  }
  return elements;
}

/**
 * Declares prefixes in the text of one element: on its root where that then has at most `most` attributes. Otherwise
 * the root gets those that are used most, and the others go where they are used.
 * @param declarations Each with its leading space.
 * @param place Where in the root's start tag they stand if all fit. The default is after its name.
 */
export function withDeclarations(xml: string, declarations: readonly string[], most: number, place?: number): string {
  const root = tagAt(xml, 0);
  const room = most - (root.match(ATTRIBUTE)?.length ?? 0);
  const byPrefix = new Map(declarations.filter(Boolean).map((text) => [prefixOf(text) ?? '', text]));
  if (byPrefix.size <= room) {
    const offset = place ?? root.search(/[\s/>]/);
    return xml.slice(0, offset) + declarations.join('') + xml.slice(offset);
  }

  const uses: [string, Element][] = [];
  const counts = new Map<string, number>();
  const elements = scan(xml, (prefix, element) => {
    if (!byPrefix.has(prefix)) return;
    uses.push([prefix, element]);
    counts.set(prefix, (counts.get(prefix) ?? 0) + 1);
  });
  const declare = (prefix: string, user: Element): void => {
    let host: Element | undefined;
    for (let element: Element | undefined = user; element; element = element.parent) {
      if (element.own.has(prefix)) return;
      if (element.attributeCount < most) host ??= element;
    }
    host ??= user;
    host.own.add(prefix);
    host.attributeCount++;
    host.added += byPrefix.get(prefix);
  };
  // Half of the root's room is kept for the prefixes of elements that are full themselves.
  const commonest = [...counts].filter(([, count]) => count > 1).sort(([, a], [, b]) => b - a);
  const first = commonest.slice(0, Math.max(0, room >> 1)).map(([prefix]) => prefix);
  for (const prefix of byPrefix.has('') ? ['', ...first] : first) declare(prefix, elements[0] as Element);
  for (const [prefix, user] of uses) declare(prefix, user);

  let done = 0;
  let result = '';
  for (const { nameEnd, added } of elements) {
    result += xml.slice(done, nameEnd) + added;
    done = nameEnd;
  }
  return result + xml.slice(done);
}
