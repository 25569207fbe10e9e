/** Takes up what an earlier process saved. It makes no call, so it works while the server is away. */
import type { Journal } from '../journal/journal.js';
import { damaged } from '../journal/segments.js';
import type { RemoteFile, Share } from '../nfs/client.js';
import type { AttributeCache } from './attributes.js';
import type { Context } from './context.js';
import type { Inode } from './inode.js';
import { Listing } from './listing.js';
import type { Opens } from './opens.js';
import type { PageCache } from './pages.js';
import { restoredNode, type SavedWrite, shelvesIn, standInAttributes } from './saved.js';
import { ROOT_ID } from './state.js';
import { costOf, WriteLog } from './write-log.js';

/** Also checks that the records agree, so that `restore` cannot fail half-way. */
export function savedShare(journal: Journal): Share {
  const { share, nodes, files } = shelvesIn(journal);
  const needed = [
    ...files.entries().map(([, { node }]) => node),
    ...nodes.entries().flatMap(([, { hidden }]) => hidden?.directory ?? []),
  ];
  if (needed.some((id) => !nodes.get(String(id)))) throw damaged('it lacks a file that it refers to');
  const [limits, root] = [share.get(''), nodes.get(String(ROOT_ID))];
  if (!limits || !root) throw damaged('it has no record of the mounted directory');
  return { ...limits, handle: root.handle, attributes: standInAttributes(root) };
}

export function restore(
  context: Context,
  { attributes, opens, pages }: { attributes: AttributeCache; opens: Opens; pages: PageCache },
  remotes: readonly RemoteFile[],
): void {
  const { state, allowance, traffic, log } = context;
  const { journal } = state;
  const { nodes, files, listings } = shelvesIn(journal);
  const saved = nodes.entries();
  const inodes = new Map(saved.map(([id, node]) => [Number(id), state.adopt(restoredNode(Number(id), node))]));
  const inode = (id: number): Inode => {
    const found = inodes.get(id);
    if (!found) throw new RangeError(`node ${id} was not saved`);
    return found;
  };
  for (const [id, { hidden }] of saved) {
    if (!hidden) continue;
    inode(Number(id)).hidden = { ...hidden, directory: inode(hidden.directory) };
    state.retain(inode(hidden.directory));
  }

  const byKey = new Map(remotes.map((remote) => [remote.key, remote]));
  const closing = new Set(remotes);
  for (const [id, { node, remote: key, told, ...rest }] of files.entries()) {
    const remote = byKey.get(key);
    // The open was cut short, and its request will come again.
    if (!remote) {
      files.delete(id);
      continue;
    }
    const file = inode(node);
    const old = file.failure?.id === told ? file.failure : undefined;
    closing.delete(remote);
    file.opens++;
    file.changedUnseen = true;
    state.retain(file);
    state.files.set(Number(id), { ...rest, id: Number(id), inode: file, remote, told: { write: old, sync: old } });
  }

  for (const [id, { node, identity, verifier }] of listings.entries()) {
    const directory = inodes.get(node);
    // The kernel may forget a directory before it says that it has closed it.
    if (!directory) listings.delete(id);
    else state.listings.set(Number(id), new Listing(pages, state, Number(id), identity, directory, verifier));
  }

  const writers = new Map<RemoteFile, Inode>();
  for (const { address, label } of journal.takeParcels()) {
    const [node, key, offset] = label as SavedWrite;
    const [file, remote, data] = [inodes.get(node), byKey.get(key), journal.parcel(address)];
    if (file && remote) {
      allowance.seize(costOf(data));
      (file.log ??= new WriteLog(context, attributes, file)).adopt(remote, offset, address);
      writers.set(remote, file);
    } else {
      log.error({ bytes: data.length }, 'writes were lost: their file had been closed');
      traffic.bytesLost += data.length;
      journal.eraseParcel(address);
    }
  }

  for (const remote of closing) opens.resumeClose(writers.get(remote) ?? state.known(remote.handle), remote);
  for (const each of inodes.values()) {
    if (each.hidden) opens.resumeClose(each, undefined);
    state.release(each);
  }
}
