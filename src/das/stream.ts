import { createReadStream } from 'node:fs';
import { type DocumentSettings, findRootDeclaration, loadDocument } from '../data/document/load.js';
import { DriftLog } from '../data/drift.js';
import type { DataModel } from '../data/model.js';
import { expandOpenContent, type OpenContent } from '../data/open/expand.js';
import { type Frame, readRows } from '../data/stream/document.js';
import { collectRows, resolvePath } from '../data/stream/path.js';
import { isNilTag, RowReader } from '../data/stream/rows.js';
import { ANY_TYPE } from '../schema/built-in-types.js';
import { declareElement, type ElementDeclaration } from '../schema/model.js';
import { CastileError, TransportError, usageError, ValidationError } from '../support/errors.js';
import { isRemote } from '../support/locations.js';
import { isBytes } from '../support/realm.js';
import { describeValue } from '../support/wording.js';
import type { ChannelOptions } from '../transport/channel.js';
import { HttpChannel } from '../transport/http/channel.js';
import { charsetOf, displayUrl, previewOf } from '../transport/message.js';
import type { ByteStream } from '../transport/stream.js';
import { describeFileProblem } from '../xml/fetch-file.js';
import { splitQName, XSI_NAMESPACE } from '../xml/names.js';
import { XmlReader } from '../xml/reader.js';
import { ChunkDecoder, paced } from '../xml/stream/text.js';

export interface StreamSettings extends DocumentSettings {
  readonly model: DataModel;
  readonly openContent: OpenContent | undefined;
  /** For a URL. */
  readonly transport: ChannelOptions;
}

async function* fileBytes(path: string): ByteStream {
  try {
    yield* createReadStream(path);
  } catch (cause) {
    throw new CastileError('FILE_UNREADABLE', `cannot read ${path}: ${describeFileProblem(cause)}`, { cause });
  }
}

async function* onlyBytes(source: AsyncIterable<unknown>): ByteStream {
  for await (const chunk of source) {
    if (!isBytes(chunk))
      throw usageError(`a stream must give bytes, not ${describeValue(chunk)}; set no encoding on it`);
    yield chunk;
  }
}

async function open(
  source: string | AsyncIterable<unknown>,
  transport: ChannelOptions,
): Promise<{ bytes: ByteStream; charset?: string | undefined }> {
  if (typeof source !== 'string') return { bytes: onlyBytes(source) };
  if (!isRemote(source)) return { bytes: fileBytes(source) };
  const { response, url } = await new HttpChannel().fetch(
    { method: 'GET', url: source, headers: {}, body: undefined },
    { ...transport, streamReply: true, timesOutOnSilence: true },
  );
  const { status, headers, stream, body } = response;
  if (stream) return { bytes: stream, charset: charsetOf(headers) };
  throw new TransportError('BAD_RESPONSE', `${displayUrl(url)} answered with HTTP ${status}`, {
    status,
    body: previewOf(body),
  });
}

/** A root that no schema declares has the type that it names. */
function typedRoot(reader: XmlReader, declaration: ElementDeclaration, { schemas }: DataModel): ElementDeclaration {
  const [prefix, name] = splitQName(reader.attribute('type', XSI_NAMESPACE)?.trim() ?? '');
  const type =
    declaration.type === ANY_TYPE && schemas.findType({ namespace: reader.resolvePrefix(prefix) ?? '', name });
  return type ? declareElement(declaration, () => type) : declaration;
}

function documentFrame(given: unknown, settings: StreamSettings): Frame {
  const { model, validate, limits, onDrift, openContent } = settings;
  const openRoot = (text: string) => {
    const reader = new XmlReader(text, { limits, allowDoctype: true });
    reader.readRoot();
    const root = findRootDeclaration(reader, model);
    return { reader, root, path: resolvePath(given, typedRoot(reader, root, model), model, openContent) };
  };
  let isStarted = false;
  return {
    roleOf: () => 'root',
    start(head, endTags, rows) {
      const { reader, root, path } = openRoot(head + endTags);
      if (isNilTag(reader)) return undefined;
      isStarted = true;
      const log = new DriftLog({ onDrift }, 'document');
      const readerOptions = { limits, isMessage: true };
      return new RowReader(
        reader,
        { model, root, path, validate, exactSpace: validate, log, openContent, readerOptions },
        rows,
      );
    },
    finish(text, rows) {
      const { reader, path } = openRoot(text);
      reader.skip();
      reader.finish();
      if (isStarted) return;
      const root = loadDocument(model, text, settings).getRootDataObject();
      if (openContent === 'objects') expandOpenContent([root], limits);
      collectRows(root, path, 0, rows);
    },
  };
}

/** The rows at a path below a document's root, in batches. `source` is an absolute path, a URL or a stream of bytes. */
export async function* streamDocument(
  source: string | AsyncIterable<unknown>,
  path: unknown,
  settings: StreamSettings,
): AsyncGenerator<unknown[]> {
  const { limits } = settings;
  const { bytes, charset } = await open(source, settings.transport);
  try {
    yield* readRows(paced(bytes, limits), new ChunkDecoder({ charset }), documentFrame(path, settings), limits);
  } catch (error) {
    throw error instanceof ValidationError && typeof source === 'string' ? error.at({ file: source }) : error;
  }
}
