/** The structures of replies. Offsets follow the kernel's fuse.h. */
import { constants } from 'node:fs';
import type { Stat } from '../fs/attributes.js';
import type { ListedEntry } from '../fs/pages.js';
import type { Device, FileType, Lock, Time, Usage } from '../nfs/client.js';
import { F_RDLCK, F_UNLCK, F_WRLCK } from './protocol.js';

const ATTR_BYTES = 88;
const BLOCK_BYTES = 4096n;
/** What programs size their buffers by. */
const PREFERRED_IO_BYTES = 128 * 1024;
export const DIRENT_BYTES = 24;

export const TYPE_BITS: Record<FileType, number> = {
  file: constants.S_IFREG,
  directory: constants.S_IFDIR,
  symlink: constants.S_IFLNK,
  block: constants.S_IFBLK,
  character: constants.S_IFCHR,
  socket: constants.S_IFSOCK,
  fifo: constants.S_IFIFO,
};

function zeroed(bytes: number): Buffer {
  return Buffer.allocUnsafe(bytes).fill(0);
}

function putNumber(out: Buffer, value: number, at: number): void {
  out.writeUInt32LE(value % 2 ** 32, at);
  out.writeUInt32LE(Math.floor(value / 2 ** 32), at + 4);
}

/** Buffer's own methods take a bigint apart in JavaScript. */
const wide = new BigInt64Array(1);
const halves = new Uint32Array(wide.buffer);

function putBigInt(out: Buffer, value: bigint, at: number): void {
  wide[0] = value;
  out.writeUInt32LE(halves[0] ?? 0, at);
  out.writeUInt32LE(halves[1] ?? 0, at + 4);
}

function putTime(out: Buffer, { seconds, nanoseconds }: Time, secondsAt: number, nanosecondsAt: number): void {
  putBigInt(out, seconds, secondsAt);
  out.writeUInt32LE(nanoseconds, nanosecondsAt);
}

function putValidity(out: Buffer, validMs: number, secondsAt: number, nanosecondsAt: number): void {
  putNumber(out, Math.floor(validMs / 1000), secondsAt);
  out.writeUInt32LE(Math.floor(validMs % 1000) * 1e6, nanosecondsAt);
}

/** The kernel's 32-bit form has the major number between the two parts of the minor. */
function deviceBits({ major, minor }: Device): number {
  return ((minor & 0xff) | ((major & 0xfff) << 8) | ((minor & ~0xff) << 12)) >>> 0;
}

export function deviceOf(bits: number): Device {
  return { major: (bits >>> 8) & 0xfff, minor: (bits & 0xff) | ((bits >>> 12) & 0xfff00) };
}

function withAttr(at: number, stat: Stat): Buffer {
  const out = zeroed(at + ATTR_BYTES);
  putBigInt(out, stat.number, at);
  putNumber(out, stat.size, at + 8);
  putNumber(out, Math.ceil(stat.usedBytes / 512), at + 16);
  putTime(out, stat.atime, at + 24, at + 48);
  putTime(out, stat.mtime, at + 32, at + 52);
  putTime(out, stat.ctime, at + 40, at + 56);
  out.writeUInt32LE(TYPE_BITS[stat.type] | stat.mode, at + 60);
  out.writeUInt32LE(stat.links, at + 64);
  out.writeUInt32LE(stat.uid, at + 68);
  out.writeUInt32LE(stat.gid, at + 72);
  out.writeUInt32LE(deviceBits(stat.device), at + 76);
  out.writeUInt32LE(PREFERRED_IO_BYTES, at + 80);
  return out;
}

export function attrOut(stat: Stat): Buffer {
  const out = withAttr(16, stat);
  putValidity(out, stat.validMs, 0, 8);
  return out;
}

/** The name is valid for no time: the kernel would use a cached one without checking who may search for it. */
export function entryOut(nodeId: number, stat: Stat): Buffer {
  const out = withAttr(40, stat);
  putNumber(out, nodeId, 0);
  putValidity(out, stat.validMs, 24, 36);
  return out;
}

export function openOut(id: number, flags: number): Buffer {
  const out = zeroed(16);
  putNumber(out, id, 0);
  out.writeUInt32LE(flags, 8);
  return out;
}

/** For the replies that are one count, size or offset. */
export function numberOut(value: number): Buffer {
  const out = zeroed(8);
  putNumber(out, value, 0);
  return out;
}

export function statfsOut({ bytes, files }: Usage, maxNameBytes: number): Buffer {
  const out = zeroed(80);
  const counts = [bytes.total, bytes.free, bytes.available].map((count) => count / BLOCK_BYTES);
  [...counts, files.total, files.available].forEach((count, index) => out.writeBigUInt64LE(count, index * 8));
  out.writeUInt32LE(Number(BLOCK_BYTES), 40);
  out.writeUInt32LE(maxNameBytes, 44);
  out.writeUInt32LE(Number(BLOCK_BYTES), 48);
  return out;
}

/** The holder's pid stays 0: it may be on another machine. */
export function lockOut(lock: Lock | undefined): Buffer {
  const out = zeroed(24);
  out.writeBigUInt64LE(lock?.first ?? 0n, 0);
  out.writeBigUInt64LE(lock?.last ?? 0n, 8);
  out.writeUInt32LE(lock ? (lock.exclusive ? F_WRLCK : F_RDLCK) : F_UNLCK, 16);
  return out;
}

/** As many of the entries as fit. */
export function direntsOut(entries: readonly ListedEntry[], maxBytes: number): Buffer {
  const out = zeroed(maxBytes);
  let at = 0;
  for (const { name, next, number, type } of entries) {
    const bytes = (DIRENT_BYTES + name.length + 7) & ~7;
    if (at + bytes > maxBytes) break;
    putBigInt(out, number, at);
    putBigInt(out, next, at + 8);
    out.writeUInt32LE(name.length, at + 16);
    out.writeUInt32LE(type ? TYPE_BITS[type] >> 12 : 0, at + 20);
    out.write(name, at + DIRENT_BYTES, 'latin1');
    at += bytes;
  }
  return out.subarray(0, at);
}

export function invalidateOut(nodeId: number, what: 'attributes' | 'pages too'): Buffer {
  const out = zeroed(24);
  putNumber(out, nodeId, 0);
  out.writeBigInt64LE(what === 'attributes' ? -1n : 0n, 8);
  return out;
}

export function storeOut(nodeId: number, offset: number, count: number): Buffer {
  const out = zeroed(24);
  putNumber(out, nodeId, 0);
  putNumber(out, offset, 8);
  out.writeUInt32LE(count, 16);
  return out;
}
