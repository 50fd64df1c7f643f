import { isAbsolute } from 'node:path';
import { TransportError } from '../../support/errors.js';
import { isRemote, resolveTarget } from '../../support/locations.js';
import { isRecord } from '../../support/objects.js';
import { A_BOOLEAN, type OptionRules, rule } from '../../support/options.js';
import {
  type DocumentFetcher,
  decodeDocument,
  type FetchedDocument,
  fetchFile,
  MissingDocumentError,
} from '../../xml/fetch-file.js';
import type { HttpChannel } from '../http/channel.js';
import { charsetOf, displayUrl, previewOf } from '../message.js';
import type { TransportOptions } from '../options.js';
import { withReply } from '../raw-reply.js';
import type { Catalog, CatalogSource } from './catalog.js';

/** Where a contract's documents may come from. */
export interface FetchOptions {
  /** Never uses the network to load a contract. */
  readonly offline?: boolean | undefined;
  /** URL to file: an object, or the path of a JSON file whose paths are relative to it. */
  readonly catalog?: CatalogSource | undefined;
  /** Paths or URLs of schemas, for imports that have no usable location. By default those are looked for beside the WSDL. */
  readonly schemas?: readonly (string | URL)[] | undefined;
}

export const FETCH_RULES: OptionRules<FetchOptions> = {
  offline: A_BOOLEAN,
  catalog: rule('a path, or an object of URLs and paths', (value) => typeof value === 'string' || isRecord(value)),
  schemas: rule(
    'an array of paths or URLs',
    (value) => Array.isArray(value) && value.every((item) => typeof item === 'string' || item instanceof URL),
  ),
};

/** The options with their relative paths starting from `folder`. */
export function withPathsFrom<Options extends FetchOptions>(folder: string, options: Options): Options {
  const { catalog, schemas } = options;
  return {
    ...options,
    ...(typeof catalog === 'string' && { catalog: resolveTarget(catalog, folder) }),
    ...(Array.isArray(schemas) && { schemas: schemas.map((schema) => resolveTarget(schema, folder)) }),
  };
}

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
    const details = { status, body: previewOf(body) };
    throw withReply(new TransportError('BAD_RESPONSE', `${location} answered with HTTP ${status}`, details), response);
  }
  return typeof body === 'string' ? { location, text: body } : decodeDocument(location, body, charsetOf(headers));
}

/** @param home The URL that the user named, to whose origin alone credentials go. */
export function contractFetcher(
  client: HttpChannel,
  options: FetchOptions & TransportOptions,
  home: string,
  catalog: Catalog,
): DocumentFetcher {
  client.loadsFrom(home);
  return async (location) => {
    if (isAbsolute(location)) return fetchFile(location);
    const copy = await catalog.find(location);
    if (copy !== undefined) return { location, text: (await fetchFile(copy)).text };
    if (!isRemote(location)) return fetchFile(location);
    if (options.offline)
      throw new MissingDocumentError('it is in no catalog, and offline forbids the network', {
        file: displayUrl(location),
      });
    return download(location, client, options);
  };
}
