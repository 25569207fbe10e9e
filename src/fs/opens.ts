/** Opening and closing files, with close-to-open consistency. */
import { type Errno, errnoOf, messageOf, MooringError, tolerate } from '../base/error.js';
import { abortable } from '../base/wait.js';
import { type Caller, MAY_EXECUTE, MAY_READ, type OpenMode, type RemoteFile } from '../nfs/client.js';
import { denied } from './access.js';
import type { AttributeCache } from './attributes.js';
import type { Changes } from './changes.js';
import type { Context } from './context.js';
import type { Entries, Place } from './entries.js';
import { Heads } from './heads.js';
import type { Inode } from './inode.js';
import type { NameCache } from './names.js';

/** How often a create may find the name taken and then gone again. */
const MAX_CREATE_RACES = 8;
const MAY_MASK_EEXIST: readonly Errno[] = ['EACCES', 'EPERM', 'EROFS', 'ENOSPC', 'EDQUOT', 'EISDIR', 'ELOOP', 'EINVAL'];

export interface OpenFlags {
  readonly mode: OpenMode;
  readonly truncate: boolean;
  readonly exclusive: boolean;
  /** For execve, which needs no permission to read. */
  readonly execute: boolean;
  /** Each read must ask the server. */
  readonly direct?: boolean;
}

/** Who opens a file, and the number that it is to have. */
export interface Opener extends Caller {
  readonly id: number;
  readonly process: number;
}

export interface Opening {
  readonly id: number;
  readonly inode: Inode;
  /** The pages that the kernel has cached are still right. */
  readonly keepPages: boolean;
}

export class Opens {
  private readonly closing = new Set<Promise<void>>();

  constructor(
    private readonly context: Context,
    private readonly attributes: AttributeCache,
    private readonly names: NameCache,
    private readonly entries: Entries,
    private readonly changes: Changes,
    private readonly heads: Heads,
  ) {}

  /**
   * With `mayRetry`, a file that another client has changed gives ESTALE, for the caller to look it up again. Its
   * name may by now lead to another file, and the size that came with the name is wrong.
   */
  async open(caller: Opener, inode: Inode, flags: OpenFlags, mayRetry: boolean): Promise<Opening> {
    const { client, state } = this.context;
    if (state.files.has(caller.id)) return this.again(caller);
    while (inode.settling) await abortable(inode.settling, caller.signal);
    inode.opens++;
    state.retain(inode);
    let remote: RemoteFile | undefined;
    try {
      const { change, log, unknown } = inode;
      const began = this.attributes.stamp();
      const readBytes = this.readBytes(inode, flags);
      const { file, attributes, allowed, contents } = await this.attributes.guard(
        inode,
        client.open(caller, inode.handle, flags.mode, state.linkOf(inode), readBytes),
      );
      remote = file;
      this.attributes.observe(inode, attributes, began);
      // A server may open a file that has no name left, and lose a name within one tick of its change attribute.
      const changed = (!log && !unknown && attributes.change !== change) || attributes.links === 0;
      if (changed && mayRetry && this.context.settings.closeToOpen) {
        throw new MooringError('ESTALE', 'the file has changed since it was looked up');
      }
      const needed = flags.execute ? MAY_EXECUTE : flags.mode === 'write' ? 0 : MAY_READ;
      if ((allowed & needed) !== needed) throw denied();
      const through = flags.mode === 'read' ? undefined : file;
      if (flags.truncate) await this.changes.setattr(caller, inode, { size: 0, mtime: 'now' }, through);
      const keepPages = inode.pagesChange === attributes.change;
      if (!keepPages) inode.pagesChange = undefined;
      if (contents && inode.tick === began.tick) this.heads.put(caller.id, inode, contents);
      return { id: this.register(caller, inode, file, flags), inode, keepPages };
    } catch (error) {
      void this.finish(inode, remote);
      throw error;
    }
  }

  /** The name was missing when the caller looked, but another client may have been quicker. */
  async create(caller: Opener, place: Place, flags: OpenFlags, permissions: number): Promise<Opening> {
    const { client, state } = this.context;
    const { directory, name } = place;
    if (state.files.has(caller.id)) return this.again(caller);
    for (let races = 0; races < MAX_CREATE_RACES; races++) {
      const creating = this.entries.add(caller, place, () =>
        client.create(caller, directory.handle, name, flags.mode, permissions, flags.exclusive),
      );
      const created = await (flags.exclusive
        ? this.exclusively(caller, place, creating)
        : tolerate(creating, 'EEXIST'));
      if (created) {
        const { inode, made } = created;
        inode.opens++;
        state.retain(inode);
        return { id: this.register(caller, inode, made.file, flags), inode, keepPages: false };
      }
      const existing = await this.names.ask(caller, directory, name);
      if (existing && existing.attributes.type !== 'file') break;
      const opened = existing && (await tolerate(this.open(caller, existing, flags, false), 'ESTALE'));
      if (opened) return opened;
    }
    throw new MooringError('ESTALE', 'the name has changed since it was looked up');
  }

  /** Treats a file as open until the result is called, so that it is hidden if it loses its name meanwhile. */
  pin(inode: Inode): () => void {
    inode.opens++;
    this.context.state.retain(inode);
    return () => void this.finish(inode, undefined);
  }

  /** Never fails: nobody is left to tell. */
  close(id: number): Promise<void> {
    const { inode, remote, writable, locked } = this.context.state.files.take(id);
    this.heads.drop(id);
    return this.finish(inode, remote, writable || locked, !locked && !inode.hidden);
  }

  /** Closes what is still open, and waits for all closes. */
  async closeAll(): Promise<void> {
    for (const id of this.context.state.files.ids()) void this.close(id);
    await Promise.all(this.closing);
  }

  /** Finishes a close that an earlier process began, or the removal of a hidden name that was to follow one. */
  resumeClose(inode: Inode | undefined, remote: RemoteFile | undefined): void {
    if (!inode) {
      void remote?.close().catch(() => undefined);
      return;
    }
    inode.opens++;
    this.context.state.retain(inode);
    void this.finish(inode, remote, true);
  }

  private readBytes(inode: Inode, { mode, truncate, direct }: OpenFlags): number | undefined {
    const { files, readBytes } = this.context.settings;
    const wanted = mode === 'read' && !truncate && !direct && files.leastMs > 0 ? Heads.wanted(inode) : undefined;
    return wanted && Math.min(wanted, readBytes);
  }

  /** Nobody may have looked for the name yet. That it is taken goes before any other reason to refuse. */
  private exclusively<T>(caller: Caller, { directory, name }: Place, creating: Promise<T>): Promise<T> {
    return creating.catch(async (error: unknown) => {
      const masked = MAY_MASK_EEXIST.includes(errnoOf(error)) && (await this.names.ask(caller, directory, name));
      throw masked ? new MooringError('EEXIST', 'the name is taken') : error;
    });
  }

  /** An earlier process opened the file, and did not live to say so. */
  private async again(caller: Opener): Promise<Opening> {
    const { id, inode } = this.context.state.files.get(caller.id);
    await this.attributes.refresh(caller, inode).catch((error: unknown) => {
      void this.close(id);
      throw error;
    });
    return { id, inode, keepPages: false };
  }

  private register({ id, process }: Opener, inode: Inode, remote: RemoteFile, { mode }: OpenFlags): number {
    const old = inode.failure?.reported ? inode.failure : undefined;
    const told = { write: old, sync: old };
    this.context.state.addFile({ id, process, inode, remote, writable: mode !== 'read', locked: false, told });
    return id;
  }

  private finish(inode: Inode, remote: RemoteFile | undefined, flush = false, lazily = false): Promise<void> {
    const { log, state, traffic } = this.context;
    const close = async (): Promise<void> => {
      if (flush) await inode.log?.flush();
      await remote?.close(lazily).catch((error: unknown) => {
        log.debug(`cannot close a file on the server: ${messageOf(error)}`);
      });
      traffic.progress++;
      if (--inode.opens === 0) inode.changedUnseen = false;
      await this.entries.dropHidden(inode);
      state.release(inode);
    };
    const closing = inode.track('settling', close()).finally(() => this.closing.delete(closing));
    this.closing.add(closing);
    void inode.hidden?.directory.track('settling', closing);
    return closing;
  }
}
