import { reportIncident } from '../../bindings/incident.js';
import type { RouterResponse } from '../../server/messages.js';
import { notFound } from '../../server/node-messages.js';
import { usageError } from '../../support/errors.js';
import type { MountedRouter } from '../handler/mounted-router.js';
import type { Handler } from '../handler/types.js';
import { contentOf, headersOf, mountsOf, peerOf, queryOf } from './event.js';
import { toResult } from './result.js';
import type { LambdaContext, LambdaEvent } from './types.js';

/** The milliseconds that a method has left to give up in, once its signal has fired. */
const LAST_MOMENT = 100;

function signalOf(context: LambdaContext | undefined): AbortSignal {
  const remaining = context?.getRemainingTimeInMillis?.();
  if (remaining === undefined) return new AbortController().signal;
  return AbortSignal.timeout(Math.max(0, Math.floor(remaining - LAST_MOMENT)));
}

export function lambdaHandler(mounted: MountedRouter): Handler['lambda'] {
  const answer = async (method: string, event: LambdaEvent, context?: LambdaContext): Promise<RouterResponse> => {
    const query = queryOf(event);
    const located = mounted.locate(method, mountsOf(event));
    if (!located) return notFound({ method, path: event.rawPath ?? event.path ?? '/', query });
    const headers = headersOf(event);
    const lazy = { peer: () => peerOf(event, headers), signal: () => signalOf(context) };
    return mounted.handle({ method, query, ...contentOf(event, headers), ...lazy, needsWholeReply: true }, located);
  };

  return async (event, context) => {
    const method = event?.requestContext?.http?.method ?? event?.httpMethod;
    if (typeof method !== 'string')
      throw usageError(
        "this event is no HTTP request; use API Gateway's proxy integration, a function URL or a load balancer",
      );
    const response = await answer(method, event, context);
    const result = await toResult(method === 'HEAD' ? { ...response, body: undefined } : response, event).catch(
      (error: unknown) => {
        const { reason } = reportIncident(error, { log: mounted.log, service: event.rawPath ?? event.path ?? '/' });
        return toResult(
          { status: 500, headers: { 'content-type': 'text/plain; charset=utf-8' }, body: `${reason}\n` },
          event,
        );
      },
    );
    // Lambda freezes the process once it has the result.
    await mounted.oneWayCallsEnded();
    return result;
  };
}
