/**
 * Which volumes use a directory. Each has a record at `PARENT/.mooring/DIRECTORY/VOLUME`: beside the directory, out
 * of its pods' reach, and found by anyone who is about to delete it, whatever class or cluster they come from.
 */
import { z } from 'zod';
import { MooringError } from '../base/error.js';
import { type Bytes, bytesOf } from '../nfs/client.js';
import type { Directory } from '../nfs/directory.js';
import { fileNameOf, RECORDS } from './id.js';

const FORMAT = 1;
/** What a retained volume's record is renamed to. No volume's record starts with a dot. */
const RETAINED = '.retained';

const RECORD = z.object({ format: z.literal(FORMAT), id: z.string(), capacityBytes: z.string().regex(/^\d+$/) });

export interface Claim {
  readonly id: string;
  readonly capacityBytes: bigint;
}

function parseRecord(text: string): Claim {
  try {
    const { id, capacityBytes } = RECORD.parse(JSON.parse(text));
    return { id, capacityBytes: BigInt(capacityBytes) };
  } catch (error) {
    const problem = `the volume's record under ${RECORDS} is damaged, or was written by a later release`;
    throw new MooringError('EPROTO', problem, error);
  }
}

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

  /** Returns the claim that the volume has already, if it has one. */
  async add(volumeName: string, { id, capacityBytes }: Claim): Promise<Claim | undefined> {
    const { directory: records } = await this.parent.ensure(RECORDS, 0o755);
    const { directory: folder, made } = await records.ensure(this.name, 0o755);
    const file = Claims.fileOf(volumeName);
    const existing = made ? undefined : await folder.read(file);
    if (existing) return parseRecord(existing);
    // Empty if we were stopped while writing it.
    if (existing === '') await folder.unlink(file);
    await folder.write(file, `${JSON.stringify({ format: FORMAT, id, capacityBytes: String(capacityBytes) })}\n`);
    return undefined;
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
