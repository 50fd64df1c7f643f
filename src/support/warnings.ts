import { messageOf } from './errors.js';
import { isThenable } from './objects.js';
import { maskUrls } from './url-secrets.js';

export type WarningListener = (message: string) => void;

export function emitWarning(message: string): void {
  process.emitWarning(maskUrls(message), 'CastileWarning');
}

/** For the result of a user's listener, which nothing awaits. Node would end the process if it rejected. */
export function warnIfRejected(result: unknown, option: string): void {
  if (isThenable(result))
    result.then(undefined, (error: unknown) => emitWarning(`the option "${option}" failed: ${messageOf(error)}`));
}

/** Passes each distinct warning on once: to `listener`, or else to Node's own warnings. */
export function distinctWarnings(listener: WarningListener = emitWarning): WarningListener {
  const seen = new Set<string>();
  return (message) => {
    if (seen.has(message)) return;
    seen.add(message);
    warnIfRejected(listener(maskUrls(message)), 'onWarning');
  };
}
