/** Unpacking a snapshot of csi-driver-nfs. Members are placed by handle, and no symbolic link is followed. */
import { MooringError } from '../../base/error.js';
import type { Bytes, Found, RemoteFile } from '../../nfs/client.js';
import { type Directory, ownerOf } from '../../nfs/directory.js';
import { formatBytes, RECORDS } from '../../usage/scan.js';
import { finish, isComplete, type Model, type Piece, removeEntry } from './builder.js';
import { CHUNK_BYTES, Writer } from './contents.js';
import { forEachMember, type Member, refused } from './members.js';
import { located, type Site } from './tree.js';

const FILES_AT_ONCE = 16;
const COMMIT_EVERY_BYTES = 32 * CHUNK_BYTES;

/** A directory on the way to the latest member. It is finished when the archive leaves it. */
interface Level {
  readonly name: Bytes;
  readonly directory: Directory;
  readonly piece: Piece;
  readonly model: Model;
}

export class Unpacking {
  private readonly levels: Level[] = [];
  /** Small files being written, by path. */
  private readonly writing = new Map<Bytes, Promise<void>>();
  private failure: { error: unknown } | undefined;
  /** What was unpacked by an earlier attempt is kept. Within one attempt, a later member replaces an earlier. */
  private resumed = false;

  /** `implied` is for the top directory, if the archive does not describe it. */
  constructor(
    private readonly site: Site,
    private readonly topName: Bytes,
    private readonly implied: Model,
    private readonly limitBytes: number,
  ) {}

  /** Leaves the top directory in its working mode, and returns what it is to become. */
  async run(file: RemoteFile): Promise<Model> {
    try {
      await forEachMember(file, this.take.bind(this));
      await this.settle();
      return (await this.enter([])).model;
    } finally {
      await Promise.all(this.writing.values());
    }
  }

  private async take(member: Member): Promise<void> {
    const { path, type, size } = member;
    const [text, name] = [path.join('/'), path.at(-1)];
    await this.site.pace();
    if (path.slice(0, type === 'directory' ? undefined : -1).includes(RECORDS)) {
      this.site.builder.losses.note('records', text);
      return;
    }
    if (member.garbled) this.site.builder.losses.note('name', text);
    if (name !== undefined) this.site.progress.add({ bytes: 0, inodes: member.linked ? 0 : 1 });
    if (type === 'directory') {
      await this.enter(path, member);
      return;
    }
    if (name === undefined) throw refused('.', 'is not a directory');
    const { directory } = await this.enter(path.slice(0, -1));
    await this.writing.get(text);
    if (type !== 'file' || member.linked || size > CHUNK_BYTES) return this.place(directory, name, member);
    const chunks: Buffer[] = [];
    for await (const chunk of member.chunks) chunks.push(chunk);
    while (this.writing.size >= FILES_AT_ONCE) await Promise.race(this.writing.values());
    if (this.failure) throw this.failure.error;
    const placing = this.place(directory, name, member, chunks).catch(
      (error: unknown) => void (this.failure ??= { error }),
    );
    this.writing.set(
      text,
      placing.finally(() => this.writing.delete(text)),
    );
  }

  private async settle(): Promise<void> {
    await Promise.all(this.writing.values());
    if (this.failure) throw this.failure.error;
  }

  /** Makes `path` the current directory. `model` is given if the archive describes it now. */
  private async enter(path: readonly Bytes[], model?: Model): Promise<Level> {
    const { levels, site } = this;
    const names = [this.topName, ...path];
    const shared = names.findIndex((name, depth) => levels[depth]?.name !== name);
    const keep = shared < 0 ? names.length : shared;
    if (keep < levels.length || keep < names.length) await this.settle();
    for (const { piece, model: left } of levels.splice(keep).reverse()) await finish(piece, left);
    for (const [depth, name] of names.entries()) {
      if (depth < keep) continue;
      const [parent, text] = [levels.at(-1)?.directory ?? site.room, path.slice(0, depth).join('/')];
      const existing = await parent.find(name);
      if (depth === 0) this.resumed = existing !== undefined;
      if (existing && existing.attributes.type !== 'directory') {
        const leads =
          existing.attributes.type === 'symlink' ? 'a symbolic link, and may point outside the volume' : 'a file';
        throw refused(path.join('/'), `leads through ${leads}`);
      }
      const unsaid = depth === 0 ? this.implied : (existing?.attributes ?? { ...this.implied, mode: 0o755 });
      const its = (depth === path.length ? model : undefined) ?? unsaid;
      const piece = await site.builder.directory(parent, name, its, text, existing);
      levels.push({ name, directory: parent.enter(piece.found), piece, model: its });
    }
    const level = levels[path.length] as Level;
    if (!model) return level;
    const { uid, gid } = level.piece.found.attributes;
    // It was made for a member inside it, before its own came.
    if (level.model !== model && (uid !== model.uid || gid !== model.gid)) {
      return (levels[path.length] = {
        ...level,
        model,
        piece: await site.builder.give(level.piece, model, path.join('/')),
      });
    }
    return (levels[path.length] = { ...level, model });
  }

  private async place(
    parent: Directory,
    name: Bytes,
    member: Member,
    chunks: Iterable<Buffer> | AsyncIterable<Buffer> = member.chunks,
  ): Promise<void> {
    const text = member.path.join('/');
    const linked = member.linked && (await this.linkedFile(member.linked, text));
    try {
      const existing = this.resumed ? await parent.find(name) : undefined;
      if (existing && !linked && isComplete(existing.attributes, member)) {
        this.charge(Math.min(existing.attributes.usedBytes, member.size));
        return;
      }
      if (existing) await removeEntry(parent, name, existing);
      await this.make(parent, name, member, chunks, linked).catch(async (error: unknown) => {
        const earlier = error instanceof MooringError && error.errno === 'EEXIST' && (await parent.find(name));
        if (!earlier) throw error;
        await removeEntry(parent, name, earlier);
        await this.make(parent, name, member, chunks, linked);
      });
    } catch (error) {
      throw error instanceof MooringError ? located(text, error) : error;
    }
  }

  private async make(
    parent: Directory,
    name: Bytes,
    member: Member,
    chunks: Iterable<Buffer> | AsyncIterable<Buffer>,
    linked: Found | undefined,
  ): Promise<void> {
    const { builder } = this.site;
    const text = member.path.join('/');
    if (linked) {
      await parent.client.link(ownerOf(linked.attributes), linked.handle, parent.found.handle, name);
      return;
    }
    let piece: Piece | undefined;
    if (member.type === 'file')
      piece = await builder.file(parent, name, member, text, (file) => this.write(file, member.size, chunks));
    else if (member.type === 'symlink') piece = await builder.symlink(parent, name, member, text, member.target);
    else piece = await builder.special(parent, name, member, text, member.device);
    if (piece) await finish(piece, member);
  }

  private async linkedFile(path: readonly Bytes[], text: Bytes): Promise<Found> {
    await this.settle();
    const look = async (
      parent: Directory | undefined,
      [name = '', ...rest]: readonly Bytes[],
    ): Promise<Found | undefined> => {
      const found = await parent?.as(ownerOf(parent.attributes)).find(name);
      if (rest.length === 0) return found;
      return found?.attributes.type === 'directory' ? look(parent?.enter(found), rest) : undefined;
    };
    const found = path.length > 0 && path.join('/') !== text ? await look(this.levels[0]?.directory, path) : undefined;
    if (!found || found.attributes.type === 'directory') throw refused(text, 'is a hard link to no file in the volume');
    return found;
  }

  /** An archive has no holes, so blocks of zeros become them. */
  private async write(file: RemoteFile, size: number, chunks: Iterable<Buffer> | AsyncIterable<Buffer>): Promise<void> {
    const writer = new Writer(file, this.site.maxWriteBytes);
    const commit = async (): Promise<void> => {
      if (!(await writer.commit()))
        throw new MooringError('EALREADY', 'the server has restarted; the copy is taken up again');
    };
    let [offset, endsInHole] = [0, false];
    for await (const chunk of chunks) {
      await this.site.pace();
      this.charge(await writer.write(offset, chunk, { stable: size <= 4096, sparse: true }));
      endsInHole = chunk.at(-1) === 0;
      offset += chunk.length;
      if (offset % COMMIT_EVERY_BYTES === 0) await commit();
    }
    await commit();
    if (endsInHole) await file.setattr({}, { size });
  }

  private charge(bytes: number): void {
    const { progress } = this.site;
    progress.add({ bytes, inodes: 0 });
    if (progress.done.bytes > this.limitBytes) {
      throw new MooringError(
        'ERANGE',
        `the archive holds more than the ${formatBytes(this.limitBytes)} asked for; ask for more`,
      );
    }
  }
}
