/** Copying a directory, by handle, so that no link or rename can lead elsewhere. It takes up what is there already. */
import { Crew } from '../../base/crew.js';
import { errnoOf, messageOf, MooringError, tolerate } from '../../base/error.js';
import { quoted } from '../../base/text.js';
import { Serial } from '../../base/wait.js';
import type * as nfs from '../../nfs/client.js';
import { type Bytes, textOf } from '../../nfs/client.js';
import { type Directory, type Entry, ownerOf, readerOf } from '../../nfs/directory.js';
import { amountOf, count, RECORDS } from '../../usage/scan.js';
import { type Builder, finish, isComplete, type Piece, pieceOf, removeEntry } from './builder.js';
import { Mover } from './contents.js';
import { Part, PART_BYTES } from './part.js';
import type { Progress } from './progress.js';
import { openToAll } from './workshop.js';

export const HANDS = 32;
export const MAX_DEPTH = 1024;
/** How often a listing or a file that changes under us is begun again. */
const MAX_LOOKS = 16;
/** A file that is deleted, and still open on some client. */
const HIDDEN = /^\.nfs[\da-f]{24}$/;

/** What a copy works with, whatever its source. */
export interface Site {
  readonly room: Directory;
  readonly maxWriteBytes: number;
  readonly builder: Builder;
  readonly progress: Progress;
  /** To be awaited before each change. It throws if the copy is to stop. */
  readonly pace: () => Promise<void>;
}

class Located extends MooringError {}

/** Names the first place where it went wrong, and none of the directories above. */
export function located(path: Bytes, error: unknown): unknown {
  if (error instanceof Located) return error;
  const problem = `cannot copy ${quoted(textOf(path || '.'))}: ${messageOf(error)}`;
  if (errnoOf(error) !== 'EACCES') return new Located(errnoOf(error), problem, error);
  return new Located('EPERM', `${problem}; root or its owner must be able to read it`, error);
}

/** The two ends of a directory's copy. */
interface Pair {
  readonly from: Directory;
  readonly to: Directory;
  readonly path: Bytes;
  readonly depth: number;
  /** `to` may hold things already. */
  readonly resumed: boolean;
}

export class TreeCopy {
  private readonly crew = new Crew(HANDS);
  private readonly mover: Mover;
  private readonly client: nfs.NfsClient;
  private readonly linking = new Map<bigint, { serial: Serial; waiting: number }>();
  private links: Promise<Directory> | undefined;
  private parts: Promise<Directory> | undefined;
  private sourceHasXattrs = true;

  constructor(
    private readonly site: Site,
    private readonly source: Directory,
  ) {
    this.client = source.client;
    this.mover = new Mover(source.client === site.room.client, site.maxWriteBytes);
  }

  /** Leaves the top directory in its working mode, so that it can still be moved. */
  async run(name: Bytes): Promise<void> {
    const { room, builder } = this.site;
    const existing = await room.find(name);
    const top = await builder.directory(room, name, this.source.attributes, '', existing);
    await this.fill({
      from: this.source,
      to: room.enter(top.found),
      path: '',
      depth: 0,
      resumed: existing !== undefined,
    });
    await this.copyXattrs(this.source.found, top, '');
  }

  private async pace(bytes = 0): Promise<void> {
    this.site.progress.add({ bytes, inodes: 0 });
    this.crew.check();
    await this.site.pace();
  }

  private async fill(pair: Pair, listings = 1): Promise<void> {
    const from = pair.from.as(readerOf(pair.from.attributes));
    if (pair.depth > MAX_DEPTH) throw new MooringError('EINVAL', `it is more than ${MAX_DEPTH} levels deep`);
    try {
      if (pair.resumed) await this.prune(from, pair.to);
      await this.crew.each(from.entries(), (entry) =>
        this.entry(pair, entry).catch((error: unknown) => {
          throw located(pair.path + entry.name, error);
        }),
      );
    } catch (error) {
      this.crew.check();
      if (errnoOf(error) === 'EBADF' && listings < MAX_LOOKS)
        return this.fill({ ...pair, resumed: true }, listings + 1);
      if (pair.depth === 0 || !(await this.isGone(from.found))) throw error;
    }
  }

  /** Removes what the source has lost since an earlier attempt. */
  private async prune(from: Directory, to: Directory): Promise<void> {
    await this.crew.each(to.as(ownerOf(to.attributes)).entries(), async (entry) => {
      await this.pace();
      if (!(await tolerate(from.find(entry.name), 'ESTALE'))) await removeEntry(to, entry.name, entry);
    });
  }

  private async entry(pair: Pair, entry: Entry, looks = 1): Promise<void> {
    const { from, to, resumed } = pair;
    const { name, attributes } = entry;
    const { builder, progress } = this.site;
    const [path, isDirectory] = [pair.path + name, attributes.type === 'directory'];
    if (!isDirectory && HIDDEN.test(name)) return;
    // Records in a copy would keep it from being deleted, and the copy itself may lie among them.
    if (from.isForeign(entry) || (isDirectory && name === RECORDS)) {
      builder.losses.note(name === RECORDS ? 'records' : 'mount', path);
      return;
    }
    await this.pace();
    let existing = resumed ? await to.find(name) : undefined;
    if (existing && isComplete(existing.attributes, attributes)) {
      progress.add(amountOf(attributes));
      if (isDirectory) progress.add(await count(to.enter(existing), { pace: () => this.pace(), hands: HANDS / 4 }));
      return;
    }
    if (existing && (existing.attributes.type !== attributes.type || (!isDirectory && attributes.links > 1))) {
      await removeEntry(to, name, existing);
      existing = undefined;
    }
    if (isDirectory) {
      const piece = await builder.directory(to, name, attributes, path, existing);
      const inner = { from: from.enter(entry), to: to.enter(piece.found), path: `${path}/`, depth: pair.depth + 1 };
      await this.fill({ ...inner, resumed: existing !== undefined });
      await this.complete(entry, piece, path);
    } else if (
      !(await (attributes.links > 1 ? this.link(to, entry, path) : this.leaf(to, name, entry, path, existing)))
    ) {
      // A file that is replaced by a rename never loses its name, so the copy must not either.
      const successor = await tolerate(from.as(readerOf(from.attributes)).find(name), 'ESTALE');
      if (!successor || successor.handle === entry.handle) return;
      if (looks === MAX_LOOKS) throw new MooringError('EALREADY', 'it is replaced faster than it can be copied');
      return this.entry(pair, { name, ...successor }, looks + 1);
    }
    const { bytes, inodes } = amountOf(attributes);
    // Larger files are counted as their bytes move.
    progress.add({ bytes: attributes.type === 'file' && attributes.size > PART_BYTES ? 0 : bytes, inodes });
  }

  /** False where `leaf` gives nothing. */
  private async link(to: Directory, entry: Entry, path: Bytes): Promise<boolean> {
    const { fileId } = entry.attributes;
    const links = await (this.links ??= openToAll(this.site.room, 'links'));
    const queue = this.linking.get(fileId) ?? { serial: new Serial(), waiting: 0 };
    this.linking.set(fileId, queue);
    queue.waiting++;
    try {
      return await queue.serial.run(async () => {
        const existing = await links.find(String(fileId));
        const usable = existing && (await this.isCopyOf(existing, entry));
        const found = usable ? existing : (await this.leaf(links, String(fileId), entry, path, existing))?.found;
        if (!found) return false;
        const owner = ownerOf(usable ? found.attributes : entry.attributes);
        await to.client.link(owner, found.handle, to.found.handle, entry.name);
        return true;
      });
    } finally {
      if (--queue.waiting === 0) this.linking.delete(fileId);
    }
  }

  private async isCopyOf(copy: nfs.Found, { handle, attributes }: nfs.Found): Promise<boolean> {
    if (attributes.type !== 'symlink' || copy.attributes.type !== 'symlink')
      return isComplete(copy.attributes, attributes);
    const { room } = this.site;
    const target = await tolerate(this.client.readlink(this.source.caller, handle), 'ESTALE', 'ENOENT');
    return target === (await room.client.readlink(room.caller, copy.handle));
  }

  /** Anything but a directory. Undefined if it has gone from the source, or cannot be made. */
  private async leaf(
    to: Directory,
    name: Bytes,
    source: nfs.Found,
    path: Bytes,
    existing: nfs.Found | undefined,
  ): Promise<Piece | undefined> {
    const { attributes, handle } = source;
    const { builder } = this.site;
    if (attributes.type === 'file' && attributes.size > 0) return this.file(to, name, source, path, existing);
    if (existing) await removeEntry(to, name, existing);
    let piece: Piece | undefined;
    if (attributes.type === 'file') {
      piece = await builder.file(to, name, attributes, path, () => Promise.resolve());
    } else if (attributes.type === 'symlink') {
      const target = await tolerate(this.client.readlink(this.source.caller, handle), 'ESTALE', 'ENOENT');
      if (target !== undefined) piece = await builder.symlink(to, name, attributes, path, target);
    } else {
      piece = await builder.special(to, name, attributes, path, attributes.device);
    }
    if (piece) await this.complete(source, piece, path);
    return piece;
  }

  private async file(
    to: Directory,
    name: Bytes,
    source: nfs.Found,
    path: Bytes,
    existing: nfs.Found | undefined,
  ): Promise<Piece | undefined> {
    const opened = await tolerate(
      this.client.open(readerOf(source.attributes), source.handle, 'read'),
      'ESTALE',
      'ENOENT',
    );
    if (!opened) {
      if (existing) await removeEntry(to, name, existing);
      return undefined;
    }
    // Those of now, since the listing may be old.
    const { file: from, attributes } = opened;
    const large = attributes.size > PART_BYTES;
    const part = large ? new Part(await (this.parts ??= openToAll(this.site.room, 'parts')), attributes) : undefined;
    const move = (file: nfs.RemoteFile, { found }: Piece, start = 0): Promise<void> =>
      this.mover.move({
        ...{ from, to: file, attributes, start },
        pace: (bytes) => this.pace(large ? bytes : 0),
        reached: async (offset) => part?.save(found, offset),
      });
    let piece: Piece;
    try {
      const start = (existing && (await part?.load(existing))) ?? 0;
      if (existing && start > 0) {
        piece = pieceOf(to, existing, attributes);
        this.site.progress.add({ bytes: Math.min(start, attributes.usedBytes), inodes: 0 });
        const { file } = await to.client.open(piece.maker, existing.handle, 'write');
        await move(file, piece, start).finally(() => file.close());
      } else {
        if (existing) await removeEntry(to, name, existing);
        piece = await this.site.builder.file(to, name, attributes, path, move);
      }
    } catch (error) {
      if (errnoOf(error) !== 'ESTALE' || !(await this.isGone(source))) throw error;
      await to.unlink(name);
      return undefined;
    } finally {
      await from.close().catch(() => undefined);
    }
    await part?.drop();
    await this.complete({ handle: source.handle, attributes }, piece, path);
    return piece;
  }

  private async complete(source: nfs.Found, piece: Piece, path: Bytes): Promise<void> {
    await this.copyXattrs(source, piece, path);
    await this.pace();
    await finish(piece, source.attributes);
  }

  private async copyXattrs(
    { handle, attributes }: nfs.Found,
    { client, maker, found }: Piece,
    path: Bytes,
  ): Promise<void> {
    if (!this.sourceHasXattrs || (attributes.type !== 'file' && attributes.type !== 'directory')) return;
    const [{ xattrs }, reader] = [this.client, readerOf(attributes)];
    const names = await tolerate(xattrs.list(reader, handle), 'ESTALE', 'ENOENT').catch((error: unknown) => {
      // An empty file that nobody may read can be copied all the same.
      if (errnoOf(error) === 'ENOTSUP') this.sourceHasXattrs = false;
      else if (errnoOf(error) !== 'EACCES') throw error;
    });
    let lost = false;
    for (const name of names ?? []) {
      const value = await tolerate(xattrs.get(reader, handle, name), 'ENODATA', 'ESTALE', 'ENOENT');
      const setting = value && client.xattrs.set(maker, found.handle, name, value, 'either').then(() => true);
      if (setting && !(await tolerate(setting, 'ENOTSUP', 'E2BIG'))) lost = true;
    }
    if (lost) this.site.builder.losses.note('xattr', path);
  }

  /** A live volume may lose a file while it is being copied. */
  private async isGone({ handle }: nfs.Found): Promise<boolean> {
    const attributes = await tolerate(this.client.getattr(this.source.caller, handle), 'ESTALE', 'ENOENT');
    return !attributes?.links;
  }
}
