// Joins the explorer to Fastify. It is imported only where the explorer is on.
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { reportIncident } from '../bindings/incident.js';
import type { WireResponse } from '../bindings/wire.js';
import { convert, isConversion, list, show } from '../explorer/explorer.js';
import { refusal } from '../explorer/responses.js';
import type { Deployment } from '../runtime/deployment.js';
import type { Endpoint } from '../runtime/endpoint.js';
import type { Limits } from '../support/limits.js';
import { RefusedBody } from './body.js';
import { usableLogger } from './wire-request.js';

type Send = (reply: FastifyReply, response: WireResponse) => void;
type ConstraintStrategy = Parameters<FastifyInstance['addConstraintStrategy']>[0];

/** Each registration needs a constraint of its own. */
let registrations = 0;

function splitUrl({ url }: FastifyRequest): { path: string; query: string } {
  const [, path = '', query = ''] = /^([^?]*)\??(.*)$/s.exec(url) ?? [];
  return { path, query };
}

/** A constraint that every request meets while `isMet` says so. */
function switchedConstraint(name: string, isMet: () => boolean): ConstraintStrategy {
  return {
    name,
    storage: () => new Map(),
    deriveConstraint: () => (isMet() ? name : undefined),
  } as unknown as ConstraintStrategy;
}

export class ExplorerRoutes {
  private isRootFree = false;
  private readonly limits: Limits;

  /** Adds the list of services. A route with a constraint clashes with none that the application adds, now or later. */
  constructor(app: FastifyInstance, { domain, endpoints }: Deployment, send: Send) {
    this.limits = domain.handlerOptions.limits;
    const name = `castileList${++registrations}`;
    app.addConstraintStrategy(switchedConstraint(name, () => this.isRootFree));
    app.addHook('onReady', async () => {
      const root = app.prefix.replace(/\/$/, '');
      this.isRootFree = ![root || '/', `${root}/`].some((url) => app.findRoute({ method: 'GET', url }));
    });
    app.get('/', { constraints: { [name]: name } }, (request, reply) => {
      const { path, query } = splitUrl(request);
      send(reply, list(endpoints, { headers: request.headers, query }, path));
    });
  }

  /** The answer to a GET or a POST of an endpoint's own path; undefined where that is the endpoint's to give. */
  answer(endpoint: Endpoint, request: FastifyRequest): WireResponse | undefined {
    const { method, headers, body = new Uint8Array() } = request;
    const { query } = splitUrl(request);
    try {
      if (method !== 'POST') return show(endpoint, { headers, query }, this.isRootFree);
      if (!isConversion(query)) return undefined;
      if (body instanceof RefusedBody && body.status !== 413) return refusal(body.status, body.reason);
      return convert(endpoint, query, body instanceof Uint8Array ? body : undefined, this.limits);
    } catch (error) {
      return refusal(500, reportIncident(error, usableLogger(request.log), endpoint.target.name, undefined).reason);
    }
  }
}
