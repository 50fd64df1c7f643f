// Calls a method as the `soap` package calls a handler, so that one written for it needs no change.

import type { CallContext } from '../contract/call-context.js';
import type { Operation } from '../contract/model.js';
import { SoapFault } from '../contract/soap-fault.js';
import { withFragment } from '../data/object/entries.js';
import { type Fields, getOwn, isObject, isRecord, setOwn } from '../support/objects.js';
import { isDate } from '../support/realm.js';
import { escapeText } from '../xml/escape.js';
import { isNcName } from '../xml/names.js';
import { KEEP_SPACE, type XmlReader } from '../xml/reader.js';

type Callback = (errorOrResult?: unknown, result?: unknown) => void;

export type Handler = (args: unknown, callback: Callback, headers: Fields | undefined, request: object) => unknown;

interface Call {
  readonly operation: Operation;
  readonly request: unknown;
  readonly context: CallContext;
}

export function objectAt(root: object, keys: readonly string[]): object {
  return keys.reduce((holder, key) => Reflect.get(holder, key), root);
}

/** An element that no schema declares: its text, or an object of its children, with any attributes under `attributes`. */
function untypedValue(reader: XmlReader): unknown {
  const attributes = Object.fromEntries(reader.attributes.map(({ name, value }) => [name, value]));
  const children: Fields = {};
  while (reader.nextChild(KEEP_SPACE)) addChild(children, reader);
  const isLeaf = Object.keys(children).length === 0;
  const text = reader.characters.trim();
  if (Object.keys(attributes).length === 0) return isLeaf ? text : children;
  return { attributes, ...(isLeaf && text ? { $value: text } : children) };
}

function addChild(parent: Fields, reader: XmlReader): void {
  const { name } = reader;
  const earlier = getOwn(parent, name);
  const value = untypedValue(reader);
  setOwn(parent, name, earlier === undefined ? value : [earlier, value].flat());
}

function headersOf({ requestHeaders: { $any = [], ...headers } }: CallContext): Fields | undefined {
  for (const xml of $any) withFragment(xml, (reader) => addChild(headers, reader));
  return Object.keys(headers).length > 0 ? headers : undefined;
}

const partOf = (holder: unknown, ...keys: string[]): unknown =>
  isObject(holder) ? keys.map((key) => holder[key]).find((part) => part !== undefined) : undefined;

function textOf(value: unknown): string | undefined {
  const text = isObject(value) ? value['$value'] : value;
  return text === undefined || text === null ? undefined : String(text);
}

/** A handler's prefixes are declared nowhere. */
const withoutPrefix = (name: string): string => name.replace(/^[\w.-]+:/, '');

function subcodesOf(code: unknown): string[] {
  const subcode = partOf(code, 'Subcode');
  const value = textOf(partOf(subcode, 'Value', 'value'));
  return value === undefined ? [] : [withoutPrefix(value), ...subcodesOf(subcode)];
}

/** The XML text of an object's properties, without the `xsi:type` that a caller of node-soap has never seen. */
function untypedElements(object: Fields): string[] {
  return Object.entries(object).flatMap(([key, held]) => {
    const name = withoutPrefix(key);
    if (!isNcName(name) || key === 'attributes' || held === undefined) return [];
    return [held].flat().map((item) => `<${name}>${untypedContent(item)}</${name}>`);
  });
}

function untypedContent(value: unknown): string {
  if (isRecord(value) && !('$value' in value)) return untypedElements(value).join('');
  return escapeText((isDate(value) ? value.toISOString() : textOf(value)) ?? '');
}

function detailOf(detail: unknown, { faults }: Operation): { faultName?: string; detail: unknown } {
  const [only, another] = isRecord(detail) ? Object.entries(detail) : [];
  const declared = only && !another && faults.find(({ element }) => element.name === withoutPrefix(only[0]));
  if (declared) return { faultName: declared.name, detail: only[1] };
  return { detail: isRecord(detail) ? { $any: untypedElements(detail) } : textOf(detail) };
}

/** The `SoapFault` for a `{ Fault }` in the form of SOAP 1.1 or 1.2. Anything else stays as it is. */
function asFault(thrown: unknown, operation: Operation): unknown {
  const fault = partOf(thrown, 'Fault');
  if (!isObject(fault)) return thrown;
  const code = withoutPrefix(textOf(fault['faultcode'] ?? partOf(fault['Code'], 'Value', 'value')) ?? 'Server');
  return new SoapFault({
    // A code must be an XML name, which a number such as 400 is not.
    code: code.replace(/[^\p{L}\p{Nd}_.-]/gu, '_').replace(/^(?![\p{L}_])/u, '_'),
    subcodes: subcodesOf(fault['Code']),
    reason: textOf(fault['faultstring'] ?? partOf(fault['Reason'], 'Text')) ?? code,
    actor: textOf(partOf(fault, 'faultactor', 'Role')),
    ...detailOf(partOf(fault, 'detail', 'Detail'), operation),
  });
}

/** The handler answers by its result, its promise or its callback, whichever comes first. */
export function callHandler(handler: Handler, holder: object, { operation, request, context }: Call): Promise<unknown> {
  const answer = new Promise((resolve, reject) => {
    const callback: Callback = (first, result) => {
      try {
        const isFailure =
          first instanceof Error || partOf(first, 'Fault') !== undefined || (first && result !== undefined);
        if (isFailure) reject(first);
        else resolve(result ?? first ?? undefined);
      } catch (error) {
        // It may be called from a timer, with a value that cannot be looked at.
        reject(error);
      }
    };
    // No host's own request is known here, so this has what is the same on all of them.
    const httpRequest = { method: 'POST', headers: context.httpHeaders, socket: {}, connection: {}, context };
    const returned = handler.call(holder, request, callback, headersOf(context), httpRequest);
    if (returned !== undefined || handler.length === 1 || !operation.output)
      Promise.resolve(returned).then(resolve, reject);
    else if (handler.length === 0 && !/\.\.\.|\barguments\b|\[native code\]/.test(String(handler))) resolve(undefined);
    else context.signal.addEventListener('abort', () => reject(context.signal.reason), { once: true });
  });
  return answer.catch((thrown: unknown) => Promise.reject(asFault(thrown, operation)));
}
