/** The contents of files: reading, writing, and telling programs of writes that were lost. */
import { pooledCopy, returnBuffer } from '../base/buffers.js';
import { MooringError, tolerate } from '../base/error.js';
import { abortable, type Waiter } from '../base/wait.js';
import type { Caller, RemoteFile } from '../nfs/client.js';
import type { AttributeCache } from './attributes.js';
import type { Context } from './context.js';
import type { Heads } from './heads.js';
import type { OpenFile } from './state.js';
import { costOf, WriteLog } from './write-log.js';

export interface WriteMode {
  /** At the end of the file, wherever the caller believes that to be. */
  readonly append: boolean;
  /** Waits until the data is on the server's disk. */
  readonly through: boolean;
  /** Pages of a mapping, which a process has written already. If its wait is cut short, they are accepted anyway. */
  readonly mapped?: boolean;
}

export class FileData {
  constructor(
    private readonly context: Context,
    private readonly attributes: AttributeCache,
    private readonly heads: Heads,
  ) {}

  /** Returns fewer than `length` bytes only at the end of the file. */
  async read(waiter: Waiter, file: OpenFile, offset: number, length: number, direct = false): Promise<Buffer[]> {
    const { id, inode, remote } = file;
    inode.pagesChange ??= inode.change;
    const head = !direct && this.attributes.isFresh(inode) ? this.heads.read(id, inode, offset, length) : undefined;
    if (head) {
      remote.checkLocks();
      this.context.traffic.bytesRead += head.length;
      return [head];
    }
    // Taken first: what leaves the log during the call may reach the server after the call does.
    const unsent = inode.log?.within(offset, length) ?? [];
    const least = Math.min((inode.log?.end ?? 0) - offset, length);
    let parts = await this.attributes.guard(inode, this.fetch(waiter, remote, offset, length));
    const fetched = parts.reduce((sum, part) => sum + part.length, 0);
    if (unsent.length > 0 || fetched < least) {
      const whole = Buffer.concat(parts, Math.max(fetched, least));
      for (const { offset: at, data } of unsent) data.copy(whole, at - offset);
      parts = [whole];
    }
    this.context.traffic.bytesRead += Math.max(fetched, least);
    return parts;
  }

  /** `borrowed` is not used after this first yields. */
  async write(caller: Caller, file: OpenFile, offset: number, borrowed: Buffer, mode: WriteMode): Promise<void> {
    const { inode } = file;
    const { allowance, meter, settings, share, traffic } = this.context;
    if (!mode.mapped) {
      report(file, 'write');
      file.remote.checkLocks();
    }
    let data = borrowed;
    const callersEnd = offset + data.length;
    const cost = costOf(data);
    // Taking a lock expires the size, which is what makes appends under one safe.
    const endUnknown = mode.append && !this.attributes.isFresh(inode);
    if (endUnknown || inode.resizing || !allowance.tryTake(cost)) {
      data = pooledCopy(borrowed);
      if (endUnknown) await this.attributes.refresh(caller, inode);
      await allowance.take(caller, cost).catch((error: unknown) => {
        if (!mode.mapped) throw error;
        allowance.seize(cost);
      });
    }
    try {
      for (;;) {
        while (inode.resizing) await abortable(inode.resizing, mode.mapped ? undefined : caller.signal);
        const growth = meter.growth(inode, mode.append ? inode.size : offset, data.length);
        // A process has made its change to a mapping already, and could not be told.
        if (mode.mapped || meter.admits(growth)) break;
        if (data === borrowed) data = pooledCopy(borrowed);
        await meter.ask(caller, growth);
      }
      // A write that comes again after a crash lands where it did before.
      if (mode.append) offset = caller.memo?.choose('offset', inode.size) ?? inode.size;
      if (offset + data.length > share.maxFileBytes) throw new MooringError('EFBIG', 'the file is too large');
      meter.written(inode, offset, data.length);
    } catch (error) {
      allowance.give(cost);
      throw error;
    }
    inode.log ??= new WriteLog(this.context, this.attributes, inode);
    inode.log.append(file.remote, offset, data);
    this.context.state.setLeastSize(inode, Math.max(inode.leastSize, callersEnd));
    traffic.bytesWritten += data.length;
    if (data !== borrowed) returnBuffer(data);
    if (!mode.mapped && (mode.through || settings.writeThrough)) await this.sync(file);
    else if (allowance.short) void inode.log.flush();
  }

  async sync(file: OpenFile): Promise<void> {
    await file.inode.log?.flush();
    report(file, 'sync');
  }

  /** At each close(2). A loss stays on record, since the first to close is often a child that ignores the result. */
  async flush({ inode, writable, told }: OpenFile): Promise<void> {
    if (!writable) return;
    await inode.log?.flush();
    if (!inode.failure || inode.failure === told.sync) return;
    inode.failure.reported = true;
    throw inode.failure.error;
  }

  /** Where a server knows of no holes, a file is all data. */
  async seek(caller: Caller, { inode, remote }: OpenFile, offset: number, what: 'data' | 'hole'): Promise<number> {
    await inode.writeBack(caller);
    await this.attributes.revalidate(caller, inode);
    if (offset >= inode.size) throw new MooringError('ENXIO', 'the offset is past the end of the file');
    const found = await tolerate(remote.seek(caller, offset, what), 'ENOTSUP');
    return found ?? (what === 'data' ? offset : inode.size);
  }

  private async fetch(waiter: Waiter, remote: RemoteFile, offset: number, length: number): Promise<Buffer[]> {
    const parts: Buffer[] = [];
    for (let done = 0; done < length;) {
      const count = Math.min(length - done, this.context.settings.readBytes);
      const { data, end } = await remote.read(waiter, offset + done, count);
      parts.push(data);
      done += data.length;
      if (end) break;
    }
    return parts;
  }
}

function report({ inode: { failure }, told }: OpenFile, by: 'write' | 'sync'): void {
  if (!failure || failure === told[by]) return;
  told.write = told[by] = failure;
  failure.reported = true;
  throw failure.error;
}
