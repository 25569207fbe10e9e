/** A worker thread's side of its mounts: their NFS clients, file systems and FUSE sessions. */
import { inContext, MooringError } from '../base/error.js';
import { within } from '../base/wait.js';
import { WriteBudget } from '../fs/budget.js';
import { FileSystem, type FileSystemStatus } from '../fs/file-system.js';
import { Device } from '../fuse/device.js';
import { FuseSession } from '../fuse/session.js';
import type { Usage } from '../nfs/client.js';
import { formatLocation, type Location } from '../nfs/location.js';
import { type Attachment, ClientPool, type ServerStatus } from '../nfs/pool.js';
import { ROOT } from '../rpc/credentials.js';
import type { Environment } from '../rpc/environment.js';
import type { Choices } from './option-table.js';
import { clientSettings, fileSystemSettings, fuseSettings } from './options.js';

/** How long an unmount waits for a server that has stopped answering. */
const UNMOUNT_PATIENCE_MS = 20_000;
const QUESTION_LIMIT_MS = 10_000;

export interface MountSpec {
  readonly location: Location;
  readonly choices: Choices;
  /** Given to the mounted directory, if it has another mode. */
  readonly mode?: number;
}

export interface HostStatus {
  readonly servers: ServerStatus[];
  readonly mounts: Record<number, FileSystemStatus & { requestsPending: number }>;
}

/** What a worker tells the main thread unasked. */
export interface Notice {
  readonly mount: number;
  readonly kind: 'crowded';
}

interface Hosted {
  readonly spec: MountSpec;
  readonly env: Environment;
  readonly attachment: Attachment;
  readonly fs: FileSystem;
  session?: FuseSession;
}

/** Each public method can be called from the main thread, with arguments and results that can be cloned. */
export class MountHost {
  private readonly pool: ClientPool;
  private readonly budget = new WriteBudget();
  private readonly mounts = new Map<number, Hosted>();

  constructor(
    private readonly env: Environment,
    private readonly notify: (notice: Notice) => void,
  ) {
    this.pool = new ClientPool(env);
  }

  /** Reaches the share, so that a mount is made only of one that works. */
  async attach(id: number, spec: MountSpec): Promise<void> {
    const { location, choices, mode } = spec;
    const attachment = await this.pool.attach({}, location, clientSettings(location.host, choices));
    const { client, share } = attachment;
    if (mode !== undefined && mode !== share.attributes.mode && !choices.flags.ro) {
      try {
        await this.promptly((signal) => client.setattr({ identity: ROOT, signal }, share.handle, { mode }));
      } catch (error) {
        await attachment.release();
        throw inContext(`${formatLocation(location)}: cannot apply mountPermissions`, error);
      }
    }
    const env = { ...this.env, log: this.env.log.child({ share: formatLocation(location) }) };
    const fs = new FileSystem(env, this.budget, attachment, fileSystemSettings(choices));
    if (mode !== undefined) fs.attributes.expire(fs.state.root);
    fs.state.onCrowded = (): void => {
      this.notify({ mount: id, kind: 'crowded' });
    };
    this.mounts.set(id, { spec, env, attachment, fs });
  }

  serve(id: number, fd: number): Promise<void> {
    const mount = this.mount(id);
    mount.session = new FuseSession(mount.env, new Device(fd), mount.fs, fuseSettings(mount.spec.choices));
    return mount.session.start();
  }

  /** Resolves when the kernel has let go of the file system. */
  async ended(id: number): Promise<void> {
    await this.mount(id).session?.ended;
  }

  /** Once this returns, the descriptor is no longer used. */
  stop(id: number): void {
    this.mounts.get(id)?.session?.stop();
  }

  /** Returns how many bytes could not be written back. */
  async release(id: number): Promise<number> {
    const { fs, attachment } = this.mount(id);
    const lostBytes = await fs.shutDown(UNMOUNT_PATIENCE_MS);
    this.mounts.delete(id);
    await attachment.release();
    return lostBytes;
  }

  usage(id: number): Promise<Usage> {
    const { fs } = this.mount(id);
    return this.promptly((signal) => fs.usage({ identity: ROOT, signal }, fs.state.root));
  }

  status(): HostStatus {
    const mounts = [...this.mounts].map(
      ([id, { fs, session }]) => [id, { ...fs.status(), requestsPending: session?.requestsPending ?? 0 }] as const,
    );
    return { servers: this.pool.status(), mounts: Object.fromEntries(mounts) };
  }

  private mount(id: number): Hosted {
    const mount = this.mounts.get(id);
    if (!mount) throw new MooringError('ENOENT', 'the volume is not mounted');
    return mount;
  }

  private promptly<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const overdue = (): Error => new MooringError('ETIMEDOUT', 'the server does not answer');
    return within(this.env.clock, QUESTION_LIMIT_MS, overdue, work);
  }
}
