import { isUtf8 } from 'node:buffer';
import { STATUS_CODES } from 'node:http';
import type { RouterResponse } from '../../server/messages.js';
import { usageError } from '../../support/errors.js';
import { encodingOf } from '../../transport/compression.js';
import { parseContentType } from '../../transport/message.js';
import { collect, isWhole, streamOf } from '../../transport/stream.js';
import { isFromLoadBalancer } from './event.js';
import type { LambdaEvent, LambdaResult } from './types.js';

/** What Lambda returns at most. It also bounds the memory that a streamed result takes here. */
const MOST_BYTES = 6 * 1024 * 1024;
const TEXT_TYPE = /^text\/|[/+](?:xml|json|javascript)$/;

/** Rejects if the body is too large, or is a stream that fails. */
async function encodeBody({
  headers,
  body = '',
}: RouterResponse): Promise<Pick<LambdaResult, 'body' | 'isBase64Encoded'>> {
  const tooLarge = (): Error => usageError(`the response has more than the ${MOST_BYTES} bytes that Lambda can return`);
  const bytes = await collect(isWhole(body) ? streamOf(body) : body, MOST_BYTES, tooLarge);
  // A REST API decodes base64 only for its binary media types, so text must stay text.
  const isText =
    TEXT_TYPE.test(parseContentType(headers['content-type']).mediaType) && !encodingOf(headers) && isUtf8(bytes);
  const isBase64Encoded = bytes.length > 0 && !isText;
  return { body: bytes.toString(isBase64Encoded ? 'base64' : 'utf8'), isBase64Encoded };
}

/** A response in the shape that the sender of this event expects. */
export async function toResult(response: RouterResponse, event: LambdaEvent): Promise<LambdaResult> {
  const { status: statusCode } = response;
  const { connection: _connection, ...headers } = response.headers;
  const result = { statusCode, ...(await encodeBody(response)) };
  if (isFromLoadBalancer(event)) {
    const statusDescription = `${statusCode} ${STATUS_CODES[statusCode] ?? ''}`.trim();
    if (!event.multiValueHeaders) return { ...result, statusDescription, headers };
    const multiValueHeaders = Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, [value]]));
    return { ...result, statusDescription, multiValueHeaders };
  }
  const { 'set-cookie': cookie, ...others } = headers;
  return cookie && event.rawPath !== undefined
    ? { ...result, headers: others, cookies: [cookie] }
    : { ...result, headers };
}
