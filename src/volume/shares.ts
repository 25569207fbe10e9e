/** The controller's way to the shares, through the client library. */
import { errnoOf, inContext, messageOf, MooringError, tolerate } from '../base/error.js';
import { clientSettings, connectionOptions, parseOptions } from '../mount/options.js';
import { bytesOf } from '../nfs/client.js';
import { Directory } from '../nfs/directory.js';
import { ATTACH_LIMIT_MS, ClientPool } from '../nfs/pool.js';
import type { Environment } from '../rpc/environment.js';
import { Book, BOOK_MODE, digestOf } from '../usage/book.js';
import type { Cluster } from './cluster.js';
import { parseHome } from './parameters.js';
import { formatPlace, type Home, type KnownServer, serverOf, type Surroundings } from './servers.js';
import { bookPlace, tidyStore, USAGE } from './store.js';

/** Removing one large file can take a server this long. */
const SILENCE_LIMIT_MS = 5 * ATTACH_LIMIT_MS;
const MAX_REMEMBERED = 1000;

/** A share, and how to get there. */
export interface Site {
  readonly share: Home;
  /** The mount options without which the server cannot be reached. */
  readonly options: string;
  /** Mount options from a Secret. They are stored nowhere. */
  readonly secret?: string;
}

/** What a call names is not there. Any other ENOENT is a race, and worth another try. */
export class Missing extends MooringError {
  constructor(message: string) {
    super('ENOENT', message);
  }
}

export class OpenShare {
  constructor(
    readonly root: Directory,
    readonly server: KnownServer,
    readonly maxWriteBytes: number,
  ) {}

  async findBook(subDir: readonly string[], id: string): Promise<Book | undefined> {
    const top = await tolerate(this.booksRoot(), 'ENOENT');
    const folder = await top?.below(bookPlace(this.server, subDir).folder);
    return folder && new Book(folder, digestOf(id));
  }

  async ensureBook(subDir: readonly string[], id: string): Promise<Book> {
    const top = await this.booksRoot();
    return new Book(await top.ensureAll(bookPlace(this.server, subDir).folder, BOOK_MODE), digestOf(id));
  }

  /** If the book is empty. */
  async dropBook(subDir: readonly string[]): Promise<void> {
    const { folder } = bookPlace(this.server, subDir);
    await (await (await this.booksRoot()).below(folder.slice(0, -1)))?.rmdir(folder.at(-1) ?? '');
    if (!this.server.managed) await tidyStore(this.root, USAGE);
  }

  private async booksRoot(): Promise<Directory> {
    const { client, caller } = this.root;
    if (!this.server.managed) return this.root;
    return this.root.enter(await client.attach(caller, bookPlace(this.server, []).root.map(bytesOf)));
  }
}

export class Shares {
  private readonly pool: ClientPool;
  private readonly remembered = new Map<string, Site>();

  constructor(
    env: Environment,
    readonly surroundings: Surroundings,
    private readonly cluster: Cluster,
  ) {
    this.pool = new ClientPool(env);
  }

  /** Runs `work` while the share is attached. Its errors are left as they are. */
  async holding<T>(site: Site, work: (share: OpenShare) => Promise<T>): Promise<T> {
    const server = await serverOf(site.share, this.surroundings);
    const { hosts, path, mountOptions } = server;
    const { choices } = parseOptions([connectionOptions(mountOptions), site.options, site.secret ?? '']);
    // Never hard: the caller retries, and should hear why.
    const settings = { ...clientSettings(hosts, choices), giveUpAfterMs: SILENCE_LIMIT_MS };
    const key = formatPlace(site.share, []);
    const attachment = await this.pool.attach({}, { host: hosts[0] ?? '', path }, settings).catch((error: unknown) => {
      this.remembered.delete(key);
      // A share that is missing today says nothing of whether the volume exists.
      throw errnoOf(error) === 'ENOENT' ? new MooringError('ENXIO', messageOf(error), error) : error;
    });
    if (this.remembered.size < MAX_REMEMBERED) this.remembered.set(key, site);
    try {
      return await work(
        new OpenShare(new Directory(attachment.client, attachment.share), server, attachment.share.maxWriteBytes),
      );
    } finally {
      await attachment.release();
    }
  }

  /** The same, with errors that name the place and the likely cure. */
  on<T>(site: Site & { readonly subDir?: readonly string[] }, work: (share: OpenShare) => Promise<T>): Promise<T> {
    return this.holding(site, (share) =>
      work(share).catch((error: unknown) => {
        throw inContext(formatPlace(site.share, site.subDir ?? []), explained(error));
      }),
    );
  }

  /** Those of the driver's classes, and those that calls have named since the controller started. */
  async known(): Promise<Site[]> {
    const sites = new Map<string, Site>();
    for (const { attributes, mountOptions } of await this.cluster.classes()) {
      try {
        const share = parseHome(attributes);
        sites.set(formatPlace(share, []), { share, options: connectionOptions(mountOptions) });
      } catch {
        // Its claims are told what is wrong.
      }
    }
    return [...new Map([...sites, ...this.remembered]).values()];
  }

  /** What `look` finds on each known share. One that does not exist holds nothing. */
  async gather<T>(look: (share: OpenShare, site: Site) => Promise<T[]>): Promise<T[]> {
    const sites = await this.known();
    const found = await Promise.all(
      sites.map((site) =>
        tolerate(
          this.on(site, (share) => look(share, site)),
          'ENXIO',
        ),
      ),
    );
    return found.flatMap((items) => items ?? []);
  }
}

function explained(error: unknown): unknown {
  if (error instanceof Missing) return error;
  switch (errnoOf(error)) {
    case 'EACCES':
      return new MooringError(
        'EACCES',
        `${messageOf(error)}; root, or whoever it is squashed to, must be able to write to the share`,
      );
    // A call for a neighbour has pruned a parent that we were about to use.
    case 'ENOENT':
    case 'ESTALE':
      return new MooringError('EALREADY', `a directory went away during the call: ${messageOf(error)}`);
    default:
      return error;
  }
}
