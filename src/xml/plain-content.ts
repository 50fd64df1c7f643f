import type { XmlReader } from './reader.js';

const MAX_DEPTH = 8;
const SPACE = '[ \\t\\n]';
const NAME = '[A-Za-z_][\\w.-]*';
const TEXT = '[^<&\\]]*';
const ASIDE = '&(?:amp|lt|gt|quot|apos);|\\](?!\\]>)|<!--[^-]*(?:-[^-]+)*-->';

/** Content that is `depth` levels deep at most. It can be matched in one way only, so a mismatch costs linear time. */
function contentPattern(depth: number): string {
  if (depth === 0) return `${TEXT}(?:(?:${ASIDE})${TEXT})*`;
  const [tag, key] = [1, 2].map((group) => `\\${(MAX_DEPTH - depth) * 2 + group}`);
  const isNotRepeated = `(?!(?:${SPACE}+[\\w.:-]+="[^"<]*"){0,7}${SPACE}+${key}=)`;
  const attribute = `${SPACE}+(?!xmlns=)((?:xml:)?${NAME})="[^"<&]*"${isNotRepeated}`;
  const rest = `/>|>${contentPattern(depth - 1)}</${tag}>`;
  const element = `<(${NAME}(?::${NAME})?)(?:${attribute}){0,8}${SPACE}*(?:${rest})`;
  return `${TEXT}(?:(?:${element}|${ASIDE})${TEXT})*`;
}

const CONTENT = new RegExp(contentPattern(MAX_DEPTH), 'y');
/** A start tag's prefix, and then the tags that bring no other. */
const PREFIX_RUN = new RegExp(`<(${NAME}):(?:[^<]*<(?:/|\\1:)){0,1000}`, 'g');

function declaresAll(reader: XmlReader, content: string): boolean {
  PREFIX_RUN.lastIndex = 0;
  for (let run = PREFIX_RUN.exec(content); run; run = PREFIX_RUN.exec(content)) {
    if (reader.resolvePrefix(run[1] ?? '') === undefined) return false;
  }
  return true;
}

/**
 * Passes over content that is plainly well-formed, many times quicker than a reader that has yet to warm up.
 * It never finds a fault: what it is not sure of, it leaves to the reader.
 */
export class PlainContent {
  /** Moves a reader that has just read a start tag past its end tag, or returns false and leaves it where it was. */
  skip(reader: XmlReader): boolean {
    const { text, position, limits } = reader;
    if (text[position - 2] === '/' || reader.depth + MAX_DEPTH > limits.maxDepth || limits.maxAttributes < 8) {
      return false;
    }
    CONTENT.lastIndex = position;
    try {
      CONTENT.test(text);
    } catch {
      // The content is so long that the matcher has run out of stack.
      return false;
    }
    const end = CONTENT.lastIndex;
    if (!text.startsWith('</', end) || !declaresAll(reader, text.slice(position, end))) return false;
    reader.position = end;
    reader.skip();
    return true;
  }
}
