import { ValidationError } from '../support/errors.js';
import { type Limits, limitExceeded } from '../support/limits.js';
import { type HeaderFields, headerOf } from './message.js';

export type SizeLimits = Pick<Limits, 'maxMessageSize' | 'maxAttachmentSize'>;

/** A message has too many bytes, which a server answers with HTTP 413. */
export class TooLargeError extends ValidationError {}

export function checkSize(limits: SizeLimits, option: keyof SizeLimits, size: number, what: string): void {
  if (size > limits[option]) throw new TooLargeError(limitExceeded(option, limits[option], what));
}

const hasParts = (headers: HeaderFields): boolean =>
  /^\s*multipart\/related\s*;/i.test(headerOf(headers, 'content-type') ?? '');

/** The most bytes in a body with these headers. A multipart one is held to each limit once it has been split. */
export function mostBytes({ maxMessageSize, maxAttachmentSize }: SizeLimits, headers: HeaderFields): number {
  return hasParts(headers) ? maxMessageSize + maxAttachmentSize : maxMessageSize;
}

export function tooLarge({ maxMessageSize, maxAttachmentSize }: SizeLimits, headers: HeaderFields): ValidationError {
  if (!hasParts(headers))
    return new TooLargeError(limitExceeded('maxMessageSize', maxMessageSize, 'bytes in a message'));
  const what = `bytes of attachments, beside the ${maxMessageSize} of limits.maxMessageSize for the envelope`;
  return new TooLargeError(limitExceeded('maxAttachmentSize', maxAttachmentSize, what));
}
