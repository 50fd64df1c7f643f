import type { ServedBinding } from '../bindings/served.js';
import type { Answer, WireRequest, WireResponse } from '../bindings/wire.js';
import { safeLogger } from '../support/logger.js';
import { isWhole, streamOf } from '../transport/stream.js';
import { withReceiveDeadline } from './body.js';
import { claimant, type Endpoint } from './endpoint.js';
import type { Intake } from './intake.js';
import { RejectedBody, type RouterRequest } from './messages.js';
import { RoutedRequest } from './routed-request.js';
import type { RouteMatch } from './routes.js';

/** The binding whose handler reads this request's body itself, if one does. */
export function streamerOf(
  candidates: readonly ServedBinding[],
  { headers }: RouterRequest,
): ServedBinding | undefined {
  if (!candidates.some(({ handler }) => handler.handleStream)) return undefined;
  const served = claimant(candidates, headers, '');
  return served.handler.streams?.({ headers }) ? served : undefined;
}

/** The answer of a handler that reads the body itself, if one does. At a shared path the headers alone choose it. */
export function answerStream(
  candidates: readonly ServedBinding[],
  request: RouterRequest,
  match: RouteMatch,
  intake: Intake,
): Answer | undefined {
  const { body } = request;
  const served = streamerOf(candidates, request);
  if (!served || body instanceof RejectedBody) return undefined;
  const head = new RoutedRequest(request, match, '', intake);
  request.invite?.();
  const stream = isWhole(body) ? streamOf(body) : withReceiveDeadline(body, intake.limits, intake.deadlines);
  return served.answer(head, (handler) => handler.handleStream?.(head, stream) as Answer);
}

export function logCall(
  { target }: Endpoint,
  request: RouterRequest,
  { operation, status, fault }: WireResponse,
  started: number,
): void {
  const ms = Math.round((performance.now() - started) * 100) / 100;
  const log = safeLogger(request.log);
  try {
    log.info({ service: target.name, operation, status, fault, ms, caller: request.ip }, 'call');
  } catch (err) {
    // The address may come from the application's function for trusted proxies.
    log.error({ service: target.name, operation, status, err }, "the caller's address cannot be told");
  }
}

/** Hands a request whose body has been read, or could not be, to the binding that claims it. */
export function answerCall(
  candidates: readonly ServedBinding[],
  request: WireRequest,
  body: string | Uint8Array | RejectedBody,
): Answer {
  const { headers } = request;
  if (body instanceof RejectedBody)
    return claimant(candidates, headers, '').handler.reject(request, body.reason, body.status);
  const answer = (served: ServedBinding): Answer => served.answer(request, (handler) => handler.handle(request));
  if (candidates.length === 1) return answer(candidates[0] as ServedBinding);
  // The handler says what is wrong with a body that cannot be inflated.
  const content = request.received?.inflated ?? body;
  return answer(claimant(candidates, headers, isWhole(content) ? content : ''));
}
