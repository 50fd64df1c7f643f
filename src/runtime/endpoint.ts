import { PlainService } from '../bindings/json/service.js';
import { JSON_TYPE } from '../bindings/json/text.js';
import { describeOpenRpc } from '../bindings/jsonrpc/description.js';
import { JsonRpcHandler } from '../bindings/jsonrpc/handler.js';
import type { ServiceGuard } from '../bindings/protection.js';
import { describeOpenApi } from '../bindings/rest/description.js';
import { RestHandler } from '../bindings/rest/handler.js';
import { SoapHandler } from '../bindings/soap/handler.js';
import type { HandlerOptions, WireHandler, WireRequest, WireResponse } from '../bindings/wire.js';
import type { BindingKind } from '../contract/component.js';
import type { Port } from '../contract/model.js';
import type { ServiceTarget } from '../contract/service-side.js';
import { ContractError, type SourcePosition } from '../support/errors.js';
import { cached } from '../support/objects.js';
import { Publication } from '../wsdl/publication.js';
import { SharedPath } from './shared-path.js';

const XML = 'text/xml; charset=utf-8';
const TEXT = 'text/plain; charset=utf-8';
const DESCRIPTIONS: Readonly<Record<BindingKind, string>> = { soap: 'wsdl', jsonrpc: 'openrpc', rest: 'openapi' };

/** A service, offered over one binding at one path. */
export interface Exposure {
  readonly target: ServiceTarget;
  readonly kind: BindingKind;
  readonly path: string;
  /** The address to advertise, in place of the one that a request came to. */
  readonly location?: string | undefined;
  readonly guard?: ServiceGuard | undefined;
  /** The paths of the contract's ports, where the same server has several of them. */
  readonly portPaths?: ReadonlyMap<Port, string> | undefined;
  /** Where it is declared. */
  readonly position: SourcePosition;
}

/** A service at a path, over each of its bindings there, with their descriptions. It knows no web framework. */
export class Endpoint {
  readonly target: ServiceTarget;
  readonly path: string;
  readonly kinds: readonly BindingKind[];
  readonly guard: ServiceGuard | undefined;
  private readonly location: string | undefined;
  private readonly portPaths: Exposure['portPaths'];
  private readonly soap: SoapHandler | undefined;
  private readonly jsonrpc: JsonRpcHandler | undefined;
  private readonly rest: RestHandler | undefined;
  private readonly shared: SharedPath;
  private readonly publication: Publication;

  /** @param exposures Of one service, at one path. */
  constructor(exposures: readonly [Exposure, ...Exposure[]], options: HandlerOptions) {
    const [{ target, path, location, guard }] = exposures;
    this.target = target;
    this.path = path;
    this.location = location;
    this.guard = guard;
    this.portPaths = exposures[0].portPaths;
    this.kinds = exposures.map(({ kind }) => kind);
    const plain = new PlainService(target, options, guard);
    this.soap = this.kinds.includes('soap') ? new SoapHandler(target, options, guard) : undefined;
    this.jsonrpc = this.kinds.includes('jsonrpc') ? new JsonRpcHandler(plain) : undefined;
    this.rest = this.kinds.includes('rest') ? new RestHandler(plain, location) : undefined;
    const handlers = { soap: this.soap, jsonrpc: this.jsonrpc, rest: this.rest };
    this.shared = new SharedPath(handlers, target.contract.model, options.limits);
    this.publication = new Publication(target.contract, target.port, guard?.statement);
  }

  /** The queries at which its bindings are described. */
  get descriptions(): string[] {
    return this.kinds.map((kind) => `?${DESCRIPTIONS[kind]}`);
  }

  handlerFor(request: WireRequest): WireHandler {
    return this.shared.handlerFor(request);
  }

  /** Whether a request to the path itself, other than a POST, is for a resource's collection. */
  isForCollection(method: string, query: string): boolean {
    const { resource } = this.rest ?? {};
    if (method !== 'GET' && method !== 'HEAD') return (resource?.list ?? resource?.create) !== undefined;
    return resource?.list !== undefined && !/(?:^|&)(?:wsdl|xsd|contract|openapi|openrpc)(?:[=&]|$)/i.test(query);
  }

  /** @param url The endpoint's address as the caller sees it, without the query. */
  describe(url: string, query: string): WireResponse {
    const { target, location = url } = this;
    const parameters = new Map([...new URLSearchParams(query)].map(([name, value]) => [name.toLowerCase(), value]));
    const json = (body: string): WireResponse => ({ status: 200, contentType: JSON_TYPE, body });
    if (this.jsonrpc && parameters.has('openrpc')) return json(describeOpenRpc(target, location));
    if (this.rest && parameters.has('openapi'))
      return json(JSON.stringify(describeOpenApi(target, location, this.guard !== undefined)));
    // A proxy of any binding takes its types from the WSDL, which it finds at ?contract.
    const wantsEntry = parameters.has('contract') || (this.soap && parameters.has('wsdl'));
    const fileName =
      parameters.get('xsd') ?? (parameters.get('wsdl') || (wantsEntry ? this.publication.entryName : undefined));
    // A relayed service's WSDL has its addresses in more places than could be rewritten.
    if (fileName !== undefined && target.relays)
      return {
        status: 404,
        contentType: TEXT,
        body: `${target.name} is a gateway, and is described only at ?openapi.\n`,
      };
    if (fileName !== undefined) return this.document(fileName, url);
    const kind = this.kinds.length === 1 && this.soap ? 'a SOAP service' : 'a service';
    const links = this.descriptions.map((description) => url + description).join(' or ');
    const body = `${target.name} is ${kind}. POST a request ${this.soap || this.jsonrpc ? 'here' : 'to an operation'}, or GET ${links}\n`;
    return { status: 405, headers: { allow: 'POST' }, contentType: TEXT, body };
  }

  private document(fileName: string, url: string): WireResponse {
    const { location } = this;
    // With @location, the request's address may not be the public one, and only a relative link is right for both.
    const base = location === undefined ? url : url.slice(url.lastIndexOf('/') + 1);
    const linkTo = (name: string): string =>
      `${base}?${name.endsWith('.xsd') ? 'xsd' : 'wsdl'}=${encodeURIComponent(name)}`;
    const ownPath = encodeURI(this.path);
    const addressOf = (port: Port): string | undefined => {
      const path = this.portPaths?.get(port);
      return path && (url.endsWith(ownPath) ? url.slice(0, -ownPath.length) : new URL(url).origin) + encodeURI(path);
    };
    const body = this.publication.render(fileName, { service: location ?? url, addressOf, linkTo });
    return body === undefined
      ? { status: 404, contentType: TEXT, body: `${this.target.name} has no such document.\n` }
      : { status: 200, contentType: XML, body };
  }
}

/** The endpoints for some exposures. Two services at one path are an error, and so is a binding that would pass a guard by. */
export function endpointsOf(exposures: readonly Exposure[], options: HandlerOptions): Endpoint[] {
  const byPath = new Map<string, Exposure[]>();
  for (const exposure of exposures) {
    const { target, kind, path, guard, position } = exposure;
    if (kind !== 'soap' && guard?.needsSoap)
      throw new ContractError(
        `the security of ${target.name} has a ${guard.needsSoap}, which only SOAP can carry; drop its ${kind} binding`,
        position,
      );
    const others = cached(byPath, path, () => []);
    const rival = others.find((other) => other.target !== target || other.kind === kind);
    if (rival) {
      const other = `${rival.target.name} in ${rival.position.file}`;
      throw new ContractError(
        `${other} is already served at ${path}; give one of them its own path, as in @binding.${kind} /Other`,
        position,
      );
    }
    others.push(exposure);
  }
  return [...byPath.values()].map((group) => new Endpoint(group as [Exposure, ...Exposure[]], options));
}
