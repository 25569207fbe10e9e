/** A volume's whole life, with Mooring installed under the name of csi-driver-nfs. */
import { expect, test } from 'vitest';
import { claim, OUTSIDE, OUTSIDE_CLASS, pod, program, runPods, startCluster } from '../bed/cluster.js';
import { MIB } from '../bed/driver.js';
import { sh } from '../bed/processes.js';
import { during } from '../bed/servers.js';

const DRIVER = 'nfs.csi.k8s.io';
const VALUES = { driver: { name: DRIVER }, storageClasses: [OUTSIDE_CLASS] };
const SNAPSHOTS = 'snapshot.storage.k8s.io';

const cluster = during(startCluster);

function sizedClaim(name, className, storage, dataSource) {
  const whole = claim(name, className);
  return { ...whole, spec: { ...whole.spec, resources: { requests: { storage } }, dataSource } };
}
const snapshotOf = (name, source) => ({
  ...{ apiVersion: `${SNAPSHOTS}/v1`, kind: 'VolumeSnapshot', metadata: { name } },
  spec: { volumeSnapshotClassName: 'mooring', source },
});
const fromSnapshot = (name) => ({ apiGroup: SNAPSHOTS, kind: 'VolumeSnapshot', name });
const ordinary = { securityContext: { runAsUser: 1000, runAsGroup: 1000 } };
const size = async (name) => Number(await cluster.exec(name, 'df -B1 --output=size /data | tail -1'));
const events = (name) => cluster.kubectl('get', 'events', `--field-selector=involvedObject.name=${name}`);

test('the chart installs without the snapshot CRDs, and an upgrade leaves the parameters of its class alone', async () => {
  const parameters = async () => (await cluster.get('storageclass', 'mooring')).parameters;
  await cluster.kubectl('delete', '-f', program('crds'));
  await cluster.install({ ...VALUES, storageClass: { enforceCapacity: false } });
  await cluster.apply(sizedClaim('early', 'outside', '64Mi'));
  await cluster.eventually(async () => (await cluster.get('pvc', 'early')).status.phase === 'Bound', 'the claim');
  await cluster.kubectl('apply', '-f', program('crds'));
  await cluster.kubectl('wait', '--for=condition=Established', '-f', program('crds'));

  expect(await cluster.install(VALUES, 'upgrade')).toMatch('delete the class and upgrade again');
  expect(await parameters()).not.toHaveProperty('enforceCapacity');
  await cluster.kubectl('delete', 'storageclass', 'mooring');
  await cluster.install(VALUES, 'upgrade');
  expect(await parameters()).toHaveProperty('enforceCapacity', 'true');
});

test('a user fills a claim of 64Mi, has it expanded, and writes on', async () => {
  for (const name of ['filled', 'neighbour']) await cluster.apply(sizedClaim(name, 'mooring', '64Mi'));
  await runPods(cluster, pod('filler', 'node1', 'filled', ordinary), pod('neighbour', 'node1', 'neighbour', ordinary));
  expect(await size('filler')).toBe(64 * MIB);
  await expect(cluster.exec('filler', 'dd if=/dev/urandom of=/data/file bs=1M count=100')).rejects.toThrow(
    'No space left',
  );
  expect(await cluster.exec('filler', 'ls -A /data; stat -c %s /data/file')).toBe(`file\n${64 * MIB}\n`);

  await cluster.kubectl('patch', 'pvc', 'filled', '-p', '{"spec":{"resources":{"requests":{"storage":"128Mi"}}}}');
  await cluster.eventually(
    async () => (await cluster.get('pvc', 'filled')).status.capacity.storage === '128Mi',
    'the expansion',
  );
  expect(await size('filler')).toBe(128 * MIB);
  await cluster.exec('filler', 'head -c 6M /dev/urandom >/data/more');
  await cluster.exec('neighbour', 'head -c 3M /dev/urandom >/data/file');
});

test('a claim is cloned to another server, and a snapshot of it restored', async () => {
  const LIST = 'cd /data; stat -c "%n %a %u:%g %y" . *; cksum *';
  await cluster.apply(snapshotOf('moment', { persistentVolumeClaimName: 'filled' }));
  await cluster.apply(sizedClaim('clone', 'outside', '128Mi', { kind: 'PersistentVolumeClaim', name: 'filled' }));
  await cluster.apply(sizedClaim('restored', 'mooring', '256Mi', fromSnapshot('moment')));
  await runPods(cluster, pod('clone', 'node2', 'clone'), pod('restored', 'node2', 'restored'));
  for (const name of ['clone', 'restored'])
    expect(await cluster.exec(name, LIST)).toBe(await cluster.exec('filler', LIST));
  expect(await size('restored')).toBe(256 * MIB);
  for (const name of ['clone', 'moment']) expect(await events(name)).toMatch(/CopyFinished .* copied 2 files, 70Mi/);
});

test("two claims on one share each show their own usage, in kubelet's statistics and in their NfsExports", async () => {
  const wanted = { filled: [70, 2], neighbour: [3, 1] };
  const inKubelet = async () => {
    const { pods } = JSON.parse(await cluster.kubectl('get', '--raw', '/api/v1/nodes/node1/proxy/stats/summary'));
    const volumes = pods.flatMap(({ volume = [] }) => volume).filter(({ pvcRef }) => pvcRef);
    return Object.fromEntries(
      volumes.map((each) => [each.pvcRef.name, [Math.round(each.usedBytes / MIB), each.inodesUsed]]),
    );
  };
  const inExports = async () => {
    const { items } = await cluster.get('nfsexports');
    return Object.fromEntries(
      items.map(({ spec, status }) => [spec.claim.name, [Math.round(status?.usedBytes / MIB), status?.usedInodes]]),
    );
  };
  for (const source of [inKubelet, inExports])
    await expect.poll(source, { timeout: 90_000, interval: 1000 }).toMatchObject(wanted);
});

test('volumes of csi-driver-nfs are served, and the directory that two of them share goes with the second', async () => {
  await sh(cluster.disk, 'mkdir -p team/shared; echo theirs >team/shared/file');
  for (const name of ['old-1', 'old-2']) {
    const volumeAttributes = { server: OUTSIDE, share: '/export/kubernetes', subdir: 'team/shared' };
    const { spec } = claim(name, '');
    await cluster.apply({
      ...{ apiVersion: 'v1', kind: 'PersistentVolume' },
      metadata: { name, annotations: { 'pv.kubernetes.io/provisioned-by': DRIVER } },
      spec: {
        ...{
          accessModes: spec.accessModes,
          capacity: spec.resources.requests,
          persistentVolumeReclaimPolicy: 'Delete',
        },
        mountOptions: ['hard', 'nfsvers=4.1'],
        claimRef: { name, namespace: 'default' },
        csi: { driver: DRIVER, volumeHandle: `${OUTSIDE}#export/kubernetes#team/shared#${name}#`, volumeAttributes },
      },
    });
    await cluster.apply(claim(name, ''));
  }
  const remove = async (name, ...more) => {
    await cluster.eventually(async () => (await cluster.get('pvc', name)).status.phase === 'Bound', name);
    await cluster.kubectl('delete', ...more, `pvc/${name}`);
    await cluster.eventually(async () => !(await cluster.kubectl('get', 'pv')).includes(name), `${name} to go`);
  };
  await runPods(cluster, pod('heir', 'node2', 'old-2'));
  await remove('old-1');
  expect(await cluster.exec('heir', 'cat /data/file')).toBe('theirs\n');
  await remove('old-2', 'pod/heir');
  expect(await sh(cluster.disk, 'ls')).not.toMatch('team');
});

test("no part of the controller has restarted, or been refused under the chart's RBAC", async () => {
  const selector = ['-n', 'mooring', '-l', 'app.kubernetes.io/component=controller'];
  const { items } = await cluster.get('pods', ...selector);
  expect(items.flatMap(({ status }) => status.containerStatuses.map(({ restartCount }) => restartCount))).toEqual([
    0, 0, 0, 0,
  ]);
  expect(await cluster.kubectl('logs', ...selector, '--all-containers', '--tail=-1')).not.toMatch(/forbidden/i);
});
