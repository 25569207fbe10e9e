/** Small-file work on a tree of directories with 20 files of 4 KiB each, and the calls that each may cost. */
import { sh } from './processes.js';

export const DIRECTORIES = 50;

/** Makes the archive at `tarball`, and the directory `many` in the share. */
export function prepareChores(share, tarball, directories = DIRECTORIES) {
  const script = `mkdir -p many; (cd many; seq -f file-%.0f $(($2 * 200)) | xargs touch)
    cd "$(mktemp -dp "$BED")"; mkdir tree; cd tree
    for name in $(seq -f dir-%.0f "$2"); do mkdir $name; head -c 80K /dev/urandom | split -b 4K - $name/file-; done
    tar cf "$1" -C .. tree; rm -r "$PWD"`;
  return sh(share, script, tarball, directories);
}

const CAT = 'find tree -type f -exec cat {} + | cksum';

/** In this order. Each is done on a fresh mount, unless it is `warm`. */
export const chores = (tarball) => [
  { name: '`tar x` as root', script: `tar xf ${tarball}`, most: 4400 },
  { name: '`ls -lR`', script: 'ls -lR tree | wc -l', most: 110 },
  { name: '`cat` every file', script: CAT, most: 1400 },
  // Close-to-open needs a call for each of the 1,000 files and 51 directories, and the last file must be closed.
  { name: 'the same again', script: CAT, warm: true, most: 1052 },
  { name: '`ls -l` of 10,000 files', script: 'ls -l many | wc -l', most: 9 },
  { name: '`rm -rf`', script: 'rm -rf tree', most: 1200 },
];
