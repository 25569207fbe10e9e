import { errnoOf, MooringError } from '../base/error.js';
import { type Bytes, type Caller, type DirectoryPage, type FileType, LISTING_START } from '../nfs/client.js';
import type { AttributeCache } from './attributes.js';
import type { Context } from './context.js';
import type { Inode } from './inode.js';
import type { NameCache } from './names.js';

export interface ListedEntry {
  readonly name: Bytes;
  /** The position after this entry. */
  readonly next: bigint;
  readonly number: bigint;
  readonly type: FileType | undefined;
}

/** NFS keeps cookies 1 and 2 free, so they serve as the positions after `.` and `..`. */
const AFTER_DOTS = 2n;
/** For an entry whose attributes are withheld. C libraries skip entries whose number is 0. */
const UNKNOWN_NUMBER = 0xffffffffn;

/** An open directory. It holds one reply of the server's, and positions are the server's own cookies. */
export class Listing {
  private entries: readonly ListedEntry[] = [];
  /** Where in `entries` each position leads. */
  private indexes = new Map<bigint, number>();
  private verifier = LISTING_START.verifier;
  private end = false;

  constructor(
    private readonly context: Context,
    private readonly attributes: AttributeCache,
    private readonly names: NameCache,
    /** Whoever opened it: a descriptor keeps working for a process that has since dropped privileges. */
    readonly identity: Caller['identity'],
    readonly directory: Inode,
  ) {}

  /** At most `limit` entries from `position` on. None means the end. */
  async read(caller: Caller, position: bigint, limit: number): Promise<readonly ListedEntry[]> {
    const { number, parentNumber = number } = this.directory;
    if (position === 0n) this.indexes.clear();
    const start = position < AFTER_DOTS ? AFTER_DOTS : position;
    let index = this.indexes.get(start);
    if (index === undefined || (index === this.entries.length && !this.end)) {
      await this.fetch(caller, start);
      index = 0;
    }
    const entries = this.entries.slice(index, index + limit);
    if (position >= AFTER_DOTS) return entries;
    const dots: ListedEntry[] = [
      { name: '.', next: 1n, number, type: 'directory' },
      { name: '..', next: AFTER_DOTS, number: parentNumber, type: 'directory' },
    ];
    return [...dots.slice(Number(position)), ...entries];
  }

  private async fetch(caller: Caller, position: bigint): Promise<void> {
    const learn = this.names.learner(this.directory);
    const page = await this.attributes.guard(this.directory, this.page(caller, position));
    this.entries = page.entries.map(({ name, cookie, found }) => {
      const inode = found && learn(name, found);
      return { name, next: cookie, number: inode?.number ?? UNKNOWN_NUMBER, type: found?.attributes.type };
    });
    this.indexes = new Map([[position, 0], ...this.entries.map(({ next }, index) => [next, index + 1] as const)]);
    this.verifier = page.verifier;
    this.end = page.end;
  }

  private async page(caller: Caller, position: bigint): Promise<DirectoryPage> {
    const { client } = this.context;
    const { handle } = this.directory;
    if (position === AFTER_DOTS) return client.readdir(caller, handle, LISTING_START);
    try {
      return await client.readdir(caller, handle, { cookie: position, verifier: this.verifier });
    } catch (error) {
      if (errnoOf(error) !== 'EBADF') throw error;
    }
    // The server has disowned its verifier. The position may well be in a new listing.
    let page = await client.readdir(caller, handle, LISTING_START);
    for (;;) {
      const { entries, verifier, end } = page;
      const index = entries.findIndex(({ cookie }) => cookie === position);
      if (index >= 0 && (end || index < entries.length - 1)) return { ...page, entries: entries.slice(index + 1) };
      const cookie = entries.at(-1)?.cookie;
      if (end || cookie === undefined) throw new MooringError('ESTALE', 'the position in the directory is gone');
      page = await client.readdir(caller, handle, { cookie, verifier });
      if (index >= 0) return page;
    }
  }
}
