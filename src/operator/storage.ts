/** A managed server's disk. Nothing owns its claim or its volume, so nothing that we do ever deletes the data. */
import { MooringError, tolerate } from '../base/error.js';
import type { Kube } from '../kube/informer.js';
import { CLAIMS, CLASSES, NODES, type ObjectOf, VOLUMES } from '../kube/objects.js';
import type { Managed, NfsServer } from '../kube/resources.js';
import { SERVER_LABEL, workloadName } from './workload.js';

const DEFAULT_CLASS = 'storageclass.kubernetes.io/is-default-class';
const NODE_DIRECTORY = '/var/lib/mooring';
const POWERS = ['k', 'M', 'G', 'T', 'P'];

type Claim = ObjectOf<typeof CLAIMS>;

export function bytesIn(quantity: string): number {
  const [, number = '0', prefix = '', binary] = /^([\d.]+)([kKMGTP]?)(i?)/.exec(quantity) ?? [];
  return Number(number) * (binary ? 1024 : 1000) ** (POWERS.indexOf(prefix === 'K' ? 'k' : prefix) + 1);
}

/** The default one if it will do, or else the first that can make a volume. */
async function otherClass({ api }: Kube, driverName: string): Promise<string | undefined> {
  const usable = (await api.list(CLASSES)).items.filter(
    ({ provisioner }) => ![driverName, 'kubernetes.io/no-provisioner'].includes(provisioner),
  );
  return (usable.find(({ metadata }) => metadata.annotations?.[DEFAULT_CLASS] === 'true') ?? usable[0])?.metadata.name;
}

async function hostnameLabel({ api }: Kube, nodeName: string | undefined): Promise<string> {
  const node = (await api.list(NODES)).items.find(({ metadata, spec }) =>
    nodeName
      ? metadata.name === nodeName
      : !spec.unschedulable &&
        metadata.labels?.['kubernetes.io/os'] === 'linux' &&
        !spec.taints?.some(({ effect }) => effect !== 'PreferNoSchedule'),
  );
  const hostname = node?.metadata.labels?.['kubernetes.io/hostname'];
  if (hostname) return hostname;
  throw new MooringError(
    'ENOENT',
    nodeName ? `there is no node ${nodeName}` : 'there is no other StorageClass, and no node without taints',
  );
}

/** A volume from an earlier life of the server is used again, since the data is there. */
async function ensureNodeVolume(kube: Kube, server: NfsServer, managed: Managed): Promise<void> {
  const name = workloadName(server);
  const claimRef = { namespace: kube.namespace, name };
  if (await kube.api.get(VOLUMES, { name })) {
    await kube.api.patch(VOLUMES, { name }, { spec: { claimRef: { ...claimRef, uid: null, resourceVersion: null } } });
    return;
  }
  const values = [await hostnameLabel(kube, managed.nodeName)];
  await kube.api.create(VOLUMES, {
    metadata: { name, labels: { [SERVER_LABEL]: server.metadata.name } },
    spec: {
      capacity: { storage: managed.size },
      accessModes: ['ReadWriteOnce'],
      persistentVolumeReclaimPolicy: 'Retain',
      claimRef,
      hostPath: { path: `${NODE_DIRECTORY}/${server.metadata.name}`, type: 'DirectoryOrCreate' },
      nodeAffinity: {
        required: {
          nodeSelectorTerms: [{ matchExpressions: [{ key: 'kubernetes.io/hostname', operator: 'In', values }] }],
        },
      },
    },
  });
}

export async function ensureStorage(
  kube: Kube,
  driverName: string,
  server: NfsServer,
  managed: Managed,
  known: Claim | undefined,
): Promise<void> {
  const { api, namespace } = kube;
  const name = workloadName(server);
  const claim = known ?? (await api.get(CLAIMS, { name, namespace }));
  if (claim) {
    const { storageClassName, resources } = claim.spec;
    if (storageClassName && bytesIn(managed.size) > bytesIn(resources.requests.storage)) {
      await api.patch(CLAIMS, { name, namespace }, { spec: { resources: { requests: { storage: managed.size } } } });
    }
    return;
  }
  const earlier = await api.get(VOLUMES, { name });
  const storageClassName =
    managed.nodeName || earlier ? undefined : (managed.storageClassName ?? (await otherClass(kube, driverName)));
  if (!storageClassName) await ensureNodeVolume(kube, server, managed);
  const source = storageClassName ? { storageClassName } : { storageClassName: '', volumeName: name };
  const spec = {
    ...source,
    accessModes: ['ReadWriteOnce'],
    resources: { requests: { storage: earlier?.spec.capacity?.storage ?? managed.size } },
  };
  await tolerate(
    api.create(CLAIMS, { metadata: { name, namespace, labels: { [SERVER_LABEL]: server.metadata.name } }, spec }),
    'EEXIST',
  );
}
