/** From what kubelet asks for, and what the cluster says, to the spec of a mount. */
import { MooringError } from '../base/error.js';
import { parseOptions } from '../mount/options.js';
import type { MountSpec } from '../mount/spec.js';
import type { AccountSpec } from '../usage/account.js';
import { digestOf } from '../usage/book.js';
import { parseForeignId } from './foreign.js';
import { parseVolumeId, unlessInvalid } from './id.js';
import { parseVolumeAttributes, type VolumeAttributes } from './parameters.js';
import { checkManagedSubDir, type KnownServer, managedExport, serverOf, type Surroundings } from './servers.js';
import { bookPlace } from './store.js';

export interface Staging {
  readonly volumeId: string;
  readonly stagingPath: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly mountOptions: readonly string[];
}

export interface Plan {
  readonly spec: MountSpec;
  readonly notes: readonly string[];
  readonly managed: boolean;
}

export function volumeName(volumeId: string): string {
  return unlessInvalid(() => parseVolumeId(volumeId))?.name ?? volumeId.slice(0, 253);
}

/** A pod's author chooses all of an inline volume, and so may not use what only administrators should. */
export function checkInline({ attributes, mountOptions }: Staging): void {
  const { share, mountOptions: own } = parseVolumeAttributes(attributes);
  if ('name' in share)
    throw new MooringError('EINVAL', 'an inline volume cannot name an NfsServer; give server and share');
  const { netns } = parseOptions([own, ...mountOptions]).choices;
  if (netns) throw new MooringError('EINVAL', 'an inline volume cannot have the mount option netns');
}

/**
 * A provisioned volume has a book on the server. A static one is counted by each node alone, unless it has a limit. One
 * that is a whole share has its file system's figures.
 */
function accountOf(
  volumeId: string,
  { subDir, limitBytes }: VolumeAttributes,
  server: KnownServer,
): AccountSpec | undefined {
  const terms = {
    volume: digestOf(volumeId),
    capacityBytes: Number(limitBytes ?? 0),
    enforced: limitBytes !== undefined,
  };
  const ours = unlessInvalid(() => parseVolumeId(volumeId)) !== undefined;
  // Up to its version 4.0, csi-driver-nfs put the volume's directory in `share`.
  const foreign = ours ? undefined : parseForeignId(volumeId, 'retain');
  const home = foreign && 'path' in foreign.share ? foreign.share.path : [];
  if (foreign && [...home, ...foreign.subDir].join('/') === [...server.path, ...subDir].join('/') && !server.managed) {
    return { ...terms, book: bookPlace({ managed: false, path: home }, foreign.subDir) };
  }
  if (subDir.length > 0) return ours || terms.enforced ? { ...terms, book: bookPlace(server, subDir) } : terms;
  if (!terms.enforced) return undefined;
  throw new MooringError('EINVAL', 'enforceCapacity needs a subDir, since the account is kept beside that directory');
}

/** A namespace's policy wins over the volume's own options, and those over the server's. */
export async function planMount(
  staging: Staging,
  namespace: string | undefined,
  surroundings: Surroundings,
): Promise<Plan> {
  const attributes = parseVolumeAttributes(staging.attributes);
  const { share, subDir, mode, mountOptions } = attributes;
  const own = [mountOptions, ...staging.mountOptions];
  const server = await serverOf(share, surroundings);
  const policy = namespace === undefined ? undefined : surroundings.policy(namespace);
  const layers = [
    { source: `NfsServer ${'name' in share ? share.name : ''}`, options: server.mountOptions },
    { source: "the volume's mount options", options: own },
    { source: policy?.source, options: [policy?.options ?? ''] },
  ];
  const { choices, notes } = parseOptions(layers.flatMap(({ options }) => options));
  const policySource = layers.findLast(({ options }) => /(^|,)\s*fatal_neterrors\s*=/.test(options.join()))?.source;

  if (server.managed) checkManagedSubDir(subDir);
  const [host = '', ...alternates] = server.hosts;
  const location = { host, path: server.managed ? managedExport(subDir) : [...server.path, ...subDir] };
  // Everything that could one day make two volumes want different things of their client.
  const group = JSON.stringify([
    namespace ?? [staging.volumeId],
    'name' in share ? share : host,
    own,
    choices.versions,
  ]);
  const spec = {
    location,
    alternates,
    choices,
    policySource,
    group,
    mode,
    account: accountOf(staging.volumeId, attributes, server),
    forPods: true,
    name: volumeName(staging.volumeId),
  };
  return { spec, notes, managed: server.managed };
}
