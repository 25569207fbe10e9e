/** One mount's life. The main thread owns the descriptor and the mount point; a worker serves them. */
import { closeSync, constants, openSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { systemClock } from '../base/clock.js';
import { errnoOf, messageOf, MooringError, tolerate } from '../base/error.js';
import { settlesWithin } from '../base/wait.js';
import { mount } from '../linux/libc.js';
import { detach, flagBits, mountAt, remount } from '../linux/mounts.js';
import type { Usage } from '../nfs/client.js';
import { formatLocation } from '../nfs/location.js';
import { HealthJudge } from './health.js';
import type { VolumeStatus } from './mounter.js';
import { kernelFlags } from './options.js';
import type { MountSpec } from './spec.js';
import type { MountWorker } from './worker.js';

export const MOUNT_TYPE = 'fuse.mooring';
const READ_AHEAD_KIB = 4096;
/** After it is detached, a mount that is still in use gets this long before its users are cut off. */
const LINGER_MS = 1000;
const NEEDS_ROOT = 'mounting needs root (CAP_SYS_ADMIN) and /dev/fuse; in a pod, a privileged container';

let lastId = 0;

function openDevice(): number {
  try {
    return openSync('/dev/fuse', constants.O_RDWR | constants.O_NONBLOCK);
  } catch (error) {
    const cure = errnoOf(error) === 'ENOENT' || errnoOf(error) === 'ENODEV' ? 'load the fuse module' : NEEDS_ROOT;
    throw new MooringError('EPERM', `cannot open /dev/fuse (${errnoOf(error)}): ${cure}`, error);
  }
}

export class Mount {
  readonly id = ++lastId;
  /** `MAJOR:MINOR`, by which the mount table knows it and its bind mounts. */
  device: string | undefined;
  /** Resolves when the mount is over, however that came about, with the count of bytes that were not written back. */
  finished: Promise<number> = Promise.resolve(0);
  /** From when it is made until the kernel lets go of it or its thread crashes. */
  serving = false;
  readonly health = new HealthJudge();
  /** Its status when that was last asked for. */
  latest: VolumeStatus | undefined;
  /** Known once it is finished. */
  bytesLostInAll = 0;
  private ended: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly worker: MountWorker,
    public spec: MountSpec,
    readonly path: string,
  ) {}

  /** Leaves nothing behind if it fails. */
  async start(): Promise<void> {
    const { worker, id } = this;
    const fd = openDevice();
    worker.listeners.set(id, () => void this.shedInodes().catch(() => undefined));
    try {
      await worker.call('attach', id, this.spec);
      await this.attachToTree(fd);
      await worker.call('serve', id, fd);
    } catch (error) {
      await this.finish(fd).catch(() => undefined);
      await this.detachFromTree();
      throw error;
    }
    this.serving = true;
    this.ended = worker.call('ended', id).catch(() => undefined);
    this.finished = this.ended.then(() => this.finish(fd));
    this.finished.catch(() => undefined);
    // INIT can only lower the default of 128 KiB. Without a writable /sys, reads are slower and no less right.
    await writeFile(`/sys/class/bdi/${this.device ?? ''}/read_ahead_kb`, String(READ_AHEAD_KIB)).catch(() => undefined);
  }

  /** Always ends the mount, whatever its users and its server do. */
  async unmount(): Promise<number> {
    try {
      await this.detachFromTree();
      await settlesWithin(systemClock, LINGER_MS, this.ended);
    } finally {
      await this.worker.call('stop', this.id).catch(() => undefined);
    }
    return this.finished;
  }

  async retune(spec: MountSpec): Promise<void> {
    this.spec = spec;
    await this.worker.call('retune', this.id, spec);
  }

  usage(): Promise<Usage> {
    return this.worker.call('usage', this.id);
  }

  private async attachToTree(fd: number): Promise<void> {
    const { location, choices } = this.spec;
    // Without default_permissions, so that the server decides who may do what.
    const data = `fd=${fd},rootmode=40000,user_id=0,group_id=0,allow_other`;
    try {
      await mount(formatLocation(location), this.path, MOUNT_TYPE, flagBits(kernelFlags(choices)), data);
    } catch (error) {
      throw errnoOf(error) === 'EPERM' ? new MooringError('EPERM', `${messageOf(error)}; ${NEEDS_ROOT}`) : error;
    }
    this.device = (await mountAt(this.path))?.device;
  }

  /** A remount that changes nothing makes the kernel drop the names and inodes that nobody is using. */
  private async shedInodes(): Promise<void> {
    const entry = await mountAt(this.path);
    if (entry && entry.device === this.device) await remount(entry);
  }

  private async detachFromTree(): Promise<void> {
    const entry = await mountAt(this.path);
    if (entry && entry.device === this.device) await tolerate(detach(this.path), 'EINVAL', 'ENOENT');
  }

  private async finish(fd: number): Promise<number> {
    this.serving = false;
    await this.worker.call('stop', this.id).catch(() => undefined);
    closeSync(fd);
    try {
      const { givenUpBytes, bytesLost } = await this.worker.call('release', this.id);
      this.bytesLostInAll = bytesLost;
      return givenUpBytes;
    } finally {
      this.worker.listeners.delete(this.id);
    }
  }
}
