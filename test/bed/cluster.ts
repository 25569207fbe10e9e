/** A real two-node Kubernetes, with an NFS server outside it. */
import { join } from 'node:path';
import { parse } from 'yaml';
import { runGanesha } from './ganesha.js';
import { cutOff, mountedDisk, REPOSITORY, scratch } from './places.js';
import { run, sh, start, until } from './processes.js';

export const CHART = join(REPOSITORY, 'charts/mooring');
/** How the nodes reach what runs beside the control plane. */
export const OUTSIDE = '10.77.0.1';
export const NODES = ['node1', 'node2'];

export function program(name) {
  if (!process.env.BIN) throw new Error('these tests need the cluster; run them with `npm run test:cluster`');
  return join(process.env.BIN, name);
}

export async function startCluster() {
  const [disk, directory, state] = [await mountedDisk('8G'), scratch('ganesha'), join(scratch('cluster'), 'state')];
  const up = start([join(REPOSITORY, 'test/cluster/up'), program(''), state]);
  await up.says('ready\n', 300_000);
  const enter = join(state, 'in');
  const kubectl = (...args) => run([enter, 'kubectl', ...args]);
  const helm = (...args) => run([enter, 'helm', ...args]);
  const get = async (...args) => JSON.parse(await kubectl('get', '-ojson', ...args));
  const ganesha = await runGanesha(
    directory,
    [{ path: disk, pseudo: '/export/kubernetes', settings: STRICT }],
    [enter],
  );
  const { controller } = parse(await helm('show', 'values', CHART));
  for (const sidecar of ['provisioner', 'resizer', 'snapshotter']) {
    await run([join(state, 'tag'), `csi-${sidecar}`, controller[sidecar].image]);
  }
  await run([join(state, 'tag'), 'busybox', 'docker.io/library/busybox:1.37']);

  return {
    state,
    enter,
    /** The outside server's one export, and its own files. */
    disk,
    directory,
    kubectl,
    helm,
    get,
    apply: (text) =>
      run([enter, 'kubectl', 'apply', '-f', '-'], { input: typeof text === 'string' ? text : JSON.stringify(text) }),
    onNode: (node, script) => run([join(state, node, 'in'), 'bash', '-euc', script]),
    exec: (pod, script, namespace = 'default') => kubectl('exec', '-n', namespace, pod, '--', 'sh', '-ec', script),

    /** Fails with what an administrator would look at. */
    async eventually(condition, what, limitMs = 120_000) {
      try {
        return await until(condition, what, limitMs, 500);
      } catch (error) {
        const report = `"$1" kubectl get pods,pvc,mooring -A | tail -30
          "$1" kubectl get events -A --field-selector=type=Warning,reason!=MissingClusterDNS | tail
          "$1" kubectl logs -n mooring -l app.kubernetes.io/name=mooring --all-containers --prefix --tail=10 | grep -v '] I[0-9]'
          "$1" kubectl logs -n mooring -l mooring.dev/server --tail=15`;
        throw new Error(`${error.message}\n${await sh('/', `set +e; ${report}; true`, enter)}`, { cause: error });
      }
    },

    install(values = {}, verb = 'install') {
      const input = JSON.stringify({ image: { repository: 'localhost/mooring', tag: 'bed' }, ...values });
      return run(
        [
          enter,
          'helm',
          verb,
          'mooring',
          CHART,
          '-n',
          'mooring',
          '--create-namespace',
          '-f',
          '-',
          '--wait',
          '--timeout=4m',
        ],
        { input },
      );
    },

    /** Runs a program of the test bed beside the control plane. */
    beside: (name, ...args) =>
      start(
        [
          enter,
          'setpriv',
          '--pdeathsig=KILL',
          process.execPath,
          '--import',
          'tsx',
          `${REPOSITORY}/test/bed/${name}.ts`,
          ...args,
        ],
        { input: null },
      ),

    /** Drops the packets to one address of the outside server, until the returned function is called. */
    cutOff: (address) => cutOff(address, [enter]),

    async stop() {
      await ganesha.stop('SIGKILL');
      await up.stop();
    },
  };
}

const STRICT = 'Access_Type = RW; Squash = none; PrivilegedPort = true;';

export const OUTSIDE_CLASS = { name: 'outside', parameters: { server: OUTSIDE, share: '/export/kubernetes' } };

export function claim(name, storageClassName, namespace = 'default') {
  const spec = { storageClassName, accessModes: ['ReadWriteMany'], resources: { requests: { storage: '1Gi' } } };
  return { apiVersion: 'v1', kind: 'PersistentVolumeClaim', metadata: { name, namespace }, spec };
}

/** A pod that idles with the claim at /data. It runs our own image, which has Debian's tools. */
export function pod(
  name,
  nodeName,
  claimName,
  { namespace = 'default', subPath, command = ['sleep', '86400'], ...more } = {},
) {
  const container = {
    name: 'shell',
    image: 'localhost/mooring:bed',
    command,
    volumeMounts: [{ name: 'data', mountPath: '/data', subPath }],
  };
  const spec = {
    nodeSelector: { 'kubernetes.io/hostname': nodeName },
    terminationGracePeriodSeconds: 1,
    securityContext: { runAsUser: 0 },
    containers: [container],
    volumes: [{ name: 'data', persistentVolumeClaim: { claimName } }],
    ...more,
  };
  return { apiVersion: 'v1', kind: 'Pod', metadata: { name, namespace }, spec };
}

export async function runPods(cluster, ...pods) {
  for (const item of pods) await cluster.apply(item);
  for (const { name, namespace } of pods.map(({ metadata }) => metadata)) {
    const running = async () => (await cluster.get('pod', name, '-n', namespace)).status.phase === 'Running';
    await cluster.eventually(running, `the pod ${name}`);
  }
}
