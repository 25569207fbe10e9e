/** Getting from a location to an attached share, with one client for all shares of a server. */
import { errnoOf, inContext, messageOf, MooringError } from '../base/error.js';
import { abortable, type Waiter, within } from '../base/wait.js';
import { ROOT } from '../rpc/credentials.js';
import type { Environment } from '../rpc/environment.js';
import { bracketed } from '../rpc/transport.js';
import { bytesOf, type ClientSettings, type ClientStatus, type NfsClient, type Share } from './client.js';
import { formatLocation, type Location } from './location.js';
import { V4Client } from './v4/client.js';

/** A share that cannot be reached is reported within 15 s of the command's start. */
export const ATTACH_LIMIT_MS = 12_000;

export interface Attachment {
  readonly client: NfsClient;
  readonly share: Share;
  /** The last one out closes the client. */
  release(): Promise<void>;
}

export interface ServerStatus extends ClientStatus {
  /** `HOST:PORT`. */
  readonly server: string;
}

interface Entry {
  readonly server: string;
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

export class ClientPool {
  private readonly entries = new Map<string, Entry>();

  constructor(private readonly env: Environment) {}

  /** `onConnected` is told when the server has given us a session, before the path is looked up. */
  async attach(
    waiter: Waiter,
    location: Location,
    settings: ClientSettings,
    onConnected?: (status: ClientStatus) => void,
  ): Promise<Attachment> {
    const { client, release } = this.borrow(settings);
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
      return { client, share: await abortable(attaching, waiter.signal), release };
    } catch (error) {
      const explained = new MooringError(errnoOf(error), messageOf(error) + cure(error, client, settings), error);
      await release();
      throw inContext(formatLocation(location), explained);
    }
  }

  status(): ServerStatus[] {
    return [...this.entries.values()].map(({ server, client }) => ({ server, ...client.status() }));
  }

  private borrow(settings: ClientSettings): Pick<Attachment, 'client' | 'release'> {
    const key = JSON.stringify(settings);
    const server = `${bracketed(settings.endpoint.host)}:${settings.endpoint.port}`;
    const entry = this.entries.get(key) ?? {
      server,
      client: new V4Client({ ...this.env, log: this.env.log.child({ server }) }, settings),
      users: 0,
    };
    this.entries.set(key, entry);
    entry.users++;
    const release = async (): Promise<void> => {
      if (--entry.users > 0) return;
      this.entries.delete(key);
      await entry.client.close();
    };
    return { client: entry.client, release };
  }
}
