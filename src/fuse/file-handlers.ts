/** Requests about open files. */
import { constants } from 'node:fs';
import { MooringError } from '../base/error.js';
import type { FileSystem } from '../fs/file-system.js';
import type { LockOwner } from '../fs/locks.js';
import type { OpenFlags, Opening } from '../fs/opens.js';
import type { OpenFile } from '../fs/state.js';
import { type Lock, WHOLE_FILE } from '../nfs/client.js';
import type { Kernel } from './kernel.js';
import { F_UNLCK, F_WRLCK, FMODE_EXEC, FOPEN_KEEP_CACHE, LK_FLOCK, WRITE_CACHE } from './protocol.js';
import { lockOut, numberOut, openOut } from './replies.js';
import { type Handlers, nameAt, numberAt, type Reply, type Request } from './request.js';
import type { Retries } from './retries.js';

const { O_APPEND, O_DIRECT, O_EXCL, O_RDONLY, O_TRUNC, O_WRONLY } = constants;
const O_ACCMODE = 3;
/** FALLOC_FL_PUNCH_HOLE, which always comes with FALLOC_FL_KEEP_SIZE. */
const PUNCH_HOLE = 3;
const SEEK_DATA = 3;
const WRITE_IN_BYTES = 40;

function openFlags(bits: number): OpenFlags {
  const access = bits & O_ACCMODE;
  return {
    mode: access === O_RDONLY ? 'read' : access === O_WRONLY ? 'write' : 'both',
    truncate: (bits & O_TRUNC) !== 0,
    exclusive: (bits & O_EXCL) !== 0,
    execute: (bits & FMODE_EXEC) !== 0,
    direct: (bits & O_DIRECT) !== 0,
  };
}

function lockIn(body: Buffer): { owner: LockOwner; lock: Lock; unlock: boolean } {
  const type = body.readUInt32LE(32);
  return {
    owner: { kind: body.readUInt32LE(40) & LK_FLOCK ? 'flock' : 'posix', id: body.readBigUInt64LE(8) },
    lock: { first: body.readBigUInt64LE(16), last: body.readBigUInt64LE(24), exclusive: type === F_WRLCK },
    unlock: type === F_UNLCK,
  };
}

export function fileHandlers(fs: FileSystem, kernel: Kernel, retries: Retries): Handlers {
  const { state, opens, data, locks } = fs;
  const fileIn = (body: Buffer): OpenFile => state.files.get(numberAt(body, 0));

  function opened(request: Request, { id, keepPages }: Opening): Buffer {
    const { undo } = request;
    request.undo = (): void => {
      undo?.();
      // An unmount may have closed it first.
      if (state.files.has(id)) void opens.close(id);
    };
    return openOut(id, keepPages ? FOPEN_KEEP_CACHE : 0);
  }

  async function setLock(request: Request, body: Buffer, block: boolean): Promise<Reply> {
    const file = fileIn(body);
    const { owner, lock, unlock } = lockIn(body);
    if (unlock) {
      await locks.unlock(file, owner, lock);
    } else {
      await locks.lock(request, file, owner, lock, block);
      // No signal cuts this short. If it fails the lock stays, since unlocking could take one that was held before.
      await kernel.locked({ identity: request.identity }, file);
    }
    return [];
  }

  return {
    async OPEN(request, body) {
      const { thread } = request;
      const inode = state.inode(request.nodeId);
      const mayRetry = thread !== 0 && !retries.isRetrying(thread);
      const flags = openFlags(body.readUInt32LE(0));
      const opening = await opens.open(request, inode, flags, mayRetry);
      const reply = opened(request, opening);
      await kernel.opened(request, state.files.get(opening.id), flags.mode !== 'write' && !flags.truncate);
      return [reply];
    },

    async CREATE(request, body) {
      const place = { directory: state.inode(request.nodeId), name: nameAt(body, 16) };
      const opening = await opens.create(
        request,
        place,
        openFlags(body.readUInt32LE(0)),
        body.readUInt32LE(4) & 0o7777,
      );
      return [kernel.entry(request, opening.inode), opened(request, opening)];
    },

    READ(request, body) {
      const direct = (body.readUInt32LE(32) & O_DIRECT) !== 0;
      return data.read(request, fileIn(body), numberAt(body, 8), body.readUInt32LE(16), direct);
    },

    async WRITE(request, body) {
      const [count, flags] = [body.readUInt32LE(16), body.readUInt32LE(32)];
      const mapped = (body.readUInt32LE(20) & WRITE_CACHE) !== 0;
      const mode = { append: (flags & O_APPEND) !== 0, through: (flags & O_DIRECT) !== 0, mapped };
      // The kernel names no process for these, but one cannot exit until its mapped pages are written.
      if (mapped) Object.assign(request, { background: true, thread: fileIn(body).process });
      const bytes = body.subarray(WRITE_IN_BYTES, WRITE_IN_BYTES + count);
      await data.write(request, fileIn(body), numberAt(body, 8), bytes, mode);
      return [numberOut(count)];
    },

    async FALLOCATE(request, body) {
      const mode = body.readUInt32LE(24);
      if (mode !== 0 && mode !== PUNCH_HOLE) throw new MooringError('ENOTSUP', 'NFS can only allocate or punch a hole');
      await fs.changes.allocate(request, fileIn(body), numberAt(body, 8), numberAt(body, 16), mode === PUNCH_HOLE);
      return [];
    },

    async LSEEK(request, body) {
      const what = body.readUInt32LE(16) === SEEK_DATA ? 'data' : 'hole';
      return [numberOut(await data.seek(request, fileIn(body), numberAt(body, 8), what))];
    },

    async COPY_FILE_RANGE(request, body) {
      const range = { from: numberAt(body, 8), to: numberAt(body, 32), count: numberAt(body, 40) };
      return [numberOut(await fs.changes.copy(request, fileIn(body), state.files.get(numberAt(body, 24)), range))];
    },

    async FSYNC(_, body) {
      await data.sync(fileIn(body));
      return [];
    },

    async FLUSH(_, body) {
      const file = fileIn(body);
      const owner: LockOwner = { kind: 'posix', id: body.readBigUInt64LE(16) };
      try {
        await data.flush(file);
      } finally {
        await locks.unlock(file, owner, WHOLE_FILE);
      }
      return [];
    },

    // Nobody waits for this reply, and until it comes the request holds one of the few places for read-ahead.
    RELEASE(_, body) {
      // It may have come before.
      if (state.files.has(numberAt(body, 0))) void opens.close(numberAt(body, 0));
      return [];
    },

    async GETLK(request, body) {
      const { owner, lock } = lockIn(body);
      return [lockOut(await locks.test(request, fileIn(body), owner, lock))];
    },
    SETLK: (request, body) => setLock(request, body, false),
    SETLKW: (request, body) => setLock(request, body, true),
  };
}
