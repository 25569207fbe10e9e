/** The directory cache: the server's replies, decoded, by the cookie that each begins at. */
import { BoundedMap } from '../base/bounded-map.js';
import {
  type Bytes,
  type Caller,
  type Cursor,
  type FileType,
  LISTING_START,
  MAY_READ,
  type PageRequest,
} from '../nfs/client.js';
import type { AccessCache } from './access.js';
import type { AttributeCache } from './attributes.js';
import type { Context } from './context.js';
import type { Inode } from './inode.js';
import type { NameCache } from './names.js';

const MAX_CACHED_ENTRIES = 65_536;
/** Most directories are small, or are read only in part. Each further page of one is four times as large. */
const FIRST_PAGE_BYTES = 64 * 1024;
const LARGEST_PAGE_BYTES = 1024 * 1024;
/** For an entry whose attributes are withheld. C libraries skip entries whose number is 0. */
const UNKNOWN_NUMBER = 0xffffffffn;

export interface ListedEntry {
  readonly name: Bytes;
  /** The position after this entry. */
  readonly next: bigint;
  readonly number: bigint;
  readonly type: FileType | undefined;
}

export interface Page {
  readonly entries: readonly ListedEntry[];
  /** Where the next page begins. Missing at the end. */
  readonly following: Cursor | undefined;
  readonly verifier: Buffer;
  readonly bytes: number;
  /** The directory's counts when it was read. */
  readonly seen: Pick<Inode, 'generation' | 'edits' | 'lookups'>;
  /** Until when the attributes that came with it are surely cached. */
  readonly attributesUntil: number;
}

export class PageCache {
  private readonly pages = new BoundedMap<string, Page>(MAX_CACHED_ENTRIES);

  constructor(
    private readonly context: Context,
    private readonly attributes: AttributeCache,
    private readonly access: AccessCache,
    private readonly names: NameCache,
  ) {}

  /** For a directory that is opened to be listed. If the server must be asked for leave anyway, it is asked for both. */
  async readEarly(caller: Caller, directory: Inode): Promise<Page | undefined> {
    const known = this.access.cached(caller.identity, directory, MAY_READ) !== undefined;
    if (known || this.pages.get(key(directory, LISTING_START)) || this.context.settings.directories.leastMs === 0)
      return undefined;
    return this.fetch(caller, directory, LISTING_START, undefined, { full: true, access: true });
  }

  /** `early` was read when the directory was opened, and so needs no check for that open's sake. */
  async read(caller: Caller, directory: Inode, from: Cursor, previous: Page | undefined, early?: Page): Promise<Page> {
    const { settings, clock } = this.context;
    const page = this.pages.get(key(directory, from));
    // Lookups that followed a page show that its readers want attributes, and one call gets them all.
    const wanted = (earlier: Page | undefined): boolean =>
      earlier !== undefined && directory.lookups > earlier.seen.lookups;
    if (page && isCurrent(page, directory) && !(wanted(page) && clock.now() >= page.attributesUntil)) {
      if ((from.cookie === 0n && settings.closeToOpen && page !== early) || !this.attributes.isFresh(directory)) {
        await this.attributes.refresh(caller, directory);
      }
      if (isCurrent(page, directory)) return page;
    }
    return this.fetch(caller, directory, from, previous, { full: !previous || wanted(previous) || wanted(page) });
  }

  private async fetch(
    caller: Caller,
    directory: Inode,
    from: Cursor,
    previous: Page | undefined,
    { full, access }: Omit<PageRequest, 'bytes'>,
  ): Promise<Page> {
    const { client, clock, settings, state } = this.context;
    const seen = { generation: directory.generation, edits: directory.edits, lookups: directory.lookups };
    const bytes = previous ? Math.min(previous.bytes * 4, LARGEST_PAGE_BYTES) : FIRST_PAGE_BYTES;
    const attributesUntil = full ? clock.now() + settings.files.leastMs : 0;
    const began = this.attributes.stamp();
    const reply = await this.attributes.guard(
      directory,
      client.readdir(caller, directory.handle, from, { bytes, full, access }),
    );
    if (reply.access) {
      const undisturbed = directory.generation === seen.generation;
      this.access.learn(caller.identity, directory, reply.access, began);
      // A change that these attributes reveal came before the entries were read.
      if (undisturbed) seen.generation = directory.generation;
    }
    const learn = this.names.learner(directory, began, seen);
    const entries = reply.entries.map(({ name, cookie, outline, found }) => {
      if (found) learn(name, found);
      return { name, next: cookie, number: outline ? state.numberOf(outline) : UNKNOWN_NUMBER, type: outline?.type };
    });
    const { verifier } = reply;
    const cookie = reply.end ? undefined : entries.at(-1)?.next;
    const following = cookie === undefined ? undefined : { cookie, verifier };
    const page = { entries, following, verifier, bytes, seen, attributesUntil };
    // What was withheld from one user must not be missing for the next.
    if (reply.entries.every(({ outline }) => outline)) this.pages.set(key(directory, from), page, entries.length + 1);
    return page;
  }

  /** The server has disowned its cookies. */
  discard(directory: Inode): void {
    this.attributes.distrust(directory);
  }

  get size(): number {
    return this.pages.weight;
  }

  sweep(): void {
    this.pages.age();
  }
}

function key(directory: Inode, { cookie }: Cursor): string {
  return `${directory.id}/${cookie}`;
}

function isCurrent({ seen }: Page, directory: Inode): boolean {
  return seen.generation === directory.generation && seen.edits === directory.edits;
}
