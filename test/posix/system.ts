/** The system calls that Node does not offer. Each throws an error with a `code`, as Node's own do. */
import assert from 'node:assert/strict';
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { constants } from 'node:os';
import koffi from 'koffi';

const libc = koffi.load(null);

function checked(signature) {
  const call = libc.func(signature);
  return (...args) => {
    const result = call(...args);
    if (Number(result) !== -1) return result;
    const number = koffi.errno();
    const [code] = Object.entries(constants.errno).find(([, value]) => value === number);
    throw Object.assign(new Error(`${code}: ${signature}`), { code });
  };
}

export const mknod = checked('int mknod(const char *, unsigned int, unsigned long)');
export const flock = checked('int flock(int, int)');
export const fallocate = checked('int fallocate(int, int, long, long)');
export const lseek = checked('long lseek(int, long, int)');
export const setxattr = checked('int setxattr(const char *, const char *, void *, size_t, int)');
export const getxattr = checked('long getxattr(const char *, const char *, void *, size_t)');
export const listxattr = checked('long listxattr(const char *, void *, size_t)');
export const removexattr = checked('int removexattr(const char *, const char *)');
const copyFileRange = checked('long copy_file_range(int, void *, int, void *, size_t, unsigned int)');
const utimensat = checked('int utimensat(int, const char *, void *, int)');
const fcntl = checked('int fcntl(int, int, void *)');
const getdents = checked('long getdents64(int, void *, size_t)');
const setresuid = checked('int setresuid(int, int, int)');
const mmap = checked('long mmap(long, size_t, int, int, int, long)');
const munmap = checked('int munmap(long, size_t)');
const msync = checked('int msync(long, size_t, int)');
const copyIn = libc.func('long memcpy(long, void *, size_t)');
const copyOut = libc.func('long memmove(void *, long, size_t)');

export const [SEEK_SET, SEEK_DATA, SEEK_HOLE] = [0, 3, 4];
export const [LOCK_SH, LOCK_EX, LOCK_NB, LOCK_UN] = [1, 2, 4, 8];
export const [F_GETLK, F_SETLK, F_OFD_SETLK] = [5, 6, 37];
export const [READ, WRITE, UNLOCK] = [0, 1, 2];
export const PUNCH_HOLE = 3;

const longs = (...values) => new BigInt64Array(values.map(BigInt));

export function copyRange(source, from, target, to, count) {
  return copyFileRange(source, longs(from), target, longs(to), count, 0);
}

export function setTimes(path, ...secondsAndNanoseconds) {
  utimensat(-100, path, longs(...secondsAndNanoseconds), 0);
}

/** Returns the lock as the call left it. */
export function lock(fd, command, type, start, length) {
  const fields = longs(type, start, length, 0);
  fcntl(fd, command, fields);
  return [Number(fields[0] & 0xffffn), Number(fields[1]), Number(fields[2])];
}

/** One call's worth of a directory. */
export function nextEntries(fd, bytes = 1024) {
  const buffer = Buffer.alloc(bytes);
  const entries = [];
  for (let at = 0, end = getdents(fd, buffer, bytes); at < end; at += buffer.readUInt16LE(at + 16)) {
    const name = buffer.toString('latin1', at + 19, buffer.indexOf(0, at + 19));
    entries.push({
      name,
      number: buffer.readBigUInt64LE(at),
      next: buffer.readBigInt64LE(at + 8),
      type: buffer[at + 18],
    });
  }
  return entries;
}

export function remainingEntries(fd, afterEach = () => undefined) {
  const all = [];
  for (let some; (some = nextEntries(fd)).length > 0; afterEach(some)) all.push(...some);
  return all;
}

/** Reads `length` bytes through a shared mapping, after writing `data` there if it is given. */
export function mapped(fd, offset, length, data, whileDirty = () => undefined) {
  const skew = offset % 4096;
  const address = mmap(0, length + skew, 3, 1, fd, offset - skew);
  const seen = Buffer.alloc(length);
  if (data) copyIn(address + skew, data, length);
  whileDirty();
  copyOut(seen, address + skew, length);
  if (data) msync(address, length + skew, 4);
  munmap(address, length + skew);
  return seen;
}

export function as(uid, groups, work) {
  process.setgroups(groups);
  process.setegid(uid);
  setresuid(uid, uid, 0);
  try {
    return work();
  } finally {
    setresuid(0, 0, 0);
    process.setegid(0);
    process.setgroups([]);
  }
}

export function withFile(path, flags, work, mode) {
  const fd = openSync(path, flags, mode);
  try {
    return work(fd);
  } finally {
    closeSync(fd);
  }
}

export function contents(fd) {
  const buffer = Buffer.alloc(fstatSync(fd).size + 1);
  return buffer.toString('latin1', 0, readSync(fd, buffer, 0, buffer.length, 0));
}

export function fails(codes, work) {
  assert.throws(work, { code: new RegExp(`^(${codes})$`) });
}

export function pause(ms) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}

/** For what follows a last close, which the kernel reports to a file system only afterwards. */
export function eventually(check) {
  for (let tries = 0; tries < 200; tries++, pause(50)) if (check()) return;
  assert.fail(`never true: ${check}`);
}
