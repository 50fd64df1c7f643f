export const SIGNALS = ['SIGTERM', 'SIGINT'] as const;

/** Calls `stop` on SIGTERM or SIGINT, and then exits. A second signal does not wait. */
export function stopOnSignal(stop: () => Promise<unknown>): void {
  let stopping = false;
  const begin = (): void => {
    if (stopping) process.exit(1);
    stopping = true;
    stop().then(
      () => process.exit(0),
      () => process.exit(1),
    );
  };
  for (const signal of SIGNALS) process.on(signal, begin);
}
