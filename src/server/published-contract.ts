import type { Exposure } from '../bindings/exposure.js';
import { textResponse, type WireResponse } from '../bindings/wire.js';
import type { Port } from '../contract/model.js';
import { ContractError } from '../support/errors.js';
import { type Addresses, Publication } from '../wsdl/publication.js';
import { singleWsdl } from '../wsdl/single.js';

/** A service's WSDL and the documents that it imports, with the addresses that a caller sees. */
export class PublishedContract {
  private readonly publication: Publication;

  constructor(private readonly exposure: Exposure) {
    const { target, guard } = exposure;
    this.publication = new Publication(target.contract, target.port, guard?.statement);
  }

  /**
   * @param url The endpoint's address as the caller sees it, without the query.
   * @param hasSlash The request's path had a slash at its end, which moves the start of relative links.
   */
  document(url: string, fileName = this.publication.entryName, { hasSlash = false } = {}): WireResponse {
    const { location, noWsdlReason } = this.exposure;
    if (noWsdlReason !== undefined) return textResponse(404, noWsdlReason);
    // With @location, the request's address may not be the public one, and only a relative link is right for both.
    const base = location === undefined ? url : (hasSlash ? '../' : '') + url.slice(url.lastIndexOf('/') + 1);
    const linkTo = (name: string): string =>
      `${base}?${name.endsWith('.xsd') ? 'xsd' : 'wsdl'}=${encodeURIComponent(name)}`;
    return this.respond(this.publication.render(fileName, { ...this.addressesAt(url), linkTo }));
  }

  /** The WSDL with all that it imports inside it. */
  single(url: string): WireResponse {
    const { publication } = this;
    const { noWsdlReason } = this.exposure;
    if (noWsdlReason !== undefined) return textResponse(404, noWsdlReason);
    const addresses = { ...this.addressesAt(url), linkTo: (name: string): string => name };
    const render = (name: string): string | undefined => publication.render(name, addresses);
    if (publication.fileNames.length === 1) return this.respond(render(publication.entryName));
    try {
      return this.respond(singleWsdl(publication.entryName, render));
    } catch (error) {
      if (!(error instanceof ContractError)) throw error;
      return textResponse(404, `There is no single WSDL: ${error.message}. GET ${url}?wsdl`);
    }
  }

  private addressesAt(url: string): Omit<Addresses, 'linkTo'> {
    const { path, location, portPaths } = this.exposure;
    const ownPath = encodeURI(path);
    const addressOf = (port: Port): string | undefined => {
      const other = portPaths?.get(port);
      return other && (url.endsWith(ownPath) ? url.slice(0, -ownPath.length) : new URL(url).origin) + encodeURI(other);
    };
    return { service: location ?? url, addressOf };
  }

  private respond(body: string | undefined): WireResponse {
    return body === undefined
      ? textResponse(404, `${this.exposure.target.name} has no such document.`)
      : { status: 200, contentType: 'text/xml; charset=utf-8', body };
  }
}
