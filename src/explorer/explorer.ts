// All of the explorer answers at a service's own address, by the query `explorer`. It knows no web framework.
import type { WireResponse } from '../bindings/wire.js';
import type { Operation, Port } from '../contract/model.js';
import { concealing } from '../contract/service-side.js';
import type { Endpoint } from '../runtime/endpoint.js';
import { ContractError } from '../support/errors.js';
import type { Limits } from '../support/limits.js';
import { cached } from '../support/objects.js';
import { isRemote } from '../transport/fetcher.js';
import type { HeaderFields } from '../transport/http.js';
import { detailsOf, operationsById } from './details.js';
import { listPage, servicePage } from './pages.js';
import { decodeReply } from './replies.js';
import { prepareRequest } from './requests.js';
import { assetResponse, htmlResponse, jsonResponse, prefersHtml, refusal } from './responses.js';
import { typesBelow } from './type-tree.js';

/** Anyone may ask for a conversion, and what is laid out for reading is many times the size of what came. */
const MOST_CONVERTED_BYTES = 512 * 1024;

export interface ExplorerRequest {
  readonly headers: HeaderFields;
  readonly query: string;
}

const operations = new WeakMap<Port, Map<string, Operation>>();

function operationsOf({ target: { port } }: Endpoint): Map<string, Operation> {
  return cached(operations, port, () => operationsById(port));
}

function withOperation(
  endpoint: Endpoint,
  parameters: URLSearchParams,
  answer: (operation: Operation) => WireResponse,
): WireResponse {
  const operation = operationsOf(endpoint).get(parameters.get('operation') ?? '');
  if (!operation) return refusal(404, 'The service has no such operation.');
  try {
    return answer(operation);
  } catch (error) {
    // Its message names files of the server.
    if (!(error instanceof ContractError)) throw error;
    return refusal(422, 'The contract is broken where this operation uses it. "castile describe" says how.');
  }
}

/** The answer to a GET of a service's address; undefined where that is not the explorer's to give. */
export function show(
  endpoint: Endpoint,
  { headers, query }: ExplorerRequest,
  isListed: boolean,
): WireResponse | undefined {
  if (query === '')
    return prefersHtml(headers) ? htmlResponse(servicePage(endpoint, operationsOf(endpoint), isListed)) : undefined;
  const parameters = new URLSearchParams(query);
  const part = parameters.get('explorer');
  if (part === null) return undefined;
  const replacer = concealing(endpoint.target, ['documentation', 'action']);
  if (part === 'operation')
    return withOperation(endpoint, parameters, (operation) => jsonResponse(detailsOf(endpoint, operation), replacer));
  if (part === 'type') {
    return withOperation(endpoint, parameters, (operation) => {
      const nodes = typesBelow(operation, endpoint.target.contract.model, parameters.get('place') ?? '');
      return nodes ? jsonResponse(nodes, replacer) : refusal(404, 'The operation has no such type.');
    });
  }
  return assetResponse(part, headers) ?? refusal(404, 'The explorer has no such part.');
}

/** The answer to a GET of the root, whose path is as the request spelt it. */
export function list(endpoints: readonly Endpoint[], { headers, query }: ExplorerRequest, path: string): WireResponse {
  const asset = assetResponse(new URLSearchParams(query).get('explorer') ?? '', headers);
  const lastSegment = path.slice(path.lastIndexOf('/') + 1);
  return asset ?? htmlResponse(listPage(endpoints, lastSegment === '' ? '.' : `./${lastSegment}`));
}

export const isConversion = (query: string): boolean => new URLSearchParams(query).has('explorer');

/**
 * Converts a request or a reply that the page has posted. It never calls the service, and fetches nothing.
 * @param body Undefined where the server has refused it.
 */
export function convert(endpoint: Endpoint, query: string, body: Uint8Array | undefined, limits: Limits): WireResponse {
  const most = Math.min(MOST_CONVERTED_BYTES, limits.maxMessageSize);
  if (!body || body.length > most) return refusal(413, `The explorer takes a message of at most ${most} bytes.`);
  const parameters = new URLSearchParams(query);
  const get = (name: string): string => parameters.get(name) ?? '';
  const binding = endpoint.kinds.find((kind) => kind === get('binding'));
  if (!binding) return refusal(404, 'The service has no such binding.');
  return withOperation(endpoint, parameters, (operation) => {
    const settings = { model: endpoint.target.contract.model, validate: false, limits };
    const subject = { endpoint, operation, binding, settings };
    if (get('explorer') === 'reply')
      return jsonResponse(decodeReply(subject, body, get('type'), Number(get('status'))));
    if (get('explorer') !== 'request') return refusal(404, 'The explorer has no such part.');
    if (!isRemote(get('address')) || !URL.canParse(get('address')))
      return refusal(400, 'The address must be an http or https URL.');
    const format = get('format') === 'xml' && binding !== 'jsonrpc' ? 'xml' : 'json';
    return jsonResponse(prepareRequest(subject, format, new TextDecoder().decode(body), new URL(get('address')).href));
  });
}
