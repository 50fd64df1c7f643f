import { Envelope } from '../../envelope/envelope.js';
import { type IncomingMessage, messageOfRoot } from '../../envelope/message.js';
import { CastileError, ValidationError } from '../../support/errors.js';
import { encodingOf, inflateStream } from '../../transport/compression.js';
import { type ContentType, headerOf } from '../../transport/message.js';
import { checkStreamSize, MOST_IN_MEMORY, MultipartReceiver } from '../../transport/mime/receive-multipart.js';
import type { ByteStream } from '../../transport/stream.js';
import { clientFailure } from '../failure.js';
import type { Invoker } from '../invoker.js';
import type { SoapExchange } from './exchange.js';

/** The request has waited in vain for its share of `maxMemory`. */
export class NoRoomError extends CastileError {
  constructor() {
    super(
      'LIMIT_EXCEEDED',
      'the server is busy; the option limits.maxMemory bounds the requests that it holds at once',
    );
  }
}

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
  const { headers, received } = exchange.request;
  const encoding = encodingOf(headers);
  const length = Number(headerOf(headers, 'content-length'));
  checkStreamSize(limits, length);
  const makeRoom = async (bytes: number): Promise<void> => {
    if (received && !(await received.charge(bytes))) throw new NoRoomError();
  };
  const chunks = encoding ? inflateStream(fromCaller(body), encoding) : fromCaller(body);
  const receiver = new MultipartReceiver(chunks, type, limits, makeRoom);
  exchange.discardParts = () => receiver.discard();
  let message = messageOfRoot(await receiver.readRoot(), type);
  // This is for the parts that stay in memory, or are on their way to the file.
  await makeRoom(!encoding && length < MOST_IN_MEMORY ? length : MOST_IN_MEMORY);
  received?.settle();
  exchange.isMtom = message.isMtom;
  if (guard) {
    const read = (): IncomingMessage => {
      exchange.dialect = new Envelope(message.text, limits).dialect;
      return message;
    };
    ({
      message,
      user: exchange.user,
      seal: exchange.seal,
    } = await guard.admitSoap(headers, read, limits, received?.credentials));
  }
  return { ...message, parts: await receiver.readParts() };
}
