// Lays a message out for reading. It moves white space only, so no number is parsed and no text changes.
import { jsonTokens, type Token, xmlNodes } from './tokens.js';

const DEEPEST = 40;

const margin = (depth: number): string => `\n${'  '.repeat(Math.max(0, Math.min(depth, DEEPEST)))}`;

export function indentJson(json: string): string {
  const pieces = jsonTokens(json).flatMap(({ kind, text }) => (kind === 'space' ? [] : text));
  const opens = (piece?: string): boolean => piece === '{' || piece === '[';
  const closes = (piece?: string): boolean => piece === '}' || piece === ']';
  let depth = 0;
  const laidOut = pieces.map((piece, index) => {
    if (opens(piece)) return closes(pieces[index + 1]) ? piece : piece + margin(++depth);
    if (closes(piece)) return opens(pieces[index - 1]) ? piece : margin(--depth) + piece;
    return piece === ',' ? piece + margin(depth) : piece === ':' ? ': ' : piece;
  });
  return laidOut.join('');
}

const isBlank = ({ kind, text }: Token): boolean => kind === 'text' && /^[ \t\r\n]*$/.test(text);
const nests = ({ kind, text }: Token): boolean => kind === 'open' && !text.endsWith('/>');

/** The start tags of the elements in which white space is content: those with text, or with no element. */
function tagsOfText(nodes: readonly Token[]): Set<Token> {
  const found = new Set<Token>();
  const open: { tag: Token; hasElement: boolean }[] = [];
  for (const node of nodes) {
    const parent = open.at(-1);
    if (parent && node.kind === 'open') parent.hasElement = true;
    if (parent && ((node.kind === 'text' && !isBlank(node)) || (node.kind === 'close' && !parent.hasElement)))
      found.add(parent.tag);
    if (nests(node)) open.push({ tag: node, hasElement: false });
    else if (node.kind === 'close') open.pop();
  }
  return found;
}

export function indentXml(xml: string): string {
  const nodes = xmlNodes(xml);
  const verbatim = tagsOfText(nodes);
  let result = '';
  let depth = 0;
  /** The depth of the element that is being copied as it is. */
  let copying: number | undefined;
  for (const node of nodes) {
    if (node.kind === 'close') depth--;
    if (copying !== undefined) result += node.text;
    else if (!isBlank(node)) result += margin(depth) + node.text;
    if (node.kind === 'close' && copying === depth) copying = undefined;
    if (verbatim.has(node)) copying ??= depth;
    if (nests(node)) depth++;
  }
  return result.slice(1);
}
