import { afterAll, vi } from 'vitest';

// Test files share a worker, so that the compiler and Fastify load once. Each still gets fresh copies of our modules.
afterAll(() => void vi.resetModules());
