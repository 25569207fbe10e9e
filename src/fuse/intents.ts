/**
 * Decisions that the kernel takes from a LOOKUP's reply alone, without saying what the lookup is for. We find
 * that out from the system call that the caller is in.
 */
import { constants } from 'node:fs';
import { systemClock } from '../base/clock.js';
import { sleep } from '../base/wait.js';
import type { Inode } from '../fs/inode.js';
import type { Purpose } from '../fs/names.js';
import { type Syscall, syscallOf, waitsWithin } from '../linux/syscalls.js';
import { MAY_READ, MAY_WRITE } from '../nfs/client.js';

const O_PATH = 0o10000000;
const EXCLUSIVE = constants.O_CREAT | constants.O_EXCL;
/** With any of these, an open that finds a name which is no directory goes no further. */
const NOT_OPENING = O_PATH | constants.O_EXCL | constants.O_DIRECTORY;
const NEEDED_BY_ACCESS_MODE = [MAY_READ, MAY_WRITE, MAY_READ | MAY_WRITE, MAY_READ | MAY_WRITE];
const MAX_PAUSES = 100;

/** On a busy machine the caller may have to wait for a processor even to go to sleep. */
async function settled(thread: number): Promise<Syscall | undefined> {
  for (let pauses = 0; pauses < MAX_PAUSES; pauses++) {
    const call = syscallOf(thread);
    if (call !== 'running') return call;
    await sleep(systemClock, 1);
  }
  return undefined;
}

export class Intent implements Purpose {
  constructor(private readonly thread: number) {}

  /** Lock files depend on EEXIST being true. */
  async collides({ attributes }: Inode): Promise<boolean> {
    const call = await settled(this.thread);
    // Any other call is far more likely to be passing through a directory than to be aimed at it.
    if (attributes.type === 'directory') return call?.kind === 'mkdir';
    return call?.kind === 'open'
      ? (call.flags & constants.O_EXCL) !== 0
      : call?.kind === 'mkdir' || call?.kind === 'create';
  }

  /** Only the stack tells the last name of a path from those before it. */
  async creates(): Promise<boolean> {
    const call = await settled(this.thread);
    const exclusive = call?.kind === 'open' && (call.flags & EXCLUSIVE) === EXCLUSIVE;
    return exclusive && waitsWithin(this.thread, 'fuse_atomic_open');
  }

  async opens(): Promise<boolean> {
    const call = await settled(this.thread);
    return call?.kind === 'open' && !(call.flags & NOT_OPENING);
  }
}

export function isOpenedByKernel({ attributes }: Inode): boolean {
  return attributes.type === 'fifo' || attributes.type === 'socket';
}

/** The MAY_ bits to check for such a file, since we never see it being opened. */
export async function neededToOpen(thread: number, { attributes }: Inode): Promise<number> {
  const call = await settled(thread);
  if (attributes.type === 'socket') return call?.kind === 'connect' ? MAY_WRITE : 0;
  if (call?.kind !== 'open' || call.flags & NOT_OPENING) return 0;
  return NEEDED_BY_ACCESS_MODE[call.flags & 3] ?? 0;
}
