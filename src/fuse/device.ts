import { writevSync } from 'node:fs';
import { constants } from 'node:os';
import { errnoOf } from '../base/error.js';
import { tryRead, whileReadable } from '../linux/libc.js';
import { MAX_DATA_BYTES, OUT_HEADER_BYTES } from './protocol.js';

const { EAGAIN, EINTR, ENOENT } = constants.errno;
/** Then other mounts and the sockets have their turn. */
const REQUESTS_PER_TURN = 16;

/** One for all the mounts of a thread. The kernel refuses a buffer too small for the largest write. */
const inbox = Buffer.allocUnsafeSlow(MAX_DATA_BYTES + 8192);

export interface Listener {
  /** `message` is overwritten once this returns. */
  request(message: Buffer): void;
  /** The file system was unmounted, or its connection aborted. */
  ended(): void;
}

/** A mounted, non-blocking /dev/fuse descriptor, which someone else owns. */
export class Device {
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
    const header = Buffer.allocUnsafe(OUT_HEADER_BYTES);
    header.writeUInt32LE(parts.reduce((sum, part) => sum + part.length, OUT_HEADER_BYTES));
    header.writeInt32LE(status, 4);
    header.writeBigUInt64LE(unique, 8);
    try {
      writevSync(this.fd, [header, ...parts]);
      return true;
    } catch (error) {
      if (errnoOf(error) === 'ENOENT' || errnoOf(error) === 'ENODEV') return false;
      throw error;
    }
  }

  stop(): void {
    this.watch?.stop();
    this.watch = undefined;
  }
}
