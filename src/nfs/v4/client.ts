import { inContext, MooringError } from '../../base/error.js';
import { quoted } from '../../base/text.js';
import { settlesWithin, type Waiter } from '../../base/wait.js';
import type { Journal } from '../../journal/journal.js';

import type { Environment } from '../../rpc/environment.js';
import type * as nfs from '../client.js';
import { type Bytes, type Caller, type Handle, textOf } from '../client.js';
import { nameSource } from '../roster.js';
import { ACCESS, allowedIn } from './access.js';
import * as attr from './attributes.js';
import { ANONYMOUS, CURRENT, GETFH, labelOf, putfh, type Results, wire } from './compound.js';
import { Delegations } from './delegations.js';
import { V4File } from './file.js';
import { FAREWELL_MS, Lease, type Reclaimer } from './lease.js';
import { readPage } from './listing.js';
import { LockTable } from './locks.js';
import * as v4 from './nfs4.gen.js';
import { Open, type OpenContext, type SavedOpen } from './opens.js';
import { Open40 } from './opens40.js';
import { V4Xattrs } from './xattrs.js';

const SAVEFH: v4.nfs_argop4 = { op: v4.OP_SAVEFH };

function createType(object: nfs.NewObject): v4.createtype4 {
  switch (object.type) {
    case 'symlink':
      return { type: v4.NF4LNK, linkdata: wire(object.target) };
    case 'block':
    case 'character': {
      const devdata = { specdata1: object.device.major, specdata2: object.device.minor };
      return { type: object.type === 'block' ? v4.NF4BLK : v4.NF4CHR, devdata };
    }
    default:
      return { type: ({ directory: v4.NF4DIR, socket: v4.NF4SOCK, fifo: v4.NF4FIFO } as const)[object.type] };
  }
}

/** NFS version 4: as a rule, one compound for each call of the interface. */
export class V4Client implements nfs.NfsClient {
  readonly xattrs: nfs.Xattrs;

  private readonly lease: Lease;
  private readonly locks: LockTable;
  private readonly delegations: Delegations;
  private readonly context: OpenContext;
  private readonly opens = new Set<Open>();
  private readonly send: Reclaimer;
  /** Names that no earlier process with our identity has used. */
  private readonly newName: () => string;

  constructor(
    private readonly env: Environment,
    settings: nfs.ClientSettings,
  ) {
    const delegations = (this.delegations = new Delegations(env.clock));
    this.lease = new Lease(env, settings, {
      reclaim: async (send) => {
        for (const open of this.opens) await open.reclaim(send);
        await this.locks.reclaim(send);
      },
      hasLocks: () => !this.locks.empty,
      hasDelegations: () => !delegations.empty,
      dropDelegations: () => {
        delegations.giveBackAll(() => true);
      },
      recall: (stateid, handle) => delegations.recall(this.lease, stateid, handle.toString('latin1')),
      recallAny: (keep, kinds) => {
        delegations.recallAny(this.lease, keep, kinds);
      },
      view: (handle) => delegations.view(handle.toString('latin1')),
      lockFreed: (owner) => {
        this.locks.freed(owner);
      },
    });
    this.newName = nameSource(env);
    this.send = this.lease.send.bind(this.lease);
    this.xattrs = new V4Xattrs(this.lease, delegations);
    this.context = { lease: this.lease, newName: this.newName, decline: (offer) => void delegations.decline(offer) };
    this.locks = new LockTable(this.lease, this.newName, () => {
      env.log.error('a lock was lost; I/O under it fails with EIO until it is released');
    });
  }

  get name(): string {
    return this.lease.standing.facts.name;
  }

  join(journal: Journal): nfs.RemoteFile[] {
    this.lease.standing.join(journal);
    const saved = journal.shelf<SavedOpen>('open').entries();
    const opens = saved.map(([key, each]) => this.openOf(key, each).restore(journal, each));
    const files = opens.map((open) => this.fileOf(open));
    this.locks.restore(journal, new Map(opens.map((open) => [open.key, open])));
    this.delegations.join(journal, () => this.lease);
    return files;
  }

  leave(journal: Journal): void {
    this.delegations.leave(journal);
    this.lease.standing.roster.leave(journal);
  }

  resume(incomplete: boolean): void {
    this.lease.resume(incomplete);
  }

  connect(waiter: Waiter): Promise<void> {
    return this.lease.connect(waiter);
  }

  async attach(caller: Caller, path: readonly Bytes[]): Promise<nfs.Share> {
    let found = attr.foundIn(await this.ask(caller, v4.OP_PUTROOTFH, { op: v4.OP_PUTROOTFH }, GETFH, attr.GETATTR));
    for (const [depth, name] of path.entries()) {
      try {
        found = await this.lookup(caller, found.handle, name);
        const { type } = found.attributes;
        if (type !== 'directory') throw new MooringError('ENOTDIR', `is a ${type}, not a directory`);
      } catch (error) {
        throw inContext(quoted(textOf(`/${path.slice(0, depth + 1).join('/')}`)), error);
      }
    }
    const { leaseSeconds, ...limits } = attr.limitsIn(await this.at(caller, found.handle, attr.GETATTR_LIMITS));
    if (leaseSeconds) this.lease.setPeriod(leaseSeconds * 1000);
    return { ...found, ...limits };
  }

  async usage(caller: Caller, handle: Handle): Promise<nfs.Usage> {
    const build = (): v4.nfs_argop4[] => [putfh(handle), attr.GETATTR_USAGE];
    return attr.usageIn(await this.send({ label: 'STATFS', caller, build }));
  }

  isDelegated(handle: Handle): boolean {
    return this.delegations.of(handle)?.attributes !== undefined;
  }

  async getattr(caller: Caller, handle: Handle): Promise<nfs.Attributes> {
    const ask = async (): Promise<{ attributes: nfs.Attributes }> => ({
      attributes: attr.attributesIn(await this.at(caller, handle, attr.GETATTR)),
    });
    return (
      this.delegations.of(handle)?.attributes ?? (await this.delegations.watch(handle, caller.identity, ask)).attributes
    );
  }

  async setattr(caller: Caller, handle: Handle, changes: nfs.AttributeChanges): Promise<nfs.Attributes | undefined> {
    const results = await this.delegations.setattr(caller, handle, changes, () =>
      this.change(caller, v4.OP_SETATTR, putfh(handle), attr.setattrOperation(ANONYMOUS, changes), attr.GETATTR),
    );
    results.of(v4.OP_SETATTR);
    return attr.attributesAfter(results);
  }

  async access(caller: Caller, handle: Handle): Promise<{ allowed: number; attributes: nfs.Attributes }> {
    const delegation = this.delegations.of(handle);
    const allowed = delegation?.allowed.get(caller.identity);
    if (delegation?.attributes && allowed !== undefined) return { allowed, attributes: delegation.attributes };
    return this.delegations.watch(handle, caller.identity, async () => {
      const results = await this.at(caller, handle, ACCESS, attr.GETATTR);
      const attributes = attr.attributesIn(results);
      return { allowed: allowedIn(results, attributes.type), attributes };
    });
  }

  async readlink(caller: Caller, handle: Handle): Promise<Bytes> {
    return (await this.at(caller, handle, { op: v4.OP_READLINK })).of(v4.OP_READLINK).toString('latin1');
  }

  async lookup(caller: Caller, directory: Handle, name: Bytes): Promise<nfs.Found> {
    const lookup: v4.nfs_argop4 = { op: v4.OP_LOOKUP, args: { objname: wire(name) } };
    return attr.foundIn(await this.at(caller, directory, lookup, GETFH, attr.GETATTR));
  }

  readdir(caller: Caller, directory: Handle, from: nfs.Cursor, wanted?: nfs.PageRequest): Promise<nfs.DirectoryPage> {
    return readPage(this.lease, caller, directory, from, wanted);
  }

  async make(caller: Caller, directory: Handle, name: Bytes, object: nfs.NewObject): Promise<nfs.Made> {
    const createattrs = attr.encodeChanges({ mode: object.type === 'symlink' ? 0o777 : object.mode });
    const args = { objtype: createType(object), objname: wire(name), createattrs };
    const create: v4.nfs_argop4 = { op: v4.OP_CREATE, args };
    const results = await this.change(caller, v4.OP_CREATE, putfh(directory), create, GETFH, attr.GETATTR);
    const { cinfo } = results.of(v4.OP_CREATE);
    const found = results.status === v4.NFS4_OK ? attr.foundIn(results) : await this.lookup(caller, directory, name);
    return { ...found, directory: cinfo };
  }

  async link(caller: Caller, handle: Handle, directory: Handle, name: Bytes): Promise<nfs.DirectoryChange> {
    const link: v4.nfs_argop4 = { op: v4.OP_LINK, args: { newname: wire(name) } };
    const linking = (): Promise<Results> =>
      this.change(caller, v4.OP_LINK, putfh(handle), SAVEFH, putfh(directory), link);
    return (await this.delegations.without(caller, [handle], linking)).of(v4.OP_LINK);
  }

  async unlink(
    caller: Caller,
    directory: Handle,
    name: Bytes,
    affected: readonly Handle[] = [],
  ): Promise<nfs.DirectoryChange> {
    await this.lease.riders.hurry(caller);
    const remove: v4.nfs_argop4 = { op: v4.OP_REMOVE, args: { target: wire(name) } };
    const removing = (): Promise<Results> => this.change(caller, v4.OP_REMOVE, putfh(directory), remove);
    return (await this.delegations.without(caller, affected, removing)).of(v4.OP_REMOVE);
  }

  rmdir(caller: Caller, directory: Handle, name: Bytes): Promise<nfs.DirectoryChange> {
    return this.unlink(caller, directory, name);
  }

  async rename(
    caller: Caller,
    from: Handle,
    name: Bytes,
    to: Handle,
    newName: Bytes,
    affected: readonly Handle[] = [],
  ): Promise<{ from: nfs.DirectoryChange; to: nfs.DirectoryChange }> {
    await this.lease.riders.hurry(caller);
    const rename: v4.nfs_argop4 = { op: v4.OP_RENAME, args: { oldname: wire(name), newname: wire(newName) } };
    const results = await this.delegations.without(caller, affected, () =>
      this.change(caller, v4.OP_RENAME, putfh(from), SAVEFH, putfh(to), rename),
    );
    const { source_cinfo, target_cinfo } = results.of(v4.OP_RENAME);
    if (this.lease.version === '4.0')
      for (const open of this.opens) open.renamed({ directory: from, name }, { directory: to, name: newName });
    return { from: source_cinfo, to: target_cinfo };
  }

  async open(
    caller: Caller,
    handle: Handle,
    mode: nfs.OpenMode,
    link?: nfs.Link,
    readBytes?: number,
  ): Promise<nfs.Opened> {
    const parked = this.delegations.of(handle)?.unpark(caller.identity, mode);
    if (parked) return this.opened(caller, parked, undefined);
    const open = Object.assign(this.newOpen(caller, mode), { handle, link });
    const count = this.lease.version === '4.0' ? undefined : readBytes;
    const read: v4.nfs_argop4[] = count ? [{ op: v4.OP_READ, args: { stateid: CURRENT, offset: 0n, count } }] : [];
    return this.delegations.open(caller, open, async (wish) =>
      this.opened(caller, open, await open.acquire(caller, [ACCESS, attr.GETATTR, ...read], wish)),
    );
  }

  async create(
    caller: Caller,
    directory: Handle,
    name: Bytes,
    mode: nfs.OpenMode,
    permissions: number,
  ): Promise<nfs.Opened & nfs.Made> {
    const open = this.newOpen(caller, mode);
    const { results, cinfo } = await open.create(caller, { directory, name }, permissions, [ACCESS, attr.GETATTR]);
    return { ...(await this.opened(caller, open, results)), handle: open.handle, directory: cinfo };
  }

  get silentMs(): number {
    return this.lease.rpc.silentMs;
  }

  retune(settings: nfs.ClientSettings): void {
    this.lease.retune(settings);
  }

  purge(): void {
    this.lease.rpc.purge();
  }

  status(): nfs.ClientStatus {
    const { version, recoveries } = this.lease;
    return {
      ...this.lease.rpc.status(),
      version,
      recoveries,
      openFiles: this.opens.size - this.delegations.parked,
      delegations: this.delegations.count,
      locksLost: this.locks.losses,
    };
  }

  async close(): Promise<void> {
    const returning = Promise.all([this.delegations.close(), this.lease.riders.hurry({})]);
    await settlesWithin(this.env.clock, FAREWELL_MS, returning);
    await this.lease.close();
  }

  /** A request that comes again opens with the same owner, and so is given the same state and leaves none behind. */
  private newOpen({ identity, memo }: Caller, mode: nfs.OpenMode): Open {
    const key = this.newName();
    return this.openOf(key, { owner: memo?.newName() ?? key, identity, mode });
  }

  private openOf(key: string, { owner, identity, mode }: Pick<SavedOpen, 'owner' | 'identity' | 'mode'>): Open {
    return new (this.lease.version === '4.0' ? Open40 : Open)(this.context, key, owner, identity, mode);
  }

  private fileOf(open: Open): V4File {
    open.onDropped = (): void => {
      this.locks.dropped(open);
    };
    open.onClosed = (): void => void this.opens.delete(open);
    this.opens.add(open);
    return new V4File(this.locks, this.delegations, open);
  }

  /** Takes charge of an open that the server has granted. */
  private async opened(caller: Caller, open: Open, results: Results | undefined): Promise<nfs.Opened> {
    const file = this.fileOf(open);
    try {
      if (!results?.succeeded(v4.OP_GETATTR) || results.recalled)
        return { file, ...(await this.access(caller, open.handle)) };
      const attributes = attr.attributesIn(results);
      const read = results.succeeded(v4.OP_READ) ? results.of(v4.OP_READ) : undefined;
      // A copy, since the reply holds more that must last.
      const contents = read?.eof && read.data.length === attributes.size ? Buffer.from(read.data) : undefined;
      return { file, allowed: allowedIn(results, 'file'), attributes, contents };
    } catch (error) {
      void file.close().catch(() => undefined);
      throw error;
    }
  }

  /** A compound that changes nothing, counted under `main`. */
  private ask(caller: Caller, main: v4.nfs_opnum4, ...operations: v4.nfs_argop4[]): Promise<Results> {
    return this.send({ label: labelOf(main), caller, build: () => operations });
  }

  private at(caller: Caller, handle: Handle, main: v4.nfs_argop4, ...more: v4.nfs_argop4[]): Promise<Results> {
    return this.ask(caller, main.op, putfh(handle), main, ...more);
  }

  private change(caller: Caller, once: v4.nfs_opnum4, ...operations: v4.nfs_argop4[]): Promise<Results> {
    const kept = caller.memo?.step(labelOf(once));
    // To set attributes twice does no harm, and gives attributes that are not as old as the crash. Without a session to
    // destroy, the first call is still waited for, or it might come last.
    const again = kept && this.lease.version === '4.0' ? { ...kept, recall: () => undefined } : undefined;
    const step = once === v4.OP_SETATTR ? again : kept;
    return this.send({ label: labelOf(once), caller, once, step, build: () => operations });
  }
}
