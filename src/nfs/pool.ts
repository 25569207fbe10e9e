/** Getting from a location to an attached share, with one client for all shares of a server. */
import { errnoOf, inContext, messageOf, MooringError } from '../base/error.js';
import { abortable, type Waiter, within } from '../base/wait.js';
import { ROOT } from '../rpc/credentials.js';
import type { Environment } from '../rpc/environment.js';
import { nameOf } from '../rpc/transport.js';
import { bytesOf, type ClientSettings, type ClientStatus, type NfsClient, type Share } from './client.js';
import { formatLocation, type Location } from './location.js';
import { V4Client } from './v4/client.js';

/** A share that cannot be reached is reported within 15 s of the command's start. */
export const ATTACH_LIMIT_MS = 12_000;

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

function keyOf(settings: Sharing): string {
  return settings.group ?? JSON.stringify(settings);
}

export class ClientPool {
  private readonly entries = new Map<string, Entry>();
  private readonly inherited = new Map<string, string>();

  /** Pools whose clients are shown together need ranges of ids apart. */
  constructor(
    private readonly env: Environment,
    private lastId = 0,
  ) {}

  /** `onConnected` is told when the server has given us a session, before the path is looked up. */
  async attach(
    waiter: Waiter,
    location: Location,
    settings: Sharing,
    onConnected?: (status: ClientStatus) => void,
  ): Promise<Attachment> {
    const borrowed = this.borrow(settings);
    const { client, release } = borrowed;
    const overdue = (): Error => {
      const reason =
        client.status().trouble ?? 'the server does not answer; check the address, the port and the server';
      return new MooringError('ETIMEDOUT', `gave up after ${ATTACH_LIMIT_MS / 1000} s: ${reason}`);
    };
    try {
      const attaching = within(this.env.clock, ATTACH_LIMIT_MS, overdue, async (signal) => {
        await client.connect({ signal });
        onConnected?.(client.status());
        return client.attach({ identity: ROOT, signal }, location.path.map(bytesOf));
      });
      return { ...borrowed, share: await abortable(attaching, waiter.signal) };
    } catch (error) {
      const explained = new MooringError(errnoOf(error), messageOf(error) + cure(error, client, settings), error);
      await release();
      throw inContext(formatLocation(location), explained);
    }
  }

  /** The client for the mounts that an earlier process served under `name`. The caller has it join and resume. */
  inherit(name: string, settings: Sharing): Omit<Attachment, 'share'> {
    const usual = keyOf(settings);
    const key = this.inherited.get(name) ?? (this.entries.has(usual) ? name : usual);
    this.inherited.set(name, key);
    return this.borrow(settings, key);
  }

  status(): ServerStatus[] {
    return [...this.entries.values()].map(({ id, server, client }) => ({ server, client: id, ...client.status() }));
  }

  private borrow(settings: Sharing, key: string = keyOf(settings)): Omit<Attachment, 'share'> {
    const server = nameOf(settings.endpoint);
    const entry = this.entries.get(key) ?? {
      id: ++this.lastId,
      server,
      client: new V4Client({ ...this.env, log: this.env.log.child({ server }) }, settings),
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
      entry.client.retune(changed);
    };
    retune(settings);
    return { client: entry.client, clientId: entry.id, retune, release };
  }
}
