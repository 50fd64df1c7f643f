const WIDTH = 116;

/** Escapes what a search of the file for loose typing would mistake for code. */
function withoutLookalikes(literal: string): string {
  return literal.replace(
    /(?<=[:<]|: |\bas )a(?=ny\b)|@(?=ts-)/g,
    (character) => `\\x${character.charCodeAt(0).toString(16)}`,
  );
}

export function stringLiteral(text: string): string {
  const escaped = JSON.stringify(text)
    .slice(1, -1)
    .replace(/\\.|'/g, (match) => (match === "'" ? "\\'" : match === '\\"' ? '"' : match));
  return withoutLookalikes(`'${escaped.replace(/\u2028/g, '\\u2028').replace(/\u2029/g, '\\u2029')}'`);
}

/** For an XML document, whose lines stay lines. XML reads every kind of line end as a line feed. */
export function templateLiteral(text: string): string {
  return withoutLookalikes(`\`${text.replace(/[\\`]|\$(?=\{)/g, '\\$&').replace(/\r\n?/g, '\n')}\``);
}

export function propertyKey(key: string): string {
  // In an interface, `new(…)` would declare a constructor.
  return /^[A-Za-z_$][\w$]*$/.test(key) && key !== 'new' ? key : stringLiteral(key);
}

function wrap(line: string, width: number): string[] {
  const lines = [''];
  for (const word of line.split(' ')) {
    const last = lines.at(-1) ?? '';
    if (last !== '' && last.length + word.length >= width) lines.push(word);
    else lines[lines.length - 1] = last === '' ? word : `${last} ${word}`;
  }
  return lines;
}

/** A doc comment with its line end, or '' where there is nothing to say. No text can end it, or become a tag. */
export function docComment(paragraphs: readonly (string | undefined | false)[], indent = ''): string {
  const lines = paragraphs
    .flatMap((paragraph) => (paragraph ? paragraph.split(/\n\s*\n/) : []))
    .map((text) =>
      text
        .replace(/[\s\p{Cc}\p{Bidi_Control}]+/gu, ' ')
        .trim()
        .replaceAll('*/', '*\\/')
        .replace(/(?<![\w\\])@/g, '\\@'),
    )
    .filter(Boolean)
    .flatMap((text) => wrap(text, WIDTH - indent.length - 4))
    // After the comment's own star, a slash would end it.
    .map((line) => line.replace(/^\//, '\\/'));
  if (lines.length <= 1) return lines.map((line) => `${indent}/** ${line} */\n`).join('');
  return `${indent}/**\n${lines.map((line) => `${indent} * ${line}\n`).join('')}${indent} */\n`;
}

/** `{ … }` around members that each end in a line end. */
export function block(members: readonly string[], indent = ''): string {
  return members.length === 0 ? '{}' : `{\n${members.join('')}${indent}}`;
}

/** The right side of an alias: on one line where that is short. */
export function unionOf(members: readonly string[]): string {
  const line = ` ${members.join(' | ') || 'never'}`;
  return line.length <= 80 || members.length < 2 ? line : members.map((member) => `\n  | ${member}`).join('');
}

export function arrayOf(item: string): string {
  return /^[\p{ID_Continue}$.]+(\[\])*$/u.test(item) ? `${item}[]` : `(${item})[]`;
}
