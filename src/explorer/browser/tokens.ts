// Cuts text into pieces for colouring, indenting and finding a path. Any text is taken, and the pieces add up to it.

export type Language = 'json' | 'xml' | 'typescript' | 'shell' | 'text';

export interface Token {
  readonly kind: string;
  readonly text: string;
  readonly start: number;
}

const JSON_TOKEN =
  /(?<key>"[^"\\\n]*(?:\\.[^"\\\n]*)*"(?=\s*:))|(?<string>"[^"\\\n]*(?:\\.[^"\\\n]*)*"?)|(?<literal>[\w.+-]+)|(?<space>\s+)|(?<mark>.)/gs;
const XML_NODE =
  /(?<comment><!--.*?(?:-->|$)|<\?.*?(?:\?>|$))|(?<close><\/[^<>]*>?)|(?<text><!\[CDATA\[.*?(?:\]\]>|$)|[^<]+)|(?<open><(?:"[^"<]*"|'[^'<]*'|[^<>])*>?)/gs;
const TAG_PART =
  /(?<mark>^<\/?|\/?>$|=)|(?<tag>(?<=^<\/?)[^\s/>]+)|(?<string>"[^"]*"|'[^']*')|(?<attribute>[^\s="'/>]+)|(?<space>.)/gs;
const TYPESCRIPT_TOKEN =
  /(?<string>'[^'\\]*(?:\\.[^'\\]*)*'|`[^`]*`)|(?<keyword>\b(?:import|from|const|await)\b(?!:))|(?<key>[\p{L}_$][\p{L}\d_$]*(?=\??:))|(?<tag>[\p{L}_$][\p{L}\d_$]*(?=\())|(?<literal>-?\d[\w.+-]*|(?:true|false|null|undefined)\b)|(?<text>[\p{L}\d_$]+|\s+|.)/gsu;
const SHELL_TOKEN = /(?<string>'[^']*')|(?<literal>"[^"]*")|(?<attribute>--[\w-]+)|(?<tag>curl)|(?<text>\\.|\w+|.)/gs;

function scan(text: string, pattern: RegExp, offset = 0): Token[] {
  return Array.from(text.matchAll(pattern), ({ 0: piece, index, groups = {} }) => ({
    kind: Object.keys(groups).find((kind) => groups[kind] !== undefined) ?? 'text',
    text: piece,
    start: offset + index,
  }));
}

export const jsonTokens = (text: string): Token[] => scan(text, JSON_TOKEN);

/** Whole tags (`open` and `close`), comments and text. */
export const xmlNodes = (text: string): Token[] => scan(text, XML_NODE);

export const tagParts = ({ text, start }: Token): Token[] => scan(text, TAG_PART, start);

export function tokensOf(text: string, language: Language): Token[] {
  if (language === 'text') return [{ kind: 'text', text, start: 0 }];
  if (language !== 'xml')
    return scan(text, { json: JSON_TOKEN, typescript: TYPESCRIPT_TOKEN, shell: SHELL_TOKEN }[language]);
  return xmlNodes(text).flatMap((node) => (node.kind === 'open' || node.kind === 'close' ? tagParts(node) : node));
}
