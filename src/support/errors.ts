import { brand } from './copies.js';
import { isError } from './realm.js';
import { maskAddress, maskCauses, maskUrls } from './url-secrets.js';

/** The base of every error that Castile throws. `code` is stable; the message is for people, and has no URL's secrets. */
export class CastileError extends Error {
  override name = 'CastileError';
  readonly code: string;
  /** Where a reply caused the error: its whole body, as text. It is not enumerable, so that logs stay small. */
  declare readonly reply?: string;

  constructor(code: string, message: string, options?: ErrorOptions) {
    super(maskUrls(String(message ?? '')), options);
    maskCauses(options?.cause);
    this.code = code;
  }
}

brand(CastileError, 'CastileError');

export interface SourcePosition {
  readonly file?: string | undefined;
  readonly line?: number | undefined;
}

/** Prefixes a message with `file:line: `, as far as they are known. */
export function located(message: string, { file, line }: SourcePosition): string {
  if (file === undefined) return message;
  return `${maskAddress(file)}${line === undefined ? '' : `:${line}`}: ${message}`;
}

/** A WSDL, a schema or an annotation is wrong, or cannot be found. */
export class ContractError extends CastileError {
  override name = 'ContractError';
  readonly file: string | undefined;
  readonly line: number | undefined;

  constructor(message: string, options: SourcePosition & ErrorOptions = {}) {
    super('CONTRACT_INVALID', located(message, options), options);
    this.file = options.file && maskAddress(options.file);
    this.line = options.line;
  }
}

brand(ContractError, 'ContractError');

export type ValidationCode = 'VALUE_INVALID' | 'XML_MALFORMED' | 'JSON_MALFORMED' | 'LIMIT_EXCEEDED';

export interface ValidationDetails extends SourcePosition, ErrorOptions {
  readonly code?: ValidationCode;
  readonly path?: string;
  readonly expected: string;
  readonly actual: string;
  /** The key of the option `limits` that was passed. */
  readonly limit?: string | undefined;
  /** Replaces the default "expected …, but found …". */
  readonly reason?: string | undefined;
}

/** A value or a document does not fit its schema, is not well-formed XML, or passes a limit. */
export class ValidationError extends CastileError {
  override name = 'ValidationError';
  declare readonly code: ValidationCode;
  /** Such as `order/line[2]/@number`, counting from one. Empty where no element is to blame. */
  readonly path: string;
  readonly expected: string;
  readonly actual: string;
  /** The message without its path and position. */
  readonly reason: string;
  readonly file: string | undefined;
  readonly line: number | undefined;
  /** Where one of the `limits` refused the input: its name, such as `maxDepth`. */
  declare readonly limit?: string;

  constructor(details: ValidationDetails) {
    const { code = 'VALUE_INVALID', path = '', expected, actual, file, line } = details;
    const reason = details.reason ?? `expected ${expected}, but found ${actual}`;
    const message = path === '' ? reason : `${path}: ${reason}`;
    super(
      code,
      file === undefined && line !== undefined ? `${message} (line ${line})` : located(message, details),
      details,
    );
    this.path = path;
    this.expected = expected;
    this.actual = maskUrls(actual);
    this.reason = maskUrls(reason);
    this.file = file && maskAddress(file);
    this.line = line;
    if (details.limit !== undefined) this.limit = details.limit;
  }

  /** The same error, with more of its place known. */
  at(place: SourcePosition & { readonly path?: string }): ValidationError {
    const { code, path, expected, actual, reason, file, line, limit, cause } = this;
    return new ValidationError({
      code,
      path,
      expected,
      actual,
      reason,
      file,
      line,
      limit,
      ...(cause ? { cause } : {}),
      ...place,
    });
  }
}

brand(ValidationError, 'ValidationError');

/** No loaded schema defines the type or element that was asked for. */
export class TypeNotFoundError extends CastileError {
  override name = 'TypeNotFoundError';
  readonly namespace: string;
  readonly typeName: string;

  constructor(namespace: string, typeName: string, message: string) {
    super('TYPE_NOT_FOUND', message);
    this.namespace = namespace;
    this.typeName = typeName;
  }
}

brand(TypeNotFoundError, 'TypeNotFoundError');

export type TransportCode = 'CONNECTION_FAILED' | 'TIMEOUT' | 'ABORTED' | 'BAD_RESPONSE' | 'LIMIT_EXCEEDED';

export interface TransportDetails extends ErrorOptions {
  readonly status?: number;
  readonly body?: string;
  readonly retrySafe?: boolean;
}

/** No SOAP reply arrived: the connection failed, the time ran out, or something else answered. */
export class TransportError extends CastileError {
  override name = 'TransportError';
  declare readonly code: TransportCode;
  readonly status: number | undefined;
  /** The start of what answered. */
  readonly body: string | undefined;
  /** True only where the request certainly never reached the service. */
  readonly retrySafe: boolean;

  constructor(code: TransportCode, message: string, details: TransportDetails = {}) {
    super(code, message, details);
    this.status = details.status;
    this.body = details.body && maskUrls(details.body);
    this.retrySafe = details.retrySafe ?? false;
  }
}

brand(TransportError, 'TransportError');

/** A mistake in how the API was called: an unknown option, a wrong argument, a call at the wrong time. */
export function usageError(message: string, options?: ErrorOptions): CastileError {
  return new CastileError('USAGE', message, options);
}

/** Never throws, whatever was thrown. */
export function messageOf(error: unknown): string {
  try {
    return String(isError(error) ? error.message : error);
  } catch {
    return 'a value that cannot be shown';
  }
}

/** The `code` of a Node.js system error, or of any error that has one. Never throws. */
export function codeOf(error: unknown): string | undefined {
  try {
    const code = typeof error === 'object' && error !== null && 'code' in error ? error.code : undefined;
    return typeof code === 'string' ? code : undefined;
  } catch {
    return undefined;
  }
}

/** Whether a message could not be read because it is not well-formed XML. */
export function isMalformed(error: unknown): boolean {
  const cause = error instanceof TransportError ? error.cause : error;
  return cause instanceof ValidationError && cause.code === 'XML_MALFORMED';
}
