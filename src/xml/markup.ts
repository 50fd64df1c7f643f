import { escapeAttribute, escapeText, replaceForbiddenCharacters } from './escape.js';

/** An element of a document that we generate, such as a WSDL. Attributes that are undefined are left out. */
export interface Markup {
  readonly tag: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly content: string | readonly MarkupChild[];
}

/** `{ xml }` is XML text that is already well-formed, and is copied as it is. */
export type MarkupChild = Markup | { readonly xml: string } | undefined;

export function markup(tag: string, attributes: Markup['attributes'] = {}, content: Markup['content'] = []): Markup {
  return { tag, attributes, content };
}

/** Indented by two spaces a level, with no final line end. */
export function renderMarkup({ tag, attributes, content }: Markup, indent = ''): string {
  let start = `${indent}<${tag}`;
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) start += ` ${name}="${escapeAttribute(replaceForbiddenCharacters(value))}"`;
  }
  if (typeof content === 'string') return `${start}>${escapeText(replaceForbiddenCharacters(content))}</${tag}>`;
  const inner = `${indent}  `;
  const lines = content
    .filter((child) => child !== undefined)
    .map((child) => ('xml' in child ? inner + child.xml : renderMarkup(child, inner)));
  return lines.length === 0 ? `${start}/>` : `${start}>\n${lines.join('\n')}\n${indent}</${tag}>`;
}
