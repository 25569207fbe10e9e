/** Making and removing a volume's directory. Each step can be repeated after a crash at any point. */
import { errnoOf, inContext, messageOf, MooringError, tolerate } from '../base/error.js';
import { type Bytes, bytesOf } from '../nfs/client.js';
import { type Claim, Claims } from './claims.js';
import type { Directory } from '../nfs/directory.js';
import type { Volume } from './id.js';
import type { Ownership } from './parameters.js';
import { dispose } from './trash.js';
import { type Spared, survey } from './tree.js';

const DIRECTORY_MODE = 0o755;
const MAX_ARCHIVES = 1000;

/** One name on the way from the share down to a volume. */
interface Step {
  readonly parent: Directory;
  readonly name: Bytes;
}

/** As far down as the parents exist. */
async function descend(share: Directory, { subDir }: Volume): Promise<Step[]> {
  const steps: Step[] = [];
  let parent: Directory | undefined = share;
  for (const name of subDir.map(bytesOf)) {
    const previous = steps.at(-1);
    if (previous) parent = await previous.parent.child(previous.name);
    if (!parent) break;
    steps.push({ parent, name });
  }
  return steps;
}

async function makeParents(from: Directory, path: readonly Bytes[]): Promise<Step> {
  let parent = from;
  for (const name of path.slice(0, -1)) parent = (await parent.ensure(name, DIRECTORY_MODE)).directory;
  return { parent, name: path.at(-1) ?? '' };
}

/** Removes the parents that are empty, and not volumes themselves. */
async function prune(steps: readonly Step[], keptLevels = 0): Promise<void> {
  for (const { parent, name } of steps.slice(keptLevels, -1).reverse()) {
    if ((await new Claims(parent, name).all()).length > 0) return;
    if (!(await tolerate(parent.rmdir(name), 'EACCES', 'EPERM', 'EBUSY'))) return;
  }
}

export async function own(directory: Directory, { mode, uid, gid }: Ownership): Promise<void> {
  try {
    if (uid !== undefined || gid !== undefined) await directory.change({ uid, gid });
    if (mode !== undefined) await directory.change({ mode });
  } catch (error) {
    const cure = errnoOf(error) === 'EPERM' ? '; the export probably squashes root' : '';
    const problem = `cannot apply uid, gid or mountPermissions: ${messageOf(error)}${cure}`;
    throw new MooringError(errnoOf(error), problem, error);
  }
}

/** `accept` throws if a claim that the volume has already will not do. Returns the claim in force. */
export async function createVolume(
  share: Directory,
  volume: Volume,
  wanted: Claim,
  ownership: Ownership,
  accept: (existing: Claim) => void,
): Promise<Claim> {
  const { parent, name } = await makeParents(share, volume.subDir.map(bytesOf));
  const claims = new Claims(parent, name);
  const existing = await claims.add(volume.name, wanted);
  if (existing) accept(existing);
  let made = false;
  try {
    const ensured = await parent.ensure(name, DIRECTORY_MODE);
    made = ensured.made;
    await own(ensured.directory, ownership);
  } catch (error) {
    // Nobody deletes a volume whose creation was refused.
    if (!existing && errnoOf(error) !== 'ETIMEDOUT') {
      if (made) await parent.rmdir(name);
      await withdrawClaim(share, volume);
    }
    throw error;
  }
  return existing ?? wanted;
}

export async function claimOf(share: Directory, volume: Volume): Promise<Claim | undefined> {
  const step = (await descend(share, volume))[volume.subDir.length - 1];
  return step && new Claims(step.parent, step.name).get(volume.name);
}

/** Claims the place of a volume whose directory comes later. */
export async function reserveVolume(share: Directory, volume: Volume, claim: Claim): Promise<void> {
  const { parent, name } = await makeParents(share, volume.subDir.map(bytesOf));
  await new Claims(parent, name).add(volume.name, claim);
}

export async function withdrawClaim(share: Directory, volume: Volume): Promise<void> {
  const steps = await descend(share, volume);
  const step = steps[volume.subDir.length - 1];
  if (step) await new Claims(step.parent, step.name).remove(volume.name);
  await prune(steps);
}

/** `a/b` becomes `archived-a/b`, or `archived-a/b-2` and so on if that is taken. */
async function archive(
  share: Directory,
  volume: Volume,
  from: Step,
  directory: Directory,
  inside: Spared,
): Promise<void> {
  if (inside.length > 0 || (await survey(directory)).volumes)
    throw new MooringError('EBUSY', 'another volume lies inside it; delete that first');
  const path = volume.subDir.map((name, depth) => bytesOf(depth === 0 ? `archived-${name}` : name));
  const { parent, name } = await makeParents(share, path);
  for (let copy = 1; copy <= MAX_ARCHIVES; copy++) {
    const free = copy === 1 ? name : `${name}-${copy}`;
    if (!(await parent.find(free))) return from.parent.rename(from.name, parent, free);
  }
  throw new MooringError('EBUSY', `it has ${MAX_ARCHIVES} archives already; remove some`);
}

export interface Circumstances {
  /** False for an id of csi-driver-nfs, which keeps no records. */
  readonly needsRecord: boolean;
  /** A retained directory is marked even if the volume had no record. */
  readonly alwaysMark: boolean;
  /** PersistentVolumes that lie in the directory. An empty path is the directory itself. */
  readonly neighbours: Spared;
  /** How many levels of `subDir` lead to the innermost PersistentVolume around it. */
  readonly keptLevels: number;
}

/** Touches a directory only if it is the volume's, and no other volume's. Returns what became of it. */
export async function deleteVolume(share: Directory, volume: Volume, circumstances: Circumstances): Promise<string> {
  const { needsRecord, alwaysMark, neighbours, keptLevels } = circumstances;
  const steps = await descend(share, volume);
  const step = steps[volume.subDir.length - 1];
  if (!step) return 'gone already';
  const claims = new Claims(step.parent, step.name);
  const claimants = await claims.all();
  const recorded = claimants.includes(Claims.fileOf(volume.name));
  if (needsRecord && !recorded) return 'not touched, since the volume has no record';
  if (volume.onDelete === 'retain') {
    if (!recorded && alwaysMark) await claims.add(volume.name, { id: '', capacityBytes: 0n });
    if (recorded || alwaysMark) await claims.retain(volume.name);
    return 'retained';
  }
  const directory = await step.parent.child(step.name);
  const shared = claimants.length > (recorded ? 1 : 0) || neighbours.some((path) => path.length === 0);
  let outcome = directory ? 'kept, since another volume has or had it too' : 'gone already';
  if (directory && !shared) {
    try {
      if (volume.onDelete === 'archive') await archive(share, volume, step, directory, neighbours);
      outcome = volume.onDelete === 'archive' ? 'archived' : await dispose(share, step.parent, step.name, neighbours);
    } catch (error) {
      throw inContext(`cannot ${volume.onDelete} the directory`, error);
    }
  }
  if (recorded) await claims.remove(volume.name);
  if (recorded || directory) await prune(steps, keptLevels);
  return outcome;
}
