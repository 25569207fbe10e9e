/** A node's work: one FUSE mount for each volume (stage), and a bind mount of it for each pod (publish). */
import { lstat, mkdir, rmdir } from 'node:fs/promises';
import { isDeepStrictEqual } from 'node:util';
import { MooringError, tolerate } from '../base/error.js';
import { Serial } from '../base/wait.js';
import { bind, detach, mountAt, type MountEntry, tablePath } from '../linux/mounts.js';
import type { MountSpec } from '../mount/host.js';
import { type Mount, MOUNT_TYPE } from '../mount/mount.js';
import type { Mounter } from '../mount/mounter.js';
import { parseOptions } from '../mount/options.js';
import type { Usage } from '../nfs/client.js';
import type { Logger } from '../telemetry/log.js';
import { parseVolumeAttributes } from './parameters.js';

export interface Staging {
  readonly volumeId: string;
  readonly stagingPath: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly mountOptions: readonly string[];
}

export interface Publishing extends Staging {
  readonly targetPath: string;
  readonly readOnly: boolean;
  /** No other target may have the volume at the same time. */
  readonly exclusive: boolean;
}

interface Staged {
  readonly volumeId: string;
  readonly targets: Set<string>;
}

export class Stager {
  private readonly staged = new WeakMap<Mount, Staged>();
  private readonly queues = new Map<string, { serial: Serial; waiting: number }>();
  private readonly busyPaths = new Set<string>();

  constructor(
    private readonly mounter: Mounter,
    private readonly log: Logger,
  ) {}

  async stage(staging: Staging): Promise<void> {
    await this.inTurn(staging.volumeId, staging.stagingPath, async (path) => {
      const { spec, notes } = specOf(staging);
      const mount = await this.ours(path);
      if (!mount) await this.mount(staging.volumeId, spec, path);
      else if (this.staged.get(mount)?.volumeId !== staging.volumeId || !isDeepStrictEqual(mount.spec, spec)) {
        throw new MooringError('EEXIST', `${path} is staged already, with another volume or other options`);
      }
      for (const note of mount ? [] : notes) this.log.info({ volume: staging.volumeId }, note);
    });
  }

  /** Returns how many bytes were given up because the server did not take them. */
  unstage(volumeId: string, stagingPath: string): Promise<number> {
    return this.inTurn(volumeId, stagingPath, async (path) => {
      let lostBytes = 0;
      for (const mount of this.mounter.madeAt(path)) {
        if (this.staged.get(mount)?.volumeId === volumeId) lostBytes += await mount.unmount();
      }
      await this.ours(path);
      return lostBytes;
    });
  }

  publish(publishing: Publishing): Promise<void> {
    const { volumeId, exclusive } = publishing;
    return this.inTurn(volumeId, publishing.targetPath, async (target) => {
      const { spec } = specOf(publishing);
      const stagingPath = await tablePath(publishing.stagingPath);
      // Kubelet does not stage again when the plugin has restarted and lost its mounts.
      const mount = (await this.ours(stagingPath)) ?? (await this.mount(volumeId, spec, stagingPath));
      const [staged, source] = [this.staged.get(mount), await mountAt(stagingPath)];
      if (!source || staged?.volumeId !== volumeId)
        throw new MooringError('EBUSY', `${stagingPath} has another volume`);
      const readOnly = publishing.readOnly || spec.choices.flags.ro === true || isReadOnly(source);
      const present = await this.ours(target);
      if (present) {
        if (present === mount && isReadOnly(await mountAt(target)) === readOnly) return;
        throw new MooringError('EEXIST', `${target} is published already, with another volume or access`);
      }
      staged.targets.delete(target);
      if (exclusive && staged.targets.size > 0) {
        throw new MooringError('EBUSY', 'the volume is for a single writer, and is published elsewhere on this node');
      }
      await makeMountPoint(target);
      await bind(source, target, readOnly);
      staged.targets.add(target);
    });
  }

  unpublish(volumeId: string, targetPath: string): Promise<void> {
    return this.inTurn(volumeId, targetPath, async (target) => {
      for (let mount; (mount = await this.ours(target));) {
        const staged = this.staged.get(mount);
        if (staged?.volumeId !== volumeId) return;
        await detach(target);
        staged.targets.delete(target);
      }
      await tolerate(rmdir(target), 'ENOENT');
    });
  }

  /** Asked of the server directly, not through the mount. */
  async usage(volumeId: string, volumePath: string): Promise<Usage> {
    const entry = await mountAt(await tablePath(volumePath));
    const mount = entry && this.mounter.serving(entry.device);
    if (mount && this.staged.get(mount)?.volumeId === volumeId) return mount.usage();
    if (!mount && entry?.type === MOUNT_TYPE) {
      throw new MooringError('ENOTCONN', 'the mount ended with an earlier run of the node plugin; restart its pods');
    }
    throw new MooringError('ENOENT', `the volume is not mounted at ${volumePath}`);
  }

  private async mount(volumeId: string, spec: MountSpec, path: string): Promise<Mount> {
    // An earlier mount may still be writing back.
    await Promise.allSettled(this.mounter.madeAt(path).map((mount) => mount.unmount()));
    await makeMountPoint(path);
    const mount = await this.mounter.mount(spec, path);
    this.staged.set(mount, { volumeId, targets: new Set() });
    return mount;
  }

  /** The mount that we serve at `path`. Dead ones, left by an earlier run, are cleared away. */
  private async ours(path: string): Promise<Mount | undefined> {
    for (let entry; (entry = await mountAt(path));) {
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

function specOf({ attributes, mountOptions }: Staging): { spec: MountSpec; notes: readonly string[] } {
  const { location, mode, mountOptions: more } = parseVolumeAttributes(attributes);
  const { choices, notes } = parseOptions([more, ...mountOptions]);
  return { spec: { location, choices, mode }, notes };
}

function isReadOnly(entry: MountEntry | undefined): boolean {
  return entry?.flags.includes('ro') ?? false;
}

async function makeMountPoint(path: string): Promise<void> {
  await mkdir(path, { recursive: true, mode: 0o750 });
  // The mount would land where the link points, and we would not find it again.
  if ((await lstat(path)).isSymbolicLink()) throw new MooringError('EINVAL', `${path} is a symbolic link`);
}
