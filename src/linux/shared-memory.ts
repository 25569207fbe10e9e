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

/** A mapping goes only when nothing can read it any more. A socket may hold a view long after its owner is done. */
const unmapper = new FinalizationRegistry<[number, number]>((mapping) => munmap(...mapping));

export function createSharedMemory(name: string): number {
  return memfdCreate(name, MFD_CLOEXEC);
}

/** Gives pages back to the system. They read as zeros afterwards. */
export function discardPages(fd: number, offset = 0, length: number = fstatSync(fd).size): void {
  if (length > 0) fallocate(fd, PUNCH_HOLE, offset, length);
}

/** Grows the memory if it is too small. `offset` must be a multiple of 64 KiB, which is the largest page size. */
export function mapPiece(fd: number, offset: number, length: number): Buffer {
  if (fstatSync(fd).size < offset + length) ftruncateSync(fd, offset + length);
  const address = mmap(0, length, READ_WRITE, MAP_SHARED, fd, offset);
  const memory = koffi.view(BigInt(address), length);
  unmapper.register(memory, [address, length]);
  return Buffer.from(memory);
}
