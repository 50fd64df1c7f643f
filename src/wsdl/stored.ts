import { basename, resolve } from 'node:path';
import type { ContractOptions } from '../contract/loading.js';
import type { Contract } from '../contract/model.js';
import type { GeneratedContract, StoredContract, StoredDocuments } from '../contract/stored.js';
import { DocumentStore } from '../schema/documents.js';
import { usageError } from '../support/errors.js';
import { OWN_TEXT_LIMITS } from '../support/limits.js';
import { isRemote } from '../support/locations.js';
import { cached, getOwn } from '../support/objects.js';
import { distinctWarnings, type WarningListener } from '../support/warnings.js';
import { type DocumentFetcher, MissingDocumentError } from '../xml/fetch-file.js';
import { readWsdl } from './read.js';

/** Reads a contract from memory alone. By default its warnings are dropped: they were shown when it was generated. */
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

const contracts = new WeakMap<StoredContract, Promise<Contract>>();

/** A generated module's contract, which is read once however many proxies use it. */
export function contractOf({ stored }: GeneratedContract, { integers }: ContractOptions): Promise<Contract> {
  if (integers !== undefined && integers !== (stored.integers ?? 'bigint')) {
    throw usageError(
      `the option integers would make the generated types wrong; generate them with --integers ${integers}`,
    );
  }
  return cached(contracts, stored, async () => {
    const contract = await readStored(stored.documents, stored.integers === 'number');
    const { openContent, binary } = stored;
    return Object.assign(contract, openContent && { openContent }, binary && { binary });
  });
}
