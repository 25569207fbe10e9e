/** What `MountState` keeps in the journal. All that is not here can be asked of the server again. */
import { type Errno, errnoOf, messageOf, MooringError } from '../base/error.js';
import type { Journal, Shelf } from '../journal/journal.js';
import type { Attributes, Bytes, FileType, Handle, Share } from '../nfs/client.js';
import type { Identity } from '../rpc/credentials.js';
import { Inode, UNKNOWN_CHANGE } from './inode.js';

export interface SavedNode {
  readonly handle: Handle;
  readonly handedOut: number;
  readonly leastSize: number;
  readonly name: Bytes;
  readonly parentId?: number;
  readonly number: string;
  readonly parent?: string;
  readonly is: readonly [type: FileType, fileSystem: string, fileId: string, mode: number, uid: number, gid: number];
  readonly hidden?: { readonly directory: number; readonly name: Bytes; readonly identity: Identity };
  readonly failure?: {
    readonly errno: Errno;
    readonly message: string;
    readonly reported: boolean;
    readonly id: number;
  };
}

export interface SavedFile {
  readonly node: number;
  readonly remote: string;
  readonly writable: boolean;
  readonly locked: boolean;
  readonly process: number;
  /** The failure that had been reported when it was opened. A later one is reported again after a crash. */
  readonly told?: number;
}

export interface SavedListing {
  readonly node: number;
  readonly identity: Identity;
  readonly verifier: string;
}

export type SavedWrite = readonly [node: number, remote: string, offset: number];

export type Limits = Omit<Share, 'handle' | 'attributes'>;

export interface Shelves {
  readonly share: Shelf<Limits>;
  readonly nodes: Shelf<SavedNode>;
  readonly files: Shelf<SavedFile>;
  readonly listings: Shelf<SavedListing>;
}

export function shelvesIn(journal: Journal): Shelves {
  return {
    share: journal.shelf('share'),
    nodes: journal.shelf('node'),
    files: journal.shelf('file'),
    listings: journal.shelf('listing'),
  };
}

export function savedNode(inode: Inode): SavedNode {
  const { handle, handedOut, leastSize, name, parentId, hidden, failure } = inode;
  const { type, fileSystem, fileId, mode, uid, gid } = inode.attributes;
  return {
    handle,
    handedOut,
    leastSize,
    name,
    parentId,
    number: String(inode.number),
    parent: type === 'directory' ? inode.parentNumber?.toString() : undefined,
    is: [type, String(fileSystem), String(fileId), mode, uid, gid],
    hidden: hidden && { ...hidden, directory: hidden.directory.id },
    failure: failure && {
      errno: errnoOf(failure.error),
      message: messageOf(failure.error),
      reported: failure.reported,
      id: failure.id,
    },
  };
}

/** They stand in until the server has been asked. Only kubelet, while the server is silent, is ever shown them. */
export function standInAttributes({
  is: [type, fileSystem, fileId, mode, uid, gid],
  leastSize,
}: SavedNode): Attributes {
  const time = { seconds: 0n, nanoseconds: 0 };
  return {
    type,
    change: UNKNOWN_CHANGE,
    size: leastSize,
    fileSystem: BigInt(fileSystem),
    fileId: BigInt(fileId),
    mode,
    links: 1,
    uid,
    gid,
    device: { major: 0, minor: 0 },
    usedBytes: leastSize,
    atime: time,
    ctime: time,
    mtime: time,
  };
}

export function restoredNode(id: number, saved: SavedNode): Inode {
  const inode = new Inode(id, saved.handle, BigInt(saved.number), standInAttributes(saved));
  const { failure } = saved;
  inode.handedOut = saved.handedOut;
  inode.name = saved.name;
  inode.parentId = saved.parentId;
  inode.parentNumber = saved.parent === undefined ? undefined : BigInt(saved.parent);
  inode.pagesChange = UNKNOWN_CHANGE;
  inode.failure = failure && {
    error: new MooringError(failure.errno, failure.message),
    reported: failure.reported,
    id: failure.id,
  };
  return inode;
}
