import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { claim, NODES, OUTSIDE, OUTSIDE_CLASS, pod, runPods, startCluster } from '../bed/cluster.js';
import { REPOSITORY } from '../bed/places.js';
import { run, sh } from '../bed/processes.js';
import { during } from '../bed/servers.js';

const cluster = during(startCluster);

const clients = () => sh(cluster.directory, 'find recovery -path "*/v4recov/node0/*" -prune');
const mounts = async () =>
  (await Promise.all(NODES.map((node) => cluster.onNode(node, 'grep fuse.mooring /proc/mounts || true')))).join('');
const example = (name) =>
  readFileSync(`${REPOSITORY}/manifests/examples/${name}.yaml`, 'utf8').replaceAll('nas.example.com', OUTSIDE);

test('helm installs the chart, and both nodes register', async () => {
  const misspelt = { name: 'misspelt', parameters: { ...OUTSIDE_CLASS.parameters, subdirr: 'x' } };
  await cluster.install({
    server: { enabled: false },
    storageClasses: [{ ...OUTSIDE_CLASS, volumeBindingMode: 'WaitForFirstConsumer' }, misspelt],
  });
  const drivers = async () => (await cluster.get('csinodes')).items.flatMap(({ spec }) => spec.drivers ?? []);
  await cluster.eventually(async () => (await drivers()).length === 2, 'registration');
  expect(await drivers()).toMatchObject(NODES.map((nodeID) => ({ name: 'nfs.mooring.dev', nodeID })));
});

test('one pod writes, a pod on the other node reads, and deletion leaves nothing', async () => {
  await cluster.apply(claim('shared', 'outside'));
  await runPods(cluster, pod('writer', 'node1', 'shared'), pod('reader', 'node2', 'shared'));
  const { spec, status } = await cluster.get('pvc', 'shared');
  expect(status.phase).toBe('Bound');

  const sum = await cluster.exec('writer', 'head -c 20000000 /dev/urandom | tee /data/file | sha256sum');
  expect(await cluster.exec('reader', 'sha256sum </data/file')).toBe(sum);
  expect(await sh(cluster.disk, 'sha256sum <"$1/file"', spec.volumeName)).toBe(sum);
  expect(await mounts()).toMatch(`${OUTSIDE}:/export/kubernetes/${spec.volumeName} `);
  // The controller comes by now and then, to look for trash.
  await expect.poll(async () => (await clients()).trim().split('\n'), { timeout: 30_000 }).toHaveLength(2);
  expect(await cluster.kubectl('exec', '-n', 'mooring', 'daemonset/mooring-node', '--', 'mooring', 'stats')).toMatch(
    spec.volumeName,
  );

  await cluster.kubectl('delete', 'pod/writer', 'pod/reader', 'pvc/shared');
  await cluster.eventually(async () => (await cluster.get('pv')).items.length === 0, 'the volume to go');
  await cluster.eventually(async () => (await mounts()) + (await clients()) === '', 'the mounts and leases to go');
  expect(await sh(cluster.disk, 'ls -A')).toBe('');
  const connections = () => run([cluster.enter, 'ss', '-Htn', 'state', 'established', 'sport', '2049']);
  await expect.poll(connections, { timeout: 30_000 }).toBe('');
});

test("a pod's supplementary groups reach the server", async () => {
  await cluster.apply(claim('grouped', 'outside'));
  const user = (supplementalGroups) => ({ securityContext: { runAsUser: 1000, runAsGroup: 1000, supplementalGroups } });
  await runPods(cluster, pod('member', 'node1', 'grouped', user([77])), pod('stranger', 'node1', 'grouped', user([])));
  await sh(cluster.disk, 'install -d -g 77 -m 770 "$(echo pvc-*)/club"');
  await cluster.exec('member', 'echo secret >/data/club/file');
  await expect(cluster.exec('stranger', 'cat /data/club/file')).rejects.toThrow('Permission denied');
});

test('the examples work as they stand', async () => {
  await sh(cluster.disk, 'mkdir library; echo words >library/book');
  for (const name of ['own-server', 'mount-policy', 'claim-and-pod', 'static-volume']) {
    await cluster.apply(example(name).replace('storageClassName: mooring', 'storageClassName: nas'));
  }
  await runPods(cluster, pod('borrower', 'node2', 'library'));
  expect(await cluster.exec('borrower', 'cat /data/book')).toBe('words\n');
  await expect(cluster.exec('borrower', 'touch /data/note')).rejects.toThrow('Read-only file system');
  await cluster.eventually(
    async () => (await cluster.get('pod', 'note-taker')).status.phase === 'Succeeded',
    'the example',
  );
  expect(await cluster.kubectl('logs', 'note-taker')).toBe(await sh(cluster.disk, 'cat */visits'));
});

test('a misspelt parameter is named on the claim', async () => {
  await cluster.apply(claim('unlucky', 'misspelt'));
  const described = () => cluster.kubectl('describe', 'pvc', 'unlucky');
  await cluster.eventually(async () => (await described()).includes('ProvisioningFailed'), 'an event');
  expect(await described()).toMatch('unknown parameter "subdirr" (did you mean "subDir"?)');
});

test("the controller also works in the node's network", async () => {
  await cluster.install(
    {
      server: { enabled: false },
      storageClasses: [{ ...OUTSIDE_CLASS, name: 'second' }],
      controller: { hostNetwork: true },
    },
    'upgrade',
  );
  await cluster.apply(claim('hosted', 'second'));
  await runPods(cluster, pod('guest', 'node2', 'hosted'));
  expect(await cluster.exec('guest', 'touch /data/file; ls /data')).toBe('file\n');
});

test("nothing was refused under the chart's RBAC", async () => {
  const logs = await cluster.kubectl(
    'logs',
    '-n',
    'mooring',
    '-l',
    'app.kubernetes.io/name=mooring',
    '--all-containers',
    '--tail=-1',
  );
  expect(logs).toMatch('is serving');
  expect(logs).not.toMatch(/forbidden/i);
});
