import { MooringError } from '../../base/error.js';
import type { Waiter } from '../../base/wait.js';
import type { Journal } from '../../journal/journal.js';
import type { Environment } from '../../rpc/environment.js';
import type * as nfs from '../client.js';
import type { Bytes, Caller, Handle } from '../client.js';
import { ACCESS, allowedIn } from './access.js';
import * as attr from './attributes.js';
import { ANONYMOUS, CURRENT, GETFH, labelOf, putfh, type Results, wire } from './compound.js';
import type { Delegations } from './delegations.js';
import { Estate } from './estate.js';
import { readPage } from './listing.js';
import * as v4 from './nfs4.gen.js';
import type { Open } from './opens.js';
import { Paths } from './paths.js';
import type { Router } from './router.js';
import type { Routes } from './routes.js';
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
  private readonly estate: Estate;
  private readonly routes: Routes;
  private readonly router: Router;
  private readonly delegations: Delegations;
  private readonly paths: Paths;

  constructor(env: Environment, settings: nfs.ClientSettings) {
    this.estate = new Estate(env, settings);
    ({ routes: this.routes, router: this.router, delegations: this.delegations } = this.estate);
    this.paths = new Paths(env, this.router);
    this.xattrs = new V4Xattrs(this.router, this.delegations);
  }

  get name(): string {
    return this.routes.home.standing.facts.name;
  }

  join(journal: Journal): nfs.RemoteFile[] {
    return this.estate.join(journal);
  }

  leave(journal: Journal): void {
    this.estate.leave(journal);
  }

  resume(incomplete: boolean): void {
    for (const lease of this.routes.all) lease.resume(incomplete);
  }

  connect(waiter: Waiter): Promise<void> {
    return this.routes.home.connect(waiter);
  }

  async attach(caller: Caller, path: readonly Bytes[]): Promise<nfs.Share> {
    const found = await this.paths.walk(caller, this.routes.home, path);
    const { leaseSeconds, ...limits } = attr.limitsIn(await this.at(caller, found.handle, attr.GETATTR_LIMITS));
    if (leaseSeconds) this.routes.of(found.handle).setPeriod(leaseSeconds * 1000);
    return { ...found, ...limits };
  }

  async usage(caller: Caller, handle: Handle): Promise<nfs.Usage> {
    const build = (): v4.nfs_argop4[] => [putfh(handle), attr.GETATTR_USAGE];
    return attr.usageIn(await this.router.send(handle, { label: 'STATFS', caller, build }));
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
      this.change(caller, v4.OP_SETATTR, handle, attr.setattrOperation(ANONYMOUS, changes), attr.GETATTR),
    );
    results.of(v4.OP_SETATTR);
    const attributes = attr.attributesAfter(results);
    if (attributes) this.delegations.changedAs(handle, attributes);
    return attributes;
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

  lookup(caller: Caller, directory: Handle, name: Bytes): Promise<nfs.Found> {
    return this.paths.lookup(caller, directory, name);
  }

  readdir(caller: Caller, directory: Handle, from: nfs.Cursor, wanted?: nfs.PageRequest): Promise<nfs.DirectoryPage> {
    return readPage(this.router, caller, directory, from, wanted);
  }

  async make(caller: Caller, directory: Handle, name: Bytes, object: nfs.NewObject): Promise<nfs.Made> {
    const createattrs = attr.encodeChanges({ mode: object.type === 'symlink' ? 0o777 : object.mode });
    const args = { objtype: createType(object), objname: wire(name), createattrs };
    const create: v4.nfs_argop4 = { op: v4.OP_CREATE, args };
    const results = await this.change(caller, v4.OP_CREATE, directory, create, GETFH, attr.GETATTR);
    const { cinfo } = results.of(v4.OP_CREATE);
    const found = results.status === v4.NFS4_OK ? attr.foundIn(results) : await this.lookup(caller, directory, name);
    return { ...found, directory: cinfo };
  }

  async link(caller: Caller, handle: Handle, directory: Handle, name: Bytes): Promise<nfs.DirectoryChange> {
    this.refuseAcross(handle, directory);
    const link: v4.nfs_argop4 = { op: v4.OP_LINK, args: { newname: wire(name) } };
    const linking = (): Promise<Results> => this.change(caller, v4.OP_LINK, handle, SAVEFH, putfh(directory), link);
    return (await this.delegations.without(caller, [handle], linking)).of(v4.OP_LINK);
  }

  async unlink(
    caller: Caller,
    directory: Handle,
    name: Bytes,
    affected: readonly Handle[] = [],
  ): Promise<nfs.DirectoryChange> {
    await this.routes.of(directory).riders.hurry(caller);
    const remove: v4.nfs_argop4 = { op: v4.OP_REMOVE, args: { target: wire(name) } };
    const removing = (): Promise<Results> => this.change(caller, v4.OP_REMOVE, directory, remove);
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
    this.refuseAcross(from, to);
    await this.routes.of(from).riders.hurry(caller);
    const rename: v4.nfs_argop4 = { op: v4.OP_RENAME, args: { oldname: wire(name), newname: wire(newName) } };
    const results = await this.delegations.without(caller, affected, () =>
      this.change(caller, v4.OP_RENAME, from, SAVEFH, putfh(to), rename),
    );
    const { source_cinfo, target_cinfo } = results.of(v4.OP_RENAME);
    this.estate.renamed({ directory: from, name }, { directory: to, name: newName });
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
    const open = Object.assign(this.estate.newOpen(caller, mode), { handle, link });
    const count = this.routes.home.version === '4.0' ? undefined : readBytes;
    const read: v4.nfs_argop4[] = count ? [{ op: v4.OP_READ, args: { stateid: CURRENT, offset: 0n, count } }] : [];
    const opened = await this.delegations.open(caller, open, async (wish) =>
      this.opened(caller, open, await open.acquire(caller, [ACCESS, attr.GETATTR, ...read], wish)),
    );
    if (mode !== 'read') this.delegations.changedAs(handle, opened.attributes);
    return opened;
  }

  async create(
    caller: Caller,
    directory: Handle,
    name: Bytes,
    mode: nfs.OpenMode,
    permissions: number,
  ): Promise<nfs.Opened & nfs.Made> {
    const open = this.estate.newOpen(caller, mode);
    const { results, cinfo } = await open.create(caller, { directory, name }, permissions, [ACCESS, attr.GETATTR]);
    return { ...(await this.opened(caller, open, results)), handle: open.handle, directory: cinfo };
  }

  get silentMs(): number {
    return this.routes.silentMs;
  }

  retune(settings: nfs.ClientSettings): void {
    this.routes.retune(settings);
  }

  purge(): void {
    for (const { rpc } of this.routes.all) rpc.purge();
  }

  status(): nfs.ClientStatus {
    return this.estate.status();
  }

  close(): Promise<void> {
    return this.estate.close();
  }

  private refuseAcross(one: Handle, other: Handle): void {
    if (this.routes.of(one) !== this.routes.of(other))
      throw new MooringError('EXDEV', 'the two are on different servers');
  }

  private async opened(caller: Caller, open: Open, results: Results | undefined): Promise<nfs.Opened> {
    const file = this.estate.fileOf(open);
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
  private at(caller: Caller, handle: Handle, main: v4.nfs_argop4, ...more: v4.nfs_argop4[]): Promise<Results> {
    return this.router.send(handle, { label: labelOf(main.op), caller, build: () => [putfh(handle), main, ...more] });
  }

  private change(
    caller: Caller,
    once: v4.nfs_opnum4,
    handle: Handle,
    ...operations: v4.nfs_argop4[]
  ): Promise<Results> {
    const kept = caller.memo?.step(labelOf(once));
    // To set attributes twice does no harm, and gives attributes that are not as old as the crash. Without a session to
    // destroy, the first call is still waited for, or it might come last.
    const again = kept && this.routes.home.version === '4.0' ? { ...kept, recall: () => undefined } : undefined;
    const step = once === v4.OP_SETATTR ? again : kept;
    return this.router.send(handle, {
      label: labelOf(once),
      caller,
      once,
      step,
      build: () => [putfh(handle), ...operations],
    });
  }
}
