import { abortable, type Waiter } from '../base/wait.js';
import type { Attributes, Bytes, Handle } from '../nfs/client.js';
import type { Identity } from '../rpc/credentials.js';
import type { WriteLog } from './write-log.js';

/** Equal to no change attribute of a server. */
export const UNKNOWN_CHANGE = -1n;

/** The MAY_ bits that the server has granted someone. Unless `complete`, nothing is known of the others. */
export interface Permissions {
  readonly allowed: number;
  readonly complete: boolean;
}

/** Writes that were accepted and then lost. Each open file reports it, as with errseq in Linux. */
export interface WriteFailure {
  /** Rises with each failure of the file. */
  readonly id: number;
  readonly error: unknown;
  /** Once someone has been told, files opened later are not. */
  reported: boolean;
}

/** Where an unlinked file lives on until its last close. */
export interface HiddenName {
  readonly directory: Inode;
  readonly name: Bytes;
  readonly identity: Identity;
}

/** All that a mount knows of one file on the server. Hard links share it. */
export class Inode {
  /** Held by the kernel, by open files and by hidden names. */
  references = 0;
  /** The kernel's part of that. */
  handedOut = 0;

  /** The change attribute. A directory's may be ahead of `attributes`, which are then `partial`. */
  change: bigint;
  partial = false;
  freshUntil = 0;
  lifetimeMs = 0;
  /** Replies to calls that began before this tick are out of date. */
  tick = 0;
  /** The tick at which the call that brought `attributes` began. */
  askedAt = 0;
  permissions: Map<Identity, Permissions> | undefined;

  /** Of a directory: cached names are good only in the generation that they were seen in. */
  generation = 0;
  /** Of a directory: how many changes we have made in it. */
  edits = 0;
  /** Of a directory: how many names have been looked up in it. */
  lookups = 0;
  /** Of a directory: the inode number of `..`. */
  parentNumber: bigint | undefined;

  /** Opens that are under way or done, and not yet closed on the server. */
  opens = 0;
  /** Closes and removals that are under way, of it or of a file hidden in it. Most other calls let them finish. */
  settling: Promise<unknown> | undefined;
  /** A truncation, or other change made on the server, that is under way. Writes wait, or an append could land at the old end. */
  resizing: Promise<unknown> | undefined;
  hidden: HiddenName | undefined;
  /** The change attribute that the kernel's cached pages are no older than. */
  pagesChange: bigint | undefined;
  /** The file has changed while open, in a way that its modification time does not show. */
  changedUnseen = false;
  /** The kernel's idea of the size is no less than this. Another client's growth of the file does not raise it. */
  leastSize: number;
  log: WriteLog | undefined;
  failure: WriteFailure | undefined;
  /** The name that it was last found by, and the id of that directory. */
  name: Bytes = '';
  parentId: number | undefined;

  constructor(
    readonly id: number,
    /** Only the root's ever changes. */
    public handle: Handle,
    /** What `stat` shows as the inode number. */
    readonly number: bigint,
    public attributes: Attributes,
  ) {
    this.change = attributes.change;
    this.leastSize = attributes.size;
  }

  /** With the writes that the server does not have yet. */
  get size(): number {
    return Math.max(this.attributes.size, this.log?.end ?? 0);
  }

  /** It was taken over from an earlier process, and the server has not been asked about it since. */
  get unknown(): boolean {
    return this.attributes.change === UNKNOWN_CHANGE;
  }

  foundIn(directory: Inode, name: Bytes): void {
    this.name = name;
    this.parentId = directory.id;
    this.parentNumber = directory.number;
  }

  /** Lets the writes that were accepted so far reach the server. */
  async writeBack(waiter: Waiter): Promise<void> {
    if (this.log) await abortable(this.log.flush(), waiter.signal);
  }

  /** Makes `work` part of what is pending under `kind` until it has ended, well or not. */
  track<T>(kind: 'settling' | 'resizing', work: Promise<T>): Promise<T> {
    const pending = Promise.allSettled([this[kind], work]).then(() => {
      if (this[kind] === pending) this[kind] = undefined;
    });
    this[kind] = pending;
    return work;
  }
}
