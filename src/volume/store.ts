/** What is kept for a whole share, in folders of its `.mooring`. They are made when needed, and removed when empty. */
import { tolerate } from '../base/error.js';
import type { Directory } from '../nfs/directory.js';
import { type BookPlace, digestOf } from '../usage/book.js';
import { RECORDS } from '../usage/scan.js';
import { type KnownServer, MANAGED_USAGE } from './servers.js';

/** A volume's records lie beside these under its directory's name, so they must be names that no user would choose. */
export const USAGE = '.mooring-usage';
export const SNAPSHOTS = '.mooring-snapshots';
export const COPIES = '.mooring-copies';
export const TRASH = '.mooring-trash';
export const STORES: readonly string[] = [USAGE, SNAPSHOTS, COPIES, TRASH];

export function findStore(share: Directory, store: string): Promise<Directory | undefined> {
  return share.below([RECORDS, store]);
}

export function ensureStore(share: Directory, store: string): Promise<Directory> {
  return share.ensureAll([RECORDS, store], 0o755);
}

export async function tidyStore(share: Directory, store: string): Promise<void> {
  const records = await share.child(RECORDS);
  if (records && (await tolerate(records.rmdir(store), 'ESTALE'))) await share.rmdir(RECORDS);
}

/** Nodes cannot reach a managed server's share, so it has an export for the books. */
export function bookPlace(
  { managed, path }: Pick<KnownServer, 'managed' | 'path'>,
  subDir: readonly string[],
): BookPlace {
  const name = digestOf(subDir.join('/'));
  return managed ? { root: MANAGED_USAGE, folder: [name] } : { root: path, folder: [RECORDS, USAGE, name] };
}
