import { isMalformed, ValidationError } from '../../support/errors.js';
import type { Limits } from '../../support/limits.js';
import { tooLarge } from '../../transport/body-limit.js';
import type { Exchange } from '../../transport/channel.js';
import { formatContentType, headerOf, parseContentType } from '../../transport/message.js';
import { isMultipart } from '../../transport/mime/multipart.js';
import { checkStreamSize, MultipartReceiver } from '../../transport/mime/receive-multipart.js';
import { type ByteStream, collect } from '../../transport/stream.js';
import type { ReceivedPart } from '../../xml/incoming-parts.js';
import { badReply } from './read-reply.js';

/** A broken package of up to this size is read whole, so that it can be repaired. */
const MOST_TO_REPAIR = 1 << 20;

export interface ReceivedReply {
  /** Where there are `parts`, its body is the envelope alone. */
  readonly exchange: Exchange;
  readonly parts?: readonly ReceivedPart[];
  /** Frees their temporary file. */
  readonly discard?: () => void;
}

/** Reads a reply's stream, if it has one, with its large parts going to a temporary file. An envelope on its own is left for a reader of rows. */
export async function receiveReply(
  exchange: Exchange,
  limits: Limits,
  { isForRows }: { isForRows: boolean },
): Promise<ReceivedReply> {
  const { url, response } = exchange;
  const { stream, status, headers } = response;
  if (!stream) return { exchange };
  const withBody = (body: Uint8Array, more = {}): Exchange => ({
    url,
    response: { status, headers: { ...headers, ...more }, body },
  });
  const type = parseContentType(headerOf(headers, 'content-type'));
  if (isForRows && !isMultipart(type)) return { exchange };
  if (!isMultipart(type) || !type.parameters.get('boundary'))
    return { exchange: withBody(await collect(stream, limits.maxMessageSize, () => tooLarge(limits, {}))) };

  const start: Uint8Array[] = [];
  let size = 0;
  let isWhole = false;
  async function* noting(body: ByteStream): ByteStream {
    for await (const chunk of body) {
      if (size === 0) checkStreamSize(limits, Number(headerOf(headers, 'content-length')));
      if (size < MOST_TO_REPAIR) start.push(chunk);
      size += chunk.length;
      yield chunk;
    }
    isWhole = size <= MOST_TO_REPAIR;
  }
  const receiver = new MultipartReceiver(noting(stream), type, limits);
  try {
    const { root, rootType } = await receiver.readRoot();
    const parts = await receiver.readParts();
    const envelope = withBody(root, { 'content-type': formatContentType(rootType) });
    return { exchange: envelope, parts, discard: () => receiver.discard() };
  } catch (error) {
    receiver.discard();
    if (!(error instanceof ValidationError && isMalformed(error))) throw error;
    if (isWhole) return { exchange: withBody(Buffer.concat(start)) };
    throw badReply(withBody(Buffer.concat(start)), error);
  }
}
