import { wordsOf } from '../../xml/names.js';

// Writes schema text from a notation like a DTD's. A type's name has its prefix, and none where XML Schema defines it.

const OCCURS: Readonly<Record<string, string>> = {
  '?': ' minOccurs="0"',
  '*': ' minOccurs="0" maxOccurs="unbounded"',
  '+': ' maxOccurs="unbounded"',
};

const qualified = (name: string): string => (name.includes(':') ? name : `tns:${name}`);

function term(token: string): string {
  const occurs = OCCURS[token.slice(-1)] ?? '';
  const [name = '', type] = (occurs ? token.slice(0, -1) : token).split('=');
  if (name.startsWith('##')) return `<any namespace="${name}" processContents="lax"${occurs}/>`;
  if (type === undefined) return `<element ref="${qualified(name)}"${occurs}/>`;
  const naming = name.startsWith('.') ? `name="${name.slice(1)}" form="unqualified"` : `name="${name}"`;
  return `<element ${naming} type="${type}"${occurs}/>`;
}

/**
 * A content model. `A` refers to an element, `A=type` declares one, `.A=type` one in no namespace, and `##other` is a
 * wildcard. `( … )` is a sequence and `[ … ]` a choice. Each may end in `?`, `*` or `+`.
 */
export function model(notation: string): string {
  const open: string[] = [];
  let text = '';
  for (const token of `(${notation})`.match(/[([]|[)\]][?*+]?|[^\s()[\]]+/g) ?? []) {
    if (token === '(' || token === '[') {
      open.push(text);
      text = '';
    } else if (/^[)\]]/.test(token)) {
      const tag = token.startsWith(')') ? 'sequence' : 'choice';
      text = `${open.pop()}<${tag}${OCCURS[token.slice(1)] ?? ''}>${text}</${tag}>`;
    } else text += term(token);
  }
  return text;
}

/** `a=type` declares an attribute, `a` refers to one, `&g` to a group, and `##other` is a wildcard. `!` after one requires it. */
export function attributes(notation: string): string {
  const write = (token: string): string => {
    const use = token.endsWith('!') ? ' use="required"' : '';
    const [name = '', type] = token.replace(/!$/, '').split('=');
    if (name.startsWith('##')) return `<anyAttribute namespace="${name}" processContents="lax"/>`;
    if (name.startsWith('&')) return `<attributeGroup ref="${qualified(name.slice(1))}"/>`;
    return type ? `<attribute name="${name}" type="${type}"${use}/>` : `<attribute ref="${qualified(name)}"${use}/>`;
  };
  return wordsOf(notation).map(write).join('');
}

export const attributeGroup = (name: string, notation: string): string =>
  `<attributeGroup name="${name}">${attributes(notation)}</attributeGroup>`;

export const group = (name: string, content: string): string => `<group name="${name}">${model(content)}</group>`;

export const complex = (name: string, content: string, own = ''): string =>
  `<complexType name="${name}">${content && model(content)}${attributes(own)}</complexType>`;

export const mixed = (name: string, content: string, own = ''): string =>
  complex(name, content, own).replace('>', ' mixed="true">');

export const abstract = (definition: string): string => definition.replace(' ', ' abstract="true" ');

export const extension = (name: string, base: string, content = '', own = ''): string =>
  `<complexType name="${name}"><complexContent><extension base="${base}">${content && model(content)}${attributes(own)}</extension></complexContent></complexType>`;

export const textType = (name: string, base: string, own: string): string =>
  `<complexType name="${name}"><simpleContent><extension base="${base}">${attributes(own)}</extension></simpleContent></complexType>`;

export function restriction(base: string, choices = ''): string {
  const facets = wordsOf(choices).map((choice) => `<enumeration value="${choice}"/>`);
  return `<restriction base="${base}">${facets.join('')}</restriction>`;
}

export const simple = (name: string, base: string, choices = ''): string =>
  `<simpleType name="${name}">${restriction(base, choices)}</simpleType>`;

export const list = (name: string, item: string): string =>
  `<simpleType name="${name}"><list itemType="${item}"/></simpleType>`;

export const union = (name: string, members: string): string =>
  `<simpleType name="${name}"><union memberTypes="${members}"/></simpleType>`;

/** Top-level elements. `A` alone has the type `AType`. */
export function elements(notation: string): string {
  const write = (token: string): string => {
    const [name, type = `tns:${name}Type`] = token.split('=');
    return `<element name="${name}" type="${type}"/>`;
  };
  return wordsOf(notation).map(write).join('');
}

/** A top-level element whose type has no name. */
export const elementOf = (name: string, content: string, own = ''): string =>
  `<element name="${name}"><complexType>${content && model(content)}${attributes(own)}</complexType></element>`;
