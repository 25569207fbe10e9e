/** One mount, as its worker thread has it: a file system, the FUSE session that serves it, and its journal. */
import type { Timer } from '../base/clock.js';
import { MooringError } from '../base/error.js';
import { settlesWithin } from '../base/wait.js';
import type { WriteBudget } from '../fs/budget.js';
import { FileSystem, type FileSystemStatus } from '../fs/file-system.js';
import type { Top } from '../fs/groups.js';
import type { Device } from '../fuse/device.js';
import { FuseSession } from '../fuse/session.js';
import type { Journal } from '../journal/journal.js';
import { bytesOf, type Usage } from '../nfs/client.js';
import { Directory } from '../nfs/directory.js';
import { formatLocation } from '../nfs/location.js';
import type { Attachment } from '../nfs/pool.js';
import { ROOT } from '../rpc/credentials.js';
import type { Environment } from '../rpc/environment.js';
import { Account } from '../usage/account.js';
import { Auditor } from '../usage/auditor.js';
import type { Pacer } from '../usage/scan.js';
import { clientSettings, fileSystemSettings, fuseSettings } from './options.js';
import { hostsOf, type MountSpec } from './spec.js';

/** How long an unmount waits for a server that has stopped answering. */
const UNMOUNT_PATIENCE_MS = 20_000;
/** After this, the last measurement will do. */
const USAGE_PATIENCE_MS = 1000;
const LAST_REPORT_PATIENCE_MS = 3000;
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
  readonly pacer: Pacer;
}

export class Hosted {
  readonly fs: FileSystem;
  readonly session: FuseSession;
  private readonly ending = new AbortController();
  private readonly auditor: Auditor | undefined;
  private measuring: Promise<Usage> | undefined;
  private timer: Timer | undefined;

  constructor(
    private readonly env: Environment,
    budget: WriteBudget,
    { location, choices, forPods, account: accounting }: MountSpec,
    private readonly parts: Parts,
  ) {
    const { attachment, journal, device } = parts;
    const { client, share } = attachment;
    const own = { ...env, log: env.log.child({ share: formatLocation(location) }) };
    const path = location.path.map(bytesOf);
    const { signal } = this.ending;
    const account = accounting && new Account(own, accounting, client, journal, { signal });
    this.fs = new FileSystem(own, budget, { client, share, path, journal }, fileSystemSettings(choices), account);
    this.auditor = account && new Auditor(own, account, parts.pacer, { open: this.openTop.bind(this), signal });
    this.session = new FuseSession(own, device, this.fs, fuseSettings(choices, forPods));
  }

  /** Of a new spec, the addresses and what to do when the server is silent take effect. */
  retune(spec: MountSpec): void {
    this.parts.attachment.retune(clientSettings(hostsOf(spec), spec.choices));
    this.fs.retune(fileSystemSettings(spec.choices));
    this.session.settings = fuseSettings(spec.choices, spec.forPods);
  }

  /** Measures the file system, and never waits for long. */
  async look(): Promise<void> {
    await settlesWithin(this.env.clock, USAGE_PATIENCE_MS, this.measure());
  }

  /** The volume's own, if it has an account. Never waits for long. Undefined until the server has answered once. */
  async usage(): Promise<Usage | undefined> {
    const { meter, root } = this.fs;
    const counting = meter.account
      ?.settle()
      .then(() => (meter.account?.tally?.scannedAt ? undefined : this.auditor?.running));
    await settlesWithin(this.env.clock, USAGE_PATIENCE_MS, Promise.allSettled([this.measure(), counting]));
    return root.usage && meter.own(root.usage);
  }

  async admitGroup(gid: number, mayChange: boolean, signal: AbortSignal): Promise<string | undefined> {
    const { attributes, groups, state } = this.fs;
    const { root } = state;
    await attributes.refresh({ identity: ROOT, signal }, root);
    const change: Top['change'] = async (caller, changes) => {
      const changed = await this.parts.attachment.client.setattr(caller, root.handle, changes);
      root.permissions = undefined;
      attributes.expire(root);
      return changed;
    };
    const provisioned = this.fs.meter.account?.shared ?? false;
    return groups.admit(gid, { attributes: root.attributes, provisioned, change }, mayChange, signal);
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
    this.timer?.cancel();
    this.session.stop();
    const givenUpBytes = await this.fs.shutDown(UNMOUNT_PATIENCE_MS);
    const { account } = this.fs.meter;
    if (account?.shared && givenUpBytes === 0) {
      account.onSettled = undefined;
      const reporting = account.unreported ? account.settle() : account.idle();
      await settlesWithin(this.env.clock, LAST_REPORT_PATIENCE_MS, reporting);
    }
    this.ending.abort(new MooringError('ENOTCONN', 'the volume is unmounted'));
    this.timer?.cancel();
    await device.close();
    attachment.client.leave(journal);
    await attachment.release();
    journal.close();
    return givenUpBytes;
  }

  private async openTop(): Promise<Directory> {
    const { client } = this.parts.attachment;
    const { signal } = this.ending;
    await this.fs.writeBack();
    const { handle } = this.fs.state.root;
    const attributes = await client.getattr({ identity: ROOT, signal }, handle);
    return new Directory(client, { handle, attributes }, { signal });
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
      this.timer = this.env.clock.after(MEASURE_EVERY_MS, () => {
        void this.fs.meter.account?.settle();
        this.measure().catch(() => undefined);
      });
    }));
  }
}
