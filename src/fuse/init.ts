/** The kernel's first request, which settles how it will treat the mount. */
import { MooringError } from '../base/error.js';
import {
  INIT,
  INIT_HAS_RESEND,
  LEAST_MINOR_VERSION,
  MAJOR_VERSION,
  MAX_DATA_BYTES,
  MINOR_VERSION,
} from './protocol.js';

const PAGE_BYTES = 4096;
const MAX_BACKGROUND_REQUESTS = 64;

export interface FuseSettings {
  /** The kinds of lock that the kernel keeps to this node. */
  readonly localLocks: { readonly posix: boolean; readonly flock: boolean };
  /** Its users are pods, so a process that is not in one is kubelet or a helper of it. */
  readonly forPods: boolean;
  /** What a soft mount's time-out looks like to programs. */
  readonly timeoutErrno: 'EIO' | 'ETIMEDOUT';
}

/**
 * WRITEBACK_CACHE is left off: with it the kernel ignores the server's size and writes whole pages over other
 * clients' bytes. HANDLE_KILLPRIV_V2 leaves clearing setuid bits to the server, which sees the writer's identity.
 */
const ALWAYS =
  INIT.ASYNC_READ |
  INIT.ATOMIC_O_TRUNC |
  INIT.BIG_WRITES |
  INIT.AUTO_INVAL_DATA |
  INIT.ASYNC_DIO |
  INIT.PARALLEL_DIROPS |
  INIT.MAX_PAGES |
  INIT.CACHE_SYMLINKS |
  INIT.HANDLE_KILLPRIV_V2;

export function offersResend(body: Buffer): boolean {
  return (body.readUInt32LE(12) & INIT.EXT) !== 0 && (body.readUInt32LE(16) & INIT_HAS_RESEND) !== 0;
}

export function initOut(body: Buffer, { localLocks }: FuseSettings): Buffer {
  const [major, minor, offered] = [body.readUInt32LE(0), body.readUInt32LE(4), body.readUInt32LE(12)];
  if (major !== MAJOR_VERSION || minor < LEAST_MINOR_VERSION) {
    throw new MooringError(
      'EPROTO',
      `this kernel's FUSE protocol, ${major}.${minor}, is too old; use Linux 5.15 or later`,
    );
  }
  const wanted = ALWAYS | (localLocks.posix ? 0 : INIT.POSIX_LOCKS) | (localLocks.flock ? 0 : INIT.FLOCK_LOCKS);
  const out = Buffer.alloc(64);
  out.writeUInt32LE(MAJOR_VERSION, 0);
  out.writeUInt32LE(MINOR_VERSION, 4);
  out.writeUInt32LE(body.readUInt32LE(8), 8);
  out.writeUInt32LE(wanted & offered, 12);
  out.writeUInt16LE(MAX_BACKGROUND_REQUESTS, 16);
  out.writeUInt16LE((MAX_BACKGROUND_REQUESTS * 3) / 4, 18);
  out.writeUInt32LE(MAX_DATA_BYTES, 20);
  out.writeUInt32LE(1, 24);
  out.writeUInt16LE(MAX_DATA_BYTES / PAGE_BYTES, 28);
  return out;
}
