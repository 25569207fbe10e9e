/** A worker thread's side of its mounts: their NFS clients, file systems and FUSE sessions. */
import type { Timer } from '../base/clock.js';
import { inContext, MooringError } from '../base/error.js';
import { settlesWithin, within } from '../base/wait.js';
import { WriteBudget } from '../fs/budget.js';
import { FileSystem, type FileSystemStatus } from '../fs/file-system.js';
import { Device } from '../fuse/device.js';
import { FuseSession } from '../fuse/session.js';
import { bytesOf, type Usage } from '../nfs/client.js';
import { formatLocation } from '../nfs/location.js';
import { type Attachment, ClientPool, type ServerStatus } from '../nfs/pool.js';
import { ROOT } from '../rpc/credentials.js';
import type { Environment } from '../rpc/environment.js';
import { clientSettings, fileSystemSettings, fuseSettings } from './options.js';
import { hostsOf, type MountSpec } from './spec.js';

/** How long an unmount waits for a server that has stopped answering. */
const UNMOUNT_PATIENCE_MS = 20_000;
const CHANGE_LIMIT_MS = 10_000;
/** After this, the last measurement will do. */
const USAGE_PATIENCE_MS = 1000;
const MEASURE_EVERY_MS = 20_000;

export interface HostedStatus extends FileSystemStatus {
  readonly requestsPending: number;
  /** The number of its client among the servers. */
  readonly client: number;
}

export interface HostStatus {
  readonly servers: ServerStatus[];
  readonly mounts: Record<number, HostedStatus>;
}

/** What a worker tells the main thread unasked. */
export interface Notice {
  readonly mount: number;
  readonly kind: 'crowded';
}

export interface HostSettings {
  readonly writeBudgetBytes: number;
  readonly firstClientId: number;
}

interface Hosted {
  spec: MountSpec;
  readonly env: Environment;
  readonly attachment: Attachment;
  readonly fs: FileSystem;
  readonly ending: AbortController;
  session?: FuseSession;
  measuring?: Promise<Usage>;
  timer?: Timer;
}

/** Each public method can be called from the main thread, with arguments and results that can be cloned. */
export class MountHost {
  private readonly pool: ClientPool;
  private readonly budget: WriteBudget;
  private readonly mounts = new Map<number, Hosted>();

  constructor(
    private readonly env: Environment,
    { writeBudgetBytes, firstClientId }: HostSettings,
    private readonly notify: (notice: Notice) => void,
  ) {
    this.pool = new ClientPool(env, firstClientId);
    this.budget = new WriteBudget(writeBudgetBytes);
  }

  /** Reaches the share, so that a mount is made only of one that works. */
  async attach(id: number, spec: MountSpec): Promise<void> {
    const { location, choices, mode, group } = spec;
    const attachment = await this.pool.attach({}, location, { ...clientSettings(hostsOf(spec), choices), group });
    const { client, share } = attachment;
    if (mode !== undefined && mode !== share.attributes.mode && !choices.flags.ro) {
      try {
        const overdue = (): Error => new MooringError('ETIMEDOUT', 'the server does not answer');
        await within(this.env.clock, CHANGE_LIMIT_MS, overdue, (signal) =>
          client.setattr({ identity: ROOT, signal }, share.handle, { mode }),
        );
      } catch (error) {
        await attachment.release();
        throw inContext(`${formatLocation(location)}: cannot apply mountPermissions`, error);
      }
    }
    const env = { ...this.env, log: this.env.log.child({ share: formatLocation(location) }) };
    const fs = new FileSystem(
      env,
      this.budget,
      { client, share, path: location.path.map(bytesOf) },
      fileSystemSettings(choices),
    );
    if (mode !== undefined) fs.attributes.expire(fs.state.root);
    fs.state.onCrowded = (): void => {
      this.notify({ mount: id, kind: 'crowded' });
    };
    const mount = { spec, env, attachment, fs, ending: new AbortController() };
    this.mounts.set(id, mount);
    await settlesWithin(env.clock, USAGE_PATIENCE_MS, this.measure(mount));
  }

  serve(id: number, fd: number): Promise<void> {
    const mount = this.mount(id);
    mount.session = new FuseSession(
      mount.env,
      new Device(fd),
      mount.fs,
      fuseSettings(mount.spec.choices, mount.spec.forPods),
    );
    return mount.session.start();
  }

  /** Of a new spec, the addresses and what to do when the server is silent take effect. */
  retune(id: number, spec: MountSpec): void {
    const mount = this.mount(id);
    mount.spec = spec;
    mount.attachment.retune(clientSettings(hostsOf(spec), spec.choices));
    mount.fs.retune(fileSystemSettings(spec.choices));
    if (mount.session) mount.session.settings = fuseSettings(spec.choices, spec.forPods);
  }

  /** Resolves when the kernel has let go of the file system. */
  async ended(id: number): Promise<void> {
    await this.mount(id).session?.ended;
  }

  /** Once this returns, the descriptor is no longer used. */
  async stop(id: number): Promise<void> {
    await this.mounts.get(id)?.session?.stop();
  }

  halt(): void {
    for (const { session } of this.mounts.values()) session?.halt();
  }

  /** Returns how many bytes could not be written back now, and how many in the mount's whole life. */
  async release(id: number): Promise<{ givenUpBytes: number; bytesLost: number }> {
    const { fs, attachment, ending, timer } = this.mount(id);
    ending.abort(new MooringError('ENOTCONN', 'the volume is unmounted'));
    timer?.cancel();
    const givenUpBytes = await fs.shutDown(UNMOUNT_PATIENCE_MS);
    this.mounts.delete(id);
    await attachment.release();
    return { givenUpBytes, bytesLost: fs.status().bytesLost };
  }

  /** Never waits for long, nor fails once it has been measured. */
  async usage(id: number): Promise<Usage> {
    const mount = this.mount(id);
    await settlesWithin(this.env.clock, USAGE_PATIENCE_MS, this.measure(mount));
    if (!mount.fs.root.usage) throw new MooringError('ETIMEDOUT', 'the server does not answer');
    return mount.fs.root.usage;
  }

  status(): HostStatus {
    const mounts = [...this.mounts].map(([id, { fs, session, attachment }]) => {
      const status = { ...fs.status(), requestsPending: session?.requestsPending ?? 0, client: attachment.clientId };
      return [id, status] as const;
    });
    return { servers: this.pool.status(), mounts: Object.fromEntries(mounts) };
  }

  private mount(id: number): Hosted {
    const mount = this.mounts.get(id);
    if (!mount) throw new MooringError('ENOENT', 'the volume is not mounted');
    return mount;
  }

  /** Repeats by itself, so that a volume that nobody uses is still known to be full, or gone. */
  private measure(mount: Hosted): Promise<Usage> {
    const { signal } = mount.ending;
    mount.timer?.cancel();
    const look = async (): Promise<Usage> => {
      const caller = { identity: ROOT, signal };
      const [usage] = await Promise.all([mount.fs.root.measure(caller), mount.fs.root.inspect(caller)]);
      return usage;
    };
    return (mount.measuring ??= look().finally(() => {
      mount.measuring = undefined;
      if (signal.aborted) return;
      mount.timer = this.env.clock.after(MEASURE_EVERY_MS, () => void this.measure(mount).catch(() => undefined));
    }));
  }
}
