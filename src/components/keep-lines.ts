import { SourceMap } from 'node:module';
import type { ts } from '@ts-morph/common';
import { compiler } from './compiler.js';

/** A line of compiled code, and the source line that it came from. Both count from zero. */
interface Anchor {
  readonly index: number;
  readonly origin: number;
  readonly previous: Anchor | undefined;
}

/** The most lines that can have their source line at once: the compiler moves some code, such as decorators. */
function anchorsOf(lines: readonly string[], map: SourceMap): Map<number, number> {
  // For each length, the rising chain that ends lowest.
  const chains: Anchor[] = [];
  for (const [index, line] of lines.entries()) {
    const entry = map.findEntry(index, line.search(/\S|$/));
    if (!('originalLine' in entry) || entry.generatedLine !== index) continue;
    const length = chains.findLastIndex(({ origin }) => origin < entry.originalLine) + 1;
    if (chains[length]?.origin !== entry.originalLine)
      chains[length] = { index, origin: entry.originalLine, previous: chains[length - 1] };
  }
  const anchors = new Map<number, number>();
  for (let anchor = chains.at(-1); anchor; anchor = anchor.previous) anchors.set(anchor.index, anchor.origin);
  return anchors;
}

/** The lines that start inside a string or a template, where the line break is data. */
function continuedLines(code: string): Set<number> {
  const ts = compiler();
  const file = ts.createSourceFile('compiled.js', code, ts.ScriptTarget.Latest);
  const lineAt = (position: number): number => file.getLineAndCharacterOfPosition(position).line;
  const lines = new Set<number>();
  const visit = (node: ts.Node): void => {
    if (ts.isTemplateLiteralToken(node) || ts.isStringLiteral(node))
      for (let line = lineAt(node.getStart(file)); line < lineAt(node.end); line++) lines.add(line + 1);
    ts.forEachChild(node, visit);
  };
  visit(file);
  return lines;
}

/**
 * Moves the statements of compiled code back to their source lines, so that a stack trace needs no source map.
 * The code must have no comments; the compiler ends every statement with a semicolon, so lines can be joined.
 */
export function keepLines(compiled: string, sourceMap: string): string {
  const code = compiled.replace(/^#!.*|\/\/# sourceMappingURL=.*$/g, '');
  const lines = code.split(/(?<=\r\n|\r(?!\n)|[\n\u2028\u2029])/);
  const anchors = anchorsOf(lines, new SourceMap(JSON.parse(sourceMap)));
  const continued = continuedLines(code);
  let reached = 0;
  return lines
    .map((line, index) => {
      const gap = continued.has(index) ? 0 : Math.max((anchors.get(index) ?? 0) - reached, 0);
      const keepsBreak = continued.has(index + 1);
      reached += gap + Number(keepsBreak);
      return '\n'.repeat(gap) + (keepsBreak ? line : `${line.trimEnd()} `);
    })
    .join('');
}
