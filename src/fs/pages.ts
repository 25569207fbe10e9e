/** The directory cache: the server's replies, decoded, by the cookie that each begins at. */
import { BoundedMap } from '../base/bounded-map.js';
import type { Bytes, Caller, Cursor, FileType } from '../nfs/client.js';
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
    private readonly names: NameCache,
  ) {}

  async read(caller: Caller, directory: Inode, from: Cursor, previous: Page | undefined): Promise<Page> {
    const { settings, clock } = this.context;
    const page = this.pages.get(key(directory, from));
    // Lookups that followed a page show that its readers want attributes, and one call gets them all.
    const wanted = (earlier: Page | undefined): boolean =>
      earlier !== undefined && directory.lookups > earlier.seen.lookups;
    if (page && isCurrent(page, directory) && !(wanted(page) && clock.now() >= page.attributesUntil)) {
      if ((from.cookie === 0n && settings.closeToOpen) || !this.attributes.isFresh(directory)) {
        await this.attributes.refresh(caller, directory);
      }
      if (isCurrent(page, directory)) return page;
    }
    return this.fetch(caller, directory, from, previous, !previous || wanted(previous) || wanted(page));
  }

  private async fetch(
    caller: Caller,
    directory: Inode,
    from: Cursor,
    previous: Page | undefined,
    full: boolean,
  ): Promise<Page> {
    const { client, clock, settings, state } = this.context;
    const { generation, edits, lookups } = directory;
    const bytes = previous ? Math.min(previous.bytes * 4, LARGEST_PAGE_BYTES) : FIRST_PAGE_BYTES;
    const attributesUntil = full ? clock.now() + settings.files.leastMs : 0;
    const learn = this.names.learner(directory);
    const reply = await this.attributes.guard(
      directory,
      client.readdir(caller, directory.handle, from, { bytes, full }),
    );
    const entries = reply.entries.map(({ name, cookie, outline, found }) => {
      if (found) learn(name, found);
      return { name, next: cookie, number: outline ? state.numberOf(outline) : UNKNOWN_NUMBER, type: outline?.type };
    });
    const { verifier } = reply;
    const cookie = reply.end ? undefined : entries.at(-1)?.next;
    const following = cookie === undefined ? undefined : { cookie, verifier };
    const page = { entries, following, verifier, bytes, seen: { generation, edits, lookups }, attributesUntil };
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
