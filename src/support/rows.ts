import { TransportError } from './errors.js';

/** Rows one by one, from a source that is started by the first request for one. After an abort, none is given. */
export async function* oneByOne<Row>(
  start: () => Promise<AsyncIterable<unknown[]>>,
  signal?: AbortSignal,
): AsyncGenerator<Row, void, undefined> {
  for await (const rows of await start()) {
    for (const row of rows) {
      if (signal?.aborted) throw new TransportError('ABORTED', 'the stream was aborted', { cause: signal.reason });
      yield row as Row;
    }
  }
}
