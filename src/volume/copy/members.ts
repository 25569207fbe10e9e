/** Reading a tar archive from a share, as GNU tar or Go's library writes it, compressed or not. */
import { once } from 'node:events';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { extract, type Header } from 'tar-stream';
import { messageOf, MooringError } from '../../base/error.js';
import { quoted } from '../../base/text.js';
import {
  type Bytes,
  bytesOf,
  type Device,
  type FileType,
  type RemoteFile,
  textOf,
  type Time,
} from '../../nfs/client.js';
import type { Model } from './builder.js';
import { CHUNK_BYTES, readRange } from './contents.js';
import { MAX_DEPTH } from './tree.js';

/** Two blocks of zeros end an archive. Without them it may have been cut short between two members. */
const END_BYTES = 1024;

const TYPES: Partial<Record<string, FileType>> = {
  file: 'file',
  'contiguous-file': 'file',
  link: 'file',
  symlink: 'symlink',
  directory: 'directory',
  'block-device': 'block',
  'character-device': 'character',
  fifo: 'fifo',
};

export interface Member extends Model {
  /** From the top of the volume, which is the empty path. */
  readonly path: readonly Bytes[];
  readonly size: number;
  readonly device: Device;
  /** Of a symbolic link. */
  readonly target: Bytes;
  /** Of a hard link. */
  readonly linked: readonly Bytes[] | undefined;
  /** Its name has lost bytes that were not UTF-8. */
  readonly garbled: boolean;
  /** In chunks of `CHUNK_BYTES`. What is not read before the next member is skipped. */
  readonly chunks: AsyncIterable<Buffer>;
}

export function refused(name: Bytes, problem: string): MooringError {
  return new MooringError('EINVAL', `the archive is refused: ${quoted(textOf(name))} ${problem}`);
}

export function memberPath(name: Bytes): Bytes[] {
  const path = name.split('/').filter((part) => part !== '' && part !== '.');
  if (name.startsWith('/') || path.includes('..')) throw refused(name, 'points outside the volume');
  if (name.includes('\0')) throw refused(name, 'is not a possible name');
  if (path.length > MAX_DEPTH) throw refused(name, `is more than ${MAX_DEPTH} levels deep`);
  return path;
}

function timeIn(text: string | undefined): Time | undefined {
  const [, seconds, fraction = ''] = /^(\d{1,18})(?:\.(\d*))?$/.exec(text ?? '') ?? [];
  return seconds ? { seconds: BigInt(seconds), nanoseconds: Number(fraction.padEnd(9, '0').slice(0, 9)) } : undefined;
}

async function* inChunks(body: AsyncIterator<Buffer>): AsyncGenerator<Buffer> {
  let [parts, length] = [[] as Buffer[], 0];
  for (let next; !(next = await body.next()).done;) {
    parts.push(next.value);
    for (length += next.value.length; length >= CHUNK_BYTES; length -= CHUNK_BYTES) {
      const all = Buffer.concat(parts);
      parts = [all.subarray(CHUNK_BYTES)];
      yield all.subarray(0, CHUNK_BYTES);
    }
  }
  if (length > 0) yield Buffer.concat(parts);
}

function memberOf(header: Header, chunks: AsyncIterable<Buffer>): Member {
  const pax = (header.pax ?? {}) as Partial<Record<string, string>>;
  // The library gives the names of extended headers as text, and the others as we asked, byte for byte.
  const name = pax.path ? bytesOf(pax.path) : header.name;
  const target = pax.linkpath ? bytesOf(pax.linkpath) : ((header.linkname as string | null) ?? '');
  const type = header.type === 'file' && name.endsWith('/') ? 'directory' : TYPES[header.type];
  if (!type || Object.keys(pax).some((key) => key.startsWith('GNU.sparse')))
    throw refused(name, 'is of a type that csi-driver-nfs does not write');
  const [uid = 0, gid = 0] = [pax.uid ?? header.uid, pax.gid ?? header.gid].map(Number);
  const seconds = Math.floor(header.mtime.getTime() / 1000);
  if (![uid, gid].every((id) => Number.isInteger(id) && id >= 0 && id < 2 ** 32 - 1) || Number.isNaN(seconds))
    throw refused(name, 'has an impossible owner or time');
  const mtime = timeIn(pax.mtime) ?? { seconds: BigInt(seconds), nanoseconds: 0 };
  return {
    ...{ type, uid, gid, mtime, target, chunks },
    path: memberPath(name),
    mode: header.mode & 0o7777,
    atime: timeIn(pax.atime) ?? mtime,
    size: header.size,
    device: { major: header.devmajor, minor: header.devminor },
    linked: header.type === 'link' ? memberPath(target) : undefined,
    garbled: pax.path?.includes('\ufffd') ?? false,
  };
}

async function* bytesIn(file: RemoteFile): AsyncGenerator<Buffer> {
  for (let offset = 0, data; (data = await readRange(file, offset, CHUNK_BYTES)).length > 0; offset += data.length)
    yield data;
}

async function plainBytesIn(file: RemoteFile): Promise<AsyncIterable<Buffer>> {
  if (!(await readRange(file, 0, 3)).equals(Buffer.of(0x1f, 0x8b, 8))) return bytesIn(file);
  // A failure reaches the reader of the last stream.
  return pipeline(
    Readable.from(bytesIn(file), { objectMode: false }),
    createGunzip({ chunkSize: 256 * 1024 }),
    () => undefined,
  );
}

/** A failure that is not the server's is the archive's. */
function damaged(error: unknown): unknown {
  return error instanceof MooringError
    ? error
    : new MooringError('EINVAL', `the archive is damaged: ${messageOf(error)}`);
}

export async function forEachMember(file: RemoteFile, take: (member: Member) => Promise<void>): Promise<void> {
  const tar = extract({ filenameEncoding: 'latin1' } as Parameters<
    typeof extract
  >[0]) as unknown as NodeJS.WritableStream &
    AsyncIterable<AsyncIterable<Buffer> & { header: Header }> & { destroy(error?: unknown): void };
  const stop = new AbortController();
  const feed = async (): Promise<void> => {
    let tail = Buffer.alloc(0);
    for await (const data of await plainBytesIn(file)) {
      tail = Buffer.concat([tail, data.subarray(-END_BYTES)]).subarray(-END_BYTES);
      if (!tar.write(data)) await once(tar, 'drain', { signal: stop.signal });
      stop.signal.throwIfAborted();
    }
    if (!tail.equals(Buffer.alloc(END_BYTES))) throw new Error('it is cut short');
    tar.end();
  };
  const feeding = feed().catch((error: unknown) => {
    tar.destroy(error);
  });
  try {
    for await (const entry of tar) {
      const body = entry[Symbol.asyncIterator]();
      await take(memberOf(entry.header, inChunks(body)));
      while (!(await body.next()).done);
    }
  } catch (error) {
    throw damaged(error);
  } finally {
    stop.abort();
    await feeding;
  }
}
