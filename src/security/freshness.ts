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

/** Refuses a `Created` that is stale or in the future. Returns for how long it stays fresh, on any of our machines. */
export function checkCreated(created: Piece | undefined, { maxAge, clockSkew }: Freshness): number {
  const age = created ? Date.now() - timeIn(created) : 0;
  if (!(age >= -clockSkew))
    throw refusal('it was created in the future; a clock is wrong by more than the option clockSkew');
  if (!(age <= maxAge)) throw refusal('it was created too long ago; the option maxAge sets how long');
  return Math.ceil(maxAge - age + clockSkew) + 1;
}

/** The same for a Timestamp, which may also have expired. */
export function checkTimestamp(timestamp: Piece, freshness: Freshness): number {
  const expires = timestamp.optional(WSU, 'Expires');
  if (expires && !(timeIn(expires) > Date.now())) throw refusal('its Timestamp has expired');
  return checkCreated(timestamp.one(WSU, 'Created'), freshness);
}

export function writeTimestamp(lifetime: number): string {
  const now = Date.now();
  const time = (name: string, at: number): string => `<wsu:${name}>${new Date(at).toISOString()}</wsu:${name}>`;
  return `<wsu:Timestamp xmlns:wsu="${WSU}">${time('Created', now)}${time('Expires', now + lifetime)}</wsu:Timestamp>`;
}
