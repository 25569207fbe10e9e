/** Creating and deleting volumes, as directories of a share. */
import { MooringError, tolerate } from '../base/error.js';
import { sleep } from '../base/wait.js';
import { connectionOptions } from '../mount/options.js';
import { bytesOf } from '../nfs/client.js';
import type { Environment } from '../rpc/environment.js';
import type { Claim } from './claims.js';
import { subjectOf } from './cluster.js';
import type { Copier } from './copy/copier.js';
import { ON_DELETE, type Volume } from './id.js';
import type { Job, Jobs } from './jobs.js';
import { claimOf, createVolume, deleteVolume, reserveVolume, withdrawClaim } from './lifecycle.js';
import { attributesOf, type Ownership, parseClassParameters } from './parameters.js';
import type { Located, Registry } from './registry.js';
import { checkManagedSubDir, formatPlace, serverOf } from './servers.js';
import type { OpenShare, Shares } from './shares.js';
import { type Origin, originKey, type Sources } from './sources.js';
import type { Janitor } from './trash.js';

/** A managed server keeps a directory until it has withdrawn its export, a moment after the volume is released. */
const WITHDRAWAL_ATTEMPTS = 10;

/** What the controller's parts share. */
export interface Works {
  readonly env: Environment;
  readonly registry: Registry;
  readonly shares: Shares;
  readonly jobs: Jobs;
  readonly janitor: Janitor;
  readonly copier: Copier;
  readonly sources: Sources;
}

export interface Order {
  readonly name: string;
  readonly parameters: Readonly<Record<string, string>>;
  /** Those of a VolumeAttributesClass, which win. */
  readonly mutableParameters: Readonly<Record<string, string>>;
  readonly mountOptions: readonly string[];
  /** Either may be 0, for no bound. */
  readonly leastBytes: bigint;
  readonly mostBytes: bigint;
  readonly origin: Origin | undefined;
}

export interface Provisioned {
  readonly id: string;
  readonly capacityBytes: bigint;
  /** What a node needs in order to mount it. */
  readonly attributes: Record<string, string>;
}

/** A volume that is being created. */
interface Draft {
  readonly order: Order;
  readonly secret: string;
  readonly volume: Volume;
  readonly wanted: Claim;
  readonly ownership: Ownership;
  /** Throws if a claim that the volume has already will not do. */
  readonly accept: (existing: Claim) => void;
}

export function provisioned(volume: Volume, { id, capacityBytes, enforced }: Claim): Provisioned {
  return { id, capacityBytes, attributes: attributesOf(volume, enforced ? capacityBytes : undefined) };
}

/** `secret` is mount options from a Secret. */
export class Provisioner {
  constructor(private readonly works: Works) {}

  async create(order: Order, secret: string): Promise<Provisioned> {
    const { env, registry, shares, jobs } = this.works;
    const { name, leastBytes, mostBytes, origin } = order;
    const parameters = parseClassParameters(name, order.parameters, order.mutableParameters);
    const { share, subDir, onDelete = registry.settings.defaultOnDelete, ownership, enforced } = parameters;
    const { managed, leaving } = await serverOf(share, shares.surroundings);
    if (managed) checkManagedSubDir(subDir);
    if (leaving) throw new MooringError('EBUSY', 'the NfsServer is being deleted');
    const volume: Volume = { share, subDir, name, onDelete, options: connectionOptions(order.mountOptions) };
    const source = origin && originKey(origin);
    const wanted = { id: registry.idOf(volume), capacityBytes: leastBytes || mostBytes, enforced, source };
    const accept = ({ id, capacityBytes, source: existing }: Claim): void => {
      const fits = capacityBytes >= leastBytes && (mostBytes === 0n || capacityBytes <= mostBytes);
      if (id !== wanted.id || existing !== source || !fits) {
        throw new MooringError('EEXIST', 'a volume of this name exists, with another size, source or parameters');
      }
    };
    const place = formatPlace(share, subDir);
    const key = JSON.stringify(['create', wanted.id, source, `${leastBytes}-${mostBytes}`]);
    const claim = await jobs.run({ key, place }, (job) =>
      shares.on({ ...volume, secret }, (open) =>
        origin
          ? this.fill(open, { order, secret, volume, wanted, ownership, accept }, origin, job)
          : createVolume(open.root, volume, wanted, ownership, accept),
      ),
    );
    env.log.info({ directory: place }, `volume ${name} is ready`);
    return provisioned(volume, claim);
  }

  async delete(id: string, secret: string): Promise<void> {
    const { env, registry, shares, jobs } = this.works;
    const volume = await registry.find(id, secret);
    if (!volume || volume.origin === 'static') {
      env.log.warn({ volume: id }, 'nothing is deleted for a volume that this driver did not create');
      return;
    }
    const place = formatPlace(volume.share, volume.subDir);
    await jobs.run({ key: `delete ${id}`, place, removes: true }, async (job) => {
      const outcome = await shares.on(volume, (open) => this.remove(open, volume, job));
      env.log.info({ directory: place }, `volume ${volume.name}: its directory is ${outcome}`);
    });
  }

  private async fill(open: OpenShare, draft: Draft, origin: Origin, job: Job): Promise<Claim> {
    const { order, secret, volume, wanted, ownership, accept } = draft;
    const existing = await claimOf(open.root, volume);
    if (existing) accept(existing);
    const claim = existing ?? wanted;
    await this.works.copier.deliver(job, {
      site: { ...volume, secret },
      share: open,
      key: `${wanted.id} ${originKey(origin)}`,
      path: volume.subDir.map(bytesOf),
      begun: existing !== undefined,
      subject: subjectOf('claim', order.parameters),
      limitBytes: claim.enforced && claim.capacityBytes > 0n ? Number(claim.capacityBytes) : Infinity,
      ownership,
      withSource: (work) => this.works.sources.open(origin, secret, job, work),
      begin: () => reserveVolume(open.root, volume, wanted),
      giveUp: () => withdrawClaim(open.root, volume),
      // Until a node has scanned it.
      done: async ({ used }) => {
        await (await open.ensureBook(volume.subDir, wanted.id)).update((tally) => ({ ...tally, used, scannedAt: 0 }));
      },
    });
    return claim;
  }

  private async remove(open: OpenShare, volume: Located, job: Job): Promise<string> {
    const { env, registry, janitor } = this.works;
    const book = await open.findBook(volume.subDir, volume.id);
    const terms = await book?.terms();
    const changed = ON_DELETE.find((policy) => policy === terms?.onDelete);
    const onDelete = changed ?? volume.onDelete;
    const circumstances = {
      needsRecord: volume.origin === 'ours',
      // The terms go below, and a repeated call would have only the id to go by.
      alwaysMark: changed !== undefined,
      ...(await registry.neighbours(volume)),
    };
    job.goesOn(() => 'the directory is being deleted');
    const attempt = (): Promise<string> => deleteVolume(open.root, { ...volume, onDelete }, circumstances);
    let outcome: string | undefined;
    for (let tries = 1; open.server.managed && tries < WITHDRAWAL_ATTEMPTS; tries++) {
      if ((outcome = await tolerate(attempt(), 'ENOTEMPTY'))) break;
      await sleep(env.clock, 500);
    }
    outcome ??= await attempt();
    if (book) {
      await book.erase(!(await open.root.below(volume.subDir.map(bytesOf))));
      await open.dropBook(volume.subDir);
    }
    await janitor.sweepIfNeeded(volume, open.root);
    return outcome;
  }
}
