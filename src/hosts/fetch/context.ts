// What runtimes pass to a Fetch handler beside the request.
import { splitTarget } from '../../server/messages.js';
import { isObject } from '../../support/objects.js';
import { keepingLast, type Mount, withWildcard } from '../handler/mounts.js';

interface RuntimeContext {
  /** Next.js: the route's parameters, or from version 15 a promise of them. */
  readonly params?: unknown;
  /** Hono on Node. */
  readonly incoming?: { readonly url?: string; readonly socket?: { readonly remoteAddress?: string } };
  /** Deno. */
  readonly remoteAddr?: { readonly hostname?: string };
  /** Bun. */
  requestIP?(request: Request): { readonly address: string } | null;
}

const known = (context: unknown): RuntimeContext => (isObject(context) ? context : {});

export async function mountsOf(path: string, context: unknown): Promise<Mount[]> {
  const { params, incoming } = known(context);
  // Hono's `mount` takes its path off the request, and Node's own request still has it.
  const whole = typeof incoming?.url === 'string' ? splitTarget(incoming.url).path : path;
  if (path === '/' && !whole.endsWith('/')) return [{ base: whole, path: '' }];
  const mount = { base: whole.endsWith(path) ? whole.slice(0, -path.length) : '', path };
  const mounts = withWildcard(mount, await params);
  // An optional catch-all that stands for no segment has no value.
  return mounts.length === 1 && 'params' in known(context) ? [mount, keepingLast(0, mount)] : mounts;
}

export function callerOf(request: Request, context: unknown): string | undefined {
  const runtime = known(context);
  try {
    return (
      runtime.incoming?.socket?.remoteAddress ?? runtime.remoteAddr?.hostname ?? runtime.requestIP?.(request)?.address
    );
  } catch {
    // Deno throws once the request has been closed.
    return undefined;
  }
}
