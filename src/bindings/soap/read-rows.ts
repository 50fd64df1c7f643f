import type { Message } from '../../contract/model.js';
import type { Drift } from '../../data/drift.js';
import type { DataModel } from '../../data/model.js';
import { readRows } from '../../data/stream/document.js';
import { NotStreamable } from '../../data/stream/not-streamable.js';
import type { RowPath } from '../../data/stream/path.js';
import { NotAnEnvelopeError } from '../../envelope/envelope.js';
import { isMalformed, TransportError, ValidationError } from '../../support/errors.js';
import { resolveLimits } from '../../support/options.js';
import { quote } from '../../support/wording.js';
import { mostBytes } from '../../transport/body-limit.js';
import { decodeBody, isEncoded } from '../../transport/http/content-codings.js';
import { displayUrl, headerOf, parseContentType } from '../../transport/message.js';
import { isMultipart } from '../../transport/mime/multipart.js';
import { streamRoot } from '../../transport/mime/stream-root.js';
import { Replayable } from '../../transport/replayable.js';
import type { ByteStream } from '../../transport/stream.js';
import { IncomingParts } from '../../xml/incoming-parts.js';
import { ChunkDecoder, paced } from '../../xml/stream/text.js';
import { type CallOptions, replyRules } from '../call-options.js';
import { readTwice } from './read-repaired.js';
import type { ReceivedReply } from './read-reply.js';
import { EnvelopeFrame } from './row-frame.js';

/** Once rows flow, the reply can still be read whole while no more than this has arrived. */
const REPLAYABLE_SIZE = 4 * 1024 * 1024;

export interface RowSource {
  readonly model: DataModel;
  readonly message: Message;
  readonly path: RowPath;
  /** The rows in the value of the response's element. */
  rowsOf(response: unknown): unknown[];
}

async function* rowsAsTheyArrive(
  reply: ReceivedReply,
  chunks: Replayable,
  { model, message, path }: RowSource,
  options: CallOptions,
): AsyncGenerator<unknown[]> {
  const limits = resolveLimits(options.limits);
  const settings = { model, limits, ...replyRules(options) };
  const type = parseContentType(headerOf(reply.exchange.response.headers, 'content-type'));
  if (message.spread || message.mime) throw new NotStreamable('a response of several parts');
  const root = isMultipart(type) ? await streamRoot(chunks, type, limits) : undefined;
  if (isMultipart(type) && !root) throw new NotStreamable('a MIME package that does not start with a plain envelope');
  const { log } = settings;
  const decoder = new ChunkDecoder({
    charset: root ? root.charset : type.parameters.get('charset'),
    onMislabelled: log && ((label) => log.begin().report(`text in ${quote(label)}`, 'text in "UTF-8"')),
  });
  yield* readRows(root?.content ?? chunks, decoder, new EnvelopeFrame(reply, message, path, options, settings), limits);
  if (root && options.responseAttachments)
    Object.assign(options.responseAttachments, { value: new IncomingParts(root.parts).attachments });
}

/** The rows of a successful reply, in batches. One that needs a repair or cannot stream is read whole, if it is short enough. */
export async function* readReplyRows(
  reply: ReceivedReply,
  stream: ByteStream,
  source: RowSource,
  options: CallOptions,
): AsyncGenerator<unknown[]> {
  const { response, url } = reply.exchange;
  const limits = resolveLimits(options.limits);
  const most = mostBytes(limits, response.headers);
  const bytes = paced(stream, limits);
  const chunks = new Replayable(bytes, most);
  const [first, second] = readTwice(options);
  // What a second reading would need to remember is not kept once there can be none.
  const onInvalid = first.onInvalid && ((problem: Drift) => (chunks.canReplay ? first : options).onInvalid?.(problem));
  let given = 0;
  try {
    for await (const rows of rowsAsTheyArrive(reply, chunks, source, { ...first, onInvalid })) {
      given += rows.length;
      if (given > 0) chunks.keepAtMost(REPLAYABLE_SIZE);
      yield rows;
    }
    // The whole read tells an empty result from one under another name.
    if (given === 0 && chunks.canReplay) throw new NotStreamable('a reply with no rows');
  } catch (error) {
    const isBroken = isMalformed(error) || error instanceof NotAnEnvelopeError;
    if (!(error instanceof ValidationError) || !(isBroken || error instanceof NotStreamable)) throw error;
    const whole = chunks.canReplay ? await chunks.whole(most) : undefined;
    if (!whole && !isBroken) throw error;
    if (!whole) {
      const problem = `${displayUrl(url)} answered with a reply that is broken after ${given} rows (${error.message})`;
      throw new TransportError('BAD_RESPONSE', problem, { status: response.status, cause: error });
    }
    const isGzip = response.headers['content-encoding'] === undefined && isEncoded(whole, response.headers);
    const body = isGzip ? await decodeBody(whole, response.headers, limits) : whole;
    const exchange = { url, response: { status: response.status, headers: response.headers, body } };
    yield source.rowsOf(await reply.readWhole(exchange, second)).slice(given);
  } finally {
    await bytes.return(undefined);
  }
}
