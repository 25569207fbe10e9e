/** Keeps an NfsExport for each of the driver's PersistentVolumes, and tells its claim of changes in health. */
import { Informer, type Kube } from '../kube/informer.js';
import { CLAIMS, ownedBy, type PersistentVolume, VOLUMES } from '../kube/objects.js';
import { WorkQueue } from '../kube/queue.js';
import { type Condition, EXPORTS, HANDLE_LABEL, handleKey, type NfsExport } from '../kube/resources.js';
import { announce, ensure, ensureStatus } from '../kube/writes.js';
import { parseVolumeAttributes } from '../volume/parameters.js';
import { exportStatus } from './export-status.js';
import { Fleet } from './fleet.js';

function placeOf(attributes: Record<string, string> = {}): { server: string; path: string } {
  try {
    const { share, subDir } = parseVolumeAttributes(attributes);
    if ('name' in share) return { server: share.name, path: subDir.join('/') };
    return { server: share.host, path: `/${[...share.path, ...subDir].join('/')}` };
  } catch {
    // A pod that tries to mount it is told what is wrong.
    return { server: '', path: '' };
  }
}

function isTrouble(state: Condition | undefined): boolean {
  return state !== undefined && state.status !== 'True' && state.reason !== 'NotMounted';
}

export class ExportController {
  readonly queue: WorkQueue;
  readonly fleet: Fleet;
  readonly synced: Promise<unknown>;
  private readonly exports: Informer<NfsExport>;

  constructor(
    private readonly kube: Kube,
    private readonly driverName: string,
    private readonly volumes: Informer<PersistentVolume>,
  ) {
    const queue = (this.queue = new WorkQueue(kube, this.reconcile.bind(this)));
    const withHandle = volumes.index(({ spec: { csi } }) =>
      csi?.driver === driverName ? handleKey(csi.volumeHandle) : undefined,
    );
    this.exports = new Informer(kube, EXPORTS);
    this.fleet = new Fleet(kube, (key) => {
      for (const name of withHandle(key)) queue.add(name);
    });
    for (const informer of [volumes, this.exports]) informer.onChange(queue.add.bind(queue));
    this.synced = Promise.all([volumes.synced, this.exports.synced, this.fleet.synced]);
  }

  private async reconcile(name: string): Promise<undefined> {
    const { kube, exports } = this;
    const volume = this.volumes.get(name);
    if (!volume) {
      if (exports.get(name)) await kube.api.delete(EXPORTS, { name });
      return;
    }
    const { csi, claimRef, capacity } = volume.spec;
    if (csi?.driver !== this.driverName) return;
    const key = handleKey(csi.volumeHandle);
    const claim = claimRef && { namespace: claimRef.namespace, name: claimRef.name };
    const wanted = {
      metadata: { name, labels: { [HANDLE_LABEL]: key }, ownerReferences: ownedBy(VOLUMES, volume) },
      spec: { claim, ...placeOf(csi.volumeAttributes), capacity: capacity?.storage },
    };
    let actual = await ensure(kube, EXPORTS, exports, wanted);
    if (actual.spec.claim && !claim)
      actual = exports.wrote(await kube.api.patch(EXPORTS, { name }, { spec: { claim: null } }));

    const status = exportStatus(actual, this.fleet.sightings(key));
    const [before, now] = [actual.status?.conditions?.[0], status.conditions?.[0]];
    // The event goes first: once the status is written, the change cannot be seen again.
    if (
      claimRef &&
      now &&
      now.reason !== before?.reason &&
      (isTrouble(now) || (isTrouble(before) && now.status === 'True'))
    ) {
      const id = `${actual.metadata.resourceVersion ?? ''}.${now.reason.toLowerCase()}`;
      const what = isTrouble(now)
        ? ({
            type: 'Warning',
            reason: `Volume${status.health ?? ''}`,
            message: `${now.reason} ${now.message}`,
          } as const)
        : ({ type: 'Normal', reason: 'VolumeHealthy', message: 'the volume is well again' } as const);
      await announce(kube, CLAIMS, { metadata: claimRef }, { id, ...what });
    }
    await ensureStatus(kube, EXPORTS, exports, actual, status);
  }
}
