/**
 * Making the objects of a copy. Each is made by its owner, which keeps owners even where root is squashed. It has a
 * working mode until it is complete, and then gets its own mode and times in one call. That is how a copy that is
 * taken up again knows what is done.
 */
import { errnoOf, MooringError, tolerate } from '../../base/error.js';
import { quoted } from '../../base/text.js';
import type * as nfs from '../../nfs/client.js';
import { type Bytes, textOf } from '../../nfs/client.js';
import { type Directory, ownerOf } from '../../nfs/directory.js';
import { ROOT } from '../../rpc/credentials.js';
import { clear } from '../tree.js';

const AS_ROOT: nfs.Caller = { identity: ROOT };
const SET_IDS = 0o6000;

export type Model = Pick<nfs.Attributes, 'type' | 'mode' | 'uid' | 'gid' | 'atime' | 'mtime'>;

export interface Piece {
  readonly client: nfs.NfsClient;
  readonly found: nfs.Found;
  /** Who may change it. */
  readonly maker: nfs.Caller;
  /** It has the owner that it should. */
  readonly owned: boolean;
}

export const LOSSES = {
  owner: 'have another owner, since the export squashes theirs',
  xattr: 'lack extended attributes, which the server did not take',
  special: 'are devices, sockets or FIFOs that the server would not make',
  mount: 'are other file systems, and were left out',
  records: "have the name of the driver's own records, and were left out",
  name: 'have names that are not UTF-8, which the archive did not keep',
} as const;

/** What a copy could not keep: for each kind how often, and where first. */
export class Losses {
  private readonly seen = new Map<keyof typeof LOSSES, { count: number; path: Bytes }>();

  note(kind: keyof typeof LOSSES, path: Bytes): void {
    const { count = 0, path: first = path } = this.seen.get(kind) ?? {};
    this.seen.set(kind, { count: count + 1, path: first });
  }

  toString(): string {
    const parts = [...this.seen].map(
      ([kind, { count, path }]) => `${count} entries, such as ${quoted(textOf(path || '.'))}, ${LOSSES[kind]}`,
    );
    return parts.join('; ');
  }
}

function workingMode({ type, mode }: Model): number {
  if (type === 'directory') return mode === 0o777 ? 0o773 : 0o777;
  return mode === 0o600 ? 0o700 : 0o600;
}

/** Never true of a symbolic link, which has no mode to tell by. */
export function isComplete(copy: nfs.Attributes, model: Model & { readonly size: number }): boolean {
  const { type, mode, mtime, size } = model;
  const sameTime = copy.mtime.seconds === mtime.seconds && copy.mtime.nanoseconds === mtime.nanoseconds;
  return (
    type !== 'symlink' &&
    copy.type === type &&
    copy.mode === mode &&
    sameTime &&
    (type !== 'file' || copy.size === size)
  );
}

export function pieceOf(parent: Directory, found: nfs.Found, model: Pick<Model, 'uid' | 'gid'>): Piece {
  const { uid, gid } = found.attributes;
  return {
    client: parent.client,
    found,
    maker: ownerOf(found.attributes),
    owned: uid === model.uid && gid === model.gid,
  };
}

export async function removeEntry(parent: Directory, name: Bytes, found: nfs.Found): Promise<void> {
  if (found.attributes.type !== 'directory') return parent.unlink(name);
  await clear(parent.enter(found));
  if (!(await parent.rmdir(name))) throw new MooringError('ENOTEMPTY', 'a directory of the copy cannot be removed');
}

export async function finish(
  { client, found, maker, owned }: Piece,
  { type, mode, atime, mtime }: Omit<Model, 'uid' | 'gid'>,
): Promise<void> {
  if (type === 'symlink') {
    await tolerate(client.setattr(maker, found.handle, { atime, mtime }), 'ENOTSUP', 'EINVAL', 'EPERM', 'ELOOP');
  } else {
    // A program must not come to run as someone that it was not meant to.
    const kept = owned || type === 'directory' ? mode : mode & ~SET_IDS;
    await client.setattr(maker, found.handle, { mode: kept, atime, mtime });
  }
}

export class Builder {
  readonly losses = new Losses();

  /** Takes up `existing`, if that is a directory. Anything else there must have been removed. */
  async directory(parent: Directory, name: Bytes, model: Model, path: Bytes, existing?: nfs.Found): Promise<Piece> {
    const mode = workingMode(model);
    const piece = existing
      ? pieceOf(parent, existing, model)
      : await this.make(parent, model, path, (maker) =>
          parent.client.make(maker, parent.found.handle, name, { type: 'directory', mode }),
        );
    if (piece.found.attributes.mode !== mode) await parent.client.setattr(piece.maker, piece.found.handle, { mode });
    return piece;
  }

  /** `fill` gets the new file, open for writing. */
  async file(
    parent: Directory,
    name: Bytes,
    model: Model,
    path: Bytes,
    fill: (file: nfs.RemoteFile, piece: Piece) => Promise<void>,
  ): Promise<Piece> {
    let file = undefined as nfs.RemoteFile | undefined;
    try {
      const piece = await this.make(parent, model, path, async (maker) => {
        const made = await parent.client.create(maker, parent.found.handle, name, 'write', workingMode(model));
        file = made.file;
        return made;
      });
      if (file) await fill(file, piece);
      return piece;
    } finally {
      await file?.close();
    }
  }

  symlink(parent: Directory, name: Bytes, model: Model, path: Bytes, target: Bytes): Promise<Piece> {
    return this.make(parent, model, path, (maker) =>
      parent.client.make(maker, parent.found.handle, name, { type: 'symlink', target }),
    );
  }

  /** Undefined if the server will not have it. */
  async special(
    parent: Directory,
    name: Bytes,
    model: Model,
    path: Bytes,
    device: nfs.Device,
  ): Promise<Piece | undefined> {
    const [{ type }, mode] = [model, workingMode(model)];
    const object: nfs.NewObject =
      type === 'block' || type === 'character'
        ? { type, mode, device }
        : { type: type === 'fifo' ? type : 'socket', mode };
    const making = this.make(parent, model, path, (maker) =>
      parent.client.make(maker, parent.found.handle, name, object),
    );
    const piece = await tolerate(making, 'EPERM', 'EACCES', 'ENOTSUP');
    if (!piece) this.losses.note('special', path);
    return piece;
  }

  /** Gives it the model's owner, if it lacks that and the server allows. */
  async give(piece: Piece, { uid, gid }: Model, path: Bytes): Promise<Piece> {
    const { client, found, maker } = piece;
    if (found.attributes.uid === uid && found.attributes.gid === gid) return { ...piece, owned: true };
    const giver = found.attributes.uid === uid ? ownerOf({ uid, gid }) : AS_ROOT;
    const given = await tolerate(client.setattr(giver, found.handle, { uid, gid }), 'EPERM', 'EACCES', 'EINVAL');
    const owned = given?.uid === uid && given.gid === gid;
    if (!owned) this.losses.note('owner', path);
    return { client, found, maker: owned ? giver : maker, owned };
  }

  private async make(
    parent: Directory,
    model: Model,
    path: Bytes,
    call: (maker: nfs.Caller) => Promise<nfs.Found>,
  ): Promise<Piece> {
    const { client } = parent;
    let maker = ownerOf(model);
    // Only root makes devices, and some servers refuse users that they do not know.
    const found = await call(maker).catch((error: unknown) => {
      if (model.uid === 0 || !['EPERM', 'EACCES'].includes(errnoOf(error))) throw error;
      return call((maker = AS_ROOT));
    });
    return this.give({ client, found, maker, owned: false }, model, path);
  }
}
