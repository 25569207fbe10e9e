/** Write-behind. A file's writes stay here, in order, until the server has them on its disk. */
import { setImmediate } from 'node:timers/promises';
import { borrowBuffer, returnBuffer, roomFor } from '../base/buffers.js';
import type { Timer } from '../base/clock.js';
import { errnoOf, messageOf } from '../base/error.js';
import { backoffMs, type Deferred, deferred, sleep } from '../base/wait.js';
import type { Address } from '../journal/journal.js';
import { type Attributes, type RemoteFile, textOf, type Timing, type WriteVerifier } from '../nfs/client.js';
import type { AttributeCache, Stamp } from './attributes.js';
import type { Context } from './context.js';
import { type Inode, UNKNOWN_CHANGE } from './inode.js';
import type { SavedWrite } from './saved.js';

/** sync(2) never reaches a FUSE daemon, so data must not sit here for long. */
const WRITE_BACK_AFTER_MS = 1000;
const MAX_WRITES_IN_FLIGHT = 16;
/** Well below a volume's allowance, so that writing goes on during a commit. */
const COMMIT_EVERY_BYTES = 8 * 1024 * 1024;
const BOOKKEEPING_BYTES = 256;

/** What a write takes from the allowance. */
export function costOf(data: Buffer): number {
  return data.length + BOOKKEEPING_BYTES;
}

export interface Extent {
  readonly offset: number;
  readonly data: Buffer;
}

interface Chunk {
  readonly offset: number;
  readonly file: RemoteFile;
  /** The writes that it is made of, as they lie in the journal. */
  readonly parcels: Address[];
  /** The one parcel itself, or the start of `room`. Empty once the chunk is lost. */
  data: Buffer;
  /** Where several writes are merged. */
  room?: Buffer;
  /** It has been sent, after which it must not change. */
  sealed: boolean;
  cost: number;
  /** The server has answered for it, one way or the other. */
  answered: boolean;
  verifier?: WriteVerifier;
  /** Times to set in the same call, and whether that was done. */
  timing?: Timing;
  timed?: boolean;
  after?: { attributes: Attributes | undefined; began: Stamp };
}

function overlap(a: Extent, offset: number, length: number): boolean {
  return a.offset < offset + length && offset < a.offset + a.data.length;
}

export class WriteLog {
  /** Just past the highest byte. */
  end = 0;
  private chunks: Chunk[] = [];
  /** How many of the first chunks have been sent, and how many answered without a gap. */
  private sent = 0;
  private answered = 0;
  private answeredCost = 0;
  private readonly inFlight = new Set<Chunk>();
  /** Each waits for the first `count` chunks. */
  private flushes: { count: number; done: Deferred<void> }[] = [];
  private committing = false;
  /** Rises when the server has lost unstable writes, which voids the answers to calls then in flight. */
  private epoch = 0;
  private restarts = 0;
  private timer: Timer | undefined;
  private readonly abandoned = new AbortController();

  constructor(
    private readonly context: Context,
    private readonly attributes: AttributeCache,
    private readonly inode: Inode,
  ) {
    context.state.dirty.add(inode);
  }

  /** Copies `data`, whose cost the caller has taken from the allowance. */
  append(file: RemoteFile, offset: number, data: Buffer): void {
    const label: SavedWrite = [this.inode.id, file.key, offset];
    this.adopt(file, offset, this.context.state.journal.putParcel(label, data));
  }

  /** Takes charge of a write that is in the journal. */
  adopt(file: RemoteFile, offset: number, parcel: Address): void {
    const data = this.context.state.journal.parcel(parcel);
    const last = this.chunks.at(-1);
    if (last?.file === file && this.merge(last, offset, data)) last.parcels.push(parcel);
    else
      this.chunks.push({ offset, file, parcels: [parcel], data, sealed: false, cost: costOf(data), answered: false });
    this.end = Math.max(this.end, offset + data.length);
    this.timer ??= this.context.clock.after(WRITE_BACK_AFTER_MS, () => {
      this.timer = undefined;
      void this.flush();
    });
    this.advance();
  }

  /** What a read must lay over the server's data, oldest first. These are copies, since parcels do not last. */
  within(offset: number, length: number): Extent[] {
    return this.chunks
      .filter((chunk) => overlap(chunk, offset, length))
      .map((chunk) => {
        const from = Math.max(offset - chunk.offset, 0);
        return {
          offset: chunk.offset + from,
          data: Buffer.from(chunk.data.subarray(from, offset + length - chunk.offset)),
        };
      });
  }

  /** Resolves when all that was appended so far is stored or lost. A loss is recorded in the inode. */
  flush(): Promise<void> {
    const count = this.chunks.length;
    if (count === 0) return Promise.resolve();
    let flush = this.flushes.at(-1);
    if (flush?.count !== count) this.flushes.push((flush = { count, done: deferred() }));
    this.advance();
    return flush.done.promise;
  }

  /** Flushes, and returns whether the times were set too. That takes a log which one call can empty. */
  async flushAndSet(timing: Timing): Promise<boolean> {
    const only = this.chunks.length === 1 && !this.chunks[0]?.sealed ? this.chunks[0] : undefined;
    if (only) only.timing ??= timing;
    await this.flush();
    return only?.timing === timing && only.timed === true;
  }

  /** Gives up everything that is not yet stored. */
  abandon(reason: Error): void {
    this.abandoned.abort(reason);
    this.lose(this.chunks, reason);
    this.drop(this.chunks.length);
  }

  private merge(chunk: Chunk, offset: number, data: Buffer): boolean {
    const at = offset - chunk.offset;
    const length = Math.max(chunk.data.length, at + data.length);
    const { writeBytes } = this.context.settings;
    if (chunk.sealed || at < 0 || at > chunk.data.length || length > writeBytes) return false;
    if (!chunk.room || length > chunk.room.length) {
      const [old, room] = [chunk.room, borrowBuffer(Math.min(roomFor(length), writeBytes))];
      chunk.data.copy((chunk.room = room));
      if (old) returnBuffer(old);
      // It is a second copy, which counts as the first does.
      chunk.cost += room.length - (old?.length ?? 0);
      this.context.allowance.seize(room.length - (old?.length ?? 0));
    }
    data.copy(chunk.room, at);
    chunk.data = chunk.room.subarray(0, length);
    chunk.cost += costOf(data);
    return true;
  }

  private advance(): void {
    for (let chunk; (chunk = this.chunks[this.sent]) && this.maySend(chunk); this.sent++) void this.send(chunk);
    for (let chunk; (chunk = this.chunks[this.answered])?.answered; this.answered++) this.answeredCost += chunk.cost;
    const awaited = this.answered >= (this.flushes[0]?.count ?? Infinity);
    if (!this.committing && (awaited || this.answeredCost >= COMMIT_EVERY_BYTES)) void this.commit();
  }

  private maySend(chunk: Chunk): boolean {
    const growing =
      chunk === this.chunks.at(-1) && !chunk.sealed && chunk.data.length < this.context.settings.writeBytes;
    if (growing && this.flushes.at(-1)?.count !== this.chunks.length) return false;
    if (this.inFlight.size >= MAX_WRITES_IN_FLIGHT) return false;
    // The server may run calls in any order.
    for (const other of this.inFlight) {
      if (other === chunk || overlap(other, chunk.offset, chunk.data.length)) return false;
    }
    return true;
  }

  private async send(chunk: Chunk): Promise<void> {
    const { epoch } = this;
    const { file, offset, data } = chunk;
    // One call instead of two for a small file.
    const stable = this.chunks.length === 1 && this.flushes.length > 0;
    this.inFlight.add(chunk);
    chunk.sealed = true;
    chunk.verifier = undefined;
    // The writer gets its answer first, and fills the next chunk while this one is copied to the socket. In any case,
    // a lost chunk has nothing to wait for, and must not re-enter the loop that is sending it.
    await (this.flushes.length > 0 ? Promise.resolve() : setImmediate());
    try {
      this.abandoned.signal.throwIfAborted();
      for (let done = 0; done < data.length;) {
        const began = this.attributes.stamp();
        const part = data.subarray(done, done + this.context.settings.writeBytes);
        const timing = stable && part.length === data.length ? chunk.timing : undefined;
        const { count, verifier, attributes, timed } = await file.write(
          this.abandoned,
          offset + done,
          part,
          stable,
          timing,
        );
        chunk.timed = timed;
        chunk.verifier ??= verifier;
        chunk.after = { attributes, began };
        done += count;
        this.context.traffic.progress++;
      }
    } catch (error) {
      this.lose([chunk], error);
    }
    this.inFlight.delete(chunk);
    chunk.answered = epoch === this.epoch;
    this.advance();
  }

  private async commit(): Promise<void> {
    this.committing = true;
    const chunks = this.chunks.slice(0, this.answered);
    const unstable = chunks.filter(({ verifier, data }) => verifier !== undefined && data.length > 0);
    let after = chunks.length === 1 ? chunks[0]?.after : undefined;
    let kept = true;
    try {
      if (unstable[0]) {
        const began = this.attributes.stamp();
        const { verifier, attributes } = await unstable[0].file.commit(this.abandoned);
        after = { attributes, began };
        kept = unstable.every((chunk) => chunk.verifier === verifier);
        this.context.traffic.progress++;
      }
    } catch (error) {
      this.lose(unstable, error);
      after = undefined;
    }
    if (!kept) await this.rewind();
    this.committing = false;
    if (this.abandoned.signal.aborted) return;
    if (kept) this.stored(chunks, after);
    this.advance();
  }

  private stored(chunks: readonly Chunk[], after: Chunk['after']): void {
    const size = Math.max(this.inode.attributes.size, endOf(chunks));
    this.attributes.changed(this.inode, after?.attributes, after?.began ?? this.attributes.stamp(), size);
    this.restarts = 0;
    // A lost chunk may still be in a socket's queue.
    for (const { room, data } of chunks) if (room && data.length > 0) returnBuffer(room);
    if (chunks.length === this.chunks.length) this.context.meter.settled(this.inode, after?.attributes?.usedBytes);
    this.drop(chunks.length);
  }

  /** The server restarted, so all is sent again, in order (RFC 8881 section 18.3.4). */
  private async rewind(): Promise<void> {
    this.context.log.warn({ file: textOf(this.inode.name) }, 'the server lost uncommitted writes; sending them again');
    if (this.restarts++ > 0) await sleep(this.context.clock, backoffMs(this.restarts, 50, 2000));
    this.epoch++;
    for (const chunk of this.chunks) chunk.answered = false;
    this.sent = this.answered = this.answeredCost = 0;
  }

  private lose(chunks: readonly Chunk[], error: unknown): void {
    const bytes = chunks.reduce((sum, { data }) => sum + data.length, 0);
    if (bytes === 0) return;
    for (const chunk of chunks) chunk.data = Buffer.alloc(0);
    const { inode } = this;
    if (inode.failure?.reported !== false) {
      const details = { file: textOf(inode.name), inode: String(inode.number), bytes, errno: errnoOf(error) };
      this.context.log.error(details, `writes were lost: ${messageOf(error)}`);
    }
    this.context.traffic.bytesLost += bytes;
    inode.failure = { id: (inode.failure?.id ?? 0) + 1, error, reported: false };
    inode.pagesChange = UNKNOWN_CHANGE;
    this.context.state.save(inode);
    this.attributes.expire(inode);
  }

  private drop(count: number): void {
    const dropped = this.chunks.splice(0, count);
    const cost = dropped.reduce((sum, chunk) => sum + chunk.cost, 0);
    // Oldest first: if we die half-way, an old write must not be sent again without the newer ones.
    for (const { parcels } of dropped) for (const parcel of parcels) this.context.state.journal.eraseParcel(parcel);
    this.sent = Math.max(this.sent - count, 0);
    this.answered = this.answeredCost = 0;
    this.end = endOf(this.chunks);
    for (const flush of this.flushes) if ((flush.count -= count) <= 0) flush.done.resolve();
    this.flushes = this.flushes.filter((flush) => flush.count > 0);
    if (this.chunks.length === 0) {
      this.timer?.cancel();
      this.inode.log = undefined;
      this.context.state.dirty.delete(this.inode);
    }
    this.context.allowance.give(cost);
  }
}

function endOf(chunks: readonly Chunk[]): number {
  return chunks.reduce((end, { offset, data }) => (data.length > 0 ? Math.max(end, offset + data.length) : end), 0);
}
