/** The system calls that Node lacks, or has only in a form that throws. */
import { constants } from 'node:os';
import { getSystemErrorMap } from 'node:util';
import koffi from 'koffi';
import { type Errno, MooringError } from '../base/error.js';

const libc = koffi.load(null);
const read = libc.func('long read(int fd, void *buffer, size_t count)');
const poll = libc.func('int poll(void *fds, unsigned long count, int timeout)');
const mountCall = libc.func('int mount(const char *, const char *, const char *, unsigned long, const char *)');
const umountCall = libc.func('int umount2(const char *, int)');

export const yieldProcessor: () => void = libc.func('int sched_yield()');

const ERRNO_NAMES = new Map(Object.entries(constants.errno).map(([name, number]) => [number, name as Errno]));

/** A C function that returns -1 for a failure, made to throw. */
export function checked(signature: string): (...args: unknown[]) => number {
  const call = libc.func(signature);
  return (...args) => {
    const result = Number(call(...args));
    if (result !== -1) return result;
    const errno = ERRNO_NAMES.get(koffi.errno()) ?? 'EIO';
    throw new MooringError(errno, `${/(\w+)\(/.exec(signature)?.[1] ?? ''} failed with ${errno}`);
  };
}

/** Runs on a pool thread, since the call may wait for a FUSE reply from this very process. */
function inBackground(what: string, call: typeof mountCall, ...args: unknown[]): Promise<void> {
  return new Promise((resolve, reject) => {
    call.async(...args, (failure: Error | null, result: number) => {
      const number = koffi.errno();
      const errno = ERRNO_NAMES.get(number) ?? 'EIO';
      if (failure) reject(failure);
      else if (result === 0) resolve();
      else reject(new MooringError(errno, `cannot ${what}: ${getSystemErrorMap().get(-number)?.[1] ?? errno}`));
    });
  });
}

export function mount(source: string, target: string, type: string, flags: number, data: string): Promise<void> {
  return inBackground(`mount on ${target}`, mountCall, source, target, type, flags, data);
}

export function umount(target: string, flags: number): Promise<void> {
  return inBackground(`unmount ${target}`, umountCall, target, flags);
}

/** The count of bytes read, or minus the errno. An exception for each EAGAIN would cost more than the read. */
export function tryRead(fd: number, buffer: Buffer): number {
  const count = Number(read(fd, buffer, buffer.length));
  return count < 0 ? -koffi.errno() : count;
}

/** Whether a file of /proc may have changed since it was opened, or since this was last asked. */
export function hasNews(fd: number): boolean {
  const POLLPRI = 2;
  const pollfd = Buffer.alloc(8);
  pollfd.writeInt32LE(fd);
  pollfd.writeInt16LE(POLLPRI, 4);
  return poll(pollfd, 1, 0) !== 0;
}

/** Calls back while `fd` is readable or has failed. Stop it before closing `fd` or ending the thread. */
export function whileReadable(fd: number, callback: () => void): { stop: () => void } {
  const handle = koffi.node.poll(fd, { readable: true }, callback);
  return {
    stop(): void {
      handle.close();
    },
  };
}

/** Left alone, glibc raises its threshold to the largest block yet freed, and from then on keeps such blocks. */
export function giveBackLargeBlocks(): void {
  const [M_MMAP_THRESHOLD, bytes] = [-3, 128 * 1024];
  try {
    libc.func('int mallopt(int, int)')(M_MMAP_THRESHOLD, bytes);
  } catch {
    // musl has no such function, and no such habit.
  }
}
