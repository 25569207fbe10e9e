/** Record marking: how RPC messages are delimited on a stream (RFC 5531 section 11). */
import { borrowBuffer } from '../base/buffers.js';
import { MooringError } from '../base/error.js';
import { XdrWriter } from '../xdr/writer.js';

const LAST_FRAGMENT = 0x80000000;
const MARK_BYTES = 4;
const SCRATCH_BYTES = 16 * 1024;
/** Empty fragments use none of the byte limit, so their number is bounded too. */
const MAX_FRAGMENTS = 4096;

export interface OutgoingRecord {
  readonly buffers: readonly Buffer[];
  /** The message's length, without the mark. */
  readonly bytes: number;
}

export function encodeRecord(encode: (writer: XdrWriter) => void): OutgoingRecord {
  const writer = new XdrWriter();
  const mark = writer.reserve();
  encode(writer);
  const bytes = writer.length - MARK_BYTES;
  writer.fill(mark, LAST_FRAGMENT + bytes);
  return { buffers: writer.toBuffers(), bytes };
}

export function messageIn({ buffers }: OutgoingRecord): Buffer {
  return Buffer.concat(buffers).subarray(MARK_BYTES);
}

/**
 * Reassembles records, each in a buffer of its own. The socket reads into `nextBuffer()`, which for a large record
 * is the record itself, so that file data lands where it will stay.
 */
export class RecordReader {
  private readonly scratch = Buffer.allocUnsafeSlow(SCRATCH_BYTES);
  private readonly mark = Buffer.alloc(MARK_BYTES);
  /** What is being filled: the mark or a fragment. */
  private target: Buffer = this.mark;
  private filled = 0;
  private fragments: Buffer[] = [];
  private recordBytes = 0;

  constructor(
    private readonly maxRecordBytes: number,
    private readonly onRecord: (record: Buffer) => void,
  ) {}

  nextBuffer(): Buffer {
    return this.readsInPlace ? this.target.subarray(this.filled) : this.scratch;
  }

  /** Takes `count` bytes that were read into `nextBuffer()`. After it throws, the stream cannot be trusted. */
  received(count: number): void {
    if (this.readsInPlace) {
      this.advance(count);
      return;
    }
    for (let used = 0; used < count;) {
      const copied = this.scratch.copy(this.target, this.filled, used, count);
      used += copied;
      this.advance(copied);
    }
  }

  private get readsInPlace(): boolean {
    return this.target.length - this.filled >= SCRATCH_BYTES;
  }

  private advance(count: number): void {
    this.filled += count;
    while (this.filled === this.target.length) {
      this.filled = 0;
      if (this.target === this.mark) this.beginFragment();
      else this.endFragment();
    }
  }

  private beginFragment(): void {
    const length = this.mark.readUInt32BE() % LAST_FRAGMENT;
    this.recordBytes += length;
    if (this.recordBytes > this.maxRecordBytes) {
      throw new MooringError(
        'EBADMSG',
        `a reply of ${this.recordBytes} bytes exceeds the limit of ${this.maxRecordBytes}`,
      );
    }
    if (this.fragments.length === MAX_FRAGMENTS) {
      throw new MooringError('EBADMSG', `a reply has more than ${MAX_FRAGMENTS} fragments`);
    }
    this.target = borrowBuffer(length);
  }

  private endFragment(): void {
    const fragment = this.target;
    this.target = this.mark;
    this.fragments.push(fragment);
    if (this.mark.readUInt32BE() < LAST_FRAGMENT) return;
    const record = this.fragments.length === 1 ? fragment : Buffer.concat(this.fragments);
    this.fragments = [];
    this.recordBytes = 0;
    this.onRecord(record);
  }
}
