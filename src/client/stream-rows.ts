import type { Caller } from '../bindings/binding.js';
import { type CallOptions, replyRules } from '../bindings/call-options.js';
import { firstThatFits } from '../bindings/overloads.js';
import { SoapCaller, type StreamOptions } from '../bindings/soap/caller.js';
import { type RowSource, readReplyRows } from '../bindings/soap/read-rows.js';
import { requestFor, resultFrom } from '../contract/caller-side.js';
import type { Operation } from '../contract/model.js';
import { openSignatureOf, signatureOf } from '../contract/signature.js';
import { withBlobs } from '../data/as-blobs.js';
import { expandOpenContent } from '../data/open/expand.js';
import { collectRows, resolvePath } from '../data/stream/path.js';
import { usageError } from '../support/errors.js';
import { resolveLimits } from '../support/options.js';

type Batches = AsyncIterable<unknown[]> | Iterable<unknown[]>;
type Sources = ReadonlyMap<Operation, RowSource>;

/** The overloads whose responses have the path. Throws where none has. */
function sourcesOf(
  { contract: { model } }: Caller,
  overloads: readonly Operation[],
  given: unknown,
  options: CallOptions,
): Sources {
  const sources = new Map<Operation, RowSource>();
  let firstError: unknown;
  for (const operation of overloads) {
    try {
      const message = operation.output;
      if (!message) throw usageError(`${operation.name} is one-way, so it has no rows`);
      const path = resolvePath(given, message.element, model, options.openContent);
      const rowsOf = (response: unknown): unknown[] => {
        if (options.openContent === 'objects') expandOpenContent([response], resolveLimits(options.limits));
        const rows = collectRows(response, path, 0, []);
        // As for a call, a response that has something unknown in place of its result is no empty result.
        if (rows.length === 0)
          resultFrom(
            openSignatureOf(operation, model),
            [],
            response,
            replyRules(options).log?.begin(message.element.name),
          );
        return rows;
      };
      sources.set(operation, { model, message, path, rowsOf });
    } catch (error) {
      firstError ??= error;
    }
  }
  if (sources.size === 0) throw firstError;
  return sources;
}

/** The call lasts as long as the loop, so that its span does too, and records a failure in mid-stream. */
async function* fromSoap(
  caller: Caller,
  sources: Sources,
  args: readonly unknown[],
  options: CallOptions,
): AsyncGenerator<unknown[]> {
  let begin: (batches: Batches) => void = () => {};
  const begun = new Promise<Batches>((resolve) => {
    begin = resolve;
  });
  let end = { resolve: (): void => {}, reject: (_error: unknown): void => {} };
  const streaming: StreamOptions = {
    ...options,
    // Interceptors take whole bodies.
    streamReply: !options.interceptors?.length,
    timesOutOnSilence: true,
    async receive(reply) {
      const { exchange, request } = reply;
      const source = sources.get(request.operation) as RowSource;
      const { stream } = exchange.response;
      begin(
        stream
          ? readReplyRows(reply, stream, source, options)
          : [source.rowsOf(await reply.readWhole(exchange, options))],
      );
      return new Promise<void>((resolve, reject) => {
        end = { resolve, reject };
      });
    },
  };
  const call = caller.call([...sources.keys()], args, streaming);
  const ended = call.catch(() => {});
  try {
    yield* await Promise.race([begun, call.then(() => [])]);
  } catch (error) {
    end.reject(error);
    throw error;
  } finally {
    end.resolve();
    await ended;
  }
}

async function fromWhole(
  caller: Caller,
  sources: Sources,
  args: readonly unknown[],
  options: CallOptions,
): Promise<Batches> {
  const { operation, request } = firstThatFits([...sources.keys()], (operation) => ({
    operation,
    request: requestFor(operation, signatureOf(operation, caller.contract.model, options.parameterStyle), args),
  }));
  const response = await caller.call([operation], [request], { ...options, parameterStyle: 'bare' });
  return [sources.get(operation)?.rowsOf(response) ?? []];
}

/** Calls an operation, and gives the rows at a path in its response. */
export async function* streamRows(
  caller: Caller,
  overloads: readonly Operation[],
  path: unknown,
  args: readonly unknown[],
  given: CallOptions,
): AsyncGenerator<unknown[]> {
  const options = { ...given, openContent: given.openContent ?? caller.contract.openContent };
  const sources = sourcesOf(caller, overloads, path, options);
  const batches =
    caller instanceof SoapCaller
      ? fromSoap(caller, sources, args, options)
      : await fromWhole(caller, sources, args, options);
  if ((options.binary ?? caller.contract.binary) !== 'blob') yield* batches;
  else for await (const rows of batches) yield withBlobs(rows, 'all');
}
