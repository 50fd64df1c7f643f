import { inspect } from 'node:util';
import { messageOf } from './errors.js';
import { fitsInLog } from './log-size.js';
import { cached, isObject, isThenable } from './objects.js';
import { isError } from './realm.js';
import { writeStandardError } from './standard-error.js';
import { maskUrls } from './url-secrets.js';

export interface LogMethod {
  (message: string): void;
  (fields: object, message?: string): void;
}

/** The part of pino's interface that Castile uses, so Fastify's logger is one. */
export interface Logger {
  readonly debug: LogMethod;
  readonly info: LogMethod;
  readonly warn: LogMethod;
  readonly error: LogMethod;
}

function describeForLog(_key: string, value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  return isError(value) ? { type: value.name, message: value.message, stack: inspect(value) } : value;
}

/** A getter, a proxy or an `inspect` hook in a thrown value may throw too. */
function describeSafely(value: unknown): string {
  try {
    return inspect(value, { customInspect: false });
  } catch {
    return messageOf(value);
  }
}

/** Writes a line of JSON to standard error. The URLs in its strings are masked, whoever's error they come from. */
export function writeLogLine(line: string): void {
  const mask = (json: string): string => (/[=@]/.test(json) ? JSON.stringify(maskUrls(JSON.parse(json))) : json);
  writeStandardError(/[=@]/.test(line) ? line.replace(/"[^"\\]*(?:\\.[^"\\]*)*"/g, mask) : line);
}

function toStandardError(level: string): LogMethod {
  return (first: object | string, message?: string) => {
    const entry = typeof first === 'string' ? { msg: first } : { ...first, msg: message };
    let line: string;
    try {
      line = JSON.stringify({ level, time: Date.now(), ...entry }, describeForLog);
    } catch {
      const shown = Object.entries(entry).map(([key, value]) => [
        key,
        typeof value === 'string' ? value : describeSafely(value),
      ]);
      line = JSON.stringify({ level, time: Date.now(), ...Object.fromEntries(shown) });
    }
    writeLogLine(`${line}\n`);
  };
}

/** Where no logger is given, warnings and errors still reach standard error, as one JSON line each. */
export const FALLBACK_LOGGER: Logger = {
  debug: () => {},
  info: () => {},
  warn: toStandardError('warn'),
  error: toStandardError('error'),
};

const LEVELS = ['debug', 'info', 'warn', 'error'] as const;
type Level = (typeof LEVELS)[number];

const LONGEST_TEXT = 20_000;
const shortened = (text: string): string => (text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text);

/** The same entry with its `err` as text, for a logger that could not serialise that. */
function withPlainError([fields, ...rest]: readonly unknown[]): unknown[] {
  if (!isObject(fields) || !('err' in fields)) return [fields, ...rest];
  const { err } = fields;
  // An array's own text would be all of its items.
  const message = shortened(isObject(err) && !isErrorSafely(err) ? describeSafely(err) : messageOf(err));
  return [{ ...fields, err: { message, stack: shortened(describeSafely(err)) } }, ...rest];
}

function isErrorSafely(value: unknown): boolean {
  try {
    return isError(value);
  } catch {
    return false;
  }
}

function hasHugeError([fields]: readonly unknown[]): boolean {
  try {
    return isObject(fields) && fields['err'] !== undefined && !fitsInLog(fields['err']);
  } catch {
    return false;
  }
}

function safeMethod(logger: Partial<Logger>, level: Level): LogMethod {
  const write = (target: Partial<Logger>, args: readonly unknown[], onFailure: () => void): void => {
    try {
      // A warning must not be lost because the logger has only `error`.
      const method = target[level] ?? (level === 'warn' ? target.error : undefined);
      const result: unknown = method && Reflect.apply(method, target, args);
      if (isThenable(result)) result.then(undefined, onFailure);
    } catch {
      onFailure();
    }
  };
  return (...given: unknown[]) => {
    const args = hasHugeError(given) ? withPlainError(given) : given;
    write(logger, args, () => {
      const toFallback = (): void => write(FALLBACK_LOGGER, args, () => {});
      try {
        write(logger, withPlainError(args), toFallback);
      } catch {
        toFallback();
      }
    });
  };
}

const safeLoggers = new WeakMap<object, Logger>();

/**
 * A user's logger with all four methods, none of which throws or rejects. What it fails to log goes to standard error.
 * Its other members are passed through, and pino's `child` gives a logger that is as safe.
 */
export function safeLogger(logger: Partial<Logger> = FALLBACK_LOGGER): Logger {
  return cached(safeLoggers, logger, () => {
    const methods = Object.fromEntries(LEVELS.map((level) => [level, safeMethod(logger, level)]));
    const safe = new Proxy(methods, {
      get(own, key) {
        if (Object.hasOwn(own, key)) return Reflect.get(own, key);
        const member: unknown = Reflect.get(logger, key);
        if (typeof member !== 'function') return member;
        return key === 'child' ? (...args: unknown[]) => safeLogger(member.apply(logger, args)) : member.bind(logger);
      },
      set: (_own, key, value) => Reflect.set(logger, key, value),
    }) as unknown as Logger;
    safeLoggers.set(safe, safe);
    return safe;
  });
}
