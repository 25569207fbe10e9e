import { errnoOf, MooringError } from '../base/error.js';
import { abortable } from '../base/wait.js';
import { type Bytes, type Caller, type Cursor, LISTING_START } from '../nfs/client.js';
import type { Inode } from './inode.js';
import type { ListedEntry, Page, PageCache } from './pages.js';
import type { MountState } from './state.js';

/** NFS keeps cookies 1 and 2 free, so they serve as the positions after `.` and `..`. */
const AFTER_DOTS = 2n;
const MAX_REMEMBERED_NAMES = 65_536;
const MAX_FRUITLESS_RESTARTS = 8;

/** An open directory. Its positions are the server's own cookies, which others' changes do not move. */
export class Listing {
  /** The first page, if it came with the open. A rewind does not use it again. */
  early: Page | undefined;
  private page: Page | undefined;
  /** The page's entries, less any that were given out before a restart. */
  private entries: readonly ListedEntry[] = [];
  /** Where in `entries` each position leads. */
  private indexes = new Map<bigint, number>();
  /** The names before the page, in case we must start over. Missing after a seek, and not whole beyond the limit. */
  private passed: Set<Bytes> | undefined;
  private restarted = false;
  private readonly pageStarts = new Set<bigint>();
  private verifier: Buffer;

  constructor(
    private readonly pages: PageCache,
    private readonly state: MountState,
    private readonly id: number,
    /** Whoever opened it: a descriptor keeps working for a process that has since dropped privileges. */
    readonly identity: Caller['identity'],
    private readonly directory: Inode,
    savedVerifier?: string,
  ) {
    this.verifier = savedVerifier === undefined ? LISTING_START.verifier : Buffer.from(savedVerifier, 'hex');
  }

  save(): void {
    const { identity, directory, verifier } = this;
    this.state.saveListing(this.id, { node: directory.id, identity, verifier: verifier.toString('hex') });
  }

  /** At most `limit` entries from `position` on. None means the end. */
  async read(caller: Caller, position: bigint, limit: number): Promise<readonly ListedEntry[]> {
    if (this.directory.settling) await abortable(this.directory.settling, caller.signal);
    const start = position < AFTER_DOTS ? AFTER_DOTS : position;
    let index = position === 0n ? undefined : this.indexes.get(start);
    if (index === undefined) {
      this.passed = start === AFTER_DOTS ? new Set() : undefined;
      this.restarted = false;
      this.pageStarts.clear();
      const { verifier } = this;
      await this.load(caller, start, start === AFTER_DOTS ? LISTING_START : { cookie: start, verifier }, undefined);
      index = 0;
    } else if (index === this.entries.length && this.page?.following) {
      if (this.passed && this.passed.size <= MAX_REMEMBERED_NAMES)
        for (const { name } of this.entries) this.passed.add(name);
      await this.load(caller, start, this.page.following, this.page);
      index = 0;
    }
    const entries = this.entries.slice(index, index + limit);
    return position < AFTER_DOTS ? [...this.dots().slice(Number(position)), ...entries] : entries;
  }

  private dots(): ListedEntry[] {
    const { number, parentNumber = number } = this.directory;
    return [
      { name: '.', next: 1n, number, type: 'directory' },
      { name: '..', next: AFTER_DOTS, number: parentNumber, type: 'directory' },
    ];
  }

  /** Gets the next page that has something new, and makes `position` lead to its start. */
  private async load(caller: Caller, position: bigint, first: Cursor, before: Page | undefined): Promise<void> {
    for (let from = first, previous = before, restarts = 0; ;) {
      if (this.pageStarts.has(from.cookie))
        throw new MooringError('ELOOP', "the server's listing goes round in a circle");
      let page: Page;
      try {
        page = await this.pages.read(caller, this.directory, from, previous, this.early);
        this.early = undefined;
      } catch (error) {
        if (errnoOf(error) !== 'EBADF') throw error;
        this.restart(++restarts);
        from = LISTING_START;
        continue;
      }
      this.pageStarts.add(from.cookie);
      const entries = this.restarted ? page.entries.filter(({ name }) => !this.passed?.has(name)) : page.entries;
      if (entries.length > 0 || !page.following) {
        this.page = page;
        if (!page.verifier.equals(this.verifier)) {
          this.verifier = page.verifier;
          this.save();
        }
        this.entries = entries;
        this.indexes = new Map([[position, 0], ...entries.map(({ next }, index) => [next, index + 1] as const)]);
        return;
      }
      [from, previous] = [page.following, page];
    }
  }

  /** The server no longer knows our place. Starting over is right only if we can leave out all that came before. */
  private restart(count: number): void {
    this.pages.discard(this.directory);
    if (!this.passed || this.passed.size > MAX_REMEMBERED_NAMES || count > MAX_FRUITLESS_RESTARTS) {
      throw new MooringError('ESTALE', 'the position in the directory is gone');
    }
    this.restarted = true;
    this.pageStarts.clear();
  }
}
