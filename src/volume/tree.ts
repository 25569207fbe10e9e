/** Walks over a volume's files, by handle, so that no link or rename can lead them elsewhere. */
import { Crew } from '../base/crew.js';
import { errnoOf, MooringError } from '../base/error.js';
import { bytesOf, type DirectoryEntry } from '../nfs/client.js';
import { type Directory, readerOf } from '../nfs/directory.js';
import { RECORDS } from '../usage/scan.js';
import { claimedIn } from './claims.js';

/** Paths, from a directory down, of volumes that have no record. */
export type Spared = readonly (readonly string[])[];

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

async function clearOnce(
  directory: Directory,
  paths: Spared,
): Promise<{ removed: number; spared: boolean; seen: number }> {
  const claimed = await claimedIn(directory);
  const tally = { removed: 0, spared: claimed.size > 0, seen: 0 };
  for await (const page of directory.pages()) {
    const files: DirectoryEntry[] = [];
    for (const entry of page) {
      if (claimed.has(entry.name) || (claimed.size > 0 && entry.name === RECORDS)) continue;
      tally.seen++;
      const child = await subdirectory(directory, entry);
      const inner = paths.filter(([name = '']) => bytesOf(name) === entry.name).map((path) => path.slice(1));
      if (!child) files.push(entry);
      else if (directory.isForeign(child.found) || !(await clear(child, inner))) tally.spared = true;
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
export async function clear(directory: Directory, paths: Spared = []): Promise<boolean> {
  if (paths.some((path) => path.length === 0)) return false;
  return withAccess(directory, async () => {
    for (let idle = 0; idle < MAX_IDLE_PASSES; idle++) {
      try {
        const { removed, spared, seen } = await clearOnce(directory, paths);
        if (spared || seen === 0) return !spared;
        if (removed > 0) idle = 0;
      } catch (error) {
        if (errnoOf(error) !== 'EBADF') throw error;
      }
    }
    throw new MooringError('ENOTEMPTY', 'a directory does not get empty; something may still be writing to it');
  });
}

export interface Survey {
  entries: number;
  /** Another volume lies somewhere below. */
  volumes: boolean;
  /** So does another file system, or a directory that we may not read. */
  obstacles: boolean;
}

export async function survey(top: Directory): Promise<Survey> {
  const found: Survey = { entries: 0, volumes: false, obstacles: false };
  const crew = new Crew(REMOVALS_AT_ONCE);
  async function* subdirectories(directory: Directory): AsyncGenerator<Directory> {
    const reader = directory.as(readerOf(directory.attributes));
    try {
      for await (const entry of reader.entries()) {
        found.entries++;
        if (entry.attributes.type !== 'directory') continue;
        if (entry.name === RECORDS && (await claimedIn(reader)).size > 0) found.volumes = true;
        if (directory.isForeign(entry)) found.obstacles = true;
        else yield directory.enter(entry);
      }
    } catch (error) {
      if (errnoOf(error) !== 'EACCES' && errnoOf(error) !== 'EBADF') throw error;
      found.obstacles = true;
    }
  }
  const visit = (directory: Directory): Promise<void> => crew.each(subdirectories(directory), visit);
  await visit(top);
  return found;
}
