/** Walks over a volume's files, by handle, so that no link or rename can lead them elsewhere. */
import { errnoOf, MooringError } from '../base/error.js';
import type { DirectoryEntry } from '../nfs/client.js';
import { claimedIn } from './claims.js';
import type { Directory } from '../nfs/directory.js';
import { RECORDS } from './id.js';

const REMOVALS_AT_ONCE = 16;
/** Removing entries may disturb the listing, and then it takes another pass. */
const MAX_IDLE_PASSES = 3;

async function withAccess<T>(directory: Directory, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (errnoOf(error) !== 'EACCES' && errnoOf(error) !== 'EPERM') throw error;
    await directory.actAsOwner();
    return work();
  }
}

async function subdirectory(parent: Directory, { name, found }: DirectoryEntry): Promise<Directory | undefined> {
  if (!found) return parent.child(name);
  return found.attributes.type === 'directory' ? parent.enter(found) : undefined;
}

/** What is mounted on the server is another file system, and may be another export. */
function isForeign(parent: Directory, child: Directory): boolean {
  return child.attributes.fileSystem !== parent.attributes.fileSystem;
}

async function clearOnce(directory: Directory): Promise<{ removed: number; spared: boolean; seen: number }> {
  const claimed = await claimedIn(directory);
  const tally = { removed: 0, spared: claimed.size > 0, seen: 0 };
  for await (const page of directory.pages()) {
    const files: DirectoryEntry[] = [];
    for (const entry of page) {
      if (claimed.has(entry.name) || (claimed.size > 0 && entry.name === RECORDS)) continue;
      tally.seen++;
      const child = await subdirectory(directory, entry);
      if (!child) files.push(entry);
      else if (isForeign(directory, child) || !(await clear(child))) tally.spared = true;
      else if (await directory.rmdir(entry.name)) tally.removed++;
    }
    for (let at = 0; at < files.length; at += REMOVALS_AT_ONCE) {
      await Promise.all(files.slice(at, at + REMOVALS_AT_ONCE).map(({ name }) => directory.unlink(name)));
    }
    tally.removed += files.length;
  }
  return tally;
}

/** Empties a directory. False if it holds other volumes or other file systems, which are left as they are. */
export function clear(directory: Directory): Promise<boolean> {
  return withAccess(directory, async () => {
    for (let idle = 0; idle < MAX_IDLE_PASSES; idle++) {
      try {
        const { removed, spared, seen } = await clearOnce(directory);
        if (spared || seen === 0) return !spared;
        if (removed > 0) idle = 0;
      } catch (error) {
        if (errnoOf(error) !== 'EBADF') throw error;
      }
    }
    throw new MooringError('ENOTEMPTY', 'a directory does not get empty; something may still be writing to it');
  });
}

/** Whether another volume lies anywhere below. Directories that we may not read are taken to hold none. */
export async function holdsVolumes(directory: Directory): Promise<boolean> {
  try {
    if ((await claimedIn(directory)).size > 0) return true;
    for await (const page of directory.pages()) {
      for (const entry of page) {
        const child = await subdirectory(directory, entry);
        if (child && !isForeign(directory, child) && (await holdsVolumes(child))) return true;
      }
    }
  } catch (error) {
    if (errnoOf(error) !== 'EACCES') throw error;
  }
  return false;
}
