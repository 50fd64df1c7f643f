import type { Endpoint } from './endpoint.js';

/** A path that the router answers at. A host with a router of its own registers these with it. */
export interface Route {
  /** Not percent-encoded. */
  readonly path: string;
  /** Where GET is among them, HEAD is answered too. */
  readonly methods: readonly string[];
  /** It also answers at all paths below this one. */
  readonly hasSubpaths: boolean;
  /** `index` is the explorer's list of services. It gives way to any route of the application's own. */
  readonly serves: Endpoint | 'health' | 'index';
}

export interface RouteMatch {
  readonly route: Route;
  /** What follows the route's own path, still encoded: nothing, or from a slash on. */
  readonly subpath: string;
}

export const ENDPOINT_METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

/** Whether a route also answers at its path with a slash at the end, as every service does. */
export const takesSlash = ({ serves, path }: Route): boolean => typeof serves !== 'string' && !path.endsWith('/');

function decodePath(path: string): string {
  try {
    return decodeURI(path);
  } catch {
    return path;
  }
}

/** Finds routes by their paths. A path's own route comes first, and then the nearest above it that has subpaths. */
export class RouteTable {
  private readonly exact = new Map<string, RouteMatch>();
  /** By their paths, without a slash at the end. */
  private readonly parents = new Map<string, Route>();
  private readonly deepest: number;

  constructor(readonly routes: readonly Route[]) {
    for (const route of routes) {
      this.exact.set(route.path, { route, subpath: '' });
      if (route.hasSubpaths) this.parents.set(route.path.replace(/\/$/, ''), route);
    }
    this.deepest = Math.max(0, ...[...this.parents.keys()].map((path) => path.split('/').length));
  }

  match(method: string, path: string): RouteMatch | undefined {
    const wanted = method === 'HEAD' ? 'GET' : method;
    const exact = this.exact.get(path.includes('%') ? decodePath(path) : path || '/');
    if (exact?.route.methods.includes(wanted)) return exact;
    const bare = path.length > 1 && path.endsWith('/') ? this.exact.get(decodePath(path.slice(0, -1))) : undefined;
    if (bare && takesSlash(bare.route) && bare.route.methods.includes(wanted)) return bare;
    const segments = path.split('/');
    for (let count = Math.min(this.deepest, segments.length - 1); count > 0; count--) {
      const route = this.parents.get(decodePath(segments.slice(0, count).join('/')));
      if (route?.methods.includes(wanted))
        return { route, subpath: `/${segments.slice(count).join('/')}`.replace(/\/{2,}/g, '/') };
    }
    return undefined;
  }
}
