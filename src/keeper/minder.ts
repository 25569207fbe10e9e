/**
 * Looks after a mount while the plugin is away. A process cannot die while the kernel waits for an answer on its
 * behalf, so requests are read into the tray, and those of dying processes are answered. The rest wait for the plugin.
 */
import { constants } from 'node:os';
import { isDying } from '../fuse/pending.js';
import { expectsReply, IN_HEADER_BYTES, OPCODES, uniqueIn, WRITE_CACHE } from '../fuse/protocol.js';
import { numberOut } from '../fuse/replies.js';
import { Tray } from '../fuse/tray.js';
import { resendAll, send } from '../fuse/wire.js';
import { tryRead } from '../linux/libc.js';
import { threadStatus } from '../linux/threads.js';
import type { Held } from './protocol.js';

const MAX_HELD_REQUESTS = 4096;
/** Of the pages of mappings, which a process must have written before it can exit. */
const MAX_ACCEPTED_BYTES = 32 * 1024 * 1024;

export class Minder {
  private readonly fd: number;
  private readonly tray: Tray;
  private readonly firstSeen = new Map<number, number>();

  constructor({ kept, descriptors }: Held) {
    this.fd = descriptors.fuse;
    const tray = (this.tray = new Tray(descriptors.tray));
    if (!kept.resends) return;
    for (const slot of tray.taken()) if (expectsReply(tray.message(slot)) && !tray.isAccepted(slot)) tray.clear(slot);
    resendAll(this.fd);
  }

  /** Returns how many processes were let go. */
  look(now: number): number {
    const { tray, fd } = this;
    for (let held = tray.taken().length; held < MAX_HELD_REQUESTS; held++) {
      if (tray.receive((room) => tryRead(fd, room)).count <= 0) break;
    }
    let [acceptedBytes, released] = [0, 0];
    for (const slot of tray.taken()) {
      const message = tray.message(slot);
      if (!expectsReply(message)) continue;
      if (isMappedWrite(message)) {
        acceptedBytes += message.length;
        if (!tray.isAccepted(slot) && acceptedBytes <= MAX_ACCEPTED_BYTES) this.accept(slot, message);
      } else if (this.holdsUpDeath(message, now)) {
        send(fd, message.readBigUInt64LE(8), -constants.errno.EINTR, []);
        this.firstSeen.delete(uniqueIn(message));
        tray.clear(slot);
        released++;
      }
    }
    tray.trim();
    return released;
  }

  /** That is no more than the plugin promises: `msync` and `fsync` send a request of their own, which waits. */
  private accept(slot: number, message: Buffer): void {
    this.tray.markAccepted(slot);
    send(this.fd, message.readBigUInt64LE(8), 0, [numberOut(message.readUInt32LE(IN_HEADER_BYTES + 16))]);
  }

  private holdsUpDeath(message: Buffer, now: number): boolean {
    const since = this.firstSeen.get(uniqueIn(message)) ?? now;
    this.firstSeen.set(uniqueIn(message), since);
    const status = threadStatus(message.readUInt32LE(32));
    return status !== undefined && isDying(status, message.readUInt32LE(4), now - since);
  }
}

function isMappedWrite(message: Buffer): boolean {
  return message.readUInt32LE(4) === OPCODES.WRITE && (message.readUInt32LE(IN_HEADER_BYTES + 20) & WRITE_CACHE) !== 0;
}
