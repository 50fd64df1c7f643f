import { refusal } from '../bindings/protection.js';
import { parseDateTime } from '../schema/values/date-time.js';
import { epochMilliseconds } from '../schema/values/moment.js';
import { WSU } from './names.js';
import type { Piece } from './piece.js';
import type { Freshness } from './settings.js';

function timeIn({ text, name }: Piece): number {
  const moment = text.length < 100 ? parseDateTime(text.trim()) : undefined;
  if (!moment) throw refusal(`its ${name} is no dateTime`);
  return epochMilliseconds(moment);
}

/** Refuses a `Created` that is stale or in the future. Returns the time until which any of our machines may take it for fresh. */
export function checkCreated(created: Piece | undefined, { maxAge, clockSkew }: Freshness): number {
  const now = Date.now();
  const age = created ? now - timeIn(created) : 0;
  if (!(age >= -clockSkew))
    throw refusal('it was created in the future; a clock is wrong by more than the option clockSkew');
  if (!(age <= maxAge)) throw refusal('it was created too long ago; the option maxAge sets how long');
  return now + Math.ceil(maxAge - age + clockSkew) + 1;
}

export function checkExpiry(timestamp: Piece): void {
  const expires = timestamp.optional(WSU, 'Expires');
  if (expires && !(timeIn(expires) > Date.now())) throw refusal('its Timestamp has expired');
}

/** Like `checkCreated`, for a Timestamp, which may also have expired. */
export function checkTimestamp(timestamp: Piece, freshness: Freshness): number {
  checkExpiry(timestamp);
  return checkCreated(timestamp.one(WSU, 'Created'), freshness);
}

export function writeTimestamp(lifetime: number): string {
  const now = Date.now();
  const time = (name: string, at: number): string => `<wsu:${name}>${new Date(at).toISOString()}</wsu:${name}>`;
  return `<wsu:Timestamp xmlns:wsu="${WSU}">${time('Created', now)}${time('Expires', now + lifetime)}</wsu:Timestamp>`;
}
