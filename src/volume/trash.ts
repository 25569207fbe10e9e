/** Large trees are moved aside at once, and removed in the background. */
import { randomUUID } from 'node:crypto';
import { messageOf, MooringError, tolerate } from '../base/error.js';
import { sleep } from '../base/wait.js';
import type { Bytes } from '../nfs/client.js';
import type { Directory } from '../nfs/directory.js';
import type { Environment } from '../rpc/environment.js';
import { formatPlace } from './servers.js';
import type { Shares, Site } from './shares.js';
import { COPIES, ensureStore, findStore, tidyStore, TRASH } from './store.js';
import { clear, type Spared, survey } from './tree.js';

/** Up to this many entries are removed while the caller waits. */
const SMALL_ENTRIES = 5000;
const FIRST_SWEEP_MS = 20_000;
const SWEEP_EVERY_MS = 300_000;
/** An unfinished copy that nobody has asked for in this time is given up. */
const ABANDONED_SECONDS = 7 * 86_400;

export type Disposal = 'deleted' | 'moved to the trash' | 'emptied, but for the volumes or file systems inside it';

async function moveToTrash(share: Directory, parent: Directory, name: Bytes): Promise<boolean> {
  const move = async (): Promise<true> => {
    await parent.rename(name, await ensureStore(share, TRASH), randomUUID());
    return true;
  };
  // A directory that root may not change, or on another file system, or on a server with no room, is removed in place.
  const moved = await tolerate(move(), 'EACCES', 'EPERM', 'EXDEV', 'ENOSPC', 'EDQUOT', 'ENOTEMPTY', 'EBUSY');
  if (!moved) await tidyStore(share, TRASH);
  return moved ?? false;
}

/** Takes the directory `name` out of `parent`. After a move to the trash, that needs emptying. */
export async function dispose(
  share: Directory,
  parent: Directory,
  name: Bytes,
  spared: Spared = [],
): Promise<Disposal> {
  const directory = await parent.child(name);
  if (!directory) return 'deleted';
  if (spared.length === 0) {
    const { entries, volumes, obstacles } = await survey(directory);
    const movable = entries > SMALL_ENTRIES && !volumes && !obstacles;
    if (movable && (await moveToTrash(share, parent, name))) return 'moved to the trash';
  }
  if (!(await clear(directory, spared))) return 'emptied, but for the volumes or file systems inside it';
  if (await parent.rmdir(name)) return 'deleted';
  throw new MooringError('ENOTEMPTY', 'something is still writing to it, or it is still exported');
}

export class Janitor {
  /** The shares being swept, and whether more has come meanwhile. */
  private readonly sweeping = new Map<string, boolean>();

  constructor(
    private readonly env: Environment,
    private readonly shares: Shares,
  ) {}

  /** Takes up what an earlier controller left unfinished. */
  async run(): Promise<never> {
    for (let pauseMs = FIRST_SWEEP_MS; ; pauseMs = SWEEP_EVERY_MS) {
      await sleep(this.env.clock, pauseMs);
      for (const site of await this.shares.known().catch(() => [])) void this.sweep(site);
    }
  }

  /** Does not wait for the sweep. */
  async sweepIfNeeded(site: Site, root: Directory): Promise<void> {
    if (await findStore(root, TRASH)) void this.sweep(site);
  }

  /** Empties a share's trash. Never fails. */
  private async sweep(site: Site): Promise<void> {
    const share = formatPlace(site.share, []);
    const busy = this.sweeping.has(share);
    this.sweeping.set(share, true);
    if (busy) return;
    const seen = { trash: false };
    try {
      while (this.sweeping.get(share)) {
        this.sweeping.set(share, false);
        await this.shares.holding(site, ({ root }) => this.empty(root, share, seen));
      }
    } catch (error) {
      this.env.log[seen.trash ? 'warn' : 'debug']({ share }, `the trash is left for later: ${messageOf(error)}`);
    } finally {
      this.sweeping.delete(share);
    }
  }

  private async empty(root: Directory, share: string, seen: { trash: boolean }): Promise<void> {
    const copies = await findStore(root, COPIES);
    for await (const { name, attributes } of copies?.entries() ?? []) {
      const abandoned = Date.now() / 1000 - Number(attributes.mtime.seconds) > ABANDONED_SECONDS;
      if (copies && abandoned && (await moveToTrash(root, copies, name))) await tidyStore(root, COPIES);
    }
    const trash = await findStore(root, TRASH);
    if (!trash) return;
    seen.trash = true;
    const failures: unknown[] = [];
    for (const name of await trash.names()) {
      const directory = await trash.child(name);
      // One tree that will not go must not keep the others.
      const cleared = directory && (await clear(directory).catch((error: unknown) => void failures.push(error)));
      if (cleared && (await trash.rmdir(name))) this.env.log.info({ share }, 'a tree in the trash is deleted');
    }
    if (failures.length > 0) throw failures[0];
    await tidyStore(root, TRASH);
  }
}
