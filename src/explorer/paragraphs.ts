/** Documentation with each paragraph on one line and a blank line between them, to be shown with `white-space: pre-line`. */
export function paragraphs(documentation: string): string {
  return documentation
    .trim()
    .split(/\n\s*\n/)
    .map((paragraph) => paragraph.replace(/[ \t\r\n]+/g, ' ').trim())
    .join('\n\n');
}
