/** A copy from start to end. It appears in its place only when it is whole, and each step can be repeated after a crash. */
import { z } from 'zod';
import type { Timer } from '../../base/clock.js';
import { type Errno, errnoOf, messageOf, MooringError } from '../../base/error.js';
import { backoffMs } from '../../base/wait.js';
import type { Bytes, Found, NfsClient, Time } from '../../nfs/client.js';
import { type Directory, readerOf } from '../../nfs/directory.js';
import type { Environment } from '../../rpc/environment.js';
import { count, formatBytes } from '../../usage/scan.js';
import type { Cluster, News, Subject } from '../cluster.js';
import type { Job } from '../jobs.js';
import type { Ownership } from '../parameters.js';
import { readRecord, writeRecord } from '../records.js';
import { Missing, type OpenShare, type Site as ShareSite } from '../shares.js';
import { COPIES, tidyStore } from '../store.js';
import type { Janitor } from '../trash.js';
import { clear } from '../tree.js';
import { Unpacking } from './archive.js';
import { Builder, finish, type Model, pieceOf } from './builder.js';
import { Progress } from './progress.js';
import { HANDS, type Site, TreeCopy } from './tree.js';
import { openToAll, ROOM, Workshop } from './workshop.js';

const DATA = 'data';
const WHOLE = 'whole';
const TELL_EVERY_MS = [10_000, 300_000] as const;

/** Another attempt would fail too, and nobody deletes what was refused. After any other failure the copy is kept. */
const FINAL: readonly Errno[] = [
  ...(['EINVAL', 'ERANGE', 'ENOSPC', 'EDQUOT', 'EACCES', 'EPERM', 'EROFS', 'EBUSY', 'ENOTDIR', 'ENOTSUP'] as const),
  ...(['EFBIG', 'EMLINK', 'ENAMETOOLONG', 'ECANCELED'] as const),
];

const TIME = z.tuple([z.string().regex(/^-?\d+$/), z.int()]);
const OUTCOME = z.object({
  used: z.object({ bytes: z.int(), inodes: z.int() }),
  /** The least capacity that a volume made from it must have. */
  sizeBytes: z.int(),
  top: z.object({ mode: z.int(), atime: TIME, mtime: TIME }),
});
export type Outcome = z.infer<typeof OUTCOME>;

interface TreeSource {
  readonly label: string;
  readonly directory: Directory;
  /** A volume that holds more than its capacity still fits one of that capacity. */
  readonly capacityBytes: number;
  /** False if it was deleted under the copy, which would otherwise pass for one with fewer files. */
  readonly remains: () => Promise<boolean>;
}

interface ArchiveSource {
  readonly label: string;
  readonly client: NfsClient;
  readonly file: Found;
}

export type Source = TreeSource | ArchiveSource;

export interface Delivery {
  readonly site: ShareSite;
  readonly share: OpenShare;
  /** The same for each attempt. */
  readonly key: string;
  /** Where the copy is to appear, from the share down. */
  readonly path: readonly Bytes[];
  /** `begin` was done by an earlier attempt. */
  readonly begun: boolean;
  readonly subject: Subject | undefined;
  readonly limitBytes: number;
  /** For a top directory that the source does not describe. */
  readonly ownership?: Ownership;
  withSource<T>(work: (source: Source) => Promise<T>): Promise<T>;
  /** Records that the copy is wanted, and makes the parents of its place. */
  begin(): Promise<void>;
  giveUp(): Promise<void>;
  done(outcome: Outcome, parent: Directory): Promise<void>;
}

const saved = ({ seconds, nanoseconds }: Time): z.infer<typeof TIME> => [String(seconds), nanoseconds];
const restored = ([seconds, nanoseconds]: z.infer<typeof TIME>): Time => ({ seconds: BigInt(seconds), nanoseconds });
const occupied = (): Error =>
  new MooringError('EBUSY', 'the directory exists, and a copy goes only into a new one; use a subDir that is unique');

export class Copier {
  constructor(
    private readonly env: Environment,
    private readonly cluster: Cluster,
    private readonly janitor: Janitor,
  ) {}

  async deliver(job: Job, delivery: Delivery): Promise<void> {
    const { key, path, begun } = delivery;
    const share = delivery.share.root;
    const present = (await (await share.below(path.slice(0, -1)))?.find(path.at(-1) ?? '')) !== undefined;
    if (present && !begun) throw occupied();
    const resumed = await Workshop.exists(share, key);
    if (present && !resumed) return tidyStore(share, COPIES);
    let shop = resumed ? await Workshop.take(this.env, share, key) : undefined;
    const state = { placed: false };
    try {
      const room = await shop?.folder.child(ROOM);
      let outcome = shop && (await readRecord(shop.folder, WHOLE, OUTCOME));
      state.placed = present && (!room || (outcome !== undefined && !(await room.find(DATA))));
      if (present && !state.placed) throw occupied();
      // Whole, and neither here nor in its place: it was being given up, or has been deleted since.
      if (shop && outcome && !present && !(begun && (await room?.find(DATA)))) {
        await shop.close();
        shop = outcome = undefined;
      }
      if (!outcome && !present) {
        outcome = await delivery.withSource(async (source) => {
          const open = (shop ??= await Workshop.take(this.env, share, key));
          const made = await this.make(job, delivery, open, source, resumed);
          await writeRecord(open.folder, WHOLE, made);
          return made;
        });
      }
      if (shop && outcome) await this.place(delivery, shop, outcome, state);
    } catch (error) {
      if (!state.placed && (shop ?? begun) && (error instanceof Missing || FINAL.includes(errnoOf(error)))) {
        job.goesOn(() => `removing what was copied, after this failure: ${messageOf(error)}`);
        await delivery.giveUp();
        await shop?.close();
        await this.janitor.sweepIfNeeded(delivery.site, share);
      }
      throw error;
    }
    await shop?.close();
  }

  /** Removes what there is of a copy that is no longer wanted. */
  async discard(site: ShareSite, share: Directory, key: string): Promise<void> {
    if (!(await Workshop.exists(share, key))) return;
    await (await Workshop.take(this.env, share, key)).close();
    await this.janitor.sweepIfNeeded(site, share);
  }

  private async make(job: Job, delivery: Delivery, shop: Workshop, source: Source, resumed: boolean): Promise<Outcome> {
    const room = await openToAll(shop.folder, ROOM);
    await delivery.begin();
    const pace = (): Promise<void> => {
      job.check();
      return shop.hold();
    };
    const { maxWriteBytes } = delivery.share;
    const site: Site = { room, maxWriteBytes, builder: new Builder(), progress: new Progress(), pace };
    const { progress, builder } = site;
    const tell = (type: News['type'], reason: string, message: string): void => {
      this.env.log[type === 'Normal' ? 'info' : 'warn']({ directory: job.order.place, reason }, message);
      if (delivery.subject) this.cluster.tell(delivery.subject, { type, reason, message });
    };
    job.goesOn(() => `copying ${source.label}: ${progress.toString()}`);
    tell('Normal', resumed ? 'CopyResumed' : 'CopyStarted', `copying ${source.label}`);
    let timer: Timer | undefined;
    const tellLater = (times: number): void => {
      timer = this.env.clock.after(backoffMs(times, ...TELL_EVERY_MS), () => {
        tell('Normal', 'Copying', progress.toString());
        tellLater(times + 1);
      });
    };
    tellLater(0);
    try {
      const { top, sizeBytes } = await ('file' in source
        ? unpack(site, source, delivery)
        : copy(site, source, delivery));
      const used = progress.total ?? progress.done;
      const losses = builder.losses.toString();
      if (losses) tell('Warning', 'CopyInexact', losses);
      tell('Normal', 'CopyFinished', `copied ${used.inodes} files, ${formatBytes(used.bytes)}`);
      return { used, sizeBytes, top: { mode: top.mode, atime: saved(top.atime), mtime: saved(top.mtime) } };
    } catch (error) {
      if (!job.cancelled) tell('Warning', 'CopyFailed', messageOf(error));
      throw error;
    } finally {
      timer?.cancel();
    }
  }

  private async place(delivery: Delivery, shop: Workshop, outcome: Outcome, state: { placed: boolean }): Promise<void> {
    const { share, path } = delivery;
    const [parent, name] = [await share.root.below(path.slice(0, -1)), path.at(-1) ?? ''];
    if (!parent) throw new MooringError('ENOENT', "the copy's parent directory is gone");
    if (!state.placed) {
      if (await parent.find(name)) throw occupied();
      await shop.hold();
      await (await shop.folder.child(ROOM))?.rename(DATA, parent, name).catch((error: unknown) => {
        if (errnoOf(error) !== 'EXDEV') throw error;
        throw new MooringError(
          'ENOTSUP',
          'subDir is on another file system than the share; name that one as the share',
        );
      });
      state.placed = true;
    }
    const top = await parent.find(name);
    if (!top) throw new MooringError('ENOENT', 'the copy is gone');
    const { mode, atime, mtime } = outcome.top;
    await finish(pieceOf(parent, top, top.attributes), {
      type: 'directory',
      mode,
      atime: restored(atime),
      mtime: restored(mtime),
    });
    await delivery.done(outcome, parent);
  }
}

async function copy(
  site: Site,
  source: TreeSource,
  { limitBytes }: Delivery,
): Promise<{ top: Model; sizeBytes: number }> {
  const { bytes, inodes } = await count(source.directory, { pace: site.pace, hands: HANDS, skipsRecords: true });
  site.progress.total = { bytes, inodes };
  const sizeBytes = Math.min(Math.max(bytes, 1), source.capacityBytes);
  if (sizeBytes > limitBytes) {
    throw new MooringError(
      'ERANGE',
      `the source holds ${formatBytes(bytes)}, which is more than the capacity asked for`,
    );
  }
  await new TreeCopy(site, source.directory).run(DATA);
  if (!(await source.remains())) throw new Missing('the source was deleted during the copy');
  // These names would count among the files' links.
  const links = await site.room.child('links');
  if (links) await clear(links);
  return { top: source.directory.attributes, sizeBytes };
}

async function unpack(
  site: Site,
  { client, file: found }: ArchiveSource,
  delivery: Delivery,
): Promise<{ top: Model; sizeBytes: number }> {
  const { mode = 0o755, uid = 0, gid = 0 } = delivery.ownership ?? {};
  const { mtime } = found.attributes;
  const implied: Model = { type: 'directory', mode, uid, gid, atime: mtime, mtime };
  const { file } = await client.open(readerOf(found.attributes), found.handle, 'read');
  try {
    const top = await new Unpacking(site, DATA, implied, delivery.limitBytes).run(file);
    return { top, sizeBytes: site.progress.done.bytes };
  } finally {
    await file.close().catch(() => undefined);
  }
}
