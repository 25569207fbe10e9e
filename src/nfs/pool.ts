/** Getting from a location to an attached share, with one client for all shares of a server. */
import { type Errno, errnoOf, inContext, messageOf, MooringError } from '../base/error.js';
import { abortable, type Waiter, within } from '../base/wait.js';
import { ROOT } from '../rpc/credentials.js';
import type { Environment } from '../rpc/environment.js';
import { nameOf } from '../rpc/transport.js';
import { bytesOf, type ClientSettings, type ClientStatus, type NfsClient, type Share } from './client.js';
import { formatLocation, type Location } from './location.js';
import { NAME_PREFIX } from './v3/channel.js';
import { V3Client } from './v3/client.js';
import { V4Client } from './v4/client.js';

/** A share that cannot be reached is reported within 15 s of the command's start. */
export const ATTACH_LIMIT_MS = 12_000;

/** The major version. The client of version 4 finds its minor version by itself. */
type Major = 3 | 4;

/** After these, version 3 is tried: the server lacks version 4, or does not export the path to us that way. */
const NOT_OVER_4: readonly Errno[] = ['EPROTONOSUPPORT', 'ECONNREFUSED', 'ENOENT', 'EACCES', 'EPERM'];
const NO_SERVICE: readonly Errno[] = ['EPROTONOSUPPORT', 'ECONNREFUSED'];

export interface Attachment {
  readonly client: NfsClient;
  readonly share: Share;
  /** The client's number in `status`. */
  readonly clientId: number;
  retune(settings: ClientSettings): void;
  /** The last one out closes the client. */
  readonly release: () => Promise<void>;
}

/** Settings, and who may share a client made with them. */
export interface Sharing extends ClientSettings {
  /** Attachments of one group share a client, so they must always be retuned alike. By default, the settings. */
  readonly group?: string;
}

export interface ServerStatus extends ClientStatus {
  /** Tells apart the clients of one server. */
  readonly client: number;
  /** `HOST:PORT`. */
  readonly server: string;
}

interface Attempt {
  readonly waiter: Waiter;
  readonly location: Location;
  readonly giveUpAt: number;
  readonly onConnected: ((status: ClientStatus) => void) | undefined;
}

interface Entry {
  readonly id: number;
  server: string;
  readonly client: NfsClient;
  users: number;
}

/** Servers say little about why they refuse a client, so the message adds the likely cure. */
function cure(error: unknown, client: NfsClient, { endpoint }: ClientSettings): string {
  const address = client.status().source?.replace(/:\d+$/, '');
  if (address === undefined) return '';
  const us = address + (endpoint.reservedPort ? '' : ' from a port above 1023 (noresvport)');
  switch (errnoOf(error)) {
    case 'ENOENT':
      return `; check that the path exists and is exported to ${us}`;
    case 'EACCES':
    case 'EPERM':
      return `; check that the export admits ${us}`;
    case 'EBADMSG':
    case 'ECONNRESET':
      return `; check that port ${endpoint.port} is an NFS server's`;
    default:
      return '';
  }
}

function keyOf(major: Major, settings: Sharing): string {
  return `${major} ${settings.group ?? JSON.stringify(settings)}`;
}

function settingsFor(major: Major, settings: ClientSettings): ClientSettings {
  return major === 3 ? settings : { ...settings, versions: settings.versions.filter((version) => version !== '3') };
}

/** The failure of the version that got further says more. */
function likelier(over4: unknown, over3: unknown): unknown {
  const served = !NO_SERVICE.includes(errnoOf(over4));
  return served || (errnoOf(over4) === 'ECONNREFUSED' && NO_SERVICE.includes(errnoOf(over3))) ? over4 : over3;
}

async function negotiate(over: (major: Major) => Promise<Attachment>): Promise<Attachment> {
  try {
    return await over(4);
  } catch (over4) {
    if (!NOT_OVER_4.includes(errnoOf(over4))) throw over4;
    const older = await over(3).catch((over3: unknown) => {
      throw likelier(over4, over3);
    });
    // A server that was just starting has refused the one and taken the other.
    const newer = errnoOf(over4) === 'ECONNREFUSED' ? await over(4).catch(() => undefined) : undefined;
    if (newer) await older.release();
    return newer ?? older;
  }
}

export class ClientPool {
  private readonly entries = new Map<string, Entry>();
  private readonly inherited = new Map<string, string>();

  /** Pools whose clients are shown together need ranges of ids apart. */
  constructor(
    private readonly env: Environment,
    private lastId = 0,
  ) {}

  /** `onConnected` is told when the server has taken us as a client, before the path is looked up. */
  async attach(
    waiter: Waiter,
    location: Location,
    settings: Sharing,
    onConnected?: (status: ClientStatus) => void,
  ): Promise<Attachment> {
    const giveUpAt = this.env.clock.now() + ATTACH_LIMIT_MS;
    const over = (major: Major): Promise<Attachment> =>
      this.attachOver(major, settings, { waiter, location, giveUpAt, onConnected });
    const { versions } = settings;
    try {
      if (!versions.includes('3')) return await over(4);
      return await (versions.length === 1 ? over(3) : negotiate(over));
    } catch (error) {
      throw inContext(formatLocation(location), error);
    }
  }

  /** The client for the mounts that an earlier process served under `name`. The caller has it join and resume. */
  inherit(name: string, settings: Sharing): Omit<Attachment, 'share'> {
    const major = name.startsWith(NAME_PREFIX) ? 3 : 4;
    const usual = keyOf(major, settings);
    const key = this.inherited.get(name) ?? (this.entries.has(usual) ? name : usual);
    this.inherited.set(name, key);
    return this.borrow(major, settings, key);
  }

  status(): ServerStatus[] {
    return [...this.entries.values()].map(({ id, server, client }) => ({ server, client: id, ...client.status() }));
  }

  private async attachOver(
    major: Major,
    settings: Sharing,
    { waiter, location, giveUpAt, onConnected }: Attempt,
  ): Promise<Attachment> {
    const { clock } = this.env;
    const borrowed = this.borrow(major, settings);
    const { client, release } = borrowed;
    const overdue = (): Error => {
      const reason =
        client.status().trouble ?? 'the server does not answer; check the address, the port and the server';
      return new MooringError('ETIMEDOUT', `gave up after ${ATTACH_LIMIT_MS / 1000} s: ${reason}`);
    };
    try {
      const attaching = within(clock, Math.max(giveUpAt - clock.now(), 0), overdue, async (signal) => {
        await client.connect({ signal });
        onConnected?.(client.status());
        return client.attach({ identity: ROOT, signal }, location.path.map(bytesOf));
      });
      return { ...borrowed, share: await abortable(attaching, waiter.signal) };
    } catch (error) {
      const explained = new MooringError(errnoOf(error), messageOf(error) + cure(error, client, settings), error);
      await release();
      throw explained;
    }
  }

  private borrow(major: Major, settings: Sharing, key: string = keyOf(major, settings)): Omit<Attachment, 'share'> {
    const server = nameOf(settings.endpoint);
    const Client = major === 3 ? V3Client : V4Client;
    const entry = this.entries.get(key) ?? {
      id: ++this.lastId,
      server,
      client: new Client({ ...this.env, log: this.env.log.child({ server }) }, settingsFor(major, settings)),
      users: 0,
    };
    this.entries.set(key, entry);
    entry.users++;
    const release = async (): Promise<void> => {
      if (--entry.users > 0) return;
      this.entries.delete(key);
      for (const [name, its] of this.inherited) if (its === key) this.inherited.delete(name);
      await entry.client.close();
    };
    const retune = (changed: ClientSettings): void => {
      entry.server = nameOf(changed.endpoint);
      entry.client.retune(settingsFor(major, changed));
    };
    retune(settings);
    return { client: entry.client, clientId: entry.id, retune, release };
  }
}
