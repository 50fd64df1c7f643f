import { basename, extname, resolve } from 'node:path';
import type { Contract } from '../contract/model.js';
import type { StoredDocuments } from '../contract/stored.js';
import { DocumentStore } from '../schema/documents.js';
import { OWN_TEXT_LIMITS } from '../support/limits.js';
import { getOwn } from '../support/objects.js';
import { distinctWarnings, type WarningListener } from '../support/warnings.js';
import { type DocumentFetcher, isRemote, MissingDocumentError } from '../transport/fetcher.js';
import { Publication } from './publication.js';
import { readWsdl } from './read.js';

/** @param address What a class's generated WSDL says; a hand-written one keeps its own. */
export function storeDocuments(contract: Contract, address?: string): StoredDocuments {
  const publication = new Publication(contract);
  const { fileNames, sources } = publication;
  // A name made from a URL's query may hold a key, and generated modules get committed. No other name has a tilde.
  const linkTo = (name: string): string => {
    const index = fileNames.indexOf(name);
    const source = sources[index] ?? '';
    return isRemote(source) && source.includes('?') ? `fetched~${index + 1}${extname(name)}` : name;
  };
  const addresses = { service: contract.origin.kind === 'generated' ? address : undefined, linkTo };
  const files = fileNames.map((name) => [linkTo(name), publication.render(name, addresses) ?? '']);
  return { entry: linkTo(publication.entryName), files: Object.fromEntries(files) };
}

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
