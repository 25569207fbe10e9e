/** Between the attributes of RFC 1813 section 2.6 and those of the version-neutral interface. */
import { BoundedMap } from '../../base/bounded-map.js';
import type { Clock } from '../../base/clock.js';
import type { AttributeChanges, Attributes, DirectoryChange, FileType, Handle, Time } from '../client.js';
import * as v3 from './nfs3.gen.js';

/** How long a server may go on giving out one time: FAT counts in steps of two seconds, and Linux in jiffies. */
const WHOLE_SECONDS_TICK_MS = 2000;
const FINE_TICK_MS = 20;
const MAX_RECENT_DIRECTORIES = 1024;
const LAST_SECOND = 0xffffffffn;

export const FILE_TYPES: Record<v3.ftype3, FileType> = {
  [v3.NF3REG]: 'file',
  [v3.NF3DIR]: 'directory',
  [v3.NF3BLK]: 'block',
  [v3.NF3CHR]: 'character',
  [v3.NF3LNK]: 'symlink',
  [v3.NF3SOCK]: 'socket',
  [v3.NF3FIFO]: 'fifo',
};

export function sizeFrom(bytes: bigint): number {
  return Math.min(Number(bytes), Number.MAX_SAFE_INTEGER);
}

function timeFrom({ seconds, nseconds }: v3.nfstime3): Time {
  return { seconds: BigInt(seconds), nanoseconds: Math.min(nseconds, 999_999_999) };
}

/** All that weak cache consistency compares, in one number. It is even. */
function stampOf({ size, mtime, ctime }: v3.wcc_attr): bigint {
  const packed = ({ seconds, nseconds }: v3.nfstime3): bigint => (BigInt(seconds) << 32n) | BigInt(nseconds);
  return (size << 129n) | (packed(mtime) << 65n) | (packed(ctime) << 1n);
}

/**
 * Version 3 has no change attribute, and a file that changes twice within one tick of the server's clock may keep its
 * times. So they stand for it only if their tick was surely over when we asked. Until then each look gives a new value.
 */
export class Observer {
  /** The server's clock is at least this far ahead of ours: it has given out a time that shows it. */
  private aheadMs = -Infinity;
  private aheadSince = 0;
  private lastUnsure = 1n;
  /** What directories were last given in place of their stamps, so that a run of our own edits still joins up. */
  private readonly recent = new BoundedMap<Handle, { stamp: bigint; change: bigint }>(MAX_RECENT_DIRECTORIES);

  constructor(private readonly clock: Clock) {}

  attributes(handle: Handle, raw: v3.fattr3, askedAt: number): Attributes {
    return {
      type: FILE_TYPES[raw.type],
      change: this.changeOf(handle, raw, askedAt),
      size: sizeFrom(raw.size),
      fileSystem: raw.fsid,
      fileId: raw.fileid,
      mode: raw.mode & 0o7777,
      links: raw.nlink,
      uid: raw.uid,
      gid: raw.gid,
      device: { major: raw.rdev.specdata1, minor: raw.rdev.specdata2 },
      usedBytes: sizeFrom(raw.used),
      atime: timeFrom(raw.atime),
      ctime: timeFrom(raw.ctime),
      mtime: timeFrom(raw.mtime),
    };
  }

  /** Another client's edit within the same tick does not show here, but the next look at the directory differs anyway. */
  edit(directory: Handle, { before, after }: v3.wcc_data): DirectoryChange {
    const stamp = before && stampOf(before);
    const last = this.recent.get(directory);
    return {
      atomic: stamp !== undefined && after !== undefined,
      before: last && last.stamp === stamp ? last.change : (stamp ?? this.unsure()),
      after: after ? this.changeOf(directory, after, -Infinity) : this.unsure(),
    };
  }

  private changeOf(handle: Handle, raw: v3.fattr3, askedAt: number): bigint {
    const stamp = stampOf(raw);
    const settled = this.isOver(raw.ctime, askedAt);
    const change = settled ? stamp : this.unsure();
    if (raw.type !== v3.NF3DIR) return change;
    if (settled) this.recent.delete(handle);
    else this.recent.set(handle, { stamp, change });
    return change;
  }

  private isOver({ seconds, nseconds }: v3.nfstime3, askedAt: number): boolean {
    const [ms, now] = [seconds * 1000 + nseconds / 1e6, this.clock.now()];
    const overAt = ms + (nseconds === 0 ? WHOLE_SECONDS_TICK_MS : FINE_TICK_MS);
    // A thousandth is more than clocks drift apart.
    const aheadMs = this.aheadMs - (now - this.aheadSince) / 1000;
    if (ms - now > aheadMs) [this.aheadMs, this.aheadSince] = [ms - now, now];
    return overAt <= askedAt + aheadMs;
  }

  private unsure(): bigint {
    return (this.lastUnsure += 2n);
  }
}

/** As Linux does, a time that the protocol cannot hold is brought into its range. */
function setTime(when: Time | 'now' | undefined): v3.set_time {
  if (when === undefined) return { set_it: v3.DONT_CHANGE };
  if (when === 'now') return { set_it: v3.SET_TO_SERVER_TIME };
  const seconds = when.seconds < 0n ? 0n : when.seconds > LAST_SECOND ? LAST_SECOND : when.seconds;
  const nseconds = seconds === when.seconds ? when.nanoseconds : 0;
  return { set_it: v3.SET_TO_CLIENT_TIME, time: { seconds: Number(seconds), nseconds } };
}

export function encodeChanges({ size, mode, uid, gid, atime, mtime }: AttributeChanges): v3.sattr3 {
  return {
    mode,
    uid,
    gid,
    size: size === undefined ? size : BigInt(size),
    atime: setTime(atime),
    mtime: setTime(mtime),
  };
}
