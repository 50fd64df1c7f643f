// All of the explorer answers at a service's own address, by the query `explorer`. It knows no web framework.

import type { WireResponse } from '../bindings/wire.js';
import type { Operation, Port } from '../contract/model.js';
import { concealing } from '../contract/service-side.js';
import type { Endpoint } from '../server/endpoint.js';
import { RejectedBody, type RouterRequest } from '../server/messages.js';
import type { Pages } from '../server/router.js';
import { ContractError } from '../support/errors.js';
import { isRemote } from '../support/locations.js';
import { cached } from '../support/objects.js';
import { detailsOf, operationsById } from './details.js';
import { listPage, servicePage } from './pages.js';
import { decodeReply } from './replies.js';
import { prepareRequest } from './requests.js';
import { assetResponse, errorResponse, htmlResponse, jsonResponse, prefersHtml } from './responses.js';
import { isExplorable, takesXml } from './subject.js';
import { typesBelow } from './type-tree.js';

/** Anyone may ask for a conversion, and what is laid out for reading is many times the size of what came. */
const MOST_CONVERTED_BYTES = 512 * 1024;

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
  if (!operation) return errorResponse(404, 'The service has no such operation.');
  try {
    return answer(operation);
  } catch (error) {
    // Its message names files of the server.
    if (!(error instanceof ContractError)) throw error;
    return errorResponse(422, 'The contract is broken where this operation uses it. "castile describe" says how.');
  }
}

/** The answer to a GET of a service's address; undefined where that is not the explorer's to give. */
function show(
  endpoint: Endpoint,
  { headers, query }: RouterRequest,
  options: { hasIndex: boolean },
): WireResponse | undefined {
  if (query === '')
    return prefersHtml(headers) ? htmlResponse(servicePage(endpoint, operationsOf(endpoint), options)) : undefined;
  const parameters = new URLSearchParams(query);
  const part = parameters.get('explorer');
  if (part === null) return undefined;
  const replacer = concealing(endpoint.target, ['documentation', 'action']);
  if (part === 'operation')
    return withOperation(endpoint, parameters, (operation) => jsonResponse(detailsOf(endpoint, operation), replacer));
  if (part === 'type') {
    return withOperation(endpoint, parameters, (operation) => {
      const nodes = typesBelow(operation, endpoint.target.contract.model, parameters.get('place') ?? '');
      return nodes ? jsonResponse(nodes, replacer) : errorResponse(404, 'The operation has no such type.');
    });
  }
  return assetResponse(part, headers) ?? errorResponse(404, 'The explorer has no such part.');
}

function list(endpoints: readonly Endpoint[], request: RouterRequest): WireResponse {
  const { headers, query } = request;
  const asset = assetResponse(new URLSearchParams(query).get('explorer') ?? '', headers);
  // Where the URL has no slash at its end, a relative link must repeat its last segment.
  const lastSegment = request.path === '' ? new URL(request.baseUrl).pathname.replace(/^.*\//, '') : '';
  return asset ?? htmlResponse(listPage(endpoints, lastSegment === '' ? '.' : `./${lastSegment}`));
}

/** Converts a request or a reply that the page has posted. It never calls the service, and fetches nothing. */
function convert(endpoint: Endpoint, query: string, body: Uint8Array | RejectedBody): WireResponse {
  const { limits } = endpoint.invoker.settings;
  if (body instanceof RejectedBody && body.status !== 413) return errorResponse(body.status, body.reason);
  const most = Math.min(MOST_CONVERTED_BYTES, limits.maxMessageSize);
  if (body instanceof RejectedBody || body.length > most)
    return errorResponse(413, `The explorer takes a message of at most ${most} bytes.`);
  const parameters = new URLSearchParams(query);
  const get = (name: string): string => parameters.get(name) ?? '';
  const served = endpoint.served.filter(isExplorable).find(({ binding }) => binding.kind === get('binding'));
  if (!served) return errorResponse(404, 'The service has no such binding.');
  return withOperation(endpoint, parameters, (operation) => {
    const settings = { model: endpoint.target.contract.model, validate: false, limits };
    const subject = { endpoint, operation, binding: served.binding, examples: served.handler.examples, settings };
    if (get('explorer') === 'reply')
      return jsonResponse(decodeReply(subject, body, get('type'), Number(get('status'))));
    if (get('explorer') !== 'request') return errorResponse(404, 'The explorer has no such part.');
    if (!isRemote(get('address')) || !URL.canParse(get('address')))
      return errorResponse(400, 'The address must be an http or https URL.');
    const format = get('format') === 'xml' && takesXml(served) ? 'xml' : 'json';
    return jsonResponse(prepareRequest(subject, format, new TextDecoder().decode(body), new URL(get('address')).href));
  });
}

export const EXPLORER: Pages = {
  index: list,
  get: show,
  takesPost: (query) => new URLSearchParams(query).has('explorer'),
  post: convert,
};
