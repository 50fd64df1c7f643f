import { afterSpace } from './code-units.js';
import { intern, LONG_NAMESPACE } from './names.js';
import type { XmlScanner } from './scanner.js';

/** What stands before the root element. */
export interface Prolog {
  readonly hasDeclaration: boolean;
  readonly version: string | undefined;
  readonly encoding: string | undefined;
  readonly standalone: string | undefined;
  /** The comments, processing instructions and DOCTYPE after the declaration, as written. */
  readonly markup: string;
}

const SPACE = '[ \\t\\n]';
const pseudoAttribute = (name: string, value: string): string =>
  `${SPACE}+${name}${SPACE}*=${SPACE}*(?:"(${value})"|'(${value})')`;
const DECLARATION = new RegExp(
  `<\\?xml${pseudoAttribute('version', '1\\.[0-9]+')}(?:${pseudoAttribute('encoding', '[A-Za-z][\\w.-]*')})?` +
    `(?:${pseudoAttribute('standalone', 'yes|no')})?${SPACE}*\\?>`,
  'y',
);

/** Finds the end of a DOCTYPE without interpreting any of it. */
function skipDoctype(scanner: XmlScanner): void {
  const { text } = scanner;
  let inSubset = false;
  while (scanner.position < text.length) {
    if (inSubset && scanner.skipCommentOrInstruction()) continue;
    const character = text[scanner.position++];
    if (character === '"' || character === "'") {
      scanner.position = text.indexOf(character, scanner.position) + 1 || text.length;
    } else if (character === '[' || character === ']') inSubset = character === '[';
    else if (character === '>' && !inSubset) return;
  }
  scanner.fail('the DOCTYPE is never closed');
}

/** The last declaration that was read. A sender's messages all start alike. */
let recent: { readonly text: string; readonly prolog: Prolog } | undefined;

/** Reads up to the root element. White space before the declaration is forgiven, as templates often leave some. */
export function readProlog(scanner: XmlScanner, allowDoctype: boolean): Prolog {
  if (recent && scanner.position === 0 && scanner.text.startsWith(recent.text)) {
    const root = afterSpace(scanner, recent.text.length);
    if (scanner.at(root) === 0x3c && scanner.at(root + 1) > 0x3f) {
      scanner.position = root;
      return recent.prolog;
    }
  }
  scanner.skipSpace();
  DECLARATION.lastIndex = scanner.position;
  const match = DECLARATION.exec(scanner.text);
  if (match) scanner.position = DECLARATION.lastIndex;
  const start = scanner.position;
  scanner.skipMiscellany();
  if (scanner.text.startsWith('<!DOCTYPE', scanner.position)) {
    if (!allowDoctype) scanner.fail('a message must not have a DOCTYPE');
    skipDoctype(scanner);
    scanner.skipMiscellany();
  }
  const prolog = {
    hasDeclaration: match !== null,
    version: match?.[1] ?? match?.[2],
    encoding: match?.[3] ?? match?.[4],
    standalone: match?.[5] ?? match?.[6],
    markup: scanner.text.slice(start, scanner.position).trim(),
  };
  if (match && match[0].length <= LONG_NAMESPACE) {
    // A slice would keep its document alive.
    const { version, encoding } = prolog;
    recent = {
      text: intern(match[0]),
      prolog: { ...prolog, version: version && intern(version), encoding: encoding && intern(encoding), markup: '' },
    };
  }
  return prolog;
}
