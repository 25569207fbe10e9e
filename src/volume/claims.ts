/**
 * Which volumes use a directory. Each has a record at `PARENT/.mooring/DIRECTORY/VOLUME`: beside the directory, out
 * of its pods' reach, and found by anyone who is about to delete it, whatever class or cluster they come from.
 */
import { z } from 'zod';
import { tolerate } from '../base/error.js';
import { type Bytes, bytesOf } from '../nfs/client.js';
import type { Directory } from '../nfs/directory.js';
import { RECORDS } from '../usage/scan.js';
import { fileNameOf } from './id.js';
import { readRecord, writeRecord } from './records.js';

/** What a retained volume's record is renamed to. No volume's record starts with a dot. */
const RETAINED = '.retained';

const CLAIM = z.object({
  id: z.string(),
  capacityBytes: z.string().regex(/^\d+$/).transform(BigInt),
  enforced: z.boolean().optional(),
  /** What it was copied from. */
  source: z.string().optional(),
});

/** A volume as it was created. */
export type Claim = z.infer<typeof CLAIM>;

/** The claims on the entry `name` of `parent`. */
export class Claims {
  constructor(
    private readonly parent: Directory,
    private readonly name: Bytes,
  ) {}

  /** The record files, among them the mark of a retained volume. */
  async all(): Promise<Bytes[]> {
    return (await (await this.folder())?.names()) ?? [];
  }

  static fileOf(volumeName: string): Bytes {
    return bytesOf(fileNameOf(volumeName));
  }

  async get(volumeName: string): Promise<Claim | undefined> {
    const folder = await this.folder();
    return folder && readRecord(folder, Claims.fileOf(volumeName), CLAIM);
  }

  /** The volumes' claims, without those that cannot be read. */
  async read(): Promise<Claim[]> {
    const folder = await this.folder();
    if (!folder) return [];
    const files = (await folder.names()).filter((file) => file !== RETAINED);
    const reading = files.map((file) => tolerate(readRecord(folder, file, CLAIM), 'EPROTO', 'EISDIR', 'ESTALE'));
    return (await Promise.all(reading)).flatMap((claim) => claim ?? []);
  }

  /** Returns the claim that the volume has already, if it has one. */
  async add(volumeName: string, claim: Claim): Promise<Claim | undefined> {
    const { directory: records } = await this.parent.ensure(RECORDS, 0o755);
    const { directory: folder, made } = await records.ensure(this.name, 0o755);
    const file = Claims.fileOf(volumeName);
    const existing = made ? undefined : await readRecord(folder, file, CLAIM);
    if (!existing) await writeRecord(folder, file, { ...claim, capacityBytes: String(claim.capacityBytes) });
    return existing;
  }

  /** From now on the directory is never deleted, as part of another volume either. */
  async retain(volumeName: string): Promise<void> {
    const folder = await this.folder();
    await folder?.rename(Claims.fileOf(volumeName), folder, RETAINED);
  }

  async remove(volumeName: string): Promise<void> {
    const records = await this.parent.child(RECORDS);
    await (await records?.child(this.name))?.unlink(Claims.fileOf(volumeName));
    if (await records?.rmdir(this.name)) await this.parent.rmdir(RECORDS);
  }

  private async folder(): Promise<Directory | undefined> {
    return (await this.parent.child(RECORDS))?.child(this.name);
  }
}

/** The entries of `parent` that are volumes. */
export async function claimedIn(parent: Directory): Promise<Set<Bytes>> {
  const claimed = new Set<Bytes>();
  for (const name of (await (await parent.child(RECORDS))?.names()) ?? []) {
    if ((await new Claims(parent, name).all()).length > 0) claimed.add(name);
  }
  return claimed;
}
