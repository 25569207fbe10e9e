/** The kinds of object that we use, and the few fields of the built-in ones that we read. */

export interface OwnerReference {
  readonly apiVersion: string;
  readonly kind: string;
  readonly name: string;
  readonly uid: string;
  readonly controller?: boolean;
}

export interface Metadata {
  readonly name: string;
  readonly namespace?: string;
  readonly uid?: string;
  readonly resourceVersion?: string;
  readonly generation?: number;
  readonly creationTimestamp?: string;
  readonly deletionTimestamp?: string;
  readonly labels?: Readonly<Record<string, string>>;
  readonly annotations?: Readonly<Record<string, string>>;
  readonly finalizers?: readonly string[];
  readonly ownerReferences?: readonly OwnerReference[];
}

export interface KubeObject {
  readonly metadata: Metadata;
}

export interface Kind<T extends KubeObject = KubeObject> {
  readonly apiVersion: string;
  readonly kind: string;
  readonly plural: string;
  /** Never set. It carries the type. */
  readonly example?: T;
}

export function kind<T extends object>(
  apiVersion: string,
  name: string,
  plural = `${name.toLowerCase()}s`,
): Kind<KubeObject & T> {
  return { apiVersion, kind: name, plural };
}

export type ObjectOf<K> = K extends Kind<infer T> ? T : never;

export function keyOf({ name, namespace }: Pick<Metadata, 'name' | 'namespace'>): string {
  return namespace ? `${namespace}/${name}` : name;
}

export function ownedBy({ apiVersion, kind }: Kind, { metadata: { name, uid = '' } }: KubeObject): OwnerReference[] {
  return [{ apiVersion, kind, name, uid, controller: true }];
}

export const VOLUMES = kind<{
  spec: {
    capacity?: { storage?: string };
    csi?: { driver: string; volumeHandle: string; volumeAttributes?: Record<string, string> };
    mountOptions?: string[];
    claimRef?: { name: string; namespace: string; uid?: string };
    persistentVolumeReclaimPolicy?: string;
  };
  status?: { phase?: string };
}>('v1', 'PersistentVolume');
export type PersistentVolume = ObjectOf<typeof VOLUMES>;

export const CLAIMS = kind<{
  spec: { storageClassName?: string; volumeName?: string; resources: { requests: { storage: string } } };
  status?: { phase?: string };
}>('v1', 'PersistentVolumeClaim');

export const NODES = kind<{
  spec: { unschedulable?: boolean; taints?: { effect: string }[] };
}>('v1', 'Node');

export const LEASES = kind<{
  spec?: { holderIdentity?: string; renewTime?: string; leaseDurationSeconds?: number };
}>('coordination.k8s.io/v1', 'Lease');
export type Lease = ObjectOf<typeof LEASES>;

export const CLASSES = kind<{
  provisioner: string;
  parameters?: Record<string, string>;
  mountOptions?: string[];
}>('storage.k8s.io/v1', 'StorageClass', 'storageclasses');
export const SERVICES = kind<{ spec: { clusterIP?: string } }>('v1', 'Service');
export const STATEFUL_SETS = kind<{ status?: { readyReplicas?: number } }>('apps/v1', 'StatefulSet');
export const PODS = kind('v1', 'Pod');
export const SNAPSHOTS = kind('snapshot.storage.k8s.io/v1', 'VolumeSnapshot');
export const EVENTS = kind('v1', 'Event');

/** A Lease's times have microseconds. */
export function microTime(): string {
  return new Date().toISOString().replace('Z', '000Z');
}
