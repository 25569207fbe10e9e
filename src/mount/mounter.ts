import { systemClock, type Timer } from '../base/clock.js';
import { messageOf, MooringError } from '../base/error.js';
import type { Casualty } from '../fuse/suspects.js';
import type { KeeperLink } from '../keeper/link.js';
import { closeAll } from '../keeper/protocol.js';
import { mountTable } from '../linux/mounts.js';
import { formatLocation } from '../nfs/location.js';
import type { ServerStatus } from '../nfs/pool.js';
import { inForce } from '../rpc/policy.js';
import type { Problem } from '../telemetry/health.js';
import type { Logger } from '../telemetry/log.js';
import type { HostedStatus } from './hosted.js';
import { Mount } from './mount.js';
import type { MountSpec } from './spec.js';
import { mustShed } from './thrift.js';
import { type MountWorker, type PoolSettings, WorkerPool } from './worker.js';

const JUDGE_EVERY_MS = 2000;
/** How long a plugin that is told to stop waits for a keeper that is restarting. */
const KEEPER_PATIENCE_MS = 60_000;
/** One request may crash a thread four times before it is refused. */
const MOST_CRASHES = 12;
const CRASH_WINDOW_MS = 600_000;

export interface MounterSettings extends PoolSettings {
  readonly keeper?: KeeperLink;
  /** False to do without the kernel's sending requests again after a crash. */
  readonly resend?: boolean;
}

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
  /** Whether a keeper holds the mounts. Missing where none is looked for. */
  readonly kept?: boolean;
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
    private readonly settings: MounterSettings,
  ) {
    this.pool = new WorkerPool(log, { ...settings, kept: settings.keeper !== undefined }, this.revive.bind(this));
    this.judgeLater();
  }

  /** Takes up the mounts that the keeper holds. Call it before making any. */
  async inherit(): Promise<Mount[]> {
    const { keeper } = this.settings;
    if (!keeper) return [];
    const byClient = new Map<string, Mount[]>();
    for (const held of await keeper.start()) {
      try {
        const mount = Mount.inherit(keeper, held);
        const { client } = mount.inheritance;
        byClient.set(client, [...(byClient.get(client) ?? []), mount]);
      } catch (error) {
        this.reportLost(undefined, messageOf(error));
        keeper.drop(held.kept.key);
        closeAll(held.descriptors);
      }
    }
    const all = [...byClient.values()].flat();
    for (const mount of all) this.mounts.add(mount);
    await Promise.all([...byClient.values()].map((mounts) => this.resume(this.pool.leastLoaded(), mounts, 'process')));
    const resumed = all.filter((mount) => this.mounts.has(mount));
    const devices = new Set<string | undefined>(mountTable().map(({ device }) => device));
    for (const mount of resumed) {
      mount.watch();
      this.track(mount);
      // It was being unmounted.
      if (!devices.has(mount.device)) mount.unmount().catch(() => undefined);
    }
    if (all.length > 0) this.log.info({ mounts: resumed.length }, 'took over the mounts from the keeper');
    keeper.serving();
    return resumed;
  }

  /** `path` is spelt as in the mount table. `note` comes back with the mount after a restart. */
  async mount(spec: MountSpec, path: string, note?: unknown): Promise<Mount> {
    if (this.closed) throw new MooringError('ENOTCONN', 'the driver is shutting down');
    const mount = Mount.create(this.settings.keeper, { spec, path, note }, this.settings.resend ?? true);
    const starting = mount.start(this.pool.leastLoaded()).then(() => void this.mounts.add(mount));
    this.starting.add(starting);
    await starting.finally(() => this.starting.delete(starting));
    this.logOf(mount).info('mounted');
    this.track(mount);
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
    return {
      servers: hosts.flatMap(({ servers }) => servers),
      volumes,
      bytesLost,
      kept: this.settings.keeper?.connected,
    };
  }

  /** Hands the mounts to the keeper. If there is none, unmounts them, writing back first. */
  async close(): Promise<void> {
    const { keeper } = this.settings;
    this.closed = true;
    this.timer?.cancel();
    await Promise.allSettled(this.starting);
    if (this.mounts.size > 0 && (await keeper?.leave(KEEPER_PATIENCE_MS))) {
      await Promise.allSettled(this.pool.workers.map((worker) => worker.call('handOver')));
      this.log.info({ mounts: this.mounts.size }, 'handed the mounts over to the keeper');
    } else {
      await Promise.allSettled([...this.mounts].map((mount) => mount.unmount()));
    }
    await Promise.all(this.pool.workers.map((worker) => worker.terminate()));
    keeper?.close();
  }

  private logOf({ spec, path }: Mount): Logger {
    return this.log.child({ share: formatLocation(spec.location), path });
  }

  private track(mount: Mount): void {
    const forget = (lostBytes: number): void => {
      this.mounts.delete(mount);
      this.bytesLostEarlier += mount.bytesLostInAll;
      if (lostBytes > 0) this.logOf(mount).error({ lostBytes }, 'unmounted with writes that the server never took');
      else this.logOf(mount).info('unmounted');
    };
    mount.finished.then(forget, () => this.mounts.delete(mount));
  }

  private async resume(worker: MountWorker, mounts: readonly Mount[], after: Casualty): Promise<void> {
    for (const mount of mounts) mount.moveTo(worker);
    const inheritances = mounts.map(({ inheritance }) => inheritance);
    // If this thread crashes too, `revive` takes over.
    const failures = await worker.call('resume', inheritances, after).catch(async (error: unknown) => {
      if (worker.alive) throw error;
      await worker.replaced;
    });
    for (const mount of mounts) {
      const failure = failures?.[mount.id];
      if (failure !== undefined) this.giveUp(mount, failure);
    }
  }

  /** Moves a crashed thread's mounts to another. Those that keep crashing it are unmounted, with write-back if it can be. */
  private async revive(crashed: MountWorker): Promise<void> {
    const now = systemClock.now();
    const mounts = [...this.mounts].filter(({ worker }) => worker === crashed);
    for (const mount of mounts) mount.crashes = [...mount.crashes.filter((at) => now - at < CRASH_WINDOW_MS), now];
    const crashes = Math.max(0, ...mounts.map((mount) => mount.crashes.length));
    const why = `its thread has crashed ${crashes} times in ${CRASH_WINDOW_MS / 60_000} minutes`;
    if (crashes > MOST_CRASHES) {
      for (const mount of mounts) this.giveUp(mount, why);
    } else if (mounts.length > 0) {
      const worker = this.pool.leastLoaded();
      const resuming = this.resume(worker, mounts, 'thread');
      for (const mount of crashes === MOST_CRASHES ? mounts : []) {
        this.logOf(mount).error(`the mount is being ended, since ${why}; its pods need a restart`);
        worker.call('stop', mount.id).catch(() => undefined);
      }
      await resuming;
    }
  }

  private giveUp(mount: Mount, why: string): void {
    this.reportLost(mount, why);
    this.mounts.delete(mount);
    mount.discard();
  }

  private reportLost(mount: Mount | undefined, why: string): void {
    const outcome = 'Writes that were not yet on the server are lost, and its pods get errors until they are restarted';
    (mount ? this.logOf(mount) : this.log).error(`a mount cannot go on: ${why}. ${outcome}`);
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
    const byClient = new Map(servers.map((server) => [server.client, server]));
    for (const { latest, health, path } of this.mounts) {
      const server = latest && byClient.get(latest.client);
      if (!latest || !server) continue;
      const before = health.problems;
      health.judge(systemClock.now(), server, latest);
      const lacks = (problems: readonly Problem[]) => (problem: Problem) =>
        problems.every(({ reason }) => reason !== problem.reason);
      for (const { reason, message } of health.problems.filter(lacks(before))) this.log.warn({ path, reason }, message);
      for (const { reason } of before.filter(lacks(health.problems)))
        this.log.info({ path, reason }, 'this problem is over');
    }
    for (const { worker, id } of mustShed([...this.mounts], ({ latest }) => latest?.cachedFiles ?? 0))
      await worker?.call('shed', id);
    this.onJudged?.();
  }
}
