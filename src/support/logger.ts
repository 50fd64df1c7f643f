import { inspect } from 'node:util';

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
  return value instanceof Error ? { type: value.name, message: value.message, stack: inspect(value) } : value;
}

function toStandardError(level: string): LogMethod {
  return (first: object | string, message?: string) => {
    const entry = typeof first === 'string' ? { msg: first } : { ...first, msg: message };
    let line: string;
    try {
      line = JSON.stringify({ level, time: Date.now(), ...entry }, describeForLog);
    } catch {
      line = JSON.stringify({ level, time: Date.now(), msg: inspect(entry) });
    }
    process.stderr.write(`${line}\n`);
  };
}

/** Where no logger is given, warnings and errors still reach standard error, as one JSON line each. */
export const FALLBACK_LOGGER: Logger = {
  debug: () => {},
  info: () => {},
  warn: toStandardError('warn'),
  error: toStandardError('error'),
};
