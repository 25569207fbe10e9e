/** Looking at volumes, and changing their terms. Nodes find new terms in the volume's book. */
import { Crew } from '../base/crew.js';
import { MooringError, tolerate } from '../base/error.js';
import { connectionOptions } from '../mount/options.js';
import { bytesOf } from '../nfs/client.js';
import type { Directory } from '../nfs/directory.js';
import { RECORDS } from '../usage/scan.js';
import { type Claim, Claims, claimedIn } from './claims.js';
import { claimOf, own } from './lifecycle.js';
import { parseHome, parseMutableParameters, parseVolumeAttributes } from './parameters.js';
import { type Provisioned, provisioned, type Works } from './provisioner.js';
import type { Located } from './registry.js';
import { formatPlace } from './servers.js';
import { Missing, type OpenShare } from './shares.js';

/** How many directories that are not volumes a listing searches on each share, level by level. */
const MAX_SEARCHED = 2000;
const MAX_ENTRIES_SEEN = 200_000;
const HANDS = 16;

/** `capacityBytes` is 0 if nobody has said. */
export async function inspect(open: OpenShare, volume: Located): Promise<Provisioned & { directory: Directory }> {
  const directory = await open.root.below(volume.subDir.map(bytesOf));
  if (!directory) throw new Missing('the volume does not exist');
  const claim = volume.origin === 'static' ? undefined : await claimOf(open.root, volume);
  const terms = await (await open.findBook(volume.subDir, volume.id))?.terms();
  const capacityBytes = terms?.capacityBytes ?? claim?.capacityBytes ?? volume.listed?.capacityBytes ?? 0n;
  const attributes = volume.listed?.attributes ?? provisioned(volume, claim ?? { id: '', capacityBytes }).attributes;
  return { id: volume.id, capacityBytes, attributes, directory };
}

async function claimsOn(share: Directory): Promise<Claim[]> {
  const claims: Claim[] = [];
  const queue = [share];
  let seen = 0;
  const search = async (parent: Directory): Promise<void> => {
    const claimed = await claimedIn(parent);
    await new Crew(HANDS).each(claimed, async (name) => void claims.push(...(await new Claims(parent, name).read())));
    for await (const entry of parent.entries()) {
      if (queue.length >= MAX_SEARCHED || ++seen > MAX_ENTRIES_SEEN) return;
      const plain = entry.attributes.type === 'directory' && entry.name !== RECORDS && !claimed.has(entry.name);
      if (plain) queue.push(parent.enter(entry));
    }
  };
  for (const parent of queue) await tolerate(search(parent), 'EACCES', 'ESTALE', 'ENOENT');
  return claims;
}

export class Inventory {
  constructor(private readonly works: Works) {}

  async get(id: string, secret: string): Promise<Provisioned> {
    const volume = await this.works.registry.get(id, secret);
    return this.works.shares.on(volume, (open) => inspect(open, volume));
  }

  /** The PersistentVolumes, and the volumes that have only a record. */
  async list(): Promise<Provisioned[]> {
    const { registry, shares } = this.works;
    const listed = new Map((await registry.cluster.volumes()).map((volume) => [volume.id, volume]));
    const recorded = await shares.gather(async (open, site) => {
      const found: Provisioned[] = [];
      await new Crew(HANDS).each(await claimsOn(open.root), async ({ id }) => {
        const volume = listed.has(id) ? undefined : await registry.find(id, site.secret ?? '');
        // One that was made through another path to this directory is listed with that share.
        if (!volume || formatPlace(volume.share, []) !== formatPlace(site.share, [])) return;
        const seen = await tolerate(inspect(open, volume), 'ENOENT');
        if (seen) found.push(seen);
      });
      return found;
    });
    return [...listed.values(), ...recorded];
  }

  /** Never shrinks. Returns the capacity in force. */
  async expand(id: string, leastBytes: bigint, mostBytes: bigint, secret: string): Promise<bigint> {
    return this.change(id, secret, async (open, volume) => {
      const present = (await inspect(open, volume)).capacityBytes;
      const wanted = leastBytes || mostBytes;
      if (mostBytes > 0n && present > mostBytes)
        throw new MooringError('ERANGE', `it has ${present} bytes, and cannot shrink`);
      if (wanted <= present) return present;
      if (hasBook(volume)) await (await open.ensureBook(volume.subDir, id)).amend({ capacityBytes: wanted });
      return wanted;
    });
  }

  async modify(id: string, parameters: Readonly<Record<string, string>>, secret: string): Promise<void> {
    await this.change(id, secret, async (open, volume) => {
      const { enforced, onDelete, ownership } = parseMutableParameters(parameters);
      const { capacityBytes, directory } = await inspect(open, volume);
      const amends = enforced !== undefined || onDelete !== undefined;
      if (amends && !hasBook(volume)) {
        throw new MooringError(
          'EINVAL',
          'a static volume takes enforceCapacity in its attributes, and is never deleted',
        );
      }
      await own(directory, ownership);
      if (amends) await (await open.ensureBook(volume.subDir, id)).amend({ capacityBytes, enforced, onDelete });
    });
  }

  /** What a class's share has room for. With no class there is no share to ask. */
  async availableBytes(parameters: Readonly<Record<string, string>>, mountOptions: readonly string[]): Promise<bigint> {
    if (Object.keys(parameters).length === 0) return 0n;
    const share = parseHome(parameters);
    const known = (await this.works.shares.known()).find(
      (site) => formatPlace(site.share, []) === formatPlace(share, []),
    );
    // The provisioner passes neither a class's mount options nor its Secret to this call.
    const site = { ...known, share, options: connectionOptions(mountOptions) || (known?.options ?? '') };
    return this.works.shares.on(site, async ({ root }) => {
      return (await root.client.usage(root.caller, root.found.handle)).bytes.available;
    });
  }

  private async change<T>(
    id: string,
    secret: string,
    work: (open: OpenShare, volume: Located) => Promise<T>,
  ): Promise<T> {
    const { registry, shares, jobs } = this.works;
    const volume = await registry.get(id, secret);
    const order = { key: `change ${id}`, place: formatPlace(volume.share, volume.subDir) };
    return jobs.run(order, () => shares.on(volume, (open) => work(open, volume)));
  }
}

/** Nothing is written on a static volume's share unless its attributes ask for a limit. */
function hasBook({ origin, listed }: Located): boolean {
  return origin !== 'static' || parseVolumeAttributes(listed?.attributes ?? {}).limitBytes !== undefined;
}
