/** Kubernetes' own storage tests, for the capabilities in driver.yaml. `-t` chooses among the runs, and `FOCUS` within one. */
import { readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { OUTSIDE_CLASS, startCluster } from '../bed/cluster.js';
import { REPOSITORY, scratch } from '../bed/places.js';
import { attempt, sh } from '../bed/processes.js';
import { during } from '../bed/servers.js';

const HERE = `${REPOSITORY}/test/cluster`;
const FEATURES = '(Feature: isSubsetOf {VolumeSnapshotDataSource, VolumeAttributesClass})';

const cluster = during(startCluster);

beforeAll(async () => {
  await sh(cluster.disk, 'mkdir -m 777 inline');
  await cluster.install({
    driver: { inlineVolumes: true },
    controller: { provisioner: { publishCapacity: true } },
    storageClasses: [{ ...OUTSIDE_CLASS, parameters: { ...OUTSIDE_CLASS.parameters, enforceCapacity: 'true' } }],
  });
  await cluster.apply({
    ...{ apiVersion: 'storage.k8s.io/v1', kind: 'VolumeAttributesClass', metadata: { name: 'modified' } },
    ...{ driverName: 'nfs.mooring.dev', parameters: { mountPermissions: '0775', enforceCapacity: 'true' } },
  });
});

test.each([
  ["on the chart's own class", 'mooring', '!Disruptive && !Serial', 68],
  ['on an outside server', 'outside', '!Disruptive && !Serial', 68],
  // The first of these two needs images that the cluster does not have, and the second needs crictl on the nodes.
  [
    'in its serial, stress and disruptive cases',
    'mooring',
    '(Disruptive || Serial)',
    4,
    '--skip=any volume data source|remount stale subpath',
  ],
])("Kubernetes' external storage suite passes %s", async (_, className, labels, leastPassed, ...flags) => {
  const directory = scratch('conform');
  const [driver, report] = [`${directory}/driver.yaml`, `${directory}/report.json`];
  writeFileSync(driver, readFileSync(`${HERE}/driver.yaml`, 'utf8').replace(/(?<=^StorageClass: .*: )\w+/m, className));
  const focus = process.env.FOCUS ? [`--focus=External.Storage.*(${process.env.FOCUS})`] : ['--focus=External.Storage'];
  const all = [...focus, `--label-filter=${labels} && ${FEATURES}`, `--json-report=${report}`, ...flags];
  const { status, stdout } = await attempt([`${HERE}/conform`, cluster.state, driver, ...all]);
  console.log(status === 0 ? stdout.slice(stdout.lastIndexOf('\nRan ')) : stdout);
  const [{ SpecReports: reports }] = JSON.parse(readFileSync(report, 'utf8'));
  const cases = reports.filter(({ LeafNodeType }) => LeafNodeType === 'It');
  const reasons = cases
    .filter(({ State, Failure }) => State === 'skipped' && Failure)
    .map(({ Failure }) => Failure.Message);
  console.log(`Skipped because:\n${[...new Set(reasons)].join('\n')}`);
  expect(status).toBe(0);
  expect(cases.filter(({ State }) => State === 'passed').length).toBeGreaterThanOrEqual(
    process.env.FOCUS ? 1 : leastPassed,
  );
});
