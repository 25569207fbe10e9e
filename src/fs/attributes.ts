/** The attribute cache of nfs(5), and the rule that a late reply never undoes what a later call has shown. */
import { errnoOf, MooringError, tolerate } from '../base/error.js';
import { abortable, within } from '../base/wait.js';
import type { Attributes, Caller, DirectoryChange, Found, Time } from '../nfs/client.js';
import type { Context } from './context.js';
import type { Inode } from './inode.js';

/** When a call began. */
export interface Stamp {
  readonly tick: number;
  readonly at: number;
}

/** A file as programs see it. */
export interface Stat extends Attributes {
  readonly number: bigint;
  /** How long it may be repeated without asking again. */
  readonly validMs: number;
}

function sameTime(a: Time, b: Time): boolean {
  return a.seconds === b.seconds && a.nanoseconds === b.nanoseconds;
}

export class AttributeCache {
  private tick = 0;
  /** Directories in which another client's change may have hidden behind one of ours. */
  private readonly doubted = new WeakSet<Inode>();

  constructor(private readonly context: Context) {}

  stamp(): Stamp {
    return { tick: ++this.tick, at: this.context.clock.now() };
  }

  isFresh(inode: Inode): boolean {
    return this.context.clock.now() < inode.freshUntil;
  }

  /** What is known now, without a call. */
  stat(inode: Inode): Stat {
    const { attributes, number, size } = inode;
    const unsettled = inode.partial || inode.changedUnseen || inode.log !== undefined;
    const validMs = unsettled ? 0 : Math.max(inode.freshUntil - this.context.clock.now(), 0);
    const links = Math.max(attributes.links - (inode.hidden ? 1 : 0), 0);
    const gid = this.context.groups.shown(attributes.gid);
    // Spelt out, since a spread takes ten times as long and this runs for every name in every path.
    const { type, change, fileSystem, fileId, mode, uid, device, usedBytes, atime, ctime, mtime } = attributes;
    // prettier-ignore
    return {
      type, change, size, fileSystem, fileId, mode, links, uid, gid, device, usedBytes, atime, ctime, mtime, number, validMs,
    };
  }

  async revalidate(caller: Caller, inode: Inode): Promise<void> {
    if (inode.unknown) await this.refresh(caller, inode);
    else if (!this.isFresh(inode) || inode.partial)
      await this.softly(caller, (patient) => this.refresh(patient, inode));
  }

  /** Runs a renewal of something cached. Undefined means that it timed out, and that `softreval` forgives that. */
  async softly<T>(caller: Caller, renew: (caller: Caller) => Promise<T>): Promise<{ result: T } | undefined> {
    const { clock, settings } = this.context;
    if (settings.revalidateLimitMs === undefined) return { result: await renew(caller) };
    const overdue = (): Error => new MooringError('ETIMEDOUT', 'the server does not answer');
    const renewing = within(clock, settings.revalidateLimitMs, overdue, async (signal) => ({
      result: await renew({ identity: caller.identity, signal }),
    }));
    return tolerate(abortable(renewing, caller.signal), 'ETIMEDOUT');
  }

  /** Ends with attributes from a call that began after this did, although our own changes may void some replies. */
  async refresh(caller: Caller, inode: Inode): Promise<void> {
    const since = this.tick;
    while (inode.askedAt <= since) {
      const began = this.stamp();
      this.observe(inode, await this.guard(inode, this.context.client.getattr(caller, inode.handle)), began);
      // Each of our own edits has compared a directory with the server already.
      if (inode.partial && !inode.unknown) return;
    }
  }

  /** A call by handle. If the file is gone, its cached names must not lead to it again. */
  async guard<T>(inode: Inode, call: Promise<T>): Promise<T> {
    try {
      return await call;
    } catch (error) {
      if (errnoOf(error) === 'ESTALE') this.expire(inode);
      throw error;
    }
  }

  enter(found: Found, began: Stamp): Inode {
    const inode = this.context.state.inodeFor(found);
    this.observe(inode, found.attributes, began);
    return inode;
  }

  /** Takes the result of a call that changed nothing. */
  observe(inode: Inode, attributes: Attributes, began: Stamp): void {
    if (began.tick <= inode.tick) {
      // It may be older than what we have, or it may be news.
      if (began.tick > inode.askedAt && attributes.change !== inode.change) inode.freshUntil = 0;
      return;
    }
    const { settings } = this.context;
    const { leastMs, mostMs } = attributes.type === 'directory' ? settings.directories : settings.files;
    if (attributes.change !== inode.change || this.doubted.has(inode)) {
      this.distrust(inode);
      inode.lifetimeMs = 0;
      if (inode.opens > 0 && sameTime(attributes.mtime, inode.attributes.mtime)) inode.changedUnseen = true;
    } else if (began.at >= inode.freshUntil) {
      inode.lifetimeMs *= 2;
    }
    inode.lifetimeMs = Math.min(Math.max(inode.lifetimeMs, leastMs), mostMs);
    inode.attributes = attributes;
    this.context.state.setLeastSize(inode, Math.min(inode.leastSize, inode.size));
    inode.change = attributes.change;
    inode.partial = false;
    inode.freshUntil = began.at + inode.lifetimeMs;
    inode.tick = inode.askedAt = began.tick;
  }

  /** Takes the result of our own change. `size` is what it made the size, for when the result cannot be used. */
  changed(inode: Inode, attributes: Attributes | undefined, began: Stamp, size: number = inode.attributes.size): void {
    if (attributes && began.tick > inode.tick) {
      this.observe(inode, attributes, began);
      inode.tick = ++this.tick;
    } else {
      inode.attributes = { ...inode.attributes, size };
      this.expire(inode);
    }
  }

  /**
   * Takes the result of our own change to a directory's entries. If the server does not vouch that it was the only one,
   * cached names last as long as they would have without it, and cannot be renewed.
   */
  edited(directory: Inode, { atomic, before, after }: DirectoryChange): void {
    if (before !== directory.change) this.distrust(directory);
    if (!atomic) this.doubted.add(directory);
    directory.change = after;
    directory.partial = true;
    directory.edits++;
    directory.tick = ++this.tick;
  }

  /** The next use asks the server, and no call now in flight counts as having asked. */
  expire(inode: Inode): void {
    inode.freshUntil = 0;
    inode.lifetimeMs = 0;
    inode.tick = ++this.tick;
  }

  /** Forgets all that was concluded from the inode's earlier state. */
  distrust(inode: Inode): void {
    this.doubted.delete(inode);
    inode.generation++;
    inode.permissions = undefined;
  }
}
