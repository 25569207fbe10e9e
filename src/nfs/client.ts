/** What the layers above know of an NFS server, whatever the protocol version. Only a delegation lets it cache. */
import type { Waiter } from '../base/wait.js';
import type { Journal } from '../journal/journal.js';
import type { Memo } from '../journal/memos.js';
import type { RpcStatus, RpcTuning } from '../rpc/client.js';
import type { Identity } from '../rpc/credentials.js';

/** Bytes held as a string of one character each (latin1), so that they serve as map keys. */
export type Bytes = string;
export type Handle = Bytes;

export function bytesOf(text: string): Bytes {
  return Buffer.from(text).toString('latin1');
}

/** For messages only: bytes that are not UTF-8 do not survive. */
export function textOf(bytes: Bytes): string {
  return Buffer.from(bytes, 'latin1').toString();
}

export interface Caller extends Waiter {
  readonly identity: Identity;
  /** With one, a change that an earlier process made for the same request gives its first result again. */
  readonly memo?: Memo;
}

export function callerOf(identity: Identity, waiter: Waiter): Caller {
  return {
    identity,
    get signal(): AbortSignal | undefined {
      return waiter.signal;
    },
  };
}

export type FileType = 'file' | 'directory' | 'symlink' | 'block' | 'character' | 'socket' | 'fifo';

export interface Time {
  readonly seconds: bigint;
  readonly nanoseconds: number;
}

export interface Device {
  readonly major: number;
  readonly minor: number;
}

export interface Attributes {
  readonly type: FileType;
  /** Differs after every change to the file or its attributes. */
  readonly change: bigint;
  readonly size: number;
  /** Stands for the server's file system. `fileId` is unique only within it. */
  readonly fileSystem: bigint;
  readonly fileId: bigint;
  /** Permission and special bits, without the type. */
  readonly mode: number;
  readonly links: number;
  readonly uid: number;
  readonly gid: number;
  readonly device: Device;
  readonly usedBytes: number;
  readonly atime: Time;
  readonly ctime: Time;
  readonly mtime: Time;
}

export interface AttributeChanges {
  size?: number;
  mode?: number;
  uid?: number;
  gid?: number;
  atime?: Time | 'now';
  mtime?: Time | 'now';
}

export interface Found {
  readonly handle: Handle;
  readonly attributes: Attributes;
}

/** One of a file's names. */
export interface Link {
  readonly directory: Handle;
  readonly name: Bytes;
}

/** A directory's change attribute around a call. Unless `atomic`, another client's change may lie in between. */
export interface DirectoryChange {
  readonly atomic: boolean;
  readonly before: bigint;
  readonly after: bigint;
}

export type NewObject =
  | { type: 'directory' | 'socket' | 'fifo'; mode: number }
  | { type: 'block' | 'character'; mode: number; device: Device }
  | { type: 'symlink'; target: Bytes };

export interface Made extends Found {
  readonly directory: DirectoryChange;
}

/** A place in a directory's listing. */
export interface Cursor {
  readonly cookie: bigint;
  readonly verifier: Buffer;
}

export const LISTING_START: Cursor = { cookie: 0n, verifier: Buffer.alloc(8) };

export interface DirectoryEntry {
  readonly name: Bytes;
  /** Continues the listing after this entry. Never 0, 1 or 2. */
  readonly cookie: bigint;
  /** Missing where the caller may list the directory but not search it. */
  readonly outline: Outline | undefined;
  /** Missing then too, and if attributes were not asked for. */
  readonly found: Found | undefined;
}

/** A plain listing of version 3 gives no type. */
export type Outline = Pick<Attributes, 'fileSystem' | 'fileId'> & { readonly type?: FileType };

export interface PageRequest {
  /** A wish: the reply may be smaller, or as large as one entry needs. */
  readonly bytes: number;
  /** With each entry's handle and attributes. */
  readonly full: boolean;
  /** With what `access` would say of the directory, if the version can ask both in one call. */
  readonly access?: boolean;
}

export interface DirectoryPage {
  readonly entries: readonly DirectoryEntry[];
  readonly verifier: Buffer;
  readonly end: boolean;
  /** From just before the entries were read. */
  readonly access?: Access;
}

export interface Access {
  /** MAY_ bits. */
  readonly allowed: number;
  readonly attributes: Attributes;
}

export interface Space {
  readonly total: bigint;
  readonly free: bigint;
  /** What an ordinary user may still take. */
  readonly available: bigint;
}

export interface Usage {
  readonly bytes: Space;
  readonly files: Space;
}

export interface Share extends Found {
  readonly maxReadBytes: number;
  readonly maxWriteBytes: number;
  readonly maxNameBytes: number;
  readonly maxFileBytes: number;
}

/** The bits of access(2). */
export const MAY_EXECUTE = 1;
export const MAY_WRITE = 2;
export const MAY_READ = 4;

export type OpenMode = 'read' | 'write' | 'both';

/** Changes when the server has lost unstable writes, as it does in a crash. */
export type WriteVerifier = Bytes;

export interface Written {
  /** May be less than was given, but not 0. */
  readonly count: number;
  /** Missing if the data is on stable storage already. */
  readonly verifier: WriteVerifier | undefined;
  /** Only after a stable write. */
  readonly attributes: Attributes | undefined;
  /** The times that were given have been set, after all of the data was stored. */
  readonly timed?: boolean;
}

/** New times for a file, which a server may set in the same call as a write. */
export interface Timing {
  readonly identity: Identity;
  readonly times: Pick<AttributeChanges, 'atime' | 'mtime'>;
}

export interface CopyRange {
  readonly from: number;
  readonly to: number;
  /** Must not pass the end of the source. */
  readonly count: number;
}

/** Extended attributes of the `user.` namespace, named without that prefix. */
export interface Xattrs {
  get(caller: Caller, handle: Handle, name: Bytes): Promise<Buffer>;
  list(caller: Caller, handle: Handle): Promise<Bytes[]>;
  set(caller: Caller, handle: Handle, name: Bytes, value: Buffer, how: 'create' | 'replace' | 'either'): Promise<void>;
  remove(caller: Caller, handle: Handle, name: Bytes): Promise<void>;
}

/** An open file. What the server or its NFS version lacks fails with ENOTSUP. Its calls carry the identity that opened it. */
export interface RemoteFile {
  readonly handle: Handle;
  /** Names it in the journal. */
  readonly key: string;
  /** Saves it and its locks from now until it is closed. */
  keepIn(journal: Journal): void;
  /** May return fewer bytes than asked for, short of the end. */
  read(waiter: Waiter, offset: number, count: number): Promise<{ data: Buffer; end: boolean }>;
  /** `data` is sent without a copy, and must not change. */
  write(waiter: Waiter, offset: number, data: Buffer, stable: boolean, then?: Timing): Promise<Written>;
  commit(waiter: Waiter): Promise<{ verifier: WriteVerifier; attributes: Attributes | undefined }>;
  /** Unlike the client's `setattr`, a new size is allowed by how the file was opened, not by its present mode. */
  setattr(waiter: Waiter, changes: AttributeChanges): Promise<Attributes | undefined>;
  /** Reserves space, or with `punch` frees it, leaving a hole. */
  allocate(waiter: Waiter, offset: number, length: number, punch: boolean): Promise<Attributes | undefined>;
  /** Fails with ENXIO past the last data. */
  seek(waiter: Waiter, offset: number, what: 'data' | 'hole'): Promise<number>;
  /** Has the server clone or copy into this file, to stable storage. May do less than was asked for. */
  copyFrom(
    waiter: Waiter,
    source: RemoteFile,
    range: CopyRange,
  ): Promise<{ count: number; attributes: Attributes | undefined }>;
  /** False if another owner is in the way. Some servers can then say when to ask again, which `onFree` is told. */
  lock(waiter: Waiter, owner: string, lock: Lock, onFree?: () => void): Promise<boolean>;
  /** Covers what the owner locked through any open of this file. */
  unlock(owner: string, range: Range): Promise<void>;
  /** A lock of another owner that is in the way. */
  testLock(waiter: Waiter, owner: string, lock: Lock): Promise<Lock | undefined>;
  holdsLocks(owner: string): boolean;
  /** Throws if a lock that it may rely on is known to be lost, as its reads and writes then would. */
  checkLocks(): void;
  /** With `lazily` it may resolve before the server has been told, though never before the locks are free. */
  close(lazily?: boolean): Promise<void>;
}

export const END_OF_FILE = 2n ** 63n - 1n;

/** Both ends belong to the range. */
export interface Range {
  readonly first: bigint;
  readonly last: bigint;
}

export const WHOLE_FILE: Range = { first: 0n, last: END_OF_FILE };

export interface Lock extends Range {
  readonly exclusive: boolean;
}

export interface Opened {
  readonly file: RemoteFile;
  readonly attributes: Attributes;
  /** MAY_ bits. A server lets a file be opened for reading by one who may only execute it. */
  readonly allowed: number;
  /** The whole file, read after `attributes`. Only if that was asked for, and could be done in the same call. */
  readonly contents?: Buffer;
}

export type Version = '3' | '4.0' | '4.1' | '4.2';

/** What only version 3 asks. */
export interface V3Settings {
  /** Otherwise rpcbind is asked for the NFS port, and the endpoint's is only a guess. */
  readonly portGiven: boolean;
  /** Where the MOUNT service is, if not on the server, at the port that its rpcbind names. */
  readonly mountHost: string | undefined;
  readonly mountPort: number | undefined;
  readonly readdirPlus: boolean;
}

export interface ClientSettings extends RpcTuning {
  /** Tried in order. The client of version 4 is given only its own. */
  readonly versions: readonly Version[];
  readonly v3: V3Settings;
  /** The silence after which a call fails with ETIMEDOUT. Missing for a hard mount. */
  readonly giveUpAfterMs: number | undefined;
}

export interface ClientStatus extends RpcStatus {
  readonly version: Version | undefined;
  readonly openFiles: number;
  /** How often the server had forgotten us, after a restart or an expired lease. */
  readonly recoveries: number;
  readonly locksLost: number;
  readonly delegations?: number;
}

export interface NfsClient {
  /** What the server knows us as. Mounts that have shared it must share a client again after a restart. */
  readonly name: string;
  readonly xattrs: Xattrs;
  /** Saves our identity in a mount's journal, until `leave`. Returns the files that an earlier process left open there. */
  join(journal: Journal): RemoteFile[];
  leave(journal: Journal): void;
  /**
   * In place of `connect`, once all inherited journals have joined. It does not wait for the server. With `incomplete`,
   * one of them was lost, and what it held on the server is given up as soon as that costs no other lock.
   */
  resume(incomplete: boolean): void;
  /** Makes first contact. Unlike every later call, it fails with the connection. */
  connect(waiter: Waiter): Promise<void>;
  /** Finds an exported directory by its path on the server. Symbolic links are not followed. */
  attach(caller: Caller, path: readonly Bytes[]): Promise<Share>;
  usage(caller: Caller, handle: Handle): Promise<Usage>;

  /** The server has promised that nobody else changes the file, so `getattr` needs no call. */
  isDelegated?(handle: Handle): boolean;
  getattr(caller: Caller, handle: Handle): Promise<Attributes>;
  /** The attributes are missing if the change succeeded and reading them back did not. */
  setattr(caller: Caller, handle: Handle, changes: AttributeChanges): Promise<Attributes | undefined>;
  access(caller: Caller, handle: Handle): Promise<Access>;
  readlink(caller: Caller, handle: Handle): Promise<Bytes>;

  lookup(caller: Caller, directory: Handle, name: Bytes): Promise<Found>;
  /** Fails with EBADF if the server no longer knows the cursor. */
  readdir(caller: Caller, directory: Handle, from: Cursor, wanted?: PageRequest): Promise<DirectoryPage>;
  make(caller: Caller, directory: Handle, name: Bytes, object: NewObject): Promise<Made>;
  link(caller: Caller, handle: Handle, directory: Handle, name: Bytes): Promise<DirectoryChange>;
  /** `affected` are the files that lose or change a name, as far as the caller knows. Their delegations go back first. */
  unlink(caller: Caller, directory: Handle, name: Bytes, affected?: readonly Handle[]): Promise<DirectoryChange>;
  rmdir(caller: Caller, directory: Handle, name: Bytes): Promise<DirectoryChange>;
  rename(
    caller: Caller,
    from: Handle,
    name: Bytes,
    to: Handle,
    newName: Bytes,
    affected?: readonly Handle[],
  ): Promise<{ from: DirectoryChange; to: DirectoryChange }>;

  /** Version 4.0 can open only by name. Without a `link` that still leads to the file, it can read and write but not lock. */
  open(caller: Caller, handle: Handle, mode: OpenMode, link?: Link, readBytes?: number): Promise<Opened>;
  /** Fails with EEXIST if the name is taken. `exclusive` is false without O_EXCL, which lets version 3 save a call. */
  create(
    caller: Caller,
    directory: Handle,
    name: Bytes,
    mode: OpenMode,
    permissions: number,
    exclusive?: boolean,
  ): Promise<Opened & Made>;

  /** How long the server has left us without an answer. */
  readonly silentMs: number;
  /** Takes effect for calls that are waiting too. The version stays as it is. */
  retune(settings: ClientSettings): void;
  /** Makes sure that no call whose signal has aborted reaches the server from now on. */
  purge(): void;
  status(): ClientStatus;
  /** Gives our state back if the server answers promptly. Calls still pending fail. */
  close(): Promise<void>;
}
