/** A worker thread's side of its mounts. */
import { trimBuffers } from '../base/buffers.js';
import { inContext, messageOf, MooringError } from '../base/error.js';
import { type Deferred, deferred, settlesWithin, within } from '../base/wait.js';
import { WriteBudget } from '../fs/budget.js';
import { withGroupAccess } from '../fs/groups.js';
import { savedShare } from '../fs/restore.js';
import { Device } from '../fuse/device.js';
import type { Casualty } from '../fuse/suspects.js';
import { Journal } from '../journal/journal.js';
import type { Descriptors } from '../keeper/protocol.js';
import type { NfsClient, Usage } from '../nfs/client.js';
import { formatLocation } from '../nfs/location.js';
import { type Attachment, ClientPool, type ServerStatus, type Sharing } from '../nfs/pool.js';
import { ROOT } from '../rpc/credentials.js';
import type { Environment } from '../rpc/environment.js';
import { type Amount, Pacer } from '../usage/scan.js';
import { Hosted, type HostedStatus } from './hosted.js';
import { clientSettings } from './options.js';
import { hostsOf, type MountSpec } from './spec.js';

const CHANGE_LIMIT_MS = 10_000;
const TRIM_EVERY_MS = 2000;
/** Before a hand-over, first for writes to reach the server and then for requests to be answered. Neither must. */
const HAND_OVER_PATIENCE_MS = [1000, 200] as const;

export interface HostStatus {
  readonly servers: ServerStatus[];
  readonly mounts: Record<number, HostedStatus>;
}

/** What a worker tells the main thread unasked. */
export type Notice = { readonly mount: number } & (
  | { readonly kind: 'crowded' }
  /** For the keeper to send to the kernel. It is answered with `notified`. */
  | { readonly kind: 'notify'; readonly ticket: number; readonly code: number; readonly body: string }
);

export interface HostSettings {
  readonly writeBudgetBytes: number;
  readonly firstClientId: number;
  /** There may be a keeper. */
  readonly kept: boolean;
}

/** A mount that another thread, or process, has served. */
export interface Inheritance {
  readonly id: number;
  readonly key: string;
  readonly spec: MountSpec;
  readonly descriptors: Descriptors;
  readonly client: string;
  readonly resends: boolean;
}

const silence = (): Error => new MooringError('ETIMEDOUT', 'the server does not answer');

function sharingOf(spec: MountSpec): Sharing {
  return { ...clientSettings(hostsOf(spec), spec.choices), group: spec.group };
}

/** Each public method can be called from the main thread, with arguments and results that can be cloned. */
export class MountHost {
  private readonly pool: ClientPool;
  private readonly budget: WriteBudget;
  private readonly pacer: Pacer;
  private readonly mounts = new Map<number, Hosted>();
  private readonly tickets = new Map<number, Deferred<boolean>>();
  private lastTicket = 0;

  constructor(
    private readonly env: Environment,
    private readonly settings: HostSettings,
    private readonly notify: (notice: Notice) => void,
  ) {
    this.pool = new ClientPool(env, settings.firstClientId);
    this.budget = new WriteBudget(settings.writeBudgetBytes);
    this.pacer = new Pacer(env.clock);
    this.trim();
  }

  /** Reaches the share, so that a mount is made only of one that works. Returns the name of its client. */
  async attach(id: number, key: string, spec: MountSpec, descriptors: Descriptors): Promise<string> {
    const journal = new Journal(descriptors.journal, key, false);
    const attachment = await this.pool.attach({}, spec.location, sharingOf(spec));
    await this.applyMode(attachment, spec);
    attachment.client.join(journal);
    const mount = this.host(id, spec, descriptors, attachment, journal);
    if (spec.mode !== undefined) mount.fs.attributes.expire(mount.fs.state.root);
    await mount.look();
    return attachment.client.name;
  }

  /** Returns whether the kernel is to send requests again after a crash. */
  serve(id: number, mayResend: boolean): Promise<boolean> {
    return this.mount(id).session.start(mayResend);
  }

  /** Carries on with mounts from their journals, without waiting for any server. Returns why some cannot go on. */
  async resume(all: readonly Inheritance[], after: Casualty): Promise<Record<number, string>> {
    const failures: Record<number, string> = {};
    const clients = new Map<string, NfsClient>();
    const starts = all.flatMap((inheritance) => {
      try {
        const { mount, client } = this.restore(inheritance);
        clients.set(inheritance.client, client);
        return [{ mount, resends: inheritance.resends }];
      } catch (error) {
        failures[inheritance.id] = messageOf(error);
        return [];
      }
    });
    for (const [name, client] of clients)
      client.resume(all.some((each) => each.client === name && each.id in failures));
    await Promise.all(starts.map(({ mount, resends }) => mount.session.resume(resends, after)));
    for (const { mount } of starts) void mount.look();
    return failures;
  }

  /** Afterwards the thread only waits to be ended. */
  async handOver(): Promise<void> {
    const mounts = [...this.mounts.values()];
    const [forWritesMs, forRequestsMs] = HAND_OVER_PATIENCE_MS;
    await settlesWithin(this.env.clock, forWritesMs, Promise.all(mounts.map(({ fs }) => fs.writeBack())));
    await Promise.all(mounts.map(({ session }) => session.handOver(forRequestsMs)));
    this.halt();
  }

  retune(id: number, spec: MountSpec): void {
    this.mount(id).retune(spec);
  }

  admitGroup(id: number, gid: number, mayChange: boolean): Promise<string | undefined> {
    const mount = this.mount(id);
    return within(this.env.clock, CHANGE_LIMIT_MS, silence, (signal) => mount.admitGroup(gid, mayChange, signal));
  }

  shed(id: number): void {
    this.mounts.get(id)?.fs.shed();
  }

  notified(ticket: number, sent: boolean): void {
    this.tickets.get(ticket)?.resolve(sent);
    this.tickets.delete(ticket);
  }

  /** Resolves when the kernel has let go of the file system, or it has been stopped. */
  ended(id: number): Promise<void> {
    return this.mount(id).session.ended;
  }

  /** Fails every request from now on. */
  stop(id: number): void {
    this.mounts.get(id)?.session.stop();
  }

  halt(): void {
    for (const { session } of this.mounts.values()) session.halt();
  }

  /** Returns how many bytes could not be written back now, and how many in the mount's whole life. */
  async release(id: number): Promise<{ givenUpBytes: number; bytesLost: number; used: Amount | undefined }> {
    const mount = this.mount(id);
    const givenUpBytes = await mount.release();
    this.mounts.delete(id);
    this.budget.volumes = this.mounts.size;
    const { bytesLost, used } = mount.status();
    return { givenUpBytes, bytesLost, used };
  }

  async usage(id: number): Promise<Usage> {
    const usage = await this.mount(id).usage();
    if (!usage) throw silence();
    return usage;
  }

  status(): HostStatus {
    const mounts = [...this.mounts].map(([id, mount]) => [id, mount.status()] as const);
    return { servers: this.pool.status(), mounts: Object.fromEntries(mounts) };
  }

  private mount(id: number): Hosted {
    const mount = this.mounts.get(id);
    if (!mount) throw new MooringError('ENOENT', 'the volume is not mounted');
    return mount;
  }

  private host(
    id: number,
    spec: MountSpec,
    descriptors: Descriptors,
    attachment: Attachment,
    journal: Journal,
  ): Hosted {
    const device = new Device(descriptors, (code, body) => {
      if (!this.settings.kept) return Promise.resolve(false);
      const [ticket, answer] = [++this.lastTicket, deferred<boolean>()];
      this.tickets.set(ticket, answer);
      this.notify({ mount: id, kind: 'notify', ticket, code, body: body.toString('base64') });
      return answer.promise;
    });
    const mount = new Hosted(this.env, this.budget, spec, { attachment, journal, device, pacer: this.pacer });
    mount.fs.state.onCrowded = (): void => {
      this.notify({ mount: id, kind: 'crowded' });
    };
    this.mounts.set(id, mount);
    this.budget.volumes = this.mounts.size;
    return mount;
  }

  private restore({ id, key, spec, descriptors, client }: Inheritance): { mount: Hosted; client: NfsClient } {
    const journal = new Journal(descriptors.journal, key, true);
    const share = savedShare(journal);
    const attachment = { ...this.pool.inherit(client, sharingOf(spec)), share };
    const mount = this.host(id, spec, descriptors, attachment, journal);
    mount.fs.restore(attachment.client.join(journal));
    return { mount, client: attachment.client };
  }

  private async applyMode(
    { client, share, release }: Attachment,
    { mode, choices, location }: MountSpec,
  ): Promise<void> {
    if (mode === undefined || [mode, withGroupAccess(mode)].includes(share.attributes.mode) || choices.flags.ro) return;
    try {
      await within(this.env.clock, CHANGE_LIMIT_MS, silence, (signal) =>
        client.setattr({ identity: ROOT, signal }, share.handle, { mode }),
      );
    } catch (error) {
      await release();
      throw inContext(`${formatLocation(location)}: cannot apply mountPermissions`, error);
    }
  }

  private trim(): void {
    for (const mount of this.mounts.values()) mount.trim();
    trimBuffers();
    this.env.clock.after(TRIM_EVERY_MS, this.trim.bind(this));
  }
}
