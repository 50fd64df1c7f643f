// Where in a URL's path the services begin. Paths here are percent-encoded, as they were sent.
import { type RouteMatch, takesSlash } from '../../server/routes.js';
import { isObject } from '../../support/objects.js';

/** A request's path, cut at a place where the application has mounted the handler. */
export interface Mount {
  /** Empty, or a path with no slash at its end. */
  readonly base: string;
  /** Empty, or from a slash on. */
  readonly path: string;
}

export const segmentsOf = (path: string): string[] => path.split('/').filter((segment) => segment !== '');

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** The same request, with all but the last `count` segments of its path moved to the base. */
export function keepingLast(count: number, { base, path }: Mount): Mount {
  const segments = path.split('/');
  let start = segments.length;
  for (let left = count; left > 0 && start > 1; ) if (segments[--start] !== '') left--;
  if (count === 0 && path.endsWith('/')) start--;
  const above = segments.slice(0, start).join('/');
  return { base: base + above, path: path.slice(above.length) };
}

/** The number of segments at the end of `path` that a route's parameter stands for; undefined if they are not there. */
export function tailLength(path: string, parameter: unknown): number | undefined {
  const text = Array.isArray(parameter) ? parameter.join('/') : parameter;
  if (typeof text !== 'string') return undefined;
  const wanted = segmentsOf(text).join('/');
  const segments = segmentsOf(path);
  for (let count = Math.min(segmentsOf(text).length, segments.length); count > 0; count--) {
    const tail = segments.slice(-count).join('/');
    if (tail === wanted || decoded(tail) === wanted) return count;
  }
  return wanted === '' ? 0 : undefined;
}

/** A route such as `/soap/*rest` mounts the handler where its last parameter begins. */
export function withWildcard(mount: Mount, parameters: unknown): Mount[] {
  const count = isObject(parameters) ? tailLength(mount.path, Object.values(parameters).at(-1)) : undefined;
  return count === undefined ? [mount] : [mount, keepingLast(count, mount)];
}

/** Middleware that guards `/soap` does not run for `/%73oap`, so that must not count as the prefix. */
const ESCAPED_LETTER = /%(?:2[de]|3\d|[46][1-9a-f]|[57][\da]|5f)/i;

const isSpelling = (segment: string, wanted: string): boolean =>
  segment === wanted || (decoded(segment) === decoded(wanted) && !ESCAPED_LETTER.test(segment));

/**
 * Whether a path is written as the descriptions give it. The router also reads `/%41dmin`, `/Admin//drop` and
 * `/Admin/drop/`, but the application's middleware for `/Admin` or `/Admin/drop` may not have run for those.
 * A service's own path may end in a slash, as many clients write it so.
 */
export function isCanonical({ base, path }: Mount, { route, subpath }: RouteMatch): boolean {
  if ((base + path).includes('//') || subpath.endsWith('/') || ESCAPED_LETTER.test(subpath)) return false;
  // API Gateway may have decoded what is not ASCII.
  const own = path.slice(0, path.length - subpath.length).replace(/[^!-~]+/g, encodeURI);
  if (subpath === '' && takesSlash(route) && own === `${encodeURI(route.path)}/`) return true;
  return own === encodeURI(subpath === '' && path !== '' ? route.path : route.path.replace(/\/$/, ''));
}

const fits = (prefix: readonly string[], segments: readonly string[]): boolean =>
  segments.length === prefix.length &&
  segments.every((segment, index) =>
    prefix[index]?.startsWith(':') ? segment !== '' : isSpelling(segment, prefix[index] ?? ''),
  );

/** The readings of a mount with a prefix: the prefix follows the base, or the application has already taken it off. */
export function belowPrefix(prefix: readonly string[], mount: Mount): Mount[] {
  if (prefix.length === 0) return [mount];
  const { base, path } = mount;
  const first = path.split('/').slice(1, prefix.length + 1);
  const above = `/${first.join('/')}`;
  return [
    ...(fits(prefix, first) ? [{ base: base + above, path: path.slice(above.length) }] : []),
    ...(fits(prefix, segmentsOf(base).slice(-prefix.length)) ? [mount] : []),
  ];
}

/** A caller chooses what stands for a parameter, and may have left characters in it that no URL has. */
export function asUrlPath(base: string): string {
  return base.toWellFormed().replace(/[^\w\-.~!$&'()*+,;=:@%/]+/g, encodeURIComponent);
}
