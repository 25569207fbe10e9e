/** Mounts of the kernel's NFS client, which csi-driver-nfs has left in pods that are still running. */
import { spawn } from 'node:child_process';
import { systemClock } from '../base/clock.js';
import { MooringError } from '../base/error.js';
import { sleep } from '../base/wait.js';
import { type MountEntry, mountsAt } from '../linux/mounts.js';

const LIMIT_MS = 10_000;

export function isKernelMount(entry: MountEntry | undefined): boolean {
  return entry?.type === 'nfs' || entry?.type === 'nfs4';
}

/**
 * The last unmount of a share waits for its server, after the mount has left the tree. So another process makes the
 * call, and we watch the mount table. It is not forced, which would fail the calls of other pods on that share.
 */
export async function detachKernelMount(path: string): Promise<void> {
  const before = mountsAt(path).length;
  const flags = ['--lazy', '--no-canonicalize', '--internal-only', '--no-mtab'];
  const child = spawn('umount', [...flags, path], { stdio: ['ignore', 'ignore', 'pipe'] });
  let complaint = '';
  child.on('error', (error) => (complaint += error.message));
  child.stderr.on('data', (text: Buffer) => (complaint += text.toString()));
  const end = systemClock.now() + LIMIT_MS;
  while (mountsAt(path).length >= before) {
    await sleep(systemClock, 20);
    if (systemClock.now() < end) continue;
    child.kill('SIGKILL');
    throw new MooringError(
      'ETIMEDOUT',
      `cannot unmount the kernel's NFS mount at ${path}: ${complaint.trim() || 'it hangs'}`,
    );
  }
}
