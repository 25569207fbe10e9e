/** A mount's saved state: notes that are replaced by key, and parcels of written data. It costs no system call. */
import { MooringError } from '../base/error.js';
import { Memos } from './memos.js';
import { Segment, SEGMENT_BYTES, SegmentFile } from './segments.js';

/** Notes fill a segment only this far while there are few, so that an idle mount stays small. */
const LEAST_NOTE_BYTES = 32 * 1024;
const PARCEL = 'parcel';

/** Notes of one kind. Values are plain JSON. */
export interface Shelf<T> {
  get(key: string): T | undefined;
  set(key: string, value: T): void;
  delete(key: string): void;
  keys(): string[];
  entries(): [string, T][];
}

/** A segment's index and an offset in it, in one number. */
export type Address = number;

/** Where records of one sort are being added. */
interface Stream {
  readonly segments: Set<Segment>;
  last?: Segment;
}

export class Journal {
  readonly memos: Memos;
  private readonly file: SegmentFile;
  private readonly shelves = new Map<string, Map<string, Address>>();
  /** Apart, because notes can be moved to make room and parcels cannot. */
  private readonly notes: Stream = { segments: new Set() };
  private readonly parcels: Stream = { segments: new Set() };
  private noteBytes = 0;
  private serial = 0;
  private inheritedParcels: Address[] = [];
  private closed = false;

  /** If it is `inherited`, all of it is checked, and a fault is thrown. `name` is the same in each process. */
  constructor(
    fd: number,
    readonly name: string,
    inherited: boolean,
  ) {
    this.file = new SegmentFile(fd, inherited);
    this.load();
    this.memos = new Memos(name, this.shelf('memo'));
  }

  shelf<T>(name: string): Shelf<T> {
    const index = this.index(name);
    const valueAt = (address: Address): T => this.parse(address)[2] as T;
    return {
      get: (key) => {
        const address = index.get(key);
        return address === undefined ? undefined : valueAt(address);
      },
      set: (key, value) => {
        if (this.closed) return;
        const before = this.notes.last;
        this.putNote(index, key, JSON.stringify([name, key, value]));
        if (this.notes.last !== before) this.compact();
      },
      delete: (key) => {
        const address = index.get(key);
        if (address === undefined || this.closed) return;
        index.delete(key);
        this.eraseNote(address);
      },
      keys: () => [...index.keys()],
      entries: () => [...index].map(([key, address]) => [key, valueAt(address)]),
    };
  }

  putParcel(label: unknown, data: Buffer): Address {
    if (this.closed) throw new MooringError('ENOTCONN', 'the volume is unmounted');
    return this.append(this.parcels, SEGMENT_BYTES, JSON.stringify([PARCEL, '', label]), data);
  }

  /** A view, which is good until the parcel is erased. */
  parcel(address: Address): Buffer {
    return this.segmentAt(address).data(address % SEGMENT_BYTES);
  }

  eraseParcel(address: Address): void {
    if (this.closed) return;
    this.erase(this.parcels, address);
    const { last } = this.parcels;
    if (last?.liveBytes !== 0) return;
    this.parcels.last = undefined;
    this.retire(this.parcels, last);
  }

  /** Those that an earlier process left, oldest first. */
  takeParcels(): { address: Address; label: unknown }[] {
    return this.inheritedParcels.splice(0).map((address) => ({ address, label: this.parse(address)[2] }));
  }

  /** Returns the memory that is not in use. */
  trim(): void {
    if (!this.closed) this.file.trim();
  }

  /** From now on the descriptor is not used, and nothing is saved. */
  close(): void {
    this.trim();
    this.closed = true;
    for (const index of this.shelves.values()) index.clear();
  }

  private load(): void {
    const found = this.file.all.flatMap((segment) =>
      [...segment.records()].map((at) => ({ serial: segment.serial(at), address: segment.index * SEGMENT_BYTES + at })),
    );
    for (const segment of this.file.all) if (segment.liveBytes === 0) this.file.giveBack(segment);
    this.file.trim();
    for (const { serial, address } of found.sort((a, b) => a.serial - b.serial)) {
      const [shelf, key] = this.parse(address);
      const segment = this.segmentAt(address);
      const stream = shelf === PARCEL ? this.parcels : this.notes;
      if (stream === this.notes && !stream.segments.has(segment)) this.noteBytes += segment.liveBytes;
      stream.segments.add(segment);
      this.serial = serial;
      // A process that was killed while it replaced a note has left both.
      if (shelf === PARCEL) this.inheritedParcels.push(address);
      else this.point(this.index(shelf), key, address);
    }
  }

  private index(name: string): Map<string, Address> {
    const index = this.shelves.get(name) ?? new Map<string, Address>();
    this.shelves.set(name, index);
    return index;
  }

  private segmentAt(address: Address): Segment {
    const segment = this.file.all[Math.floor(address / SEGMENT_BYTES)];
    if (!segment) throw new RangeError(`there is no record at ${address}`);
    return segment;
  }

  private parse(address: Address): [shelf: string, key: string, value: unknown] {
    return JSON.parse(this.segmentAt(address).text(address % SEGMENT_BYTES)) as [string, string, unknown];
  }

  private putNote(index: Map<string, Address>, key: string, text: string): void {
    const address = this.append(this.notes, Math.max(this.noteBytes, LEAST_NOTE_BYTES), text);
    this.noteBytes += Segment.sizeOf(text);
    this.point(index, key, address);
  }

  private point(index: Map<string, Address>, key: string, address: Address): void {
    const old = index.get(key);
    index.set(key, address);
    if (old !== undefined) this.eraseNote(old);
  }

  private eraseNote(address: Address): void {
    this.noteBytes -= this.erase(this.notes, address);
  }

  private append(stream: Stream, fillBytes: number, text: string, data?: Buffer): Address {
    const bytes = Segment.sizeOf(text, data);
    if (bytes > SEGMENT_BYTES - 8) throw new MooringError('E2BIG', `a record of ${bytes} bytes is too large to save`);
    let segment = stream.last;
    if (!segment || segment.usedBytes + bytes > Math.min(fillBytes, SEGMENT_BYTES)) {
      const full = segment;
      stream.segments.add((segment = stream.last = this.file.take()));
      if (full?.liveBytes === 0) this.retire(stream, full);
    }
    return segment.index * SEGMENT_BYTES + segment.append(++this.serial, text, data);
  }

  /** Returns the record's size. */
  private erase(stream: Stream, address: Address): number {
    const segment = this.segmentAt(address);
    const before = segment.liveBytes;
    segment.erase(address % SEGMENT_BYTES);
    if (segment.liveBytes === 0 && segment !== stream.last) this.retire(stream, segment);
    return before - segment.liveBytes;
  }

  private retire(stream: Stream, segment: Segment): void {
    stream.segments.delete(segment);
    this.file.giveBack(segment);
  }

  /** Moves the notes out of segments that are mostly erased. */
  private compact(): void {
    for (const segment of [...this.notes.segments]) {
      const sparse = segment.liveBytes * 2 < Math.max(segment.usedBytes, LEAST_NOTE_BYTES);
      if (!sparse || segment === this.notes.last || !this.notes.segments.has(segment)) continue;
      for (const at of [...segment.records()]) {
        const [shelf, key] = this.parse(segment.index * SEGMENT_BYTES + at);
        this.putNote(this.index(shelf), key, segment.text(at));
      }
    }
  }
}
