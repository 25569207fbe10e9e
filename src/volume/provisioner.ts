/** The controller's work: volumes as directories of a share, reached through the client library. */
import { errnoOf, inContext, messageOf, MooringError, tolerate } from '../base/error.js';
import { sleep } from '../base/wait.js';
import { clientSettings, connectionOptions, parseOptions } from '../mount/options.js';
import { ATTACH_LIMIT_MS, ClientPool } from '../nfs/pool.js';
import type { Environment } from '../rpc/environment.js';
import type { Claim } from './claims.js';
import { Directory } from '../nfs/directory.js';
import { formatVolumeId, type OnDelete, parseVolumeId, type Volume } from './id.js';
import { createVolume, deleteVolume, volumeExists } from './lifecycle.js';
import { attributesOf, parseClassParameters } from './parameters.js';
import { checkManagedSubDir, formatPlace, serverOf, type Surroundings } from './servers.js';

/** Removing one large file can take a server this long. */
const SILENCE_LIMIT_MS = 5 * ATTACH_LIMIT_MS;

/** A managed server keeps a directory until it has withdrawn its export, a moment after the volume is released. */
const WITHDRAWAL_ATTEMPTS = 10;

export interface Order {
  readonly name: string;
  readonly parameters: Readonly<Record<string, string>>;
  readonly mountOptions: readonly string[];
  /** Either may be 0, for no bound. */
  readonly leastBytes: bigint;
  readonly mostBytes: bigint;
}

export interface Provisioned extends Claim {
  /** What a node needs in order to mount it. */
  readonly attributes: Record<string, string>;
}

/** `extraOptions` are mount options from a Secret. They are used for the call, and stored nowhere. */
export class Provisioner {
  private readonly pool: ClientPool;
  /** The directories being worked on, each with a slash at its end. */
  private readonly busy = new Set<string>();

  constructor(
    private readonly env: Environment,
    private readonly surroundings: Surroundings,
    private readonly defaultOnDelete: OnDelete,
  ) {
    this.pool = new ClientPool(env);
  }

  async create(order: Order, extraOptions: string): Promise<Provisioned> {
    const { name, leastBytes, mostBytes } = order;
    const { share, subDir, onDelete = this.defaultOnDelete, ownership } = parseClassParameters(name, order.parameters);
    const { managed, leaving } = await serverOf(share, this.surroundings);
    if (managed) checkManagedSubDir(subDir);
    if (leaving) throw new MooringError('EBUSY', 'the NfsServer is being deleted');
    const volume: Volume = { share, subDir, name, onDelete, options: connectionOptions(order.mountOptions) };
    const wanted = { id: formatVolumeId(volume), capacityBytes: leastBytes || mostBytes };
    const accept = ({ id, capacityBytes }: Claim): void => {
      if (id !== wanted.id || capacityBytes < leastBytes || (mostBytes > 0n && capacityBytes > mostBytes)) {
        throw new MooringError('EEXIST', 'a volume of this name exists, with another size or other parameters');
      }
    };
    const claim = await this.alone(volume, extraOptions, (root) =>
      createVolume(root, volume, wanted, ownership, accept),
    );
    this.env.log.info({ directory: formatPlace(volume.share, volume.subDir) }, `volume ${name} is ready`);
    return {
      ...claim,
      attributes: attributesOf(volume),
    };
  }

  async delete(id: string, extraOptions: string): Promise<void> {
    const volume = parseVolumeId(id);
    if (!volume) {
      this.env.log.warn({ volume: id }, 'nothing is deleted for a volume that this driver did not create');
      return;
    }
    const { managed } = await serverOf(volume.share, this.surroundings);
    const outcome = await this.alone(volume, extraOptions, async (root) => {
      for (let attempt = 1; managed && attempt < WITHDRAWAL_ATTEMPTS; attempt++) {
        const done = await tolerate(deleteVolume(root, volume), 'ENOTEMPTY');
        if (done) return done;
        await sleep(this.env.clock, 500);
      }
      return deleteVolume(root, volume);
    });
    this.env.log.info(
      { directory: formatPlace(volume.share, volume.subDir) },
      `volume ${volume.name}: its directory is ${outcome}`,
    );
  }

  async exists(id: string, extraOptions: string): Promise<boolean> {
    const volume = parseVolumeId(id);
    return volume !== undefined && this.onShare(volume, extraOptions, (root) => volumeExists(root, volume));
  }

  /** Refuses while a call is at work on the same directory, or on one above or below it. */
  private async alone<T>(volume: Volume, extraOptions: string, work: (root: Directory) => Promise<T>): Promise<T> {
    const path = `${formatPlace(volume.share, volume.subDir)}/`;
    if ([...this.busy].some((other) => other.startsWith(path) || path.startsWith(other))) {
      throw new MooringError('EALREADY', 'another call is at work on this volume');
    }
    this.busy.add(path);
    try {
      return await this.onShare(volume, extraOptions, work);
    } finally {
      this.busy.delete(path);
    }
  }

  private async onShare<T>(volume: Volume, extraOptions: string, work: (root: Directory) => Promise<T>): Promise<T> {
    const { hosts, path, mountOptions } = await serverOf(volume.share, this.surroundings);
    const { choices } = parseOptions([connectionOptions(mountOptions), volume.options, extraOptions]);
    // Never hard: the caller retries, and should hear why.
    const settings = { ...clientSettings(hosts, choices), giveUpAfterMs: SILENCE_LIMIT_MS };
    const attachment = await this.pool.attach({}, { host: hosts[0] ?? '', path }, settings).catch((error: unknown) => {
      // A share that is missing today says nothing of whether the volume exists.
      throw errnoOf(error) === 'ENOENT' ? new MooringError('ENXIO', messageOf(error), error) : error;
    });
    try {
      return await work(new Directory(attachment.client, attachment.share));
    } catch (error) {
      throw inContext(formatPlace(volume.share, volume.subDir), explained(error));
    } finally {
      await attachment.release();
    }
  }
}

function explained(error: unknown): unknown {
  switch (errnoOf(error)) {
    case 'EACCES':
      return new MooringError(
        'EACCES',
        `${messageOf(error)}; root, or whoever it is squashed to, must be able to write to the share`,
      );
    // A call for a neighbour has pruned a parent that we were about to use.
    case 'ENOENT':
    case 'ESTALE':
      return new MooringError('EALREADY', `a directory went away during the call: ${messageOf(error)}`);
    default:
      return error;
  }
}
