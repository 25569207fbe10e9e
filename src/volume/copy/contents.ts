/** Moving one file's bytes, with its holes left as holes. */
import { Crew, Gate } from '../../base/crew.js';
import { errnoOf, MooringError, tolerate } from '../../base/error.js';
import type { Attributes, RemoteFile, WriteVerifier } from '../../nfs/client.js';

const MIB = 2 ** 20;
export const CHUNK_BYTES = MIB;
/** What is committed at a time, and sent again if the server restarts. */
const WINDOW_BYTES = 32 * MIB;
/** So that a clone does not look like a silent server. */
const MOST_CLONED_BYTES = 1024 * MIB;
/** Up to here a read and a write are fewer calls than asking the server to copy. */
const SMALL_BYTES = 64 * 1024;
const BLOCK_BYTES = 4096;
const ZEROS = Buffer.alloc(BLOCK_BYTES);
const CHUNKS_AT_ONCE = 8;
const MAX_RESTARTS = 5;

/** Bounds the data that all copies together have in memory. */
const memory = new Gate(32);

/** Shorter only at the end of the file. */
export async function readRange(file: RemoteFile, offset: number, length: number): Promise<Buffer> {
  const parts: Buffer[] = [];
  for (let done = 0; done < length;) {
    const { data, end } = await file.read({}, offset + done, length - done);
    parts.push(data);
    done += data.length;
    if (end) break;
  }
  return Buffer.concat(parts);
}

/** The stretches of `data` that are not whole blocks of zeros. */
export function* solidRuns(data: Buffer): Generator<[start: number, end: number]> {
  let start: number | undefined;
  for (let at = 0; at < data.length; at += BLOCK_BYTES) {
    const block = data.subarray(at, at + BLOCK_BYTES);
    if (!block.equals(ZEROS.subarray(0, block.length))) start ??= at;
    else if (start !== undefined) {
      yield [start, at];
      start = undefined;
    }
  }
  if (start !== undefined) yield [start, data.length];
}

/** Writes to a new file, and knows whether the server has kept it all. */
export class Writer {
  private verifiers = new Set<WriteVerifier>();

  constructor(
    private readonly file: RemoteFile,
    private readonly maxWriteBytes: number,
  ) {}

  /** Returns how many bytes were not left as holes. */
  async write(offset: number, data: Buffer, { stable, sparse }: { stable: boolean; sparse: boolean }): Promise<number> {
    let written = 0;
    for (const [start, end] of sparse ? solidRuns(data) : [[0, data.length] as const]) {
      for (let at = start; at < end;) {
        const { count, verifier } = await this.file.write(
          {},
          offset + at,
          data.subarray(at, Math.min(end, at + this.maxWriteBytes)),
          stable,
        );
        if (verifier !== undefined) this.verifiers.add(verifier);
        at += count;
      }
      written += end - start;
    }
    return written;
  }

  /** False if the server has restarted, and may have lost what was written since the last commit. */
  async commit(): Promise<boolean> {
    const { verifiers } = this;
    if (verifiers.size === 0) return true;
    this.verifiers = new Set();
    const { verifier } = await this.file.commit({});
    return verifiers.size === 1 && verifiers.has(verifier);
  }
}

export interface Transfer {
  readonly from: RemoteFile;
  readonly to: RemoteFile;
  readonly attributes: Attributes;
  /** All before this is there already. */
  readonly start: number;
  /** Awaited before each step, and told how many bytes the last one moved. */
  readonly pace: (bytes: number) => Promise<void>;
  /** All before this offset is on the server's disk. */
  readonly reached: (offset: number) => Promise<void>;
}

/** Learns what the two servers offer, and asks for nothing twice that they lack. */
export class Mover {
  private seeks = true;

  /** Only a server that has both files can copy by itself. */
  constructor(
    private onServer: boolean,
    private readonly maxWriteBytes: number,
  ) {}

  async move(transfer: Transfer): Promise<void> {
    const { size, usedBytes } = transfer.attributes;
    const sparse = usedBytes < size;
    // The size is not implied by the data if the file ends in a hole.
    let end = 0;
    for (let at = transfer.start; at < size;) {
      const extent = sparse || size > SMALL_BYTES ? await this.extentFrom(transfer.from, at, size) : undefined;
      const [start, stop] = extent ?? [at, size];
      const guessHoles = sparse && !extent;
      for (at = start; at < stop;) {
        await transfer.pace(0);
        const copied = guessHoles || stop - at <= SMALL_BYTES ? 0 : await this.copyOnServer(transfer, at, stop);
        at += copied || (await this.copyWindow(transfer, at, Math.min(stop - at, WINDOW_BYTES), guessHoles));
        if (!guessHoles) end = at;
        await transfer.reached(at);
      }
    }
    if (end < size) await transfer.to.setattr({}, { size });
  }

  /** Undefined if the server cannot tell. */
  private async extentFrom(file: RemoteFile, offset: number, size: number): Promise<[number, number] | undefined> {
    if (!this.seeks) return undefined;
    try {
      const start = Math.min((await tolerate(file.seek({}, offset, 'data'), 'ENXIO')) ?? size, size);
      const stop = start < size ? ((await tolerate(file.seek({}, start, 'hole'), 'ENXIO')) ?? size) : size;
      if (start < offset) return undefined;
      return [start, stop > start ? Math.min(stop, size) : size];
    } catch (error) {
      if (errnoOf(error) !== 'ENOTSUP') throw error;
      this.seeks = false;
      return undefined;
    }
  }

  /** 0 if the server would not. Reading and writing then shows whether something is really wrong. */
  private async copyOnServer({ from, to, pace }: Transfer, at: number, stop: number): Promise<number> {
    if (!this.onServer) return 0;
    const range = { from: at, to: at, count: Math.min(stop - at, MOST_CLONED_BYTES) };
    const { count } = await to.copyFrom({}, from, range).catch((error: unknown) => {
      if (errnoOf(error) === 'ETIMEDOUT') throw error;
      if (errnoOf(error) === 'ENOTSUP' || errnoOf(error) === 'EXDEV') this.onServer = false;
      return { count: 0 };
    });
    await pace(count);
    return count;
  }

  private async copyWindow(
    { from, to, pace }: Transfer,
    start: number,
    length: number,
    sparse: boolean,
  ): Promise<number> {
    const offsets = Array.from({ length: Math.ceil(length / CHUNK_BYTES) }, (_, index) => start + index * CHUNK_BYTES);
    const writer = new Writer(to, this.maxWriteBytes);
    for (let restarts = 0; restarts <= MAX_RESTARTS; restarts++) {
      await new Crew(CHUNKS_AT_ONCE).each(offsets, async (offset) => {
        const written = await memory.run(async () => {
          const data = await readRange(from, offset, Math.min(CHUNK_BYTES, start + length - offset));
          await pace(0);
          return writer.write(offset, data, { stable: length <= SMALL_BYTES, sparse });
        });
        if (restarts === 0) await pace(written);
      });
      if (await writer.commit()) return length;
    }
    throw new MooringError('EIO', 'the server keeps losing what is written to it');
  }
}
