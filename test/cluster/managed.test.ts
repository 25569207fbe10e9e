/** The chart as it comes: the operator, and the bundled server. */
import { expect, test } from 'vitest';
import { claim, pod, runPods, startCluster } from '../bed/cluster.js';
import { run, sh, sleep } from '../bed/processes.js';
import { during } from '../bed/servers.js';

const cluster = during(startCluster);
const SERVER_POD = 'mooring-nfs-mooring-0';

const inMooring = (...args) => cluster.kubectl('-n', 'mooring', ...args);
const find = async (...args) =>
  JSON.parse((await cluster.kubectl('get', '-ojson', '--ignore-not-found', ...args)) || 'null');
const volumeOf = async (name) => (await cluster.get('pvc', name)).spec.volumeName;
const onServerDisk = (script) => sh(`${cluster.state}/node1/lib/mooring/mooring`, script);
const serverReady = async (name) => (await find('nfsserver', name)).status?.conditions[0].status === 'True';

/** Appends numbered lines under a lock, with an fsync for each, until told to stop. Any error ends it. */
async function keepWriting(podName, file) {
  const script = `exec 3>>/data/${file}; flock 3; touch /tmp/${file}.begun; n=0
    until [ -e /tmp/${file}.stop ]; do n=$((n + 1)); echo $n >&3; sync /data/${file}; sleep 0.05; done; echo $n`;
  await cluster.exec(podName, `(sh -ec '${script}'; echo "status $?") >/tmp/${file}.out 2>&1 </dev/null &`);
  await cluster.eventually(
    async () => (await cluster.exec(podName, 'ls /tmp')).includes(`${file}.begun`),
    'the writer',
  );
  return async (readerName) => {
    const output = await cluster.exec(
      podName,
      `touch /tmp/${file}.stop; until grep -q status /tmp/${file}.out; do sleep 0.2; done; cat /tmp/${file}.out`,
    );
    expect(output).toMatch(/^\d+\nstatus 0\n$/);
    expect(await cluster.exec(readerName, `sha256sum </data/${file}`)).toBe(
      await sh('/', `seq ${parseInt(output)} | sha256sum`),
    );
  };
}

test('with no values but the image, two pods share a claim of the class "mooring"', async () => {
  await cluster.install();
  await cluster.apply(claim('shared', 'mooring'));
  await runPods(
    cluster,
    pod('one', 'node1', 'shared'),
    pod('two', 'node2', 'shared', { securityContext: { runAsUser: 1000 } }),
  );
  await cluster.exec('two', 'echo hello >/data/greeting');
  expect(await cluster.exec('one', 'cat /data/greeting')).toBe('hello\n');
  expect(await onServerDisk('cat volumes/pvc-*/greeting')).toBe('hello\n');

  const name = await volumeOf('shared');
  await cluster.eventually(async () => (await find('nfsexport', name)).status.nodeCount === 2, 'both reports');
  expect(await find('nfsexport', name)).toMatchObject({
    spec: { claim: { namespace: 'default', name: 'shared' }, server: 'mooring', path: name, capacity: '1Gi' },
    status: {
      health: 'Healthy',
      observedGeneration: 1,
      nodes: [{ name: 'node1', recovery: 'hard' }, { name: 'node2' }],
    },
  });
  expect(await cluster.kubectl('get', 'mooring')).toMatch(
    /shared +mooring +1Gi +2 +Healthy[^]*mooring +10\.79\.[\d.]+ +1 +True +Serving/,
  );
});

test("deleting the server's pod in mid-write costs a pause, and no error or lock", async () => {
  const finishers = [await keepWriting('one', 'first'), await keepWriting('two', 'second')];
  const bulk = cluster.exec(
    'two',
    'for i in $(seq 60); do head -c 1000000 /dev/urandom; sleep 0.1; done | tee /data/bulk | sha256sum',
  );
  await sleep(2000);
  await inMooring('delete', 'pod', SERVER_POD);
  expect(await cluster.exec('one', 'flock -n /data/second true || echo held')).toBe('held\n');
  expect(await bulk).toBe(await cluster.exec('one', 'sha256sum </data/bulk'));
  await finishers[0]('two');
  await finishers[1]('one');
});

test('a pod without a claim is refused, even as root from a reserved port', async () => {
  const { address } = (await find('nfsserver', 'mooring')).status;
  const volumePath = /:(\/exports\/\w+)/.exec(await cluster.exec('one', 'cat /proc/mounts'))[1];
  for (const nodeName of ['node1', 'node2']) {
    await runPods(cluster, pod(`stranger-${nodeName}`, nodeName, '', { volumes: [{ name: 'data', emptyDir: {} }] }));
    for (const path of [volumePath, '/volumes']) {
      const checking = cluster.exec(`stranger-${nodeName}`, `mooring check ${address}:${path}`);
      await expect(checking).rejects.toThrow(/gave us an NFS 4.2 session[^]*(is exported to|export admits) 10\.78/);
    }
  }
});

test("no name reaches the server's configuration", async () => {
  const subDir = 'x"; } EXPORT { Path = "/';
  await cluster.apply({
    apiVersion: 'storage.k8s.io/v1',
    kind: 'StorageClass',
    metadata: { name: 'odd' },
    provisioner: 'nfs.mooring.dev',
    parameters: { nfsServer: 'mooring', subDir },
  });
  await cluster.apply(claim('odd', 'odd'));
  await cluster.eventually(
    async () => (await cluster.kubectl('describe', 'pvc', 'odd')).includes('subDir must be'),
    'the refusal',
  );

  const before = await cluster.exec(SERVER_POD, 'cat /run/ganesha/ganesha.conf', 'mooring');
  await onServerDisk(`mkdir -p 'volumes/${subDir}'; ln -s / volumes/link`);
  for (const [index, path] of [subDir, 'a\nb', 'link'].entries()) {
    const csi = {
      driver: 'nfs.mooring.dev',
      volumeHandle: `odd-${index}`,
      volumeAttributes: { nfsServer: 'mooring', subDir: path },
    };
    await cluster.apply({
      apiVersion: 'v1',
      kind: 'PersistentVolume',
      metadata: { name: `odd-${index}` },
      spec: { capacity: { storage: '1Gi' }, accessModes: ['ReadWriteMany'], csi },
    });
  }
  await cluster.eventually(
    async () => (await inMooring('logs', SERVER_POD)).match(/not exported/g)?.length === 3,
    'three refusals',
  );
  const paths = (text) => text.match(/Path = .*/g);
  expect(paths(await cluster.exec(SERVER_POD, 'cat /run/ganesha/ganesha.conf', 'mooring'))).toEqual(paths(before));
  await cluster.kubectl('delete', 'pvc/odd', 'pv/odd-0', 'pv/odd-1', 'pv/odd-2');
  await onServerDisk('rm -r volumes/x* volumes/link');
});

// Before the API server is restarted: for a moment after that, it refuses everyone.
test("nothing was refused under the chart's RBAC", async () => {
  const logs = await inMooring('logs', '-l', 'app.kubernetes.io/name=mooring', '--all-containers', '--tail=-1');
  expect((logs + (await inMooring('logs', SERVER_POD))).match(/.*forbidden.*/gi)).toBeNull();
});

test('the operator converges after being killed, an API restart and edits by hand, while volumes serve', async () => {
  const finish = await keepWriting('two', 'throughout');
  const name = await volumeOf('shared');
  const { address } = (await find('nfsserver', 'mooring')).status;
  const claims = Array.from({ length: 20 }, (_, index) => claim(`burst-${index}`, 'mooring'));
  await cluster.apply({ apiVersion: 'v1', kind: 'List', items: claims });
  await cluster.eventually(
    async () => (await cluster.get('nfsexports')).items.length > 1,
    'the operator to be at work',
  );
  const [{ spec, status }] = (await cluster.get('-n', 'mooring', 'pods', '-l', 'app.kubernetes.io/component=operator'))
    .items;
  await cluster.onNode(
    spec.nodeName,
    `ctr -n k8s.io tasks kill -s KILL ${status.containerStatuses[0].containerID.split('//')[1]}`,
  );

  await cluster.kubectl('delete', 'nfsexport', name);
  await inMooring('delete', 'service', 'mooring-nfs-mooring');
  await inMooring(
    'patch',
    'statefulset',
    'mooring-nfs-mooring',
    '-p',
    '{"metadata":{"annotations":{"mooring.dev/pod-hash":"edited"}}}',
  );
  await run([cluster.enter, 'sh', '-c', `kill -KILL "$(cat ${cluster.state}/kube-apiserver.pid)"`]);
  const quietly = (look) => () => look().catch(() => false);
  await cluster.eventually(
    quietly(async () => (await cluster.get('nfsexports')).items.filter(({ status }) => status?.health).length === 21),
    'every export',
  );
  await cluster.eventually(async () => (await find('nfsexport', name)).status.health === 'Healthy', 'health');
  await cluster.eventually(
    async () => (await find('-n', 'mooring', 'service', 'mooring-nfs-mooring'))?.spec.clusterIP === address,
    'the Service',
  );
  expect(
    (await find('-n', 'mooring', 'statefulset', 'mooring-nfs-mooring')).metadata.annotations['mooring.dev/pod-hash'],
  ).not.toBe('edited');

  await cluster.kubectl('patch', 'nfsexport', name, '--type=merge', '-p', '{"spec":{"path":"elsewhere"}}');
  await cluster.eventually(async () => (await find('nfsexport', name)).spec.path === name, 'the edit to be undone');
  await cluster.kubectl('delete', 'pvc', ...claims.map(({ metadata }) => metadata.name));
  await cluster.eventually(async () => (await cluster.get('nfsexports')).items.length === 1, 'the volumes to go');
  expect(await onServerDisk('ls volumes')).toBe(`${name}\n`);
  await finish('one');
});

test("a second server takes its disk from another driver's class, squashes as told, and goes without its data", async () => {
  const object = (apiVersion, kind, name, rest) => ({ apiVersion, kind, metadata: { name }, ...rest });
  const disk = {
    storageClassName: 'disks',
    capacity: { storage: '10Gi' },
    accessModes: ['ReadWriteOnce'],
    hostPath: { path: '/var/lib/disk' },
  };
  const items = [
    object('storage.k8s.io/v1', 'StorageClass', 'disks', { provisioner: 'disks.example.com' }),
    object('storage.k8s.io/v1', 'StorageClass', 'second', {
      provisioner: 'nfs.mooring.dev',
      parameters: { nfsServer: 'second', mountPermissions: '777' },
    }),
    object('v1', 'PersistentVolume', 'disk', { spec: disk }),
    object('mooring.dev/v1alpha1', 'NfsServer', 'second', { spec: { managed: { squash: 'root' } } }),
  ];
  await cluster.apply({ apiVersion: 'v1', kind: 'List', items });
  await cluster.eventually(() => serverReady('second'), 'the server');
  await cluster.apply(claim('squashed', 'second'));
  await runPods(cluster, pod('squashed', 'node2', 'squashed'));
  expect(await cluster.exec('squashed', 'touch /data/file; stat -c %u /data/file')).toBe('65534\n');

  await cluster.kubectl('delete', 'pod/squashed', 'pvc/squashed', 'nfsserver/second');
  await cluster.eventually(async () => !(await find('-n', 'mooring', 'pod', 'mooring-nfs-second-0')), 'its pod to go');
  expect((await find('-n', 'mooring', 'pvc', 'mooring-nfs-second')).spec.volumeName).toBe('disk');
});

test("a server of the same name takes up a node's directory again, even after its claim was deleted", async () => {
  const third = (managed) => ({
    apiVersion: 'mooring.dev/v1alpha1',
    kind: 'NfsServer',
    metadata: { name: 'third' },
    spec: { managed },
  });
  const inPod = (script) => cluster.exec('mooring-nfs-third-0', script, 'mooring');
  await cluster.apply(third({ nodeName: 'node2' }));
  await cluster.eventually(() => serverReady('third'), 'the server');
  await inPod('echo kept >/data/volumes/file');
  await cluster.kubectl('delete', 'nfsserver/third');
  await inMooring('delete', 'pvc/mooring-nfs-third');

  await cluster.apply(third({}));
  await cluster.eventually(() => serverReady('third'), 'its second life');
  expect(await inPod('cat /data/volumes/file')).toBe('kept\n');
  await cluster.kubectl('delete', 'nfsserver/third');
});

test('500 volumes at rest cost no write, and one more costs what the first did', async () => {
  async function requests() {
    const lines = (await cluster.kubectl('get', '--raw', '/metrics')).split('\n');
    const ours = lines.filter((line) =>
      /^apiserver_request_total.*resource="(nfs\w+|statefulsets|services)".*verb="(APPLY|PATCH|POST|PUT|DELETE|LIST)"/.test(
        line,
      ),
    );
    return ours.reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
  }
  async function untilQuiet(forMs) {
    for (let last; last !== (last = await requests());) await sleep(forMs);
  }
  async function add(names) {
    await onServerDisk(`cd volumes; mkdir ${names.join(' ')}`);
    const volume = (name) => ({
      ...{ apiVersion: 'v1', kind: 'PersistentVolume', metadata: { name } },
      spec: {
        capacity: { storage: '1Gi' },
        accessModes: ['ReadWriteMany'],
        csi: {
          driver: 'nfs.mooring.dev',
          volumeHandle: name,
          volumeAttributes: { nfsServer: 'mooring', subDir: name },
        },
      },
    });
    const before = await requests();
    await run([cluster.enter, 'kubectl', 'create', '-f', '-'], {
      input: JSON.stringify({ apiVersion: 'v1', kind: 'List', items: names.map(volume) }),
    });
    await cluster.eventually(async () => (await find('nfsexport', names.at(-1)))?.status?.health, 'the exports');
    await untilQuiet(3000);
    return (await requests()) - before;
  }
  const finish = await keepWriting('two', 'crowded');
  // The last test's server is still being cleared away, and the writer's new file may show in its node's next report.
  await untilQuiet(12_000);
  const first = await add(['first']);
  await add(Array.from({ length: 500 }, (_, index) => `many-${index}`));
  const atRest = await requests();
  await sleep(25_000);
  expect(await requests()).toBe(atRest);
  expect([first, await add(['last'])]).toEqual([3, 3]);
  await finish('one');

  await cluster.apply({ ...claim('last', ''), spec: { ...claim('last', '').spec, volumeName: 'last' } });
  await runPods(cluster, pod('late', 'node2', 'last'));
  await cluster.exec('late', 'touch /data/file');
  expect(await onServerDisk('ls volumes/last')).toBe('file\n');
});

test('a server with volumes cannot be deleted, and uninstalling deletes no data', async () => {
  await cluster.kubectl('delete', 'nfsserver', 'mooring', '--wait=false');
  await cluster.eventually(
    async () => (await find('nfsserver', 'mooring')).status.conditions[1]?.reason === 'VolumesRemain',
    'the refusal',
  );
  expect(await serverReady('mooring')).toBe(true);
  expect(await cluster.exec('one', 'cat /data/greeting')).toBe('hello\n');

  await cluster.helm('uninstall', 'mooring', '-n', 'mooring', '--wait');
  expect(await inMooring('get', 'pvc,pod', '-oname')).toMatch(`persistentvolumeclaim/mooring-nfs-mooring\n`);
  expect(await onServerDisk('cat volumes/pvc-*/greeting')).toBe('hello\n');
});
