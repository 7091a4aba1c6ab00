import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  root: fileURLToPath(new URL('..', import.meta.url)),
  test: {
    include: ['test/**/*.test.ts'],
    env: { TZ: 'UTC' },
    // Many tests wait for a server or a child process, so even two cores have work for more than one.
    maxWorkers: Math.max(3, availableParallelism() - 1),
    // Only there to end a hang: no test measures time.
    testTimeout: 240_000,
    hookTimeout: 120_000,
  },
});
