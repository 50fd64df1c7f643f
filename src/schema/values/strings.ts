import { checkPieces } from '../../support/long-text.js';
import { formatName, isName, isNameToken, isNcName, isQName, parseName, splitQName } from '../../xml/names.js';
import type { Primitive, WhiteSpace } from './primitive.js';

function countCodePoints(text: string): number {
  return text.length - (text.match(/[\uD800-\uDBFF]/g)?.length ?? 0);
}

function text(
  expected: string,
  whiteSpace: WhiteSpace,
  conforms?: (value: string) => boolean,
  space = 'string',
): Primitive<string> {
  return {
    expected,
    whiteSpace,
    freeText: true,
    parse: (value) => value,
    accept: (value) => (typeof value === 'string' ? value : undefined),
    format: (value) => value,
    key: (value) => `${space} ${value}`,
    length: countCodePoints,
    ...(conforms && { conforms }),
  };
}

function isLanguage(value: string): boolean {
  return checkPieces(value, '-')
    .split('-')
    .every((part, index) => (index === 0 ? /^[a-zA-Z]{1,8}$/ : /^[a-zA-Z0-9]{1,8}$/).test(part));
}

/** Any character can be escaped into a URI, so only the structure can be wrong. */
function isUri(value: string): boolean {
  if (/%(?![0-9a-fA-F]{2})/.test(value) || value.indexOf('#') !== value.lastIndexOf('#')) return false;
  const [start = '', scheme] = /^([^:/?#]*):/.exec(value) ?? [];
  const rest = value.slice(start.length);
  if (scheme !== undefined) {
    if (!/^[a-zA-Z][a-zA-Z0-9+.-]*$/.test(scheme) || /^(#|$)/.test(rest)) return false;
    if (!rest.startsWith('/')) return true;
  }
  // Before the query, brackets may only enclose an IPv6 host.
  return !/^[^?#]*[[\]]/.test(rest.replace(/^\/\/(?:[^/?#@]*@)?\[[\da-fA-F:.]+\]/, ''));
}

function qualifiedName(space: string): Primitive<string> {
  return {
    expected: 'a qualified name with a declared prefix',
    expectedValue: 'a qualified name, as a string such as "{namespace}name"',
    whiteSpace: 'collapse',
    parse(value, prefixes) {
      const [prefix, name] = splitQName(value);
      const namespace = isQName(value) ? prefixes.resolvePrefix(prefix) : undefined;
      return namespace === undefined ? undefined : formatName({ namespace, name });
    },
    accept(value) {
      const name = typeof value === 'string' ? parseName(value) : undefined;
      return name && isNcName(name.name) ? formatName(name) : undefined;
    },
    format(value, prefixes) {
      const { namespace, name } = parseName(value);
      return prefixes.qualify(namespace, name);
    },
    key: (value) => `${space} ${value}`,
  };
}

function parseBoolean(value: string): boolean | undefined {
  if (value === 'true' || value === '1') return true;
  return value === 'false' || value === '0' ? false : undefined;
}

const boolean: Primitive<boolean> = {
  expected: 'true, false, 1 or 0',
  expectedValue: 'a boolean',
  whiteSpace: 'collapse',
  parse: parseBoolean,
  accept: (value) => (typeof value === 'boolean' ? value : undefined),
  format: (value) => (value ? 'true' : 'false'),
  key: (value) => `boolean ${value}`,
  spellings: (value) => [value ? '1' : '0'],
};

const ncName = text('an XML name with no colon', 'collapse', isNcName);

export const STRINGS: Readonly<Record<string, Primitive>> = {
  anySimpleType: text('a string', 'preserve'),
  string: text('a string', 'preserve'),
  normalizedString: text('a string', 'replace'),
  token: text('a string', 'collapse'),
  language: text('a language tag such as en-GB', 'collapse', isLanguage),
  NMTOKEN: text('a name token', 'collapse', isNameToken),
  Name: text('an XML name', 'collapse', isName),
  NCName: ncName,
  ID: ncName,
  IDREF: ncName,
  ENTITY: ncName,
  anyURI: text('a URI', 'collapse', isUri, 'anyURI'),
  QName: qualifiedName('QName'),
  NOTATION: qualifiedName('NOTATION'),
  boolean,
};
