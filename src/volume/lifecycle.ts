/** Making and removing a volume's directory. Each step can be repeated after a crash at any point. */
import { errnoOf, inContext, messageOf, MooringError, tolerate } from '../base/error.js';
import { type Bytes, bytesOf } from '../nfs/client.js';
import { type Claim, Claims } from './claims.js';
import type { Directory } from '../nfs/directory.js';
import type { Volume } from './id.js';
import type { Ownership } from './parameters.js';
import { clear, holdsVolumes } from './tree.js';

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
async function prune(steps: readonly Step[]): Promise<void> {
  for (const { parent, name } of steps.slice(0, -1).reverse()) {
    if ((await new Claims(parent, name).all()).length > 0) return;
    if (!(await tolerate(parent.rmdir(name), 'EACCES', 'EPERM', 'EBUSY'))) return;
  }
}

async function own(directory: Directory, { mode, uid, gid }: Ownership): Promise<void> {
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
      await claims.remove(volume.name);
      await prune(await descend(share, volume));
    }
    throw error;
  }
  return existing ?? wanted;
}

export async function volumeExists(share: Directory, volume: Volume): Promise<boolean> {
  const step = (await descend(share, volume))[volume.subDir.length - 1];
  return (await step?.parent.child(step.name)) !== undefined;
}

/** `a/b` becomes `archived-a/b`, or `archived-a/b-2` and so on if that is taken. */
async function archive(share: Directory, volume: Volume, from: Step, directory: Directory): Promise<void> {
  if (await holdsVolumes(directory))
    throw new MooringError('EBUSY', 'another volume lies inside it; delete that first');
  const path = volume.subDir.map((name, depth) => bytesOf(depth === 0 ? `archived-${name}` : name));
  const { parent, name } = await makeParents(share, path);
  for (let copy = 1; copy <= MAX_ARCHIVES; copy++) {
    const free = copy === 1 ? name : `${name}-${copy}`;
    if (!(await parent.find(free))) return from.parent.rename(from.name, parent, free);
  }
  throw new MooringError('EBUSY', `it has ${MAX_ARCHIVES} archives already; remove some`);
}

/** Touches a directory only if the volume has a claim on it, and no other volume has. Returns what became of it. */
export async function deleteVolume(share: Directory, volume: Volume): Promise<string> {
  const steps = await descend(share, volume);
  const step = steps[volume.subDir.length - 1];
  if (!step) return 'gone already';
  const claims = new Claims(step.parent, step.name);
  const claimants = await claims.all();
  if (!claimants.includes(Claims.fileOf(volume.name))) return 'not touched, since the volume has no record';
  if (volume.onDelete === 'retain') {
    await claims.retain(volume.name);
    return 'retained';
  }
  const directory = await step.parent.child(step.name);
  let outcome = directory ? 'kept, since another volume has or had it too' : 'gone already';
  if (directory && claimants.length === 1) {
    try {
      if (volume.onDelete === 'archive') {
        await archive(share, volume, step, directory);
        outcome = 'archived';
      } else if (!(await clear(directory))) {
        outcome = 'emptied, but for the volumes or file systems inside it';
      } else if (await step.parent.rmdir(step.name)) {
        outcome = 'deleted';
      } else {
        throw new MooringError('ENOTEMPTY', 'something is still writing to it, or it is still exported');
      }
    } catch (error) {
      throw inContext(`cannot ${volume.onDelete} the directory`, error);
    }
  }
  await claims.remove(volume.name);
  await prune(steps);
  return outcome;
}
