import { readFile } from 'node:fs/promises';
import { ContractError, codeOf, messageOf, ValidationError } from '../support/errors.js';
import { noteUse } from '../support/file-use.js';
import { isRemote } from '../support/locations.js';
import { notUtf8 } from '../support/source-text.js';
import { decodeXml } from './encoding.js';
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

async function readBytes(path: string): Promise<Uint8Array> {
  if (isRemote(path)) throw new MissingDocumentError('it is not on disk, and the network is not used', { file: path });
  noteUse('file', path);
  try {
    return await readFile(path);
  } catch (cause) {
    throw new MissingDocumentError(describeFileProblem(cause), { file: path, cause });
  }
}

export async function fetchFile(path: string): Promise<FetchedDocument> {
  const bytes = await readBytes(path);
  try {
    return { location: path, text: decodeXml(bytes) };
  } catch (error) {
    throw asContractError(error, path);
  }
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
