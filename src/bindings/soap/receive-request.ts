import { Envelope } from '../../envelope/envelope.js';
import { type IncomingMessage, messageOfRoot } from '../../envelope/message.js';
import { ValidationError } from '../../support/errors.js';
import { encodingOf, inflateStream } from '../../transport/compression.js';
import { type ContentType, headerOf } from '../../transport/message.js';
import { checkStreamSize, MultipartReceiver } from '../../transport/mime/receive-multipart.js';
import type { ByteStream } from '../../transport/stream.js';
import { clientFailure } from '../failure.js';
import type { Invoker } from '../invoker.js';
import type { SoapExchange } from './exchange.js';

/** A connection that is cut is no incident. */
async function* fromCaller(body: ByteStream): ByteStream {
  try {
    yield* body;
  } catch (error) {
    throw error instanceof ValidationError ? error : clientFailure('malformed', 'the request broke off');
  }
}

/**
 * Reads a multipart request, with its large parts going to a temporary file. The guard sees the envelope before the
 * parts that follow it are read. Notes in `exchange` what it learns, also where it then throws.
 */
export async function receiveRequest(
  exchange: SoapExchange,
  type: ContentType,
  body: ByteStream,
  { guard, settings: { limits } }: Invoker,
): Promise<IncomingMessage> {
  const { headers } = exchange.request;
  const encoding = encodingOf(headers);
  checkStreamSize(limits, Number(headerOf(headers, 'content-length')));
  const receiver = new MultipartReceiver(
    encoding ? inflateStream(fromCaller(body), encoding) : fromCaller(body),
    type,
    limits,
  );
  exchange.discardParts = () => receiver.discard();
  let message = messageOfRoot(await receiver.readRoot(), type);
  exchange.isMtom = message.isMtom;
  if (guard) {
    const read = (): IncomingMessage => {
      exchange.dialect = new Envelope(message.text, limits).dialect;
      return message;
    };
    ({ message, user: exchange.user, seal: exchange.seal } = await guard.admitSoap(headers, read, limits));
  }
  return { ...message, parts: await receiver.readParts() };
}
