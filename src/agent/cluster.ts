/** What the controller reads of PersistentVolumes and classes, and the events in which it tells of its copies. */
import { randomBytes } from 'node:crypto';
import { messageOf, MooringError } from '../base/error.js';
import { Serial, settlesWithin } from '../base/wait.js';
import { Informer, type Kube } from '../kube/informer.js';
import { CLAIMS, CLASSES, type Kind, type PersistentVolume, SNAPSHOTS, VOLUMES } from '../kube/objects.js';
import { announce } from '../kube/writes.js';
import type { Cluster, Described, Listed, News, Subject } from '../volume/cluster.js';
import { unlessInvalid } from '../volume/id.js';
import { parseQuantity } from '../volume/parameters.js';

const PATIENCE_MS = 10_000;
const MAX_MESSAGE_LENGTH = 1000;

export class KubeCluster implements Cluster {
  private readonly informer: Informer<PersistentVolume>;
  private readonly telling = new Serial();

  constructor(
    private readonly kube: Kube,
    private readonly driverName: string,
  ) {
    this.informer = new Informer(kube, VOLUMES);
  }

  async volumes(): Promise<Listed[]> {
    if (!(await settlesWithin(this.kube.clock, PATIENCE_MS, this.informer.synced))) {
      throw new MooringError('ETIMEDOUT', 'cannot look at the PersistentVolumes: the Kubernetes API does not answer');
    }
    return this.informer.all().flatMap(({ spec, status }) => {
      const { csi, capacity, mountOptions = [], persistentVolumeReclaimPolicy } = spec;
      if (csi?.driver !== this.driverName) return [];
      return {
        id: csi.volumeHandle,
        attributes: csi.volumeAttributes ?? {},
        mountOptions,
        capacityBytes: unlessInvalid(() => parseQuantity(capacity?.storage ?? '')) ?? 0n,
        leaving: status?.phase === 'Released' && persistentVolumeReclaimPolicy === 'Delete',
      };
    });
  }

  async classes(): Promise<Described[]> {
    const { items } = await this.kube.api.list(CLASSES, {}, true);
    return items
      .filter(({ provisioner }) => provisioner === this.driverName)
      .map(({ parameters = {}, mountOptions = [] }) => ({ attributes: parameters, mountOptions }));
  }

  tell({ kind: which, ...name }: Subject, news: News): void {
    const { kube } = this;
    const kind: Kind = which === 'claim' ? CLAIMS : SNAPSHOTS;
    const happening = {
      ...news,
      id: randomBytes(8).toString('hex'),
      message: news.message.slice(0, MAX_MESSAGE_LENGTH),
    };
    this.telling
      .run(async () => {
        // `kubectl describe` finds events by their object's uid.
        const object = await kube.api.get(kind, name);
        if (object) await announce(kube, kind, object, happening, 'mooring-controller');
      })
      .catch((error: unknown) => {
        kube.log.debug(`cannot record an event: ${messageOf(error)}`);
      });
  }
}
