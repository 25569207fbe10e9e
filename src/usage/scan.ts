/** Counting what a directory holds, as `du` does. */
import type { Clock } from '../base/clock.js';
import { Crew } from '../base/crew.js';
import { errnoOf } from '../base/error.js';
import { sleep } from '../base/wait.js';
import type { Attributes } from '../nfs/client.js';
import { type Directory, readerOf } from '../nfs/directory.js';

/** The directory, beside the volumes, that holds our records of them. */
export const RECORDS = '.mooring';

/** For all the scans of one thread together. */
export const ENTRIES_PER_SECOND = 2000;
/** Listing a directory is a call of its own, however little it holds. */
const ENTRIES_PER_DIRECTORY = 10;

export interface Amount {
  readonly bytes: number;
  readonly inodes: number;
}

export const NOTHING: Amount = { bytes: 0, inodes: 0 };

export function sum(a: Amount, b: Amount, sign: 1 | -1 = 1): Amount {
  return { bytes: a.bytes + sign * b.bytes, inodes: a.inodes + sign * b.inodes };
}

/** As Kubernetes writes sizes. */
export function formatBytes(bytes: number): string {
  const units = ['', 'Ki', 'Mi', 'Gi', 'Ti', 'Pi'];
  const power = Math.min(Math.max(Math.floor(Math.log2(bytes) / 10), 0), units.length - 1);
  return `${Number((bytes / 1024 ** power).toFixed(1))}${units[power] ?? ''}`;
}

/** Each name of a file stands for its part, so no memory is needed to count hard links once. */
export function amountOf({ type, links, usedBytes }: Attributes): Amount {
  const names = type === 'directory' ? 1 : Math.max(links, 1);
  return { bytes: usedBytes / names, inodes: 1 / names };
}

export interface Count extends Amount {
  /** Some directory could not be read, so there may be more. */
  readonly partial: boolean;
}

export interface Counting {
  /** It is given the work done since its last call, and may wait or throw. */
  readonly pace: (entries: number) => Promise<void>;
  /** How many more directories may be listed at the same time. */
  readonly hands?: number;
  /** As a copy does. Usage must not, or a pod could hide its files under that name. */
  readonly skipsRecords?: boolean;
}

/** The directory itself is not counted. */
export async function count(top: Directory, { pace, hands = 0, skipsRecords = false }: Counting): Promise<Count> {
  const crew = new Crew(hands);
  let [total, partial] = [NOTHING, false];
  async function* subdirectories(directory: Directory): AsyncGenerator<Directory> {
    await pace(ENTRIES_PER_DIRECTORY);
    try {
      for await (const entry of directory.as(readerOf(directory.attributes)).entries()) {
        const isDirectory = entry.attributes.type === 'directory';
        if (directory.isForeign(entry) || (skipsRecords && isDirectory && entry.name === RECORDS)) continue;
        total = sum(total, amountOf(entry.attributes));
        await pace(1);
        if (isDirectory) yield directory.enter(entry);
      }
    } catch (error) {
      if (['EACCES', 'EPERM', 'EBADF'].includes(errnoOf(error))) partial = true;
      else if (directory === top || !['ESTALE', 'ENOENT'].includes(errnoOf(error))) throw error;
    }
  }
  const visit = (directory: Directory): Promise<void> => crew.each(subdirectories(directory), visit);
  await visit(top);
  return { bytes: Math.round(total.bytes), inodes: Math.round(total.inodes), partial };
}

/** Holds the scans that share it to `ENTRIES_PER_SECOND`. */
export class Pacer {
  private busyUntil = 0;

  constructor(private readonly clock: Clock) {}

  async take(entries: number, signal: AbortSignal): Promise<void> {
    const now = this.clock.now();
    this.busyUntil = Math.max(this.busyUntil, now) + (entries * 1000) / ENTRIES_PER_SECOND;
    // In bursts, since a timer for each entry would cost more than the entry.
    if (this.busyUntil - now > 100) await sleep(this.clock, this.busyUntil - now, signal);
    signal.throwIfAborted();
  }
}
