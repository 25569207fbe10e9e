/** Each mount bounds its own caches. This bounds their sum, so that memory does not grow with the number of busy volumes. */

/** Each takes about 1 KiB. One mount alone never has this many. */
const MOST_CACHED_FILES = 110_000;

/** Those that must give their caches up, largest first. */
export function mustShed<T>(mounts: readonly T[], cachedFiles: (mount: T) => number): T[] {
  let total = mounts.reduce((sum, mount) => sum + cachedFiles(mount), 0);
  const chosen: T[] = [];
  for (const mount of mounts.toSorted((a, b) => cachedFiles(b) - cachedFiles(a))) {
    if (total <= MOST_CACHED_FILES) break;
    total -= cachedFiles(mount);
    chosen.push(mount);
  }
  return chosen;
}
