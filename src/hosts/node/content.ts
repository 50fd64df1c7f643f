import type { IncomingMessage } from 'node:http';
import { RejectedBody } from '../../server/messages.js';
import { isObject } from '../../support/objects.js';
import { headerOf, parseContentType } from '../../transport/message.js';
import type { Content } from '../handler/mounted-router.js';
import { fromBytes, fromJson, fromText } from '../handler/read-content.js';

/** Where body parsers leave their result, and where Nest and Cloud Functions keep the bytes. */
type ParsedRequest = IncomingMessage & { readonly body?: unknown; readonly rawBody?: unknown };

const ADVICE = "mount Castile's handler before it, or have it keep the bytes in request.rawBody";

/** A request's body: its stream, or else what a body parser has made of that, if nothing was lost. */
export function contentOf(request: ParsedRequest): Content {
  const { headers } = request;
  if (!request.readableDidRead && !request.readableEnded && !request.readableEncoding)
    return { headers, body: request };
  const isEmpty = headers['content-length'] === '0' || (request.readableEnded && !request.readableDidRead);
  if (isEmpty || request.method === 'GET' || request.method === 'HEAD') return { headers, body: '' };

  const refuse = (problem: string, status = 500): Content => ({ headers, body: new RejectedBody(status, problem) });
  const { rawBody, body } = request.readableEnded ? request : ({} as ParsedRequest);
  const bytes = [rawBody, body].find((kept) => kept instanceof Uint8Array);
  if (bytes) return fromBytes(bytes, headers);
  const text = [rawBody, body].find((kept) => typeof kept === 'string');
  if (text !== undefined)
    return fromText(text, headers) ?? refuse(`a body parser has decoded this request as text, with a loss; ${ADVICE}`);

  const { mediaType } = parseContentType(headerOf(headers, 'content-type'));
  if (body !== undefined && /[/+]json$/.test(mediaType)) {
    return (
      fromJson(body, headers) ??
      refuse(`a JSON body parser has read this request, and may have rounded or changed its values; ${ADVICE}`)
    );
  }
  if (isObject(body) && mediaType === 'application/x-www-form-urlencoded')
    return refuse('a body parser has read this request as a form; send it as text/xml or application/json', 415);
  return refuse(`other middleware has already read the body of this request; ${ADVICE}`);
}
