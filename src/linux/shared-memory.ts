/** Memory that lives for as long as any process holds its descriptor. */
import { fstatSync, ftruncateSync } from 'node:fs';
import koffi from 'koffi';
import { checked } from './libc.js';

const memfdCreate = checked('int memfd_create(const char *, unsigned int)');
const mmap = checked('long mmap(long, size_t, int, int, int, long)');
const munmap = checked('int munmap(long, size_t)');
const fallocate = checked('int fallocate(int, int, long, long)');

const MFD_CLOEXEC = 1;
const READ_WRITE = 3;
const MAP_SHARED = 1;
const PUNCH_HOLE = 3;
const LARGEST_PAGE_BYTES = 64 * 1024;

/** A mapping goes only when nothing can read it any more. A socket may hold a view long after its owner is done. */
const unmapper = new FinalizationRegistry<[number, number]>((mapping) => munmap(...mapping));

export function createSharedMemory(name: string): number {
  return memfdCreate(name, MFD_CLOEXEC);
}

/** Gives pages back to the system. They read as zeros afterwards. */
export function discardPages(fd: number, offset = 0, length: number = fstatSync(fd).size): void {
  if (length > 0) fallocate(fd, PUNCH_HOLE, offset, length);
}

/**
 * A part of some shared memory, of which only the start is mapped until more is wanted. V8 counts a mapping as if it
 * were all in use, and would collect its whole heap for every few of them.
 */
export class Piece {
  private mapped: Buffer;

  /** Grows the memory if it is too small. `offset` must be a multiple of the largest page size. */
  constructor(
    private readonly fd: number,
    private readonly offset: number,
    private readonly length: number,
  ) {
    if (fstatSync(fd).size < offset + length) ftruncateSync(fd, offset + length);
    this.mapped = this.map(Math.min(LARGEST_PAGE_BYTES, length));
  }

  /** At least the first `bytes`, or all of it. Earlier results stay good. */
  upTo(bytes: number): Buffer {
    if (this.mapped.length < Math.min(bytes, this.length)) this.mapped = this.map(this.length);
    return this.mapped;
  }

  private map(length: number): Buffer {
    const address = mmap(0, length, READ_WRITE, MAP_SHARED, this.fd, this.offset);
    const memory = koffi.view(BigInt(address), length);
    unmapper.register(memory, [address, length]);
    return Buffer.from(memory);
  }
}
