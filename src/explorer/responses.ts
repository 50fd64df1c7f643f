import { createHash } from 'node:crypto';
import type { WireResponse } from '../bindings/wire.js';
import { type HeaderFields, headerOf, parseContentType } from '../transport/message.js';
import { ICON, SCRIPT, STYLE } from './assets.js';

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join('; ');

const HEADERS = {
  'content-security-policy': POLICY,
  'x-content-type-options': 'nosniff',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'same-origin',
  'cache-control': 'no-store',
};

function response(status: number, mediaType: string, body: string): WireResponse {
  return { status, contentType: `${mediaType}; charset=utf-8`, headers: HEADERS, body };
}

export const htmlResponse = (page: string): WireResponse => response(200, 'text/html', page);
export const jsonResponse = (value: unknown, replacer?: (key: string, value: unknown) => unknown): WireResponse =>
  response(200, 'application/json', JSON.stringify(value, replacer));
export const errorResponse = (status: number, reason: string): WireResponse =>
  response(status, 'text/plain', `${reason}\n`);

const ASSETS = new Map(
  Object.entries({
    script: ['text/javascript', SCRIPT],
    style: ['text/css', STYLE],
    icon: ['image/svg+xml', ICON],
  } as const).map(([name, [type, body]]) => {
    const etag = `"${createHash('sha256').update(body).digest('base64url').slice(0, 22)}"`;
    return [name, { ...response(200, type, body), headers: { ...HEADERS, 'cache-control': 'no-cache', etag } }];
  }),
);

export function assetResponse(name: string, headers: HeaderFields): WireResponse | undefined {
  const asset = ASSETS.get(name);
  const isKnown = asset && headerOf(headers, 'if-none-match')?.includes(asset.headers.etag);
  return isKnown ? { ...asset, status: 304, contentType: undefined } : asset;
}

/** Whether `Accept` names HTML, and likes nothing better. */
export function prefersHtml(headers: HeaderFields): boolean {
  const ranges = (headerOf(headers, 'accept') ?? '').split(',', 64).map((range) => parseContentType(range));
  const qualities = ranges.map(({ parameters }) => Number(parameters.get('q') ?? 1) || 0);
  const html = qualities[ranges.findIndex(({ mediaType }) => mediaType === 'text/html')] ?? 0;
  return html > 0 && qualities.every((quality) => quality <= html);
}
