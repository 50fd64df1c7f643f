import type { ServiceGuard } from '../bindings/protection.js';
import { SoapHandler } from '../bindings/soap/handler.js';
import type { HandlerOptions, WireResponse } from '../bindings/wire.js';
import { ContractError } from '../support/errors.js';
import { Publication } from '../wsdl/publication.js';
import type { Component } from './component.js';

const XML = 'text/xml; charset=utf-8';
const TEXT = 'text/plain; charset=utf-8';

/** A component at a path: SOAP for a POST, and its WSDL and schemas for a GET. It knows no web framework. */
export class Endpoint {
  readonly handler: SoapHandler;
  private readonly publication: Publication;

  constructor(
    readonly component: Component,
    readonly path: string,
    options: HandlerOptions,
    guard: ServiceGuard | undefined,
  ) {
    this.handler = new SoapHandler(component, options, guard);
    this.publication = new Publication(component.contract, component.port, guard?.statement);
  }

  /** @param url The endpoint's address as the caller sees it, without the query. */
  describe(url: string, query: string): WireResponse {
    const { publication, component } = this;
    const { location } = component.definition;
    const parameters = new Map([...new URLSearchParams(query)].map(([name, value]) => [name.toLowerCase(), value]));
    const fileName =
      parameters.get('xsd') ?? (parameters.has('wsdl') ? parameters.get('wsdl') || publication.entryName : undefined);
    if (fileName === undefined) {
      return {
        status: 405,
        contentType: TEXT,
        body: `${component.name} is a SOAP service. POST a request here, or GET ${url}?wsdl\n`,
      };
    }
    // With @location, the request's address may not be the public one, and only a relative link is right for both.
    const base = location === undefined ? url : url.slice(url.lastIndexOf('/') + 1);
    const linkTo = (name: string): string =>
      `${base}?${name.endsWith('.xsd') ? 'xsd' : 'wsdl'}=${encodeURIComponent(name)}`;
    const body = publication.render(fileName, { service: location ?? url, linkTo });
    return body === undefined
      ? { status: 404, contentType: TEXT, body: `${component.name} has no such document.\n` }
      : { status: 200, contentType: XML, body };
  }
}

/** The endpoints of the components that have a binding. Two at one path are an error. */
export function endpointsOf(
  components: readonly Component[],
  options: HandlerOptions,
  guards: ReadonlyMap<Component, ServiceGuard>,
): Endpoint[] {
  const endpoints = new Map<string, Endpoint>();
  for (const component of new Set(components)) {
    for (const { kind, path = `/${component.name}`, position } of component.definition.bindings) {
      if (kind !== 'soap')
        throw new ContractError(`@binding.${kind} cannot be served yet; only @binding.soap can`, position);
      const rival = endpoints.get(path)?.component;
      if (rival) {
        const other = `${rival.name} in ${rival.definition.position.file}`;
        throw new ContractError(
          `${other} is already served at ${path}; give one of them its own path, as in @binding.soap /Other`,
          position,
        );
      }
      endpoints.set(path, new Endpoint(component, path, options, guards.get(component)));
    }
  }
  return [...endpoints.values()];
}
