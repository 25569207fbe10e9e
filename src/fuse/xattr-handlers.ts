/** Requests about extended attributes. */
import { MooringError } from '../base/error.js';
import type { FileSystem } from '../fs/file-system.js';
import { numberOut } from './replies.js';
import { type Handlers, nameAt, type Reply } from './request.js';

const XATTR_CREATE = 1;
const XATTR_REPLACE = 2;

/** A room of 0 asks how much is needed. */
function fitted(value: Buffer, room: number): Reply {
  if (room === 0) return [numberOut(value.length)];
  if (value.length > room) throw new MooringError('ERANGE', 'the buffer is too small');
  return [value];
}

export function xattrHandlers({ state, xattrs }: FileSystem): Handlers {
  return {
    async GETXATTR(request, body) {
      const room = body.readUInt32LE(0);
      return fitted(await xattrs.get(request, state.inode(request.nodeId), nameAt(body, 8)), room);
    },

    async LISTXATTR(request, body) {
      const room = body.readUInt32LE(0);
      const names = await xattrs.list(request, state.inode(request.nodeId));
      return fitted(Buffer.from(names.map((name) => `${name}\0`).join(''), 'latin1'), room);
    },

    async SETXATTR(request, body) {
      const [flags, name] = [body.readUInt32LE(4), nameAt(body, 8)];
      const value = Buffer.from(body.subarray(8 + name.length + 1));
      const how = flags & XATTR_CREATE ? 'create' : flags & XATTR_REPLACE ? 'replace' : 'either';
      await xattrs.set(request, state.inode(request.nodeId), name, value, how);
      return [];
    },

    async REMOVEXATTR(request, body) {
      await xattrs.remove(request, state.inode(request.nodeId), nameAt(body, 0));
      return [];
    },
  };
}
