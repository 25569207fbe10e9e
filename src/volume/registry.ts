/** From a volume's id to where it is, whoever made it, and to the other volumes that lie there. */
import { connectionOptions } from '../mount/options.js';
import type { Cluster, Listed } from './cluster.js';
import { formatForeignId, parseForeignId } from './foreign.js';
import { formatVolumeId, type OnDelete, parseVolumeId, unlessInvalid, type Volume } from './id.js';
import type { Circumstances } from './lifecycle.js';
import { parseVolumeAttributes } from './parameters.js';
import { type Home, serverOf, type Surroundings } from './servers.js';
import { Missing, type Site } from './shares.js';

export interface Settings {
  readonly defaultOnDelete: OnDelete;
  /** The ids of csi-driver-nfs are honoured, and new volumes get ids of its form. */
  readonly takeOver: boolean;
}

export interface Located extends Volume, Site {
  readonly id: string;
  /** Only a static volume's `subDir` can be empty. */
  readonly origin: 'ours' | 'foreign' | 'static';
  readonly listed?: Listed;
}

type Place = Pick<Volume, 'share' | 'subDir'>;

function placeIn(listed: Listed | undefined): Place | undefined {
  return listed && unlessInvalid(() => parseVolumeAttributes(listed.attributes));
}

function pathOf({ share, subDir }: Place): string {
  return ('name' in share ? subDir : [...share.path, ...subDir]).join('/');
}

function optionsIn(listed: Listed | undefined): string {
  const own = Object.entries(listed?.attributes ?? {}).find(([key]) => key.toLowerCase() === 'mountoptions');
  return connectionOptions([own?.[1] ?? '', ...(listed?.mountOptions ?? [])]);
}

export class Registry {
  constructor(
    readonly settings: Settings,
    private readonly surroundings: Surroundings,
    readonly cluster: Cluster,
  ) {}

  idOf(volume: Volume): string {
    return (this.settings.takeOver ? formatForeignId(volume) : undefined) ?? formatVolumeId(volume);
  }

  async find(id: string, secret: string): Promise<Located | undefined> {
    const ours = parseVolumeId(id);
    if (ours) return { ...ours, id, secret, origin: 'ours' };
    const listed = (await this.cluster.volumes()).find((volume) => volume.id === id);
    const [foreign, place] = [this.foreign(id), placeIn(listed)];
    // A static volume's handle is free text, and may only look like one that says where the volume is.
    if (foreign && (!place || pathOf(place) === pathOf(foreign))) {
      return { ...foreign, options: foreign.options || optionsIn(listed), id, secret, origin: 'foreign', listed };
    }
    if (!place) return undefined;
    const { share, subDir } = place;
    return {
      share,
      subDir,
      name: id,
      onDelete: 'retain',
      options: optionsIn(listed),
      id,
      secret,
      origin: 'static',
      listed,
    };
  }

  async get(id: string, secret: string): Promise<Located> {
    const volume = await this.find(id, secret);
    if (!volume) throw new Missing('the volume does not exist, or was not created by this driver');
    return volume;
  }

  /** The other PersistentVolumes in and around this one's directory. Not all have records on the share. */
  async neighbours(volume: Located): Promise<Pick<Circumstances, 'neighbours' | 'keptLevels'>> {
    const own = await this.resolved(volume.share);
    const path = [...own.path, ...volume.subDir];
    const found = { neighbours: [] as string[][], keptLevels: 0 };
    const all = await this.cluster.volumes();
    // We may not have heard yet that its own is released.
    const single = all.filter(({ id }) => id === volume.id).length === 1;
    for (const listed of all) {
      const place = placeIn(listed);
      const goes = listed.id === volume.id ? single || listed.leaving : listed.leaving && this.goesToo(listed.id);
      if (!place || goes) continue;
      const other = await this.resolved(place.share).catch(() => undefined);
      if (!other?.hosts.some((host) => own.hosts.includes(host))) continue;
      const its = [...other.path, ...place.subDir];
      if (path.every((name, depth) => its[depth] === name)) found.neighbours.push(its.slice(path.length));
      else if (its.every((name, depth) => path[depth] === name))
        found.keptLevels = Math.max(found.keptLevels, its.length - own.path.length);
    }
    return found;
  }

  /** Two that are deleted together must not each leave the directory to the other. */
  private goesToo(id: string): boolean {
    return (unlessInvalid(() => parseVolumeId(id)) ?? this.foreign(id))?.onDelete === 'delete';
  }

  private foreign(id: string): Volume | undefined {
    return this.settings.takeOver ? parseForeignId(id, this.settings.defaultOnDelete) : undefined;
  }

  private async resolved(home: Home): Promise<{ hosts: string[]; path: readonly string[] }> {
    const { hosts, path } = await serverOf(home, this.surroundings);
    return { hosts: hosts.map((host) => host.toLowerCase().replace(/\.$/, '')), path };
  }
}
