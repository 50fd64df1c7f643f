import type { Exposure } from '../bindings/exposure.js';
import { textResponse, type WireResponse } from '../bindings/wire.js';
import type { Port } from '../contract/model.js';
import { Publication } from '../wsdl/publication.js';

/** A service's WSDL and the documents that it imports, with the addresses that a caller sees. */
export class PublishedContract {
  private readonly publication: Publication;

  constructor(private readonly exposure: Exposure) {
    const { target, guard } = exposure;
    this.publication = new Publication(target.contract, target.port, guard?.statement);
  }

  /** @param url The endpoint's address as the caller sees it, without the query. */
  document(url: string, fileName = this.publication.entryName): WireResponse {
    const { target, path, location, portPaths, noWsdlReason } = this.exposure;
    if (noWsdlReason !== undefined) return textResponse(404, noWsdlReason);
    // With @location, the request's address may not be the public one, and only a relative link is right for both.
    const base = location === undefined ? url : url.slice(url.lastIndexOf('/') + 1);
    const linkTo = (name: string): string =>
      `${base}?${name.endsWith('.xsd') ? 'xsd' : 'wsdl'}=${encodeURIComponent(name)}`;
    const ownPath = encodeURI(path);
    const addressOf = (port: Port): string | undefined => {
      const other = portPaths?.get(port);
      return other && (url.endsWith(ownPath) ? url.slice(0, -ownPath.length) : new URL(url).origin) + encodeURI(other);
    };
    const body = this.publication.render(fileName, { service: location ?? url, addressOf, linkTo });
    return body === undefined
      ? textResponse(404, `${target.name} has no such document.`)
      : { status: 200, contentType: 'text/xml; charset=utf-8', body };
  }
}
