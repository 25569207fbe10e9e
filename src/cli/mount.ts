import { realpath, stat } from 'node:fs/promises';
import { MooringError, tolerate } from '../base/error.js';
import { mountAt, tablePath } from '../linux/mounts.js';
import { MOUNT_TYPE } from '../mount/mount.js';
import { Mounter } from '../mount/mounter.js';
import { parseOptions } from '../mount/options.js';
import { parseLocation } from '../nfs/location.js';
import type { Logger } from '../telemetry/log.js';
import type { Lifetime } from './lifetime.js';
import { serveStats } from './stats-socket.js';

export interface MountFlags {
  readonly options?: string[];
  readonly stateDir: string;
}

async function mountPoint(directory: string): Promise<string> {
  if (mountAt(await tablePath(directory))?.type === MOUNT_TYPE) {
    throw new MooringError('EBUSY', `${directory} has a Mooring mount already; unmount it first`);
  }
  const path = await tolerate(realpath(directory), 'ENOENT', 'ENOTDIR');
  if (path === undefined) throw new MooringError('ENOENT', `the mount point ${directory} does not exist`);
  if (!(await stat(path)).isDirectory())
    throw new MooringError('ENOTDIR', `the mount point ${directory} is not a directory`);
  return path;
}

export async function runMount(
  lifetime: Lifetime,
  log: Logger,
  source: string,
  directory: string,
  flags: MountFlags,
): Promise<void> {
  const location = parseLocation(source);
  const { choices, notes } = parseOptions(flags.options ?? []);
  const path = await mountPoint(directory);
  if (process.geteuid?.() !== 0) throw new MooringError('EPERM', 'mounting needs root; run this with sudo');
  const signalled = lifetime.untilSignal();
  const mounter = new Mounter(log, { threads: 1, writeBudgetMib: 32 });
  lifetime.atEnd(() => mounter.close());
  await serveStats(lifetime, flags.stateDir, () => mounter.status());
  // Our own working directory must not keep a mount busy, nor lie in this one.
  process.chdir('/');
  const mount = await mounter.mount({ location, choices, forPods: false, name: path }, path);
  for (const note of notes) log.info(note);
  const unmount = (): Promise<number> => mount.unmount();
  const lostBytes = await Promise.race([mount.finished.catch(unmount), signalled.then(unmount)]);
  if (lostBytes > 0) throw new MooringError('EIO', `${lostBytes} bytes never reached the server`);
}
