import { systemClock, type Timer } from '../base/clock.js';
import { MooringError } from '../base/error.js';
import { formatLocation } from '../nfs/location.js';
import type { ServerStatus } from '../nfs/pool.js';
import { inForce } from '../rpc/policy.js';
import type { Problem } from '../telemetry/health.js';
import type { Logger } from '../telemetry/log.js';
import type { HostedStatus } from './host.js';
import { Mount } from './mount.js';
import type { MountSpec } from './spec.js';
import { type PoolSettings, WorkerPool } from './worker.js';

const JUDGE_EVERY_MS = 2000;

export interface VolumeStatus extends HostedStatus {
  readonly name: string;
  /** The mount point. */
  readonly path: string;
  readonly source: string;
  readonly recovery: string;
  readonly fatalNetErrors: { readonly value: string; readonly source: string };
  readonly problems: readonly Problem[];
}

export interface MounterStatus {
  readonly servers: ServerStatus[];
  readonly volumes: VolumeStatus[];
  /** Since the process began, by mounts that are gone too. */
  readonly bytesLost: number;
}

function policyOf({ choices, policySource }: MountSpec): VolumeStatus['fatalNetErrors'] {
  const value = inForce(choices.fatalNetErrors, choices.netns);
  if (choices.fatalNetErrors !== 'default') return { value, source: policySource ?? 'the mount options' };
  const where = value === 'none' ? 'in' : 'outside';
  return {
    value,
    source: `the default ${where} the initial network namespace${policySource ? `, by ${policySource}` : ''}`,
  };
}

/** All the mounts of this process. */
export class Mounter {
  /** Told each time that health has been judged. */
  onJudged: (() => void) | undefined;
  private readonly pool: WorkerPool;
  private readonly mounts = new Set<Mount>();
  private readonly starting = new Set<Promise<void>>();
  private bytesLostEarlier = 0;
  private timer: Timer | undefined;
  private closed = false;

  constructor(
    private readonly log: Logger,
    settings: PoolSettings,
  ) {
    this.pool = new WorkerPool(log, settings);
    this.judgeLater();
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
    const forget = (lostBytes: number): void => {
      this.mounts.delete(mount);
      this.bytesLostEarlier += mount.bytesLostInAll;
      if (lostBytes > 0) log.error({ lostBytes }, 'unmounted with writes that the server never took');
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
    const volumes = [...this.mounts].flatMap((mount) => {
      const hosted = hosts.find(({ mounts }) => mounts[mount.id])?.mounts[mount.id];
      if (!hosted) return [];
      const { spec, path, health } = mount;
      const described = {
        name: spec.name,
        path,
        source: formatLocation(spec.location),
        recovery: spec.choices.recovery,
      };
      return (mount.latest = { ...described, ...hosted, fatalNetErrors: policyOf(spec), problems: health.problems });
    });
    const bytesLost = volumes.reduce((sum, volume) => sum + volume.bytesLost, this.bytesLostEarlier);
    return { servers: hosts.flatMap(({ servers }) => servers), volumes, bytesLost };
  }

  /** Unmounts everything, writing back first. */
  async close(): Promise<void> {
    this.closed = true;
    this.timer?.cancel();
    await Promise.allSettled(this.starting);
    await Promise.allSettled([...this.mounts].map((mount) => mount.unmount()));
    await Promise.all(this.pool.workers.map((worker) => worker.terminate()));
  }

  private judgeLater(): void {
    if (this.closed) return;
    this.timer = systemClock.after(JUDGE_EVERY_MS, () => {
      // A worker that crashes meanwhile has been logged.
      void this.judge()
        .catch(() => undefined)
        .finally(this.judgeLater.bind(this));
    });
  }

  private async judge(): Promise<void> {
    const { servers } = await this.status();
    for (const { latest, health, path } of this.mounts) {
      const server = servers.find(({ client }) => client === latest?.client);
      if (!latest || !server) continue;
      const before = health.problems;
      health.judge(systemClock.now(), server, latest);
      const lacks = (problems: readonly Problem[]) => (problem: Problem) =>
        problems.every(({ reason }) => reason !== problem.reason);
      for (const { reason, message } of health.problems.filter(lacks(before))) this.log.warn({ path, reason }, message);
      for (const { reason } of before.filter(lacks(health.problems)))
        this.log.info({ path, reason }, 'this problem is over');
    }
    this.onJudged?.();
  }
}
