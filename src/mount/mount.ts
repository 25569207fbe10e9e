/** One mount's life. The main thread owns the descriptors and the mount point; a worker serves them. */
import { randomBytes } from 'node:crypto';
import { constants, openSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { systemClock } from '../base/clock.js';
import { errnoOf, messageOf, MooringError, tolerate } from '../base/error.js';
import { settlesWithin } from '../base/wait.js';
import type { KeeperLink } from '../keeper/link.js';
import { closeAll, type Descriptors, type Held } from '../keeper/protocol.js';
import { mount } from '../linux/libc.js';
import { detach, flagBits, mountAt, remount } from '../linux/mounts.js';
import { hasSelinux, labelOptions } from '../linux/selinux.js';
import { createSharedMemory, discardPages } from '../linux/shared-memory.js';
import type { Usage } from '../nfs/client.js';
import { formatLocation } from '../nfs/location.js';
import type { Amount } from '../usage/scan.js';
import { HealthJudge } from './health.js';
import type { Inheritance, Notice } from './host.js';
import { type Manifest, restoredManifest, savedManifest } from './manifest.js';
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
  /** Resolves when the mount is over, however that came about, with the count of bytes that were not written back. */
  finished: Promise<number> = Promise.resolve(0);
  /** From when it is made until the kernel lets go of it, or we do. */
  serving = false;
  readonly health = new HealthJudge();
  /** Its status when that was last asked for. */
  latest: VolumeStatus | undefined;
  /** Known once it is finished. */
  bytesLostInAll = 0;
  usedInTheEnd: Amount | undefined;
  /** When its thread has lately crashed. */
  crashes: number[] = [];
  private ended: Promise<unknown> = Promise.resolve();
  private thread: MountWorker | undefined;
  private open = true;

  private constructor(
    private readonly keeper: KeeperLink | undefined,
    /** Unique, and the same after a restart. */
    readonly key: string,
    private readonly descriptors: Descriptors,
    private manifest: Manifest,
    private resends: boolean,
  ) {}

  /** `mayResend` is false to do without the kernel's sending requests again, even where it can. */
  static create(keeper: KeeperLink | undefined, manifest: Omit<Manifest, 'client'>, mayResend: boolean): Mount {
    const fuse = openDevice();
    const [journal, tray] = [createSharedMemory('mooring-journal'), createSharedMemory('mooring-tray')];
    const key = randomBytes(6).toString('base64url');
    return new Mount(keeper, key, { fuse, journal, tray }, { ...manifest, client: '' }, mayResend);
  }

  static inherit(keeper: KeeperLink, { kept, descriptors }: Held): Mount {
    return new Mount(keeper, kept.key, descriptors, restoredManifest(kept.manifest), kept.resends);
  }

  get path(): string {
    return this.manifest.path;
  }

  get device(): string | undefined {
    return this.manifest.device;
  }

  get spec(): MountSpec {
    return this.manifest.spec;
  }

  get note(): unknown {
    return this.manifest.note;
  }

  get worker(): MountWorker | undefined {
    return this.thread;
  }

  /** All that a worker needs in order to carry on from the journal. */
  get inheritance(): Inheritance {
    const { id, key, descriptors, resends, spec, manifest } = this;
    return { id, key, descriptors, resends, spec, client: manifest.client };
  }

  moveTo(worker: MountWorker): void {
    this.thread = worker;
    worker.listeners.set(this.id, (notice) => void this.heed(worker, notice).catch(() => undefined));
  }

  /** Leaves nothing behind if it fails. */
  async start(worker: MountWorker): Promise<void> {
    const { id } = this;
    this.moveTo(worker);
    try {
      const client = await worker.call('attach', id, this.key, this.spec, this.descriptors);
      await this.attachToTree();
      this.resends = await worker.call('serve', id, this.resends);
      this.amend({ client });
    } catch (error) {
      await this.finish().catch(() => undefined);
      await this.detachFromTree();
      throw error;
    }
    this.watch();
    // INIT can only lower the default of 128 KiB. Without a writable /sys, reads are slower and no less right.
    await writeFile(`/sys/class/bdi/${this.device ?? ''}/read_ahead_kb`, String(READ_AHEAD_KIB)).catch(() => undefined);
  }

  /** Once a worker serves it. */
  watch(): void {
    this.serving = true;
    this.ended = this.ask((worker) => worker.call('ended', this.id)).catch(() => undefined);
    this.finished = this.ended.then(() => this.finish());
    this.finished.catch(() => undefined);
  }

  /** Always ends the mount, whatever its users and its server do. */
  async unmount(): Promise<number> {
    try {
      await this.detachFromTree();
      await settlesWithin(systemClock, LINGER_MS, this.ended);
    } finally {
      await this.stop();
    }
    return this.finished;
  }

  /** Lets go of the descriptors, which fails all that still uses the mount. No worker may be reading it. */
  discard(): void {
    if (!this.open) return;
    this.open = false;
    this.thread?.listeners.delete(this.id);
    this.keeper?.drop(this.key);
    // A mapping may outlast the descriptor by a long time.
    for (const fd of [this.descriptors.journal, this.descriptors.tray]) discardPages(fd);
    closeAll(this.descriptors);
  }

  async retune(spec: MountSpec): Promise<void> {
    this.amend({ spec });
    await this.ask((worker) => worker.call('retune', this.id, spec));
  }

  amend(changes: Partial<Manifest>): void {
    const { key, resends, descriptors } = this;
    this.manifest = { ...this.manifest, ...changes };
    const kept = { type: 'mount', key, resends, manifest: savedManifest(this.manifest) } as const;
    if (this.open) this.keeper?.keep({ kept, descriptors });
  }

  /** Gives a pod's fsGroup access. Returns why the server would not have that, if so. */
  admitGroup(gid: number, mayChange: boolean): Promise<string | undefined> {
    return this.ask((worker) => worker.call('admitGroup', this.id, gid, mayChange));
  }

  usage(): Promise<Usage> {
    return this.ask((worker) => worker.call('usage', this.id));
  }

  /** Asks again if the thread crashes and another takes the mount up. */
  private async ask<T>(question: (worker: MountWorker) => Promise<T>): Promise<T> {
    for (let worker; (worker = this.thread);) {
      try {
        return await question(worker);
      } catch (error) {
        await worker.replaced;
        if (worker.alive || this.thread === worker) throw error;
      }
    }
    throw new MooringError('ENOENT', 'the volume is not mounted');
  }

  private async heed(worker: MountWorker, notice: Notice): Promise<void> {
    if (notice.kind === 'crowded') return this.shedInodes();
    const sent = (await this.keeper?.notify(this.key, notice.code, notice.body)) ?? false;
    await worker.call('notified', notice.ticket, sent);
  }

  private async attachToTree(): Promise<void> {
    const { location, choices } = this.spec;
    // Without default_permissions, so that the server decides who may do what.
    const own = `fd=${this.descriptors.fuse},rootmode=40000,user_id=0,group_id=0,allow_other`;
    const data = [own, ...(await labelOptions(choices.labels, hasSelinux))].join();
    try {
      await mount(formatLocation(location), this.path, MOUNT_TYPE, flagBits(kernelFlags(choices)), data);
    } catch (error) {
      throw errnoOf(error) === 'EPERM' ? new MooringError('EPERM', `${messageOf(error)}; ${NEEDS_ROOT}`) : error;
    }
    this.manifest = { ...this.manifest, device: mountAt(this.path)?.device };
  }

  /** A remount that changes nothing makes the kernel drop the names and inodes that nobody is using. */
  private async shedInodes(): Promise<void> {
    const entry = mountAt(this.path);
    if (entry && entry.device === this.device) await remount(entry);
  }

  private async detachFromTree(): Promise<void> {
    const entry = mountAt(this.path);
    if (entry && entry.device === this.device) await tolerate(detach(this.path), 'EINVAL', 'ENOENT');
  }

  private async stop(): Promise<void> {
    await this.ask((worker) => worker.call('stop', this.id)).catch(() => undefined);
  }

  private async finish(): Promise<number> {
    this.serving = false;
    try {
      const { givenUpBytes, bytesLost, used } = await this.ask((worker) => worker.call('release', this.id));
      this.bytesLostInAll = bytesLost;
      this.usedInTheEnd = used;
      return givenUpBytes;
    } finally {
      this.discard();
    }
  }
}
