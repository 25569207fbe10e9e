/** From what kubelet asks for, and what the cluster says, to the spec of a mount. */
import { parseOptions } from '../mount/options.js';
import type { MountSpec } from '../mount/spec.js';
import { parseVolumeId } from './id.js';
import { parseVolumeAttributes } from './parameters.js';
import { checkManagedSubDir, managedExport, serverOf, type Surroundings } from './servers.js';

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
  try {
    return parseVolumeId(volumeId)?.name ?? volumeId.slice(0, 253);
  } catch {
    return volumeId.slice(0, 253);
  }
}

/** A namespace's policy wins over the volume's own options, and those over the server's. */
export async function planMount(
  staging: Staging,
  namespace: string | undefined,
  surroundings: Surroundings,
): Promise<Plan> {
  const { share, subDir, mode, mountOptions } = parseVolumeAttributes(staging.attributes);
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
    forPods: true,
    name: volumeName(staging.volumeId),
  };
  return { spec, notes, managed: server.managed };
}
