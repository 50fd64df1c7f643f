// Which of the bindings at one path a request is meant for.
import { isJsonType } from '../bindings/json/text.js';
import { isEnvelope, XML_TYPE } from '../bindings/rest/formats.js';
import type { RestHandler } from '../bindings/rest/handler.js';
import type { WireHandler, WireRequest } from '../bindings/wire.js';
import type { DataModel } from '../data/model.js';
import type { SchemaType } from '../schema/model.js';
import { unlessBroken } from '../schema/schema-set.js';
import { asBuffer } from '../schema/values/binary.js';
import type { Limits } from '../support/limits.js';
import { inflateBody } from '../transport/compression.js';
import { headerOf, parseContentType } from '../transport/http.js';

type Body = WireRequest['body'];

/** At least one is there. */
export interface Handlers {
  readonly soap: WireHandler | undefined;
  readonly jsonrpc: WireHandler | undefined;
  readonly rest: RestHandler | undefined;
}

const textOf = (body: Body): string => (typeof body === 'string' ? body : asBuffer(body).toString('latin1'));

/** The bracket that opens a JSON object or array. */
const bracketOf = (body: Body): string | undefined =>
  /^[\s\xBB\xBF\xEF\uFEFF]*([[{])/.exec(textOf(typeof body === 'string' ? body : body.subarray(0, 4096)))?.[1];

const isArrayInJson = (type: SchemaType, model: DataModel): boolean =>
  type.kind === 'simple' ? type.variety.kind === 'list' : unlessBroken(() => model.typePlan(type).kind) !== 'complex';

/** What is below the path is REST's, and at the path itself the content decides. */
export class SharedPath {
  private readonly first: WireHandler;
  /** Set where a POST to the path itself may create an entity. */
  private readonly collection: WireHandler | undefined;

  constructor(
    private readonly handlers: Handlers,
    private readonly model: DataModel,
    private readonly limits: Limits,
  ) {
    const { soap, jsonrpc, rest } = handlers;
    this.first = soap ?? jsonrpc ?? (rest as RestHandler);
    this.collection = rest?.resource?.create && rest;
  }

  handlerFor(request: WireRequest): WireHandler {
    const { soap, jsonrpc, rest } = this.handlers;
    const { first, collection } = this;
    if (first === rest || (!rest && !(soap && jsonrpc))) return first;
    const { route, headers } = request;
    if (rest && route && (route.subpath !== '' || route.method !== 'POST')) return rest;
    const { mediaType } = parseContentType(headerOf(headers, 'content-type'));
    if (isJsonType(mediaType)) {
      if (!jsonrpc || !collection) return jsonrpc ?? rest ?? first;
      return this.byContent(request, (body) => (this.isJsonRpc(body) ? jsonrpc : collection));
    }
    if (mediaType === XML_TYPE || mediaType === 'text/xml') {
      if (!collection || !route) return first;
      if (!soap) return collection;
      return this.byContent(request, (body) => ((isEnvelope(body) ?? mediaType !== XML_TYPE) ? soap : collection));
    }
    if (!soap || !jsonrpc || /^multipart\/|\+xml$/.test(mediaType)) return first;
    // Unless told otherwise, curl calls any body a form, and fetch calls it plain text.
    return this.byContent(request, (body) => (bracketOf(body) ? jsonrpc : soap));
  }

  /** An array is a batch, even an empty or a faulty one, unless an entity is an array too. */
  private isJsonRpc(body: Body): boolean {
    if (/"jsonrpc"\s*:/.test(textOf(body))) return true;
    const entity = this.handlers.rest?.resource?.create?.entity;
    return bracketOf(body) === '[' && !(entity && isArrayInJson(entity.declaration.type, this.model));
  }

  private byContent({ body, headers }: WireRequest, choose: (body: Body) => WireHandler): WireHandler {
    if (typeof body === 'string' || headerOf(headers, 'content-encoding') === undefined) return choose(body);
    // The handler says what is wrong with a body that cannot be inflated.
    const unread = choose('');
    return {
      handle: async (request) =>
        (await inflateBody(body, headers, this.limits).then(choose, () => unread)).handle(request),
      refuse: (...refusal) => unread.refuse(...refusal),
    };
  }
}
