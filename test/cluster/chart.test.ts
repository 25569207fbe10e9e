import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { CHART, program } from '../bed/cluster.js';
import { REPOSITORY } from '../bed/places.js';
import { run } from '../bed/processes.js';

const read = (path) => readFileSync(`${REPOSITORY}/${path}`, 'utf8');
const render = (values, ...flags) =>
  run(
    [program('helm'), 'template', 'mooring', CHART, '--namespace', 'mooring', '--include-crds', '-f', '-', ...flags],
    {
      input: JSON.stringify(values),
    },
  );

async function rendered(values, kind, name, ...flags) {
  const objects = parseAllDocuments(await render(values, ...flags)).map((document) => document.toJS());
  return objects.find((object) => object?.kind === kind && object.metadata.name === name);
}

test('the plain manifests are the rendered chart (npm run manifests)', async () => {
  expect(read('manifests/mooring.yaml')).toBe(await render({}));
});

test("the chart carries the package's version", () => {
  expect(parse(read('charts/mooring/Chart.yaml')).appVersion).toBe(JSON.parse(read('package.json')).version);
});

test.each([
  [{ kubeletDirr: '/x' }, 'kubeletDirr'],
  [{ kubeletDir: 'relative' }, 'kubeletDir'],
  [{ storageClasses: [{ name: 'a', parameters: { mountPermissions: 511 } }] }, 'mountPermissions'],
])('the schema refuses %j', async (values, field) => {
  await expect(render(values)).rejects.toThrow(new RegExp(`schema[^]*${field}`));
});

test('kubeletDir reaches every path', async () => {
  const { spec } = await rendered({ kubeletDir: '/var/lib/k0s/kubelet/' }, 'DaemonSet', 'mooring-node');
  expect(JSON.stringify(spec)).not.toMatch('/var/lib/kubelet');
  expect(spec.template.spec.containers[0].args).toContain('--registration-dir=/var/lib/k0s/kubelet/plugins_registry');
});

test("a class's text stays text", async () => {
  const parameters = { server: 'nas', share: '/a: "b"\n{{ c }} #d', subDir: '${pvc.metadata.name}' };
  expect((await rendered({ storageClasses: [{ name: 'odd', parameters }] }, 'StorageClass', 'odd')).parameters).toEqual(
    parameters,
  );
});

test('the monitoring objects come only when asked for', async () => {
  const values = { metrics: { podMonitor: true, alerts: true, dashboard: true, labels: { team: 'storage' } } };
  expect(await render({})).not.toMatch(/monitoring\.coreos\.com|grafana/);
  const { spec } = await rendered(values, 'PodMonitor', 'mooring');
  expect((await rendered(values, 'DaemonSet', 'mooring-node')).spec.template).toMatchObject({
    metadata: { labels: spec.selector.matchLabels },
    spec: { containers: [{ ports: [{ name: spec.podMetricsEndpoints[0].port }] }] },
  });
  expect((await rendered(values, 'PrometheusRule', 'mooring')).spec).toEqual(
    parse(read('charts/mooring/files/alerts.yaml')),
  );
  const { metadata, data } = await rendered(values, 'ConfigMap', 'mooring-dashboard');
  expect([metadata.labels, JSON.parse(data['mooring.json']).uid]).toEqual([
    { team: 'storage', grafana_dashboard: '1' },
    'mooring',
  ]);
});

test('the bundled class can be the default, and goes with its server', async () => {
  expect(await rendered({ storageClass: { default: true } }, 'StorageClass', 'mooring')).toMatchObject({
    metadata: { annotations: { 'storageclass.kubernetes.io/is-default-class': 'true' } },
    parameters: { nfsServer: 'mooring', mountPermissions: '0777', enforceCapacity: 'true' },
    allowVolumeExpansion: true,
  });
  expect(await rendered({ server: { enabled: false } }, 'StorageClass', 'mooring')).toBeUndefined();
});

test('the snapshot class comes only where its CRD is', async () => {
  expect(await rendered({}, 'VolumeSnapshotClass', 'mooring')).toBeUndefined();
  const served = await rendered({}, 'VolumeSnapshotClass', 'mooring', '--api-versions=snapshot.storage.k8s.io/v1');
  expect(served).toMatchObject({ driver: 'nfs.mooring.dev', deletionPolicy: 'Delete' });
});

test('inline volumes and fsGroup follow the values, in the CSIDriver and in the plugin', async () => {
  const values = { driver: { inlineVolumes: true, fsGroupPolicy: 'None' } };
  expect((await rendered({}, 'CSIDriver', 'nfs.mooring.dev')).spec).toMatchObject({
    volumeLifecycleModes: ['Persistent'],
    seLinuxMount: true,
  });
  expect((await rendered(values, 'CSIDriver', 'nfs.mooring.dev')).spec).toMatchObject({
    volumeLifecycleModes: ['Persistent', 'Ephemeral'],
    podInfoOnMount: true,
  });
  const { args } = (await rendered(values, 'DaemonSet', 'mooring-node')).spec.template.spec.containers[0];
  expect(args).toEqual(expect.arrayContaining(['--inline-volumes', '--no-fs-group']));
  expect(await render({})).not.toMatch(/--inline-volumes|--no-fs-group/);
});

test('the values that an upgrade with --reuse-values lacks have the same defaults', async () => {
  const lacking = {
    driver: { seLinuxMount: null, inlineVolumes: null },
    storageClass: { enforceCapacity: null },
    volumeSnapshotClass: null,
    controller: { resizer: null, snapshotter: null, provisioner: { publishCapacity: null } },
  };
  const plain = async (values) =>
    (await render(values, '--api-versions=snapshot.storage.k8s.io/v1')).replace(/resources: \{.*/g, '');
  expect(await plain(lacking)).toBe(await plain({}));
});

test('only the Secrets that are named can be read, each in its own namespace', async () => {
  const objects = parseAllDocuments(await render({ controller: { secretNames: ['near', 'kube-system/far'] } }));
  const grants = objects
    .map((document) => document.toJS())
    .flatMap((object) => (object?.rules ?? []).map((rule) => ({ namespace: object.metadata.namespace, ...rule })))
    .filter(({ resources }) => resources.includes('secrets'));
  expect(grants).toMatchObject([
    { namespace: 'mooring', resourceNames: ['near'], verbs: ['get'] },
    { namespace: 'kube-system', resourceNames: ['far'], verbs: ['get'] },
  ]);
});
