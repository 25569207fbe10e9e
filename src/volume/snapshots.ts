/** Snapshots: whole copies of a volume, on its own share or on another. */
import { Crew } from '../base/crew.js';
import { MooringError, tolerate } from '../base/error.js';
import { connectionOptions } from '../mount/options.js';
import { bytesOf } from '../nfs/client.js';
import type { Directory } from '../nfs/directory.js';
import { subjectOf } from './cluster.js';
import type { Archive } from './foreign.js';
import { fileNameOf, homeFields } from './id.js';
import { type Job, Unfinished } from './jobs.js';
import { parseSnapshotParameters } from './parameters.js';
import type { Works } from './provisioner.js';
import { formatPlace } from './servers.js';
import type { OpenShare } from './shares.js';
import * as store from './snapshot-store.js';
import type { Snapshot, SnapshotPlace } from './snapshot-store.js';
import { findStore, SNAPSHOTS, tidyStore } from './store.js';
import { dispose } from './trash.js';

export interface SnapshotOrder {
  readonly name: string;
  readonly sourceId: string;
  readonly parameters: Readonly<Record<string, string>>;
}

const taken = (): Error => new MooringError('EEXIST', 'a snapshot of this name exists, of another volume');

export class Snapshots {
  /** Those being made, by id. */
  private readonly begun = new Map<string, Snapshot>();

  constructor(private readonly works: Works) {}

  /** Has no size while the copy goes on. */
  async create(order: SnapshotOrder, secret: string): Promise<Snapshot> {
    const { registry, shares, jobs } = this.works;
    const source = await registry.get(order.sourceId, secret);
    const { share, mountOptions } = parseSnapshotParameters(order.parameters, source.share);
    const sameServer = homeFields(share)[0] === homeFields(source.share)[0];
    const options = connectionOptions([sameServer ? source.options : '', mountOptions]);
    const place = { share, name: order.name, options, secret };
    const id = store.formatSnapshotId(place);
    if ((this.begun.get(id)?.source ?? order.sourceId) !== order.sourceId) throw taken();
    try {
      return await jobs.run({ key: `snapshot ${id}`, place: store.snapshotLabel(place) }, (job) =>
        shares.on(place, (open) => this.make(open, place, order, job)).finally(() => this.begun.delete(id)),
      );
    } catch (error) {
      const begun = this.begun.get(id);
      if (error instanceof Unfinished && begun) return begun;
      throw error;
    }
  }

  async delete(id: string, secret: string): Promise<void> {
    const { env, shares, jobs, sources, copier } = this.works;
    const [parsed, archive] = [store.parseSnapshotId(id), sources.archiveOf(id)];
    if (archive) return this.deleteArchive(archive, secret);
    if (!parsed) {
      env.log.warn({ snapshot: id }, 'nothing is deleted for a snapshot that this driver did not make');
      return;
    }
    const place = { ...parsed, secret };
    await jobs.cancel(store.snapshotLabel(place));
    await jobs.run({ key: `delete ${id}`, place: store.snapshotLabel(place), removes: true }, (job) =>
      shares.on(place, async ({ root }) => {
        job.goesOn(() => 'the snapshot is being deleted');
        await copier.discard(place, root, copyKey(place));
        await this.remove(root, place);
        env.log.info({ directory: store.snapshotLabel(place) }, `snapshot ${place.name} is deleted`);
      }),
    );
  }

  /** Without an id, those on the shares that are known. Archives of csi-driver-nfs are found only by id. */
  async list(id: string, sourceId: string, secret: string): Promise<Snapshot[]> {
    const found = id ? [await this.find(id, secret)] : await this.all(sourceId, secret);
    return found.flatMap((snapshot) => (snapshot && (!sourceId || snapshot.source === sourceId) ? snapshot : []));
  }

  private async make(open: OpenShare, place: SnapshotPlace, order: SnapshotOrder, job: Job): Promise<Snapshot> {
    const { copier, sources } = this.works;
    const { root } = open;
    const id = store.formatSnapshotId(place);
    const existing = await store.readSnapshot(await store.findSnapshot(root, place));
    if (existing && existing.source !== order.sourceId) throw taken();
    let snapshot = existing ?? { id, source: order.sourceId, createdAtMs: Date.now() };
    this.begun.set(id, snapshot);
    await copier.deliver(job, {
      site: place,
      share: open,
      key: copyKey(place),
      path: [...store.snapshotPath(place), store.DATA].map(bytesOf),
      begun: existing !== undefined,
      subject: subjectOf('snapshot', order.parameters),
      limitBytes: Infinity,
      withSource: (work) => sources.open({ kind: 'volume', id: order.sourceId }, place.secret ?? '', job, work),
      begin: () => store.beginSnapshot(root, place, snapshot),
      giveUp: () => this.remove(root, place),
      done: async ({ sizeBytes }, folder) => {
        await store.markWhole(folder, sizeBytes);
        snapshot = { ...snapshot, sizeBytes };
      },
    });
    return snapshot;
  }

  private async remove(root: Directory, place: SnapshotPlace): Promise<void> {
    const [parent, folder] = [await findStore(root, SNAPSHOTS), await store.findSnapshot(root, place)];
    if (parent && folder) {
      // First, so that nobody restores what is left after a crash.
      await store.unmarkWhole(folder);
      await dispose(root, parent, bytesOf(fileNameOf(place.name)));
    }
    await tidyStore(root, SNAPSHOTS);
    await this.works.janitor.sweepIfNeeded(place, root);
  }

  /** Only the archive goes, and then the directories that this leaves empty: the id is all that vouches for them. */
  private deleteArchive(archive: Archive, secret: string): Promise<void> {
    const { shares, jobs } = this.works;
    const place = formatPlace(archive.share, archive.folder);
    return jobs.run({ key: `delete ${place}`, place, removes: true }, () =>
      shares.on({ share: archive.share, options: '', secret }, async ({ root }) => {
        const files = await store.findArchives(root, archive);
        for (const { parent, name } of files) await parent.unlink(name);
        const path = [...archive.folder, ...archive.source.slice(0, -1)].map(bytesOf);
        for (let name; files.length > 0 && path.length >= archive.folder.length && (name = path.pop());) {
          if (!(await (await root.below(path))?.rmdir(name))) break;
        }
      }),
    );
  }

  private async find(id: string, secret: string): Promise<Snapshot | undefined> {
    const { shares, sources } = this.works;
    const [place, archive] = [store.parseSnapshotId(id), sources.archiveOf(id)];
    if (place) {
      return shares.on({ ...place, secret }, async ({ root }) =>
        store.readSnapshot(await store.findSnapshot(root, place)),
      );
    }
    if (!archive) return undefined;
    const site = { share: archive.share, options: '', secret };
    const [file] = await shares.on(site, ({ root }) => store.findArchives(root, archive));
    if (!file) return undefined;
    const { mtime, size } = file.attributes;
    return { id, source: archive.source.join('/'), createdAtMs: Number(mtime.seconds) * 1000, sizeBytes: size };
  }

  private async all(sourceId: string, secret: string): Promise<Snapshot[]> {
    const { registry, shares } = this.works;
    const source = sourceId ? await registry.find(sourceId, secret) : undefined;
    // Which makes its share known.
    if (source)
      await tolerate(
        shares.holding(source, () => Promise.resolve()),
        'ENXIO',
      );
    return shares.gather(async ({ root }) => {
      const found: Snapshot[] = [];
      await new Crew(16).each(store.snapshotFolders(root), async (folder) => {
        const snapshot = await tolerate(store.readSnapshot(folder), 'ESTALE', 'ENOENT');
        if (snapshot) found.push(snapshot);
      });
      return found;
    });
  }
}

function copyKey({ name }: SnapshotPlace): string {
  return `snapshot ${name}`;
}
