import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Lease, MemoryBudget } from '../../src/server/memory-budget.js';

const charge = (lease, bytes) => lease.take(bytes) || new Promise((resolve) => lease.wait(bytes, resolve));

it('lets every body finish, and overdraws by one at most', async () => {
  const body = fc.record({
    chunks: fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1 }),
    isStated: fc.boolean(),
  });
  const sum = (chunks) => chunks.reduce((a, b) => a + b);
  await fc.assert(
    fc.asyncProperty(fc.array(body, { minLength: 1, maxLength: 20, size: 'max' }), async (bodies) => {
      const budget = new MemoryBudget(1000);
      let peak = 0;
      const send = async ({ chunks, isStated }) => {
        const lease = new Lease(budget, isStated ? sum(chunks) : undefined);
        for (const chunk of chunks) {
          await charge(lease, chunk);
          peak = Math.max(peak, budget.used);
        }
        lease.settle();
        await undefined;
        lease.release();
      };
      await Promise.all(bodies.map(send));
      expect(budget.used).toBe(0);
      expect(peak).toBeLessThanOrEqual(1125 + Math.max(...bodies.map(({ chunks }) => sum(chunks))));
    }),
    { seed: 1, numRuns: 300 },
  );
});

it('reserves nothing for a length that is only stated', () => {
  const budget = new MemoryBudget(1000);
  for (const stated of [800, 800, 1000, 5000]) expect(new Lease(budget, stated).take(1)).toBe(true);
  expect(new Lease(budget, 800).take(800)).toBe(true);
});

it('takes small requests while a stalled body fills it', () => {
  const budget = new MemoryBudget(1000);
  expect(new Lease(budget, undefined).take(3000)).toBe(true);
  expect(new Lease(budget, 500).take(500)).toBe(false);
  expect(new Lease(budget, 10).take(10)).toBe(true);
});

it('lets no large request overtake one that waits', async () => {
  const budget = new MemoryBudget(1000);
  const [first, second, third] = [600, 800, 300].map((size) => new Lease(budget, size));
  first.take(600);
  const waiting = charge(second, 800);
  expect(third.take(300)).toBe(false);
  first.release();
  await waiting;
  expect(budget.used).toBe(800);
});

it('is not spent on half-read bodies when a crowd arrives at once', async () => {
  const budget = new MemoryBudget(8000);
  let whole = 0;
  for (let caller = 0; caller < 50; caller++) {
    void (async () => {
      const lease = new Lease(budget, 1000);
      for (let chunk = 0; chunk < 100; chunk++) await charge(lease, 10);
      lease.settle();
      whole++;
    })();
  }
  await new Promise(setImmediate);
  expect(whole).toBeGreaterThanOrEqual(4);
  expect(budget.used).toBeLessThanOrEqual(8000);
});
