import { closeSync } from 'node:fs';
import { systemClock, type Timer } from '../base/clock.js';
import { MooringError } from '../base/error.js';
import { whileReadable } from '../linux/libc.js';
import { duplicate, receiveWith, sendWith } from '../linux/local-sockets.js';
import type { Descriptors, Held, Kept } from './protocol.js';

const MAX_LINE_BYTES = 4 * 1024 * 1024;
const RETRY_MS = 2;

export interface Peer<In> {
  message(message: Exclude<In, Kept>): void;
  /** The descriptors are the peer's to close. */
  mount(held: Held): void;
  /** With the error, unless the other end simply went. Not called after `close`. */
  closed(error?: unknown): void;
}

/** One line of JSON for each message. A `mount` comes with three descriptors. */
export class Channel<In extends { readonly type: string }, Out extends object> {
  private readonly outbox: { bytes: Buffer; descriptors: number[] }[] = [];
  private readonly received: number[] = [];
  private partial: Buffer = Buffer.alloc(0);
  private watch: { stop: () => void } | undefined;
  private timer: Timer | undefined;

  constructor(
    private readonly fd: number,
    private readonly peer: Peer<In>,
  ) {
    this.watch = whileReadable(fd, () => {
      try {
        this.receive();
      } catch (error) {
        this.end(error);
      }
    });
  }

  send(message: Out, descriptors?: Descriptors): void {
    if (!this.watch) return;
    const copies = descriptors ? [descriptors.fuse, descriptors.journal, descriptors.tray].map(duplicate) : [];
    this.outbox.push({ bytes: Buffer.from(`${JSON.stringify(message)}\n`), descriptors: copies });
    if (!this.timer) this.flush();
  }

  close(): void {
    if (!this.watch) return;
    this.watch.stop();
    this.watch = undefined;
    this.timer?.cancel();
    const unsent = this.outbox.splice(0).flatMap(({ descriptors }) => descriptors);
    for (const fd of [this.fd, ...this.received, ...unsent]) closeSync(fd);
  }

  private end(error?: unknown): void {
    if (!this.watch) return;
    this.close();
    this.peer.closed(error);
  }

  private flush(): void {
    this.timer = undefined;
    for (let next; (next = this.outbox[0]);) {
      let count = 0;
      try {
        count = sendWith(this.fd, next.bytes, next.descriptors);
      } catch {
        // The other end has gone, which reading finds out, after what it had still to say.
      }
      if (count === 0) {
        this.timer = systemClock.after(RETRY_MS, this.flush.bind(this));
        return;
      }
      for (const fd of next.descriptors.splice(0)) closeSync(fd);
      next.bytes = next.bytes.subarray(count);
      if (next.bytes.length === 0) this.outbox.shift();
    }
  }

  private receive(): void {
    const bytes = receiveWith(this.fd, this.received);
    if (bytes?.length === 0) this.end();
    if (!bytes) return;
    this.partial = Buffer.concat([this.partial, bytes]);
    for (let end; this.watch && (end = this.partial.indexOf('\n')) >= 0;) {
      const line = this.partial.toString('utf8', 0, end);
      this.partial = this.partial.subarray(end + 1);
      this.deliver(JSON.parse(line) as In | Kept);
    }
    if (this.partial.length > MAX_LINE_BYTES)
      throw new MooringError('EMSGSIZE', `a message is longer than ${MAX_LINE_BYTES} bytes`);
  }

  private deliver(message: In | Kept): void {
    if (message.type !== 'mount') {
      this.peer.message(message as Exclude<In, Kept>);
      return;
    }
    const [fuse, journal, tray] = this.received;
    if (fuse === undefined || journal === undefined || tray === undefined)
      throw new MooringError('EBADMSG', 'a mount came without its descriptors');
    this.received.splice(0, 3);
    this.peer.mount({ kept: message as Kept, descriptors: { fuse, journal, tray } });
  }
}
