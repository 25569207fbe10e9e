/** Writing to a /dev/fuse descriptor. */
import { writev, writevSync } from 'node:fs';
import { promisify } from 'node:util';
import { errnoOf, tolerate } from '../base/error.js';
import { NOTIFY_RESEND, OUT_HEADER_BYTES } from './protocol.js';

function framed(unique: bigint, status: number, parts: readonly Buffer[]): Buffer[] {
  const header = Buffer.allocUnsafe(OUT_HEADER_BYTES);
  header.writeUInt32LE(parts.reduce((sum, part) => sum + part.length, OUT_HEADER_BYTES));
  header.writeInt32LE(status, 4);
  header.writeBigUInt64LE(unique, 8);
  return [header, ...parts];
}

/** False if the kernel no longer waits for it. A notification has no `unique`, and its code as `status`. */
export function send(fd: number, unique: bigint, status: number, parts: readonly Buffer[]): boolean {
  try {
    writevSync(fd, framed(unique, status, parts));
    return true;
  } catch (error) {
    if (errnoOf(error) === 'ENOENT' || errnoOf(error) === 'ENODEV') return false;
    throw error;
  }
}

/** For a notification that takes page locks, which pending replies hold. It waits on a pool thread, past SIGKILL. */
export async function sendAndWait(fd: number, code: number, body: Buffer): Promise<void> {
  await tolerate(promisify(writev)(fd, framed(0n, code, [body])), 'ENOENT', 'ENODEV');
}

/** A reply to a request's interrupt changes nothing, and fails if the request has been answered. */
export function isAwaited(fd: number, unique: bigint): boolean {
  return send(fd, unique | 1n, 0, []);
}

/** Puts every request that has been read and not answered back at the head of the queue. */
export function resendAll(fd: number): void {
  try {
    send(fd, 0n, NOTIFY_RESEND, []);
  } catch (error) {
    // Some kernels say this of a connection that has ended.
    if (errnoOf(error) !== 'EINVAL') throw error;
  }
}
