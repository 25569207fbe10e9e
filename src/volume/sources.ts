/** What a volume or a snapshot can be made from. */
import { MooringError } from '../base/error.js';
import { bytesOf } from '../nfs/client.js';
import type { Source } from './copy/copier.js';
import { type Archive, parseArchiveId } from './foreign.js';
import { inspect } from './inventory.js';
import type { Job } from './jobs.js';
import type { Registry } from './registry.js';
import { formatPlace } from './servers.js';
import { Missing, type Shares } from './shares.js';
import { DATA, findArchives, findSnapshot, parseSnapshotId, readSnapshot, snapshotLabel } from './snapshot-store.js';

export interface Origin {
  readonly kind: 'volume' | 'snapshot';
  readonly id: string;
}

export function originKey({ kind, id }: Origin): string {
  return `${kind} ${id}`;
}

type Work<T> = (source: Source) => Promise<T>;

const noSnapshot = (): Error => new Missing('the source snapshot does not exist');

export class Sources {
  constructor(
    private readonly registry: Registry,
    private readonly shares: Shares,
  ) {}

  archiveOf(id: string): Archive | undefined {
    return this.registry.settings.takeOver ? parseArchiveId(id) : undefined;
  }

  /** Keeps the source attached, and this controller from deleting it, while `work` runs. */
  open<T>({ kind, id }: Origin, secret: string, job: Job, work: Work<T>): Promise<T> {
    if (kind === 'volume') return this.volume(id, secret, job, work);
    const archive = this.archiveOf(id);
    return archive ? this.archive(archive, secret, job, work) : this.snapshot(id, secret, job, work);
  }

  private async volume<T>(id: string, secret: string, job: Job, work: Work<T>): Promise<T> {
    const volume = await this.registry.get(id, secret);
    const label = formatPlace(volume.share, volume.subDir);
    job.reads(label);
    return this.shares.holding(volume, async (open) => {
      const { directory, capacityBytes } = await inspect(open, volume).catch((error: unknown) => {
        throw error instanceof Missing ? new Missing(`the source volume ${label} does not exist`) : error;
      });
      const remains = async (): Promise<boolean> =>
        (await open.root.below(volume.subDir.map(bytesOf)))?.attributes.fileId === directory.attributes.fileId;
      return work({ label, directory, capacityBytes: Number(capacityBytes) || Infinity, remains });
    });
  }

  private async snapshot<T>(id: string, secret: string, job: Job, work: Work<T>): Promise<T> {
    const place = parseSnapshotId(id);
    if (!place) throw noSnapshot();
    job.reads(snapshotLabel(place));
    return this.shares.holding({ ...place, secret }, async ({ root }) => {
      const folder = await findSnapshot(root, place);
      const [snapshot, directory] = [await readSnapshot(folder), await folder?.child(DATA)];
      if (!snapshot) throw noSnapshot();
      if (snapshot.sizeBytes === undefined) throw new MooringError('EALREADY', 'the source snapshot is not ready yet');
      if (!directory) throw noSnapshot();
      const remains = async (): Promise<boolean> =>
        (await readSnapshot(await findSnapshot(root, place)))?.sizeBytes !== undefined;
      return work({ label: `the snapshot ${place.name}`, directory, capacityBytes: snapshot.sizeBytes, remains });
    });
  }

  private archive<T>(archive: Archive, secret: string, job: Job, work: Work<T>): Promise<T> {
    const label = formatPlace(archive.share, archive.folder);
    job.reads(label);
    return this.shares.holding({ share: archive.share, options: '', secret }, async ({ root }) => {
      const [file] = await findArchives(root, archive);
      if (!file) throw noSnapshot();
      return work({ label: `the archive in ${label}`, client: root.client, file });
    });
  }
}
