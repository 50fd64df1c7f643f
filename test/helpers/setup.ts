import { afterAll, vi } from 'vitest';
import { sharedByCopies } from '../../src/support/copies.js';

// Test files share a worker, so that the compiler and Fastify load once. Each still gets fresh copies of our modules.
afterAll(() => {
  vi.resetModules();
  // Each plain object would otherwise be shown to the copies of all earlier files.
  sharedByCopies('data objects', () => []).length = 0;
});
