import { inContext, MooringError, tolerate } from '../../base/error.js';
import type { Waiter } from '../../base/wait.js';
import type { Journal } from '../../journal/journal.js';
import type { Environment } from '../../rpc/environment.js';
import type * as nfs from '../client.js';
import { type Bytes, type Caller, type Handle, MAY_EXECUTE, MAY_READ, MAY_WRITE } from '../client.js';
import { nameSource } from '../roster.js';
import { encodeChanges, Observer, sizeFrom } from './attributes.js';
import { type Answer, Channel } from './channel.js';
import { type Parts, setAttributes, V3File } from './file.js';
import { Lister } from './listing.js';
import { LockTable } from './locks.js';
import { findExport, pathText } from './mount.js';
import * as v3 from './nfs3.gen.js';
import * as proc from './procedures.js';
import { entryIn, type Procedure, wire } from './procedures.js';
import { needsVersion4 } from './status.js';

const WRITING = v3.ACCESS3_MODIFY | v3.ACCESS3_EXTEND;
const MAX_NAME_BYTES = 255;

/** NFS version 3, with MOUNT to find exports and NLM for locks. */
export class V3Client implements nfs.NfsClient {
  readonly xattrs: nfs.Xattrs = { get: needsVersion4, list: needsVersion4, set: needsVersion4, remove: needsVersion4 };
  private readonly channel: Channel;
  private readonly observer: Observer;
  private readonly locks: LockTable;
  private readonly lister: Lister;
  private readonly parts: Parts;

  constructor(
    private readonly env: Environment,
    settings: nfs.ClientSettings,
  ) {
    const channel = (this.channel = new Channel(env, settings));
    const observer = (this.observer = new Observer(env.clock));
    const locks = (this.locks = new LockTable(channel));
    this.lister = new Lister(channel, observer);
    this.parts = { channel, observer, locks, files: new Set(), newName: nameSource(env) };
  }

  get name(): string {
    return this.channel.facts.name;
  }

  join(journal: Journal): nfs.RemoteFile[] {
    this.channel.join(journal);
    this.locks.restore(journal);
    return V3File.allIn(journal, this.parts);
  }

  leave(journal: Journal): void {
    this.channel.leave(journal);
  }

  resume(incomplete: boolean): void {
    // NLM's FREE_ALL would also free the locks of every other client at this address.
    if (incomplete) this.env.log.warn('if the mount that was lost held locks, they stay on the server');
    this.channel.resume();
  }

  connect(waiter: Waiter): Promise<void> {
    return this.channel.connect(waiter);
  }

  async attach(caller: Caller, path: readonly Bytes[]): Promise<nfs.Share> {
    const exported = await findExport(this.channel, caller, path);
    let { handle } = exported;
    let attributes!: nfs.Attributes;
    for (let depth = exported.depth; depth <= path.length; depth++) {
      try {
        if (depth === exported.depth) attributes = await this.getattr(caller, handle);
        else ({ handle, attributes } = await this.lookup(caller, handle, path[depth - 1] ?? ''));
        if (attributes.type !== 'directory')
          throw new MooringError('ENOTDIR', `is a ${attributes.type}, not a directory`);
      } catch (error) {
        throw inContext(pathText(path.slice(0, depth)), error);
      }
    }
    const [info, names] = await Promise.all([
      this.channel.call(caller, proc.FSINFO, wire(handle)),
      tolerate(this.channel.call(caller, proc.PATHCONF, wire(handle)), 'ENOTSUP', 'EIO'),
    ]);
    const limit = (most: number, given = 0): number => (given === 0 ? most : Math.min(given, most));
    return {
      handle,
      attributes,
      maxReadBytes: limit(proc.MAX_PAYLOAD_BYTES, info.results.rtmax),
      maxWriteBytes: limit(proc.MAX_PAYLOAD_BYTES, info.results.wtmax),
      maxNameBytes: limit(MAX_NAME_BYTES, names?.results.name_max),
      maxFileBytes: limit(Number.MAX_SAFE_INTEGER, sizeFrom(info.results.maxfilesize)),
    };
  }

  async usage(caller: Caller, handle: Handle): Promise<nfs.Usage> {
    const { results: space } = await this.channel.call(caller, proc.FSSTAT, wire(handle));
    return {
      bytes: { total: space.tbytes, free: space.fbytes, available: space.abytes },
      files: { total: space.tfiles, free: space.ffiles, available: space.afiles },
    };
  }

  async getattr(caller: Caller, handle: Handle): Promise<nfs.Attributes> {
    const { results, askedAt } = await this.channel.call(caller, proc.GETATTR, wire(handle));
    return this.observer.attributes(handle, results, askedAt);
  }

  setattr(caller: Caller, handle: Handle, changes: nfs.AttributeChanges): Promise<nfs.Attributes | undefined> {
    return setAttributes(this.parts, caller, handle, changes, { step: caller.memo?.step('SETATTR') });
  }

  async access(caller: Caller, handle: Handle): Promise<{ allowed: number; attributes: nfs.Attributes }> {
    const wanted = v3.ACCESS3_READ | v3.ACCESS3_LOOKUP | WRITING | v3.ACCESS3_EXECUTE;
    const { results, askedAt } = await this.channel.call(caller, proc.ACCESS, { object: wire(handle), access: wanted });
    const { attributes } = await this.found(caller, handle, results.obj_attributes, askedAt);
    const executing = attributes.type === 'directory' ? v3.ACCESS3_LOOKUP : v3.ACCESS3_EXECUTE;
    const may = (bits: number, bit: number): number => ((results.access & bits) === bits ? bit : 0);
    return {
      attributes,
      allowed: may(v3.ACCESS3_READ, MAY_READ) | may(WRITING, MAY_WRITE) | may(executing, MAY_EXECUTE),
    };
  }

  async readlink(caller: Caller, handle: Handle): Promise<Bytes> {
    return (await this.channel.call(caller, proc.READLINK, wire(handle))).results.data.toString('latin1');
  }

  async lookup(caller: Caller, directory: Handle, name: Bytes): Promise<nfs.Found> {
    const { results, askedAt } = await this.channel.call(caller, proc.LOOKUP, entryIn(directory, name));
    return this.found(caller, results.object.toString('latin1'), results.obj_attributes, askedAt);
  }

  readdir(caller: Caller, directory: Handle, from: nfs.Cursor, wanted?: nfs.PageRequest): Promise<nfs.DirectoryPage> {
    return this.lister.page(caller, directory, from, wanted);
  }

  async make(caller: Caller, directory: Handle, name: Bytes, object: nfs.NewObject): Promise<nfs.Made> {
    return this.made(caller, directory, name, await this.makeCall(caller, entryIn(directory, name), object));
  }

  async link(caller: Caller, handle: Handle, directory: Handle, name: Bytes): Promise<nfs.DirectoryChange> {
    const { results } = await this.once(caller, proc.LINK, { file: wire(handle), link: entryIn(directory, name) });
    return this.observer.edit(directory, results.linkdir_wcc);
  }

  async unlink(caller: Caller, directory: Handle, name: Bytes): Promise<nfs.DirectoryChange> {
    return this.observer.edit(directory, (await this.once(caller, proc.REMOVE, entryIn(directory, name))).results);
  }

  async rmdir(caller: Caller, directory: Handle, name: Bytes): Promise<nfs.DirectoryChange> {
    return this.observer.edit(directory, (await this.once(caller, proc.RMDIR, entryIn(directory, name))).results);
  }

  async rename(
    caller: Caller,
    from: Handle,
    name: Bytes,
    to: Handle,
    newName: Bytes,
  ): Promise<{ from: nfs.DirectoryChange; to: nfs.DirectoryChange }> {
    const { results } = await this.once(caller, proc.RENAME, { from: entryIn(from, name), to: entryIn(to, newName) });
    const source = this.observer.edit(from, results.fromdir_wcc);
    return { from: source, to: to === from ? source : this.observer.edit(to, results.todir_wcc) };
  }

  /** Servers let an owner write whatever the mode, in case the file is open. So this is the only check that an owner meets. */
  async open(caller: Caller, handle: Handle, mode: nfs.OpenMode): Promise<nfs.Opened> {
    const { allowed, attributes } = await this.access(caller, handle);
    const mayRead = mode === 'write' || (allowed & (MAY_READ | MAY_EXECUTE)) !== 0;
    if (!mayRead || (mode !== 'read' && !(allowed & MAY_WRITE))) throw new MooringError('EACCES', 'permission denied');
    return { file: this.newFile(caller, handle), allowed, attributes };
  }

  async create(
    caller: Caller,
    directory: Handle,
    name: Bytes,
    _: nfs.OpenMode,
    permissions: number,
    exclusive = true,
  ): Promise<nfs.Opened & nfs.Made> {
    const create = async (how: v3.createhow3): Promise<nfs.Made> =>
      this.made(
        caller,
        directory,
        name,
        await this.once(caller, proc.CREATE, { where: entryIn(directory, name), how }),
      );
    // The server stores the verifier with the file, so it knows a repeated call even after a restart (section 3.3.8).
    const verified = exclusive
      ? await tolerate(create({ mode: v3.EXCLUSIVE, verf: this.env.random(v3.NFS3_VERIFIER_SIZE) }), 'ENOTSUP')
      : undefined;
    const made = verified ?? (await create({ mode: v3.GUARDED, obj_attributes: encodeChanges({ mode: permissions }) }));
    let { attributes } = made;
    if (verified) {
      // It keeps it in the times. They and the mode are set even if the process has been killed meanwhile.
      const finisher = { identity: caller.identity, memo: caller.memo };
      const set = await this.setattr(finisher, made.handle, { mode: permissions, atime: 'now', mtime: 'now' });
      attributes = set ?? (await this.getattr(caller, made.handle));
    }
    return { ...made, attributes, file: this.newFile(caller, made.handle), allowed: MAY_READ | MAY_WRITE };
  }

  /** Locks that wait for a silent lock manager hold up I/O too. */
  get silentMs(): number {
    const { rpc, known } = this.locks.manager;
    return Math.max(
      this.channel.rpc.silentMs,
      known && rpc.silentMs > 0 && rpc.status().callsPending > 0 ? rpc.silentMs : 0,
    );
  }

  retune(settings: nfs.ClientSettings): void {
    this.channel.retune(settings);
    this.locks.manager.retune(settings);
  }

  purge(): void {
    this.channel.rpc.purge();
    this.locks.manager.rpc.purge();
  }

  status(): nfs.ClientStatus {
    const [main, locking] = [this.channel.rpc.status(), this.locks.manager.rpc.status()];
    return {
      ...main,
      silentMs: this.silentMs,
      trouble: main.trouble ?? (locking.callsPending > 0 ? locking.trouble : undefined),
      callsPending: main.callsPending + locking.callsPending,
      operations: { ...main.operations, ...locking.operations },
      version: this.channel.connected ? '3' : undefined,
      openFiles: this.parts.files.size,
      recoveries: this.locks.recoveries,
      locksLost: this.locks.losses,
    };
  }

  async close(): Promise<void> {
    this.channel.close();
    await this.locks.close();
  }

  private newFile({ identity }: Caller, handle: Handle): V3File {
    return new V3File(this.parts, this.parts.newName(), handle, identity);
  }

  /** A call that must not be carried out twice, even if we crash. */
  private once<Args, Results>(
    caller: Caller,
    procedure: Procedure<Args, Results>,
    args: Args,
  ): Promise<Answer<Results>> {
    return this.channel.call(caller, procedure, args, { step: caller.memo?.step(procedure.label) });
  }

  private makeCall(caller: Caller, where: v3.diropargs3, object: nfs.NewObject): Promise<Answer<v3.CREATE3resok>> {
    const attributes = encodeChanges({ mode: object.type === 'symlink' ? 0o777 : object.mode });
    switch (object.type) {
      case 'directory':
        return this.once(caller, proc.MKDIR, { where, attributes });
      case 'symlink':
        return this.once(caller, proc.SYMLINK, {
          where,
          symlink_attributes: attributes,
          symlink_data: wire(object.target),
        });
      case 'block':
      case 'character': {
        const spec = { specdata1: object.device.major, specdata2: object.device.minor };
        const type = object.type === 'block' ? v3.NF3BLK : v3.NF3CHR;
        return this.once(caller, proc.MKNOD, { where, what: { type, device: { dev_attributes: attributes, spec } } });
      }
      default: {
        const type = object.type === 'socket' ? v3.NF3SOCK : v3.NF3FIFO;
        return this.once(caller, proc.MKNOD, { where, what: { type, pipe_attributes: attributes } });
      }
    }
  }

  /** A server may leave out the new file's handle. */
  private async made(
    caller: Caller,
    directory: Handle,
    name: Bytes,
    answer: Answer<v3.CREATE3resok>,
  ): Promise<nfs.Made> {
    const { obj, obj_attributes, dir_wcc } = answer.results;
    const change = this.observer.edit(directory, dir_wcc);
    const finding = obj
      ? this.found(caller, obj.toString('latin1'), obj_attributes, answer.askedAt)
      : this.lookup(caller, directory, name);
    return { ...(await finding), directory: change };
  }

  /** A server may leave out the attributes of any reply. */
  private async found(caller: Caller, handle: Handle, raw: v3.fattr3 | undefined, askedAt: number): Promise<nfs.Found> {
    return {
      handle,
      attributes: raw ? this.observer.attributes(handle, raw, askedAt) : await this.getattr(caller, handle),
    };
  }
}
