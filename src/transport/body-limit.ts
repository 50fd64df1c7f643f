import { ValidationError } from '../support/errors.js';
import { type Limits, limitExceeded } from '../support/limits.js';
import { type HeaderFields, headerOf } from './http.js';

export type SizeLimits = Pick<Limits, 'maxMessageSize' | 'maxAttachmentSize'>;

const sizeErrors = new WeakSet<object>();

/** Whether a message was refused for its size, which a server answers with HTTP 413. */
export const isTooLarge = (error: unknown): boolean => error instanceof ValidationError && sizeErrors.has(error);

function noted(error: ValidationError): ValidationError {
  sizeErrors.add(error);
  return error;
}

export function checkSize(limits: SizeLimits, option: keyof SizeLimits, size: number, what: string): void {
  if (size > limits[option]) throw noted(limitExceeded(option, limits[option], what));
}

const hasParts = (headers: HeaderFields): boolean =>
  /^\s*multipart\/related\s*;/i.test(headerOf(headers, 'content-type') ?? '');

/** The most bytes in a body with these headers. A multipart one is held to each limit once it has been split. */
export function mostBytes({ maxMessageSize, maxAttachmentSize }: SizeLimits, headers: HeaderFields): number {
  return hasParts(headers) ? maxMessageSize + maxAttachmentSize : maxMessageSize;
}

export function tooLarge({ maxMessageSize, maxAttachmentSize }: SizeLimits, headers: HeaderFields): ValidationError {
  if (!hasParts(headers)) return noted(limitExceeded('maxMessageSize', maxMessageSize, 'bytes in a message'));
  const what = `bytes of attachments, beside the ${maxMessageSize} of limits.maxMessageSize for the envelope`;
  return noted(limitExceeded('maxAttachmentSize', maxAttachmentSize, what));
}
