import { basename, resolve } from 'node:path';
import type { Contract } from '../contract/model.js';
import type { StoredDocuments } from '../contract/stored.js';
import { DocumentStore } from '../schema/documents.js';
import { OWN_TEXT_LIMITS } from '../support/limits.js';
import { getOwn } from '../support/objects.js';
import { distinctWarnings, type WarningListener } from '../support/warnings.js';
import { type DocumentFetcher, isRemote, MissingDocumentError } from '../transport/fetcher.js';
import { readWsdl } from './read.js';

/** Reads a contract from memory alone. By default its flaws pass in silence: they were shown when it was generated. */
export function readStored(
  { entry, files }: StoredDocuments,
  integersAsNumbers = false,
  warn: WarningListener = () => {},
): Promise<Contract> {
  const fetch: DocumentFetcher = async (location) => {
    const text = isRemote(location) ? undefined : getOwn(files, basename(location));
    if (typeof text !== 'string')
      throw new MissingDocumentError('it was missing when the contract was generated', { file: location });
    return { location, text };
  };
  return readWsdl(
    new DocumentStore(fetch, distinctWarnings(warn), OWN_TEXT_LIMITS),
    resolve('/(generated)', entry),
    integersAsNumbers,
  );
}
