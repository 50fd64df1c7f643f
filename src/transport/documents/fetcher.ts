import { TransportError } from '../../support/errors.js';
import { isRemote } from '../../support/locations.js';
import { isRecord } from '../../support/objects.js';
import { A_BOOLEAN, type OptionRules, rule } from '../../support/options.js';
import { decodeXml } from '../../xml/encoding.js';
import { type DocumentFetcher, type FetchedDocument, fetchFile, MissingDocumentError } from '../../xml/fetch-file.js';
import { asContractError } from '../../xml/tree.js';
import type { HttpChannel } from '../http/channel.js';
import { charsetOf, displayUrl, previewOf } from '../message.js';
import type { TransportOptions } from '../options.js';
import { Catalog, type CatalogSource } from './catalog.js';

/** Where a contract's documents may come from. */
export interface FetchOptions {
  /** Never uses the network to load a contract. */
  readonly offline?: boolean | undefined;
  /** URL to file: an object, or the path of a JSON file whose paths are relative to it. */
  readonly catalog?: CatalogSource | undefined;
}

export const FETCH_RULES: OptionRules<FetchOptions> = {
  offline: A_BOOLEAN,
  catalog: rule('a path, or an object of URLs and paths', (value) => typeof value === 'string' || isRecord(value)),
};

async function download(url: string, client: HttpChannel, options: TransportOptions): Promise<FetchedDocument> {
  const request = {
    method: 'GET',
    url,
    headers: { accept: 'text/xml, application/xml, */*' },
    body: undefined,
  } as const;
  const { response, url: location } = await client.fetch(request, options);
  const { status, headers, body } = response;
  if (status < 200 || status > 299) {
    throw new TransportError('BAD_RESPONSE', `${location} answered with HTTP ${status}`, {
      status,
      body: previewOf(body),
    });
  }
  try {
    return { location, text: typeof body === 'string' ? body : decodeXml(body, charsetOf(headers)) };
  } catch (error) {
    throw asContractError(error, location);
  }
}

/** @param home The URL that the user named, to whose origin alone credentials go. */
export async function contractFetcher(
  client: HttpChannel,
  options: FetchOptions & TransportOptions,
  home: string,
): Promise<DocumentFetcher> {
  client.loadsFrom(home);
  const catalog = await Catalog.load(options.catalog);
  return async (location) => {
    if (!isRemote(location)) return fetchFile(location);
    const copy = await catalog.find(location);
    if (copy !== undefined) return { location, text: (await fetchFile(copy)).text };
    if (options.offline)
      throw new MissingDocumentError('it is in no catalog, and offline forbids the network', {
        file: displayUrl(location),
      });
    return download(location, client, options);
  };
}
