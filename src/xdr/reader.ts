import { MooringError } from '../base/error.js';
import { MAX_ITEMS, MAX_OPAQUE_BYTES, padded } from './limits.js';

/** Decodes XDR. Every length is checked against its limit and the message before use; opaques are views. */
export class XdrReader {
  private offset = 0;

  constructor(private readonly message: Buffer) {}

  get remaining(): number {
    return this.message.length - this.offset;
  }

  int32(): number {
    return this.message.readInt32BE(this.advance(4));
  }

  uint32(): number {
    return this.message.readUInt32BE(this.advance(4));
  }

  int64(): bigint {
    return this.message.readBigInt64BE(this.advance(8));
  }

  uint64(): bigint {
    return this.message.readBigUInt64BE(this.advance(8));
  }

  bool(): boolean {
    const value = this.uint32();
    if (value > 1) this.fail(`${value} is not a boolean`);
    return value === 1;
  }

  enumeration<T extends number>(names: ReadonlyMap<T, string>, type: string): T {
    const value = this.int32() as T;
    if (!names.has(value)) this.fail(`${value} is not a known ${type}`);
    return value;
  }

  fixedOpaque(length: number): Buffer {
    const start = this.advance(padded(length));
    return this.message.subarray(start, start + length);
  }

  opaque(limit: number = MAX_OPAQUE_BYTES): Buffer {
    return this.fixedOpaque(this.length(limit));
  }

  string(limit: number = MAX_OPAQUE_BYTES): string {
    const length = this.length(limit);
    const start = this.advance(padded(length));
    return this.message.toString('utf8', start, start + length);
  }

  array<T>(decode: (reader: XdrReader) => T, limit: number = MAX_ITEMS): T[] {
    const count = this.length(limit);
    if (count * 4 > this.remaining) this.fail(`${count} items cannot fit in ${this.remaining} bytes`);
    const items: T[] = [];
    while (items.length < count) items.push(decode(this));
    return items;
  }

  list<T>(decode: (reader: XdrReader) => T): T[] {
    const items: T[] = [];
    while (this.bool()) {
      if (items.push(decode(this)) > MAX_ITEMS) this.fail(`a list is longer than ${MAX_ITEMS} items`);
    }
    return items;
  }

  optional<T>(decode: (reader: XdrReader) => T): T | undefined {
    return this.bool() ? decode(this) : undefined;
  }

  noArm(union: string, discriminant: number | boolean): never {
    this.fail(`${union} has no case ${String(discriminant)}`);
  }

  private length(limit: number): number {
    const length = this.uint32();
    if (length > limit) this.fail(`a length of ${length} exceeds its limit of ${limit}`);
    return length;
  }

  private advance(bytes: number): number {
    if (bytes > this.remaining) this.fail(`${bytes} bytes are needed and ${this.remaining} are left`);
    this.offset += bytes;
    return this.offset - bytes;
  }

  private fail(problem: string): never {
    throw new MooringError('EBADMSG', `malformed message at byte ${this.offset}: ${problem}`);
  }
}
