/** Each part of the driver is replaced under a pod that is at work. */
import { expect, test } from 'vitest';
import { CHART, claim, pod, runPods, startCluster } from '../bed/cluster.js';
import { REPOSITORY } from '../bed/places.js';
import { run, sh } from '../bed/processes.js';
import { during } from '../bed/servers.js';

const cluster = during(startCluster);
/** The bundled server is on the other. */
const NODE = 'node2';
const LOAD = `cd "${REPOSITORY}"; TSX_DISABLE_CACHE=1 node --import tsx test/faults/load.ts`;

const inMooring = (...args) => cluster.kubectl('-n', 'mooring', ...args);
const helm = (verb, ...args) => cluster.helm(verb, 'mooring', ...args, '-n', 'mooring', '--wait', '--timeout=3m');
const upgrade = (values) => helm('upgrade', CHART, '--reuse-values', '--set', values);
const logOf = (name) => cluster.kubectl('logs', name);
const lastSynced = async (name) => Number([...(await logOf(name)).matchAll(/^synced (\d+)$/gm)].at(-1)?.[1] ?? 0);

function withRepository(item) {
  item.spec.volumes.push({ name: 'repository', hostPath: { path: REPOSITORY } });
  item.spec.containers[0].volumeMounts.push({ name: 'repository', mountPath: REPOSITORY, readOnly: true });
  return item;
}

async function ours(component) {
  const selectors = ['-l', `app.kubernetes.io/component=${component}`, `--field-selector=spec.nodeName=${NODE}`];
  return (await cluster.get('pods', '-n', 'mooring', ...selectors)).items[0];
}

async function replaced(component, how) {
  const { metadata } = await ours(component);
  await how(metadata.name);
  await cluster.eventually(async () => {
    const now = await ours(component);
    return now?.metadata.uid !== metadata.uid && now?.status.containerStatuses?.[0].ready;
  }, `a new ${component}`);
}

const bothReplaced = (how) => replaced('node', () => replaced('keeper', how));

async function expectAtWork(name) {
  const before = await lastSynced(name);
  const state = async () => (await cluster.get('pod', name)).status;
  await cluster.eventually(
    async () => (await lastSynced(name).catch(() => 0)) > before || (await state()).phase !== 'Running',
    'the load to go on',
  );
  expect(await state(), await logOf(name)).toMatchObject({
    phase: 'Running',
    containerStatuses: [{ restartCount: 0 }],
  });
}

test('a pod runs the mixed load, and one on the other node tries for its lock', async () => {
  await cluster.install();
  await cluster.apply(claim('data', 'mooring'));
  const working = ['sh', '-ec', `mkdir /data/mixed; ${LOAD} run /data/mixed /tmp/stop`];
  await runPods(cluster, withRepository(pod('load', NODE, 'data', { command: working, restartPolicy: 'Never' })));
  await cluster.eventually(async () => (await logOf('load')).includes('holding'), 'the lock');
  const trying = ['sh', '-c', 'while sleep 0.2; do flock -n -E 9 /data/mixed/held true; echo $?; done'];
  await runPods(cluster, withRepository(pod('rival', 'node1', 'data', { command: trying })));
  await expectAtWork('load');
});

test.each([
  ["the plugin's pod is deleted", () => replaced('node', (name) => inMooring('delete', 'pod', name))],
  ["the keeper's pod is deleted", () => replaced('keeper', (name) => inMooring('delete', 'pod', name))],
  [
    'helm upgrade replaces both',
    () => bothReplaced(() => upgrade('node.writeBudgetMib=96,keeper.resources.requests.cpu=6m')),
  ],
  ['helm rollback replaces both', () => bothReplaced(() => helm('rollback'))],
  [
    'kubelet is killed',
    async () => {
      const pid = () => sh(cluster.state, `cat ${NODE}/kubelet.pid`);
      const before = await pid();
      await cluster.onNode(NODE, `kill -KILL ${before}`);
      await cluster.eventually(async () => (await pid()) !== before && logOf('load').catch(() => false), 'kubelet');
    },
  ],
])('%s, and the load carries on', async (_, disturb) => {
  await disturb();
  await expectAtWork('load');
});

test('the load ends without an error, its files are exact, and nobody else had its lock', async () => {
  expect([...new Set((await logOf('rival')).trim().split('\n'))]).toEqual(['9']);
  await cluster.exec('load', 'touch /tmp/stop').catch(() => undefined);
  await cluster.eventually(async () => (await cluster.get('pod', 'load')).status.phase !== 'Running', 'the end');
  expect(await logOf('load')).toMatch(/finished\n$/);
  await cluster.kubectl('delete', 'pod', 'load');
  expect(JSON.parse(await cluster.exec('rival', `${LOAD} verify /data/mixed`)).names).toBeGreaterThan(0);
});

test('an upgrade to a new image, which restarts the bundled server too, is only a pause', async () => {
  const command = ['sh', '-ec', `mkdir /data/cut || exec sleep 86400; ${LOAD} append /data/cut /tmp/stop`];
  await runPods(cluster, withRepository(pod('cut', NODE, 'data', { command })));
  await expectAtWork('cut');
  await run([`${cluster.state}/tag`, 'mooring', 'localhost/mooring:next']);
  await bothReplaced(() => upgrade('image.tag=next'));
  await cluster.eventually(async () => {
    const [server] = (await cluster.get('pods', '-n', 'mooring', '-l', 'mooring.dev/server')).items;
    return server?.spec.containers[0].image.endsWith(':next') && server.status.containerStatuses?.[0].ready;
  }, 'the new server');
  await expectAtWork('cut');
});

test('after a reboot, the pod comes back with all that fsync acknowledged', async () => {
  const synced = await lastSynced('cut');
  await run([cluster.enter, 'sh', '-c', `kill -KILL $(cat "$0")`, `${cluster.state}/${NODE}.pid`]);
  const back = async () => {
    const [{ restartCount, ready }] = (await cluster.get('pod', 'cut')).status.containerStatuses;
    return restartCount > 0 && ready;
  };
  await cluster.eventually(back, 'the pod to come back', 240_000);
  expect(synced).toBeGreaterThan(0);
  await cluster.exec('cut', `${LOAD} synced /data/cut ${synced}`);
  expect(await cluster.exec('cut', 'echo again >/data/after; cat /data/after')).toBe('again\n');
});
