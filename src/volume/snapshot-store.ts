/**
 * Snapshots on a share. `.mooring/.mooring-snapshots/NAME` has the record `snapshot`, the files in `data`, and, once that is
 * complete, the record `whole`. An id says where that is:
 *
 *     mooring-snapshot:1#SERVER#SHARE#NAME#OPTIONS
 */
import { z } from 'zod';
import { type Bytes, bytesOf, type Found } from '../nfs/client.js';
import type { Directory } from '../nfs/directory.js';
import { RECORDS } from '../usage/scan.js';
import type { Archive } from './foreign.js';
import { fieldsIn, fileNameOf, homeFields, homeIn, joinFields } from './id.js';
import { readRecord, writeRecord } from './records.js';
import { formatPlace } from './servers.js';
import type { Site } from './shares.js';
import { ensureStore, findStore, SNAPSHOTS } from './store.js';

const KIND = 'mooring-snapshot';
export const DATA = 'data';
const BEGUN = z.object({ id: z.string(), source: z.string(), createdAtMs: z.int() });
const WHOLE = z.object({ sizeBytes: z.int() });

export interface SnapshotPlace extends Site {
  readonly name: string;
}

export interface Snapshot extends z.infer<typeof BEGUN> {
  /** The least capacity that it can be restored to. Missing until it is whole. */
  readonly sizeBytes?: number;
}

export function formatSnapshotId({ share, name, options }: SnapshotPlace): string {
  return joinFields(KIND, [...homeFields(share), name, options]);
}

export function parseSnapshotId(id: string): SnapshotPlace | undefined {
  const [host = '', path = '', name, options, ...more] = fieldsIn(KIND, id) ?? [];
  const share = homeIn(host, path);
  return share && name && options !== undefined && more.length === 0 ? { share, name, options } : undefined;
}

export function snapshotPath({ name }: SnapshotPlace): string[] {
  return [RECORDS, SNAPSHOTS, fileNameOf(name)];
}

export function snapshotLabel(place: SnapshotPlace): string {
  return formatPlace(place.share, snapshotPath(place));
}

export function findSnapshot(share: Directory, place: SnapshotPlace): Promise<Directory | undefined> {
  return share.below(snapshotPath(place).map(bytesOf));
}

export async function readSnapshot(folder: Directory | undefined): Promise<Snapshot | undefined> {
  const begun = folder && (await readRecord(folder, 'snapshot', BEGUN));
  return begun && { ...begun, ...(await readRecord(folder, 'whole', WHOLE)) };
}

/** Only root may enter it, since the modes of a volume's parents no longer protect its files there. */
export async function beginSnapshot(share: Directory, place: SnapshotPlace, snapshot: Snapshot): Promise<void> {
  const { directory } = await (await ensureStore(share, SNAPSHOTS)).ensure(bytesOf(fileNameOf(place.name)), 0o700);
  await writeRecord(directory, 'snapshot', snapshot);
}

export function markWhole(folder: Directory, sizeBytes: number): Promise<void> {
  return writeRecord(folder, 'whole', { sizeBytes });
}

export function unmarkWhole(folder: Directory): Promise<void> {
  return folder.unlink('whole');
}

export async function* snapshotFolders(share: Directory): AsyncGenerator<Directory> {
  const store = await findStore(share, SNAPSHOTS);
  if (!store) return;
  for await (const entry of store.entries()) if (entry.attributes.type === 'directory') yield store.enter(entry);
}

export interface ArchiveFile extends Found {
  readonly parent: Directory;
  readonly name: Bytes;
}

/** The files of a snapshot of csi-driver-nfs. There is one, unless its compression was changed between two attempts. */
export async function findArchives(share: Directory, { folder, source }: Archive): Promise<ArchiveFile[]> {
  const path = [...folder, ...source].map(bytesOf);
  const parent = await share.below(path.slice(0, -1));
  const files: ArchiveFile[] = [];
  for (const name of ['.tar.gz', '.tar'].map((ending) => `${path.at(-1) ?? ''}${ending}`)) {
    const found = await parent?.find(name);
    if (parent && found?.attributes.type === 'file') files.push({ ...found, parent, name });
  }
  return files;
}
