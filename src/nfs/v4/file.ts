import { MooringError } from '../../base/error.js';
import type { Waiter } from '../../base/wait.js';
import type { Journal } from '../../journal/journal.js';
import type {
  AttributeChanges,
  Attributes,
  Caller,
  CopyRange,
  Handle,
  Lock,
  Range,
  RemoteFile,
  Timing,
  Written,
} from '../client.js';
import { callerOf } from '../client.js';
import { attributesAfter, GETATTR, setattrOperation } from './attributes.js';
import { ANONYMOUS, labelOf, putfh, type Results } from './compound.js';
import { copyOnServer } from './copy.js';
import type { Delegations } from './delegations.js';
import type { Lease } from './lease.js';
import type { LockTable } from './locks.js';
import * as v4 from './nfs4.gen.js';
import type { Open, StateRequest } from './opens.js';

export class V4File implements RemoteFile {
  private closed = false;

  constructor(
    private readonly locks: LockTable,
    private readonly delegations: Delegations,
    private readonly open: Open,
  ) {}

  get handle(): Handle {
    return this.open.handle;
  }

  get key(): string {
    return this.open.key;
  }

  keepIn(journal: Journal): void {
    this.open.keepIn(journal);
  }

  async read(waiter: Waiter, offset: number, wanted: number): Promise<{ data: Buffer; end: boolean }> {
    const results = await this.send(this.caller(waiter), v4.OP_READ, (stateid, { maxReadBytes }) => [
      { op: v4.OP_READ, args: { stateid, offset: BigInt(offset), count: Math.min(wanted, maxReadBytes) } },
    ]);
    const { data, eof } = results.of(v4.OP_READ);
    if (data.length > wanted) throw new MooringError('EBADMSG', 'the server read more than was asked for');
    return { data, end: eof || data.length === 0 };
  }

  write(waiter: Waiter, offset: number, whole: Buffer, sync: boolean, then?: Timing): Promise<Written> {
    const storing = (): Promise<Written> => this.store(waiter, offset, whole, sync, then);
    return this.delegations.modify(this.handle, storing, (size, { count }) => Math.max(size, offset + count));
  }

  private async store(waiter: Waiter, offset: number, whole: Buffer, sync: boolean, then?: Timing): Promise<Written> {
    let data = whole;
    const times = then?.identity === this.open.identity ? then.times : undefined;
    const results = await this.send(this.caller(waiter), v4.OP_WRITE, (stateid, { maxWriteBytes }) => {
      data = whole.subarray(0, maxWriteBytes);
      const args = { stateid, offset: BigInt(offset), stable: sync ? v4.FILE_SYNC4 : v4.UNSTABLE4, data } as const;
      const write: v4.nfs_argop4 = { op: v4.OP_WRITE, args };
      return sync ? [write, ...(times ? [setattrOperation(ANONYMOUS, times)] : []), GETATTR] : [write];
    });
    const { count, committed, writeverf } = results.of(v4.OP_WRITE);
    if (count === 0 || count > data.length) {
      throw new MooringError('EIO', `the server claims to have written ${count} of ${data.length} bytes`);
    }
    const verifier = committed === v4.FILE_SYNC4 ? undefined : writeverf.toString('latin1');
    const timed = results.succeeded(v4.OP_SETATTR) && count === whole.length && verifier === undefined;
    return { count, verifier, attributes: attributesAfter(results), timed };
  }

  async commit(waiter: Waiter): Promise<{ verifier: string; attributes: Attributes | undefined }> {
    const results = await this.open.ask({
      label: 'COMMIT',
      caller: this.caller(waiter),
      once: v4.OP_COMMIT,
      build: () => [putfh(this.handle), { op: v4.OP_COMMIT, args: { offset: 0n, count: 0 } }, GETATTR],
    });
    return { verifier: results.of(v4.OP_COMMIT).toString('latin1'), attributes: attributesAfter(results) };
  }

  setattr(waiter: Waiter, changes: AttributeChanges): Promise<Attributes | undefined> {
    return this.delegations.setattr(waiter, this.handle, changes, () => this.set(waiter, changes));
  }

  private async set(waiter: Waiter, changes: AttributeChanges): Promise<Attributes | undefined> {
    const results = await this.send(this.caller(waiter), v4.OP_SETATTR, (stateid) => [
      setattrOperation(stateid, changes),
      GETATTR,
    ]);
    results.of(v4.OP_SETATTR);
    return attributesAfter(results);
  }

  async allocate(waiter: Waiter, offset: number, length: number, punch: boolean): Promise<Attributes | undefined> {
    this.lease.requireMinorVersion2();
    const op = punch ? v4.OP_DEALLOCATE : v4.OP_ALLOCATE;
    const results = await this.delegations.without(waiter, [this.handle], () =>
      this.send(this.caller(waiter), op, (stateid) => [
        { op, args: { stateid, offset: BigInt(offset), length: BigInt(length) } },
        GETATTR,
      ]),
    );
    results.of(op);
    return attributesAfter(results);
  }

  async seek(waiter: Waiter, from: number, content: 'data' | 'hole'): Promise<number> {
    this.lease.requireMinorVersion2();
    const what = content === 'data' ? v4.NFS4_CONTENT_DATA : v4.NFS4_CONTENT_HOLE;
    const results = await this.send(this.caller(waiter), v4.OP_SEEK, (stateid) => [
      { op: v4.OP_SEEK, args: { stateid, offset: BigInt(from), what } },
    ]);
    const { eof, offset } = results.of(v4.OP_SEEK);
    if (eof && content === 'data') throw new MooringError('ENXIO', 'there is no more data');
    return Number(offset);
  }

  copyFrom(waiter: Waiter, source: RemoteFile, range: CopyRange): ReturnType<RemoteFile['copyFrom']> {
    if (!(source instanceof V4File)) throw new MooringError('EXDEV', 'the source is on another server');
    for (const open of [source.open, this.open]) this.locks.check(open);
    return this.delegations.without(waiter, [this.handle], () =>
      copyOnServer(this.caller(waiter), source.open, this.open, range),
    );
  }

  lock(waiter: Waiter, owner: string, lock: Lock, onFree?: () => void): Promise<boolean> {
    // A call whose process was killed can outlive the file, and its open may by then be another's.
    if (this.closed) return Promise.reject(new MooringError('EBADF', 'the file is closed'));
    return this.locks.lock(waiter, this.open, owner, lock, onFree);
  }

  unlock(owner: string, range: Range): Promise<void> {
    return this.locks.unlock(this.open, owner, range);
  }

  testLock(waiter: Waiter, owner: string, lock: Lock): Promise<Lock | undefined> {
    return this.locks.test(waiter, this.open, owner, lock);
  }

  holdsLocks(owner: string): boolean {
    return this.locks.holds(this.open, owner);
  }

  checkLocks(): void {
    this.locks.check(this.open);
  }

  async close(lazily = false): Promise<void> {
    // In version 4.0 a compound can hold only one operation that has a sequence number.
    const riding = lazily && this.lease.version !== '4.0';
    this.closed = true;
    const { open } = this;
    const releasing = this.locks.release(open);
    const closing = releasing.then(
      () => (this.delegations.park(open) ? undefined : open.close(riding)),
      (error: unknown) =>
        open.close(riding).then(() => {
          throw error;
        }),
    );
    // Either way, a CLOSE that fails leaves nothing to be done.
    if (riding) closing.catch(() => undefined);
    await (riding ? releasing : closing);
  }

  private get lease(): Lease {
    return this.open.lease;
  }

  private caller(waiter: Waiter): Caller {
    return callerOf(this.open.identity, waiter);
  }

  private send(caller: Caller, op: v4.nfs_opnum4, build: StateRequest['build']): Promise<Results> {
    return this.open.send({
      label: labelOf(op),
      caller,
      once: op === v4.OP_READ || op === v4.OP_SEEK ? undefined : op,
      spread: op === v4.OP_READ || op === v4.OP_WRITE,
      build: (stateid, session) => {
        this.locks.check(this.open);
        return build(stateid, session);
      },
    });
  }
}
