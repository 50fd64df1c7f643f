import { untrusted } from '../envelope/protection.js';
import { parseDateTime } from '../schema/values/date-time.js';
import { epochMilliseconds } from '../schema/values/moment.js';
import { WSU } from './names.js';
import type { SecurityElement } from './security-element.js';
import type { Freshness } from './settings.js';

function timeIn({ text, name }: SecurityElement): number {
  const moment = text.length < 100 ? parseDateTime(text.trim()) : undefined;
  if (!moment) throw untrusted(`its ${name} is no dateTime`);
  return epochMilliseconds(moment);
}

/**
 * Refuses a `Created` that is stale or in the future. Returns the time until which any of our machines may take it for fresh.
 * @param clockOffset How far the sender's clock is known to be ahead of ours.
 */
export function checkCreated(
  created: SecurityElement | undefined,
  { maxAge, clockSkew }: Freshness,
  clockOffset = 0,
): number {
  const now = Date.now();
  const age = created ? now + clockOffset - timeIn(created) : 0;
  if (!(age >= -clockSkew))
    throw untrusted('it was created in the future; a clock is wrong by more than the option clockSkew');
  if (!(age <= maxAge)) throw untrusted('it was created too long ago; the option maxAge sets how long');
  return now + Math.ceil(maxAge - age + clockSkew) + 1;
}

export function checkExpiry(timestamp: SecurityElement, clockOffset = 0): void {
  const expires = timestamp.optional(WSU, 'Expires');
  if (expires && !(timeIn(expires) > Date.now() + clockOffset)) throw untrusted('its Timestamp has expired');
}

/** Like `checkCreated`, for a Timestamp, which may also have expired. */
export function checkTimestamp(timestamp: SecurityElement, freshness: Freshness, clockOffset = 0): number {
  checkExpiry(timestamp, clockOffset);
  return checkCreated(timestamp.one(WSU, 'Created'), freshness, clockOffset);
}

export function writeTimestamp({ lifetime, clockOffset }: { lifetime: number; clockOffset: number }): string {
  const now = Date.now() + clockOffset;
  const time = (name: string, at: number): string => `<wsu:${name}>${new Date(at).toISOString()}</wsu:${name}>`;
  return `<wsu:Timestamp xmlns:wsu="${WSU}">${time('Created', now)}${time('Expires', now + lifetime)}</wsu:Timestamp>`;
}
