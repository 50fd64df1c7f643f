import { readFile } from 'node:fs/promises';
import { ContractError, codeOf, messageOf, ValidationError } from '../support/errors.js';
import { noteUse } from '../support/file-use.js';
import { isRemote } from '../support/locations.js';
import { notUtf8 } from '../support/source-text.js';
import { foreignFormat, invisibleIn } from './diagnose.js';
import { decodeXml } from './encoding.js';
import { nearPath } from './near-path.js';
import { asContractError } from './tree.js';

export interface FetchedDocument {
  /** Where it was found in the end: its own relative references start from here. */
  readonly location: string;
  readonly text: string;
}

/** Takes an absolute path or a URL. It fails with a `ContractError` or a `TransportError`. */
export type DocumentFetcher = (location: string) => Promise<FetchedDocument>;

/** The document is not there to be read, as opposed to being there and wrong. */
export class MissingDocumentError extends ContractError {}

const FILE_PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EISDIR: 'this is a folder, not a file',
  EACCES: 'permission is denied',
};

export function describeFileProblem(error: unknown): string {
  return FILE_PROBLEMS[codeOf(error) ?? ''] ?? messageOf(error);
}

async function nameHint(path: string, error: unknown): Promise<string> {
  if (codeOf(error) !== 'ENOENT') return '';
  const near = await nearPath(path);
  const invisible = invisibleIn(path) ?? invisibleIn(near ?? '');
  if (near === undefined || near === path) return invisible ? `; the name has ${invisible}` : '';
  const spelling = near.toLowerCase() === path.toLowerCase() ? 'letter case' : 'spelling';
  return `; there is ${near}, whose name differs in ${invisible ?? spelling}`;
}

async function readBytes(path: string): Promise<Uint8Array> {
  if (isRemote(path)) throw new MissingDocumentError('it is not on disk, and the network is not used', { file: path });
  noteUse('file', path);
  try {
    return await readFile(path);
  } catch (cause) {
    throw new MissingDocumentError(describeFileProblem(cause) + (await nameHint(path, cause)), { file: path, cause });
  }
}

/** A document's bytes as text, or a `ContractError` that says what else they are. */
export function decodeDocument(location: string, bytes: Uint8Array, charset?: string): FetchedDocument {
  const format = foreignFormat(bytes);
  if (format) throw new ContractError(format, { file: location });
  try {
    return { location, text: decodeXml(bytes, charset) };
  } catch (error) {
    throw asContractError(error, location);
  }
}

export async function fetchFile(path: string): Promise<FetchedDocument> {
  return decodeDocument(path, await readBytes(path));
}

/** A JSON file's text, without its byte-order mark. */
export async function readJsonText(file: string): Promise<string> {
  const bytes = await readBytes(file);
  try {
    return decodeXml(bytes).replace(/^\uFEFF/, '');
  } catch (cause) {
    throw cause instanceof ValidationError ? notUtf8('JSON', { file, line: cause.line, cause }) : cause;
  }
}
