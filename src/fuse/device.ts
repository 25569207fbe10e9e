import { constants } from 'node:os';
import { Serial } from '../base/wait.js';
import { tryRead, whileReadable } from '../linux/libc.js';
import { expectsReply, MAX_DATA_BYTES } from './protocol.js';
import { Tray } from './tray.js';
import { isAwaited, resendAll, send, sendAndWait } from './wire.js';

const { EAGAIN, EINTR, ENOENT } = constants.errno;
/** Then other mounts and the sockets have their turn. */
const REQUESTS_PER_TURN = 16;

/**
 * One for all the mounts of a thread. The kernel refuses a buffer too small for the largest write. It is filled,
 * because the kernel fails a request if it must fault a page in for a reader that has just been killed.
 */
const inbox = Buffer.allocUnsafeSlow(MAX_DATA_BYTES + 8192).fill(0);

export interface Listener {
  /** `message` is overwritten once this returns. With `again`, an earlier process may have begun on it. */
  request(message: Buffer, again: boolean): void;
  /** A write that the keeper has answered for. */
  accepted(message: Buffer): Promise<void>;
  /** No more requests will come again. */
  caughtUp(): void;
  /** The file system was unmounted, or its connection aborted. */
  ended(): void;
}

export interface Descriptors {
  /** A mounted, non-blocking /dev/fuse. */
  readonly fuse: number;
  readonly tray: number;
}

/** Sends a notification that may wait from another process. False if there is none to do it. */
export type Courier = (code: number, body: Buffer) => Promise<boolean>;

/** The kernel's end of a mount. Someone else owns the descriptors. */
export class Device {
  /** Whether the kernel can send requests again. If not, they are read into the tray. */
  resends = true;
  private readonly fd: number;
  private readonly tray: Tray;
  private readonly slots = new Map<bigint, number>();
  private readonly notifications = new Serial();
  private closing = false;
  private open = false;
  private behind = false;
  private watch: { stop: () => void } | undefined;

  constructor(
    { fuse, tray }: Descriptors,
    private readonly courier: Courier,
  ) {
    this.fd = fuse;
    this.tray = new Tray(tray);
  }

  listen(listener: Listener): void {
    this.open = true;
    this.watch = whileReadable(this.fd, () => {
      this.take(listener);
    });
  }

  /** Instead of `listen`: first serves what an earlier process, or the keeper, has read and not answered. */
  async resume(listener: Listener): Promise<void> {
    const { tray, fd } = this;
    this.behind = true;
    for (const slot of tray.taken().filter((each) => tray.isAccepted(each))) {
      await listener.accepted(tray.message(slot));
      tray.clear(slot);
    }
    if (this.closing) return;
    this.listen(listener);
    for (const slot of tray.taken()) {
      const message = tray.message(slot);
      if (!expectsReply(message) || (!this.resends && isAwaited(fd, message.readBigUInt64LE(8)))) {
        this.deliver(listener, slot, true);
      } else {
        tray.clear(slot);
      }
    }
    if (this.resends) resendAll(fd);
    this.take(listener);
  }

  /** False if the kernel no longer waits for it. A notification has no `unique`, and its code as `status`. */
  send(unique: bigint, status: number, parts: readonly Buffer[]): boolean {
    // Once we have stopped, the number may belong to another file.
    if (!this.open) return false;
    const delivered = send(this.fd, unique, status, parts);
    const slot = this.slots.get(unique);
    if (slot !== undefined && this.slots.delete(unique)) this.tray.clear(slot);
    return delivered;
  }

  /** For a notification that waits for our own replies. If we sent it and were killed, we could never exit. */
  notify(code: number, parts: readonly Buffer[]): Promise<void> {
    const body = Buffer.concat(parts);
    const wanted = (): boolean => this.open && !this.closing;
    return this.notifications.run(async () => {
      if (wanted() && !(await this.courier(code, body)) && wanted()) await sendAndWait(this.fd, code, body);
    });
  }

  /** Reads no more once no notification is under way. Replies can still be sent. */
  pause(): Promise<void> {
    return this.notifications.run(() => {
      this.watch?.stop();
      this.watch = undefined;
      return Promise.resolve();
    });
  }

  /** Stops once no notification is under way. Requests must be answered meanwhile. */
  async close(): Promise<void> {
    this.closing = true;
    await this.pause();
    this.stop();
  }

  stop(): void {
    this.watch?.stop();
    this.watch = undefined;
    this.open = false;
  }

  trim(): void {
    if (this.open) this.tray.trim();
  }

  private take(listener: Listener): void {
    for (let taken = 0; taken < REQUESTS_PER_TURN && this.watch; taken++) {
      const got = this.resends ? undefined : this.tray.receive((room) => tryRead(this.fd, room));
      const count = got ? got.count : tryRead(this.fd, inbox);
      if (count === -EAGAIN) {
        this.catchUp(listener);
        return;
      }
      if (count > 0 && got) {
        this.deliver(listener, got.slot, false);
      } else if (count > 0) {
        this.pass(listener, inbox.subarray(0, count), inbox.readInt8(15) < 0);
      } else if (count !== -EINTR && count !== -ENOENT) {
        this.stop();
        listener.ended();
      }
    }
  }

  private deliver(listener: Listener, slot: number, again: boolean): void {
    let message = this.tray.message(slot);
    if (expectsReply(message)) {
      this.slots.set(message.readBigUInt64LE(8), slot);
    } else {
      // To miss a FORGET only wastes memory. To count one twice would drop an inode that is in use.
      message = Buffer.from(message);
      this.tray.clear(slot);
    }
    this.pass(listener, message, again);
  }

  private pass(listener: Listener, message: Buffer, again: boolean): void {
    if (this.behind && !again && expectsReply(message)) this.catchUp(listener);
    listener.request(message, again);
  }

  private catchUp(listener: Listener): void {
    if (this.behind) listener.caughtUp();
    this.behind = false;
  }
}
