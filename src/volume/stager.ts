/** A node's work: one FUSE mount for each volume (stage), and a bind mount of it for each pod (publish). */
import { lstat, mkdir, rmdir } from 'node:fs/promises';
import { isDeepStrictEqual } from 'node:util';
import { systemClock } from '../base/clock.js';
import { errnoOf, messageOf, MooringError, tolerate } from '../base/error.js';
import { Serial, sleep } from '../base/wait.js';
import { bind, detach, mountAt, type MountEntry, mountTable, tablePath } from '../linux/mounts.js';
import { type Mount, MOUNT_TYPE } from '../mount/mount.js';
import type { Mounter } from '../mount/mounter.js';
import { parseOptions } from '../mount/options.js';
import type { Logger } from '../telemetry/log.js';
import { detachKernelMount, isKernelMount } from './kernel-mounts.js';
import type { Surroundings } from './servers.js';
import { checkInline, planMount, type Staging } from './staging.js';

/** A managed server exports a volume a moment after its PersistentVolume appears. */
const EXPORT_ATTEMPTS = 10;

export interface Publishing extends Staging {
  readonly targetPath: string;
  readonly readOnly: boolean;
  /** No other target may have the volume at the same time. */
  readonly exclusive: boolean;
  /** The pod's fsGroup. */
  readonly group: number | undefined;
}

/** It is kept with the mount, so it is part of the saved state's format. */
interface Staged {
  readonly staging: Staging;
  readonly namespace?: string;
  readonly targets: readonly string[];
}

export class Stager {
  /** Told of each mount that is unstaged, and of the writes that were given up then. */
  onUnstaged: ((volumeId: string, mount: Mount, lostBytes: number) => void) | undefined;
  private readonly staged = new Map<Mount, Staged>();
  private readonly queues = new Map<string, { serial: Serial; waiting: number }>();
  private readonly busyPaths = new Set<string>();
  private readonly refreshes = new Serial();

  constructor(
    private readonly mounter: Mounter,
    private readonly surroundings: Surroundings,
    private readonly log: Logger,
  ) {}

  /** Takes charge of a mount that this or an earlier run of the plugin has staged. */
  adopt(mount: Mount): void {
    this.staged.set(mount, mount.note as Staged);
    void Promise.allSettled([mount.finished]).then(() => this.staged.delete(mount));
  }

  /** Each mount with its volume's id. */
  volumes(): [string, Mount][] {
    return [...this.staged].map(([mount, { staging }]) => [staging.volumeId, mount]);
  }

  async stage(staging: Staging): Promise<void> {
    await this.inTurn(staging.volumeId, staging.stagingPath, async (path) => {
      const mount = await this.ours(path);
      if (!mount) await this.mount(staging, path);
      else if (!isSame(this.staged.get(mount)?.staging, staging)) {
        throw new MooringError('EEXIST', `${path} is staged already, with another volume or other options`);
      }
    });
  }

  /** Returns how many bytes were given up because the server did not take them. */
  unstage(volumeId: string, stagingPath: string): Promise<number> {
    return this.inTurn(volumeId, stagingPath, async (path) => {
      const lostBytes = await this.unmount(volumeId, path);
      await this.ours(path);
      return lostBytes;
    });
  }

  publish({ targetPath, readOnly: askedReadOnly, exclusive, group, ...staging }: Publishing): Promise<void> {
    return this.inTurn(staging.volumeId, targetPath, async (target) => {
      // Kubelet publishes again when it restarts. The pod keeps what csi-driver-nfs gave it.
      if (isKernelMount(mountAt(target))) return;
      const stagingPath = await tablePath(staging.stagingPath);
      // Kubelet does not stage again when a mount has been lost.
      const mount = (await this.ours(stagingPath)) ?? (await this.mount(staging, stagingPath));
      const [staged, source] = [this.staged.get(mount), mountAt(stagingPath)];
      if (!source || staged?.staging.volumeId !== staging.volumeId)
        throw new MooringError('EBUSY', `${stagingPath} has another volume`);
      const readOnly =
        askedReadOnly || parseOptions(staging.mountOptions).choices.flags.ro === true || isReadOnly(source);
      const present = await this.ours(target);
      if (present) {
        if (present === mount && isReadOnly(mountAt(target)) === readOnly) return;
        throw new MooringError('EEXIST', `${target} is published already, with another volume or access`);
      }
      const table = exclusive ? mountTable() : [];
      if (table.some(({ path, device }) => device === mount.device && staged.targets.includes(path))) {
        throw new MooringError('EBUSY', 'the volume is for a single writer, and is published elsewhere on this node');
      }
      await this.admitGroup(mount, group, readOnly);
      await makeMountPoint(target);
      this.amend(mount, { targets: [...staged.targets.filter((path) => path !== target), target] });
      await bind(source, target, readOnly);
    });
  }

  /** A volume that a pod describes itself is mounted at its target, and goes with the pod. */
  publishInline(
    { targetPath, readOnly, group, volumeId, attributes, mountOptions }: Publishing,
    namespace: string | undefined,
  ): Promise<void> {
    return this.inTurn(volumeId, targetPath, async (target) => {
      if (isKernelMount(mountAt(target))) return;
      const staging = {
        volumeId,
        stagingPath: target,
        attributes,
        mountOptions: [...mountOptions, ...(readOnly ? ['ro'] : [])],
      };
      checkInline(staging);
      const mount = (await this.ours(target)) ?? (await this.mount(staging, target, namespace));
      if (!isSame(this.staged.get(mount)?.staging, staging)) {
        throw new MooringError('EEXIST', `${target} is published already, with another volume or access`);
      }
      await this.admitGroup(mount, group, mount.spec.choices.flags.ro === true);
    });
  }

  /** Returns how many bytes of an inline volume were given up. */
  unpublish(volumeId: string, targetPath: string): Promise<number> {
    return this.inTurn(volumeId, targetPath, async (target) => {
      while (isKernelMount(mountAt(target))) {
        await detachKernelMount(target);
        this.log.info({ path: target }, "unmounted a mount of the kernel's NFS client");
      }
      const lostBytes = await this.unmount(volumeId, target);
      for (let mount; (mount = await this.ours(target));) {
        const staged = this.staged.get(mount);
        if (staged?.staging.volumeId !== volumeId) return lostBytes;
        await detach(target);
        this.amend(mount, { targets: staged.targets.filter((path) => path !== target) });
      }
      await tolerate(rmdir(target), 'ENOENT');
      return lostBytes;
    });
  }

  /** The volume's mount that shows at `path`, or anywhere. `dead` if it ended with an earlier run of the plugin. */
  async find(volumeId: string, path: string | undefined): Promise<Mount | 'dead'> {
    const entry = path === undefined ? undefined : mountAt(await tablePath(path));
    if (entry?.type === MOUNT_TYPE && !this.mounter.serving(entry.device)) return 'dead';
    if (isKernelMount(entry))
      throw new MooringError('ENOENT', "the pod has the kernel's NFS mount until it is restarted");
    const found = this.volumes().find(
      ([id, { device }]) => id === volumeId && (path === undefined || device === entry?.device),
    );
    if (!found)
      throw new MooringError('ENOENT', `the volume is not mounted ${path === undefined ? 'here' : `at ${path}`}`);
    return found[1];
  }

  /** Brings running mounts into line with their servers' addresses and their namespaces' policies. Never fails. */
  refresh(only?: Mount): Promise<void> {
    return this.refreshes.run(async () => {
      for (const mount of only ? [only] : this.staged.keys()) {
        const staged = this.staged.get(mount);
        if (!staged) continue;
        try {
          const { spec } = await planMount(staged.staging, staged.namespace, this.surroundings);
          const retuned = { ...spec, group: mount.spec.group };
          if (!isDeepStrictEqual(retuned, mount.spec)) await mount.retune(retuned);
        } catch (error) {
          this.log.warn({ path: mount.path }, `the mount keeps its settings: ${messageOf(error)}`);
        }
      }
    });
  }

  /** Asks again for the namespaces that were not known when their volumes were staged. */
  async findNamespaces(): Promise<void> {
    for (const [mount, { staging }] of [...this.staged].filter(([, { namespace }]) => namespace === undefined)) {
      const namespace = await this.surroundings.namespaceOf(staging.volumeId);
      if (namespace === undefined) continue;
      this.amend(mount, { namespace });
      await this.refresh(mount);
    }
  }

  private amend(mount: Mount, changes: Partial<Staged>): void {
    const staged = this.staged.get(mount);
    if (!staged) return;
    const note = { ...staged, ...changes };
    this.staged.set(mount, note);
    mount.amend({ note });
  }

  private async admitGroup(mount: Mount, gid: number | undefined, readOnly: boolean): Promise<void> {
    const refusal = gid === undefined ? undefined : await mount.admitGroup(gid, !readOnly);
    if (refusal) this.log.warn({ path: mount.path, gid }, `the server does not let fsGroup be applied: ${refusal}`);
  }

  private async unmount(volumeId: string, path: string): Promise<number> {
    let lostBytes = 0;
    for (const mount of this.mounter.madeAt(path)) {
      if (this.staged.get(mount)?.staging.volumeId !== volumeId) continue;
      const lost = await mount.unmount();
      this.onUnstaged?.(volumeId, mount, lost);
      lostBytes += lost;
    }
    return lostBytes;
  }

  private async mount(staging: Staging, path: string, podNamespace?: string): Promise<Mount> {
    const namespace = podNamespace ?? (await this.surroundings.namespaceOf(staging.volumeId));
    // An earlier mount may still be writing back.
    await Promise.allSettled(this.mounter.madeAt(path).map((mount) => mount.unmount()));
    for (let attempt = 1; ; attempt++) {
      const { spec, notes, managed } = await planMount(staging, namespace, this.surroundings);
      await makeMountPoint(path);
      try {
        const staged: Staged = { staging, namespace, targets: [] };
        const mount = await this.mounter.mount(spec, path, staged);
        this.adopt(mount);
        for (const note of notes) this.log.info({ path }, note);
        // The cluster may have changed while we were mounting.
        void this.refresh(mount);
        return mount;
      } catch (error) {
        if (!managed || errnoOf(error) !== 'ENOENT' || attempt === EXPORT_ATTEMPTS) throw error;
        await sleep(systemClock, 500);
      }
    }
  }

  /** The mount that we serve at `path`. Dead ones, left by an earlier run, are cleared away. */
  private async ours(path: string): Promise<Mount | undefined> {
    for (let entry; (entry = mountAt(path));) {
      if (entry.type !== MOUNT_TYPE) throw new MooringError('EBUSY', `${path} has a mount of type ${entry.type}`);
      const mount = this.mounter.serving(entry.device);
      if (mount) return mount;
      await detach(path);
      this.log.warn({ path }, 'cleared away a dead mount');
    }
    return undefined;
  }

  /** Calls for one volume run one at a time. A second call for the same path is refused instead. */
  private async inTurn<T>(volumeId: string, given: string, work: (path: string) => Promise<T>): Promise<T> {
    const path = await tablePath(given);
    if (this.busyPaths.has(path)) throw new MooringError('EALREADY', `another call is at work on ${path}`);
    const queue = this.queues.get(volumeId) ?? { serial: new Serial(), waiting: 0 };
    this.queues.set(volumeId, queue);
    this.busyPaths.add(path);
    queue.waiting++;
    try {
      return await queue.serial.run(() => work(path));
    } finally {
      this.busyPaths.delete(path);
      if (--queue.waiting === 0) this.queues.delete(volumeId);
    }
  }
}

function isSame(a: Staging | undefined, b: Staging): boolean {
  return isDeepStrictEqual({ ...a, stagingPath: '' }, { ...b, stagingPath: '' });
}

function isReadOnly(entry: MountEntry | undefined): boolean {
  return entry?.flags.includes('ro') ?? false;
}

async function makeMountPoint(path: string): Promise<void> {
  await mkdir(path, { recursive: true, mode: 0o750 });
  // The mount would land where the link points, and we would not find it again.
  if ((await lstat(path)).isSymbolicLink()) throw new MooringError('EINVAL', `${path} is a symbolic link`);
}
