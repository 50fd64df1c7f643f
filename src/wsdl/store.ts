import { extname } from 'node:path';
import type { Contract } from '../contract/model.js';
import type { StoredDocuments } from '../contract/stored.js';
import { isRemote } from '../support/locations.js';
import { Publication } from './publication.js';

/** @param address What a class's generated WSDL says; a hand-written one keeps its own. */
export function storeDocuments(contract: Contract, address?: string): StoredDocuments {
  const publication = new Publication(contract, undefined, undefined, 'castile');
  const { fileNames, sources } = publication;
  // A name made from a URL's query may hold an API key, and generated modules get committed. No other name has a tilde.
  const linkTo = (name: string): string => {
    const index = fileNames.indexOf(name);
    const source = sources[index] ?? '';
    return isRemote(source) && source.includes('?') ? `fetched~${index + 1}${extname(name)}` : name;
  };
  const addresses = { service: contract.origin.kind === 'generated' ? address : undefined, linkTo };
  const files = fileNames.map((name) => [linkTo(name), publication.render(name, addresses) ?? '']);
  return { entry: linkTo(publication.entryName), files: Object.fromEntries(files) };
}
