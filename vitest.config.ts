import { defineConfig } from 'vitest/config';

const project = (name, testTimeout, more = {}) => ({
  test: { name, include: [`test/${name}/**/*.test.ts`], testTimeout, hookTimeout: testTimeout, ...more },
});

export default defineConfig({
  test: {
    // Much of a test is spent waiting for a lease or a grace period.
    maxWorkers: 3,
    reporters: ['default', './test/bed/tally.ts'],
    projects: [
      project('unit', 60_000),
      project('real', 300_000),
      project('cluster', 600_000),
      project('conformance', 3_900_000, { include: ['test/cluster/*.conformance.ts'] }),
    ],
  },
});
