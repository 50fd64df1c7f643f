import { suggest } from '../support/wording.js';
import { XSD_NAMESPACE } from '../xml/names.js';
import { type Tag, tagError } from './doc-comment.js';
import type { ExternalType } from './draft.js';
import type { ImportedSchemas } from './imported-schemas.js';

/** `@param {Type} name namespace text`, or `@return` and `@throws`, which have no name. */
export interface TypedTag {
  readonly tag: Tag;
  /** What stands in the braces. */
  readonly type: string | undefined;
  readonly name: string | undefined;
  /** What follows. */
  readonly text: string;
}

function splitBraces(text: string): [type: string | undefined, rest: string] {
  let depth = 0;
  for (let index = 0; text.startsWith('{') && index < text.length; index++) {
    if (text[index] === '{') depth++;
    if (text[index] === '}' && --depth === 0) return [text.slice(1, index).trim(), text.slice(index + 1).trim()];
  }
  return [undefined, text];
}

export function parseTypedTag(tag: Tag): TypedTag {
  const [type, rest] = splitBraces([tag.text, tag.rest].filter(Boolean).join('\n'));
  const isLink = type?.startsWith('@') && tag.name.startsWith('return');
  if (isLink) return { tag, type: undefined, name: undefined, text: `{${type}} ${rest}` };
  if (tag.name !== 'param') return { tag, type, name: undefined, text: rest };
  const [match = '', optional, plain] = /^(?:\[\s*([^\s=\]]+)[^\]]*\]|(\S+))\s*/.exec(rest) ?? [];
  return { tag, type, name: optional ?? plain, text: rest.slice(match.length) };
}

export interface Stated {
  /** The schema type that the tag names, together with its namespace. */
  readonly type: ExternalType | undefined;
  /** The tag says `Type[]`. */
  readonly many: boolean;
  readonly documentation: string | undefined;
}

/** The first word of the text is a namespace where the schemas have it, or where it is a URI and all that the line says. */
export function statedBy(typed: TypedTag | undefined, imported: ImportedSchemas): Stated {
  const { tag, type: written, text = '' } = typed ?? {};
  const [word = ''] = text.split(/\s/, 1);
  const namespaces = [XSD_NAMESPACE, ...imported.namespaces];
  const isLoneUri = /^(https?:\/\/|urn:)/.test(word) && tag?.text.endsWith(word) && !/^string\b/i.test(written ?? '');
  const isNamespace = namespaces.includes(word) ? word !== '' : isLoneUri;
  const documentation =
    (isNamespace && written ? text.slice(word.length) : text).trim().replace(/^-\s*/, '') || undefined;
  if (!tag || written === undefined || !isNamespace) return { type: undefined, many: false, documentation };
  if (!namespaces.includes(word))
    throw tagError(tag, `no @types schema has the namespace ${word}${suggest(word, imported.namespaces)}`);

  const words = written.replace(/import\([^)]*\)\./g, '').match(/[\p{L}_][\p{L}\p{N}_.-]*/gu) ?? [];
  const name = words.findLast((candidate) => candidate !== 'null' && candidate !== 'undefined') ?? '';
  const type = imported.use({ namespace: word, name });
  const neighbours = imported.names.filter(({ namespace }) => namespace === word).map((other) => other.name);
  if (!type) throw tagError(tag, `the namespace ${word} has no type or element "${name}"${suggest(name, neighbours)}`);
  return { type, many: /\[\]|Array\.?</.test(written), documentation };
}
