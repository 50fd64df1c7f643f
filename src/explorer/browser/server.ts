// Every request that the page makes. All go to the address that the page itself came from.
import type {
  Binding,
  BindingChoice,
  DecodedReply,
  Format,
  HttpCall,
  OperationDetails,
  PreparedRequest,
  TypeNode,
} from '../protocol.js';
import { withCredentials } from './credentials.js';

const ADDRESS = location.origin + location.pathname;

export interface Reply {
  readonly status: number;
  readonly statusText: string;
  readonly headers: Headers;
  readonly bytes: ArrayBuffer;
  readonly milliseconds: number;
}

async function reach(url: string, init: RequestInit): Promise<Response> {
  const response = await fetch(url, { ...init, mode: 'same-origin', redirect: 'manual' }).catch((cause: unknown) => {
    throw init.signal?.aborted ? cause : new Error('The server cannot be reached.', { cause });
  });
  if (response.type === 'opaqueredirect') throw new Error('The server answered with a redirect. Reload the page.');
  return response;
}

async function ask<Answer>(parameters: Record<string, string>, body?: string | ArrayBuffer): Promise<Answer> {
  // No binding takes this type from a browser, so a server without the explorer would not mistake it for a call.
  const init =
    body === undefined ? {} : { method: 'POST', body, headers: { 'content-type': 'application/octet-stream' } };
  const response = await reach(`${ADDRESS}?${new URLSearchParams(parameters)}`, init);
  if (response.ok) return response.json();
  const isExplained = response.headers.get('content-type')?.startsWith('text/plain');
  throw new Error(isExplained ? await response.text() : `The server answered with the status ${response.status}.`);
}

export function loadOperation(operation: string): Promise<OperationDetails> {
  return ask({ explorer: 'operation', operation });
}

export function loadTypes(operation: string, place: string): Promise<TypeNode[]> {
  return ask({ explorer: 'type', operation, place });
}

export function prepare(operation: string, binding: Binding, format: Format, text: string): Promise<PreparedRequest> {
  return ask({ explorer: 'request', operation, binding, format, address: ADDRESS }, text);
}

/** Gives nothing where the server does not take the reply, as with a very large one. */
export async function decode(operation: string, binding: Binding, reply: Reply): Promise<DecodedReply> {
  if (reply.bytes.byteLength === 0) return {};
  const [type, status] = [reply.headers.get('content-type') ?? '', String(reply.status)];
  return ask<DecodedReply>({ explorer: 'reply', operation, binding, type, status }, reply.bytes).catch(() => ({}));
}

/** Calls the service, as any other client would. */
export async function send(call: HttpCall, { login }: BindingChoice, signal: AbortSignal): Promise<Reply> {
  const url = call.subpath === '' ? ADDRESS : ADDRESS.replace(/\/$/, '') + call.subpath;
  // Otherwise the browser would answer a wrong password with a dialog of its own, and remember what is typed there.
  const credentials = login.basic ? 'omit' : 'same-origin';
  const request = await withCredentials(call, login);
  const started = performance.now();
  const response = await reach(url, { method: 'POST', ...request, credentials, signal });
  const bytes = await response.arrayBuffer();
  const { status, statusText, headers } = response;
  return { status, statusText, headers, bytes, milliseconds: performance.now() - started };
}
