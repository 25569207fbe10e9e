import { writev, writevSync } from 'node:fs';
import { promisify } from 'node:util';
import { constants } from 'node:os';
import { errnoOf, tolerate } from '../base/error.js';
import { Serial } from '../base/wait.js';
import { tryRead, whileReadable } from '../linux/libc.js';
import { MAX_DATA_BYTES, OUT_HEADER_BYTES } from './protocol.js';

const { EAGAIN, EINTR, ENOENT } = constants.errno;
/** Then other mounts and the sockets have their turn. */
const REQUESTS_PER_TURN = 16;

/** One for all the mounts of a thread. The kernel refuses a buffer too small for the largest write. */
const inbox = Buffer.allocUnsafeSlow(MAX_DATA_BYTES + 8192);

function framed(unique: bigint, status: number, parts: readonly Buffer[]): Buffer[] {
  const header = Buffer.allocUnsafe(OUT_HEADER_BYTES);
  header.writeUInt32LE(parts.reduce((sum, part) => sum + part.length, OUT_HEADER_BYTES));
  header.writeInt32LE(status, 4);
  header.writeBigUInt64LE(unique, 8);
  return [header, ...parts];
}

export interface Listener {
  /** `message` is overwritten once this returns. */
  request(message: Buffer): void;
  /** The file system was unmounted, or its connection aborted. */
  ended(): void;
}

/** A mounted, non-blocking /dev/fuse descriptor, which someone else owns. */
export class Device {
  private readonly notifications = new Serial();
  private closing = false;
  private watch: { stop: () => void } | undefined;

  constructor(private readonly fd: number) {}

  listen(listener: Listener): void {
    this.watch = whileReadable(this.fd, () => {
      for (let taken = 0; taken < REQUESTS_PER_TURN && this.watch; taken++) {
        const count = tryRead(this.fd, inbox);
        if (count === -EAGAIN) return;
        if (count > 0) {
          listener.request(inbox.subarray(0, count));
        } else if (count !== -EINTR && count !== -ENOENT) {
          this.stop();
          listener.ended();
        }
      }
    });
  }

  /** False if the kernel no longer waits for it. A notification has no `unique`, and its code as `status`. */
  send(unique: bigint, status: number, parts: readonly Buffer[]): boolean {
    // Once we have stopped, the number may belong to another file.
    if (!this.watch) return false;
    try {
      writevSync(this.fd, framed(unique, status, parts));
      return true;
    } catch (error) {
      if (errnoOf(error) === 'ENOENT' || errnoOf(error) === 'ENODEV') return false;
      throw error;
    }
  }

  /** For a notification that takes page locks, which our own pending replies hold. It waits on a pool thread. */
  notify(code: number, parts: readonly Buffer[]): Promise<void> {
    return this.notifications.run(async () => {
      if (this.watch && !this.closing)
        await tolerate(promisify(writev)(this.fd, framed(0n, code, parts)), 'ENOENT', 'ENODEV');
    });
  }

  /** Stops once no notification is under way. Requests must be answered meanwhile. */
  async close(): Promise<void> {
    this.closing = true;
    await this.notifications.run(() => Promise.resolve());
    this.stop();
  }

  stop(): void {
    this.watch?.stop();
    this.watch = undefined;
  }
}
