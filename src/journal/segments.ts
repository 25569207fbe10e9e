/**
 * Checksummed records in shared memory, which a process may be killed in the middle of writing. A record comes into
 * being with one aligned store, and ends with another, so there is no log to replay. docs/formats.md has the layout.
 */
import { fstatSync, readSync, writeSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { MooringError } from '../base/error.js';
import { discardPages, Piece } from '../linux/shared-memory.js';

const MAGIC = 'mooring journal\n';
const FORMAT = 1;
const FILE_HEADER_BYTES = 64 * 1024;
/** Two of the largest writes fit. */
export const SEGMENT_BYTES = 2 * 1024 * 1024 + 64 * 1024;
const PAGE_BYTES = 4096;
const FIRST_RECORD = 8;
const RECORD_HEADER_BYTES = 24;
const [LIVE, DEAD] = [0x5a3c96e1, 0x25c3691e];

/** For all the journals of a thread: enough for the writes that follow a commit. */
const MOST_ROOMY_SEGMENTS = 8;
/** Those that keep pages in memory beyond their records, whether they are empty or have been taken again. */
const roomy = new Set<Segment>();
const NO_ROOM_BYTES = 64 * 1024;

export function damaged(how: string): MooringError {
  return new MooringError('EBADMSG', `the saved state is damaged: ${how}`);
}

/** A count of up to 24 bits with a check of itself, in one number. */
function sealed(count: number): number {
  return count * 2 ** 24 + (Math.imul(count + 1, 0x9e3779b1) >>> 8);
}

function unsealed(number: number, what: string): number {
  const count = Math.floor(number / 2 ** 24);
  if (count < 0 || count >= 2 ** 24 || sealed(count) !== number) throw damaged(`${what} is wrong`);
  return count;
}

const aligned = (bytes: number): number => (bytes + 7) & ~7;

export class Segment {
  /** Of the records that have not been erased. */
  liveBytes = 0;
  usedBytes = FIRST_RECORD;
  /** How far it may have pages in memory. */
  touchedBytes = 0;
  private bytes: Buffer = Buffer.alloc(0);
  private words: Int32Array = new Int32Array();
  private numbers: Float64Array = new Float64Array();

  constructor(
    readonly index: number,
    private readonly piece: Piece,
  ) {
    this.reach(FIRST_RECORD);
  }

  static sizeOf(text: string, data?: Buffer): number {
    return aligned(RECORD_HEADER_BYTES + Buffer.byteLength(text) + (data?.length ?? 0));
  }

  /** Checks what an earlier process left. */
  load(): void {
    this.usedBytes = unsealed(this.numbers[0] ?? 0, `the length of segment ${this.index}`);
    this.touchedBytes = SEGMENT_BYTES;
    if (this.usedBytes > SEGMENT_BYTES) throw damaged(`segment ${this.index} is too long`);
    this.reach(this.usedBytes);
    for (const at of this.records()) {
      if (this.checksum(at) !== this.word(at + 8))
        throw damaged(`a record in segment ${this.index} has a wrong checksum`);
      this.liveBytes += aligned(this.word(at));
    }
  }

  /** Where the live records begin. */
  *records(): Generator<number> {
    for (let at = FIRST_RECORD; at < this.usedBytes; at += aligned(this.word(at))) {
      const mark = this.word(at + 4) ^ this.word(at);
      const fits = this.word(at) >= RECORD_HEADER_BYTES && at + this.word(at) <= this.usedBytes;
      if (!fits || (mark !== LIVE && mark !== DEAD))
        throw damaged(`a record in segment ${this.index} has a wrong header`);
      if (mark === LIVE) yield at;
    }
  }

  append(serial: number, text: string, data?: Buffer): number {
    const at = this.usedBytes;
    this.reach(at + Segment.sizeOf(text, data));
    const textBytes = this.bytes.write(text, at + RECORD_HEADER_BYTES);
    if (data) this.bytes.set(data, at + RECORD_HEADER_BYTES + textBytes);
    const length = RECORD_HEADER_BYTES + textBytes + (data?.length ?? 0);
    this.words[at / 4] = length;
    this.words[at / 4 + 1] = LIVE ^ length;
    this.words[at / 4 + 3] = textBytes;
    this.numbers[at / 8 + 2] = serial;
    this.words[at / 4 + 2] = this.checksum(at);
    this.liveBytes += aligned(length);
    this.extend(at + aligned(length));
    return at;
  }

  erase(at: number): void {
    this.words[at / 4 + 1] = DEAD ^ this.word(at);
    this.liveBytes -= aligned(this.word(at));
  }

  empty(): void {
    this.extend(FIRST_RECORD);
  }

  serial(at: number): number {
    return this.numbers[at / 8 + 2] ?? 0;
  }

  text(at: number): string {
    return this.bytes.toString('utf8', at + RECORD_HEADER_BYTES, at + RECORD_HEADER_BYTES + this.word(at + 12));
  }

  /** A view, which is good until the record is erased. */
  data(at: number): Buffer {
    return this.bytes.subarray(at + RECORD_HEADER_BYTES + this.word(at + 12), at + this.word(at));
  }

  private reach(end: number): void {
    if (end <= this.bytes.length) return;
    this.bytes = this.piece.upTo(end);
    this.words = new Int32Array(this.bytes.buffer);
    this.numbers = new Float64Array(this.bytes.buffer);
  }

  private extend(usedBytes: number): void {
    this.usedBytes = usedBytes;
    this.touchedBytes = Math.max(this.touchedBytes, usedBytes);
    this.numbers[0] = sealed(usedBytes);
  }

  private word(at: number): number {
    return this.words[at / 4] ?? 0;
  }

  private checksum(at: number): number {
    return crc32(this.bytes.subarray(at + 12, at + this.word(at))) | 0;
  }
}

/** The segments of one descriptor, which someone else owns. */
export class SegmentFile {
  readonly all: Segment[] = [];
  /** Empty segments, whose pages may still be in memory or have been given back. */
  private readonly warm: Segment[] = [];
  private readonly cold: Segment[] = [];

  constructor(
    private readonly fd: number,
    inherited: boolean,
  ) {
    if (!inherited) {
      this.writeHeader();
      return;
    }
    for (const count = this.readHeader(); this.all.length < count;) this.map().load();
  }

  take(): Segment {
    const free = this.warm.pop() ?? this.cold.pop();
    if (free) return free;
    const segment = this.map();
    segment.empty();
    this.writeHeader();
    return segment;
  }

  giveBack(segment: Segment): void {
    segment.empty();
    for (const each of roomy) if (each.touchedBytes - each.usedBytes <= NO_ROOM_BYTES) roomy.delete(each);
    if (roomy.has(segment) || roomy.size < MOST_ROOMY_SEGMENTS) {
      roomy.add(segment);
      this.warm.push(segment);
    } else {
      this.discardTail(segment);
      this.cold.push(segment);
    }
  }

  /** Returns all the memory that is not in use. A segment with a few notes may have been full of writes before. */
  trim(): void {
    this.cold.push(...this.warm.splice(0));
    for (const segment of this.all) this.discardTail(segment);
  }

  private discardTail(segment: Segment): void {
    roomy.delete(segment);
    const from = Math.ceil(segment.usedBytes / PAGE_BYTES) * PAGE_BYTES;
    if (segment.touchedBytes <= from) return;
    discardPages(this.fd, this.offsetOf(segment.index) + from, SEGMENT_BYTES - from);
    segment.touchedBytes = from;
  }

  private offsetOf(index: number): number {
    return FILE_HEADER_BYTES + index * SEGMENT_BYTES;
  }

  private map(): Segment {
    const index = this.all.length;
    const segment = new Segment(index, new Piece(this.fd, this.offsetOf(index), SEGMENT_BYTES));
    this.all.push(segment);
    return segment;
  }

  private writeHeader(): void {
    const header = Buffer.alloc(32);
    header.write(MAGIC);
    header.writeDoubleLE(sealed(FORMAT), 16);
    header.writeDoubleLE(sealed(this.all.length), 24);
    writeSync(this.fd, header, 0, header.length, 0);
  }

  /** Returns the number of segments. */
  private readHeader(): number {
    const header = Buffer.alloc(32);
    if (readSync(this.fd, header, 0, header.length, 0) < header.length) throw damaged('it is cut short');
    if (header.toString('latin1', 0, MAGIC.length) !== MAGIC) throw damaged('it does not begin as a journal does');
    const format = unsealed(header.readDoubleLE(16), 'the format number');
    if (format !== FORMAT) {
      throw new MooringError('EPROTO', `the saved state has format ${format}, and this release reads only ${FORMAT}`);
    }
    const count = unsealed(header.readDoubleLE(24), 'the number of segments');
    if (count > 0 && fstatSync(this.fd).size < this.offsetOf(count)) throw damaged('it is cut short');
    return count;
  }
}
