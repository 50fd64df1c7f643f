import type { FastifyRequest } from 'fastify';

interface RouteContext {
  readonly preValidation?: unknown;
  readonly preHandler?: unknown;
}

let contextKey: symbol | undefined;

/**
 * Whether the application has hooks that run between a request's body parser and its handler. Fastify has no public way
 * to ask, so this looks at its record of the route, and says yes where that is not as expected.
 */
export function hasLateHooks(request: FastifyRequest): boolean {
  if (!contextKey || !(contextKey in request))
    contextKey = Object.getOwnPropertySymbols(request).find(({ description }) => description === 'fastify.context');
  const context: RouteContext | undefined = contextKey && Reflect.get(request, contextKey);
  return context?.preValidation !== null || context.preHandler !== null;
}
