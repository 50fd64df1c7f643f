const START_TAG = /<((?:[\w.-]{1,100}:)?Envelope)\s/;
/** Comments, instructions and white space, which XML allows around its root. */
const MISCELLANY = /^(?:[ \t\r\n]|<\?(?:(?!\?>)[\s\S])*\?>|<!--(?:(?!--)[\s\S])*-->)*$/;
/** The start of another kind of document, of which an envelope would be only a part. */
const CONTAINER = /^--|<!--|<!\[CDATA\[|<!doctype|<html/im;
const LONGEST_STRAY = 16_384;

/**
 * An envelope without the text that a server has printed around it by mistake, such as a script's notices or padding.
 * Any other text is returned as it is.
 */
export function withoutStrayText(text: string): string {
  const start = START_TAG.exec(text.slice(0, LONGEST_STRAY));
  if (!start) return text;
  const endTag = `</${start[1]}>`;
  const end = text.lastIndexOf(endTag) + endTag.length;
  if (end < start.index + endTag.length || text.length - end > LONGEST_STRAY) return text;
  const before = text.slice(0, start.index);
  const after = text.slice(end);
  if (MISCELLANY.test(before)) return MISCELLANY.test(after) ? text : text.slice(0, end);
  if (CONTAINER.test(before) || /^\s*<\//.test(after)) return text;
  // The line breaks stay, so that an error names the line of the whole text.
  return before.replace(/[^\n]+/g, '') + text.slice(start.index, end);
}
