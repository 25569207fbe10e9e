import { MooringError } from '../base/error.js';
import { MAX_ITEMS, MAX_OPAQUE_BYTES, padded } from './limits.js';

/** Opaques of this size and more are referenced, not copied. They must not change until the message is done with. */
const VIEW_BYTES = 1024;

type Encoder<T> = (writer: XdrWriter, value: T) => void;

/** Encodes one XDR message as a list of buffers. */
export class XdrWriter {
  private buffer = Buffer.allocUnsafe(512);
  private offset = 0;
  private readonly views: { at: number; bytes: Buffer }[] = [];
  private viewBytes = 0;

  get length(): number {
    return this.offset + this.viewBytes;
  }

  int32(value: number): void {
    const at = this.advance(4);
    this.buffer.writeInt32BE(value, at);
  }

  uint32(value: number): void {
    this.fill(this.reserve(), value);
  }

  int64(value: bigint): void {
    const at = this.advance(8);
    this.buffer.writeBigInt64BE(value, at);
  }

  uint64(value: bigint): void {
    const at = this.advance(8);
    this.buffer.writeBigUInt64BE(value, at);
  }

  bool(value: boolean): void {
    this.uint32(value ? 1 : 0);
  }

  /** Leaves room for a 32-bit field. The result is an offset, which stays valid when the buffer grows. */
  reserve(): number {
    return this.advance(4);
  }

  fill(reserved: number, value: number): void {
    this.buffer.writeUInt32BE(value, reserved);
  }

  fixedOpaque(bytes: Buffer, length: number): void {
    if (bytes.length !== length) throw new MooringError('EINVAL', `${bytes.length} bytes given for ${length}`);
    if (length >= VIEW_BYTES) {
      this.views.push({ at: this.offset, bytes });
      this.viewBytes += length;
    } else {
      const at = this.advance(length);
      this.buffer.set(bytes, at);
    }
    const padding = this.advance(padded(length) - length);
    this.buffer.fill(0, padding, this.offset);
  }

  opaque(bytes: Buffer, limit: number = MAX_OPAQUE_BYTES): void {
    this.count(bytes.length, limit);
    this.fixedOpaque(bytes, bytes.length);
  }

  string(text: string, limit?: number): void {
    this.opaque(Buffer.from(text), limit);
  }

  array<T>(items: readonly T[], encode: Encoder<T>, limit: number = MAX_ITEMS): void {
    this.count(items.length, limit);
    for (const item of items) encode(this, item);
  }

  list<T>(items: readonly T[], encode: Encoder<T>): void {
    for (const item of items) this.optional(item, encode);
    this.bool(false);
  }

  optional<T>(value: T | undefined, encode: Encoder<T>): void {
    this.bool(value !== undefined);
    if (value !== undefined) encode(this, value);
  }

  /** The message, for a gathering write. */
  toBuffers(): Buffer[] {
    const buffers: Buffer[] = [];
    let start = 0;
    for (const { at, bytes } of this.views) {
      buffers.push(this.buffer.subarray(start, at), bytes);
      start = at;
    }
    buffers.push(this.buffer.subarray(start, this.offset));
    return buffers;
  }

  /** The message in one piece, for XDR that travels inside an opaque. */
  toBuffer(): Buffer {
    return this.views.length === 0 ? this.buffer.subarray(0, this.offset) : Buffer.concat(this.toBuffers());
  }

  private count(count: number, limit: number): void {
    if (count > limit) throw new MooringError('EMSGSIZE', `a length of ${count} exceeds its limit of ${limit}`);
    this.uint32(count);
  }

  /** May replace `this.buffer`, so call it before naming the buffer. */
  private advance(bytes: number): number {
    const start = this.offset;
    this.offset += bytes;
    if (this.offset > this.buffer.length) {
      const larger = Buffer.allocUnsafe(this.offset * 2);
      this.buffer.copy(larger, 0, 0, start);
      this.buffer = larger;
    }
    return start;
  }
}
