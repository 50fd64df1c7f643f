import { onTestFinished, vi } from 'vitest';

/** Longer than any test, so that only the test itself lets it pass. */
export const DISTANT_TIMEOUT = 3_456_789;

/** Watches the timers of this test. The result fires the one that was set for `DISTANT_TIMEOUT`, and no other. */
export function watchDeadline() {
  const spy = vi.spyOn(globalThis, 'setTimeout');
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.calls.find(([, delay]) => delay === DISTANT_TIMEOUT)[0]();
}
