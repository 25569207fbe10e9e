/** Requests about a file's attributes. */
import type { Stat } from '../fs/attributes.js';
import type { FileSystem } from '../fs/file-system.js';
import type { Inode } from '../fs/inode.js';
import { isOutsidePods } from '../linux/threads.js';
import { type AttributeChanges, type Time } from '../nfs/client.js';
import { FATTR, GETATTR_FH } from './protocol.js';
import { attrOut, statfsOut } from './replies.js';
import { type Handlers, numberAt, type Reply, type Request } from './request.js';

const lastNudges = new WeakMap<Inode, number>();

function changesIn(body: Buffer): AttributeChanges {
  const valid = body.readUInt32LE(0);
  const time = (now: number, secondsAt: number, nanosecondsAt: number): Time | 'now' =>
    valid & now ? 'now' : { seconds: body.readBigInt64LE(secondsAt), nanoseconds: body.readUInt32LE(nanosecondsAt) };
  const changes: AttributeChanges = {};
  if (valid & FATTR.SIZE) changes.size = numberAt(body, 16);
  if (valid & FATTR.ATIME) changes.atime = time(FATTR.ATIME_NOW, 32, 56);
  if (valid & FATTR.MTIME) changes.mtime = time(FATTR.MTIME_NOW, 40, 60);
  if (valid & FATTR.MODE) changes.mode = body.readUInt32LE(68) & 0o7777;
  if (valid & FATTR.UID) changes.uid = body.readUInt32LE(76);
  if (valid & FATTR.GID) changes.gid = body.readUInt32LE(80);
  return changes;
}

/**
 * The kernel drops a file's pages when its modification time moves, and that is the only way to make it do so that
 * takes no lock on our side. So a read's own check is shown a time that is off by nanoseconds, valid for no time at all.
 */
function nudged(inode: Inode, stat: Stat): Stat {
  // The kernel may still have the last such time.
  const nudge = lastNudges.get(inode) === 1 ? 2 : 1;
  lastNudges.set(inode, nudge);
  return { ...stat, validMs: 0, mtime: { ...stat.mtime, nanoseconds: stat.mtime.nanoseconds ^ nudge } };
}

export function inodeHandlers(fs: FileSystem, forPods: boolean): Handlers {
  const { state } = fs;
  // Kubelet looks at a mount point before it unmounts, and a subPath's can be any file.
  const mustNotWait = ({ thread }: Request, inode: Inode): boolean =>
    inode === state.root || (forPods && inode.opens === 0 && isOutsidePods(thread));
  return {
    async GETATTR(request, body) {
      const inode = state.inode(request.nodeId);
      // The kernel names an open file when it asks for its own sake, before a read or a seek, and not for stat(2).
      if (!(body.readUInt32LE(0) & GETATTR_FH)) {
        request.fallback = (): Reply | undefined =>
          mustNotWait(request, inode) ? [attrOut({ ...fs.attributes.stat(inode), validMs: 0 })] : undefined;
        return [attrOut(await fs.getattr(request, inode, true))];
      }
      const stat = await fs.getattr(request, inode, false);
      if (!inode.changedUnseen) return [attrOut(stat)];
      inode.changedUnseen = false;
      return [attrOut(nudged(inode, stat))];
    },

    async SETATTR(request, body) {
      const inode = state.inode(request.nodeId);
      const changes = changesIn(body);
      const file = body.readUInt32LE(0) & FATTR.FH ? state.files.get(numberAt(body, 8)) : undefined;
      const through = changes.size === undefined ? undefined : file?.remote;
      if (Object.keys(changes).length > 0) await fs.changes.setattr(request, inode, changes, through);
      return [attrOut(await fs.getattr(request, inode, false))];
    },

    async ACCESS(request, body) {
      await fs.access.check(request, state.inode(request.nodeId), body.readUInt32LE(0) & 0o7);
      return [];
    },

    async READLINK(request) {
      return [Buffer.from(await fs.readlink(request, state.inode(request.nodeId)), 'latin1')];
    },

    async STATFS(request) {
      // umount(8) asks this.
      request.fallback = (): Reply | undefined =>
        fs.root.usage && [statfsOut(fs.meter.shown(fs.root.usage), fs.share.maxNameBytes)];
      return [statfsOut(await fs.usage(request, state.inode(request.nodeId)), fs.share.maxNameBytes)];
    },
  };
}
