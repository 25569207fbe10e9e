/** Kubernetes' own storage tests, for the capabilities in driver.yaml. */
import { expect, test } from 'vitest';
import { OUTSIDE_CLASS, startCluster } from '../bed/cluster.js';
import { REPOSITORY } from '../bed/places.js';
import { attempt } from '../bed/processes.js';
import { during } from '../bed/servers.js';

const cluster = during(startCluster);

test("Kubernetes' external storage suite passes", async () => {
  await cluster.install({ storageClasses: [OUTSIDE_CLASS] });
  const here = `${REPOSITORY}/test/cluster`;
  const { status, stdout } = await attempt([`${here}/conform`, cluster.state, `${here}/driver.yaml`]);
  console.log(status === 0 ? stdout.slice(stdout.lastIndexOf('\nRan ')) : stdout);
  expect(stdout).toMatch(/SUCCESS! -- [1-9]\d Passed \| 0 Failed/);
  expect(status).toBe(0);
});
