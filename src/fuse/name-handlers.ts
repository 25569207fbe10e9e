/** Requests about directories and the names in them. */
import { constants } from 'node:fs';
import { MooringError } from '../base/error.js';
import type { Place } from '../fs/entries.js';
import type { FileSystem } from '../fs/file-system.js';
import { callerOf, type NewObject } from '../nfs/client.js';
import { Intent, isOpenedByKernel, neededToOpen } from './intents.js';
import type { Kernel } from './kernel.js';
import { deviceOf, DIRENT_BYTES, direntsOut, openOut, TYPE_BITS } from './replies.js';
import { type Handlers, nameAt, numberAt, type Reply, type Request } from './request.js';
import type { Retries } from './retries.js';

const MISSING = new MooringError('ENOENT', 'no such file or directory');

function specialFile(bits: number, deviceBits: number): NewObject | undefined {
  const is = (type: NewObject['type']): boolean => TYPE_BITS[type] === (bits & constants.S_IFMT);
  const mode = bits & 0o7777;
  const device = (['block', 'character'] as const).find(is);
  if (device) return { type: device, mode, device: deviceOf(deviceBits) };
  const type = (['socket', 'fifo'] as const).find(is);
  return type && { type, mode };
}

export function nameHandlers(fs: FileSystem, kernel: Kernel, retries: Retries): Handlers {
  const { state, entries } = fs;
  const place = ({ nodeId }: Request, body: Buffer, offset: number): Place => ({
    directory: state.inode(nodeId),
    name: nameAt(body, offset),
  });
  const make = async (request: Request, where: Place, object: NewObject): Promise<Reply> => [
    kernel.entry(request, await entries.make(request, where, object)),
  ];

  return {
    async LOOKUP(request, body) {
      const { thread } = request;
      const { directory, name } = place(request, body, 0);
      const inode = await (retries.isRetrying(thread)
        ? retries.lookup(request, directory, name)
        : fs.names.lookup(request, directory, name, new Intent(thread)));
      if (!inode) throw MISSING;
      if (inode.unknown) await fs.attributes.refresh(request, inode);
      const needed = isOpenedByKernel(inode) && (await neededToOpen(thread, inode));
      if (needed) await fs.access.check(request, inode, needed);
      return [kernel.entry(request, inode)];
    },

    MKDIR: (request, body) =>
      make(request, place(request, body, 8), { type: 'directory', mode: body.readUInt32LE(0) & 0o7777 }),

    SYMLINK(request, body) {
      const where = place(request, body, 0);
      return make(request, where, { type: 'symlink', target: nameAt(body, where.name.length + 1) });
    },

    async MKNOD(request, body) {
      const [where, mode] = [place(request, body, 16), body.readUInt32LE(0)];
      const object = specialFile(mode, body.readUInt32LE(4));
      if (object) return make(request, where, object);
      const flags = { mode: 'read', exclusive: true, truncate: false, execute: false } as const;
      const { id, inode } = await fs.opens.create(request, where, flags, mode & 0o7777);
      void fs.opens.close(id);
      return [kernel.entry(request, inode)];
    },

    async LINK(request, body) {
      const inode = state.inode(numberAt(body, 0));
      await entries.link(request, inode, place(request, body, 8));
      if (inode.unknown) await fs.attributes.refresh(request, inode);
      return [kernel.entry(request, inode)];
    },

    async UNLINK(request, body) {
      await entries.unlink(request, place(request, body, 0));
      return [];
    },

    async RMDIR(request, body) {
      await entries.rmdir(request, place(request, body, 0));
      return [];
    },

    async RENAME(request, body) {
      const from = place(request, body, 8);
      const to = { directory: state.inode(numberAt(body, 0)), name: nameAt(body, 8 + from.name.length + 1) };
      await entries.rename(request, from, to);
      return [];
    },

    async OPENDIR(request, body) {
      const { id } = request;
      // opendir(3) passes this flag. Those who open a directory to sync it, or to find names in it, do not.
      const toList = (body.readUInt32LE(0) & constants.O_NONBLOCK) !== 0;
      await fs.openDirectory(request, state.inode(request.nodeId), toList);
      request.undo = (): void => {
        state.listings.take(id);
      };
      return [openOut(id, 0)];
    },

    async READDIR(request, body) {
      const listing = state.listings.get(numberAt(body, 0));
      const [position, maxBytes] = [body.readBigUInt64LE(8), body.readUInt32LE(16)];
      const caller = callerOf(listing.identity, request);
      return [direntsOut(await listing.read(caller, position, Math.ceil(maxBytes / DIRENT_BYTES)), maxBytes)];
    },

    RELEASEDIR(_, body) {
      state.listings.take(numberAt(body, 0));
      return [];
    },

    // A server has a directory's change on its disk before it answers.
    FSYNCDIR: () => [],
  };
}
