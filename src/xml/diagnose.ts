// What a file really is, where it is not the XML that its owner takes it for. These run only after reading has failed.

const UNPACK = 'unpack it, and name the file inside';
const ORIGINAL = 'ask for the original file';
const SAVE_SOURCE = "download the file itself, or save the page's source";

/** By the first bytes, read as Latin-1. */
const FORMATS: readonly (readonly [start: readonly string[], cause: string])[] = [
  [['PK\x03\x04', 'PK\x05\x06'], `this is a zip archive, or an office document; ${UNPACK}`],
  [['\x1f\x8b'], `this is compressed with gzip; ${UNPACK}`],
  [['BZh'], `this is compressed with bzip2; ${UNPACK}`],
  [['\xfd7zXZ'], `this is compressed with xz; ${UNPACK}`],
  [['\x28\xb5\x2f\xfd'], `this is compressed with Zstandard; ${UNPACK}`],
  [['7z\xbc\xaf'], `this is a 7z archive; ${UNPACK}`],
  [['Rar!\x1a'], `this is a RAR archive; ${UNPACK}`],
  [['%PDF-'], `this is a PDF document, not XML; ${ORIGINAL}`],
  [['\xd0\xcf\x11\xe0'], `this is an Office document or an Outlook message, not XML; ${ORIGINAL}`],
  [['{\\rtf'], 'this is rich text (RTF), not XML; save it as plain text'],
  [['bplist0'], `this is a web archive from Safari, not XML; ${SAVE_SOURCE}`],
  [['\x00\x05\x16\x07'], 'this is macOS metadata, not XML; name the file without "._" before its name'],
];

/** The cause, where the bytes are of a format that is not text. */
export function foreignFormat(bytes: Uint8Array): string | undefined {
  const head = String.fromCharCode(...bytes.subarray(0, 262));
  if (head.startsWith('ustar', 257) && head.includes('\0')) return `this is a tar archive; ${UNPACK}`;
  return FORMATS.find(([starts]) => starts.some((start) => head.startsWith(start)))?.[1];
}

export const BROWSER_VIEW = `this was copied from a browser's view of the XML; ${SAVE_SOURCE}`;

const TEXTS: readonly (readonly [sign: RegExp, cause: string])[] = [
  [/^$/, 'the file is empty'],
  [/^[^<]{0,200}(XML file does not appear|XML-Datei|fichier XML ne semble|fichero XML no parece)/i, BROWSER_VIEW],
  // The banner says that there is no style information, in the browser's language.
  [/^[^<]{0,80}XML[^<]{0,120}(\bstyle?\b|e?stil|stijl|стил|スタイル|样式|樣式|스타일)/i, BROWSER_VIEW],
  [/^Line wrap\s/, BROWSER_VIEW],
  [/^\[InternetShortcut\]/, 'this is a shortcut to an address, not XML; use the URL in it'],
  [/^(<\?xml[^>]*>\s*)?(-?\s*<!--[^>]*>\s*)*[-+−▼▶]\s*</, BROWSER_VIEW],
  [/^1[\s:.|]+</, 'each line starts with its number, as in a listing; download the file itself'],
  [/^HTTP\/\d/, 'the XML is saved with its HTTP headers; remove all before the first "<"'],
  [/^(From: <Saved by|MIME-Version:)/i, `this is a web archive or a mail, not XML; ${SAVE_SOURCE}`],
  [/^(```|~~~)/, 'the XML stands in a Markdown code fence; remove the fence'],
  [/^version https:\/\/git-lfs/, 'this is a Git LFS pointer; run "git lfs pull"'],
  [/^(&lt;|\\u003c|%3C)/i, `the XML is escaped, with something else in place of each "<"; ${SAVE_SOURCE}`],
  [/^["']</, 'the XML is saved as a quoted string; save its value'],
  [/^(\{\s*["}]|\[\s*[{"\]])/, 'this is JSON, not XML'],
  [/^(openapi|swagger):/, 'this is an OpenAPI description, not XML'],
  [/^(PD94bWwg|77u\/PD94)/, 'the XML is in base64; decode it'],
  [/^ï»¿/, 'it starts with "ï»¿", a byte-order mark that was saved again as text; remove that'],
];

const CHARACTER_NAMES: Readonly<Record<string, string>> = {
  '\0': 'a zero byte',
  '\u00a0': 'a no-break space',
  '\u00ad': 'a soft hyphen',
  '\u200b': 'a zero-width space',
  '\ufeff': 'a byte-order mark',
};
const INVISIBLE = /(?![ \t\n\r])[\p{Cc}\p{Cf}\p{Z}]/u;

/** Names the first character of `text` that cannot be seen, or told from a space. */
export function invisibleIn(text: string): string | undefined {
  const [character] = INVISIBLE.exec(text) ?? [];
  if (character === undefined) return undefined;
  const code = `U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}`;
  const name = CHARACTER_NAMES[character];
  return `the invisible character ${code}${name ? ` (${name})` : ''}`;
}

/** Why a text is not well-formed, where there is more to say than the parser did about this line. */
export function malformedCause(text: string, line = 1): string | undefined {
  const head = text.slice(0, 2000).trim();
  const known = TEXTS.find(([sign]) => sign.test(head));
  if (known) return known[1];
  const lines = text.replace(/^\uFEFF/, '').split(/\r\n?|\n/);
  if (lines.some((other) => /^<{7} /.test(other))) return 'it holds the marks of a merge conflict; resolve that';
  const source = lines[line - 1] ?? '';
  // In a value or in an element's text these characters are legal, and so not the cause.
  const markup = source.replace(/"[^"<]*"|'[^'<]*'/g, '').replace(/(?<!\?)>[^<]+(?=<)/g, '>');
  if (/=\s*[“”„‘’]/.test(markup)) return 'an attribute has typographic quotes, as a word processor makes them; use "';
  const invisible = invisibleIn(markup);
  return invisible && `this line has ${invisible}; remove it, or type a plain space in its place`;
}
