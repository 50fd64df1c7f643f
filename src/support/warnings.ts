export type WarningListener = (message: string) => void;

function emitWarning(message: string): void {
  process.emitWarning(message, 'CastileWarning');
}

/** Passes each distinct warning on once: to `listener`, or else to Node's own warnings. */
export function distinctWarnings(listener: WarningListener = emitWarning): WarningListener {
  const seen = new Set<string>();
  return (message) => {
    if (seen.has(message)) return;
    seen.add(message);
    listener(message);
  };
}
