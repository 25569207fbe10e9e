/** Numbers from the kernel's include/uapi/linux/fuse.h. Messages are in the machine's byte order, little-endian. */

export const MAJOR_VERSION = 7;
export const MINOR_VERSION = 38;
/** Linux 5.11, the first with all the INIT flags that we need. */
export const LEAST_MINOR_VERSION = 33;

export const IN_HEADER_BYTES = 40;
export const OUT_HEADER_BYTES = 16;
export const MAX_DATA_BYTES = 1024 * 1024;

export const OPCODES = {
  LOOKUP: 1,
  FORGET: 2,
  GETATTR: 3,
  SETATTR: 4,
  READLINK: 5,
  SYMLINK: 6,
  MKNOD: 8,
  MKDIR: 9,
  UNLINK: 10,
  RMDIR: 11,
  RENAME: 12,
  LINK: 13,
  OPEN: 14,
  READ: 15,
  WRITE: 16,
  STATFS: 17,
  RELEASE: 18,
  FSYNC: 20,
  SETXATTR: 21,
  GETXATTR: 22,
  LISTXATTR: 23,
  REMOVEXATTR: 24,
  FLUSH: 25,
  INIT: 26,
  OPENDIR: 27,
  READDIR: 28,
  RELEASEDIR: 29,
  FSYNCDIR: 30,
  GETLK: 31,
  SETLK: 32,
  SETLKW: 33,
  ACCESS: 34,
  CREATE: 35,
  INTERRUPT: 36,
  BATCH_FORGET: 42,
  FALLOCATE: 43,
  LSEEK: 46,
  COPY_FILE_RANGE: 47,
} as const;
export type Operation = keyof typeof OPCODES;

export const INIT = {
  ASYNC_READ: 1 << 0,
  POSIX_LOCKS: 1 << 1,
  ATOMIC_O_TRUNC: 1 << 3,
  BIG_WRITES: 1 << 5,
  FLOCK_LOCKS: 1 << 10,
  AUTO_INVAL_DATA: 1 << 12,
  ASYNC_DIO: 1 << 15,
  PARALLEL_DIROPS: 1 << 18,
  MAX_PAGES: 1 << 22,
  CACHE_SYMLINKS: 1 << 23,
  HANDLE_KILLPRIV_V2: 1 << 28,
  EXT: 1 << 30,
} as const;
/** In the second word of flags. Linux 6.9 has it. */
export const INIT_HAS_RESEND = 1 << 7;

export const FATTR = {
  MODE: 1 << 0,
  UID: 1 << 1,
  GID: 1 << 2,
  SIZE: 1 << 3,
  ATIME: 1 << 4,
  MTIME: 1 << 5,
  FH: 1 << 6,
  ATIME_NOW: 1 << 7,
  MTIME_NOW: 1 << 8,
} as const;

export const GETATTR_FH = 1;
export const FOPEN_KEEP_CACHE = 2;
export const WRITE_CACHE = 1;
export const LK_FLOCK = 1;
export const NOTIFY_INVAL_INODE = 2;
export const NOTIFY_STORE = 4;
export const NOTIFY_RESEND = 7;
/** The kernel's own flag among those of an open, set for execve. */
export const FMODE_EXEC = 0x20;

export const F_RDLCK = 0;
export const F_WRLCK = 1;
export const F_UNLCK = 2;

const UNANSWERED: readonly number[] = [OPCODES.FORGET, OPCODES.BATCH_FORGET, OPCODES.INTERRUPT];

export function expectsReply(message: Buffer): boolean {
  return !UNANSWERED.includes(message.readUInt32LE(4));
}

/** A request's number, without the top bit that marks it as sent again. */
export function uniqueIn(message: Buffer): number {
  return message.readUInt32LE(8) + (message.readUInt32LE(12) & 0x7fffffff) * 2 ** 32;
}
