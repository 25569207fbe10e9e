/**
 * Where a copy is made, out of everyone's sight: `.mooring/.mooring-copies/KEY`. It holds
 *
 *     owner,ID,SERIAL   which controller is at work; it is renamed every second
 *     room/data         the copy
 *     room/links        one name for each file that has several, so that no memory is needed to find it again
 *     room/parts        how far large files have got
 *     whole             a record, once the copy is complete
 */
import type { Clock } from '../../base/clock.js';
import { MooringError } from '../../base/error.js';
import { sleep } from '../../base/wait.js';
import type { Bytes } from '../../nfs/client.js';
import type { Directory } from '../../nfs/directory.js';
import type { Environment } from '../../rpc/environment.js';
import { digestOf } from '../../usage/book.js';
import { COPIES, ensureStore, findStore, tidyStore } from '../store.js';
import { dispose } from '../trash.js';

export const ROOM = 'room';
const OWNER = 'owner,';
const BEAT_MS = 1000;
/** The controller that was at work starts nothing a beat after it has lost the copy. This is for what it had started. */
const TAKE_OVER_MS = 3 * BEAT_MS;

/** A directory that any user can make things in. Only root can get to it. */
export async function openToAll(parent: Directory, name: Bytes): Promise<Directory> {
  const { directory } = await parent.ensure(name, 0o777);
  if (directory.attributes.mode !== 0o777) await directory.change({ mode: 0o777 });
  return directory;
}

export class Workshop {
  private serial = 0;
  private beatAt = -Infinity;
  private beating: Promise<void> | undefined;

  private constructor(
    private readonly clock: Clock,
    private readonly share: Directory,
    private readonly name: Bytes,
    readonly folder: Directory,
    private readonly id: string,
  ) {}

  static async exists(share: Directory, key: string): Promise<boolean> {
    return (await (await findStore(share, COPIES))?.child(digestOf(key))) !== undefined;
  }

  /** A sidecar can lose its leadership while its controller goes on copying, so a copy is taken over by force. */
  static async take({ clock, random }: Environment, share: Directory, key: string): Promise<Workshop> {
    const name = digestOf(key);
    const { directory } = await (await ensureStore(share, COPIES)).ensure(name, 0o700);
    const shop = new Workshop(clock, share, name, directory, random(8).toString('hex'));
    for (let attempt = 0; attempt < 8; attempt++) {
      const held = (await directory.names()).find((entry) => entry.startsWith(OWNER));
      if (held === undefined) await directory.ensure(shop.mark(0), 0o700);
      else if (await directory.swap(held, shop.mark(0))) await sleep(clock, TAKE_OVER_MS);
      else continue;
      return shop;
    }
    throw new MooringError('EALREADY', 'another controller is at work on this copy');
  }

  /** To be awaited before each change. Throws if another controller has taken the copy over. */
  async hold(): Promise<void> {
    if (this.clock.now() - this.beatAt >= BEAT_MS) await (this.beating ??= this.beat());
  }

  /** The room goes first: without it, a workshop is known to be done with. */
  async close(): Promise<void> {
    const { share, folder } = this;
    await dispose(share, folder, ROOM);
    const store = await findStore(share, COPIES);
    if (store) await dispose(share, store, this.name);
    await tidyStore(share, COPIES);
  }

  private mark(serial: number): Bytes {
    return `${OWNER}${this.id},${serial}`;
  }

  /** A failure stays, so that all the work stops. */
  private async beat(): Promise<void> {
    const began = this.clock.now();
    if (!(await this.folder.swap(this.mark(this.serial), this.mark(++this.serial)))) {
      throw new MooringError('EALREADY', 'another controller has taken this copy over');
    }
    this.beatAt = began;
    this.beating = undefined;
  }
}
