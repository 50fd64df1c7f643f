import { ts } from '@ts-morph/common';
import { ContractError, type SourcePosition } from '../support/errors.js';

export interface Tag {
  /** Without its `@`. */
  readonly name: string;
  /** What follows the name on its line. */
  readonly text: string;
  /** The lines after that, up to the next tag. */
  readonly rest: string;
  readonly position: SourcePosition;
}

export interface DocComment {
  readonly text: string | undefined;
  readonly tags: readonly Tag[];
}

/** Classes and fields also take a tag `binding.KIND` for each binding. */
export const CLASS_TAGS = 'service types wsdl namespace location scope addressing mtom'.split(' ');
export const FIELD_TAGS = 'reference binding.local location property'.split(' ');

export const LIFECYCLE_TAGS = ['init', 'destroy'] as const;
export const METHOD_TAGS = [...'param return returns throws exception oneWay internal'.split(' '), ...LIFECYCLE_TAGS];
export const FACET_TAGS = 'minLength maxLength pattern minimum maximum'.split(' ');
const OWN_TAGS: ReadonlySet<string> = new Set([...CLASS_TAGS, ...FIELD_TAGS, ...METHOD_TAGS, ...FACET_TAGS]);

export const isOwnTag = (name: string): boolean => OWN_TAGS.has(name) || /^binding\.\w/.test(name);

/** A package's name, such as `@types/node`, is no tag. */
const TAG = /^@(?![\w-]+\/)([A-Za-z][\w.-]*)(.*)$/s;

export function positionOf(node: ts.Node, offset = node.getStart()): SourcePosition & { readonly file: string } {
  const file = node.getSourceFile();
  return { file: file.fileName, line: file.getLineAndCharacterOfPosition(offset).line + 1 };
}

export function errorAt(node: ts.Node, message: string): ContractError {
  return new ContractError(message, positionOf(node));
}

export function tagError(tag: Tag, message: string): ContractError {
  return new ContractError(message, tag.position);
}

/** Cuts a line before each tag. Amid prose an `@` starts a tag only in a one-line comment, and only one of ours. */
function splitLine(line: string, isOnlyLine: boolean): string[] {
  if (!isOnlyLine && !line.startsWith('@')) return [line];
  const pieces: string[] = [];
  for (const piece of line.split(/(?<=\s)(?=@[A-Za-z])/)) {
    const name = TAG.exec(piece)?.[1] ?? '';
    const previous = pieces.at(-1);
    const startsTag =
      isOwnTag(name) || (previous?.startsWith('@') && !/^@(param|returns?|throws|pattern)\b/.test(previous));
    if (previous === undefined || (startsTag && previous.split('`').length % 2 === 1)) pieces.push(piece);
    else pieces[pieces.length - 1] += piece;
  }
  return pieces;
}

function parseComment(node: ts.Node, { pos, end }: ts.CommentRange): DocComment {
  const start = positionOf(node, pos);
  const lines = node
    .getSourceFile()
    .text.slice(pos + 3, end - 2)
    .split(/\r\n?|\n/);
  const prose: string[] = [];
  const tags: { name: string; text: string; rest: string[]; position: SourcePosition }[] = [];
  let inCode = false;
  for (const [index, raw] of lines.entries()) {
    const line = raw.replace(/^\s*\*?/, '').trim();
    if (line.startsWith('```')) inCode = !inCode;
    for (const piece of inCode ? [line] : splitLine(line, lines.length === 1)) {
      const [, name, text = ''] = (inCode ? undefined : TAG.exec(piece)) ?? [];
      const position = { file: start.file, line: (start.line ?? 1) + index };
      if (name === undefined) (tags.at(-1)?.rest ?? prose).push(piece.trim());
      else tags.push({ name, text: text.trim(), rest: [], position });
    }
  }
  return {
    text: prose.join('\n').trim() || undefined,
    tags: tags.map((tag) => ({ ...tag, rest: tag.rest.join('\n').trim() })),
  };
}

function commentsBefore(node: ts.Node): ts.CommentRange[] {
  const { text } = node.getSourceFile();
  // The compiler gives a comment that shares a line with the token before it to that token.
  const sameLine = node.pos === 0 ? [] : (ts.getTrailingCommentRanges(text, node.pos) ?? []);
  const isOnNodesLine = (range: ts.CommentRange): boolean => !text.slice(range.end, node.getStart()).includes('\n');
  return [...sameLine.filter(isOnNodesLine), ...(ts.getLeadingCommentRanges(text, node.pos) ?? [])];
}

/** The doc comment of a declaration: the nearest one, or where several precede it, the one that says `@service`. */
export function docOf(node: ts.Node): DocComment {
  const { text } = node.getSourceFile();
  const comments = commentsBefore(node)
    .filter(({ pos, end }) => text.startsWith('/**', pos) && end - pos > 4)
    .map((range) => parseComment(node, range));
  return comments.find((comment) => hasTag(comment, 'service')) ?? comments.at(-1) ?? { text: undefined, tags: [] };
}

export function hasTag(doc: DocComment, name: string): boolean {
  return doc.tags.some((tag) => tag.name === name);
}

export function tagsNamed(doc: DocComment, ...names: string[]): Tag[] {
  return doc.tags.filter((tag) => names.includes(tag.name));
}

/** A tag that may be given once. */
export function singleTag(doc: DocComment, ...names: string[]): Tag | undefined {
  const [first, second] = tagsNamed(doc, ...names);
  if (second) throw tagError(second, `@${second.name} is given twice; keep one`);
  return first;
}

/** The tag's words. One with spaces in it stands in quotes. */
export function wordsOf(tag: Tag, usage: string, least: number, most = least): string[] {
  const words = [...tag.text.matchAll(/"([^"]*)"|'([^']*)'|(\S+)/g)].map(
    (match) => match[1] ?? match[2] ?? match[3] ?? '',
  );
  if (words.length < least || words.length > most)
    throw tagError(tag, `write this tag as @${tag.name} ${usage}`.trim());
  return words;
}
