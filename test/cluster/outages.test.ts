/** Servers outside the cluster that move, slow down and go away. */
import { expect, test } from 'vitest';
import { CHART, claim, OUTSIDE, OUTSIDE_CLASS, pod, runPods, startCluster } from '../bed/cluster.js';
import { MOORING } from '../bed/mooring.js';
import { run, sleep, start } from '../bed/processes.js';
import { during } from '../bed/servers.js';

const cluster = during(startCluster);
/** Two more addresses of the outside server, which count as other servers. */
const [OLD, NEW] = ['10.77.0.2', '10.77.0.3'];

const resource = (kind, metadata, spec) => ({ apiVersion: 'mooring.dev/v1alpha1', kind, metadata, spec });
const server = (name, addresses, mountOptions) =>
  resource('NfsServer', { name }, { addresses, share: '/export/kubernetes', mountOptions });
const policy = (name, spec) => resource('NfsMountPolicy', { name, namespace: 'hasty' }, spec);
const exportOf = async (name) => (await cluster.get('nfsexports')).items.find(({ spec }) => spec.claim?.name === name);
const becomes = (name, health, limitMs) =>
  cluster.eventually(async () => (await exportOf(name))?.status?.health === health, `${name} to be ${health}`, limitMs);
const ready = async (name) => (await cluster.get('nfsserver', name)).status?.conditions[0];

test('a class names an NfsServer, and its volumes hold no address', async () => {
  for (const address of [OLD, NEW]) await run([cluster.enter, 'ip', 'addr', 'add', `${address}/24`, 'dev', 'br0']);
  const classes = ['nas', 'slow'].map((name) => ({ name, parameters: { nfsServer: name } }));
  await cluster.install({ server: { enabled: false }, storageClasses: [OUTSIDE_CLASS, ...classes] });
  await cluster.kubectl('create', 'namespace', 'hasty');
  for (const item of [
    server('nas', [OLD], ['fatal_neterrors=none']),
    claim('patient', 'nas'),
    claim('hasty', 'nas', 'hasty'),
  ])
    await cluster.apply(item);
  await runPods(cluster, pod('patient', 'node1', 'patient'), pod('hasty', 'node1', 'hasty', { namespace: 'hasty' }));
  await becomes('patient', 'Healthy');
  expect(JSON.stringify((await cluster.get('pv')).items)).not.toMatch(OLD);
  expect(await ready('nas')).toMatchObject({ status: 'True', observedGeneration: 1 });
});

test.each([
  [
    resource('NfsServer', { name: 'both' }, { addresses: ['a'], share: '/', managed: {} }),
    'give addresses and share, or managed',
  ],
  [resource('NfsServer', { name: 'nas' }, { addresses: [OLD], share: '/other' }), 'share cannot change'],
  [server('ported', ['nas:2049']), 'spec.addresses'],
  [policy('sly', { recovery: 'soft,netns=/x' }), 'spec.recovery'],
  [policy('sly', { netns: '/x' }), 'unknown field'],
])('the API refuses bad resource %#', async (item, message) => {
  await expect(cluster.apply(item)).rejects.toThrow(message);
});

test("a namespace's policy reaches its running mounts, and only the oldest counts", async () => {
  await cluster.apply(
    policy('first', { recovery: 'soft', timeo: 10, retrans: 1, fatalNetErrors: 'ENETDOWN:ENETUNREACH' }),
  );
  await cluster.apply(policy('second', { recovery: 'hard' }));
  await cluster.eventually(async () => (await exportOf('hasty')).status.nodes[0]?.recovery === 'soft', 'the policy');
  expect((await exportOf('hasty')).status.nodes).toMatchObject([
    { fatalNetErrors: 'ENETDOWN:ENETUNREACH', fatalNetErrorsSource: 'NfsMountPolicy hasty/first' },
  ]);
  expect((await exportOf('patient')).status.nodes).toMatchObject([
    { recovery: 'hard', fatalNetErrors: 'none', fatalNetErrorsSource: 'NfsServer nas' },
  ]);
  expect(await cluster.kubectl('get', 'nfsmp', '-n', 'hasty')).toMatch(
    /first +soft,fatal_neterrors=\S+,timeo=10,retrans=1 +True.*\nsecond +False +Superseded/,
  );
});

test('an outage is named within 30 s, each namespace meets it as its policy says, and it clears', async () => {
  const restore = await cluster.cutOff(OLD);
  await becomes('patient', 'Unreachable', 30_000);
  expect(await cluster.kubectl('get', 'nfsexports')).toMatch(
    `Unreachable   on node1: the server ${OLD}:2049 does not answer`,
  );
  expect(await cluster.kubectl('describe', 'pvc', 'patient')).toMatch(
    new RegExp(`Warning +VolumeUnreachable.*node1: the server ${OLD}`),
  );

  const waiting = cluster.exec('patient', 'echo waited >/data/file; cat /data/file');
  await expect(cluster.exec('hasty', 'echo tried >/data/file', 'hasty')).rejects.toThrow('Input/output error');
  const seenByKubelet = async () =>
    JSON.stringify([
      (await cluster.get('pod', 'patient')).status.volumeHealth,
      (await cluster.get('csinode', 'node1')).status,
    ]);
  await cluster.eventually(async () => (await seenByKubelet()).match(/"Unreachable"/g)?.length >= 2, "kubelet's view");
  await cluster.eventually(async () => (await ready('nas')).reason === 'Unreachable', "the server's condition");

  await restore();
  expect(await waiting).toBe('waited\n');
  await becomes('patient', 'Healthy', 30_000);
  expect(await cluster.kubectl('describe', 'pvc', 'patient')).toMatch(/Normal +VolumeHealthy/);
  await becomes('hasty', 'Healthy');
  expect(await cluster.exec('hasty', 'echo again >/data/file; cat /data/file', 'hasty')).toBe('again\n');
});

test("running mounts follow a change of the server's addresses, past one that is dead", async () => {
  await cluster.exec(
    'patient',
    '(exec 3>>/data/log; flock 3; touch /tmp/held; until [ -e /tmp/go ]; do sleep 0.2; done; echo kept >&3) >/dev/null 2>&1 </dev/null &',
  );
  await cluster.exec('patient', 'until [ -e /tmp/held ]; do sleep 0.1; done');
  await cluster.apply(server('nas', ['10.77.0.99', NEW]));
  const restore = await cluster.cutOff(OLD);
  expect(await cluster.exec('patient', 'touch /tmp/go; flock /data/log cat /data/log')).toBe('kept\n');
  await restore();
  await cluster.apply(server('nas', [NEW]));
});

test('added delay gives Degraded, and metrics show it', async () => {
  const relay = cluster.beside('slow-relay', OUTSIDE, 3049);
  await relay.says('relaying');
  for (const item of [server('slow', [OUTSIDE], ['port=3049']), claim('slow', 'slow')]) await cluster.apply(item);
  await runPods(cluster, pod('slow', 'node2', 'slow'));
  await becomes('slow', 'Healthy');
  const { name } = (await exportOf('slow')).metadata;
  const metrics = () => cluster.onNode('node2', 'busybox wget -qO- http://127.0.0.1:29665/metrics');

  relay.stdin.write('600\n');
  await becomes('slow', 'Degraded');
  expect((await exportOf('slow')).status.conditions).toMatchObject([
    { reason: 'SlowServer', message: expect.stringMatching(/take \d+ ms/) },
  ]);
  expect(await metrics()).toMatch(
    `mooring_volume_problem{volume="${name}",server="${OUTSIDE}:3049",reason="SlowServer"} 1`,
  );
  relay.stdin.write('0\n');
  await cluster.kubectl('delete', 'pod/slow', 'pvc/slow');
  await cluster.eventually(
    async () => !(await exportOf('slow')) && !(await metrics()).includes('3049'),
    'the volume and its metrics to go',
  );
  await relay.stop('SIGKILL');

  await cluster.kubectl('delete', 'nfsserver', 'slow');
});

test("a dead server's pod goes, subPath and unsent writes included, while another server's pod starts", async () => {
  await cluster.apply(claim('doomed', 'nas'));
  await cluster.apply(claim('bystander', 'outside'));
  const command = ['sh', '-c', 'exec 3>/data/file; until [ -e /tmp/go ]; do sleep 0.2; done; cat /dev/zero >&3'];
  await runPods(
    cluster,
    pod('doomed', 'node2', 'doomed', { subPath: 'inner', command, terminationGracePeriodSeconds: 5 }),
  );
  const restore = await cluster.cutOff(NEW);
  await cluster.exec('doomed', 'touch /tmp/go');
  await sleep(4000);

  const deleting = cluster.kubectl('delete', 'pod', 'doomed', '--timeout=35s');
  await runPods(cluster, pod('bystander', 'node2', 'bystander'));
  await cluster.exec('bystander', 'echo fine >/data/file');
  await deleting;
  await becomes('doomed', 'WritesLost');
  expect(await cluster.onNode('node2', 'cat /proc/mounts')).not.toMatch(NEW);
  expect(await cluster.kubectl('describe', 'pvc', 'doomed')).toMatch(/VolumeWritesLost.*\d+ bytes were given up/);
  await restore();
});

test('a node that stops reporting is Unknown, and one that lost its plugin and its keeper says that its pods need it too', async () => {
  await becomes('bystander', 'Healthy');
  const onlyOn = (hostname) =>
    JSON.stringify({ spec: { template: { spec: { nodeSelector: { 'kubernetes.io/hostname': hostname } } } } });
  await cluster.kubectl('-n', 'mooring', 'patch', 'daemonset', 'mooring-node', '-p', onlyOn('node1'));
  await becomes('bystander', 'Unknown');
  const keeper = ['-l', 'app.kubernetes.io/component=keeper', '--field-selector=spec.nodeName=node2'];
  const [{ status }] = (await cluster.get('pods', '-n', 'mooring', ...keeper)).items;
  const id = status.containerStatuses[0].containerID.replace('containerd://', '');
  await cluster.onNode('node2', `ctr -n k8s.io tasks kill -s SIGKILL ${id}`);
  await cluster.kubectl('-n', 'mooring', 'patch', 'daemonset', 'mooring-node', '-p', onlyOn(null));
  await becomes('bystander', 'MountLost');
  await cluster.kubectl('delete', 'pod', 'bystander');
  await runPods(cluster, pod('bystander', 'node2', 'bystander'));
  await becomes('bystander', 'Healthy');
  expect(await cluster.exec('bystander', 'cat /data/file')).toBe('fine\n');
});

test('an administrator can switch policies off', async () => {
  await cluster.helm(
    'upgrade',
    'mooring',
    CHART,
    '-n',
    'mooring',
    '--reuse-values',
    '--set',
    'mountPolicies.enabled=false',
    '--wait',
    '--force-conflicts',
  );
  await cluster.eventually(
    async () => (await exportOf('hasty')).status.nodes[0].recovery === 'hard',
    'the policy to end',
  );
  expect(await cluster.kubectl('get', 'nfsmp', '-n', 'hasty')).toMatch(/first +False +PoliciesDisabled/);
});

test('an operator outside the cluster stands by, and takes over when the leader goes', async () => {
  const standby = start([cluster.enter, 'setpriv', '--pdeathsig=KILL', ...MOORING, 'operator']);
  await sleep(5000);
  expect(standby.stderr).not.toMatch('leading');
  await cluster.kubectl('-n', 'mooring', 'scale', 'deployment/mooring-operator', '--replicas=0');
  await standby.says('"leading"');
  await cluster.eventually(async () => (await exportOf('hasty')).status.nodes[0].recovery === 'soft', 'its policies');
  await standby.stop('SIGKILL');
});
