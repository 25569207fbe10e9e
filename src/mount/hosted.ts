/** One mount, as its worker thread has it: a file system, the FUSE session that serves it, and its journal. */
import type { Timer } from '../base/clock.js';
import { MooringError } from '../base/error.js';
import { settlesWithin } from '../base/wait.js';
import type { WriteBudget } from '../fs/budget.js';
import { FileSystem, type FileSystemStatus } from '../fs/file-system.js';
import type { Device } from '../fuse/device.js';
import { FuseSession } from '../fuse/session.js';
import type { Journal } from '../journal/journal.js';
import { bytesOf, type Usage } from '../nfs/client.js';
import { formatLocation } from '../nfs/location.js';
import type { Attachment } from '../nfs/pool.js';
import { ROOT } from '../rpc/credentials.js';
import type { Environment } from '../rpc/environment.js';
import { clientSettings, fileSystemSettings, fuseSettings } from './options.js';
import { hostsOf, type MountSpec } from './spec.js';

/** How long an unmount waits for a server that has stopped answering. */
const UNMOUNT_PATIENCE_MS = 20_000;
/** After this, the last measurement will do. */
const USAGE_PATIENCE_MS = 1000;
const MEASURE_EVERY_MS = 20_000;

export interface HostedStatus extends FileSystemStatus {
  readonly requestsPending: number;
  /** The number of its client among the servers. */
  readonly client: number;
}

export interface Parts {
  readonly attachment: Attachment;
  readonly journal: Journal;
  readonly device: Device;
}

export class Hosted {
  readonly fs: FileSystem;
  readonly session: FuseSession;
  private readonly ending = new AbortController();
  private measuring: Promise<Usage> | undefined;
  private timer: Timer | undefined;

  constructor(
    private readonly env: Environment,
    budget: WriteBudget,
    { location, choices, forPods }: MountSpec,
    private readonly parts: Parts,
  ) {
    const { attachment, journal, device } = parts;
    const { client, share } = attachment;
    const own = { ...env, log: env.log.child({ share: formatLocation(location) }) };
    const path = location.path.map(bytesOf);
    this.fs = new FileSystem(own, budget, { client, share, path, journal }, fileSystemSettings(choices));
    this.session = new FuseSession(own, device, this.fs, fuseSettings(choices, forPods));
  }

  /** Of a new spec, the addresses and what to do when the server is silent take effect. */
  retune(spec: MountSpec): void {
    this.parts.attachment.retune(clientSettings(hostsOf(spec), spec.choices));
    this.fs.retune(fileSystemSettings(spec.choices));
    this.session.settings = fuseSettings(spec.choices, spec.forPods);
  }

  /** Never waits for long. Undefined until the server has answered once. */
  async usage(): Promise<Usage | undefined> {
    await settlesWithin(this.env.clock, USAGE_PATIENCE_MS, this.measure());
    return this.fs.root.usage && this.fs.meter.shown(this.fs.root.usage);
  }

  status(): HostedStatus {
    const { requestsPending } = this.session;
    return { ...this.fs.status(), requestsPending, client: this.parts.attachment.clientId };
  }

  /** Returns the shared memory that is not in use. */
  trim(): void {
    this.parts.journal.trim();
    this.parts.device.trim();
  }

  /** Returns how many bytes could not be written back. Afterwards no descriptor is used. */
  async release(): Promise<number> {
    const { attachment, journal, device } = this.parts;
    this.ending.abort(new MooringError('ENOTCONN', 'the volume is unmounted'));
    this.timer?.cancel();
    this.session.stop();
    const givenUpBytes = await this.fs.shutDown(UNMOUNT_PATIENCE_MS);
    await device.close();
    attachment.client.leave(journal);
    await attachment.release();
    journal.close();
    return givenUpBytes;
  }

  /** Repeats by itself, so that a volume that nobody uses is still known to be full, or gone. */
  private measure(): Promise<Usage> {
    const { signal } = this.ending;
    this.timer?.cancel();
    const look = async (): Promise<Usage> => {
      const caller = { identity: ROOT, signal };
      const [usage] = await Promise.all([this.fs.root.measure(caller), this.fs.root.inspect(caller)]);
      return usage;
    };
    return (this.measuring ??= look().finally(() => {
      this.measuring = undefined;
      if (signal.aborted) return;
      this.timer = this.env.clock.after(MEASURE_EVERY_MS, () => void this.measure().catch(() => undefined));
    }));
  }
}
