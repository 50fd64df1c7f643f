import type { BindingKind } from '../contract/component.js';
import { isRemote } from '../support/locations.js';
import { quote } from '../support/wording.js';
import { partsOf } from './grammar.js';
import { type Declaration, errorAt, type Level, memberOf, type ServiceEnd, within } from './model.js';
import type { ServiceFinder } from './services.js';

const LOOPBACK = /^(localhost|127(\.\d+){3}|0\.0\.0\.0|\[::1?\])$/;

/** Undefined for `<binding.sca>`, which stays inside the process. */
export function bindingKindOf({ element, contribution }: Declaration): BindingKind | undefined {
  return contribution.bindings.find((binding) => binding.element.name === element.name)?.kind;
}

/** A binding by which a service is offered. */
export interface Offer {
  readonly binding: Declaration;
  readonly kind: BindingKind;
  readonly end: ServiceEnd;
  /** Where it is served if it has no `uri`. SCA 1.0 leaves out the name of a component's only service, and 1.1 does not. */
  readonly defaultPaths: readonly string[];
}

function offersOf(service: Declaration | undefined, end: ServiceEnd, paths: readonly string[]): Offer[] {
  if (!service) return [];
  const bindings = partsOf(service.element, 'binding.');
  return bindings.flatMap((element) => {
    const binding = within(service, element);
    const kind = bindingKindOf(binding);
    if (!kind && element.attribute('uri') !== undefined)
      throw errorAt(binding, 'on a service, <binding.sca> is not served and takes no uri; use <binding.ws>');
    const name = element.attribute('name')?.trim();
    const hasSibling = bindings.some((other) => other !== element && other.name === element.name);
    const defaultPaths = hasSibling && name ? paths.map((path) => `${path}/${name}`) : paths;
    return kind ? [{ binding, kind, end, defaultPaths }] : [];
  });
}

/** The bindings at a level and below it. Those on a component's service replace those that its composite gives that. */
export function offersAt(level: Level, services: ServiceFinder): Offer[] {
  const promoted = [...(level.owner ? [] : level.services)].flatMap(([name, service]) =>
    offersOf(service, services.promotedBy(service, level), [`/${name}`]),
  );
  const own = services.allAt(level).flatMap(({ node, name, end }) => {
    if (name === undefined) return [];
    const declarations = [memberOf(node, 'service', name), node.inner?.level.services.get(name)];
    const bound = declarations.find((service) => partsOf(service?.element, 'binding.').length > 0);
    const isOnly = services.namesOf(node).length === 1;
    return offersOf(bound, end, [...(isOnly ? [`/${node.path}`] : []), `/${node.path}/${name}`]);
  });
  const inner = [...level.components.values()].flatMap(({ inner }) => (inner ? offersAt(inner.level, services) : []));
  return [...promoted, ...own, ...inner];
}

/** The port of a `uri` that names this machine and a port on it. */
export function loopbackPortOf(uri: string): number | undefined {
  const url = isRemote(uri) && URL.canParse(uri) ? new URL(uri) : undefined;
  return url?.port && LOOPBACK.test(url.hostname) ? Number(url.port) : undefined;
}

/** The path that a `uri` means on this server, and the address to advertise if it is a public one. */
export function placeOfUri(uri: string, binding: Declaration): { path: string; location: string | undefined } {
  const url = isRemote(uri) && URL.canParse(uri) ? new URL(uri) : undefined;
  let path = (url?.pathname ?? uri).replace(/^(\.?\/)?/, '/').replace(/(?<=.)\/$/, '');
  try {
    path = decodeURI(path);
  } catch {
    // The % is refused below.
  }
  if (
    url?.search ||
    url?.hash ||
    url?.username ||
    !/^[\p{L}\p{N} /._~@+=,;-]+$/u.test(path) ||
    /\/\.\.?(\/|$)|\/\//.test(path)
  )
    throw errorAt(binding, `a uri is a path such as /Orders or an http URL with no query, not ${quote(uri)}`);
  return { path, location: url && !LOOPBACK.test(url.hostname) ? url.href : undefined };
}
