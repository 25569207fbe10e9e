import { MooringError } from '../base/error.js';
import { formatLocation } from '../nfs/location.js';
import type { ServerStatus } from '../nfs/pool.js';
import type { Logger } from '../telemetry/log.js';
import type { HostStatus, MountSpec } from './host.js';
import { Mount } from './mount.js';
import { WorkerPool } from './worker.js';

export type VolumeStatus = HostStatus['mounts'][number] & {
  /** The mount point. */
  readonly path: string;
  readonly source: string;
};

export interface MounterStatus {
  readonly servers: ServerStatus[];
  readonly volumes: VolumeStatus[];
}

/** All the mounts of this process. */
export class Mounter {
  private readonly pool: WorkerPool;
  private readonly mounts = new Set<Mount>();
  private readonly starting = new Set<Promise<void>>();
  private closed = false;

  constructor(
    private readonly log: Logger,
    threads: number,
  ) {
    this.pool = new WorkerPool(log, threads);
  }

  /** `path` is spelt as in the mount table. */
  async mount(spec: MountSpec, path: string): Promise<Mount> {
    if (this.closed) throw new MooringError('ENOTCONN', 'the driver is shutting down');
    const mount = new Mount(this.pool.leastLoaded(), spec, path);
    const log = this.log.child({ share: formatLocation(spec.location), path });
    const starting = mount.start().then(() => void this.mounts.add(mount));
    this.starting.add(starting);
    await starting.finally(() => this.starting.delete(starting));
    log.info('mounted');
    const forget = (lostBytes?: number): void => {
      this.mounts.delete(mount);
      if (lostBytes) log.error({ lostBytes }, 'unmounted with writes that the server never took');
      else log.info('unmounted');
    };
    mount.finished.then(forget, () => this.mounts.delete(mount));
    return mount;
  }

  /** The mount behind an entry of the mount table, if we serve it. */
  serving(device: string): Mount | undefined {
    return [...this.mounts].find((mount) => mount.serving && mount.device === device);
  }

  /** The mounts made at `path`, those that are gone from the tree and still writing back included. */
  madeAt(path: string): Mount[] {
    return [...this.mounts].filter((mount) => mount.path === path);
  }

  async status(): Promise<MounterStatus> {
    const hosts = await Promise.all(this.pool.workers.map((worker) => worker.call('status')));
    const volumes = [...this.mounts].flatMap(({ id, path, spec }) =>
      hosts.flatMap(({ mounts }) =>
        mounts[id] ? [{ path, source: formatLocation(spec.location), ...mounts[id] }] : [],
      ),
    );
    return { servers: hosts.flatMap(({ servers }) => servers), volumes };
  }

  /** Unmounts everything, writing back first. */
  async close(): Promise<void> {
    this.closed = true;
    await Promise.allSettled(this.starting);
    await Promise.allSettled([...this.mounts].map((mount) => mount.unmount()));
    await Promise.all(this.pool.workers.map((worker) => worker.terminate()));
  }
}
