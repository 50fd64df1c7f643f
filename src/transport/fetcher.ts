import { readFile } from 'node:fs/promises';
import { ContractError, codeOf, messageOf } from '../support/errors.js';
import { noteUse } from '../support/file-use.js';
import { decodeXml } from '../xml/encoding.js';
import { asContractError } from '../xml/tree.js';

export interface FetchedDocument {
  /** Where it was found in the end: its own relative references start from here. */
  readonly location: string;
  readonly text: string;
}

/** Takes an absolute path or a URL. It fails with a `ContractError` or a `TransportError`. */
export type DocumentFetcher = (location: string) => Promise<FetchedDocument>;

/** The document is not there to be read, as opposed to being there and wrong. */
export class MissingDocumentError extends ContractError {}

export function isRemote(location: string): boolean {
  return /^https?:\/\//i.test(location);
}

const FILE_PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EISDIR: 'this is a folder, not a file',
  EACCES: 'permission is denied',
};

export function describeFileProblem(error: unknown): string {
  return FILE_PROBLEMS[codeOf(error) ?? ''] ?? messageOf(error);
}

export async function fetchFile(path: string): Promise<FetchedDocument> {
  if (isRemote(path)) throw new MissingDocumentError('it is not on disk, and the network is not used', { file: path });
  noteUse('file', path);
  let bytes: Uint8Array;
  try {
    bytes = await readFile(path);
  } catch (cause) {
    throw new MissingDocumentError(describeFileProblem(cause), { file: path, cause });
  }
  try {
    return { location: path, text: decodeXml(bytes) };
  } catch (error) {
    throw asContractError(error, path);
  }
}
