export const FENCED_BLOCK = /^(?<indent> *)(?<fence>`{3,})(?<info>[^`\n]*)\n(?<code>[\s\S]*?)^ *\k<fence>`* *$/gm;

/** The blocks whose info string has title="name", as pairs of name and text. */
export function namedBlocks(markdown: string) {
  return [...markdown.matchAll(FENCED_BLOCK)].flatMap(({ groups: { indent, info, code } }) => {
    const name = /\btitle="([^"]+)"/.exec(info)?.[1];
    return name ? [[name, code.replace(new RegExp(`^${indent}`, 'gm'), '')]] : [];
  });
}

// Node wraps a long value over several lines, which a comment cannot do.
const onOneLine = (text: string) => text.replace(/\s+/g, ' ').trim();

/** The first `// → text` of a script that its output lacks, or has too early. */
export function firstUnprinted(script: string, output: string) {
  let rest = onOneLine(output);
  for (const [, comment] of script.matchAll(/\/\/ → (.+)/g)) {
    const text = onOneLine(comment);
    if (!rest.includes(text)) return text;
    rest = rest.slice(rest.indexOf(text) + text.length);
  }
}
