// Finds the place in the editor's text that a problem names.
import type { Format, Problem } from '../protocol.js';
import type { Span } from './highlight.js';
import { jsonTokens, type Token, tagParts, xmlNodes } from './tokens.js';

/** A member, an item, an element or an attribute. It spans a simple value whole, and of any other only the start. */
interface Place {
  readonly name: string;
  readonly start: number;
  end: number;
  isArray: boolean;
  readonly children: Place[];
}

const endOf = ({ start, text }: Token): number => start + text.length;
const localName = (name: string): string => name.replace(/^(@?)(?:\{.*\}|.*:)/, '$1');

function addPlace(parent: Place | undefined, name: string, start: number, end: number): Place {
  const place = { name, start, end, isArray: false, children: [] };
  parent?.children.push(place);
  return place;
}

function jsonOutline(text: string): Place | undefined {
  const top = addPlace(undefined, '', 0, 0);
  const open = [top];
  let key: Token | undefined;
  for (const token of jsonTokens(text)) {
    const opens = token.text === '{' || token.text === '[';
    if (token.kind === 'key') key = token;
    else if (token.text === '}' || token.text === ']') open.pop();
    else if (opens || token.kind === 'string' || token.kind === 'literal') {
      const place = addPlace(open.at(-1), key?.text.slice(1, -1) ?? '', (key ?? token).start, endOf(token));
      place.isArray = token.text === '[';
      if (opens) open.push(place);
      key = undefined;
    }
  }
  return top.children[0];
}

function xmlOutline(text: string): Place {
  const top = addPlace(undefined, '', 0, 0);
  const open = [top];
  for (const node of xmlNodes(text)) {
    if (node.kind === 'close') {
      const place = open.pop();
      if (place?.children.every(({ name }) => name.startsWith('@'))) place.end = endOf(node);
    } else if (node.kind === 'open') {
      const parts = tagParts(node).filter(({ kind }) => kind !== 'space' && kind !== 'mark');
      const place = addPlace(open.at(-1), localName(parts[0]?.text ?? ''), node.start, endOf(node));
      for (const [index, part] of parts.entries()) {
        if (part.kind === 'attribute' && !/^xmlns\b/.test(part.text))
          addPlace(place, localName(`@${part.text}`), part.start, endOf(parts[index + 1] ?? part));
      }
      if (!node.text.endsWith('/>')) open.push(place);
    }
  }
  return top;
}

/** A name may hold a namespace in braces, and that may hold slashes. */
function stepsOf(path: string): { name: string; position: number | undefined }[] {
  return Array.from(path.matchAll(/((?:\{[^}]*\}|[^/[])*)(?:\[(\d+)\])?\/?/g))
    .filter(([step]) => step !== '')
    .map(([, name = '', position]) => ({ name, position: position === undefined ? undefined : Number(position) }));
}

function inJson(text: string, path: string): Place | undefined {
  let place = jsonOutline(text);
  for (const { name, position } of stepsOf(path)) {
    const named = (key: string): Place | undefined => place?.children.findLast((child) => child.name === key);
    // The items of a SOAP-encoded array have a name only in XML.
    const member = place?.isArray ? place : (named(name) ?? named(name.replace(/^@/, '')));
    if (!member) break;
    place = (position !== undefined && member.isArray && member.children[position - 1]) || member;
  }
  return place;
}

function inXml(text: string, path: string): Place | undefined {
  const [first, ...steps] = stepsOf(path);
  const top = xmlOutline(text);
  // A path starts at the root, or at a child of the Body or of the Header.
  const sections = top.children[0]?.name === 'Envelope' ? top.children[0].children : [];
  const starts = [...sections.toReversed().flatMap(({ children }) => children), ...sections, ...top.children];
  let place = starts.find(({ name }) => name === localName(first?.name ?? ''));
  for (const { name, position = 1 } of steps) {
    const namesakes = place?.children.filter((child) => child.name === localName(name)) ?? [];
    const next = namesakes[position - 1];
    if (!next) break;
    place = next;
  }
  return place;
}

function lineSpan(text: string, line: number): Span | undefined {
  const lines = text.split('\n');
  const own = lines[line - 1];
  if (!own?.trim()) return undefined;
  const start = lines.slice(0, line - 1).reduce((offset, { length }) => offset + length + 1, 0);
  return { start: start + own.search(/\S/), end: start + own.length };
}

/** The part of the text that a problem is about. For something missing, that is the place that should hold it. */
export function locate(text: string, format: Format, { path, jsonPath, line, offset }: Problem): Span | undefined {
  if (format === 'xml') return (path && inXml(text, path)) || (line === undefined ? undefined : lineSpan(text, line));
  if (jsonPath !== undefined) return inJson(text, jsonPath);
  return offset === undefined ? undefined : lineSpan(text, text.slice(0, offset).split('\n').length);
}
