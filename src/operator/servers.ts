/** Runs managed servers, probes existing ones, and keeps either from being deleted while it has volumes. */
import { errnoOf, messageOf, tolerate } from '../base/error.js';
import { Informer, type Kube } from '../kube/informer.js';
import {
  CLAIMS,
  keyOf,
  type ObjectOf,
  type PersistentVolume,
  SERVICES,
  STATEFUL_SETS,
  VOLUMES,
} from '../kube/objects.js';
import { WorkQueue } from '../kube/queue.js';
import { type Condition, condition, GROUP, type Managed, type NfsServer, SERVERS } from '../kube/resources.js';
import { announce, ensure, ensureStatus } from '../kube/writes.js';
import { serverNameIn } from '../volume/parameters.js';
import { Prober } from './prober.js';
import { ensureStorage } from './storage.js';
import { type PodSettings, SERVER_LABEL, serviceOf, statefulSetOf, workloadName } from './workload.js';

const FINALIZER = `${GROUP}/volumes`;
const RETRY_MS = 10_000;

export type Readiness = Pick<Condition, 'status' | 'reason' | 'message'>;

export class ServerController {
  readonly queue: WorkQueue;
  readonly synced: Promise<unknown>;
  private readonly servers: Informer<NfsServer>;
  private readonly services: Informer<ObjectOf<typeof SERVICES>>;
  private readonly statefulSets: Informer<ObjectOf<typeof STATEFUL_SETS>>;
  private readonly claims: Informer<ObjectOf<typeof CLAIMS>>;
  private readonly volumesOn: (server: string) => ReadonlySet<string>;
  private readonly prober: Prober;

  constructor(
    private readonly kube: Kube,
    private readonly settings: PodSettings,
    volumes: Informer<PersistentVolume>,
  ) {
    const queue = (this.queue = new WorkQueue(kube, this.reconcile.bind(this)));
    const ours = { namespace: kube.namespace, labelSelector: SERVER_LABEL };
    this.prober = new Prober(kube, queue.add.bind(queue));
    this.servers = new Informer(kube, SERVERS);
    this.services = new Informer(kube, SERVICES, ours);
    this.statefulSets = new Informer(kube, STATEFUL_SETS, ours);
    this.claims = new Informer(kube, CLAIMS, ours);
    this.volumesOn = volumes.index(this.serverOf.bind(this));

    this.servers.onChange(queue.add.bind(queue));
    for (const informer of [this.services, this.statefulSets, this.claims]) {
      informer.onChange((_, now, before) => {
        queue.add((now ?? before)?.metadata.labels?.[SERVER_LABEL] ?? '');
      });
    }
    volumes.onChange((_, now, before) => {
      const name = this.serverOf(now ?? before);
      if (name && !(now && before)) queue.add(name);
    });
    this.synced = Promise.all(
      [volumes, this.servers, this.services, this.statefulSets, this.claims].map(({ synced }) => synced),
    );
  }

  private serverOf(volume: PersistentVolume | undefined): string | undefined {
    const csi = volume?.spec.csi;
    return csi?.driver === this.settings.driverName ? serverNameIn(csi.volumeAttributes ?? {}) : undefined;
  }

  private async reconcile(name: string): Promise<number | undefined> {
    const { kube, servers } = this;
    let server = servers.get(name);
    const volumes = this.volumesOn(name).size;
    if (server?.metadata.deletionTimestamp && volumes === 0 && !(await this.hasVolumes(name))) {
      await this.setFinalizer(server, false);
      server = undefined;
    }
    if (!server) {
      this.prober.forget(name);
      return undefined;
    }
    if (!server.metadata.deletionTimestamp) server = await this.setFinalizer(server, true);

    const { managed, addresses } = server.spec;
    const { address, ready, againMs } = managed
      ? await this.runManaged(server, managed)
      : { address: addresses?.[0], ready: this.prober.readiness(server), againMs: undefined };
    const conditions = [condition(server, { type: 'Ready', ...ready })];
    if (server.metadata.deletionTimestamp) {
      const message = `it is kept until no PersistentVolume names it; ${volumes} still do`;
      conditions.push(condition(server, { type: 'DeletionBlocked', status: 'True', reason: 'VolumesRemain', message }));
    }
    const before = server.status?.conditions?.find(({ type }) => type === 'Ready');
    if (before && before.reason !== ready.reason) {
      const id = `${server.metadata.resourceVersion ?? ''}.${ready.reason.toLowerCase()}`;
      await announce(kube, SERVERS, server, {
        id,
        type: ready.status === 'False' ? 'Warning' : 'Normal',
        reason: ready.reason,
        message: ready.message,
      });
    }
    await ensureStatus(kube, SERVERS, servers, server, {
      observedGeneration: server.metadata.generation,
      conditions,
      address,
      volumes,
    });
    return againMs;
  }

  /** Our copy may be a moment behind, and letting a server go cannot be undone. */
  private async hasVolumes(name: string): Promise<boolean> {
    return (await this.kube.api.list(VOLUMES)).items.some((volume) => this.serverOf(volume) === name);
  }

  private async setFinalizer(server: NfsServer, present: boolean): Promise<NfsServer> {
    const { finalizers = [], resourceVersion } = server.metadata;
    if (finalizers.includes(FINALIZER) === present) return server;
    const metadata = {
      resourceVersion,
      finalizers: present ? [...finalizers, FINALIZER] : finalizers.filter((other) => other !== FINALIZER),
    };
    return this.servers.wrote(await this.kube.api.patch(SERVERS, server.metadata, { metadata }));
  }

  private async runManaged(
    server: NfsServer,
    managed: Managed,
  ): Promise<{ address: string | undefined; ready: Readiness; againMs?: number }> {
    const { kube, services, settings } = this;
    const { namespace } = kube;
    const key = keyOf({ namespace, name: workloadName(server) });
    let address = services.get(key)?.spec.clusterIP ?? server.status?.address;
    try {
      const service =
        (await tolerate(ensure(kube, SERVICES, services, serviceOf(server, namespace, address)), 'EINVAL')) ??
        (await ensure(kube, SERVICES, services, serviceOf(server, namespace, undefined)));
      address = service.spec.clusterIP;
      const { status } = await ensure(
        kube,
        STATEFUL_SETS,
        this.statefulSets,
        statefulSetOf(server, managed, namespace, settings),
      );
      const claim = this.claims.get(key);
      await ensureStorage(kube, settings.driverName, server, managed, claim);
      if (status?.readyReplicas)
        return { address, ready: { status: 'True', reason: 'Serving', message: 'its pod is ready' } };
      if (claim?.status?.phase === 'Bound')
        return { address, ready: { status: 'False', reason: 'PodNotReady', message: `see the pod ${key}-0` } };
      return {
        address,
        ready: { status: 'False', reason: 'StoragePending', message: `see the PersistentVolumeClaim ${key}` },
      };
    } catch (error) {
      if (!['EINVAL', 'EACCES', 'ENOENT'].includes(errnoOf(error))) throw error;
      return {
        address,
        ready: { status: 'False', reason: 'CannotDeploy', message: messageOf(error) },
        againMs: RETRY_MS,
      };
    }
  }
}
