import { isUtf8 } from 'node:buffer';
import { asBuffer } from '../../schema/values/binary.js';
import { messageOf, ValidationError } from '../../support/errors.js';
import { endOfString, escapeForJson, parseExactJson } from '../../support/exact-json.js';
import { checkHeap } from '../../support/heap.js';
import { type Limits, limitExceeded } from '../../support/limits.js';
import { isObject } from '../../support/objects.js';
import { quote } from '../../support/wording.js';
import { decodeXml } from '../../xml/encoding.js';
import { LongNumber } from './long-numbers.js';

export const JSON_TYPE = 'application/json';

const FEW_VALUES = 10_000;
/** Parsing cannot be stopped halfway, and is done twice where a number is long. */
const BYTES_PER_VALUE = 160;

export const isJsonType = (mediaType: string): boolean => /^application\/(?:[\w.-]+\+)?json(?:-rpc)?$/.test(mediaType);

function notJson(reason: string, cause?: unknown): ValidationError {
  return new ValidationError({ code: 'JSON_MALFORMED', expected: 'JSON', actual: 'something else', reason, cause });
}

/** One pass before any value is made. A repeated element takes two levels in JSON: the array, and its item. */
function checkLimits(text: string, { maxDepth, maxElements }: Limits): void {
  let depth = 0;
  let values = 0;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (character === '"') index = endOfString(text, index);
    else if (character === ']' || character === '}') depth--;
    else if (character === ',' || character === '[' || character === '{') {
      if (character !== ',' && ++depth > 2 * maxDepth) throw limitExceeded('maxDepth', maxDepth, 'levels of nesting');
      if (++values > maxElements) throw limitExceeded('maxElements', maxElements, 'values');
    }
  }
  if (values > FEW_VALUES) checkHeap(values * BYTES_PER_VALUE + text.length);
}

function decode(body: Uint8Array, charset: string | undefined): string {
  if (charset === undefined && isUtf8(body) && !body.subarray(0, 2).includes(0)) return asBuffer(body).toString();
  try {
    return decodeXml(body, charset);
  } catch (cause) {
    throw notJson(`this is not JSON: its bytes are not text in ${quote(charset ?? 'UTF-8')}`, cause);
  }
}

/** Parses a message within the limits. A number that JavaScript would round becomes a `LongNumber`. */
export function parseJsonBody(body: string | Uint8Array, charset: string | undefined, limits: Limits): unknown {
  const text = (typeof body === 'string' ? body : decode(body, charset)).replace(/^\uFEFF/, '');
  checkLimits(text, limits);
  try {
    return parseExactJson(text, (digits) => new LongNumber(digits));
  } catch (cause) {
    throw notJson(messageOf(cause), cause);
  }
}

function holdsNegativeZero(json: unknown): boolean {
  return isObject(json) ? Object.values(json).some(holdsNegativeZero) : Object.is(json, -0);
}

function withSignedZeros(json: unknown): string {
  if (!isObject(json)) return Object.is(json, -0) ? '-0.0' : JSON.stringify(json);
  if (Array.isArray(json)) return `[${json.map(withSignedZeros)}]`;
  const entries = Object.entries(json).filter(([, value]) => value !== undefined);
  return `{${entries.map(([key, value]) => `${JSON.stringify(key)}:${withSignedZeros(value)}`)}}`;
}

/** As `JSON.stringify`, which would drop the sign of a double's zero. */
export function jsonText(json: unknown): string {
  return holdsNegativeZero(json) ? withSignedZeros(json) : JSON.stringify(json);
}

/** JSON that an HTTP header can carry. */
export function asciiJson(value: unknown): string {
  return jsonText(value).replace(/[^ -~]/g, escapeForJson);
}

/** A body's bytes as Latin-1, which is enough to look for ASCII in it. */
export const roughText = (body: string | Uint8Array): string =>
  typeof body === 'string' ? body : asBuffer(body).toString('latin1');

/** The bracket that opens a body, if that is a JSON object or array. */
export function openingBracket(body: string | Uint8Array): string | undefined {
  const start = roughText(typeof body === 'string' ? body : body.subarray(0, 4096));
  return /^[\s\xBB\xBF\xEF\uFEFF]*([[{])/.exec(start)?.[1];
}
